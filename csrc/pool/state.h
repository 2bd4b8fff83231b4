/* The sampler's state, which is the same for every instruction set. */
#ifndef LSW_POOL_STATE_H
#define LSW_POOL_STATE_H

#include <stddef.h>

#include "../compiler.h"
#include "../lattice.h"
#include "pool.h"
#include "tuning.h"

enum {
    WALKERS = LSW_POOL_WALKERS,
    MAX_K = LSW_POOL_MAX_K,
    MAX_DRAWS = MAX_K / WALKERS,
    MAX_AXES = LSW_POOL_MAX_DIMENSION,
    MAX_KEY_WORDS = 2,
    BUCKET_SLOTS = 8
};

/* How a table finds a site's row: by its coordinates, or by hashing a key of one word or two. */
typedef enum { DENSE, HASHED_SHORT, HASHED_LONG } table_layout;

LSW_INLINE int words_in_key(table_layout layout) { return layout == HASHED_LONG ? 2 : 1; }

/* Some members of one pool: bit k stands for member k. */
typedef uint64_t member_set;
_Static_assert(MAX_K == 8 * sizeof(member_set), "a set has one bit for each member");

LSW_INLINE member_set all_members(uint32_t K) { return UINT64_MAX >> (MAX_K - K); }
LSW_INLINE uint32_t count_members(member_set set) { return (uint32_t)__builtin_popcountll(set); }

/* One value for each walker of a pool. */
typedef struct {
    _Alignas(64) uint32_t of[WALKERS];
} walker_values;

/* One value for each of the lattice's steps. */
typedef struct {
    _Alignas(32) uint32_t of[LSW_MAX_COORDINATION];
} step_table;

/* The walks of a pool's walkers. */
typedef struct {
    walker_values *step_indices;         /* [step] */
    walker_values *sites[MAX_KEY_WORDS]; /* [site]: keys, from an origin that drifts */
} walker_walks;

/* A pool of K members, and the walkers that they are drawn from. A member's mark is the point that
 * R is measured from in equations (8) and (9): a half's end, or a point near an arm's centroid. */
typedef struct {
    uint32_t steps;
    bool is_arm;
    uint32_t root_parity; /* on two sublattices, the one that holds the root */
    uint64_t octaves;     /* the range of random_scale_free, for pivot sites */
    walker_walks walkers;

    walker_values *drawn[MAX_DRAWS];          /* [step]: the members' step indices */
    uint32_t extent[MAX_AXES];                /* e in equation (10) */
    _Alignas(64) float mark[MAX_AXES][MAX_K]; /* Cartesian, from the member's root */
    uint32_t stride;                          /* steps, rounded up to whole vectors */
    /* [member][stride]: every site but the root, then the last again */
    uint32_t *keys[MAX_KEY_WORDS];
} walk_pool;

/* From a site to its row: the members of a pool that visit it. */
typedef struct {
    member_set *dense_rows; /* indexed by the signed key; all 0 when not in use */

    /* A hashed table has a bit filter, which turns most sites away from the buckets. */
    uint32_t *filter;
    uint32_t filter_shift;
    uint32_t buckets;
    uint8_t *used;                      /* [bucket] */
    uint32_t *slot_keys[MAX_KEY_WORDS]; /* [bucket][slot] */
    member_set *rows;                   /* [bucket][slot] */
} site_table;

struct lsw_pool_sampler {
    const lsw_lattice *lattice;
    uint32_t key_words;
    uint32_t dimension;
    lsw_pool_tuning tuning; /* its basis is copied below, and the pointer is not used */
    size_t bytes;
    step_table step_keys[MAX_KEY_WORDS];
    step_table window_keys; /* the coordinates, as digits in base W */
    step_table step_coordinates[MAX_AXES];
    float basis[MAX_AXES][MAX_AXES];
    walk_pool pools[LSW_POOLS];
    site_table arms_a, arms_b, halves_a; /* each has its pool's root at the origin */
    walker_walks trial;                  /* the side that a pivot has turned */
};

/* All ones where the step that leaves a site is negated. */
LSW_INLINE uint32_t negation_at(const lsw_lattice *lattice, uint32_t site) {
    return -(site & lattice->alternating);
}

/* Each build_*.c compiles round.inc into one of these. */
void lsw_pool_round_portable(lsw_pool_sampler *sampler, lsw_random *random, double *sums);
#if LSW_X86
void lsw_pool_round_avx2(lsw_pool_sampler *sampler, lsw_random *random, double *sums);
#endif

#endif
