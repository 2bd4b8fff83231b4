/* Vectors of 128 bits, which the compiler maps to NEON or SSE2, and the few operations on them
 * that C has no operator for. simd_avx2.h has the same ones at twice the width. */

enum { WIDTH = 4 };

typedef uint32_t words __attribute__((vector_size(16), may_alias));
typedef int32_t integers __attribute__((vector_size(16), may_alias));
typedef float reals __attribute__((vector_size(16), may_alias));

/* The top bit of each lane. */
LSW_INLINE uint32_t top_bits(words v) {
    v = (v >> 31) << (words){0, 1, 2, 3};
    return v[0] | v[1] | v[2] | v[3];
}

LSW_INLINE words widen(const uint8_t *bytes) {
    return (words){bytes[0], bytes[1], bytes[2], bytes[3]};
}

/* Each lane of the mask is all ones, or 0. */
LSW_INLINE words choose(words mask, words yes, words no) { return (mask & yes) | (~mask & no); }

LSW_INLINE reals least(reals a, reals b) {
    return (reals)choose((words)(a < b), (words)a, (words)b);
}

LSW_INLINE words greatest(words a, words b) { return choose((words)(a > b), a, b); }

LSW_INLINE words magnitude(words v) { return choose((words)((integers)v < 0), -v, v); }

LSW_INLINE words gather(const uint32_t *table, words at) {
    return (words){table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}

/* A gather from a table of 32-bit entries, of which `size` are in use and 16 can be read. */
LSW_INLINE words look_up(const void *table, uint32_t size, words at) {
    (void)size;
    uint32_t entries[WIDTH];
    for (int lane = 0; lane < WIDTH; lane++) {
        memcpy(&entries[lane], (const char *)table + 4 * at[lane], 4);
    }
    return (words){entries[0], entries[1], entries[2], entries[3]};
}

LSW_INLINE void transpose(words square[WIDTH]) {
    const words a = square[0], b = square[1], c = square[2], d = square[3];
    LSW_UNROLL for (int i = 0; i < WIDTH; i++) square[i] = (words){a[i], b[i], c[i], d[i]};
}
