/* The members of each pool, drawn from its walkers.
 *
 * The members of one pool are not independent, because each walker gives several. Equation (4)
 * needs only that each is a uniform walk, and that the four pools are independent of each other. */
#ifndef LSW_POOL_MEMBERS_INC
#define LSW_POOL_MEMBERS_INC

#include <string.h>

#include "../compiler.h"
#include "../lattice.h"
#include "redraws.inc"
#include "simd.h"
#include "state.h"
#include "walkers.inc"

/* Along one axis, for one vector of walkers: a position each, in two vectors of shorts. */
typedef struct {
    shorts part[2];
} positions;

/* Moves the positions on by some steps, and keeps the greatest of their magnitudes. */
LSW_INLINE void follow_steps(const lsw_lattice *lattice, const walk_pool *pool,
                             const orientation *turned, const walker_bytes *indices,
                             site_range steps, uint32_t axis, int v, positions *position,
                             shorts *extent) {
    for (uint32_t i = steps.first; i < steps.end; i++) {
        const uint32_t is_negated = is_negated_at(lattice, pool->root_parity + i);
        const bytes step = look_up_bytes(turned->coordinates[is_negated][axis].of,
                                         lattice->coordination, vectors_of(&indices[i])[v]);
        const shorts low = position->part[0] += widen_signed(step, 0);
        const shorts high = position->part[1] += widen_signed(step, 1);
        *extent = greatest(*extent, greatest(magnitude(low), magnitude(high)));
    }
}

/* Along one axis: widens the pool's extent, and gives the position of each half's end, or the sum
 * of each arm's positions at ARM_PLACES evenly spaced places. */
LSW_INLINE positions measure_axis(const lsw_lattice *lattice, walk_pool *pool,
                                  const orientation *turned, const walker_bytes *indices,
                                  uint32_t axis, int v) {
    shorts extent = {0};
    positions position = {{{0}}}, sum = position;
    site_range steps = {0, 0};
    for (uint32_t place = 0; pool->is_arm && place < ARM_PLACES; place++) {
        const uint32_t site = (pool->steps * (2 * place + 1) + ARM_PLACES) / (2 * ARM_PLACES);
        steps = (site_range){steps.end, site};
        follow_steps(lattice, pool, turned, indices, steps, axis, v, &position, &extent);
        for (int i = 0; i < 2; i++) sum.part[i] += position.part[i];
    }
    steps = (site_range){steps.end, pool->steps};
    follow_steps(lattice, pool, turned, indices, steps, axis, v, &position, &extent);
    const uint32_t furthest = greatest_element(extent);
    if (furthest > pool->extent[axis]) pool->extent[axis] = furthest;
    return pool->is_arm ? sum : position;
}

/* Widens the pool's extents, and sets the marks of one vector of a draw. */
LSW_INLINE void measure_members(const lsw_pool_sampler *sampler, walk_pool *pool, uint32_t draw,
                                int v) {
    const uint32_t axes = sampler->dimension;
    positions measured[MAX_AXES];
    for (uint32_t axis = 0; axis < axes; axis++) {
        /* Marks are those of orientation 0, which comes last. */
        uint32_t kind = pool->orientations;
        do {
            const orientation *turned = &sampler->orientations[--kind];
            measured[axis] =
                measure_axis(sampler->lattice, pool, turned, pool->drawn[draw], axis, v);
        } while (kind);
    }
    for (uint32_t axis = 0; axis < axes; axis++) {
        uints *marks = (uints *)&pool->mark[axis][draw * WALKERS] + 4 * v; /* 4 bytes a mark */
        for (int i = 0; i < 2; i++) {
            shorts mark = {0};
            for (uint32_t k = 0; k < axes; k++) {
                mark += pool->to_mark[axis][k] * measured[k].part[i];
            }
            marks[2 * i] = each_twice(mark, 0);
            marks[2 * i + 1] = each_twice(mark, 1);
        }
    }
}

LSW_INLINE void copy_turned(const lsw_lattice *lattice, const walk_pool *pool, uint32_t symmetry,
                            bool backwards, walker_bytes *to) {
    const uint32_t coordination = lattice->coordination, steps = pool->steps;
    step_bytes images;
    step_images(lattice, symmetry, &images);
    for (uint32_t i = 0; i < steps; i++) {
        FOR_VECTORS(v) {
            const bytes step = vectors_of(&pool->walkers.step_indices[i])[v];
            vectors_of(&to[backwards ? steps - 1 - i : i])[v] =
                look_up_bytes(images.of, coordination, step);
        }
    }
}

