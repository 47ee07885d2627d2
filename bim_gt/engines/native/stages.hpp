// One step of a search, as a pipeline of vector loops: visits → blocks of arcs → hits → draws. In
// names, "ic" is for independent arcs, as in the independent cascade, and "lt" for linear
// threshold, where each node has at most one live in-arc.
#pragma once

#include <cstddef>
#include <cstdint>

#include "draws.hpp"

namespace bim {

// A node in one of a batch's 64 worlds: node * 64 + world. It is also the number of its bit in
// the search's set of what has been seen.
using Visit = uint32_t;

constexpr size_t kWorlds = 64;
constexpr size_t kSlack = 16;  // every list has this much room past its end, for whole vectors

// A view of `Arrivals` in rules/arrivals.py, which documents the fields.
struct Arrivals {
    size_t nodes;
    const uint32_t *offsets, *heads;
    const uint8_t* top_byte_limit;
    const uint32_t *scale, *row, *row_start, *steps, *cumulative;
    const uint32_t* interval_start;       // null where arcs are independent
    const uint32_t *sender, *period_row;  // the first is null where nobody recovers
    bool backward;
    int32_t same_delay, longest_delay;
    const uint32_t *efficacy, *immunity;  // by node; null where the table has none
};

// The low and high halves of the key of each world in a batch.
struct Keys {
    uint32_t low[kWorlds], high[kWorlds];
};

// Computes a batch's keys, so that world w is run `first + w` of the stream.
static inline void fill_keys(Keys& keys, uint64_t stream, uint64_t first, size_t worlds) {
    for (size_t w = 0; w < worlds; ++w) {
        const uint64_t key = world_key(stream, first + w);
        keys.low[w] = uint32_t(key);
        keys.high[w] = uint32_t(key >> 32);
    }
}

// Counts of a search's work so far. `steps` is the most time steps that any one batch took.
struct Effort {
    size_t worlds = 0, visits = 0, blocks = 0, hits = 0, steps = 0;
};

// Blocks of up to 64 consecutive arcs. Block i begins at arc first[i] in world[i], and ends at
// end[i] at the latest. A bit for each arc lies in low[i] and high[i], counted from first[i]
// rounded down to a multiple of 4. `tied_low` and `tied_high` likewise mark the arcs whose top byte
// equals its limit.
struct Blocks {
    uint32_t *first, *end, *world, *low, *high, *tied_low, *tied_high, *scratch;
};

// The arcs that may be live, because their top byte is within its limit, and where they lead.
struct Hits {
    uint32_t *arc, *visit, *scratch;
};

// A bit for each world of a batch.
using Mask = uint64_t;

// The nodes that have just become active in a bit-parallel search, and in which worlds.
struct Frontier {
    uint32_t* node;
    Mask* worlds;
};

// The vector loops, as compiled for one instruction set.
struct Stages {
    // Starts a block for each visit; returns an upper bound on their number once they are split.
    size_t (*start_blocks)(const uint32_t* offsets, const Visit* visits, size_t count,
                           Blocks blocks);

    // Splits long blocks, updating `count`, and draws their arcs' top bytes; returns the number of
    // hits. Where all delays are equal, it then clears those that are not live.
    size_t (*ic_candidates)(const Arrivals& arrivals, const Keys& keys, Blocks blocks,
                            size_t& count);

    // Does the work of `ic_candidates` under linear threshold, where every hit is live.
    size_t (*lt_candidates)(const Arrivals& arrivals, const Keys& keys, Blocks blocks,
                            size_t& count);

    // Lists each visit's one live in-arc under linear threshold, with its draw, unless it comes
    // from a node that has been seen; returns how many. This reverse step needs no blocks.
    size_t (*lt_reverse_arcs)(const Arrivals& arrivals, const Keys& keys, const uint32_t* seen,
                              const Visit* visits, size_t count, Hits hits);

    // Lists the hits of the blocks; returns how many.
    size_t (*list_hits)(const uint32_t* heads, Blocks blocks, size_t count, Hits hits);

    // Keeps the hits whose head is not yet seen in their world; returns how many.
    size_t (*unseen)(const uint32_t* seen, Hits hits, size_t count);

    // Puts each hit's draw in `scratch`.
    void (*draw)(const Arrivals& arrivals, const Keys& keys, Hits hits, size_t count);

    // Turns each draw in `scratch` into its delay, or into 0 if that is over `within`.
    void (*delay)(const Arrivals& arrivals, uint32_t within, Hits hits, size_t count);

    // Copies the values whose flag is not 0, perhaps in place; returns how many.
    size_t (*select)(const uint32_t* values, const uint32_t* flags, size_t count, uint32_t* out);

    // The remaining loops serve the bit-parallel search. This one gives each arc a mask of the
    // worlds in which it is live.
    void (*ic_live_masks)(const Arrivals& arrivals, const Keys& keys, Mask* live);

    // Does the work of `ic_live_masks` under linear threshold. `draws` must have room for each node
    // in each world.
    void (*lt_live_masks)(const Arrivals& arrivals, const Keys& keys, uint32_t* draws, Mask* live);

    // Marks in `informed` where the frontier's live arcs lead.
    void (*propagate)(const Arrivals& arrivals, const Mask* live, Frontier frontier, size_t count,
                      Mask* informed);

    // Activates the newly informed nodes, and lists them as the frontier; returns how many.
    // The frontier's `node` needs `kSlack`.
    size_t (*activate)(const Mask* informed, Mask* active, size_t nodes, Frontier frontier);

    // Returns the frontier's payoff over all worlds. Given `totals`, it also adds each world's
    // payoff to those, and each node's number of worlds to `reached`.
    double (*tally)(const double* payoff, Frontier frontier, size_t count, double* totals,
                    uint32_t* reached);
};

extern const Stages portable, avx2, avx512;

}  // namespace bim
