// Forward simulation: cascades from a seed set, and marginal gains in fixed worlds. engines/base.py
// documents what each returns.
#pragma once

#include "bit_parallel.hpp"
#include "heard.hpp"
#include "search.hpp"

namespace bim {

inline constexpr auto everyone = [](auto...) { return true; };

// The searches and buffers of one thread. It is kept between calls, to save allocating them again.
struct Workspace {
    WorkMonitor monitor;
    Search search, rival;
    BitParallelSearch bit_parallel;
    Heard heard;
    std::vector<uint32_t> taken;  // a bit for each visit that the rival has made so far

    Workspace(const Arrivals& arrivals, Stages stages)
        : search(arrivals, stages, monitor),
          rival(arrivals, stages, monitor),
          bit_parallel(arrivals, stages, monitor) {}
};

// Starts a batch of worlds from the seeds that accept in each.
inline void start_from(Search& search, Runs batch, const std::vector<uint32_t>& seeds,
                       const uint32_t* accept = nullptr) {
    search.start(batch.stream, batch.first, batch.count);
    for (const uint32_t seed : seeds)
        for (size_t w = 0; w < batch.count; ++w)
            if (search.world(w).accepts(accept, seed)) search.seed(seed, w);
}

// Tallies each visit at the step at which its node recovers, if that is by the deadline.
inline void count_recoveries(const Search& search, int64_t time, const Visit* first,
                             const Visit* last, int64_t deadline, Tally& tally) {
    for (; first != last; ++first) {
        const uint32_t node = node_of(*first);
        const int64_t end = time + search.world(world_of(*first)).period(search.arrivals(), node);
        if (end <= deadline) tally.by_time[end][kRecovered] += tally.payoff[node];
    }
}

// Runs the rival's search and then the seeds', which enters only nodes that it reaches first. The
// rival can be run as if there were no seeds: any node that they would cut it off from, they reach
// before it anyway.
template <class OnLevel>
void run_against_rival(Workspace& workspace, const Terms& terms, Tally& tally, OnLevel on_level) {
    Search& rival = workspace.rival;
    rival.run(terms.deadline + terms.head_start, everyone, everyone);
    workspace.taken.resize(2 * tally.reached.size());
    uint32_t* taken = workspace.taken.data();
    auto next = rival.levels().begin();
    const auto end = rival.levels().end();
    auto is_free = [&](Visit visit, int64_t time) {
        for (; next != end && next->time <= time + terms.head_start; ++next)
            for (size_t i = next->first; i < next->last; ++i)
                taken[rival.begin()[i] >> 5] |= 1u << (rival.begin()[i] & 31);
        return !(taken[visit >> 5] >> (visit & 31) & 1);
    };
    workspace.search.run(terms.deadline, is_free, on_level);
    for (const Visit visit : rival) taken[visit >> 5] = 0;
    for (const auto& level : rival.levels()) {
        const Visit *first = rival.begin() + level.first, *last = rival.begin() + level.last;
        const int64_t time = level.time - terms.head_start;
        tally.add(kRivalAlone, time, first, last, everyone);
        tally.add(kSaved, time, first, last, [&](Visit v) { return workspace.search.has_seen(v); });
    }
}

// Returns how many worlds the next batch of the seeds' search should hold.
inline size_t batch_width(const Search& search, const Terms& terms) {
    if (terms.need.empty()) return search.width();
    return std::min(search.width(), Heard::widest(search.arrivals().nodes));
}

// Runs the seeds' search, in which a node is entered once its need of live arcs has arrived.
template <class OnLevel>
void run_with_needs(Workspace& workspace, size_t worlds, int64_t horizon, const Terms& terms,
                    OnLevel on_level) {
    workspace.heard.start(terms.need.size(), worlds);
    auto is_convinced = [&](Visit visit, int64_t time) {
        return !time || workspace.heard.completes(visit, terms.need[node_of(visit)]);
    };
    workspace.search.run(horizon, is_convinced, on_level);
}

// Simulates the runs into the tally. The first few use the frontier search, and their effort shows
// whether the bit-parallel search would be faster for the rest.
inline void cascades(Workspace& workspace, Runs runs, const std::vector<uint32_t>& seeds,
                     const Terms& terms, Tally& tally) {
    auto on_level = [&](int64_t time, const Visit* first, const Visit* last) {
        tally.add(kOurs, time, first, last, everyone);
        if (workspace.search.arrivals().sender)
            count_recoveries(workspace.search, time, first, last, terms.deadline, tally);
    };
    const bool contested = !terms.rivals.empty();
    for (; tally.done < runs.count; tally.done += tally.worlds) {
        tally.worlds = std::min(kWorlds, runs.count - tally.done);
        if (terms.need.empty() &&
            workspace.bit_parallel.is_faster(workspace.search.effort(), workspace.rival.effort(),
                                             tally.worlds)) {
            Keys keys{};
            fill_keys(keys, runs.stream, runs.first + tally.done, tally.worlds);
            workspace.bit_parallel.run(keys, seeds, terms, tally);
            continue;
        }
        tally.worlds = std::min({tally.worlds, batch_width(workspace.search, terms),
                                 contested ? workspace.rival.width() : kWorlds});
        const Runs batch{runs.stream, runs.first + tally.done, tally.worlds};
        start_from(workspace.search, batch, seeds, terms.accepting());
        if (contested) {
            start_from(workspace.rival, batch, terms.rivals);
            run_against_rival(workspace, terms, tally, on_level);
        } else if (!terms.need.empty()) {
            run_with_needs(workspace, batch.count, terms.deadline, terms, on_level);
        } else {
            workspace.search.run(terms.deadline, everyone, on_level);
        }
    }
}

// A view of `Worlds` in engines/base.py. Its tables are by node, and then by run.
struct Worlds {
    Runs runs;
    int32_t* times;
    bool* open;
    int32_t* missing;
    const double* payoff;
    int64_t horizon;
    bool timed;
};

// Takes the live arcs out of a finished search's visits off what their heads still miss. The search
// began at run `first`.
inline void deliver(const Search& search, const Worlds& worlds, size_t first) {
    for (const Visit visit : search) {
        int32_t* missing = worlds.missing + first + world_of(visit);
        search.world(world_of(visit))
            .live_arcs(search.arrivals(), node_of(visit), worlds.horizon,
                       [&](uint32_t head, uint32_t) { --missing[head * worlds.runs.count]; });
    }
}

// Returns the nodes' joint marginal gain, summed over the worlds. With `keep`, they become seeds.
inline double gain(Workspace& workspace, const Worlds& worlds, const std::vector<uint32_t>& nodes,
                   bool keep, const Terms& terms) {
    Search& search = workspace.search;
    double total = 0;
    const Runs runs = worlds.runs;
    for (size_t done = 0, width; done < runs.count; done += width) {
        width = std::min(batch_width(search, terms), runs.count - done);
        start_from(search, {runs.stream, done, width}, nodes, terms.accepting());
        auto at = [&](Visit visit) { return node_of(visit) * runs.count + done + world_of(visit); };
        auto is_sooner = [&](Visit visit, int64_t time) { return time < worlds.times[at(visit)]; };
        auto on_level = [&](int64_t time, const Visit* first, const Visit* last) {
            for (; first != last; ++first) {
                total += worlds.payoff[node_of(*first)] * worlds.open[at(*first)];
                if (!keep) continue;
                worlds.times[at(*first)] = worlds.timed ? int32_t(time) : 0;
                worlds.open[at(*first)] = false;
            }
        };
        if (terms.need.empty()) {
            search.run(worlds.horizon, is_sooner, on_level);
        } else if (worlds.timed) {
            run_with_needs(workspace, width, worlds.horizon, terms, on_level);
        } else {
            workspace.heard.start(terms.need.size(), width);
            auto is_convinced = [&](Visit visit, int64_t time) {
                return is_sooner(visit, time) &&
                       (!time || workspace.heard.completes(visit, worlds.missing[at(visit)]));
            };
            search.run(worlds.horizon, is_convinced, on_level);
            if (keep) deliver(search, worlds, done);
        }
    }
    return total;
}

}  // namespace bim
