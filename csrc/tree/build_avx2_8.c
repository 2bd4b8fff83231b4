#include "walk.h"

#if LSW_X86
#include <immintrin.h>

#define LANES 8
#define PLANAR 0
#define SHORT_LANES 0
#define BUILD lsw_tree_avx2_8
LSW_TARGET_BEGIN("avx2,bmi,bmi2")
#include "geometry_avx2.h"
#include "algorithms.inc"
LSW_TARGET_END
#endif
