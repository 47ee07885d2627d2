// Scalar access to one world (live-edge sample). Its draws equal those of the vector loops.
#pragma once

#include <algorithm>
#include <cstdint>

#include "stages.hpp"

namespace bim {

constexpr int32_t kNever = INT32_MAX;

struct World {
    uint32_t low, high;

    static World of(uint64_t stream, uint64_t run) {
        const uint64_t key = world_key(stream, run);
        return {uint32_t(key), uint32_t(key >> 32)};
    }

    static World of(const Keys& keys, size_t world) { return {keys.low[world], keys.high[world]}; }

    // Returns whether the node would accept as a seed. A null `accept` means that all do.
    bool accepts(const uint32_t* accept, uint32_t node) const {
        return !accept || node_draw(low, high, node + kAcceptanceOffset) < accept[node];
    }

    // Returns whether blocking would protect the node.
    bool protects(const Arrivals& arrivals, uint32_t node) const {
        return !arrivals.efficacy ||
               node_draw(low, high, node + kProtectionOffset) < arrivals.efficacy[node];
    }

    // Returns whether the node is blocked and protected, so that the arcs into it are dead.
    bool is_immune(const Arrivals& arrivals, uint32_t node) const {
        return arrivals.immunity && arrivals.immunity[node] &&
               node_draw(low, high, node + kProtectionOffset) < arrivals.immunity[node];
    }

    // Returns the node's infectious period: the number of steps for which it informs others.
    uint32_t period(const Arrivals& arrivals, uint32_t node) const {
        const uint32_t value = node_draw(low, high, node + kRecoveryOffset);
        return inverse_cdf(arrivals, arrivals.period_row[node], 1u << 31, value);
    }

    // Calls `each(head, delay)` for the node's live arcs that take at most `within` steps.
    template <class Each>
    void live_arcs(const Arrivals& arrivals, uint32_t node, int64_t within, Each each) const {
        auto consider = [&](uint32_t arc, uint32_t value) {
            if (value >= arrivals.scale[arc]) return;
            const uint32_t delay = arrivals.same_delay ? uint32_t(arrivals.same_delay)
                                                       : inverse_cdf(arrivals, arrivals.row[arc],
                                                                     arrivals.scale[arc], value);
            if (delay > within) return;
            if (arrivals.sender && delay > period(arrivals, arrivals.sender[arc])) return;
            if (is_immune(arrivals, arrivals.backward ? node : arrivals.heads[arc])) return;
            each(arrivals.heads[arc], delay);
        };
        const uint32_t first = arrivals.offsets[node], end = arrivals.offsets[node + 1];
        if (arrivals.interval_start) {
            for (uint32_t arc = first; arc < end; ++arc) {
                const uint32_t receiver = arrivals.backward ? node : arrivals.heads[arc];
                consider(arc, node_draw(low, high, receiver) - arrivals.interval_start[arc]);
            }
            return;
        }
        for (uint32_t base = first & ~3u; base < end; base += 4) {
            const uint32_t word = hash(hash_input(low, high, base >> 2), high);
            uint32_t passed = 0;
            for (uint32_t i = 0; i < 4; ++i)
                passed |= uint32_t(uint8_t(word >> 8 * i) <= arrivals.top_byte_limit[base + i])
                          << i;
            for (; passed; passed &= passed - 1) {
                const auto i = uint32_t(__builtin_ctz(passed));
                if (base + i >= first && base + i < end)
                    consider(base + i, whole_draw(low, high, base + i, word >> 8 * i & 0xFF));
            }
        }
    }

private:
    // Returns the first step of the row whose scaled cumulative chance is above `value`.
    static uint32_t inverse_cdf(const Arrivals& arrivals, uint32_t row, uint32_t scale,
                                uint32_t value) {
        const uint32_t* found = std::partition_point(
            arrivals.cumulative + arrivals.row_start[row],
            arrivals.cumulative + arrivals.row_start[row + 1] - 1,
            [&](uint32_t cumulative) { return value >= uint64_t(scale) * cumulative >> 31; });
        return arrivals.steps[found - arrivals.cumulative];
    }
};

}  // namespace bim
