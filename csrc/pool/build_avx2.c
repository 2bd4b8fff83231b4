/* The round, for x86 processors with AVX2. */
#include "../compiler.h"
#include "state.h"

#if LSW_X86
/* System headers come first, because they must stay outside the target's region. */
#include <immintrin.h>
#include <string.h>

#define LSW_BUILD_AVX2 /* read by simd.h */
LSW_TARGET_BEGIN("avx2,bmi,bmi2,popcnt")
#include "round.inc"

void lsw_pool_round_avx2(lsw_pool_sampler *sampler, lsw_random *random, double *sums) {
    run_round(sampler, random, sums);
}
LSW_TARGET_END
#endif
