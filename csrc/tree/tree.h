/* Walks in a SAW-tree (Clisby 2010, arXiv:1005.1444): the pivot algorithm, sizes, Metropolis moves,
 * and rungs of two pieces (Clisby 2013, arXiv:1302.2106). */
#ifndef LSW_TREE_H
#define LSW_TREE_H

#include "../latsaw.h"

enum { LSW_MAX_STEPS = 250000000 }; /* times LSW_MAX_LANE_STEP, this fits 31 bits */

typedef struct lsw_walk lsw_walk;

/* A zigzag. With `near_root`, the tree is shaped so that sites near site 0 cost O(1): it is one
 * leaf, and then subtrees that each have LSW_SPINE_GROWTH times as many leaves as the one before.
 */
enum { LSW_LEAF_SITES = 32, LSW_SPINE_GROWTH = 4 };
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

/* Turns the sites after `site` by the symmetry of that number, if the walk stays self-avoiding.
 * On a lattice with kinds, the number counts round those symmetries that keep the site's kind. */
lsw_status lsw_walk_pivot(lsw_walk *walk, uint32_t site, uint32_t symmetry, bool *accepted);

/* Attempts at uniform sites: pivots or, on a lattice with kinds, new blocks of steps. */
lsw_status lsw_walk_attempt(lsw_walk *walk, lsw_random *random, uint64_t attempts,
                            uint64_t *accepted);

/* The same attempts, with a sample after each: 1, whether it succeeded, and two squared sizes,
 * as sums over the even lanes or by the metric of the kinds. `products` is the sum of each entry
 * times each other. */
enum { LSW_ATTEMPTS, LSW_ACCEPTED, LSW_END_TO_END, LSW_GYRATION, LSW_SIZE_SUMS };
lsw_status lsw_walk_sample_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                                double *products);

/* A Cartesian axis. A site's level along it is the value of one lane, from site 0, plus `start`.
 * Walls keep the levels from `floor` to `ceiling`. A site at level 0 is a visit, so the floor is 0
 * for a wall whose visits are counted, and 1 for any other. */
typedef struct {
    uint32_t lane;
    uint32_t mirror; /* the number of the symmetry that reverses this axis alone */
    uint32_t start, floor, ceiling;
} lsw_axis;

enum { LSW_MAX_AXES = 8 };

/* The weight of a walk, and the moves of one round. The even lanes must give angles as Cartesian
 * coordinates do, and the lattice must have no kinds. */
typedef struct {
    lsw_axis axes[LSW_MAX_AXES];
    uint32_t axis_count;
    uint32_t walled_axes; /* so many of the first have walls; the others serve only as mirrors */
    uint32_t height_lane;
    uint32_t force_lane;
    double force;      /* the log of the weight, for each unit of that lane at the last site */
    double adsorption; /* for each visit; it may be minus infinity */
    double bend;       /* for the cosine at each joint */

    uint32_t pivots;
    uint32_t end_moves;
    uint32_t
        stretches;  /* these, lifts and reflections take the sites in turn, by the round's number */
    uint32_t lifts; /* only where there is a wall */
    uint32_t reflections;
    uint32_t reversals; /* reflections of the whole walk */
} lsw_metropolis;

/* Rounds of moves with a Metropolis test, on a walk that is within the walls. Unless `products` is
 * NULL, a sample follows each round: those of a size, with the number of moves that succeeded, and
 * then the height lane from end to end, the visits to the wall, and their square. */
enum { LSW_LEVEL = LSW_SIZE_SUMS, LSW_VISITS, LSW_VISITS_SQUARED, LSW_METROPOLIS_SUMS };
lsw_status lsw_walk_metropolis(lsw_walk *walk, const lsw_metropolis *rules, lsw_random *random,
                               uint64_t first_round, uint64_t rounds, double *products);

/* Lists the walk after every `spacing` attempts, or with `rules` after so many rounds, as
 * [walk][step]. On two sublattices, the steps from odd sites are numbered on from the others.
 * Unless a wall or a force tells directions apart, each list is turned by a random symmetry, which
 * only with `any_start` may change the kind of its first site. */
lsw_status lsw_walk_stream(lsw_walk *walk, const lsw_metropolis *rules, lsw_random *random,
                           uint64_t first_round, uint64_t spacing, uint64_t walks, bool any_start,
                           uint16_t *bonds);

/* Whether two walks avoid each other, each turned about its root. The first is rooted at the
 * origin. The second is inverted, and rooted one step (step 0) away. The lattice must have no
 * kinds. */
lsw_status lsw_pair_fits(lsw_walk *first, uint32_t first_symmetry, lsw_walk *second,
                         uint32_t second_symmetry, bool *fits);

/* The paper's sampling loop, which makes `pivots` attempts for each sample. Counts the
 * samples in which the walks fit, among orientations in which neither starts across the joint. On a
 * lattice with kinds the joint is random, and only the first walk is kept from crossing it. */
lsw_status lsw_pair_sample(lsw_walk *first, lsw_walk *second, lsw_random *random, bool scale_free,
                           uint32_t pivots, uint64_t samples, uint64_t *fits);

#endif
