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
            arcs += world.arcs.size();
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
                for (const auto& [w, v] : occurrences_[index])
                    is_stale[w] |= worlds_[w].is_exposed[v] & worlds_[w].is_protectable[v];
        blocked_ = std::move(wanted);
        for (size_t w = 0; w < worlds_.size(); ++w)
            if (is_stale[w]) update(worlds_[w], monitor);
    }

private:
    static constexpr uint32_t kNone = UINT32_MAX;
    // A world of up to this many nodes is searched again without each, at a quadratic cost.
    static constexpr size_t kMaxExactNodes = 16;

    struct Arc {
        uint32_t head, delay;
    };

    // The live arcs that the sources reach in one world, in compressed sparse rows. Nodes are
    // numbered by time of arrival, and node 0 stands for all the sources.
    struct LiveGraph {
        std::vector<uint32_t> indices{0}, start{0};
        std::vector<Arc> arcs;
        std::vector<float> saves;  // by node: what it adds to `gains`
        std::vector<uint8_t>
            is_exposed;  // by node: whether it is reached, or would be if unblocked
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
                graph.arcs.push_back({head, delay});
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
            graph.indices.push_back(node), graph.start.push_back(uint32_t(graph.arcs.size()));
            graph.is_protectable.push_back(world.protects(arrivals, node));
            expand(node, time);
        }
        graph.start.push_back(uint32_t(graph.arcs.size()));
        for (Arc& arc : graph.arcs) arc.head = local[arc.head];
        graph.saves.resize(graph.indices.size());
        return graph;
    }

    // Fills `order_` with the nodes reached, each after one that informs it, and returns their
    // payoff. With a deadline this is Dijkstra's algorithm, and without one breadth-first search.
    double search(const LiveGraph& world, uint32_t also_blocked) {
        const bool is_timed = deadline_ < kNever - 1;
        time_.assign(world.indices.size(), kNever);
        order_.assign(1, 0), time_[0] = 0;
        double total = 0;
        for (size_t next = 0; next < order_.size(); ++next) {
            const uint32_t v = order_[next];
            total += v ? payoff_[world.indices[v]] : 0;
            for (uint32_t arc = world.start[v]; arc < world.start[v + 1]; ++arc) {
                const auto [head, delay] = world.arcs[arc];
                const int64_t time = is_timed ? time_[v] + delay : 0;
                if (time >= time_[head] || time > deadline_) continue;
                time_[head] = time;
                if (head == also_blocked) continue;
                if (blocked_[world.indices[head]] && world.is_protectable[head]) continue;
                if (is_timed) queue_.push({time, head});
                else order_.push_back(head);
            }
            while (!queue_.empty() && next + 1 == order_.size()) {
                if (const auto [time, head] = queue_.top(); time == time_[head])
                    order_.push_back(head);
                queue_.pop();
            }
        }
        work += world.arcs.size();
        return total;
    }

    // Evaluates a world under the current blocking, and adds the changes to `spread` and `gains`.
    void update(LiveGraph& world, WorkMonitor& monitor) {
        const size_t size = world.indices.size();
        const double reached = search(world, kNone);
        spread += reached - world.spread;
        world.spread = reached;
        world.is_exposed.resize(size);
        for (size_t v = 0; v < size; ++v) world.is_exposed[v] = time_[v] != kNever;
        saves_.assign(size, 0);
        if (deadline_ < kNever - 1 && size <= kMaxExactNodes) {
            for (const uint32_t v : std::vector(order_.begin() + 1, order_.end()))
                saves_[v] = reached - search(world, v);
        } else {
            add_dominated_payoff(world);
        }
        for (size_t v = 1; v < size; ++v) {
            if (!world.is_protectable[v]) saves_[v] = 0;
            gains[world.indices[v]] += double(float(saves_[v])) - double(world.saves[v]);
            world.saves[v] = float(saves_[v]);
        }
        monitor(4 * world.arcs.size());
    }

    // Sets `saves_` to the payoff of each node's subtree in the dominator tree. Each arc moves its
    // head's dominator up to the nearest ancestor that it shares with the tail, until none moves.
    // Nodes go by their rank in `order_`, in which a dominator comes first.
    void add_dominated_payoff(const LiveGraph& world) {
        rank_.assign(world.indices.size(), kNone), dominator_.assign(order_.size(), kNone);
        for (uint32_t at = 0; at < order_.size(); ++at) rank_[order_[at]] = at;
        dominator_[0] = 0;
        for (bool has_moved = true; has_moved; work += world.arcs.size()) {
            has_moved = false;
            for (uint32_t at = 0; at < order_.size(); ++at) {
                const uint32_t v = order_[at];
                for (uint32_t arc = world.start[v]; arc < world.start[v + 1]; ++arc) {
                    const auto [head, delay] = world.arcs[arc];
                    const uint32_t to = rank_[head];
                    if (to == kNone || time_[v] + delay > deadline_) continue;
                    if (dominator_[to] == kNone) dominator_[to] = at;
                    uint32_t one = at, other = dominator_[to];
                    while (one != other && other) {
                        if (one > other) one = dominator_[one];
                        else other = dominator_[other];
                    }
                    has_moved |= other != dominator_[to];
                    dominator_[to] = other;
                }
            }
        }
        for (size_t at = order_.size(); at-- > 1;) {
            saves_[order_[at]] += payoff_[world.indices[order_[at]]];
            saves_[order_[dominator_[at]]] += saves_[order_[at]];
        }
    }

    int64_t deadline_;
    std::vector<LiveGraph> worlds_;
    std::vector<double> payoff_;    // by index
    std::vector<uint8_t> blocked_;  // by index
    std::vector<std::vector<std::pair<uint32_t, uint32_t>>>
        occurrences_;  // by index: world, and node there

    // Scratch space for the world that is being evaluated.
    Queue queue_;
    std::vector<int64_t> time_;
    std::vector<uint32_t> order_, rank_, dominator_;
    std::vector<double> saves_;
};

}  // namespace bim
