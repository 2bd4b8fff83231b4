/* Rungs of three pieces, from pools of walks. */
#ifndef LSW_POOL_H
#define LSW_POOL_H

#include "../latsaw.h"

enum {
    LSW_POOL_SIZE = 64,
    LSW_POOL_CHAINS = 32,
    LSW_POOL_MAX_STEPS = 4096, /* in one piece */
    LSW_POOL_MAX_DIMENSION = 8,
    LSW_POOL_MAX_WINDOW_SITES = 1 << 24
};

/* The middle is two halves, rooted together at its centre. An arm is rooted at each end. */
enum { LSW_PROBED_ARM, LSW_FIRST_HALF, LSW_SECOND_HALF, LSW_OTHER_ARM, LSW_POOL_PIECES };

/* Over all middles and pairs of arms: the trials, and those in which the probed arm, the other
 * arm, and the whole walk fit. */
enum { LSW_TRIALS, LSW_PROBED_ARM_FITS, LSW_OTHER_ARM_FITS, LSW_WHOLE_FITS, LSW_POOL_SUMS };

/* How often a full test is made: of every `members`, `candidates` are looked at, and a typical one
 * is tested with a probability of rate / (1 + r^2 / range_squared)^2. For an arm, that includes
 * the chance of its middle among the candidates. */
typedef struct {
    uint32_t candidates; /* a multiple of 8 */
    float rate;
    float range_squared; /* in the units of `basis` */
} lsw_effort;

/* A site's key is the sum of its steps' keys, word by word, modulo 2^32. The caller chooses them
 * so that no two sites of a whole walk share a key, and the top bits of word 0 are well mixed. */
typedef struct {
    uint32_t steps[LSW_POOL_PIECES];
    uint32_t words;
    const uint32_t *step_keys; /* [words][coordination] */
    uint32_t dimension;
    const int8_t *step_coordinates; /* [dimension][coordination] */

    /* Pools whose walks together span less than this, along every axis, use dense tables. Others
     * use hashed ones, which are slower and give the same sums. */
    uint32_t window;

    /* The rest sets the effort, and has no effect on the expected sums. */
    uint32_t pivots[LSW_POOL_PIECES]; /* attempts for each new member of a pool */
    uint32_t members;                 /* of a pool, in use: a multiple of 8 */
    uint32_t middle_pools;            /* pools of halves for each pool of arms */
    lsw_effort middles;               /* r lies between a middle's ends */
    lsw_effort arms;                  /* r lies between an arm's mark and the other root */
    /* Guesses: of the arms that avoid their near half, the part that avoid both. There is one for
     * each end, and one for pairs of arms. */
    double survival[3];
    const float *basis; /* [dimension][dimension]: row k gives the k-th Cartesian coordinate */
} lsw_pool_settings;

typedef struct lsw_pool lsw_pool;

/* A pool's chains are stored as step indices: [chain][piece][step]. */
lsw_status lsw_pool_create(const lsw_lattice *lattice, const lsw_pool_settings *settings,
                           const uint8_t *chains, lsw_pool **pool);
void lsw_pool_free(lsw_pool *pool);
void lsw_pool_save(const lsw_pool *pool, uint8_t *chains);
uint64_t lsw_pool_bytes(const lsw_pool_settings *settings);

/* Each round renews the pools, and yields LSW_POOL_SUMS sums: [round][sum]. */
void lsw_pool_sample(lsw_pool *pool, lsw_random *random, uint32_t rounds, double *sums);

#endif
