// Clusters: small groups of nodes that share many sets, within which the bound tries every subset.
//
// The LP is loose because it can take half of each of two nodes and cover all the sets that they
// share. Here a set's multiplier counts once for a cluster, however many of its members are chosen,
// which turns the dual's knapsack into a multiple-choice knapsack. A cell is a cluster together
// with one subset of its members. Each set is rewritten as one cell for each cluster that it meets,
// so the subgradient descent of bound.hpp lowers this bound too.
#pragma once

#include <algorithm>
#include <numeric>

#include "instance.hpp"

namespace bim {

// A fractional solution: pairs of an index and the fraction taken of it.
using Portions = std::vector<std::pair<uint32_t, double>>;

// A partition of the nodes into clusters, with the sets rewritten as cells.
class Clusters {
public:
    Lists members, sets_of;  // by set its cells, and by cell its sets
    // The knapsack items made by `make_items`. Each is a step from one subset of a cluster to a
    // more expensive one.
    std::vector<double> gain, price;

    // Groups the `doubtful` nodes by the weight of the sets that they share. Every other node is a
    // cluster of its own.
    Clusters(const Lists& sets, const std::vector<double>& weight,
            const std::vector<uint32_t>& doubtful, const std::vector<double>& prices, WorkMonitor& monitor)
        : membership_(prices.size()) {
        std::vector<uint8_t> grouped(prices.size());
        for (const auto& nodes : group(links(sets, weight, doubtful, monitor), doubtful)) {
            add(nodes, prices);
            for (const uint32_t v : nodes) grouped[v] = true;
        }
        for (uint32_t v = 0; v < prices.size(); ++v)
            if (!grouped[v]) add({v}, prices);

        std::vector<uint32_t> subset(clusters_.size());
        for (size_t j = 0; j < sets.size(); ++j) {
            for (const uint32_t v : sets[j]) subset[membership_[v].cluster] |= membership_[v].bit;
            for (const uint32_t v : sets[j])
                if (uint32_t& met = subset[membership_[v].cluster]) {
                    members.items.push_back(clusters_[membership_[v].cluster].first + met);
                    met = 0;
                }
            members.start.push_back(members.items.size());
            monitor(sets[j].size());
        }
        sets_of = inverted(members, cells_, monitor);
    }

    // Moves each node's value to the cell that holds that node alone.
    std::vector<double> by_cell(const std::vector<double>& by_node) const {
        std::vector<double> result(cells_);
        for (size_t v = 0; v < by_node.size(); ++v)
            result[clusters_[membership_[v].cluster].first + membership_[v].bit] = by_node[v];
        return result;
    }

    // Makes the knapsack items, as the steps along each cluster's concave hull of value against
    // price. A subset's value is the dual weight of the cells that meet it, found by subset sums.
    void make_items(const std::vector<double>& value) {
        gain.clear();
        price.clear();
        steps_.clear();
        std::vector<double> within;
        std::vector<Point> hull;
        for (uint32_t c = 0; c < clusters_.size(); ++c) {
            const Cluster& cluster = clusters_[c];
            within.assign(&value[cluster.first], &value[cluster.first] + cluster.all + 1);
            for (uint32_t bit = 1; bit <= cluster.all; bit *= 2)
                for (uint32_t block = 0; block < cluster.all; block += 2 * bit)
                    for (uint32_t s = block; s < block + bit; ++s) within[s + bit] += within[s];
            hull.assign(1, {0, 0, 0});
            for (Point point : cluster.choices) {
                point.value = within[cluster.all] - within[cluster.all ^ point.subset];
                if (point.value <= hull.back().value) continue;
                while (hull.size() > 1 &&
                       !is_above_chord(hull[hull.size() - 2], hull.back(), point))
                    hull.pop_back();
                hull.push_back(point);
            }
            for (size_t i = 1; i < hull.size(); ++i) {
                gain.push_back(hull[i].value - hull[i - 1].value);
                price.push_back(hull[i].price - hull[i - 1].price);
                steps_.push_back({c, hull[i - 1].subset, hull[i].subset});
            }
        }
    }

