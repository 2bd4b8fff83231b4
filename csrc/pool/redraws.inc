/* The walkers' moves on a lattice with kinds: a block of steps is drawn anew, and the tail carried
 * along. Walkers are on different kinds of site there, so each needs a symmetry of its own. They
 * all start on kind 0. */
#ifndef LSW_POOL_REDRAWS_INC
#define LSW_POOL_REDRAWS_INC

#include "../compiler.h"
#include "../lattice.h"
#include "../random.h"
#include "simd.h"
#include "state.h"
#include "walkers.inc"

LSW_INLINE const uint8_t *images_under(const lsw_lattice *lattice, uint32_t symmetry) {
    return lattice->step_images + symmetry * lattice->coordination;
}

/* Writes the trial steps from `first` on. The block ends before `tail`. */
LSW_INLINE void propose_steps(const lsw_pool_sampler *sampler, const walk_pool *pool,
                              uint32_t first, uint32_t tail, lsw_random *shared) {
    const lsw_lattice *lattice = sampler->lattice;
    const site_kinds *kinds = lattice->kinds;
    const walker_bytes *old = pool->walkers.step_indices;
    walker_bytes *trial = sampler->trial.step_indices;
    const uint32_t steps = pool->steps;
    lsw_random random = *shared; /* a copy, which the stores below cannot alias */
    for (uint32_t w = 0; w < WALKERS; w++) {
        uint64_t word = random_word(&random);
        uint32_t step = first ? take_step_after(kinds, old[first - 1].of[w], &word)
                              : take_step_from(kinds, 0, &word);
        trial[first].of[w] = (uint8_t)step;
        for (uint32_t i = first + 1; i < tail; i++) {
            trial[i].of[w] = (uint8_t)(step = take_step_after(kinds, step, &word));
        }
        const uint32_t from = kinds->targets[old[tail - 1].of[w]], to = kinds->targets[step];
        const uint8_t *images = images_under(lattice, take_carrier(kinds, from, to, &word));
        for (uint32_t i = tail; i < steps; i++) trial[i].of[w] = images[old[i].of[w]];
    }
    *shared = random;
}

LSW_INLINE void attempt_redraws(const lsw_pool_sampler *sampler, walk_pool *pool,
                                const pivot_move *move, uint32_t tail, int v, uint32_t planes) {
    const uint32_t coordination = sampler->lattice->coordination, steps = pool->steps;
    const walker_walks trial = sampler->trial;
    bytes position[MAX_PLANES];
    for (uint32_t p = 0; p < planes; p++) {
        position[p] = vectors_of(&pool->walkers.sites[move->pivot * planes + p])[v];
    }
    for (size_t i = move->pivot; i < steps; i++) {
        take_step(pool, coordination, vectors_of(&trial.step_indices[i])[v], 0, position,
                  trial.sites + (i + 1) * planes, v, planes);
    }
    bytes failed = find_collisions(sampler, pool, move->moved, move->staying, v, planes);
    /* The sites within the block do not move with the tail, and so may meet it. */
    for (size_t loose = move->moved.first; loose < tail; loose++) {
        for (size_t i = loose + 2; i <= steps; i++) {
            failed |= same_site(trial.sites + loose * planes, trial.sites + i * planes, v, planes);
        }
    }
    accept_unless(failed, sampler, pool, move, v, planes);
}

static void redraw_walkers(lsw_pool_sampler *sampler, int index, lsw_random *random) {
    walk_pool *pool = &sampler->pools[index];
    const uint32_t attempts = sampler->tuning.pivots[index], steps = pool->steps;
    for (uint32_t i = 0; i < attempts; i++) {
        const uint32_t first = site_for_attempt(i, attempts, steps, (uint32_t)random_word(random));
        const uint32_t block = sampler->lattice->block,
                       tail = first + block < steps ? first + block : steps;
        pivot_move move;
        move.pivot = first;
        move.head = false;
        move.staying = (site_range){0, first + 1};
        move.moved = (site_range){first + 1, steps + 1};
        propose_steps(sampler, pool, first, tail, random);
        FOR_VECTORS(v) {
            switch (pool->plane_count) {
            case 2:
                attempt_redraws(sampler, pool, &move, tail, v, 2);
                break;
            case 3:
                attempt_redraws(sampler, pool, &move, tail, v, 3);
                break;
            default:
                attempt_redraws(sampler, pool, &move, tail, v, pool->plane_count);
            }
        }
    }
}

/* Copies each walker as it reads from its other end, turned so that this end is of kind 0. */
static void copy_backwards(const lsw_lattice *lattice, const walk_pool *pool, walker_bytes *to,
                           lsw_random *random) {
    const site_kinds *kinds = lattice->kinds;
    const uint32_t steps = pool->steps;
    const walker_bytes *last = pool->walkers.step_indices + steps - 1;
    for (uint32_t w = 0; w < WALKERS; w++) {
        uint64_t word = random_word(random);
        const uint8_t *images =
            images_under(lattice, take_carrier(kinds, kinds->targets[last->of[w]], 0, &word));
        for (uint32_t i = 0; i < steps; i++)
            to[i].of[w] = images[kinds->reverses[(last - i)->of[w]]];
    }
}

#endif
