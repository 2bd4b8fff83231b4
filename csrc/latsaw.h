/* The kernel's whole interface. cffi parses this file, less its preprocessor lines.
 *
 * The kernel has no global state. A lattice is read-only once made, so threads may share it;
 * every other handle belongs to one thread at a time, and must not outlive its lattice. */
#ifndef LSW_LATSAW_H
#define LSW_LATSAW_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { LSW_OK, LSW_NO_MEMORY, LSW_BAD_ARGUMENT, LSW_BAD_WALK } lsw_status;

enum {
    LSW_MAX_LANES = 16,
    LSW_MAX_LANE_STEP = 4, /* keeps the sites of two touching leaves distinct modulo 256 */
    LSW_MAX_COORDINATION = 128,
    LSW_MAX_FACTORS = 8,
    LSW_MAX_STEPS = 250000000 /* times LSW_MAX_LANE_STEP, this fits 31 bits */
};

/* The state of xoshiro256++. It must not be all zero. */
typedef struct {
    uint64_t word[4];
} lsw_random;

uint32_t lsw_random_below(lsw_random *random, uint32_t bound);

/* ---- Instruction sets. Every one gives the same bits. ---- */

typedef enum { LSW_PORTABLE, LSW_AVX2 } lsw_isa;

bool lsw_isa_available(lsw_isa isa);

/* ---- Lattices ---- */

/* Lanes are linear functions of a site that the symmetries permute; lane 2k + 1 is minus
 * lane 2k. Each symmetry is the product of one element from each factor, the last factor
 * acting first. Element 0 of a factor is the identity. */
typedef struct {
    uint32_t lanes;
    uint32_t coordination;
    bool bipartite;           /* no closed path has an odd number of steps */
    bool alternating;         /* the steps that leave odd sites are negated */
    const int8_t *step_lanes; /* [coordination][lanes] */
    uint32_t factors;
    const uint32_t *factor_sizes;
    const uint8_t *lane_sources; /* [element][lanes]: the lane that each lane is read from */
    const uint8_t *step_images;  /* [element][coordination]: where each step goes */
} lsw_lattice_data;

typedef struct lsw_lattice lsw_lattice;

lsw_status lsw_lattice_create(const lsw_lattice_data *data, lsw_isa isa, lsw_lattice **lattice);
void lsw_lattice_free(lsw_lattice *lattice);

/* ---- Walks in a SAW-tree ---- */

typedef struct lsw_walk lsw_walk;

/* A zigzag. With `near_root`, the tree is shaped so that sites near site 0 cost O(1). */
lsw_status lsw_walk_create(const lsw_lattice *lattice, uint32_t steps, bool near_root,
                           lsw_walk **walk);
void lsw_walk_free(lsw_walk *walk);
uint64_t lsw_walk_bytes(const lsw_lattice *lattice, uint32_t steps);

/* Pseudo-dimerization, at most `parts` leaves or joints at a time. Returns how many are left.
 * Until that is 0 the walk can only be saved, loaded or dimerized further. */
uint32_t lsw_walk_dimerize(lsw_walk *walk, lsw_random *random, uint32_t parts);

/* A walk is stored as the index of each step, and the parts left to dimerize.
 * A load that fails leaves the zigzag. */
uint32_t lsw_walk_save(const lsw_walk *walk, uint8_t *steps);
lsw_status lsw_walk_load(lsw_walk *walk, const uint8_t *steps, uint32_t parts_left);

/* Turns the sites after `site` by the symmetry of that number, if the walk stays self-avoiding. */
lsw_status lsw_walk_pivot(lsw_walk *walk, uint32_t site, uint32_t symmetry, bool *accepted);

/* Pivot attempts at uniform sites. */
lsw_status lsw_walk_attempt(lsw_walk *walk, lsw_random *random, uint64_t attempts,
                            uint64_t *accepted);

/* The same attempts, with a sample after each: 1, whether it succeeded, and two squared sizes,
 * as sums over the even lanes. `products` is the sum of each entry times each other. */
enum { LSW_ATTEMPTS, LSW_ACCEPTED, LSW_END_TO_END, LSW_GYRATION, LSW_SIZE_SUMS };
lsw_status lsw_walk_sample_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                                double *products);

/* Whether two walks avoid each other, each turned about its root. The first is rooted at the
 * origin. The second is inverted, and rooted one step (step 0) away. */
lsw_status lsw_pair_fits(const lsw_walk *first, uint32_t first_symmetry, const lsw_walk *second,
                         uint32_t second_symmetry, bool *fits);

/* The paper's sampling loop, which makes `pivots` attempts for each sample. Counts the
 * samples in which the walks fit, among orientations in which neither starts across the joint. */
lsw_status lsw_pair_sample(lsw_walk *first, lsw_walk *second, lsw_random *random, bool scale_free,
                           uint32_t pivots, uint64_t samples, uint64_t *fits);

/* ---- Three pieces, from pools ---- */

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

/* ---- Exact enumeration ---- */

enum { LSW_MAX_ENUMERATED = 100 };

/* Adds to counts[n], for start_steps < n <= steps, the walks that begin with the sites `start`.
 * Keys add along steps. Those within reach must be distinct, not 0, and well mixed at the top. */
lsw_status lsw_enumerate(const uint64_t *step_keys, uint32_t coordination, bool alternating,
                         const uint64_t *start, uint32_t start_steps, uint32_t steps,
                         uint64_t *counts);

#endif
