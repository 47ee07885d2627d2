// An upper bound on budgeted maximum coverage, from the Lagrangian dual of its LP relaxation.
//
// Give each set a Lagrange multiplier y in [0, 1], and let dual_weight[v] be the sum of weight * y
// over the sets that hold v. Then no feasible plan covers more than U(y), which is the sum of
// weight * (1 - y) plus the fractional knapsack of dual_weight (docs/certificate.md, step 2).
// Projected subgradient descent lowers U. Every y gives a valid bound, so the step rule decides
// only how tight it is.
//
// A stub is a set whose sampling was cut short. Its members are not all known, so it has no y, and
// the caller counts it as covered. coverage/plain.py has the same method in NumPy.
#pragma once

#include <algorithm>
#include <limits>

#include "clusters.hpp"
#include "instance.hpp"

namespace bim {

// The step size and the stopping rule of one subgradient descent.
struct Descent {
    double toward;  // an estimate of the least possible bound, for Polyak's step size
    double enough;  // the descent stops once the bound is this low
    double pace;  // the length of the first steps, as a fraction of Polyak's
    int iterations;
};

// The Lagrangian dual U(y) of one weighted coverage problem, and the descent that lowers it.
class Relaxation {
public:
    const Lists *members = nullptr, *sets_of = nullptr;
    // If set, the lists and arrays by node are by cell (clusters.hpp).
    Clusters* clusters = nullptr;
    size_t first = 0;            // the sets before this are stubs
    std::vector<double> weight, alone, price;
    std::vector<float> y;
    double capacity = 1;
    double outside = 0;  // the most that a dropped node returns for a unit of price
  // the greatest gain per price of any node left out of the instance

    // The results of the last descent.
    std::vector<double> dual_weight;
    std::vector<double> share;  // a running mean of the knapsack solutions, near the LP's optimum
    double latest = 0;  // U at the present y
    double margin = 0;  // the dual weight per price at which the knapsack became full

    // Recomputes `dual_weight` from y. Call it after any change to the weights.
    void recompute_weights(WorkMonitor& monitor) {
        dual_weight = alone;
        constant_term_ = 0;
        for (size_t j = first; j < y.size(); ++j) {
            constant_term_ += weight[j] * (1 - double(y[j]));
            if (y[j] == 0) continue;
            const double weighted_y = weight[j] * double(y[j]);
            for (const uint32_t v : (*members)[j]) dual_weight[v] += weighted_y;
            monitor((*members)[j].size());
        }
    }

    // Runs the descent and returns the least U seen. A node with an infinite price is excluded.
    double descend(Descent descent, WorkMonitor& monitor) {
        constexpr int kPatience = 5;  // steps without progress, after which their length is halved
        constexpr int kEvenIfLate = 15;  // steps taken despite the time limit: they gain the most
        direction_.assign(y.size(), 0);
        share.assign(dual_weight.size(), 0);
        double best = std::numeric_limits<double>::infinity();
        for (int step = 0, stalled = 0;; ++step) {
            latest = constant_term_ + maximize();
            monitor(8 * dual_weight.size());
            stalled = latest < best ? 0 : stalled + 1;
            best = std::min(best, latest);
            const double blend = 2.0 / (step + 2);
            for (double& part : share) part *= 1 - blend;
            for (const auto& [v, portion] : taken_) share[v] += blend * portion;
            if (best <= descent.enough || step + 1 >= descent.iterations) break;
            if (step >= kEvenIfLate && monitor.late()) break;
            if (stalled == kPatience) {
                descent.pace /= 2;
                stalled = 0;
            }
            if (!advance(descent.pace * (latest - descent.toward), monitor)) break;
        }
        return best;
    }

private:
    // The share of the last direction kept, against zigzags.
    static constexpr float kMomentum = 0.7f;

    // Solves the inner maximization of the dual, over nodes or over the choices within clusters.
    double maximize() {
        if (!clusters) return knapsack(dual_weight, price);
        clusters->make_items(dual_weight);
        const double total = knapsack(clusters->gain, clusters->price);
        taken_ = clusters->cells(taken_);
        return total;
    }

