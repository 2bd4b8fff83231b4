#include "state.h"

#if LSW_X86
#include <immintrin.h>

#define ROUND lsw_pool_round_avx2
LSW_TARGET_BEGIN("avx2,bmi,bmi2,popcnt")
#include "simd_avx2.h"
#include "round.inc"
LSW_TARGET_END
#endif
