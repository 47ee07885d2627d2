// The frontier search, which finds who is reached by the horizon, and when, in up to 64 worlds.
//
// It is Dial's shortest-path algorithm (a bucket for each time step) over delays that are drawn
// only for the arcs it meets. Worlds share one frontier so that its loops stay long even where each
// cascade is tiny. `seen_` holds a bit for each node and world, and is cleared from the list of
// what was reached, so a search costs nothing for the nodes that it does not touch.
// engines/frontier.py is the plain version.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <vector>

#include "core/work_monitor.hpp"
#include "world.hpp"

namespace bim {

inline uint32_t node_of(Visit visit) { return visit >> 6; }
inline uint32_t world_of(Visit visit) { return visit & 63; }

class Search {
public:
    // The range of the visits that were made at one time step.
    struct Level {
        int64_t time;
        size_t first, last;
    };

    Search(const Arrivals& arrivals, Stages stages, WorkMonitor& monitor)
        : arrivals_(arrivals), stages_(stages), monitor_(monitor) {}

    // Returns how many worlds the next batch should hold for its lists to stay in cache.
    size_t width() const { return width_; }

    // Forgets earlier calls. Batch sizes decide the order of floating-point sums, so they must not
    // depend on what this search was used for before.
    void reset_statistics() { width_ = 1, effort_ = {}; }

    const Effort& effort() const { return effort_; }

    // Begins a batch, in which world w is run `first + w` of the stream.
    void start(uint64_t stream, uint64_t first, size_t worlds) {
        if (seen_.empty()) allocate();
        if (count_ > seen_.size() / 16) std::fill(seen_.begin(), seen_.end(), 0);
        else
            for (const Visit visit : *this) seen_[visit >> 5] = 0;
        count_ = 0;
        levels_.clear();
        worlds_ = worlds;
        ended_ = 0;
        effort_.worlds += worlds;
        fill_keys(keys_, stream, first, worlds);
    }

    void seed(uint32_t node, size_t world) { buckets_[0].push_back(node << 6 | uint32_t(world)); }

    World world(size_t index) const { return World::of(keys_, index); }
    const Arrivals& arrivals() const { return arrivals_; }

    // Stops expanding this world. It is meant to be called from `run`'s `level` callback.
    void end_world(uint32_t world) { ended_ |= uint64_t(1) << world; }
    bool has_ended(size_t world) const { return ended_ >> world & 1; }

    // Searches from the seeds up to the horizon. It enters a node only where `admit(visit, time)`,
    // and calls `level(time, first, last)` with the visits of each time step that has any.
    template <class Admit, class OnLevel>
    void run(int64_t horizon, Admit admit, OnLevel level) {
        size_t waiting = buckets_[0].size(), first = 0, steps = 0;
        for (int64_t time = 0; waiting || first < count_;) {
            auto& bucket = buckets_[size_t(time) & (buckets_.size() - 1)];
            if (const size_t size = bucket.size()) {
                bucket.resize(size + kSlack);
                enter(bucket.data(), size, time, admit);
                bucket.clear();
                waiting -= size;
            }
            const size_t last = count_;
            if (first < last) {
                levels_.push_back({time, first, last});
                level(time, begin() + first, end());
            }
            const int64_t next = time + std::max(arrivals_.same_delay, 1);
            if (next > horizon) break;
            if (last - first > kGroups * 4) group_by_node(first, last);
            for (; first < last; first += std::min(kSlice, last - first)) {
                const size_t count = expand(first, std::min(kSlice, last - first));
                // Where all arcs take equally long, the first to arrive is the soonest.
                if (arrivals_.same_delay) enter(hits_.visit, count, next, admit);
                else waiting += schedule(count, time, horizon);
            }
            time = next;
            if (!due_.empty()) time = due_.top(), due_.pop();
            effort_.steps = std::max(effort_.steps, ++steps);
            monitor_(1);
        }
        monitor_(count_ + worlds_);
        effort_.visits += count_;
        width_ =
            std::clamp(kBatch * worlds_ / (count_ + 1), size_t(1), std::min(8 * width_, kWorlds));
    }

    // The search is a range over all its visits, in order of time.
    const Visit* begin() const { return reached_.data(); }
    const Visit* end() const { return reached_.data() + count_; }
    const std::vector<Level>& levels() const { return levels_; }
    bool has_seen(Visit visit) const { return seen_[visit >> 5] >> (visit & 31) & 1; }

private:
    // Larger values of these three make longer vector loops, but lists that leave the cache.
    static constexpr size_t kSlice = 512;      // visits expanded at once
    static constexpr size_t kBatch = 1 << 18;  // visits aimed at in one batch of worlds
    static constexpr size_t kGroups = 512;     // ranges of nodes by which a frontier is sorted
    // With up to this many buckets, stepping through the empty ones costs less than a heap.
    static constexpr size_t kShortRing = 64;

    void allocate() {
        seen_.resize(2 * arrivals_.nodes);
        size_t ring = 1;
        while (!arrivals_.same_delay && ring <= size_t(arrivals_.longest_delay)) ring *= 2;
        buckets_.resize(ring);
    }

    // Grows the list to hold `size` entries and a vector's slack, and returns its data.
    static uint32_t* room(std::vector<uint32_t>& list, size_t size) {
        if (list.size() < size + kSlack) list.resize(size + size / 2 + kSlack);
        return list.data();
    }

