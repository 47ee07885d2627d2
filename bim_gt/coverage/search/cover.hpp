// Budgeted maximum coverage: lazy greedy by gain per price, then local search by swaps.
//
// Every node's marginal gain (the weight that it would add) and every seed's marginal loss (the
// weight that it alone covers) is kept up to date for each stratum. These are whole numbers, so
// undoing a move leaves no rounding error. coverage/plain.py has the greedy part in NumPy.
#pragma once

#include <algorithm>
#include <limits>
#include <queue>

#include "../proof/instance.hpp"
#include "score.hpp"

namespace bim {

// A plan under construction, with the marginal value of every node.
class Cover {
public:
    std::vector<uint32_t> seeds;  // in the order picked
    Score score;

    Cover(const Instance& instance, const Knapsack& knapsack, Score scoring, WorkMonitor& monitor)
        : score(std::move(scoring)),
          instance_(instance),
          knapsack_(knapsack),
          monitor_(monitor),
          nodes_(instance.cost.size()),
          strata_(instance.strata),
          plain_(score.is_plain()),
          left_(knapsack.budget),
          cap_budgets_(instance.cap_budgets),
          value_(instance.holding),
          chosen_(nodes_),
          times_(instance.weight.size()),
          owners_(times_.size()) {
        for (const double cost : instance.cost) cheapest_ = std::min(cheapest_, cost);
    }

    // Adds the node to the plan if it fits.
    void add_if_fits(uint32_t node) {
        if (fits(node)) add(node);
    }

    // Adds nodes greedily until none fits. Returns the best gain per price among the nodes that the
    // budget or the seed limit kept out, or 0 if there were none.
    double fill() {
        using Entry = std::pair<double, int64_t>;  // the negated node: ties go to the earlier
        std::vector<Entry> entries;
        for (uint32_t v = 0; v < nodes_; ++v)
            if (!chosen_[v]) entries.push_back({ratio(v), -int64_t(v)});
        std::priority_queue<Entry> heap({}, std::move(entries));
        double margin = 0;
        while (!heap.empty()) {
            const auto [stored, negated] = heap.top();
            const auto node = uint32_t(-negated);
            heap.pop();
            if (!fits(node) && stored <= margin && is_full()) break;
            // A node kept out by a cap does not set the margin.
            if (!is_within_caps(node)) continue;
            if (!fits(node)) margin = std::max(margin, ratio(node));
            else if (stored == ratio(node)) add(node);
            else heap.push({ratio(node), negated});
            monitor_(16);
        }
        return margin;
    }

    // Improves the plan by local search until a sweep gains nothing, within `most_work` steps. Each
    // sweep tries to replace every seed, weakest first, and then to make room for the best nodes
    // outside the plan.
    void swap(size_t most_work) {
        most_work += monitor_.work();
        auto going = [&] { return monitor_.work() < most_work && !monitor_.late(); };
        // With equal costs and no caps, replacing each seed already tries every exchange.
        const auto& cost = instance_.cost;
        const bool only_one_for_one =
            cap_budgets_.left.empty() &&
            std::all_of(cost.begin(), cost.end(), [&](double each) { return each == cheapest_; });
        double before;
        do {
            before = score.value();
            std::vector<uint32_t> trials = seeds;
            std::stable_sort(trials.begin(), trials.end(),
                             [&](uint32_t a, uint32_t b) { return ratio(a) < ratio(b); });
            for (const uint32_t seed : trials)
                if (chosen_[seed] && going()) attempt(seed);
            if (only_one_for_one) continue;
            for (const uint32_t node : best_outsiders())
                if (!chosen_[node] && going()) attempt(node);
        } while (score.value() > before && going());
    }

private:
    static constexpr size_t kOutsiders = 16;  // how many nodes a sweep tries to bring in
    static constexpr uint32_t kNone = UINT32_MAX;

    // Returns a seed's marginal loss, or another node's marginal gain. A score with one stratum and
    // no targets is counted in sets, which saves a product in the innermost loop.
    double marginal(uint32_t node) const {
        if (plain_) return value_[node];
        return score.change(&value_[node * strata_], chosen_[node] ? -1 : 1);
    }
    double ratio(uint32_t node) const { return marginal(node) / knapsack_.price[node]; }
    bool is_full() const {
        return double(left_) < cheapest_ || seeds.size() >= knapsack_.max_seeds;
    }
    bool is_over() const { return left_ < 0 || seeds.size() > knapsack_.max_seeds; }

    bool is_within_caps(uint32_t node) const {
        return cap_budgets_.holds(instance_.capped, node, chosen_[node] ? 0 : instance_.cost[node]);
    }
    bool fits(uint32_t node) const {
        return !chosen_[node] && instance_.cost[node] <= double(left_) && !is_full() &&
               is_within_caps(node);
    }

