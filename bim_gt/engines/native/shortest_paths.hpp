// Shortest paths from a set of sources to random roots, which bound what blocking can save.
// engines/shortest_paths.py is the plain version.
#pragma once

#include "rr_sets.hpp"

namespace bim {

// Samples one path for each root that the sources reach. The vector search finds those roots, which
// are few, and only their paths are then retraced with scalar code. It goes back from each root, or
// forward from the sources where several roots share a world.
class ShortestPaths {
public:
    SetList found;
    std::vector<uint32_t> world_of_path;  // counted from the first of the runs
    size_t visits = 0;

    ShortestPaths(Search& search, const std::vector<uint32_t>& sources, int64_t deadline)
        : search_(search),
          sources_(sources),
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
            const Mask met = explore(worlds);
            for_each_world(met, [&](size_t w) {
                for (uint32_t node = start_[w]; node != reached_[w].front().node;)
                    found.members.push_back(node = onward_[node].node);
                end_path(done + w);
            });
        }
    }

    // Draws `per_world` roots in each world. The search must be over the arcs as they point.
    void draw_forward(Runs runs, const Roots& roots, size_t per_world) {
        std::vector<uint32_t> reached_roots[kWorlds];
        std::fill_n(limit_, kWorlds, deadline_);
        for (size_t done = 0, worlds; done < runs.count; done += worlds) {
            worlds = std::min(search_.width(), runs.count - done);
            search_.start(runs.stream, runs.first + done, worlds);
            for (const uint32_t source : sources_)
                for (size_t w = 0; w < worlds; ++w) search_.seed(source, w);
            search_.run(
                deadline_, [](Visit, int64_t) { return true; },
                [](int64_t, const Visit*, const Visit*) {});
            visits += size_t(search_.end() - search_.begin());
            Mask met = 0;
            for (size_t w = 0; w < worlds; ++w)
                for (size_t i = 0; i < per_world; ++i) {
                    const uint32_t root =
                        roots.draw(runs.stream, (runs.first + done + w) * per_world + i);
                    if (!search_.has_seen(root << 6 | uint32_t(w))) continue;
                    reached_roots[w].push_back(root);
                    met |= Mask(1) << w;
                }
            for_each_world(met, [&](size_t w) {
                for (const uint32_t root : reached_roots[w]) {
                    for (uint32_t node = root; !is_source_[node]; node = onward_[node].node)
                        found.members.push_back(node);
                    end_path(done + w);
                }
                reached_roots[w].clear();
            });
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

    // Calls `each(w)` for these worlds, with `onward_` leading back to where their search began.
    template <class Each>
    void for_each_world(Mask met, Each each) {
        if (!met) return;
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
            each(w);
            reached_[w].clear();
        }
    }

    // Records the members that were appended since the last path as one path, if there are any.
    void end_path(size_t world) {
        if (found.members.size() == recorded_) return;
        found.sizes.push_back(uint32_t(found.members.size() - recorded_));
        world_of_path.push_back(uint32_t(world));
        recorded_ = found.members.size();
    }

    Search& search_;
    const std::vector<uint32_t> sources_;
    const int64_t deadline_;
    size_t recorded_ = 0;
    std::vector<uint8_t> is_source_;
    std::vector<Step> onward_;  // by node: its time, and the next node towards the search's start
    std::vector<Step> reached_[kWorlds];
    int64_t limit_[kWorlds];
    uint32_t start_[kWorlds];
};

}  // namespace bim
