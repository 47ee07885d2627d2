// The vector loops of the frontier search, which `Stages` in stages.hpp documents. This file is
// compiled once for each instruction set.
//
// Whether an arc is live, or a node is new, cannot be predicted, so nothing branches on either.
// Lanes are compressed into the next list instead, and what is left of a long block or of a word of
// bits goes to the back of the queue that the loop is reading. Slow work (hashes, gathers) is kept
// out of the loops that compress: where a store's address waits on such work, every later load
// waits too on hosts that turn off speculative store bypass, at three times the cost.
//
// Nothing from the standard library is instantiated here, as the linker could then pick an AVX-512
// copy of it for portable code.
#include "stages.hpp"

#include "bit_parallel_stages.hpp"
#include "lanes.hpp"

namespace bim {
namespace {

inline Words ones(Words x) {
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    return ((x + (x >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24;
}

// Returns a mask of the lowest `count` bits in each lane, or of all 32 if `count` is larger.
inline Words bits_below(Words count) {
    return (((Words{} + 1) << (count & 31)) - 1) | Words(count > 31);
}

// Returns all ones in the first `left` lanes. Masking with it makes lanes past the end of a list
// index entry 0, which is safe to read.
inline Words valid(size_t left) { return Words(kIota < lanes_in(left)); }

size_t start_blocks(const uint32_t* offsets, const Visit* visits, size_t count, Blocks blocks) {
    Words extra{};
    for (size_t i = 0; i < count; i += kLanes) {
        const Words visit = load(visits + i) & valid(count - i);
        const Words first = gather(offsets, visit >> 6), end = gather(offsets + 1, visit >> 6);
        store(blocks.first + i, first);
        store(blocks.end + i, end);
        store(blocks.world + i, visit & 63);
        extra += (end - (first & ~3u)) >> 6 & valid(count - i);
    }
    for (uint32_t lane = 0; lane < kLanes; ++lane) count += extra[lane];
    return count;
}

// Cuts blocks to 64 arcs, putting the rest of each at the back; returns how many there are then.
size_t split(Blocks blocks, size_t count) {
    for (size_t i = 0; i < count;) {
        const Words next = (load(blocks.first + i) & ~3u) + 64, end = load(blocks.end + i);
        const Words world = load(blocks.world + i);
        const uint32_t longer = nonzero(Words(next < end)) & bits_for(count - i);
        i += lanes_in(count - i);
        append(blocks.first + count, next, longer);
        append(blocks.end + count, end, longer);
        append(blocks.world + count, world, longer);
        count += ones(longer);
    }
    return count;
}

// Clears the bits of arcs that are not the block's own; returns how many bits are left.
size_t trim(Blocks blocks, size_t count) {
    Words found{};
    for (size_t i = 0; i < count; i += kLanes) {
        const Words first = load(blocks.first + i);
        const Words width = (load(blocks.end + i) - (first & ~3u)) & valid(count - i);
        const Words low = load(blocks.low + i) & bits_below(width) & ~bits_below(first & 3);
        const Words high = load(blocks.high + i) & bits_below((width - 32) & Words(width > 32));
        store(blocks.low + i, low);
        store(blocks.high + i, high);
        found += ones(low) + ones(high);
    }
    size_t hits = 0;
    for (uint32_t lane = 0; lane < kLanes; ++lane) hits += found[lane];
    return hits;
}

// Clears the hits whose top byte ties with its limit, and whose whole draw shows that they are not
// live. Only one arc in 256 ties, so this spares nearly all hits their second hash.
void drop_dead_ties(const Arrivals& arrivals, const Keys& keys, Blocks blocks, size_t count) {
    size_t listed = 0;
    for (uint32_t i = 0; i < count; i += kLanes) {
        const Words low = load(blocks.tied_low + i) & load(blocks.low + i);
        const Words high = load(blocks.tied_high + i) & load(blocks.high + i);
        const uint32_t some = nonzero(low | high) & bits_for(count - i);
        store(blocks.tied_low + i, low);
        store(blocks.tied_high + i, high);
        append(blocks.scratch + listed, kIota + i, some);
        listed += ones(some);
    }
    auto ties_of = [&](uint32_t i) {
        return uint64_t(blocks.tied_high[i]) << 32 | blocks.tied_low[i];
    };
    for (size_t at = 0; at < listed; ++at) {
        const uint32_t i = blocks.scratch[at];
        __builtin_prefetch(arrivals.scale + (blocks.first[i] & ~3u) + lowest(ties_of(i)));
    }
    for (size_t at = 0; at < listed; ++at) {
        const uint32_t i = blocks.scratch[at], world = blocks.world[i];
        uint64_t dead = 0;
        for (uint64_t tied = ties_of(i); tied; tied &= tied - 1) {
            const uint32_t arc = (blocks.first[i] & ~3u) + lowest(tied);
            const uint32_t top = arrivals.top_byte_limit[arc];
            const uint32_t draw = whole_draw(keys.low[world], keys.high[world], arc, top);
            dead |= uint64_t(draw >= arrivals.scale[arc]) << lowest(tied);
        }
        blocks.low[i] ^= uint32_t(dead);
        blocks.high[i] ^= uint32_t(dead >> 32);
    }
}

// Draws the top bytes of the blocks' arcs, and compares them with their limits. On entry, `low` has
// the first input to each block's hashes, and `high` the high half of its key.
// Hashing only the vectors that a short block reaches saves no more than sorting them out costs.
void compare_top_bytes(const uint8_t* top_byte_limit, Blocks blocks, size_t count) {
    constexpr size_t kVectors = 64 / sizeof(Bytes);  // in a block
    constexpr size_t kAtOnce = 32;  // blocks; the first loop's prefetches land before the second
    for (size_t from = 0; from < count; from += kAtOnce) {
        const size_t to = count < from + kAtOnce ? count : from + kAtOnce;
        // The hash is a long chain of dependent steps. Split over two loops, many overlap.
        Words half_hashed[kAtOnce][kVectors];
        for (size_t i = from; i < to; ++i) {
            __builtin_prefetch(top_byte_limit + blocks.first[i]);
            __builtin_prefetch(top_byte_limit + blocks.first[i] + 60);
            const Words high = Words{} + blocks.high[i];
            Words inputs = hash_input(Words{} + blocks.low[i], high, kIota);
            for (size_t v = 0; v < kVectors; ++v, inputs += kLanes * (high | 1))
                half_hashed[i - from][v] = hash_first_half(inputs, high);
        }
        for (size_t i = from; i < to; ++i) {
            uint64_t within = 0, tied = 0;
            for (size_t v = 0; v < kVectors; ++v) {
                const size_t at = v * sizeof(Bytes);
                const auto top = Bytes(hash_second_half(half_hashed[i - from][v]));
                const auto limits = Bytes(load(top_byte_limit + (blocks.first[i] & ~3u) + at));
                within |= bytes_at_most(top, limits) << at;
                tied |= bytes_equal(top, limits) << at;
            }
            blocks.low[i] = uint32_t(within);
            blocks.high[i] = uint32_t(within >> 32);
            blocks.tied_low[i] = uint32_t(tied);
            blocks.tied_high[i] = uint32_t(tied >> 32);
        }
    }
}

// Geometric skipping over arcs of small probability would be faster on hubs, but a draw would then
// depend on more than its own arc.
size_t ic_candidates(const Arrivals& arrivals, const Keys& keys, Blocks blocks, size_t& total) {
    const size_t count = total = split(blocks, total);
    for (size_t i = 0; i < count; i += kLanes) {
        const Words world = load(blocks.world + i) & 63, high = by_world(keys.high, world);
        store(blocks.low + i,
              hash_input(by_world(keys.low, world), high, load(blocks.first + i) >> 2));
        store(blocks.high + i, high);
    }
    compare_top_bytes(arrivals.top_byte_limit, blocks, count);
    const size_t hits = trim(blocks, count);
    if (arrivals.same_delay) drop_dead_ties(arrivals, keys, blocks, count);
    return hits;
}

size_t lt_candidates(const Arrivals& arrivals, const Keys& keys, Blocks blocks, size_t& total) {
    const size_t count = total = split(blocks, total);
    const uint32_t arcs = arrivals.offsets[arrivals.nodes];
    const uint32_t *heads = arrivals.heads, *interval_start = arrivals.interval_start,
                   *scale = arrivals.scale;
    for (size_t i = 0; i < count; ++i) {
        const uint32_t base = blocks.first[i] & ~3u;
        const uint32_t end = blocks.end[i] < base + 64 ? blocks.end[i] : base + 64;
        const uint32_t low = keys.low[blocks.world[i]], high = keys.high[blocks.world[i]];
        uint64_t bits = 0;
        uint32_t arc = base;
        for (; arc < end && arc + kLanes <= arcs; arc += kLanes) {
            const Words value =
                node_draw(low, high, load(heads + arc)) - load(interval_start + arc);
            bits |= uint64_t(nonzero(Words(value < load(scale + arc)))) << (arc - base);
        }
        for (; arc < end; ++arc)  // a whole vector would pass the end of the arrays
            bits |= uint64_t(node_draw(low, high, heads[arc]) - interval_start[arc] < scale[arc])
                    << (arc - base);
        blocks.low[i] = uint32_t(bits);
        blocks.high[i] = uint32_t(bits >> 32);
    }
    return trim(blocks, count);
}

size_t lt_reverse_arcs(const Arrivals& arrivals, const Keys& keys, const uint32_t* seen,
                       const Visit* visits, size_t count, Hits hits) {
    const uint32_t *interval_start = arrivals.interval_start, *scale = arrivals.scale;
    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {
        const uint32_t node = visits[i] >> 6, world = visits[i] & 63;
        const uint32_t first = arrivals.offsets[node], degree = arrivals.offsets[node + 1] - first;
        if (!degree) continue;
        const uint32_t value = node_draw(keys.low[world], keys.high[world], node);
        uint32_t arc = first + uint32_t(uint64_t(value) * degree >> 31);  // exact for equal weights
        if (value - interval_start[arc] >= scale[arc]) {
            arc = first;
            for (uint32_t left = degree, half; (half = left / 2); left -= half)
                arc += interval_start[arc + half] <= value ? half : 0;
        }
        const Visit visit = arrivals.heads[arc] << 6 | world;
        hits.arc[kept] = arc, hits.visit[kept] = visit,
        hits.scratch[kept] = value - interval_start[arc];
        kept += (value - interval_start[arc] < scale[arc]) & ~seen[visit >> 5] >> (visit & 31) & 1;
    }
    return kept;
}

size_t list_hits(const uint32_t* heads, Blocks blocks, size_t count, Hits hits) {
    // A queue of words of bits. Each entry's lowest bit is one hit, and its other bits rejoin it.
    size_t size = 0;
    auto enqueue = [&](Words bits, Words base, Words world, uint32_t lanes) {
        lanes &= nonzero(bits);
        append(hits.scratch + size, bits, lanes);
        append(hits.arc + size, base, lanes);
        append(hits.visit + size, world, lanes);
        size += ones(lanes);
    };
    // Low halves go first, so that the order of the hits does not depend on the vectors' width.
    for (uint32_t offset = 0; offset < 64; offset += 32)
        for (size_t i = 0; i < count; i += kLanes)
            enqueue(load((offset ? blocks.high : blocks.low) + i),
                    (load(blocks.first + i) & ~3u) + offset, load(blocks.world + i),
                    bits_for(count - i));
    for (size_t i = 0; i < size;) {
        const size_t left = size - i;
        const Words bits = load(hits.scratch + i);
        enqueue(bits & (bits - 1), load(hits.arc + i), load(hits.visit + i), bits_for(left));
        i += lanes_in(left);
    }

    for (size_t i = 0; i < size; i += kLanes) {
        const Words arc = (load(hits.arc + i) + lowest(load(hits.scratch + i))) & valid(size - i);
        store(hits.arc + i, arc);
        store(hits.visit + i, gather(heads, arc) << 6 | (load(hits.visit + i) & 63));
    }
    return size;
}

size_t unseen(const uint32_t* seen, Hits hits, size_t size) {
    for (size_t i = 0; i < size; i += kLanes) {
        const Words visit = load(hits.visit + i) & valid(size - i);
        store(hits.scratch + i, ~gather(seen, visit >> 5) >> (visit & 31) & 1);
    }
    size_t kept = 0;
    for (size_t i = 0; i < size; i += kLanes) {
        const uint32_t fresh = nonzero(load(hits.scratch + i)) & bits_for(size - i);
        const Words arc = load(hits.arc + i), visit = load(hits.visit + i);
        append(hits.arc + kept, arc, fresh);
        append(hits.visit + kept, visit, fresh);
        kept += ones(fresh);
    }
    return kept;
}

void draw(const Arrivals& arrivals, const Keys& keys, Hits hits, size_t count) {
    const uint32_t* interval_start = arrivals.interval_start;
    for (size_t i = 0; i < count; i += kLanes) {
        const Words visit = load(hits.visit + i), arc = load(hits.arc + i) & valid(count - i);
        const Words low = by_world(keys.low, visit & 63), high = by_world(keys.high, visit & 63);
        const Words value = interval_start
                                ? node_draw(low, high, visit >> 6) - gather(interval_start, arc)
                                : arc_draw(low, high, arc);
        store(hits.scratch + i, value);
    }
}

// Each lane does a binary search of its row, for the first step whose mass is above the draw.
void delay(const Arrivals& arrivals, uint32_t within, Hits hits, size_t count) {
    for (size_t i = 0; i < count; i += kLanes) {
        const Words arc = load(hits.arc + i) & valid(count - i), value = load(hits.scratch + i);
        const Words row = gather(arrivals.row, arc), scale = gather(arrivals.scale, arc);
        Words at = gather(arrivals.row_start, row), left = gather(arrivals.row_start + 1, row) - at;
        for (Words half; nonzero(half = left >> 1); left -= half) {
            const Words last = at + half + Words(half != 0);  // true is -1
            at += half & Words(value >= fraction(scale, gather(arrivals.cumulative, last)));
        }
        const Words steps = gather(arrivals.steps, at);
        store(hits.scratch + i, steps & Words(steps <= within));
    }
}

size_t select(const uint32_t* values, const uint32_t* flags, size_t count, uint32_t* out) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i += kLanes) {
        const uint32_t chosen = nonzero(load(flags + i)) & bits_for(count - i);
        append(out + kept, load(values + i), chosen);
        kept += ones(chosen);
    }
    return kept;
}

}  // namespace

const Stages BIM_STAGES{start_blocks,  ic_candidates, lt_candidates, lt_reverse_arcs, list_hits,
                        unseen,        draw,          delay,         select,          ic_live_masks,
                        lt_live_masks, propagate,     activate,      tally};

}  // namespace bim
