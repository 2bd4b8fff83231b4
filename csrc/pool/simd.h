/* The vectors that a round is written in: `uints`, `ints` and `floats`, each of WIDTH elements of
 * 32 bits. They are the portable ones unless the build_*.c file asks for others. */
#ifndef LSW_POOL_SIMD_H
#define LSW_POOL_SIMD_H

#include "../compiler.h"

#ifdef LSW_BUILD_AVX2
#include "simd_avx2.h"
#else
#include "simd_portable.h"
#endif

/* All ones in the elements whose bit is set. It undoes top_bits. */
LSW_INLINE uints mask_of_bits(uint32_t bits) {
    static const _Alignas(32) uint32_t element_bits[] = {1, 2, 4, 8, 16, 32, 64, 128};
    return (uints)((bits & *(const uints *)element_bits) != 0);
}

#endif
