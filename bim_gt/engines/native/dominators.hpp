// Fixed live-edge samples, and what blocking each node would save in them.
//
// In one world, blocking a node saves those that it dominates (Xie, Zhang, Wang, Lin and Zhang,
// 2023). With a deadline it also saves those that it delays for too long. Small worlds find these
// by searching again without each node, and large ones leave them out of the gains. `spread` is
// always exact. engines/dominators.py is the plain version, and must give equal results.
//
// A node that blocking would not protect in a world stays open there, and saves nothing there.
#pragma once

#include <queue>
#include <utility>
#include <vector>

#include "core/work_monitor.hpp"
#include "tally.hpp"
#include "world.hpp"

namespace bim {

class DominatorSample {
public:
    std::vector<uint32_t> nodes;  // all that some world reaches; an *index* is a position here
    std::vector<double> gains;    // by index, over all worlds
    double spread = 0;            // the payoff still reached, beyond the sources
    size_t runs = 0, work = 0;

    DominatorSample(const Arrivals& arrivals, Runs asked, const std::vector<uint32_t>& sources,
                    const double* payoff, int64_t deadline, size_t max_arcs, WorkMonitor& monitor)
        : deadline_(deadline) {
        std::vector<uint32_t> index(arrivals.nodes, kNone), local(arrivals.nodes, kNone);
        for (const uint32_t source : sources) local[source] = 0;
        for (size_t arcs = 0; runs < asked.count && arcs < max_arcs; ++runs) {
            LiveGraph world = live_graph(arrivals, World::of(asked.stream, asked.first + runs),
                                         sources, local, monitor);
            for (size_t v = 1; v < world.indices.size(); ++v) {
                const uint32_t node = world.indices[v];
                if (index[node] == kNone) {
                    index[node] = uint32_t(nodes.size());
                    nodes.push_back(node), payoff_.push_back(payoff[node]),
                        occurrences_.emplace_back();
                }
                world.indices[v] = index[node];
                occurrences_[index[node]].push_back({uint32_t(worlds_.size()), uint32_t(v)});
                local[node] = kNone;
            }
            arcs += world.heads.size();
            if (world.indices.size() > 1) worlds_.push_back(std::move(world));
        }
        gains.resize(nodes.size()), blocked_.resize(nodes.size());
        for (LiveGraph& world : worlds_) update(world, monitor);
    }

    // Blocks the nodes at these indices, unblocks all others, and updates the worlds that this
    // affects.
    void block(const std::vector<uint32_t>& indices, WorkMonitor& monitor) {
        std::vector<uint8_t> wanted(nodes.size()), is_stale(worlds_.size());
        for (const uint32_t index : indices) wanted[index] = true;
        for (size_t index = 0; index < nodes.size(); ++index)
            if (wanted[index] != blocked_[index])
                for (const auto& [w, v] : occurrences_[index]) {
                    LiveGraph& world = worlds_[w];
                    world.is_closed[v] = wanted[index] & world.is_protectable[v];
                    is_stale[w] |= world.is_exposed[v] & world.is_protectable[v];
                }
        blocked_ = std::move(wanted);
        for (size_t w = 0; w < worlds_.size(); ++w)
            if (is_stale[w]) update(worlds_[w], monitor);
    }

private:
    static constexpr uint32_t kNone = UINT32_MAX;
    // A world of up to this many nodes is searched again without each, at a quadratic cost.
    static constexpr size_t kMaxExactNodes = 16;

    struct RankedArc {
        uint32_t tail, head;
    };

    // The live arcs that the sources reach in one world, in compressed sparse rows. Nodes are
    // numbered by time of arrival, and node 0 stands for all the sources.
    struct LiveGraph {
        std::vector<uint32_t> indices{0}, start{0};
        std::vector<uint32_t> heads, delays;  // by arc; there are no delays without a deadline
        std::vector<float> saves;  // by node: what it adds to `gains`
        std::vector<uint8_t> is_exposed;  // by node: whether it is reached, or would be if open
        std::vector<uint8_t> is_closed;   // by node: whether it is blocked and protected
        std::vector<uint8_t> is_protectable{0};  // by node: whether blocking would protect it
        double spread = 0;
    };

