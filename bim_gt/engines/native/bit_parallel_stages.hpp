// The vector loops of bit_parallel.hpp, which `Stages` in stages.hpp documents. stages.cpp compiles
// them once for each instruction set.
#pragma once

#include "lanes.hpp"
#include "stages.hpp"

namespace bim {
namespace {

inline uint32_t lowest(uint64_t bits) { return uint32_t(__builtin_ctzll(bits)); }

// Compares 32 masks, and returns a word with bit 2 i set where x[i] differs from y[i].
inline uint64_t differing(const Mask* x, const Mask* y) {
    uint64_t bits = 0;
    for (uint32_t i = 0; i < 32; i += kLanes / 2)
        bits |= uint64_t(nonzero(load(x + i) ^ load(y + i))) << 2 * i;
    return (bits | bits >> 1) & 0x5555555555555555ull;
}

// Swaps the bits of y that `where` marks with those of x that lie `shift` places higher.
inline void exchange(Mask& x, Mask& y, int shift, Mask where) {
    const Mask changed = (x >> shift ^ y) & where;
    y ^= changed;
    x ^= changed << shift;
}

void ic_live_masks(const Arrivals& arrivals, const Keys& keys, Mask* live) {
    // One vector of hashes serves four arcs in 16 worlds, with a nibble for each world. World 4 i +
    // q is put at position i of quarter q, so that transposing the four quarters' nibbles leaves
    // each arc's worlds in order.
    Keys shuffled;
    for (uint32_t w = 0; w < kWorlds; ++w) {
        shuffled.low[w % 4 * 16 + w / 4] = keys.low[w];
        shuffled.high[w % 4 * 16 + w / 4] = keys.high[w];
    }
    const uint32_t arcs = arrivals.offsets[arrivals.nodes];
    constexpr uint32_t kChunk = 64;  // arcs; top_byte_limit is padded by this much
    constexpr Mask kNone[32] = {};
    for (uint32_t first = 0; first < arcs; first += kChunk) {
        // The hash is a long chain of dependent steps. Split over two loops, many hashes overlap.
        uint32_t half_hashed[kChunk / 4][kWorlds];
        for (uint32_t w = 0; w < kWorlds; w += kLanes) {
            const Words high = load(shuffled.high + w);
            Words x = hash_input(load(shuffled.low + w), high, first / 4);
            for (uint32_t word = 0; word < kChunk / 4; ++word, x += high | 1)
                store(half_hashed[word] + w, hash_first_half(x, high));
        }
        Mask below[4][kChunk / 4], ties[kChunk];
        for (uint32_t word = 0; word < kChunk / 4; ++word) {
            const uint8_t* g = arrivals.top_byte_limit + first + 4 * word;
            const Words top_byte_limit =
                Words{} + (g[0] | g[1] << 8 | g[2] << 16 | uint32_t(g[3]) << 24);
            for (uint32_t q = 0; q < 4; ++q) {
                Mask less = 0, equal = 0;
                for (uint32_t i = 0; i < 16; i += kLanes) {
                    const Words top = hash_second_half(load(half_hashed[word] + 16 * q + i));
                    less |= bytes_below(top, top_byte_limit) << 4 * i;
                    equal |= bytes_equal(top, top_byte_limit) << 4 * i;
                }
                below[q][word] = less;
                ties[4 * word + q] = equal;
            }
        }
        for (size_t word = 0; word < kChunk / 4; ++word) {
            Mask a = below[0][word], b = below[1][word], c = below[2][word], d = below[3][word];
            exchange(a, b, 1, 0x5555555555555555ull);
            exchange(c, d, 1, 0x5555555555555555ull);
            exchange(a, c, 2, 0x3333333333333333ull);
            exchange(b, d, 2, 0x3333333333333333ull);
            Mask* out = live + first + 4 * word;
            out[0] = a, out[1] = b, out[2] = c, out[3] = d;
        }
        // Where the top byte equals its limit, the lower bits of the draw decide.
        const uint64_t some = differing(ties, kNone) | differing(ties + 32, kNone) << 1;
        for (uint64_t left = some; left; left &= left - 1) {
            const uint32_t at = lowest(left) / 2 + lowest(left) % 2 * 32;
            for (Mask tied = ties[at]; tied; tied &= tied - 1) {
                const uint32_t arc = first + at / 4 * 4 + lowest(tied) % 4;
                const uint32_t w = lowest(tied) / 4 * 4 + at % 4;
                if (arc >= arcs) continue;
                const uint32_t draw = whole_draw(keys.low[w], keys.high[w], arc,
                                                 uint32_t(arrivals.top_byte_limit[arc]));
                live[arc] |= Mask(draw < arrivals.scale[arc]) << w;
            }
        }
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
    for (size_t first = 0; first < nodes; first += 32)
        for (uint64_t left = differing(informed + first, active + first); left; left &= left - 1)
            frontier.node[count++] = uint32_t(first) + lowest(left) / 2;
    for (size_t i = 0; i < count; ++i) {
        const uint32_t node = frontier.node[i];
        frontier.worlds[i] = informed[node] ^ active[node];
        active[node] = informed[node];
    }
    return count;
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
    if (!totals) {
        for (size_t i = 0; i < count; ++i)
            arrived += payoff[frontier.node[i]] * __builtin_popcountll(frontier.worlds[i]);
        return arrived;
    }
    using Reals = double __attribute__((vector_size(4 * kLanes)));
    constexpr size_t kReals = kLanes / 2;
    Reals sums[kWorlds / kReals];
    std::memcpy(sums, totals, sizeof sums);
    for (size_t i = 0; i < count; ++i) {
        const Mask worlds = frontier.worlds[i];
        const double value = payoff[frontier.node[i]];
        const int times = __builtin_popcountll(worlds);
        arrived += value * times;
        reached[frontier.node[i]] += uint32_t(times);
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
