/* A lattice as the algorithms see it: steps and symmetries, as tables. */
#ifndef LSW_LATTICE_H
#define LSW_LATTICE_H

#include "latsaw.h"
#include "random.h"

enum { LSW_WIDEST_READ = 32 };

struct lsw_lattice {
    lsw_isa isa;
    uint32_t lanes;
    uint32_t coordination;
    bool bipartite;
    bool alternating;
    bool planar; /* two dimensions, at most 8 lanes, and no bonds that cross */

    /* Spare lanes hold 0, except that the square lattice has its diagonals in lanes 4 to 7. */
    int32_t step_lanes[LSW_MAX_COORDINATION][LSW_MAX_LANES];

    uint32_t order;
    uint32_t factors;
    uint32_t factor_sizes[LSW_MAX_FACTORS];
    uint8_t (*lane_sources)[LSW_MAX_LANES]; /* empty lanes stay in place */
    uint8_t *step_images;                   /* padded by LSW_WIDEST_READ bytes */
};

LSW_INLINE uint32_t random_symmetry(const lsw_lattice *lattice, lsw_random *random) {
    return random_below(random, lattice->order);
}

/* Any symmetry but the identity. Inverses are equally likely, which gives detailed balance. */
LSW_INLINE uint32_t random_move(const lsw_lattice *lattice, lsw_random *random) {
    return 1 + random_below(random, lattice->order - 1);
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