    // Converts the fractions taken of the knapsack items into the fractions met of the cells.
    Portions cells(const Portions& taken) const {
        Portions result;
        for (const auto& [index, portion] : taken) {
            const Step step = steps_[index];
            const Cluster& cluster = clusters_[step.cluster];
            for (uint32_t s = 1; s <= cluster.all; ++s)
                if (const int change = bool(s & step.to) - bool(s & step.from);
                    change && sets_of[cluster.first + s].size())
                    result.push_back({cluster.first + s, change * portion});
        }
        return result;
    }

private:
    static constexpr size_t kLargest = 12;  // each further member doubles a cluster's work
    // Longer sets are ignored in grouping: they cost much time and say little about who is close.
    static constexpr size_t kLongestSet = 40;
    static constexpr double kWhole = 1 + 1e-9;  // the most that a plan's prices add up to

    struct Point {
        double price, value;
        uint32_t subset;
    };
    struct Cluster {
        uint32_t first, all;         // its first cell; the subset of all its members
        std::vector<Point> choices;  // the affordable subsets, cheapest first
    };
    struct Membership {
        uint32_t cluster, bit;
    };
    struct Step {
        uint32_t cluster, from, to;
    };
    using Links = std::vector<std::vector<float>>;

    // Returns whether b lies strictly above the line from a to c.
    static bool is_above_chord(Point a, Point b, Point c) {
        return (b.value - a.value) * (c.price - b.price) >
               (c.value - b.value) * (b.price - a.price);
    }

    // Returns, for each pair of the nodes, the weight of the sets that they share. A set's weight
    // is divided by the number of other nodes that each member shares it with.
    Links links(const Lists& sets, const std::vector<double>& weight,
                const std::vector<uint32_t>& nodes, WorkMonitor& monitor) const {
        Links result(nodes.size(), std::vector<float>(nodes.size()));
        std::vector<uint32_t> index_of(membership_.size(), UINT32_MAX), met;
        for (uint32_t i = 0; i < nodes.size(); ++i) index_of[nodes[i]] = i;
        for (size_t j = 0; j < sets.size(); ++j) {
            met.clear();
            for (const uint32_t v : sets[j])
                if (index_of[v] != UINT32_MAX) met.push_back(index_of[v]);
            if (weight[j] == 0 || met.size() < 2 || met.size() > kLongestSet) continue;
            const auto each = float(weight[j] / double(met.size() - 1));
            for (const uint32_t a : met)
                for (const uint32_t b : met) result[a][b] += each;
            monitor(met.size() * met.size());
        }
        return result;
    }

    // Groups the nodes greedily. Each cluster starts from the first node left, and grows by the
    // node that is most strongly linked to it.
    static std::vector<std::vector<uint32_t>> group(const Links& links,
                                                    const std::vector<uint32_t>& nodes) {
        constexpr float kTaken = -1e30f;
        std::vector<std::vector<uint32_t>> groups;
        std::vector<float> unlinked(nodes.size());
        for (size_t start = 0; start < nodes.size(); ++start) {
            if (unlinked[start] == kTaken) continue;
            std::vector<float> pull = unlinked;
            groups.emplace_back();
            for (size_t i = start; groups.back().size() < kLargest;) {
                groups.back().push_back(nodes[i]);
                unlinked[i] = pull[i] = kTaken;
                for (size_t k = 0; k < pull.size(); ++k) pull[k] += links[i][k];
                i = size_t(std::max_element(pull.begin(), pull.end()) - pull.begin());
                if (pull[i] <= 0) break;
            }
        }
        return groups;
    }

    // Adds a cluster of these nodes, and lists the subsets of it that a plan could afford.
    void add(const std::vector<uint32_t>& nodes, const std::vector<double>& prices) {
        Cluster cluster{cells_, (1u << nodes.size()) - 1, {{0, 0, 0}}};
        for (uint32_t i = 0; i < nodes.size(); ++i) {
            membership_[nodes[i]] = {uint32_t(clusters_.size()), 1u << i};
            for (size_t k = 0, before = cluster.choices.size(); k < before; ++k)
                if (const Point p = cluster.choices[k]; !k || p.price + prices[nodes[i]] <= kWhole)
                    cluster.choices.push_back({p.price + prices[nodes[i]], 0, p.subset | 1u << i});
        }
        std::stable_sort(cluster.choices.begin(), cluster.choices.end(),
                         [](Point a, Point b) { return a.price < b.price; });
        cells_ += cluster.all + 1;
        clusters_.push_back(std::move(cluster));
    }

    std::vector<Membership> membership_;  // by node
    std::vector<Cluster> clusters_;
    std::vector<Step> steps_;
    uint32_t cells_ = 0;
};

}  // namespace bim
