/* The round, for any processor. */
#include "round.inc"
#include "state.h"

void lsw_pool_round_portable(lsw_pool_sampler *sampler, lsw_random *random, double *sums) {
    run_round(sampler, random, sums);
}
