/* The operations of simd_portable.h, which describes them, in AVX2. */
#ifndef LSW_POOL_SIMD_AVX2_H
#define LSW_POOL_SIMD_AVX2_H

#include <immintrin.h>
#include <stdbool.h>
#include <stdint.h>

#include "../compiler.h"

enum { WIDTH = 8 };

typedef uint32_t uints __attribute__((vector_size(32), may_alias));
typedef int32_t ints __attribute__((vector_size(32), may_alias));
typedef uint16_t shorts __attribute__((vector_size(32), may_alias));
typedef int16_t signed_shorts __attribute__((vector_size(32), may_alias));
typedef uint8_t bytes __attribute__((vector_size(32), may_alias));

LSW_INLINE uint32_t top_bits(uints v) { return (uint32_t)_mm256_movemask_ps((__m256)v); }

LSW_INLINE uints widen(const uint8_t *values) {
    return (uints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)values));
}

LSW_INLINE __m128i half_of(__m256i v, int half) {
    return half ? _mm256_extracti128_si256(v, 1) : _mm256_castsi256_si128(v);
}

LSW_INLINE shorts widen_signed(bytes v, int half) {
    return (shorts)_mm256_cvtepi8_epi16(half_of((__m256i)v, half));
}

LSW_INLINE uints each_twice(shorts v, int half) {
    const uints wide = (uints)_mm256_cvtepu16_epi32(half_of((__m256i)v, half));
    return wide | wide << 16;
}

LSW_INLINE bytes bytes_of_bits(uint32_t bits) {
    const __m256i sources =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const bytes bit = (bytes)_mm256_set1_epi64x((int64_t)0x8040201008040201);
    return (bytes)(((bytes)_mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)bits), sources) & bit) ==
                   bit);
}

LSW_INLINE bytes choose(bytes mask, bytes yes, bytes no) {
    return (bytes)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, (__m256i)mask);
}

LSW_INLINE bytes least(bytes a, bytes b) { return (bytes)_mm256_min_epu8((__m256i)a, (__m256i)b); }

LSW_INLINE bytes most(bytes a, bytes b) { return (bytes)_mm256_max_epu8((__m256i)a, (__m256i)b); }

LSW_INLINE bytes reduced_by(bytes a, bytes b) {
    return (bytes)_mm256_subs_epu8((__m256i)a, (__m256i)b);
}

LSW_INLINE bool any_zero(bytes v) { return _mm256_movemask_epi8((__m256i)(v == 0)); }

LSW_INLINE shorts greatest(shorts a, shorts b) {
    return (shorts)_mm256_max_epu16((__m256i)a, (__m256i)b);
}

LSW_INLINE uint32_t greatest_element(shorts v) {
    const __m128i inverted = _mm_min_epu16(half_of((__m256i)~v, 0), half_of((__m256i)~v, 1));
    return (uint16_t)~_mm_cvtsi128_si32(_mm_minpos_epu16(inverted));
}

LSW_INLINE shorts magnitude(shorts v) { return (shorts)_mm256_abs_epi16((__m256i)v); }

LSW_INLINE shorts excess_over(shorts a, shorts b) {
    return (shorts)_mm256_subs_epu16((__m256i)a, (__m256i)b);
}

LSW_INLINE shorts high_square(shorts v) {
    return (shorts)_mm256_mulhi_epi16((__m256i)v, (__m256i)v);
}

LSW_INLINE uints gather(const uint32_t *table, uints at) {
    return (uints)_mm256_i32gather_epi32((const int *)table, (__m256i)at, 4);
}

LSW_INLINE uints look_up(const void *table, uint32_t size, uints at) {
    if (size > 16) return gather(table, at);
    const __m256i *vectors = table;
    __m256i low = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(vectors), (__m256i)at);
    if (size <= 8) return (uints)low;
    __m256i high = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(vectors + 1), (__m256i)at);
    return (uints)_mm256_blendv_ps((__m256)low, (__m256)high, (__m256)(at << 28));
}

LSW_INLINE bytes shuffle_sixteen(const uint8_t *table, bytes at) {
    __m256i entries = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
    return (bytes)_mm256_shuffle_epi8(entries, (__m256i)at);
}

LSW_INLINE bytes look_up_bytes(const uint8_t *table, uint32_t size, bytes at) {
    bytes entries = shuffle_sixteen(table, at);
    for (uint32_t first = 16; __builtin_expect(first < size, 0); first += 16) {
        entries =
            choose((bytes)(at >= (uint8_t)first), shuffle_sixteen(table + first, at), entries);
    }
    return entries;
}

LSW_INLINE void transpose(uints square[WIDTH]) {
    __m256i pairs[WIDTH], quads[WIDTH];
    LSW_UNROLL for (int i = 0; i < WIDTH; i += 2) {
        pairs[i] = _mm256_unpacklo_epi32((__m256i)square[i], (__m256i)square[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_epi32((__m256i)square[i], (__m256i)square[i + 1]);
    }
    LSW_UNROLL for (int i = 0; i < WIDTH; i += 2) {
        int from = i / 4 * 4 + i / 2 % 2;
        quads[i] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
        quads[i + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
    }
    LSW_UNROLL for (int i = 0; i < 4; i++) {
        square[i] = (uints)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x20);
        square[i + 4] = (uints)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x31);
    }
}

#endif