    using Event = std::pair<int64_t, uint32_t>;
    using Queue = std::priority_queue<Event, std::vector<Event>, std::greater<>>;

    // Draws one world's live graph. On return its `indices` still hold nodes of the network, and
    // `local` holds those nodes' numbers in the graph; the caller converts one and clears the
    // other.
    LiveGraph live_graph(const Arrivals& arrivals, World world,
                         const std::vector<uint32_t>& sources, std::vector<uint32_t>& local,
                         WorkMonitor& monitor) {
        LiveGraph graph;
        auto expand = [&](uint32_t node, int64_t time) {
            world.live_arcs(arrivals, node, deadline_ - time, [&](uint32_t head, uint32_t delay) {
                if (local[head] == 0) return;
                graph.heads.push_back(head);
                if (is_timed()) graph.delays.push_back(delay);
                if (local[head] == kNone) queue_.push({time + delay, head});
            });
            monitor(1 + arrivals.offsets[node + 1] - arrivals.offsets[node]);
        };
        for (const uint32_t source : sources) expand(source, 0);
        while (!queue_.empty()) {
            const auto [time, node] = queue_.top();
            queue_.pop();
            if (local[node] != kNone) continue;
            local[node] = uint32_t(graph.indices.size());
            graph.indices.push_back(node), graph.start.push_back(uint32_t(graph.heads.size()));
            graph.is_protectable.push_back(world.protects(arrivals, node));
            expand(node, time);
        }
        graph.start.push_back(uint32_t(graph.heads.size()));
        for (uint32_t& head : graph.heads) head = local[head];
        graph.saves.resize(graph.indices.size()), graph.is_closed.resize(graph.indices.size());
        return graph;
    }

    bool is_timed() const { return deadline_ < kNever - 1; }

    // Fills `order_` with the nodes that are reached, or would be if they were not blocked, and
    // returns the payoff of the first kind. Each comes after the node that informs it, which is its
    // first guess of `dominator_`.
    double search(const LiveGraph& world) {
        const size_t size = world.indices.size();
        rank_.assign(size, kNone);
        order_.resize(size + 1), dominator_.resize(size + 1);
        rank_[0] = order_[0] = dominator_[0] = 0;
        order_.resize(is_timed() ? dijkstra(world) : breadth_first(world));
        work += world.heads.size();
        double total = 0;
        for (size_t at = 1; at < order_.size(); ++at)
            total += world.is_closed[order_[at]] ? 0 : payoff_[world.indices[order_[at]]];
        return total;
    }

    // Returns the number of nodes met. The inner loop has no branch, which would be unpredictable.
    uint32_t breadth_first(const LiveGraph& world) {
        uint32_t *rank = rank_.data(), *order = order_.data(), *informer = dominator_.data();
        const uint32_t* heads = world.heads.data();
        uint32_t count = 1;
        for (uint32_t at = 0; at < count; ++at) {
            const uint32_t v = order[at];
            if (world.is_closed[v]) continue;
            for (uint32_t arc = world.start[v], end = world.start[v + 1]; arc < end; ++arc) {
                const uint32_t head = heads[arc], known = rank[head];
                order[count] = head, informer[count] = at;
                rank[head] = std::min(known, count);
                count += known == kNone;
            }
        }
        return count;
    }

    // Returns the number of nodes met by the deadline.
    uint32_t dijkstra(const LiveGraph& world) {
        time_.assign(world.indices.size(), kNever), informer_.resize(world.indices.size());
        time_[0] = informer_[0] = 0;
        uint32_t count = 0;
        for (queue_.push({0, 0}); !queue_.empty();) {
            const auto [time, v] = queue_.top();
            queue_.pop();
            if (time != time_[v]) continue;
            const uint32_t at = rank_[v] = count++;
            order_[at] = v, dominator_[at] = informer_[v];
            if (world.is_closed[v]) continue;
            for (uint32_t arc = world.start[v]; arc < world.start[v + 1]; ++arc) {
                const uint32_t head = world.heads[arc];
                const int64_t there = time + world.delays[arc];
                if (there >= time_[head] || there > deadline_) continue;
                time_[head] = there, informer_[head] = at;
                queue_.push({there, head});
            }
        }
        return count;
    }

