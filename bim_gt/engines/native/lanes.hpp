// The SIMD operations that stages.cpp needs, for AVX-512, AVX2 and portable code.
//
//   gather(table, index)   table[index] in each lane
//   by_world(table, index) table[index] in each lane, for a table of 64 entries
//   nonzero(x)             a bit for each lane that is not 0
//   append(out, x, bits)   writes the chosen lanes side by side, and may overwrite a whole vector
//   lowest(x)              the position of the lowest set bit, where x is not 0
//   fraction(x, y)         x * y / 2^31, rounded down
//   bytes_at_most(x, y), bytes_equal(x, y)   a bit for each byte where x is at most y, or equal
//   nonzero_pairs(x)       a bit for each pair of lanes, or 64-bit mask, that is not 0
//   shift_in(x, flags)     halves each byte, which is even, and adds 128 where its flag is 255
#pragma once

#include <cstring>

#include "draws.hpp"

#if defined(BIM_AVX512) || defined(BIM_AVX2)
// GCC 12 warns of the deliberately undefined values inside its own intrinsics.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

namespace bim {
namespace {

#if defined(BIM_AVX512)
constexpr uint32_t kLanes = 16;
using Words = uint32_t __attribute__((vector_size(64)));
constexpr Words kIota{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#elif defined(BIM_AVX2)
constexpr uint32_t kLanes = 8;
using Words = uint32_t __attribute__((vector_size(32)));
constexpr Words kIota{0, 1, 2, 3, 4, 5, 6, 7};
#else
constexpr uint32_t kLanes = 4;
using Words = uint32_t __attribute__((vector_size(16)));
constexpr Words kIota{0, 1, 2, 3};
#endif

using Bytes = uint8_t __attribute__((vector_size(sizeof(Words))));

inline uint32_t lanes_in(size_t left) { return left < kLanes ? uint32_t(left) : kLanes; }
inline uint32_t bits_for(size_t left) { return (1u << lanes_in(left)) - 1; }
inline size_t ones(uint64_t bits) { return size_t(__builtin_popcountll(bits)); }

inline Words load(const void* from) {
    Words x;
    std::memcpy(&x, from, sizeof x);
    return x;
}

inline void store(uint32_t* to, Words x) { std::memcpy(to, &x, sizeof x); }

#if defined(BIM_AVX512)

inline Words gather(const uint32_t* table, Words index) {
    return Words(
        _mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xFFFF, __m512i(index), table, 4));
}

inline Words by_world(const uint32_t* table, Words index) {
    auto half = [&](const uint32_t* from) {
        return Words(_mm512_permutex2var_epi32(__m512i(load(from)), __m512i(index),
                                               __m512i(load(from + 16))));
    };
    return index < 32 ? half(table) : half(table + 32);
}

inline uint32_t nonzero(Words x) { return _mm512_test_epi32_mask(__m512i(x), __m512i(x)); }

inline void append(uint32_t* out, Words x, uint32_t bits) {
    store(out, Words(_mm512_maskz_compress_epi32(__mmask16(bits), __m512i(x))));
}

inline Words lowest(Words x) { return 31 - Words(_mm512_lzcnt_epi32(__m512i(x & -x))); }

inline Words fraction(Words x, Words y) {
    const __m512i even = _mm512_mul_epu32(__m512i(x), __m512i(y));
    const __m512i odd =
        _mm512_mul_epu32(_mm512_srli_epi64(__m512i(x), 32), _mm512_srli_epi64(__m512i(y), 32));
    return Words(
        _mm512_mask_blend_epi32(0xAAAA, _mm512_srli_epi64(even, 31), _mm512_slli_epi64(odd, 1)));
}

inline uint64_t bytes_at_most(Bytes x, Bytes y) {
    return _mm512_cmple_epu8_mask(__m512i(x), __m512i(y));
}
inline uint64_t bytes_equal(Bytes x, Bytes y) {
    return _mm512_cmpeq_epi8_mask(__m512i(x), __m512i(y));
}

inline uint32_t nonzero_pairs(Words x) { return _mm512_test_epi64_mask(__m512i(x), __m512i(x)); }

inline Bytes shift_in(Bytes x, Bytes flags) {
    return Bytes(_mm512_avg_epu8(__m512i(x), __m512i(flags)));
}

#elif defined(BIM_AVX2)

inline uint32_t nonzero(Words x) { return uint32_t(_mm256_movemask_ps(__m256(x != 0))); }

// A table that gives, for each subset of the lanes, their numbers in order, four bits each.
struct Packings {
    uint32_t of[256] = {};
    constexpr Packings() {
        for (uint32_t bits = 0; bits < 256; ++bits)
            for (uint32_t lane = 8; lane-- > 0;)
                if (bits >> lane & 1) of[bits] = of[bits] << 4 | lane;
    }
};
constexpr Packings kPackings;

inline void append(uint32_t* out, Words x, uint32_t bits) {
    const Words order = (Words{} + kPackings.of[bits]) >> 4 * kIota;
    store(out, Words(_mm256_permutevar8x32_epi32(__m256i(x), __m256i(order))));
}

// Isolates the lowest set bit, converts it to a float, and reads its position from the exponent.
inline Words lowest(Words x) {
    return (Words(_mm256_cvtepi32_ps(__m256i(x & -x))) >> 23 & 0xFF) - 127;
}

inline Words fraction(Words x, Words y) {
    const __m256i even = _mm256_mul_epu32(__m256i(x), __m256i(y));
    const __m256i odd =
        _mm256_mul_epu32(_mm256_srli_epi64(__m256i(x), 32), _mm256_srli_epi64(__m256i(y), 32));
    return Words(_mm256_blend_epi32(_mm256_srli_epi64(even, 31), _mm256_slli_epi64(odd, 1), 0xAA));
}

inline uint64_t byte_bits(Bytes flags) { return uint32_t(_mm256_movemask_epi8(__m256i(flags))); }

inline uint32_t nonzero_pairs(Words x) {
    return uint32_t(_mm256_movemask_pd(__m256d(__m256i(x) == 0))) ^ 15;
}

inline Bytes shift_in(Bytes x, Bytes flags) {
    return Bytes(_mm256_avg_epu8(__m256i(x), __m256i(flags)));
}

#else

inline uint32_t nonzero(Words x) {
    const Words bits = Words(x != 0) & Words{1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}

inline void append(uint32_t* out, Words x, uint32_t bits) {
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
        *out = x[lane];
        out += bits >> lane & 1;
    }
}

inline Words lowest(Words x) {
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        x[lane] = uint32_t(__builtin_ctz(x[lane] | 1u << 31));
    return x;
}

inline Words fraction(Words x, Words y) {
    for (uint32_t lane = 0; lane < kLanes; ++lane)
        x[lane] = uint32_t(uint64_t(x[lane]) * y[lane] >> 31);
    return x;
}

inline uint64_t byte_bits(Bytes flags) {
    const Words bits = Words(flags) & Words{0x08040201, 0x80402010, 0x08040201, 0x80402010};
    return (bits[0] | bits[1]) * 0x01010101 >> 24 | ((bits[2] | bits[3]) * 0x01010101 >> 24) << 8;
}

inline uint32_t nonzero_pairs(Words x) { return ((x[0] | x[1]) != 0) | ((x[2] | x[3]) != 0) << 1; }
inline Bytes shift_in(Bytes x, Bytes flags) { return x >> 1 | (flags & 128); }

#endif

#if !defined(BIM_AVX512)
// This uses scalar loads, because AVX2's gather instruction is slower on AMD's Zen 3.
inline Words gather(const uint32_t* table, Words index) {
    Words x{};
    for (uint32_t lane = 0; lane < kLanes; ++lane) x[lane] = table[index[lane]];
    return x;
}

inline Words by_world(const uint32_t* table, Words index) { return gather(table, index); }
inline uint64_t bytes_at_most(Bytes x, Bytes y) { return byte_bits(Bytes(x <= y)); }
inline uint64_t bytes_equal(Bytes x, Bytes y) { return byte_bits(Bytes(x == y)); }
#endif

}  // namespace
}  // namespace bim
