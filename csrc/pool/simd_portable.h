/* Vectors of 128 bits, which the compiler maps to NEON or SSE2, and the few operations on them
 * that C has no operator for. simd_avx2.h has the same ones at twice the width. */
#ifndef LSW_POOL_SIMD_PORTABLE_H
#define LSW_POOL_SIMD_PORTABLE_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#ifdef __aarch64__
#include <arm_neon.h>
#endif

#include "../compiler.h"

enum { WIDTH = 4 };

typedef uint32_t uints __attribute__((vector_size(16), may_alias));
typedef int32_t ints __attribute__((vector_size(16), may_alias));
typedef uint16_t shorts __attribute__((vector_size(16), may_alias));
typedef int16_t signed_shorts __attribute__((vector_size(16), may_alias));
typedef uint8_t bytes __attribute__((vector_size(16), may_alias));

/* The top bit of each element. */
LSW_INLINE uint32_t top_bits(uints v) {
    v = (v >> 31) << (uints){0, 1, 2, 3};
    return v[0] | v[1] | v[2] | v[3];
}

LSW_INLINE uints widen(const uint8_t *values) {
    return (uints){values[0], values[1], values[2], values[3]};
}

/* The first or the second half of some signed bytes. */
LSW_INLINE shorts widen_signed(bytes v, int half) {
    typedef int8_t half_of_bytes __attribute__((vector_size(8)));
    half_of_bytes halves[2];
    memcpy(halves, &v, sizeof v);
    return (shorts) __builtin_convertvector(halves[half], signed_shorts);
}

/* The first or the second half of some shorts, with each one in both halves of a word. */
LSW_INLINE uints each_twice(shorts v, int half) {
    const uints wide = {v[4 * half], v[4 * half + 1], v[4 * half + 2], v[4 * half + 3]};
    return wide | wide << 16;
}

/* All ones in the bytes whose bit is set. */
LSW_INLINE bytes bytes_of_bits(uint32_t bits) {
    const uints nibbles = {bits & 15, bits >> 4 & 15, bits >> 8 & 15, bits >> 12 & 15};
    return (bytes)((bytes)(nibbles * 0x01010101 & 0x08040201) != 0);
}

/* Each element of the mask is all ones, or 0. */
LSW_INLINE bytes choose(bytes mask, bytes yes, bytes no) { return (mask & yes) | (~mask & no); }

LSW_INLINE bytes least(bytes a, bytes b) { return choose((bytes)(a < b), a, b); }

LSW_INLINE bytes most(bytes a, bytes b) { return choose((bytes)(a > b), a, b); }

/* a - b, or 0 if that would be negative. */
LSW_INLINE bytes reduced_by(bytes a, bytes b) { return (a - b) & (bytes)(a > b); }

LSW_INLINE bool any_zero(bytes v) {
    const uints zeros = (uints)(v == 0);
    return zeros[0] | zeros[1] | zeros[2] | zeros[3];
}

LSW_INLINE shorts greatest(shorts a, shorts b) {
    return (shorts)choose((bytes)(a > b), (bytes)a, (bytes)b);
}

LSW_INLINE uint32_t greatest_element(shorts v) {
    uint16_t found = 0;
    for (int i = 0; i < 2 * WIDTH; i++) found = v[i] > found ? v[i] : found;
    return found;
}

/* Of the elements as signed ones. */
LSW_INLINE shorts magnitude(shorts v) {
    const shorts sign = (shorts)((signed_shorts)v >> 15);
    return (v ^ sign) - sign;
}

/* As reduced_by. */
LSW_INLINE shorts excess_over(shorts a, shorts b) { return (a - b) & (shorts)(a > b); }

/* The squares of the elements as signed ones, less their lowest 16 bits. */
LSW_INLINE shorts high_square(shorts v) {
    int16_t elements[2 * WIDTH];
    memcpy(elements, &v, sizeof v);
    /* Compilers know this loop as one instruction, or three, as long as it stays a loop. */
    LSW_KEEP_LOOP for (int i = 0; i < 2 * WIDTH; i++) {
        elements[i] = (int16_t)(elements[i] * elements[i] >> 16);
    }
    memcpy(&v, elements, sizeof v);
    return v;
}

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

/* The same from a table of bytes, which can be read up to a multiple of 16. */
LSW_INLINE bytes look_up_bytes(const uint8_t *table, uint32_t size, bytes at) {
#ifdef __aarch64__
    if (size <= 16) return (bytes)vqtbl1q_u8(vld1q_u8(table), (uint8x16_t)at);
#endif
    (void)size;
    uint8_t indices[sizeof at];
    memcpy(indices, &at, sizeof at);
    uint64_t words[2] = {0};
    LSW_UNROLL for (size_t i = 0; i < sizeof at; i++) {
        words[i / 8] |= (uint64_t)table[indices[i]] << i % 8 * 8;
    }
    typedef uint64_t two_words __attribute__((vector_size(16)));
    return (bytes)(two_words){words[0], words[1]};
}

LSW_INLINE void transpose(uints square[WIDTH]) {
    const uints a = square[0], b = square[1], c = square[2], d = square[3];
    LSW_UNROLL for (int i = 0; i < WIDTH; i++) square[i] = (uints){a[i], b[i], c[i], d[i]};
}

#endif
