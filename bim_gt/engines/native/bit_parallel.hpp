// Bit-parallel breadth-first search: 64 worlds at once, a bit each, where all delays are equal.
//
// It draws every arc, reached or not, and then moves all the worlds over an arc with one AND and
// one OR. That is faster than search.hpp once a cascade meets a fair share of the network.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "core/work_monitor.hpp"
#include "tally.hpp"
#include "world.hpp"

namespace bim {

class BitParallelSearch {
public:
    BitParallelSearch(const Arrivals& arrivals, Stages stages, WorkMonitor& monitor)
        : arrivals_(arrivals), stages_(stages), monitor_(monitor) {}

    // Returns whether this many worlds would take less time here than in frontier searches, going
    // by the effort of those so far. The weights are rough costs in nanoseconds. They are fixed, so
    // that no result depends on a clock.
    bool is_faster(const Effort& ours, const Effort& rival, size_t worlds) const {
        const size_t nodes = arrivals_.nodes, arcs = arrivals_.offsets[nodes];
        const size_t masks = arcs + nodes * (arrivals_.interval_start ? 4 + kWorlds / 2 : 4);
        if (!arrivals_.same_delay || !ours.worlds || masks > kMaxMasks) return false;
        const size_t visits = (ours.visits + rival.visits) * worlds / ours.worlds;
        const size_t hits = (ours.hits + rival.hits) * worlds / ours.worlds;
        const size_t blocks = (ours.blocks + rival.blocks) * worlds / ours.worlds;
        const size_t scanned = nodes * (ours.steps + rival.steps);
        const size_t entries = std::min(visits, scanned / 4);  // long cascades share few entries
        const size_t searching =
            40 * visits + 7 * hits + (arrivals_.interval_start ? 30 * blocks : 0);
        return 26 * arcs + scanned + 20 * entries < searching;
    }

    // Simulates the `tally.worlds` worlds with these keys, and adds them to the tally.
    void run(const Keys& keys, const std::vector<uint32_t>& seeds, const Terms& terms,
             Tally& tally) {
        const size_t nodes = arrivals_.nodes;
        frontier_nodes_.resize(nodes + kSlack);
        frontier_worlds_.resize(nodes);
        live_ = live_masks(keys, terms.keeps_worlds);
        std::fill_n(sums_, kWorlds, 0.0);
        const Mask worlds = ~Mask(0) >> (kWorlds - tally.worlds);
        ours_.start(seeds, worlds, nodes, 0);
        for (size_t w = 0; terms.accepting() && w < tally.worlds; ++w)
            for (const uint32_t seed : seeds)
                if (!World::of(keys, w).accepts(terms.accepting(), seed))
                    ours_.informed[seed] &= ~(Mask(1) << w);
        rival_.time = kFinished;
        if (!terms.rivals.empty()) rival_.start(terms.rivals, worlds, nodes, -terms.head_start);
        while (std::min(ours_.time, rival_.time) <= terms.deadline) {
            if (rival_.time <= ours_.time) advance_rival(tally);
            else advance_ours(tally, !terms.rivals.empty());
        }
    }

private:
    static constexpr size_t kMaxMasks = 1 << 24;     // 128 MiB for each thread
    static constexpr size_t kMaxCachedBatches = 32;  // bounds the time to look one up
    static constexpr int64_t kFinished = INT64_MAX;

    // The state of one message's spread. By node, `informed` has the worlds in which it has been
    // sent the message, and `active` those in which it has joined a frontier. The rival's message
    // spreads as if there were no seeds.
    struct Cascade {
        std::vector<Mask> informed, active;
        int64_t time;

        void start(const std::vector<uint32_t>& seeds, Mask worlds, size_t nodes, int64_t at) {
            informed.assign(nodes + 32, 0);
            active.assign(nodes + 32, 0);
            for (const uint32_t seed : seeds) informed[seed] = worlds;
            time = at;
        }
    };

