/* Vectors of 128 bits, which the compiler maps to NEON or SSE2, and the few operations on them
 * that C has no operator for. simd_avx2.h has the same ones at twice the width. */
#ifndef LSW_POOL_SIMD_PORTABLE_H
#define LSW_POOL_SIMD_PORTABLE_H

#include <stdint.h>
#include <string.h>

#include "../compiler.h"

enum { WIDTH = 4 };

typedef uint32_t uints __attribute__((vector_size(16), may_alias));
typedef int32_t ints __attribute__((vector_size(16), may_alias));
typedef float floats __attribute__((vector_size(16), may_alias));

/* The top bit of each element. */
LSW_INLINE uint32_t top_bits(uints v) {
    v = (v >> 31) << (uints){0, 1, 2, 3};
    return v[0] | v[1] | v[2] | v[3];
}

LSW_INLINE uints widen(const uint8_t *bytes) {
    return (uints){bytes[0], bytes[1], bytes[2], bytes[3]};
}

/* Each element of the mask is all ones, or 0. */
LSW_INLINE uints choose(uints mask, uints yes, uints no) { return (mask & yes) | (~mask & no); }

LSW_INLINE floats least(floats a, floats b) {
    return (floats)choose((uints)(a < b), (uints)a, (uints)b);
}

LSW_INLINE uints greatest(uints a, uints b) { return choose((uints)(a > b), a, b); }

LSW_INLINE uints magnitude(uints v) { return choose((uints)((ints)v < 0), -v, v); }

LSW_INLINE uints gather(const uint32_t *table, uints at) {
    return (uints){table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}

/* A gather from a table of 32-bit entries, of which `size` are in use and 16 can be read. */
LSW_INLINE uints look_up(const void *table, uint32_t size, uints at) {
    (void)size;
    uint32_t entries[WIDTH];
    for (int i = 0; i < WIDTH; i++) {
        memcpy(&entries[i], (const char *)table + 4 * at[i], 4);
    }
    return (uints){entries[0], entries[1], entries[2], entries[3]};
}

LSW_INLINE void transpose(uints square[WIDTH]) {
    const uints a = square[0], b = square[1], c = square[2], d = square[3];
    LSW_UNROLL for (int i = 0; i < WIDTH; i++) square[i] = (uints){a[i], b[i], c[i], d[i]};
}

#endif
