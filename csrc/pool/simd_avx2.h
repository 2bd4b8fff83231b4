/* The operations of simd_portable.h, which describes them, in AVX2. */

enum { WIDTH = 8 };

typedef uint32_t words __attribute__((vector_size(32), may_alias));
typedef int32_t integers __attribute__((vector_size(32), may_alias));
typedef float reals __attribute__((vector_size(32), may_alias));

LSW_INLINE uint32_t top_bits(words v) { return (uint32_t)_mm256_movemask_ps((__m256)v); }

LSW_INLINE words widen(const uint8_t *bytes) {
    return (words)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)bytes));
}

LSW_INLINE reals least(reals a, reals b) { return (reals)_mm256_min_ps((__m256)a, (__m256)b); }

LSW_INLINE words greatest(words a, words b) {
    return (words)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

LSW_INLINE words magnitude(words v) { return (words)_mm256_abs_epi32((__m256i)v); }

LSW_INLINE words choose(words mask, words yes, words no) {
    return (words)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)mask);
}

LSW_INLINE words gather(const uint32_t *table, words at) {
    return (words)_mm256_i32gather_epi32((const int *)table, (__m256i)at, 4);
}

LSW_INLINE words look_up(const void *table, uint32_t size, words at) {
    if (size > 16) return gather(table, at);
    const __m256i *halves = table;
    __m256i low = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves), (__m256i)at);
    if (size <= 8) return (words)low;
    __m256i high = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves + 1), (__m256i)at);
    return (words)_mm256_blendv_ps((__m256)low, (__m256)high, (__m256)(at << 28));
}

LSW_INLINE void transpose(words square[WIDTH]) {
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
        square[i] = (words)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x20);
        square[i + 4] = (words)_mm256_permute2x128_si256(quads[i], quads[i + 4], 0x31);
    }
}