    // Returns, by arc, the worlds in which it is live. With `keeps`, the masks are cached, so that
    // many seed sets on the same runs draw them only once.
    const Mask* live_masks(const Keys& keys, bool keeps) {
        const size_t arcs = arrivals_.offsets[arrivals_.nodes];
        if (!keeps) cache_.clear();
        for (const auto& [own, masks] : cache_)
            if (!std::memcmp(&own, &keys, sizeof keys)) return masks.data();
        const bool has_room =
            keeps && cache_.size() < kMaxCachedBatches && (cache_.size() + 2) * arcs < kMaxMasks;
        auto& masks = has_room ? cache_.emplace_back(keys, std::vector<Mask>()).second : latest_;
        masks.resize(arcs + 64);
        if (arrivals_.interval_start) {
            draws_.resize(arrivals_.nodes * kWorlds);
            stages_.lt_live_masks(arrivals_, keys, draws_.data(), masks.data());
        } else {
            stages_.ic_live_masks(arrivals_, keys, masks.data());
        }
        if (arrivals_.immunity) close_arcs_into_immune(keys, masks.data());
        monitor_(8 * arcs);
        return masks.data();
    }

    // Removes from each arc's mask the worlds in which its head is immune.
    void close_arcs_into_immune(const Keys& keys, Mask* live) const {
        std::vector<Mask> immune(arrivals_.nodes);
        for (uint32_t node = 0; node < arrivals_.nodes; ++node)
            for (size_t w = 0; arrivals_.immunity[node] && w < kWorlds; ++w)
                immune[node] |= Mask(World::of(keys, w).is_immune(arrivals_, node)) << w;
        for (size_t arc = 0; arc < arrivals_.offsets[arrivals_.nodes]; ++arc)
            live[arc] &= ~immune[arrivals_.heads[arc]];
    }

    void advance_ours(Tally& tally, bool contested) {
        size_t count = next_frontier(ours_);
        if (contested) count = filter_frontier(count, rival_.active, ~Mask(0));
        if (count) add(tally, kOurs, ours_.time, count);
        propagate(ours_, count);
    }

    void advance_rival(Tally& tally) {
        const int64_t time = rival_.time;
        const size_t count = next_frontier(rival_);
        propagate(rival_, count);
        if (!count) return;
        add(tally, kRivalAlone, time, count);
        add(tally, kSaved, time, filter_frontier(count, ours_.active, 0));
    }

    Frontier frontier() { return {frontier_nodes_.data(), frontier_worlds_.data()}; }

    size_t next_frontier(Cascade& cascade) {
        return stages_.activate(cascade.informed.data(), cascade.active.data(), arrivals_.nodes,
                                frontier());
    }

    void propagate(Cascade& cascade, size_t count) {
        stages_.propagate(arrivals_, live_, frontier(), count, cascade.informed.data());
        cascade.time = count ? cascade.time + arrivals_.same_delay : kFinished;
        monitor_(arrivals_.nodes + 16 * count);
    }

    // Restricts each node of the frontier to the worlds in `masks[node] ^ invert`, and returns the
    // number of nodes that still have any.
    size_t filter_frontier(size_t count, const std::vector<Mask>& masks, Mask invert) {
        size_t kept = 0;
        for (size_t i = 0; i < count; ++i) {
            const uint32_t node = frontier_nodes_[kept] = frontier_nodes_[i];
            frontier_worlds_[kept] = frontier_worlds_[i] & (masks[node] ^ invert);
            kept += frontier_worlds_[kept] != 0;
        }
        return kept;
    }

    void add(Tally& tally, Side side, int64_t time, size_t count) {
        double* sums = side == tally.goal ? sums_ : nullptr;
        const double arrived =
            stages_.tally(tally.payoff, frontier(), count, sums, tally.reached.data());
        std::copy_n(sums_, tally.worlds, tally.totals.data() + tally.done);
        tally.close_step(side, time, arrived);
    }

    const Arrivals arrivals_;
    const Stages stages_;
    WorkMonitor& monitor_;
    Cascade ours_, rival_;
    double sums_[kWorlds];
    const Mask* live_ = nullptr;
    std::vector<std::pair<Keys, std::vector<Mask>>> cache_;
    std::vector<Mask> latest_, frontier_worlds_;
    std::vector<uint32_t> frontier_nodes_, draws_;
};

}  // namespace bim
