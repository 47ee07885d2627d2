// Branch and bound for budgeted maximum coverage, used where the LP bound alone is loose.
//
// Each branch decides whether one node is in the plan. Including it removes the sets that it
// covers, so that subproblem is rebuilt smaller and starts from its parent's multipliers. Excluding
// it only makes its price infinite, so the parent's relaxation is reused.
#pragma once

#include <cmath>
#include <numeric>

#include "bound.hpp"

namespace bim {

// A depth-first search which proves that no plan covers more than a given level.
class BranchAndBound {
public:
    std::vector<uint32_t> best_plan;  // the last plan found above a level; empty if there was none

    BranchAndBound(const Bound& root, double budget, size_t max_seeds, size_t most_work,
                   WorkMonitor& monitor)
        : root_(root),
          budget_(budget),
          max_seeds_(max_seeds),
          most_work_(most_work),
          monitor_(monitor) {}

    // Lowers a valid bound toward `target`, and returns it. A search proves nothing until it is
    // complete, so several are run, each for a level `step` lower than the last. Each may use only
    // as much work as leaves enough for the rest, so an unreachable target is given up early.
    double lower(double bound, double target, double step) {
        while (bound > target) {
            const double later =
                std::clamp(std::round((bound - target) / step) - 1, 0.0, kMostHalved);
            const double wanted = level_ = later > 0 ? bound - step : target;
            allowed_ = most_work_ >> int(later);
            Subproblem sub{root_.relaxation, {}, {}, root_.instance.cost, 0, budget_, max_seeds_,
                           {}, root_.instance.cap_budgets};
            sub.nodes.resize(sub.cost.size());
            std::iota(sub.nodes.begin(), sub.nodes.end(), 0);
            if (!prove_level(sub)) break;
            bound = std::min(bound, level_);
            if (level_ > wanted || !(step > 0)) break;  // a plan attains the bound
        }
        return bound;
    }

private:
    static constexpr double kOut = std::numeric_limits<double>::infinity();
    // Subgradient steps for a new subproblem, and after each exclusion. Few are better than many,
    // because a subproblem that is hard to prune is then split sooner.
    static constexpr int kFirstSteps = 15, kLaterSteps = 5;
    static constexpr double kOvershoot = 0.003;  // steps aim this far under the level, to cross it
    // Slack in sums of costs, so that a borderline plan is allowed.
    static constexpr double kRounding = 1e-12;

    // How often the work allowed to one search may be halved.
    static constexpr double kMostHalved = 14;
    static constexpr size_t kOverhead = 2000;  // the work charged for a subproblem, however small

    // What remains of the instance after some nodes have been included in the plan.
    struct Subproblem {
        Relaxation relaxation;
        Lists members, sets_of;
        std::vector<double> cost;
        double covered, budget;
        size_t max_seeds;
        std::vector<uint32_t> nodes;  // each node's position in the whole instance
        CapBudgets cap_budgets;
    };

    // Proves that no plan of this subproblem covers more than level_. If one does, level_ is raised
    // to it. Returns false if the work or the time ran out first.
    bool prove_level(Subproblem& sub) {
        Relaxation& r = sub.relaxation;
        if (sub.covered > level_) {
            level_ = sub.covered;
            best_plan = taken_;
        }
        for (bool fresh = true;; fresh = false) {
            if (monitor_.work() > allowed_ || monitor_.late()) return false;
            const double remaining = level_ - sub.covered;
            const int steps = fresh ? kFirstSteps : kLaterSteps;
            const double bound =
                r.descend({remaining - kOvershoot * level_, remaining, 1, steps}, monitor_);
            if (bound <= remaining) return true;
            const size_t node = drop_and_choose(r, remaining);
            if (node == r.price.size()) {
                level_ = std::max(level_, sub.covered + r.capacity * r.outside);
                return true;
            }
            Subproblem in = including(sub, uint32_t(node));
            in.relaxation.members = &in.members;
            in.relaxation.sets_of = &in.sets_of;
            in.relaxation.recompute_weights(monitor_);
            taken_.push_back(sub.nodes[node]);
            if (!prove_level(in)) return false;
            taken_.pop_back();
            r.price[node] = kOut;
        }
    }

