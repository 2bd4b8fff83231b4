/* The state of the three-piece sampler, shared by its builds. docs/pool.md derives the method. */
#ifndef LSW_POOL_H
#define LSW_POOL_H

#include <stddef.h>
#include <string.h>

#include "../lattice.h"

enum {
    CHAINS = LSW_POOL_CHAINS,
    POOL = LSW_POOL_SIZE,
    MAX_WORDS = 2,
    BUCKET_SLOTS = 8,
    STEP_TABLE = LSW_MAX_COORDINATION
};

/* One value for each chain. Chains advance together, a vector lane each. */
typedef struct {
    _Alignas(64) uint32_t of[CHAINS];
} chain_values;

/* The chains of one piece, and the pool that is drawn from them. */
typedef struct {
    uint32_t steps;
    bool is_arm;
    uint32_t root_parity; /* on two sublattices, the one that holds the root */
    uint64_t octaves;
    chain_values *step_indices; /* [step] */

    uint32_t stride;           /* steps, rounded up to whole vectors */
    uint32_t *keys[MAX_WORDS]; /* [member][stride]: every site but the root, then the last again */
    _Alignas(64) float mark[LSW_POOL_MAX_DIMENSION][POOL]; /* an arm's centroid, a half's end */
} piece_pool;

/* From a site to its row: bit k says that member k of a pool visits it. */
typedef struct {
    uint64_t *rows; /* dense: indexed by the signed key; else [bucket][slot] */

    /* A hashed table has a bit filter, which turns most sites away from the buckets. */
    uint32_t *filter;
    uint32_t filter_shift;
    uint32_t buckets;
    uint8_t *used;                  /* [bucket] */
    uint32_t *slot_keys[MAX_WORDS]; /* [bucket][slot] */
} site_table;

struct lsw_pool {
    const lsw_lattice *lattice;
    lsw_pool_settings settings; /* its pointers are not kept */
    size_t bytes;
    uint32_t step_keys[MAX_WORDS][STEP_TABLE];
    float step_vectors[LSW_POOL_MAX_DIMENSION][STEP_TABLE];
    piece_pool pieces[LSW_POOL_PIECES];
    site_table arm_tables[2];         /* the probed arms, and the others */
    site_table half_table;            /* the first halves */
    chain_values *scratch[MAX_WORDS]; /* [site]: keys, while a piece is pivoted or drawn */
    chain_values *old_steps;          /* [step] */
};

void lsw_pool_round_portable(lsw_pool *pool, lsw_random *random, double *sums);
#if LSW_X86
void lsw_pool_round_avx2(lsw_pool *pool, lsw_random *random, double *sums);
#endif

#endif
