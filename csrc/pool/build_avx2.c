#include "state.h"

#if LSW_X86
#include <immintrin.h> /* system headers must stay outside the target's region */

#define LSW_BUILD_AVX2 /* read by simd.h */
LSW_TARGET_BEGIN("avx2,bmi,bmi2,popcnt")
#include "round.inc"

void lsw_pool_round_avx2(lsw_pool_sampler *sampler, lsw_random *random, double *sums) {
    run_round(sampler, random, sums);
}
LSW_TARGET_END
#endif
