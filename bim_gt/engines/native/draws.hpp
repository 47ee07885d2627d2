// Counter-based random numbers: pure functions of (stream, run, arc). They equal those of
// engines/draws.py bit for bit, and that file explains the design. A Word is one 32-bit number or a
// vector of them, and `low` and `high` are the halves of a world's key.
#pragma once

#include <cstdint>

namespace bim {
namespace {  // this is compiled for several instruction sets, whose copies must not be merged

// Returns output number `counter` of SplitMix64 seeded with `stream`.
inline uint64_t mix64(uint64_t stream, uint64_t counter) {
    uint64_t x = stream + (counter + 1) * 0x9E3779B97F4A7C15ull;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ull;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBull;
    return x ^ (x >> 31);
}

inline uint64_t world_key(uint64_t stream, uint64_t run) { return mix64(stream, 2 * run); }

// Returns the number, uniform in [0, 1), that picks the root of a run's RR set.
inline double root_draw(uint64_t stream, uint64_t run) {
    return double(int64_t(mix64(stream, 2 * run + 1) >> 11)) * 0x1p-53;
}

// Returns the input to the hash for a counter. Each world has its own start and odd stride.
template <class Word, class Counter>
auto hash_input(Word low, Word high, Counter counter) {
    return counter * (high | 1) + low;
}

template <class Word, class High>
Word hash_first_half(Word x, High high) {
    return (x ^ (x >> 16)) * 0x21F0AAADu + high;
}

template <class Word>
Word hash_second_half(Word x) {
    x = (x ^ (x >> 15)) * 0x735A2D97u;
    return x ^ (x >> 15);
}

// Returns the 32-bit hash of an input. Its halves are separate so that loops can pipeline them.
template <class Word, class High>
Word hash(Word x, High high) {
    return hash_second_half(hash_first_half(x, high));
}

// Returns an arc's 31-bit draw, given its top byte.
template <class Word>
Word whole_draw(Word low, Word high, Word arc, Word top) {
    return top << 23 | hash(hash_input(low, high, ~arc), high) >> 9;
}

// Returns an arc's draw, uniform in [0, 2^31). Four neighbouring arcs take their top bytes from one
// hash.
template <class Word>
Word arc_draw(Word low, Word high, Word arc) {
    const Word top = (hash(hash_input(low, high, arc >> 2), high) >> ((arc & 3) << 3)) & 0xFF;
    return whole_draw(low, high, arc, top);
}

// Returns a node's draw, uniform in [0, 2^31). Under linear threshold it picks the live in-arc.
template <class Word, class Node>
auto node_draw(Word low, Word high, Node node) {
    return hash(hash_input(low, high, node), high) >> 1;
}

// Offsets of the counters for a node's acceptance, recovery and protection, clear of the arcs'.
constexpr uint32_t kAcceptanceOffset = 1u << 29, kRecoveryOffset = 1u << 30;
constexpr uint32_t kProtectionOffset = 3u << 29;

}  // namespace
}  // namespace bim
