// Two timely paths from a set of sources to a random root, with few nodes in common.
// engines/path_pairs.py is the plain version. It explains the method, and must give equal results.
#pragma once

#include <array>
#include <vector>

#include "core/work_monitor.hpp"
#include "rr_sets.hpp"
#include "world.hpp"

namespace bim {

class PathPairs {
public:
    std::vector<uint32_t> sizes, members;  // two sizes for each run
    size_t visits = 0;

    PathPairs(const Arrivals& backward, const std::vector<uint32_t>& sources, int64_t deadline,
              const int64_t* weight, const int64_t* weight_again)
        : backward_(backward),
          deadline_(deadline),
          weight_(weight),
          weight_again_(weight_again),
          nodes_(backward.nodes),
          labels_(2 * backward.nodes) {
        for (const uint32_t source : sources) nodes_[source].is_source = true;
    }

    void draw(Runs runs, const Roots& roots, WorkMonitor& monitor) {
        for (size_t run = runs.first; run < runs.first + runs.count; ++run) {
            const size_t before = visits;
            world_ = World::of(runs.stream, run);
            root_ = roots.draw(runs.stream, run);
            ++worlds_, arcs_.clear();
            for (const Path& path : timely_pair()) {
                sizes.push_back(uint32_t(path.nodes.size()));
                members.insert(members.end(), path.nodes.begin(), path.nodes.end());
            }
            monitor(32 * (visits - before));
        }
    }

private:
    static constexpr uint32_t kNone = UINT32_MAX;
    static constexpr int64_t kPerStep = 256;  // equal to _PER_STEP

    struct Arc {
        uint32_t head, delay;
    };
    struct Node {
        uint32_t drawn = 0, first = 0, last = 0;  // the world whose arcs are held, and where
        uint32_t previous = kNone;                // on the first path
        Arc flow[2] = {{kNone, 0}, {kNone, 0}};   // the arcs of the first and the second search
        bool is_source = false;
    };
    // State 2 v is past node v. State 2 v + 1 is just before it, if it is on the first path.
    struct Label {
        int64_t cost;
        uint32_t search, parent, delay;  // the delay is kNone unless a live arc was taken
    };
    struct Path {
        std::vector<uint32_t> nodes;
        int64_t time = 0;
    };
    using Pair = std::array<Path, 2>;
    using Event = std::pair<int64_t, uint32_t>;

    Pair timely_pair() {
        if (deadline_ >= kNever - 1) return pair(0);
        const uint32_t end = search(1, false);
        if (end == kNone) return {};
        augment(end, 0);
        const Path quickest = walk();
        clear_flow();
        Pair best{quickest, quickest};
        for (const int64_t per_step : {int64_t(0), kPerStep}) {
            const Pair found = pair(per_step);
            if (std::max(found[0].time, found[1].time) <= deadline_) return found;
            for (const Path& path : found)
                if (path.time <= deadline_ && path.nodes != quickest.nodes) best[1] = path;
        }
        return best;
    }

    Pair pair(int64_t per_step) {
        const uint32_t end = search(per_step, true);
        if (end == kNone) return {};
        augment(end, 0);
        augment(search(per_step, true), 1);
        Pair found{walk(), walk()};
        clear_flow();
        return found;
    }

    // Dijkstra's algorithm in the residual graph. Returns the state of the source that it meets.
    uint32_t search(int64_t per_step, bool is_weighted) {
        ++searches_, heap_.clear();
        relax(2 * root_, 0, kNone, kNone);
        while (!heap_.empty()) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
            const auto [cost, state] = heap_.back();
            heap_.pop_back();
            if (cost > labels_[state].cost) continue;
            if (!is_weighted && cost > deadline_) break;
            ++visits;
            const uint32_t v = state / 2;
            Node& node = nodes_[v];
            if (node.is_source) return state;
            if (state % 2) {
                relax(2 * v, cost + weight_again_[v], state, kNone);
                relax(2 * node.previous, cost, state, kNone);
                continue;
            }
            if (node.previous != kNone) relax(state + 1, cost, state, kNone);
            if (node.drawn != worlds_) {
                node.drawn = worlds_, node.first = uint32_t(arcs_.size());
                world_.live_arcs(backward_, v, deadline_, [&](uint32_t head, uint32_t delay) {
                    arcs_.push_back({head, delay});
                });
                node.last = uint32_t(arcs_.size());
            }
            for (uint32_t arc = node.first; arc < node.last; ++arc) {
                const auto [head, delay] = arcs_[arc];
                const int64_t there = cost + per_step * delay;
                if (nodes_[head].previous != kNone) relax(2 * head + 1, there, state, delay);
                else relax(2 * head, there + (is_weighted ? weight_[head] : 0), state, delay);
            }
        }
        return kNone;
    }

    void relax(uint32_t state, int64_t cost, uint32_t parent, uint32_t delay) {
        Label& label = labels_[state];
        if (label.search == searches_ && label.cost <= cost) return;
        label = {cost, searches_, parent, delay};
        heap_.push_back({cost, state});
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    }

    // Adds a unit of flow along the path that the last search found.
    void augment(uint32_t state, size_t unit) {
        for (; labels_[state].parent != kNone; state = labels_[state].parent) {
            const uint32_t tail = labels_[state].parent / 2, head = state / 2;
            used_.push_back(head);
            if (labels_[state].delay != kNone) {
                nodes_[tail].flow[unit] = {head, labels_[state].delay};
                if (!unit && !nodes_[head].is_source) nodes_[head].previous = tail;
            } else if (tail != head) {
                nodes_[head].flow[0].head = kNone;
            }
        }
    }

    // Removes a unit of flow, and returns its path.
    Path walk() {
        Path path;
        for (uint32_t v = root_; !nodes_[v].is_source;) {
            path.nodes.push_back(v);
            Arc& arc = nodes_[v].flow[nodes_[v].flow[0].head == kNone];
            path.time += arc.delay;
            v = std::exchange(arc.head, kNone);
        }
        return path;
    }

    void clear_flow() {
        for (const uint32_t v : used_)
            nodes_[v].previous = nodes_[v].flow[0].head = nodes_[v].flow[1].head = kNone;
        used_.clear();
    }

    const Arrivals& backward_;
    const int64_t deadline_;
    const int64_t *weight_, *weight_again_;
    World world_{};
    uint32_t root_ = 0, worlds_ = 0, searches_ = 0;
    std::vector<Node> nodes_;
    std::vector<Label> labels_;
    std::vector<Arc> arcs_;
    std::vector<Event> heap_;
    std::vector<uint32_t> used_;
};

}  // namespace bim