    // Evaluates a world under the current blocking, and adds the changes to `spread` and `gains`.
    void update(LiveGraph& world, WorkMonitor& monitor) {
        const size_t size = world.indices.size();
        const double reached = search(world);
        spread += reached - world.spread;
        world.spread = reached;
        world.is_exposed.resize(size);
        for (size_t v = 0; v < size; ++v) world.is_exposed[v] = rank_[v] != kNone;
        saves_.assign(size, 0);
        if (is_timed() && size <= kMaxExactNodes) {
            for (const uint32_t v : std::vector(order_.begin() + 1, order_.end())) {
                if (world.is_closed[v]) continue;
                world.is_closed[v] = true;
                saves_[v] = reached - search(world);
                world.is_closed[v] = false;
            }
        } else {
            find_dominators(world);
            for (size_t at = order_.size(); at-- > 1;) {
                const uint32_t v = order_[at];
                saves_[v] += world.is_closed[v] ? 0 : payoff_[world.indices[v]];
                saves_[order_[dominator_[at]]] += saves_[v];
            }
        }
        for (size_t v = 1; v < size; ++v) {
            const float saves = world.is_protectable[v] ? float(saves_[v]) : 0;
            gains[world.indices[v]] += double(saves) - double(world.saves[v]);
            world.saves[v] = saves;
        }
        monitor(4 * world.heads.size());
    }

    // Turns `dominator_` from the search's tree into the dominator tree. Each arc moves its head's
    // dominator up to the nearest ancestor that it shares with the tail, until none moves. Nodes go
    // by their rank in `order_`, in which a dominator comes first.
    void find_dominators(const LiveGraph& world) {
        uint32_t* dominator = dominator_.data();
        // An arc matters no more once its head's dominator is the sources, as most soon are.
        pending_.resize(world.heads.size() + 1);
        size_t count = 0;
        auto move_up = [&](RankedArc arc) {
            uint32_t one = arc.tail, other = dominator[arc.head];
            while (one != other && other) {
                const uint32_t later = std::max(one, other);
                other = std::min(one, other), one = dominator[later];
            }
            pending_[count] = arc;
            count += other != 0;
            return std::exchange(dominator[arc.head], other) != other;
        };
        bool has_moved = false;
        for (uint32_t at = 0; at < order_.size(); ++at) {
            const uint32_t v = order_[at];
            if (world.is_closed[v]) continue;
            for (uint32_t arc = world.start[v], end = world.start[v + 1]; arc < end; ++arc) {
                if (is_timed() && time_[v] + world.delays[arc] > deadline_) continue;
                const uint32_t head = rank_[world.heads[arc]];
                if (dominator[head]) has_moved |= move_up({at, head});
            }
        }
        while (std::exchange(has_moved, false))
            for (size_t i = 0, end = std::exchange(count, 0); i < end; ++i)
                has_moved |= move_up(pending_[i]);
    }

    int64_t deadline_;
    std::vector<LiveGraph> worlds_;
    std::vector<double> payoff_;    // by index
    std::vector<uint8_t> blocked_;  // by index
    // By index: each world that reaches the node, and its number there.
    std::vector<std::vector<std::pair<uint32_t, uint32_t>>> occurrences_;

    // Scratch space for the world that is being evaluated.
    Queue queue_;
    std::vector<int64_t> time_;                // by node
    std::vector<uint32_t> rank_, informer_;    // by node
    std::vector<uint32_t> order_, dominator_;  // by rank
    std::vector<RankedArc> pending_;
    std::vector<double> saves_;  // by node
};

}  // namespace bim
