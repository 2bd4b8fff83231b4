/* A lattice as the algorithms see it: steps and symmetries, as tables. */
#ifndef LSW_LATTICE_H
#define LSW_LATTICE_H

#include <stddef.h>

#include "latsaw.h"
#include "random.h"

enum { LSW_WIDEST_READ = 32 };

enum { MAX_LANE_AXES = LSW_MAX_LANES / 2 };

/* A copy of lsw_kinds, and what follows from it. */
typedef struct {
    uint32_t count, neighbours;
    uint8_t targets[LSW_MAX_COORDINATION], reverses[LSW_MAX_COORDINATION];
    uint8_t onward[LSW_MAX_COORDINATION];
    uint32_t digits, period, digit_axes[MAX_LANE_AXES];
    uint32_t site_digits[LSW_MAX_COORDINATION][MAX_LANE_AXES];
    double shifts[LSW_MAX_COORDINATION][MAX_LANE_AXES], metric[MAX_LANE_AXES][MAX_LANE_AXES];
    bool has_shifts;
    uint32_t site_order; /* how many symmetries take one kind to a given one */
    uint16_t *carriers;  /* [from][to][site_order]: their numbers */
    uint8_t table[];
} site_kinds;

enum { FINDER_BITS = 14 };

/* A perfect hash, from a step's key and the kind of site that it leaves to its index. The key has
 * the step's axes as digits in base 256. Two sublattices count as two kinds here. */
typedef struct {
    uint64_t multiplier;
    uint8_t indices[1 << FINDER_BITS];
} step_finder;

LSW_INLINE size_t finder_slot(uint64_t multiplier, uint64_t key, uint32_t kind) {
    return (key * multiplier >> (64 - FINDER_BITS)) ^ kind;
}

LSW_INLINE uint64_t key_of_lanes(const int32_t *lanes, uint32_t axes) {
    uint64_t key = 0;
    for (uint32_t axis = 0; axis < axes; axis++) key += (uint64_t)lanes[2 * axis] << 8 * axis;
    return key;
}

struct lsw_lattice {
    lsw_isa isa;
    uint32_t lanes;
    uint32_t coordination;
    bool bipartite;
    bool alternating;
    bool planar; /* two dimensions, at most 8 lanes, and no bonds that cross */
    /* The most that a step adds to a body diagonal, or 0 if vectors_avx2_short.h does not serve. */
    uint32_t diagonal_step;

    /* Spare lanes hold 0, except that the square lattice has its diagonals in lanes 4 to 7. */
    int32_t step_lanes[LSW_MAX_COORDINATION][LSW_MAX_LANES];

    uint32_t order;
    uint32_t factors;
    uint32_t factor_sizes[LSW_MAX_FACTORS];
    uint8_t (*lane_sources)[LSW_MAX_LANES]; /* empty lanes stay in place */
    uint8_t *step_images;                   /* padded by LSW_WIDEST_READ bytes */

    uint32_t block;    /* 0 where moves are pivots */
    site_kinds *kinds; /* NULL there */
    step_finder finder;
};

/* kinds.c checks the data against a lattice that has all its other fields, and adds a copy. */
lsw_status lsw_lattice_add_kinds(lsw_lattice *lattice, const lsw_kinds *data);

LSW_INLINE uint32_t random_symmetry(const lsw_lattice *lattice, lsw_random *random) {
    return random_below(random, lattice->order);
}

/* Any symmetry but the identity. Inverses are equally likely, which gives detailed balance. */
LSW_INLINE uint32_t random_move(const lsw_lattice *lattice, lsw_random *random) {
    return 1 + random_below(random, lattice->order - 1);
}

/* Takes a uniform number below `bound` from the top of a random word, and leaves the rest. The few
 * that one move takes are together right to 2^-64 times the product of their bounds. */
LSW_INLINE uint32_t take_below(uint64_t *word, uint32_t bound) {
    const double_word product = (double_word)*word * bound;
    *word = (uint64_t)product;
    return (uint32_t)(product >> 64);
}

LSW_INLINE uint32_t take_step_from(const site_kinds *kinds, uint32_t kind, uint64_t *word) {
    return kind * kinds->neighbours + take_below(word, kinds->neighbours);
}

/* Any but the one that leads back. */
LSW_INLINE uint32_t take_step_after(const site_kinds *kinds, uint32_t before, uint64_t *word) {
    const uint32_t first = kinds->targets[before] * kinds->neighbours;
    const uint32_t step = first + take_below(word, kinds->neighbours - 1);
    return step + (step >= kinds->reverses[before]);
}

LSW_INLINE const uint16_t *carriers_between(const site_kinds *kinds, uint32_t from, uint32_t to) {
    return kinds->carriers + (from * kinds->count + to) * kinds->site_order;
}

/* Any symmetry that takes sites of one kind to those of another. */
LSW_INLINE uint32_t take_carrier(const site_kinds *kinds, uint32_t from, uint32_t to,
                                 uint64_t *word) {
    return carriers_between(kinds, from, to)[take_below(word, kinds->site_order)];
}

/* Splits a symmetry's number into the row of the tables for each factor. */
LSW_INLINE void symmetry_rows(const lsw_lattice *lattice, uint32_t symmetry, uint32_t *rows) {
    uint32_t first_row = 0, last = lattice->factors - 1;
    for (uint32_t factor = 0; factor < last; factor++) {
        uint32_t size = lattice->factor_sizes[factor];
        rows[factor] = first_row + symmetry % size;
        symmetry /= size;
        first_row += size;
    }
    rows[last] = first_row + symmetry;
}

#endif
