/* How a round spends its time. Nothing here has any effect on the expected ratio.
 * latsaw/samplers/pool_tuning.py chooses the values. */
#ifndef LSW_POOL_TUNING_H
#define LSW_POOL_TUNING_H

#include "pool.h"

enum { LSW_POOL_MAX_K = 64, LSW_POOL_MAX_WINDOW_SITES = 1 << 24 };

/* How often a full test is made: the constants of equation (8) or (9). */
typedef struct {
    uint32_t candidates; /* n: a multiple of 8 */
    float rate;          /* lambda */
    float range_squared; /* L^2, in the units of `basis` */
} lsw_effort;

struct lsw_pool_tuning {
    uint32_t K;                 /* the members of a pool: a multiple of 8 */
    uint32_t pivots[LSW_POOLS]; /* attempts before each draw from the walkers */
    uint32_t middle_pools;      /* draws of the pools of halves, for each draw of the arms */
    double s1, s2, s3;          /* the guesses in equations (5) and (6) */
    lsw_effort middles;         /* equation (8) */
    lsw_effort arms;            /* equation (9) */
    const float *basis; /* [dimension][dimension]: row k gives the k-th Cartesian coordinate */

    /* W in equation (10). Pools that span less use dense tables. Others use hashed ones, which
     * are slower and give the same sums. */
    uint32_t window;
};

#endif