    void add(uint32_t node) {
        score.move(&value_[node * strata_], 1);
        left_ -= instance_.cost[node];
        cap_budgets_.spend(instance_.capped, node, instance_.cost[node]);
        chosen_[node] = true;
        seeds.push_back(node);
        for (const uint32_t j : instance_.sets_of[node]) {
            if (times_[j] < 2) shift(j, node, -instance_.weight[j]);
            ++times_[j];
            owners_[j] ^= node;
        }
        monitor_(instance_.sets_of[node].size());
    }

    void remove(uint32_t node) {
        score.move(&value_[node * strata_], -1);
        left_ += instance_.cost[node];
        cap_budgets_.spend(instance_.capped, node, -instance_.cost[node]);
        chosen_[node] = false;
        seeds.erase(std::find(seeds.begin(), seeds.end(), node));
        for (const uint32_t j : instance_.sets_of[node]) {
            --times_[j];
            owners_[j] ^= node;
            if (times_[j] < 2) shift(j, node, instance_.weight[j]);
        }
        monitor_(instance_.sets_of[node].size());
    }

    // Updates the marginal values after `node` began or ceased to cover set j. Apart from `node`,
    // the set holds either no seed or exactly one, which owners_ then names.
    void shift(uint32_t j, uint32_t node, double change) {
        double* value = value_.data() + (strata_ > 1 ? instance_.stratum[j] : 0);
        if (times_[j] == 1) {
            value[owners_[j] * strata_] += change;
            return;
        }
        for (const uint32_t v : instance_.members[j]) value[v * strata_] += change;
        value[node * strata_] -= change;
        monitor_(instance_.members[j].size());
    }

    // Returns the nodes outside the plan that have the greatest gain per price.
    std::vector<uint32_t> best_outsiders() const {
        std::vector<uint32_t> nodes;
        for (uint32_t v = 0; v < nodes_; ++v)
            if (!chosen_[v] && marginal(v) > 0) nodes.push_back(v);
        const auto last = nodes.begin() + ptrdiff_t(std::min(kOutsiders, nodes.size()));
        std::partial_sort(nodes.begin(), last, nodes.end(), [&](uint32_t a, uint32_t b) {
            return ratio(a) != ratio(b) ? ratio(a) > ratio(b) : a < b;
        });
        return {nodes.begin(), last};
    }

    // Returns the best node that fits, other than `barred`: by gain if `by_gain`, and otherwise by
    // gain per price.
    uint32_t best_fit(uint32_t barred, bool by_gain) {
        uint32_t best = kNone;
        double best_gain = 0, best_price = 1;
        const auto left = double(left_);
        if (is_full()) return kNone;
        for (uint32_t v = 0; v < nodes_; ++v) {
            const double gain = marginal(v), price = by_gain ? 1 : knapsack_.price[v];
            if (gain * best_price > best_gain * price && instance_.cost[v] <= left &&
                !chosen_[v] && v != barred && is_within_caps(v)) {
                best = v;
                best_gain = gain;
                best_price = price;
            }
        }
        monitor_(plain_ ? nodes_ : 2 * value_.size());
        return best;
    }

    // Removes a seed or forces another node in, then repairs and refills the plan. The move is
    // undone unless the plan is feasible and scores higher.
    void attempt(uint32_t node) {
        const std::vector<uint32_t> old = seeds;
        const double before = score.value();
        const long double left = left_;
        const CapBudgets cap_budgets = cap_budgets_;
        const bool inside = chosen_[node];
        std::vector<uint32_t> moved{node};
        auto toggle = [&](uint32_t v) { chosen_[v] ? remove(v) : add(v); };
        toggle(node);
        while (is_over() || !is_within_caps(node)) {
            const bool is_capped = !is_within_caps(node);
            uint32_t worst = kNone;
            for (const uint32_t seed : seeds)
                if (seed != node && !(is_capped && is_within_caps(seed)) &&
                    (worst == kNone || ratio(seed) < ratio(worst)))
                    worst = seed;
            if (worst == kNone) break;
            moved.push_back(worst);
            remove(worst);
        }
        for (uint32_t v = best_fit(node, inside); v != kNone; v = best_fit(node, false)) {
            moved.push_back(v);
            add(v);
        }
        if (score.value() > before && !is_over() && is_within_caps(node)) return;
        std::for_each(moved.rbegin(), moved.rend(), toggle);
        seeds = old;
        left_ = left;
        cap_budgets_ = cap_budgets;
    }

    const Instance& instance_;
    const Knapsack& knapsack_;
    WorkMonitor& monitor_;
    const size_t nodes_, strata_;
    const bool plain_;
    long double left_;
    CapBudgets cap_budgets_;
    double cheapest_ = std::numeric_limits<double>::infinity();
    std::vector<double> value_;  // by node, then stratum: a seed's loss, or another node's gain
    std::vector<uint8_t> chosen_;
    std::vector<uint32_t> times_, owners_;  // by set: how many seeds it holds, and their XOR
};

}  // namespace bim
