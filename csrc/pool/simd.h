/* The vectors that a round is written in. `uints`, `ints` and `floats` have WIDTH elements of 32
 * bits; `shorts` and `bytes` are as large, and so have two and four times as many. They are the
 * portable ones unless the build_*.c file asks for others. No result depends on WIDTH. */
#ifndef LSW_POOL_SIMD_H
#define LSW_POOL_SIMD_H

#include "../compiler.h"

#ifdef LSW_BUILD_AVX2
#include "simd_avx2.h"
#else
#include "simd_portable.h"
#endif

/* All ones where a > b. Both must be below 2^15. */
LSW_INLINE shorts is_above(shorts a, shorts b) {
    return (shorts)((signed_shorts)a > (signed_shorts)b);
}

LSW_INLINE shorts where_bit_is_set(shorts v, uint32_t bit) {
    return (shorts)((signed_shorts)(v << (15 - bit)) >> 15);
}

/* Fills a vector from a word that holds one short twice. That takes only a load, where filling it
 * from a short takes a shuffle too. */
LSW_INLINE shorts twice_over(uint32_t pair) { return (shorts)((uints){0} + pair); }

#endif
