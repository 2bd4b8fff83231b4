/* The members of each pool, drawn from its walkers.
 *
 * The members of one pool are not independent, because their walkers share moves. Equation (4)
 * needs only that each is a uniform walk, and that the four pools are independent of each other. */
#ifndef LSW_POOL_MEMBERS_INC
#define LSW_POOL_MEMBERS_INC

#include <string.h>

#include "../compiler.h"
#include "../lattice.h"
#include "simd.h"
#include "state.h"
#include "walkers.inc"

/* Of the points between an arm's root and its centroid, this one best predicts its meetings. */
static const float ARM_MARK = 0.83f;

/* Along one axis: widens the pool's extent, and gives each member's mark. */
LSW_INLINE void measure_axis(const lsw_pool_sampler *sampler, walk_pool *pool,
                             walker_values *indices, uint32_t axis, floats marks[VECTORS]) {
    const lsw_lattice *lattice = sampler->lattice;
    uints position[VECTORS] = {{0}}, total[VECTORS] = {{0}}, extent = {0};
    for (uint32_t i = 0; i < pool->steps; i++) {
        const uint32_t negation = negation_at(lattice, pool->root_parity + i);
        FOR_VECTORS(v) {
            uints index = vectors_of(&indices[i])[v];
            position[v] += signed_entry(lattice, &sampler->step_coordinates[axis], index, negation);
            total[v] += position[v];
            extent = greatest(extent, magnitude(position[v]));
        }
    }
    for (int i = 0; i < WIDTH; i++) {
        if (extent[i] > pool->extent[axis]) pool->extent[axis] = extent[i];
    }
    const float scale = pool->is_arm ? ARM_MARK / (float)pool->steps : 1;
    FOR_VECTORS(v) {
        ints sum = (ints)(pool->is_arm ? total[v] : position[v]);
        marks[v] = scale * __builtin_convertvector(sum, floats);
    }
}

LSW_INLINE void measure_members(const lsw_pool_sampler *sampler, walk_pool *pool, uint32_t draw) {
    const uint32_t axes = sampler->dimension;
    floats marks[MAX_AXES][VECTORS];
    for (uint32_t axis = 0; axis < axes; axis++) {
        measure_axis(sampler, pool, pool->drawn[draw], axis, marks[axis]);
    }
    for (uint32_t axis = 0; axis < axes; axis++) {
        floats cartesian[VECTORS] = {{0}};
        for (uint32_t k = 0; k < axes; k++) {
            FOR_VECTORS(v) cartesian[v] += sampler->basis[axis][k] * marks[k][v];
        }
        floats *drawn_marks = (floats *)&pool->mark[axis][draw * WALKERS];
        FOR_VECTORS(v) drawn_marks[v] = cartesian[v];
    }
}

/* Each draw copies the walkers under a fresh symmetry, which makes each member isotropic. */
static void draw_members(lsw_pool_sampler *sampler, int index, lsw_random *random) {
    walk_pool *pool = &sampler->pools[index];
    const uint32_t coordination = sampler->lattice->coordination, steps = pool->steps;
    memset(pool->extent, 0, sizeof pool->extent);
    for (uint32_t draw = 0; draw * WALKERS < sampler->tuning.K; draw++) {
        advance_walkers(sampler, index, random);
        step_table images;
        step_images(sampler->lattice, random_symmetry(sampler->lattice, random), &images);
        walker_values *from = pool->walkers.step_indices, *to = pool->drawn[draw];
        for (uint32_t i = 0; i < steps; i++) {
            FOR_VECTORS(v) {
                vectors_of(&to[i])[v] = look_up(images.of, coordination, vectors_of(&from[i])[v]);
            }
        }
        measure_members(sampler, pool, draw);
    }
}

/* The keys of one vector of members, transposed so that each member's are consecutive. */
LSW_INLINE void trace_vector(const lsw_lattice *lattice, const walk_pool *pool,
                             const step_table *step_keys, walker_values *indices, int v,
                             uint32_t *keys) {
    const uint32_t steps = pool->steps, stride = pool->stride, parity = pool->root_parity;
    uints position = {0};
    for (uint32_t i = 0; i < stride; i += WIDTH) {
        uints square[WIDTH];
        LSW_UNROLL for (uint32_t k = 0; k < WIDTH; k++) {
            if (i + k < steps) {
                uints index = vectors_of(&indices[i + k])[v];
                position +=
                    signed_entry(lattice, step_keys, index, negation_at(lattice, parity + k));
            }
            square[k] = position;
        }
        transpose(square);
        LSW_UNROLL for (size_t k = 0; k < WIDTH; k++) {
            *(uints *)(keys + k * stride + i) = square[k];
        }
    }
}

/* Gives the members the keys that tables of this layout take. */
static void trace_members(lsw_pool_sampler *sampler, int index, table_layout layout) {
    walk_pool *pool = &sampler->pools[index];
    for (int word = 0; word < words_in_key(layout); word++) {
        const step_table *step_keys =
            layout == DENSE ? &sampler->window_keys : &sampler->step_keys[word];
        for (uint32_t member = 0; member < sampler->tuning.K; member += WIDTH) {
            trace_vector(sampler->lattice, pool, step_keys, pool->drawn[member / WALKERS],
                         member % WALKERS / WIDTH, pool->keys[word] + member * pool->stride);
        }
    }
}

/* Equation (10): two sites share a dense key only if they are W apart along some axis. */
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
            return sampler->key_words == 1 ? HASHED_SHORT : HASHED_LONG;
        }
    }
    return DENSE;
}

#endif
