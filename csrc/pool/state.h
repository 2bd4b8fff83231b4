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
    K = LSW_POOL_K,
    DRAWS = K / WALKERS,
    MAX_AXES = LSW_POOL_MAX_DIMENSION,
    MAX_PLANES = 2 * MAX_AXES,
    MAX_KEY_WORDS = LSW_POOL_MAX_KEY_WORDS,
    FEWEST_AXES = 3, /* marks have this many at least, so 2D shares the code of 3D */
    ARM_PLACES = 4,  /* the sites of an arm from which its centroid is taken */
    BUCKET_SLOTS = 8,
    TURN_BITS = 12
};

/* How a table finds a site's row: by its coordinates, or by hashing a key of so many words. */
typedef enum { DENSE, HASHED_1, HASHED_2, HASHED_3 } table_layout;

LSW_INLINE int words_in_key(table_layout layout) { return layout == DENSE ? 1 : (int)layout; }

/* Some members of one pool: bit k stands for member k. */
typedef uint64_t member_set;
_Static_assert(K == 8 * sizeof(member_set), "a set has one bit for each member");

LSW_INLINE uint32_t count_members(member_set set) { return (uint32_t)__builtin_popcountll(set); }

/* A byte for each walker of a pool. */
typedef struct {
    _Alignas(32) uint8_t of[WALKERS];
} walker_bytes;

/* A word, or a byte, for each of the lattice's steps. */
typedef struct {
    _Alignas(32) uint32_t of[LSW_MAX_COORDINATION];
} step_words;

typedef struct {
    _Alignas(32) uint8_t of[LSW_MAX_COORDINATION];
} step_bytes;

/* What each step adds, in one orientation. */
typedef struct {
    step_words keys[MAX_KEY_WORDS];
    step_words window_keys;                /* the coordinates, as digits in base W */
    step_bytes coordinates[2][MAX_AXES];   /* signed: of a step, and of its negative */
    int32_t turn_back[MAX_AXES][MAX_AXES]; /* takes a mark to orientation 0, in TURN_BITS bits */
} orientation;

/* A linear function of a site, modulo a number that fits a byte. A walker holds each site as its
 * values in a few such planes, which between them tell all its sites apart. */
typedef struct {
    step_bytes steps[2];  /* what a step adds, and what its negative adds */
    walker_bytes modulus; /* the same for each walker: at most 128, or else 0 for 256 */
} site_plane;

/* The walks of a pool's walkers. */
typedef struct {
    walker_bytes *step_indices; /* [step] */
    walker_bytes *sites;        /* [site][plane], from an origin that drifts */
} walker_walks;

/* The constants of equation (8), in the units of marks.c. */
typedef struct {
    uint16_t L_squared, to_full_scale; /* their product is just below 2^15 */
    uint16_t least;
} weight_law;

/* A pool of K members, and the walkers that they are drawn from. */
typedef struct {
    uint32_t steps;
    bool is_arm;
    uint32_t orientations; /* one for each kind in a pool of arms, and else 1 */
    uint32_t root_parity;  /* on two sublattices, the one that holds the root */
    uint32_t plane_count;
    site_plane planes[MAX_PLANES];
    walker_walks walkers;

    walker_bytes *drawn[DRAWS]; /* [step]: the members' step indices */
    uint32_t extent[MAX_AXES];  /* e in equation (11) */
    /* A member's mark is what R is measured from in equation (8): a half's end, or a point near an
     * arm's centroid. It is Cartesian, from the member's root, and in the form of twice_over. */
    _Alignas(32) uint32_t mark[MAX_AXES][K];
    uint16_t to_mark[MAX_AXES][MAX_AXES]; /* from a half's end, or the sum of an arm's places */
    uint32_t stride;                      /* steps, rounded up to whole vectors */
    /* [orientation][member][stride]: every site but the root, then the last again */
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

/* The means of U and V in equation (10), over the pools of middles so far in one call. */
typedef struct {
    double pools, U, V;
} running_means;

struct lsw_pool_sampler {
    const lsw_lattice *lattice;
    uint32_t key_words;
    uint32_t dimension;
    lsw_pool_tuning tuning; /* its arrays are not kept, and their pointers are not used */
    size_t bytes;
    orientation *orientations; /* [kind] */
    weight_law middle_law, arm_law;
    walk_pool pools[LSW_POOLS];
    site_table halves_a;         /* each table has its pool's root at the origin */
    site_table *arms_a, *arms_b; /* [kind] */
    running_means near_means;
    walker_walks trial; /* the side that a pivot has turned */
};

LSW_INLINE uint32_t axes_in_use(const lsw_pool_sampler *sampler) {
    return sampler->dimension > FEWEST_AXES ? sampler->dimension : FEWEST_AXES;
}

/* 1 where the step that leaves a site is negated, and otherwise 0. */
LSW_INLINE uint32_t is_negated_at(const lsw_lattice *lattice, uint32_t site) {
    return site & lattice->alternating;
}

LSW_INLINE uint32_t modulus_of(const site_plane *plane) {
    return plane->modulus.of[0] ? plane->modulus.of[0] : 256;
}

/* marks.c sets the laws of the weights, each pool's to_mark and each turn_back. */
void lsw_pool_choose_units(lsw_pool_sampler *sampler, const lsw_pool_tuning *tuning);

/* planes.c sets a pool's planes. False if its walks could span more than LSW_POOL_MAX_SPAN. */
bool lsw_pool_choose_planes(const lsw_pool_sampler *sampler, walk_pool *pool);

/* Each build_*.c compiles round.inc into one of these. */
void lsw_pool_round_portable(lsw_pool_sampler *sampler, lsw_random *random, double *sums);
#if LSW_X86
void lsw_pool_round_avx2(lsw_pool_sampler *sampler, lsw_random *random, double *sums);
#endif

#endif