    // Excludes each node whose inclusion would bring the bound to `remaining` or less (reduced-cost
    // fixing). Returns the node to branch on, or the number of nodes if none is left.
    static size_t drop_and_choose(Relaxation& r, double remaining) {
        size_t best = r.price.size();
        double best_merit = -1;
        for (size_t v = 0; v < r.price.size(); ++v) {
            if (r.price[v] == kOut) continue;
            if (r.latest + r.dual_weight[v] - r.margin * r.price[v] <= remaining) {
                r.price[v] = kOut;
                continue;
            }
            const double merit = r.dual_weight[v] * double((*r.sets_of)[v].size() + 1);
            if (merit > best_merit) {
                best = v;
                best_merit = merit;
            }
        }
        return best;
    }

    // Builds the subproblem in which `node` is included. Nodes that do not fit beside it are
    // dropped, and a set left with one member is folded into that member's `alone` weight.
    Subproblem including(const Subproblem& parent, uint32_t node) {
        const Relaxation& from = parent.relaxation;
        Subproblem sub{};
        sub.covered = parent.covered + from.alone[node];
        sub.budget = parent.budget - parent.cost[node];
        sub.max_seeds = parent.max_seeds - 1;
        sub.cap_budgets = parent.cap_budgets;
        const auto& capped = root_.instance.capped;
        sub.cap_budgets.spend(capped, parent.nodes[node], parent.cost[node]);
        Relaxation& r = sub.relaxation;
        r.capacity =
            sub.max_seeds ? std::max(from.capacity - from.price[node], 0.0) + kRounding : 0;
        r.outside = from.outside;
        std::vector<int32_t> child_position(from.price.size(), -1);
        for (size_t v = 0; sub.max_seeds && v < child_position.size(); ++v) {
            if (v == node || from.price[v] == kOut) continue;
            if (parent.cost[v] > sub.budget + kRounding * budget_) continue;
            if (!sub.cap_budgets.holds(capped, parent.nodes[v],
                                       parent.cost[v] - kRounding * budget_))
                continue;
            child_position[v] = int32_t(r.price.size());
            r.price.push_back(from.price[v]);
            r.alone.push_back(from.alone[v]);
            sub.cost.push_back(parent.cost[v]);
            sub.nodes.push_back(parent.nodes[v]);
        }
        monitor_(kOverhead + 16 * child_position.size());

        std::vector<uint8_t> gone(from.y.size());
        for (const uint32_t j : (*from.sets_of)[node]) gone[j] = true;
        auto& items = sub.members.items;
        items.resize(from.members->items.size() + 1);
        size_t end = 0;
        for (size_t j = from.first; j < from.y.size(); ++j) {
            if (gone[j]) {
                sub.covered += from.weight[j];
                continue;
            }
            const size_t start = end;
            for (const uint32_t v : (*from.members)[j]) {
                items[end] = uint32_t(child_position[v]);
                end += child_position[v] >= 0;
            }
            monitor_(8 + (*from.members)[j].size());
            if (end == start + 1) r.alone[items[--end]] += from.weight[j];
            if (end == start) continue;
            sub.members.start.push_back(end);
            r.weight.push_back(from.weight[j]);
            r.y.push_back(from.y[j]);
        }
        items.resize(end);
        sub.sets_of = inverted(sub.members, r.price.size(), monitor_);
        return sub;
    }

    const Bound& root_;
    const double budget_;
    const size_t max_seeds_, most_work_;
    WorkMonitor& monitor_;
    std::vector<uint32_t> taken_;  // the nodes included on the way to the present subproblem
    double level_ = 0;  // the bound that the present search is trying to prove
    size_t allowed_ = 0;  // the work by which the present search must be complete
};

}  // namespace bim
