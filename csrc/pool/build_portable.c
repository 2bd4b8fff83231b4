#include "state.h"

#define ROUND lsw_pool_round_portable
#include "simd_portable.h"
#include "round.inc"
