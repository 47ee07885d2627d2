// Shortest paths from a set of sources to random roots, which bound what blocking can save.
// engines/shortest_paths.py is the plain version.
#pragma once

#include "rr_sets.hpp"

namespace bim {

// Samples one path for each root that the sources reach. The vector search finds those roots, which
// are few, and only their paths are then retraced with scalar code.
class ShortestPaths {
public:
    SetList found;
    size_t visits = 0;

    ShortestPaths(Search& search, const std::vector<uint32_t>& sources, int64_t deadline)
        : search_(search),
          deadline_(deadline),
          is_source_(search.arrivals().nodes),
          onward_(search.arrivals().nodes) {
        for (const uint32_t source : sources) is_source_[source] = true;
    }

    void draw(Runs runs, const Roots& roots) {
        for (size_t done = 0, worlds; done < runs.count; done += worlds) {
            worlds = std::min(search_.width(), runs.count - done);
            search_.start(runs.stream, runs.first + done, worlds);
            for (size_t w = 0; w < worlds; ++w)
                search_.seed(roots.draw(runs.stream, runs.first + done + w), w);
            if (const Mask met = explore(worlds)) retrace(met);
        }
    }

private:
    static constexpr uint32_t kNone = UINT32_MAX;

    struct Step {
        uint32_t time, node;
        bool operator<(Step other) const {
            return time != other.time ? time < other.time : node < other.node;
        }
    };

    // Searches back from the roots, and returns the worlds in which a source was met.
    Mask explore(size_t worlds) {
        Mask met = 0;
        std::fill_n(limit_, worlds, deadline_);
        std::fill_n(start_, worlds, kNone);
        search_.run(
            deadline_, [&](Visit visit, int64_t time) { return time <= limit_[world_of(visit)]; },
            [&](int64_t time, const Visit* first, const Visit* last) {
                for (; first != last; ++first) {
                    if (!is_source_[node_of(*first)]) continue;
                    const uint32_t w = world_of(*first);
                    limit_[w] = time, start_[w] = std::min(start_[w], node_of(*first));
                    met |= Mask(1) << w;
                    search_.end_world(w);
                }
            });
        visits += size_t(search_.end() - search_.begin());
        return met;
    }

    // Appends to `found` the path from the source to the root in each of these worlds.
    void retrace(Mask met) {
        for (const auto [time, first, last] : search_.levels())
            for (const Visit* at = search_.begin() + first; at != search_.begin() + last; ++at)
                if (met >> world_of(*at) & 1)
                    reached_[world_of(*at)].push_back({uint32_t(time), node_of(*at)});
        for (; met; met &= met - 1) {
            const auto w = size_t(__builtin_ctzll(met));
            for (const Step step : reached_[w]) onward_[step.node] = {kNone, kNone};
            for (const Step step : reached_[w])
                search_.world(w).live_arcs(search_.arrivals(), step.node, limit_[w] - step.time,
                                           [&](uint32_t head, uint32_t delay) {
                                               onward_[head] = std::min(
                                                   onward_[head], {step.time + delay, step.node});
                                           });
            const size_t before = found.members.size();
            for (uint32_t node = start_[w]; node != reached_[w].front().node;)
                found.members.push_back(node = onward_[node].node);
            if (const size_t size = found.members.size() - before)
                found.sizes.push_back(uint32_t(size));
            reached_[w].clear();
        }
    }

    Search& search_;
    const int64_t deadline_;
    std::vector<uint8_t> is_source_;
    std::vector<Step> onward_;  // by node: its time from the root, and the next node towards it
    std::vector<Step> reached_[kWorlds];
    int64_t limit_[kWorlds];
    uint32_t start_[kWorlds];
};

}  // namespace bim