    Blocks blocks(size_t size) {
        auto list = [&](size_t i) { return room(block_lists_[i], size); };
        return {list(0), list(1), list(2), list(3), list(4), list(5), list(6), list(7)};
    }

    // Roughly sorts a large frontier, so that worlds which share a node read its arcs from cache.
    void group_by_node(size_t first, size_t last) {
        int shift = 6;
        while ((arrivals_.nodes << 6 >> shift) >= kGroups) ++shift;
        uint32_t next[kGroups + 1] = {};
        Visit *visits = reached_.data() + first, *copy = room(flags_, last - first);
        std::copy(visits, visits + (last - first), copy);
        for (size_t i = 0; i < last - first; ++i) ++next[(copy[i] >> shift) + 1];
        std::partial_sum(next, next + kGroups, next);
        for (size_t i = 0; i < last - first; ++i) visits[next[copy[i] >> shift]++] = copy[i];
    }

    // Fills `hits_` with arcs from these visits, and returns how many. Where all delays are equal
    // they are the live arcs; otherwise those to unseen nodes that may be live, with their draws.
    size_t expand(size_t first, size_t count) {
        const Visit* visits = begin() + first;
        const bool stops_at_immune = arrivals_.immunity && arrivals_.backward;
        if (ended_ || stops_at_immune) {
            uint32_t* going = room(flags_, count);
            for (size_t i = 0; i < count; ++i) going[i] = !has_ended(world_of(visits[i]));
            for (size_t i = 0; stops_at_immune && i < count; ++i) going[i] &= !is_immune(visits[i]);
            count = stages_.select(visits, going, count, going);
            visits = going;
        }
        if (arrivals_.interval_start && arrivals_.backward) {
            make_room_for_hits(count);
            return stages_.lt_reverse_arcs(arrivals_, keys_, seen_.data(), visits, count, hits_);
        }
        const size_t most = stages_.start_blocks(arrivals_.offsets, visits, count, blocks(count));
        monitor_(8 * most);
        const Blocks arc_blocks = blocks(most);
        const auto candidates =
            arrivals_.interval_start ? stages_.lt_candidates : stages_.ic_candidates;
        const size_t hits = candidates(arrivals_, keys_, arc_blocks, count);
        effort_.hits += hits;
        effort_.blocks += count;
        make_room_for_hits(hits);
        count = stages_.list_hits(arrivals_.heads, arc_blocks, count, hits_);
        if (arrivals_.same_delay) return count;
        count = stages_.unseen(seen_.data(), hits_, count);
        stages_.draw(arrivals_, keys_, hits_, count);
        return count;
    }

    void make_room_for_hits(size_t hits) {
        hits_ = {room(hit_lists_[0], hits), room(hit_lists_[1], hits), room(hit_lists_[2], hits)};
    }

    bool is_immune(Visit visit) const {
        return world(world_of(visit)).is_immune(arrivals_, node_of(visit));
    }

    // Appends to reached_ those of the visits that are admitted and new. No arc enters an immune
    // node, but it can be a seed.
    template <class Admit>
    void enter(Visit* visits, size_t count, int64_t time, Admit admit) {
        if (arrivals_.immunity && !arrivals_.backward && time > 0) {
            auto is_barred = [&](Visit visit) { return is_immune(visit); };
            count = size_t(std::remove_if(visits, visits + count, is_barred) - visits);
        }
        uint32_t *fresh = room(flags_, count), *seen = seen_.data();
        for (size_t i = 0; i < count; ++i) {
            const Visit visit = visits[i];
            const uint32_t bit = uint32_t(admit(visit, time)) << (visit & 31),
                           before = seen[visit >> 5];
            seen[visit >> 5] = before | bit;
            fresh[i] = bit & ~before;
        }
        count_ += stages_.select(visits, fresh, count, room(reached_, count_ + count) + count_);
    }

    // Puts each hit that arrives by the horizon in the bucket of its time; returns how many.
    size_t schedule(size_t count, int64_t time, int64_t horizon) {
        stages_.delay(arrivals_, uint32_t(horizon - time), hits_, count);
        uint32_t* delay = hits_.scratch;
        for (size_t i = 0; arrivals_.sender && i < count; ++i) {
            const World own = world(world_of(hits_.visit[i]));
            if (delay[i] && delay[i] > own.period(arrivals_, arrivals_.sender[hits_.arc[i]]))
                delay[i] = 0;
        }
        stages_.select(hits_.visit, delay, count, hits_.visit);
        count = stages_.select(delay, delay, count, delay);
        const size_t ring = buckets_.size();
        for (size_t i = 0; i < count; ++i) {
            auto& bucket = buckets_[(size_t(time) + delay[i]) & (ring - 1)];
            if (ring > kShortRing && bucket.empty()) due_.push(time + delay[i]);
            bucket.push_back(hits_.visit[i]);
        }
        return count;
    }

    const Arrivals arrivals_;
    const Stages stages_;
    WorkMonitor& monitor_;
    uint64_t ended_ = 0;
    Effort effort_;
    Keys keys_{};
    Hits hits_{};
    size_t width_ = 1, worlds_ = 0, count_ = 0;
    std::vector<uint32_t> seen_, flags_, block_lists_[8], hit_lists_[3];
    std::vector<Visit> reached_;
    std::vector<std::vector<Visit>> buckets_;  // a ring, so a far deadline costs no memory
    std::priority_queue<int64_t, std::vector<int64_t>, std::greater<>> due_;  // a long ring's times
    std::vector<Level> levels_;
};

}  // namespace bim
