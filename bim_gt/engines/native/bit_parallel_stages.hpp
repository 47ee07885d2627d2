// The vector loops of bit_parallel.hpp, which `Stages` in stages.hpp documents. stages.cpp compiles
// them once for each instruction set.
#pragma once

#include "lanes.hpp"
#include "stages.hpp"

namespace bim {
namespace {

inline uint32_t lowest(uint64_t bits) { return uint32_t(__builtin_ctzll(bits)); }

// Compares `kLanes` masks, and returns a bit for each that differs.
inline uint32_t differing(const Mask* x, const Mask* y) {
    constexpr uint32_t kHalf = kLanes / 2;
    return nonzero_pairs(load(x) ^ load(y)) |
           nonzero_pairs(load(x + kHalf) ^ load(y + kHalf)) << kHalf;
}

constexpr uint32_t kChunk = 64;  // arcs drawn at once; top_byte_limit is padded by this much

// The masks of a chunk of arcs, in slices: byte `of[g][arc]` has the bits of worlds 8 g to 8 g + 7.
struct Slices {
    uint8_t of[8][kChunk];

    void join(Mask* masks) const {
        auto* bytes = reinterpret_cast<uint8_t*>(masks);
        for (size_t arc = 0; arc < kChunk; ++arc)
            for (size_t g = 0; g < 8; ++g) bytes[8 * arc + g] = of[g][arc];
    }
};

// Where an arc's top byte ties with its limit, lets the lower bits of the draw decide.
inline void settle_ties(const Arrivals& arrivals, const Keys& keys, uint32_t first,
                        const Mask* ties, Mask* live) {
    constexpr Mask kNone[kLanes] = {};
    const uint32_t left = arrivals.offsets[arrivals.nodes] - first;
    uint64_t some = 0;
    for (uint32_t i = 0; i < kChunk; i += kLanes) some |= uint64_t(differing(ties + i, kNone)) << i;
    if (left < kChunk) some &= (uint64_t(1) << left) - 1;
    for (; some; some &= some - 1) {
        const uint32_t arc = first + lowest(some), top = arrivals.top_byte_limit[arc];
        for (Mask tied = ties[lowest(some)]; tied; tied &= tied - 1) {
            const uint32_t w = lowest(tied);
            const uint32_t draw = whole_draw(keys.low[w], keys.high[w], arc, top);
            live[arc] ^= Mask(draw >= arrivals.scale[arc]) << w;
        }
    }
}

// One vector of hashes has a top byte for each of `4 * kLanes` arcs in one world.
void ic_live_masks(const Arrivals& arrivals, const Keys& keys, Mask* live) {
    Words inputs[kWorlds];
    uint32_t strides[kWorlds];
    for (size_t w = 0; w < kWorlds; ++w) {
        inputs[w] = hash_input(keys.low[w], keys.high[w], kIota);
        strides[w] = hash_input(0u, keys.high[w], kLanes);
    }
    const uint32_t arcs = arrivals.offsets[arrivals.nodes];
    for (uint32_t first = 0; first < arcs; first += kChunk) {
        Slices within, tied;
        for (uint32_t at = 0; at < kChunk; at += sizeof(Bytes)) {
            // The hash is a long chain of dependent steps. Split over two loops, many overlap.
            Words half_hashed[kWorlds];
#pragma GCC unroll 4
            for (size_t w = 0; w < kWorlds; ++w) {
                half_hashed[w] = hash_first_half(inputs[w], keys.high[w]);
                inputs[w] += strides[w];
            }
            const auto limits = Bytes(load(arrivals.top_byte_limit + first + at));
            for (size_t g = 0; g < 8; ++g) {
                Bytes at_most{}, equal{};
                for (size_t w = 0; w < 8; ++w) {
                    const auto top = Bytes(hash_second_half(half_hashed[8 * g + w]));
                    at_most = shift_in(at_most, Bytes(top <= limits));
                    equal = shift_in(equal, Bytes(top == limits));
                }
                std::memcpy(within.of[g] + at, &at_most, sizeof(Bytes));
                std::memcpy(tied.of[g] + at, &equal, sizeof(Bytes));
            }
        }
        Mask ties[kChunk];
        within.join(live + first);
        tied.join(ties);
        settle_ties(arrivals, keys, first, ties, live);
    }
}

void lt_live_masks(const Arrivals& arrivals, const Keys& keys, uint32_t* draws, Mask* live) {
    for (uint32_t node = 0; node < arrivals.nodes; ++node)
        for (uint32_t w = 0; w < kWorlds; w += kLanes)
            store(draws + node * kWorlds + w,
                  node_draw(load(keys.low + w), load(keys.high + w), node));
    const uint32_t arcs = arrivals.offsets[arrivals.nodes];
    for (uint32_t arc = 0; arc < arcs; ++arc) {
        const uint32_t* values = draws + arrivals.heads[arc] * kWorlds;
        const uint32_t interval_start = arrivals.interval_start[arc], scale = arrivals.scale[arc];
        Mask worlds = 0;
        for (uint32_t w = 0; w < kWorlds; w += kLanes)
            worlds |= Mask(nonzero(Words(load(values + w) - interval_start < scale))) << w;
        live[arc] = worlds;
    }
}

// Neither unrolling nor prefetching makes this faster.
void propagate(const Arrivals& arrivals, const Mask* live, Frontier frontier, size_t count,
               Mask* informed) {
    const uint32_t *offsets = arrivals.offsets, *heads = arrivals.heads;
    for (size_t i = 0; i < count; ++i) {
        const Mask worlds = frontier.worlds[i];
        const size_t first = offsets[frontier.node[i]], end = offsets[frontier.node[i] + 1];
        for (size_t arc = first; arc < end; ++arc) informed[heads[arc]] |= worlds & live[arc];
    }
}

size_t activate(const Mask* informed, Mask* active, size_t nodes, Frontier frontier) {
    size_t count = 0;
    for (uint32_t first = 0; first < nodes; first += kLanes) {
        const uint32_t changed = differing(informed + first, active + first);
        append(frontier.node + count, kIota + first, changed);
        count += ones(changed);
    }
    for (size_t i = 0; i < count; ++i) {
        const uint32_t node = frontier.node[i];
        frontier.worlds[i] = informed[node] ^ active[node];
        active[node] = informed[node];
    }
    return count;
}

// Adds `value` to each world's total, once for each of up to 255 masks that has the world.
inline void add_to_worlds(const Mask* masks, size_t count, double value, double* totals) {
    using Masks = Mask __attribute__((vector_size(sizeof(Words))));
    constexpr size_t kMasks = kLanes / 2;
    static constexpr Mask kShifts[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    Masks counters[8 / kMasks] = {};  // byte g of counter b is for world 8 g + b
    for (size_t i = 0; i < count; ++i)
        for (size_t b = 0; b < 8; b += kMasks)
            counters[b / kMasks] += masks[i] >> Masks(load(kShifts + b)) & 0x0101010101010101;
    for (size_t w = 0; w < kWorlds; ++w)
        totals[w] += value * uint8_t(counters[w % 8 / kMasks][w % kMasks] >> w / 8 * 8);
}

// A table of each byte's eight bits as the numbers 0 and 1, for adding payoffs without branches.
struct BitsAsDoubles {
    alignas(64) double of[256][8] = {};
    constexpr BitsAsDoubles() {
        for (int byte = 0; byte < 256; ++byte)
            for (int bit = 0; bit < 8; ++bit) of[byte][bit] = byte >> bit & 1;
    }
};
constexpr BitsAsDoubles kBitsAsDoubles;

double tally(const double* payoff, Frontier frontier, size_t count, double* totals,
             uint32_t* reached) {
    double arrived = 0;
    bool all_equal = true;
    for (size_t i = 0; i < count; ++i) {
        const uint32_t node = frontier.node[i];
        const int times = __builtin_popcountll(frontier.worlds[i]);
        arrived += payoff[node] * times;
        all_equal &= payoff[node] == payoff[frontier.node[0]];
        if (totals) reached[node] += uint32_t(times);
    }
    if (!totals) return arrived;
    if (all_equal) {
        for (size_t i = 0; i < count; i += UINT8_MAX)
            add_to_worlds(frontier.worlds + i, count - i < UINT8_MAX ? count - i : UINT8_MAX,
                          payoff[frontier.node[0]], totals);
        return arrived;
    }
    using Reals = double __attribute__((vector_size(4 * kLanes)));
    constexpr size_t kReals = kLanes / 2;
    Reals sums[kWorlds / kReals];
    std::memcpy(sums, totals, sizeof sums);
    for (size_t i = 0; i < count; ++i) {
        const Mask worlds = frontier.worlds[i];
        const double value = payoff[frontier.node[i]];
#pragma GCC unroll 32
        for (size_t w = 0; w < kWorlds; w += kReals) {
            Reals bits;
            std::memcpy(&bits, kBitsAsDoubles.of[worlds >> w / 8 * 8 & 255] + w % 8, sizeof bits);
            sums[w / kReals] += bits * value;
        }
    }
    std::memcpy(totals, sums, sizeof sums);
    return arrived;
}

}  // namespace
}  // namespace bim