/* Each draw copies the walkers under a fresh symmetry, which makes each member isotropic. Every
 * other draw reads them backwards: from its other end, an arm is all but a new one. */
static void draw_members(lsw_pool_sampler *sampler, int index, lsw_random *random) {
    walk_pool *pool = &sampler->pools[index];
    const lsw_lattice *lattice = sampler->lattice;
    memset(pool->extent, 0, sizeof pool->extent);
    for (uint32_t draw = 0; draw < DRAWS; draw++) {
        (lattice->kinds ? redraw_walkers : pivot_walkers)(sampler, index, random);
        if (!lattice->kinds) {
            copy_turned(lattice, pool, random_symmetry(lattice, random), draw % 2,
                        pool->drawn[draw]);
        } else if (draw % 2) {
            copy_backwards(lattice, pool, pool->drawn[draw], random);
        } else {
            uint64_t word = random_word(random);
            copy_turned(lattice, pool, take_carrier(lattice->kinds, 0, 0, &word), false,
                        pool->drawn[draw]);
        }
        FOR_VECTORS(v) measure_members(sampler, pool, draw, v);
    }
}

/* The keys of WIDTH members, transposed so that each member's are consecutive. */
LSW_INLINE void trace_vector(const lsw_lattice *lattice, const walk_pool *pool,
                             const step_words *step_keys, uint32_t first_member, uint32_t *keys) {
    const uint32_t steps = pool->steps, stride = pool->stride, parity = pool->root_parity;
    const uint32_t coordination = lattice->coordination;
    const bool alternating = lattice->alternating;
    const walker_bytes *indices = pool->drawn[first_member / WALKERS];
    uints position = {0};
    for (uint32_t i = 0; i < stride; i += WIDTH) {
        uints square[WIDTH];
        LSW_UNROLL for (uint32_t k = 0; k < WIDTH; k++) {
            if (i + k < steps) {
                uints index = widen(&indices[i + k].of[first_member % WALKERS]);
                uints key = look_up(step_keys->of, coordination, index);
                position += alternating && (parity + k) % 2 ? -key : key;
            }
            square[k] = position;
        }
        transpose(square);
        LSW_UNROLL for (size_t k = 0; k < WIDTH; k++) {
            *(uints *)(keys + (first_member + k) * stride + i) = square[k];
        }
    }
}

/* Gives the members the keys that tables of this layout take. */
static void trace_members(lsw_pool_sampler *sampler, int index, table_layout layout) {
    walk_pool *pool = &sampler->pools[index];
    for (size_t kind = 0; kind < pool->orientations; kind++) {
        const orientation *turned = &sampler->orientations[kind];
        for (int word = 0; word < words_in_key(layout); word++) {
            const step_words *step_keys =
                layout == DENSE ? &turned->window_keys : &turned->keys[word];
            uint32_t *keys = pool->keys[word] + kind * K * pool->stride;
            for (uint32_t member = 0; member < K; member += WIDTH) {
                trace_vector(sampler->lattice, pool, step_keys, member, keys);
            }
        }
    }
}

/* Equation (11): two sites share a dense key only if they are W apart along some axis. */
static table_layout layout_for_members(const lsw_pool_sampler *sampler) {
    const walk_pool *pools = sampler->pools;
    const uint32_t W = sampler->tuning.window;
    for (uint32_t axis = 0; axis < sampler->dimension; axis++) {
        const uint32_t arm_a = pools[LSW_ARM_A].extent[axis], arm_b = pools[LSW_ARM_B].extent[axis];
        const uint32_t half_a = pools[LSW_HALF_A].extent[axis];
        const uint32_t half_b = pools[LSW_HALF_B].extent[axis];
        /* From a site of a half to its end can be twice the half's extent. */
        if (arm_a + half_a + half_b + arm_b >= W || arm_a + 2 * half_a >= W ||
            arm_b + 2 * half_b >= W) {
            return (table_layout)sampler->key_words;
        }
    }
    return DENSE;
}

#endif
