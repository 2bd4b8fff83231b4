/* The state of the three-piece sampler, shared by its builds. docs/pool.md derives the method. */
#ifndef LSW_POOL_STATE_H
#define LSW_POOL_STATE_H

#include <stddef.h>
#include <string.h>

#include "../lattice.h"
#include "pool.h"

enum {
    CHAINS = LSW_POOL_CHAINS,
    POOL = LSW_POOL_SIZE,
    DRAWS = POOL / CHAINS,
    MAX_AXES = LSW_POOL_MAX_DIMENSION,
    MAX_WORDS = 2,
    BUCKET_SLOTS = 8,
    STEP_TABLE = LSW_MAX_COORDINATION
};

/* The layout of a table is DENSE, or else the number of words in its hashed keys. */
enum { DENSE = 0 };

/* One value for each chain. Chains advance together, a vector lane each. */
typedef struct {
    _Alignas(64) uint32_t of[CHAINS];
} chain_values;

typedef struct {
    _Alignas(32) uint32_t of[STEP_TABLE];
} step_table;

/* The chains of one piece, and the pool that is drawn from them. */
typedef struct {
    uint32_t steps;
    bool is_arm;
    uint32_t root_parity; /* on two sublattices, the one that holds the root */
    uint64_t octaves;
    chain_values *step_indices;     /* [step] */
    chain_values *sites[MAX_WORDS]; /* [site]: keys, from an origin that drifts */

    chain_values *drawn[DRAWS];              /* [step]: the members' step indices */
    uint32_t extent[MAX_AXES];               /* how far any member gets from its root */
    _Alignas(64) float mark[MAX_AXES][POOL]; /* near an arm's centroid, at a half's end */
    uint32_t stride;                         /* steps, rounded up to whole vectors */
    uint32_t *keys[MAX_WORDS]; /* [member][stride]: every site but the root, then the last again */
} piece_pool;

/* From a site to its row: bit k says that member k of a pool visits it. */
typedef struct {
    uint64_t *dense_rows; /* indexed by the signed key; all 0 when not in use */

    /* A hashed table has a bit filter, which turns most sites away from the buckets. */
    uint32_t *filter;
    uint32_t filter_shift;
    uint32_t buckets;
    uint8_t *used;                  /* [bucket] */
    uint32_t *slot_keys[MAX_WORDS]; /* [bucket][slot] */
    uint64_t *rows;                 /* [bucket][slot] */
} site_table;

struct lsw_pool {
    const lsw_lattice *lattice;
    lsw_pool_settings settings; /* its pointers are not kept */
    size_t bytes;
    step_table step_keys[MAX_WORDS];
    step_table window_keys; /* the coordinates, as digits in base `window` */
    step_table step_coordinates[MAX_AXES];
    float basis[MAX_AXES][MAX_AXES];
    piece_pool pieces[LSW_POOL_PIECES];
    site_table arm_tables[2];             /* the probed arms, and the others */
    site_table half_table;                /* the first halves */
    chain_values *trial_sites[MAX_WORDS]; /* [site]: scratch for one piece */
    chain_values *trial_steps;            /* [step] */
};

/* All ones where the step that leaves a site is negated. */
LSW_INLINE uint32_t negation_at(const lsw_lattice *lattice, uint32_t site) {
    return -(site & lattice->alternating);
}

void lsw_pool_round_portable(lsw_pool *pool, lsw_random *random, double *sums);
#if LSW_X86
void lsw_pool_round_avx2(lsw_pool *pool, lsw_random *random, double *sums);
#endif

#endif