    // Solves the fractional knapsack greedily, and leaves the solution in `taken_`. Nodes outside
    // the instance act as one item of unlimited supply, whose gain per price is `outside`.
    double knapsack(const std::vector<double>& gains, const std::vector<double>& prices) {
        taken_.clear();
        for (uint32_t v = 0; v < gains.size(); ++v)
            if (const double ratio = gains[v] / prices[v]; ratio > outside)
                taken_.push_back({v, ratio});
        auto worse = [](const auto& a, const auto& b) {
            return a.second != b.second ? a.second < b.second : a.first > b.first;
        };
        std::make_heap(taken_.begin(), taken_.end(), worse);
        double total = 0, left = capacity;
        auto end = taken_.end();
        margin = 0;
        while (left > 0 && end != taken_.begin()) {
            std::pop_heap(taken_.begin(), end--, worse);
            margin = end->second;
            end->second = std::min(1.0, left / prices[end->first]);
            total += end->second * gains[end->first];
            left -= prices[end->first];
        }
        taken_.erase(taken_.begin(), end);
        if (left > 0) margin = outside;
        return total + std::max(left, 0.0) * outside;
    }

    // Takes one projected step, of the length that would lower U by `drop` if U were linear.
    // Returns false if the projected direction is zero. `dual_weight` is updated by differences,
    // which doubles hold with an error that is negligible beside the sampling error.
    bool advance(double drop, WorkMonitor& monitor) {
        const size_t sets = y.size();
        float *direction = direction_.data(), *ys = y.data();
        for (size_t j = first; j < sets; ++j) direction[j] = kMomentum * direction[j] - 1;
        for (const auto& [v, portion] : taken_) {
            for (const uint32_t j : (*sets_of)[v]) direction[j] += float(portion);
            monitor((*sets_of)[v].size());
        }
        for (size_t j = first; j < sets; ++j) {
            const float d = direction[j];
            direction[j] = (((d > 0) & (ys[j] == 0)) | ((d < 0) & (ys[j] == 1))) ? 0 : d;
        }
        moving_.resize(sets + 1);
        size_t count = 0;
        for (size_t j = first; j < sets; ++j) {
            moving_[count] = uint32_t(j);
            count += direction[j] != 0;
        }
        double norm = 0;
        for (size_t i = 0; i < count; ++i)
            norm += weight[moving_[i]] * double(direction[moving_[i]] * direction[moving_[i]]);
        if (norm == 0) return false;
        const auto length = float(std::min(drop / norm, 1e30));
        double* dual_weights = dual_weight.data();
        size_t work = 2 * sets;
        for (size_t i = 0; i < count; ++i) {
            const uint32_t j = moving_[i];
            const float to = std::clamp(ys[j] - length * direction[j], 0.0f, 1.0f);
            const double change = weight[j] * (double(to) - double(ys[j]));
            for (const uint32_t v : (*members)[j]) dual_weights[v] += change;
            constant_term_ -= change;
            ys[j] = to;
            work += 8 + (*members)[j].size();
        }
        monitor(work);
        return true;
    }

    double constant_term_ = 0;  // the sum of weight * (1 - y)
    std::vector<float> direction_;
    std::vector<uint32_t> moving_;
    Portions taken_;  // the knapsack's solution: each node taken, and its fraction
};

// The dual of a whole instance. It keeps y as a warm start when the weights or the prices change.
class Bound {
public:
    Relaxation relaxation;
    const Instance& instance;

    // Starts y at 1, 1/2 or 0 for a set that the plan covers never, once or more than once. The
    // weight of each set that the plan covers is multiplied by its stratum's `discount`.
    Bound(const Instance& of, const std::vector<uint32_t>& plan, std::vector<double> discount)
        : instance(of),
          discount_(std::move(discount)),
          in_plan_(of.cost.size()),
          is_covered_(of.weight.size()) {
        relaxation.members = &of.members;
        relaxation.sets_of = &of.sets_of;
        relaxation.first = of.stubs;
        auto& y = relaxation.y;
        y.assign(of.weight.size(), 1);
        for (const uint32_t seed : plan) {
            in_plan_[seed] = true;
            for (const uint32_t j : of.sets_of[seed]) {
                y[j] = std::max(y[j] - 0.5f, 0.0f);
                is_covered_[j] = true;
            }
        }
    }

