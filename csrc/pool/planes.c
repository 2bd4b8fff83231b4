/* The planes in which walkers hold their sites: as few as will tell the sites of a walk apart.
 *
 * The first planes hold the coordinates modulo 256, several to a byte if the walk is short. If it
 * is long, two of its sites could differ by multiples of 256 alone. Those multiples are small, and
 * further planes tell them apart modulo a prime. */
#include <stdlib.h>
#include <string.h>

#include "state.h"

enum { BYTE_VALUES = 256, PRIME = 127 };
_Static_assert(LSW_POOL_MAX_SPAN < BYTE_VALUES * PRIME,
               "the multiples of 256 along one axis must fit one plane");

static int32_t coordinate_of(const lsw_pool_sampler *sampler, uint32_t axis, uint32_t step) {
    return (int8_t)sampler->orientations->coordinates[0][axis].of[step];
}

/* The most by which two sites of a walk can differ along an axis. */
static int32_t span_along(const lsw_pool_sampler *sampler, const walk_pool *pool, uint32_t axis) {
    int32_t reach = 0;
    for (uint32_t step = 0; step < sampler->lattice->coordination; step++) {
        int32_t length = abs(coordinate_of(sampler, axis, step));
        if (length > reach) reach = length;
    }
    return reach * (int32_t)pool->steps;
}

static void add_digit(const lsw_pool_sampler *sampler, site_plane *plane, uint32_t axis,
                      int32_t weight) {
    const int32_t modulus = (int32_t)modulus_of(plane);
    for (uint32_t step = 0; step < sampler->lattice->coordination; step++) {
        int32_t sum = plane->steps[0].of[step] + weight * coordinate_of(sampler, axis, step);
        sum = (sum % modulus + modulus) % modulus;
        plane->steps[0].of[step] = (uint8_t)sum;
        plane->steps[1].of[step] = (uint8_t)((modulus - sum) % modulus);
    }
}

/* Tells apart sites that differ by multiples of `unit`. The axes are the digits of a number in a
 * mixed radix, and a digit that would take it past the modulus starts a new plane. */
static void add_planes(const lsw_pool_sampler *sampler, walk_pool *pool, int32_t modulus,
                       int32_t unit) {
    int32_t weight = modulus;
    for (uint32_t axis = 0; axis < sampler->dimension; axis++) {
        const int32_t radix = span_along(sampler, pool, axis) / unit + 1;
        if (radix == 1) continue;
        if (weight * radix > modulus) {
            memset(pool->planes[pool->plane_count++].modulus.of, (uint8_t)modulus, WALKERS);
            weight = 1;
        }
        add_digit(sampler, &pool->planes[pool->plane_count - 1], axis, weight);
        weight *= radix;
    }
}

bool lsw_pool_choose_planes(const lsw_pool_sampler *sampler, walk_pool *pool) {
    for (uint32_t axis = 0; axis < sampler->dimension; axis++) {
        if (span_along(sampler, pool, axis) > LSW_POOL_MAX_SPAN) return false;
    }
    add_planes(sampler, pool, BYTE_VALUES, 1);
    add_planes(sampler, pool, PRIME, BYTE_VALUES);
    return pool->plane_count > 0;
}
