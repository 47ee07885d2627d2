// The terms of a forward simulation, and the running sums of its results. `Terms` and `Cascades` in
// engines/base.py document them.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <vector>

#include "stages.hpp"

namespace bim {

// The runs [first, first + count) of a stream.
struct Runs {
    uint64_t stream, first;
    size_t count;
};

// The conditions under which the seeds win a node: by when, and against which rival.
struct Terms {
    int64_t deadline, head_start;
    std::vector<uint32_t> rivals;
    bool contain;
    std::vector<uint32_t> accept;
    std::vector<uint32_t> need;             // `Arrivals.need`, which only forward searches use
    std::atomic<bool> keeps_worlds{false};  // whether the same runs will be asked for again

    const uint32_t* accepting() const { return accept.empty() ? nullptr : accept.data(); }
};

enum Side { kOurs, kRivalAlone, kSaved, kRecovered, kSides };

// The sums over runs, nodes and steps from which `Cascades` is built.
class Tally {
public:
    std::vector<double> totals, paths;  // a path is 0 at checkpoints where nothing happened
    std::vector<uint32_t> reached;
    std::map<int64_t, std::array<double, kSides>> by_time;  // by side
    const double* const payoff;
    const Side goal;
    size_t done = 0, worlds = 0;  // the runs before the batch under way, and in it

    Tally(size_t runs, size_t nodes, const double* payoffs, Side counted,
          std::vector<int64_t> checkpoints, size_t tracked)
        : totals(runs),
          paths(tracked * checkpoints.size()),
          reached(nodes),
          payoff(payoffs),
          goal(counted),
          checkpoints_(std::move(checkpoints)),
          tracked_(tracked) {}

    // Adds to a side the visits of one step for which `counts(visit)` is true.
    template <class Test>
    void add(Side side, int64_t time, const Visit* first, const Visit* last, Test counts) {
        double arrived = 0, *batch = totals.data() + done;
        uint32_t* times_reached = reached.data();
        const bool is_goal = side == goal;
        for (; first != last; ++first) {
            const Visit visit = *first;
            const bool counted = counts(visit);
            const double value = counted ? payoff[visit >> 6] : 0;
            arrived += value;
            if (!is_goal) continue;
            batch[visit & 63] += value;
            times_reached[visit >> 6] += counted;
        }
        close_step(side, time, arrived);
    }

    // Records a step by time and in the tracked runs. Call it once `totals` and `reached` include
    // the step. Steps during the rival's head start count as step 0.
    void close_step(Side side, int64_t time, double arrived) {
        time = std::max(time, int64_t(0));
        by_time[time][side] += arrived;
        if (side != goal || done >= tracked_) return;
        const auto checkpoint =
            size_t(std::lower_bound(checkpoints_.begin(), checkpoints_.end(), time) -
                   checkpoints_.begin());
        for (size_t run = done; run < std::min(done + worlds, tracked_); ++run)
            paths[run * checkpoints_.size() + checkpoint] = totals[run];
    }

private:
    std::vector<int64_t> checkpoints_;
    size_t tracked_;
};

}  // namespace bim
