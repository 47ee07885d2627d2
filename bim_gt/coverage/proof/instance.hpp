// A weighted maximum coverage instance: the sampled RR sets, restricted to a shortlist of nodes.
//
// Other nodes are dropped from each set. A set left with one member is only counted, and equal sets
// are merged into one with a weight. That leaves a small part of the sample for greedy and the
// upper bound to work on. Nodes are numbered by their position in the shortlist.
#pragma once

#include <cstdint>
#include <vector>

#include "core/work_monitor.hpp"

namespace bim {

// Lists of numbers, stored end to end in compressed sparse row form.
struct Lists {
    struct Range {
        const uint32_t *first, *last;
        const uint32_t* begin() const { return first; }
        const uint32_t* end() const { return last; }
        size_t size() const { return size_t(last - first); }
    };

    std::vector<size_t> start{0};
    std::vector<uint32_t> items;

    size_t size() const { return start.size() - 1; }
    Range operator[](size_t i) const {
        return {items.data() + start[i], items.data() + start[i + 1]};
    }
};

// Returns the transpose: for each number below `count`, the lists that hold it.
inline Lists inverted(const Lists& lists, size_t count, WorkMonitor& monitor) {
    Lists result;
    result.start.assign(count + 1, 0);
    for (const uint32_t item : lists.items) ++result.start[item + 1];
    for (size_t i = 0; i < count; ++i) result.start[i + 1] += result.start[i];
    std::vector<size_t> next = result.start;
    result.items.resize(lists.items.size());
    for (size_t j = 0; j < lists.size(); ++j) {
        for (const uint32_t item : lists[j]) result.items[next[item]++] = uint32_t(j);
        monitor(2 * lists[j].size());
    }
    return result;
}

// A batch of RR sets from one stratum, each with the same weight. Stubs are sets whose sampling was
// cut short, so that they do not list all their members.
struct Piece {
    const uint32_t *sizes, *members;
    size_t count, length;
    uint16_t stratum;
    bool stubs;
    double weight;
};

// The budget and the seed limit of a plan. A node's `price` is a blend of its share of the budget
// and its share of the seed limit, so the prices of a feasible plan add up to at most 1.
struct Knapsack {
    double budget;
    size_t max_seeds;
    std::vector<double> price;
};

// The money that is left under each cap on a group, as seeds are added and removed.
class CapBudgets {
public:
    std::vector<long double> left;

    // Charges a node's cost to its caps. `members` says, by node and then cap, which those are.
    void spend(const std::vector<uint8_t>& members, size_t node, double cost) {
        for (size_t cap = 0; cap < left.size(); ++cap)
            left[cap] -= members[node * left.size() + cap] * cost;
    }

    // Returns whether every cap that applies to the node has this much left.
    bool holds(const std::vector<uint8_t>& members, size_t node, double cost) const {
        for (size_t cap = 0; cap < left.size(); ++cap)
            if (members[node * left.size() + cap] && cost > double(left[cap])) return false;
        return true;
    }
};

// The sets and the costs that greedy and the upper bound share.
struct Instance {
    // The positions that mark a node which is off the shortlist, and one which is in every plan.
    static constexpr int32_t kDropped = -1, kSettled = -2;

    size_t strata;
    std::vector<double> cost;  // by node
    // By node, then stratum: the weight of the sets that list it alone, and of all that list it.
    std::vector<double> alone, holding;
    std::vector<double> weight;  // by set
    std::vector<uint16_t> stratum;  // by set
    Lists members, sets_of;
    std::vector<uint8_t> capped;  // by node, then cap: whether the cap applies to the node
    CapBudgets cap_budgets;
    size_t stubs = 0;  // the number of stubs, which come before the complete sets
    // By stratum: the weight of the sets that hold a node which is in every plan, and the weight of
    // the stubs that list no such node.
    std::vector<double> settled, unsettled_stubs;

    // `position_of` gives each node of the network its position here, or kDropped, or kSettled. The
    // pieces of stubs must come first, and the pieces of one stratum must be adjacent.
    Instance(const std::vector<Piece>& pieces, size_t stratum_count, const int32_t* position_of,
             std::vector<double> alone_counts, std::vector<double> costs, WorkMonitor& monitor)
        : strata(stratum_count),
          cost(std::move(costs)),
          alone(std::move(alone_counts)),
          settled(strata),
          unsettled_stubs(strata) {
        for (size_t i = 0; i < pieces.size();) {
            const Piece& first = pieces[i];
            Merger merger(cost.size());
            for (; i < pieces.size() && pieces[i].stratum == first.stratum &&
                   pieces[i].stubs == first.stubs;
                 ++i)
                add(pieces[i], position_of, merger, monitor);
            stratum.resize(weight.size(), first.stratum);
            if (first.stubs) stubs = weight.size();
        }
        sets_of = inverted(members, cost.size(), monitor);
        holding = alone;
        for (size_t j = 0; j < weight.size(); ++j)
            for (const uint32_t v : members[j]) holding[v * strata + stratum[j]] += weight[j];
    }

