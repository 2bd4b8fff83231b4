/* The operations of simd_portable.h, which describes them, in AVX2. */
#ifndef LSW_POOL_SIMD_AVX2_H
#define LSW_POOL_SIMD_AVX2_H

#include <immintrin.h>
#include <stdint.h>

#include "../compiler.h"

enum { WIDTH = 8 };

typedef uint32_t uints __attribute__((vector_size(32), may_alias));
typedef int32_t ints __attribute__((vector_size(32), may_alias));
typedef float floats __attribute__((vector_size(32), may_alias));

LSW_INLINE uint32_t top_bits(uints v) { return (uint32_t)_mm256_movemask_ps((__m256)v); }

LSW_INLINE uints widen(const uint8_t *bytes) {
    return (uints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)bytes));
}

LSW_INLINE floats least(floats a, floats b) { return (floats)_mm256_min_ps((__m256)a, (__m256)b); }

LSW_INLINE uints greatest(uints a, uints b) {
    return (uints)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

LSW_INLINE uints magnitude(uints v) { return (uints)_mm256_abs_epi32((__m256i)v); }

LSW_INLINE uints choose(uints mask, uints yes, uints no) {
    return (uints)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)mask);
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
