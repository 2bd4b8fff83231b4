/* Exact counts by length doubling (Schram, Barkema and Bisseling 2011, arXiv:1104.2184).
 *
 * A walk is two halves that leave its middle site and share no other. By inclusion and exclusion,
 * the number of such pairs is the sum, over all sets S of sites, of (-1)^|S| Z_a(S) Z_b(S), where
 * Z_n(S) counts the halves of n steps that visit all of S. A call gives one part of that sum. */
#ifndef LSW_DOUBLING_H
#define LSW_DOUBLING_H

#include "../latsaw.h"

enum { LSW_LONGEST_HALF = 100, LSW_MOST_SHARED = 10 };

/* The sites within reach. The middle is site 0, and the others have higher numbers the farther
 * they are. Those that symmetries take to each other, an orbit, have numbers in a row. */
typedef struct {
    uint32_t sites, degree;
    /* Each is [site][degree], with 0 for no site. The second half walks bonds backwards. */
    const uint32_t *onward, *backward;
    uint32_t order;               /* of the group that fixes the middle */
    const uint32_t *images;       /* [site][symmetry] */
    const uint32_t *orbit_starts; /* [site]: the first site of its orbit */
} lsw_ball;

typedef struct {
    uint32_t steps[2];      /* of the halves, the longer first */
    const uint32_t *shared; /* the farthest sites of S, from the farthest down */
    uint32_t shared_count;
    bool is_alone;       /* S has no other site. Otherwise it may have any that are nearer. */
    uint32_t most_sets;  /* that it may hold at first, which bounds its memory */
    uint32_t small_trie; /* with no more sets than this, pairs are counted directly */
    lsw_isa isa;
    bool (*is_stopped)(void *context); /* asked many times a second */
    void *context;
} lsw_part;

typedef struct {
    uint64_t low, high; /* the sum, modulo 2^128 */
    uint64_t work;      /* roughly in nanoseconds, but the same on every machine */
    bool is_too_large;  /* it needed more than `most_sets`, and there is no sum */
    bool is_stopped;    /* nor is there then */
} lsw_part_sum;

/* Of the sets that symmetries take to each other, only the one with the farthest sites counts, and
 * it stands for them all. */
lsw_status lsw_sum_part(const lsw_ball *ball, const lsw_part *part, lsw_part_sum *sum);

#endif