    // Returns the weight of the complete sets that the plan covers in each stratum.
    std::vector<double> covered(const std::vector<uint32_t>& plan) const {
        std::vector<double> result(strata);
        std::vector<uint8_t> counted(weight.size());
        for (const uint32_t seed : plan) {
            for (size_t c = 0; c < strata; ++c) result[c] += alone[seed * strata + c];
            for (const uint32_t j : sets_of[seed]) {
                if (j >= stubs && !counted[j]) result[stratum[j]] += weight[j];
                counted[j] = true;
            }
        }
        return result;
    }

private:
    // Merges equal sets, with an open-addressing table whose hash ignores the order of members.
    class Merger {
    public:
        explicit Merger(size_t nodes) : slots_(1024), mark_(nodes) {}

        void add(Lists::Range set, double times, Lists& lists, std::vector<double>& weights) {
            if (set.size() > kLongestRepeat) return append(set, times, lists, weights);
            uint64_t sum = 0;
            for (const uint32_t node : set) {
                const uint64_t x = (node + 1) * 0x9E3779B97F4A7C15ull;
                sum += (x ^ x >> 29) * 0xBF58476D1CE4E5B9ull;
            }
            const auto code = uint32_t(sum >> 32);
            size_t at = code & (slots_.size() - 1);
            for (; slots_[at].set; at = (at + 1) & (slots_.size() - 1))
                if (slots_[at].code == code && same(lists[slots_[at].set - 1], set)) {
                    weights[slots_[at].set - 1] += times;
                    return;
                }
            append(set, times, lists, weights);
            slots_[at] = {code, uint32_t(weights.size())};
            if (2 * ++filled_ > slots_.size()) grow();
        }

    private:
        static constexpr size_t kLongestRepeat = 12;  // longer sets hardly ever come twice

        static void append(Lists::Range set, double times, Lists& lists,
                           std::vector<double>& weights) {
            lists.items.insert(lists.items.end(), set.begin(), set.end());
            lists.start.push_back(lists.items.size());
            weights.push_back(times);
        }

        struct Slot {
            uint32_t code, set;  // `set` counts from 1; 0 is an empty slot
        };

        bool same(Lists::Range other, Lists::Range set) {
            ++stamp_;
            for (const uint32_t node : set) mark_[node] = stamp_;
            bool equal = other.size() == set.size();
            for (const uint32_t node : other) equal &= mark_[node] == stamp_;
            return equal;
        }

        void grow() {
            std::vector<Slot> old(2 * slots_.size());
            old.swap(slots_);
            for (const Slot slot : old) {
                size_t at = slot.code & (slots_.size() - 1);
                while (slot.set && slots_[at].set) at = (at + 1) & (slots_.size() - 1);
                if (slot.set) slots_[at] = slot;
            }
        }

        std::vector<Slot> slots_;
        std::vector<uint32_t> mark_;
        uint32_t stamp_ = 0;
        size_t filled_ = 0;
    };

    // Adds the sets of a piece, without the nodes that are off the shortlist.
    void add(const Piece& piece, const int32_t* position_of, Merger& merger, WorkMonitor& monitor) {
        // The positions are looked up in a loop of their own, so that the cache misses overlap.
        std::vector<uint32_t> set(piece.length);
        for (size_t i = 0; i < piece.length; ++i) set[i] = uint32_t(position_of[piece.members[i]]);
        uint32_t* first = set.data();
        for (size_t j = 0; j < piece.count; first += piece.sizes[j++]) {
            size_t size = 0;
            bool done = false;
            for (size_t i = 0; i < piece.sizes[j]; ++i) {
                const auto node = int32_t(first[size] = first[i]);
                size += node >= 0;
                done |= node == kSettled;
            }
            if (piece.stubs && !done) unsettled_stubs[piece.stratum] += piece.weight;
            if (done) settled[piece.stratum] += piece.weight;
            else if (size == 1 && !piece.stubs)
                alone[first[0] * strata + piece.stratum] += piece.weight;
            else if (size) merger.add({first, first + size}, piece.weight, members, weight);
            monitor(piece.sizes[j]);
        }
    }
};

}  // namespace bim