    // Sets the weight of each stratum and the price of each node for the next descent.
    void set_problem(const double* by_stratum, std::vector<double> price, double outside,
                     WorkMonitor& monitor) {
        auto factor = [&](size_t c, bool covered) {
            return by_stratum[c] * (covered ? discount_[c] : 1);
        };
        relaxation.weight = instance.weight;
        for (size_t j = 0; j < instance.weight.size(); ++j)
            relaxation.weight[j] *= factor(instance.stratum[j], is_covered_[j]);
        relaxation.alone.assign(price.size(), 0);
        for (size_t v = 0; v < price.size(); ++v)
            for (size_t c = 0; c < instance.strata; ++c)
                relaxation.alone[v] +=
                    factor(c, in_plan_[v]) * instance.alone[v * instance.strata + c];
        relaxation.price = std::move(price);
        relaxation.outside = outside;
        relaxation.recompute_weights(monitor);
    }

    // Returns a tighter upper bound than the LP's, starting from the last descent (clusters.hpp).
    // Only the nodes that the LP takes in part, or nearly takes, are put into clusters.
    double in_clusters(Descent descent, WorkMonitor& monitor) const {
        constexpr size_t kMostGrouped = 1500;  // their links are held as a full matrix
        // A node under this share of the margin is never taken.
        constexpr double kNearMargin = 0.85;
        // Added to y, so that a set with y = 0 still links its members.
        constexpr double kCovered = 0.1;
        const Relaxation& lp = relaxation;
        std::vector<uint32_t> doubtful;
        for (uint32_t v = 0; v < lp.dual_weight.size(); ++v)
            if (lp.share[v] > 0 || lp.dual_weight[v] >= kNearMargin * lp.margin * lp.price[v])
                doubtful.push_back(v);
        auto doubt = [&](uint32_t v) {
            return std::pair(lp.share[v] * (1 - lp.share[v]), lp.dual_weight[v] / lp.price[v]);
        };
        std::stable_sort(doubtful.begin(), doubtful.end(),
                         [&](uint32_t a, uint32_t b) { return doubt(a) > doubt(b); });
        doubtful.resize(std::min(doubtful.size(), kMostGrouped));
        std::vector<double> weighted_y(lp.y.size());
        for (size_t j = lp.first; j < weighted_y.size(); ++j)
            weighted_y[j] = lp.weight[j] * (double(lp.y[j]) + kCovered);

        Clusters clusters(instance.members, weighted_y, doubtful, lp.price, monitor);
        Relaxation tighter = lp;
        tighter.clusters = &clusters;
        tighter.members = &clusters.members;
        tighter.sets_of = &clusters.sets_of;
        tighter.alone = clusters.by_cell(lp.alone);
        tighter.recompute_weights(monitor);
        return tighter.descend(descent, monitor);
    }

    // Returns the weight of the complete sets that the LP's solution covers in each stratum.
    std::vector<double> covered() const {
        std::vector<double> result(instance.strata), times(instance.weight.size());
        for (size_t v = 0; v < relaxation.share.size(); ++v) {
            const double part = relaxation.share[v];
            if (part == 0) continue;
            for (const uint32_t j : instance.sets_of[v]) times[j] += part;
            for (size_t c = 0; c < instance.strata; ++c)
                result[c] += part * instance.alone[v * instance.strata + c];
        }
        for (size_t j = instance.stubs; j < times.size(); ++j)
            result[instance.stratum[j]] += instance.weight[j] * std::min(times[j], 1.0);
        return result;
    }

private:
    std::vector<double> discount_;  // by stratum
    std::vector<uint8_t> in_plan_, is_covered_;  // by node; by set
};

}  // namespace bim
