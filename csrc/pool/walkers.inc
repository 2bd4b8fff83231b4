/* The walkers behind a pool. Each is a walk that moves by pivots. All try the same site at once,
 * in one byte of a vector each, and each accepts or rejects its move for itself. */
#ifndef LSW_POOL_WALKERS_INC
#define LSW_POOL_WALKERS_INC

#include <string.h>

#include "../compiler.h"
#include "../lattice.h"
#include "../random.h"
#include "collisions.inc"
#include "simd.h"
#include "state.h"

_Static_assert(sizeof(bytes) <= LSW_WIDEST_READ, "step_images reads whole vectors");

/* Where a symmetry sends each step. Entries past the last step are written, but mean nothing. */
LSW_INLINE void step_images(const lsw_lattice *lattice, uint32_t symmetry, step_bytes *images) {
    const uint32_t count = lattice->coordination, last = lattice->factors - 1;
    uint32_t rows[LSW_MAX_FACTORS];
    symmetry_rows(lattice, symmetry, rows);
    for (uint32_t step = 0; step < count; step += (uint32_t)sizeof(bytes)) {
        bytes image;
        memcpy(&image, lattice->step_images + rows[last] * count + step, sizeof image);
        for (uint32_t factor = last; factor-- > 0;) {
            image = look_up_bytes(lattice->step_images + rows[factor] * count, count, image);
        }
        *(bytes *)&images->of[step] = image;
    }
}

/* A pivot turns the shorter side, so a walk's first site drifts. */
typedef struct {
    uint32_t pivot;
    bool head; /* whether the side that turns is the one before the pivot */
    site_range moved, staying;
    /* Each walker takes one of two symmetries, by a coin of its own. Walkers that all took the same
     * would grow alike, and two that came to hold the same walk would never part. */
    step_bytes images[2];
    uint32_t takes_second;
} pivot_move;

/* The attempts before a draw share the walk out evenly, and each takes a site in its own stretch.
 * Every site's move leaves uniform walks uniform, so the sites may come in any order. */
LSW_INLINE uint32_t site_for_attempt(uint32_t attempt, uint32_t attempts, uint32_t sites,
                                     uint32_t coins) {
    const uint64_t part = ((uint64_t)attempt << 32 | coins) / attempts; /* of 2^32 */
    return (uint32_t)(part * sites >> 32);
}

LSW_INLINE void choose_move(const lsw_lattice *lattice, const walk_pool *pool, uint32_t attempt,
                            uint32_t attempts, lsw_random *random, pivot_move *move) {
    const uint64_t coins = random_word(random);
    move->pivot = 1 + site_for_attempt(attempt, attempts, pool->steps - 1, (uint32_t)coins);
    move->head = 2 * move->pivot <= pool->steps;
    const site_range sides[2] = {{0, move->pivot}, {move->pivot + 1, pool->steps + 1}};
    move->moved = sides[!move->head];
    move->staying = sides[move->head];
    step_images(lattice, random_move(lattice, random), &move->images[0]);
    step_images(lattice, random_move(lattice, random), &move->images[1]);
    move->takes_second = (uint32_t)(coins >> 32);
}

/* The functions below act on vector v of the walkers. `planes` is the pool's plane_count, and
 * mostly a constant. */

/* Moves a position on by each walker's step, and writes it as a trial site. */
LSW_INLINE void take_step(const walk_pool *pool, uint32_t coordination, bytes index,
                          uint32_t is_negated, bytes *position, walker_bytes *site, int v,
                          uint32_t planes) {
    for (uint32_t p = 0; p < planes; p++) {
        const site_plane *plane = &pool->planes[p];
        bytes sum = position[p] + look_up_bytes(plane->steps[is_negated].of, coordination, index);
        /* Below the modulus, the difference wraps round to something larger. */
        position[p] = least(sum, sum - vectors_of(&plane->modulus)[v]);
        vectors_of(&site[p])[v] = position[p];
    }
}

/* Turns the side that moves, from the pivot outwards, into the trial arrays. */
LSW_INLINE void turn_side(const lsw_pool_sampler *sampler, const walk_pool *pool,
                          const pivot_move *move, int v, uint32_t planes) {
    const walker_walks trial = sampler->trial, walks = pool->walkers;
    const uint32_t coordination = sampler->lattice->coordination, head = move->head;
    const uint32_t alternating = sampler->lattice->alternating, outward = head ? UINT32_MAX : 1;
    uint32_t site = move->pivot;
    const bytes takes_second = bytes_of_bits(move->takes_second >> (v * (int)sizeof(bytes)));
    bytes position[MAX_PLANES];
    for (uint32_t p = 0; p < planes; p++) {
        position[p] = vectors_of(&walks.sites[site * planes + p])[v];
    }
    for (uint32_t left = move->moved.end - move->moved.first; left > 0; left--) {
        const uint32_t step = site - head, is_negated = (step & alternating) ^ head;
        const bytes old = vectors_of(&walks.step_indices[step])[v];
        const bytes index =
            choose(takes_second, look_up_bytes(move->images[1].of, coordination, old),
                   look_up_bytes(move->images[0].of, coordination, old));
        vectors_of(&trial.step_indices[step])[v] = index;
        site += outward;
        take_step(pool, coordination, index, is_negated, position,
                  trial.sites + (size_t)site * planes, v, planes);
    }
}

LSW_INLINE void keep_unless(bytes failed, walker_bytes *kept, const walker_bytes *trial, int v) {
    vectors_of(kept)[v] = choose(failed, vectors_of(kept)[v], vectors_of(trial)[v]);
}

LSW_INLINE void accept_unless(bytes failed, const lsw_pool_sampler *sampler, walk_pool *pool,
                              const pivot_move *move, int v, uint32_t planes) {
    const walker_walks trial = sampler->trial, walks = pool->walkers;
    const size_t end = move->moved.end, tail = !move->head;
    for (size_t site = move->moved.first; site < end; site++) {
        keep_unless(failed, &walks.step_indices[site - tail], &trial.step_indices[site - tail], v);
        for (size_t at = site * planes, p = 0; p < planes; p++) {
            keep_unless(failed, &walks.sites[at + p], &trial.sites[at + p], v);
        }
    }
}

LSW_INLINE void attempt_pivots(const lsw_pool_sampler *sampler, walk_pool *pool,
                               const pivot_move *move, int v, uint32_t planes) {
    turn_side(sampler, pool, move, v, planes);
    const bytes failed = find_collisions(sampler, pool, move->moved, move->staying, v, planes);
    accept_unless(failed, sampler, pool, move, v, planes);
}

static void pivot_walkers(lsw_pool_sampler *sampler, int index, lsw_random *random) {
    walk_pool *pool = &sampler->pools[index];
    const uint32_t attempts = pool->steps > 1 ? sampler->tuning.pivots[index] : 0;
    for (uint32_t i = 0; i < attempts; i++) {
        pivot_move move;
        choose_move(sampler->lattice, pool, i, attempts, random, &move);
        FOR_VECTORS(v) {
            switch (pool->plane_count) {
            case 1:
                attempt_pivots(sampler, pool, &move, v, 1);
                break;
            case 2:
                attempt_pivots(sampler, pool, &move, v, 2);
                break;
            case 3:
                attempt_pivots(sampler, pool, &move, v, 3);
                break;
            case 4:
                attempt_pivots(sampler, pool, &move, v, 4);
                break;
            default:
                attempt_pivots(sampler, pool, &move, v, pool->plane_count);
            }
        }
    }
}

#endif
