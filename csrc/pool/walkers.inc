/* The walkers behind a pool. Each is a walk that moves by pivots. All try the same move at once,
 * in one element of a vector each, and each accepts or rejects it for itself. */
#ifndef LSW_POOL_WALKERS_INC
#define LSW_POOL_WALKERS_INC

#include "../compiler.h"
#include "../lattice.h"
#include "../random.h"
#include "simd.h"
#include "state.h"

/* One value for each walker fills this many vectors. */
enum { VECTORS = WALKERS / WIDTH };

#define FOR_VECTORS(v) LSW_UNROLL for (int v = 0; v < VECTORS; v++)

LSW_INLINE uints *vectors_of(walker_values *values) { return (uints *)values->of; }

/* Where a symmetry sends each step. Entries past the last step are written, but mean nothing. */
LSW_INLINE void step_images(const lsw_lattice *lattice, uint32_t symmetry, step_table *images) {
    uint32_t rows[LSW_MAX_FACTORS], count = lattice->coordination, factor = lattice->factors - 1;
    symmetry_rows(lattice, symmetry, rows);
    const uint8_t *table = lattice->step_images + rows[factor] * count;
    for (uint32_t step = 0; step < count; step += WIDTH) {
        *(uints *)&images->of[step] = widen(table + step);
    }
    while (factor-- > 0) {
        table = lattice->step_images + rows[factor] * count;
        for (uint32_t step = 0; step < count; step++) images->of[step] = table[images->of[step]];
    }
}

/* A step's entry in a table, negated where `negation` is all ones. */
LSW_INLINE uints signed_entry(const lsw_lattice *lattice, const step_table *table, uints index,
                              uint32_t negation) {
    uints entry = look_up(table->of, lattice->coordination, index);
    if (lattice->alternating) entry = (entry ^ negation) - negation;
    return entry;
}

/* The sites from `first` to before `end`. */
typedef struct {
    uint32_t first, end;
} site_range;

/* In one vector of walkers: all ones where site i of the trial is site k of the walk. */
LSW_INLINE uints same_site(walker_walks trial, uint32_t i, walker_walks walks, uint32_t k, int v,
                           uint32_t key_words) {
    ints same = vectors_of(&trial.sites[0][i])[v] == vectors_of(&walks.sites[0][k])[v];
    if (key_words == 2) {
        same &= vectors_of(&trial.sites[1][i])[v] == vectors_of(&walks.sites[1][k])[v];
    }
    return (uints)same;
}

/* Marks the walkers in which a trial site meets one that stays. */
LSW_INLINE void find_collisions(const lsw_pool_sampler *sampler, const walk_pool *pool,
                                uint32_t key_words, site_range moved, site_range staying,
                                uints met[VECTORS]) {
    const walker_walks trial = sampler->trial, walks = pool->walkers;
    /* On a bipartite lattice, only sites of the same parity can meet. */
    const uint32_t spacing = sampler->lattice->bipartite ? 2 : 1;
    /* There are registers for two words of each walker, so short keys are tested two at a time. */
    const bool in_pairs = key_words == 1;
    for (uint32_t parity = 0; parity < spacing; parity++) {
        uint32_t start = staying.first + ((staying.first + moved.first + parity) & (spacing - 1));
        for (uint32_t i = moved.first + parity; i < moved.end; i += (in_pairs ? 2 : 1) * spacing) {
            /* A site with no partner is paired with itself. */
            const uint32_t partner = in_pairs && i + spacing < moved.end ? i + spacing : i;
            for (uint32_t k = start; k < staying.end; k += spacing) {
                FOR_VECTORS(v) {
                    met[v] |= same_site(trial, i, walks, k, v, key_words) |
                              same_site(trial, partner, walks, k, v, key_words);
                }
            }
        }
    }
}

/* The ratio depends on a walk at every scale of distance from a joint, so pivot sites are
 * scale-free: from an arm's root, and from either end of a half. */
LSW_INLINE uint32_t random_pivot_site(const walk_pool *pool, uint64_t coins, lsw_random *random) {
    uint32_t distance = random_scale_free(random, pool->octaves);
    return (coins | pool->is_arm) & 1 ? distance : pool->steps - distance;
}

/* Turns `count` steps before the pivot (the head) or after it, into the trial arrays. */
LSW_INLINE void turn_side(lsw_pool_sampler *sampler, walk_pool *pool, uint32_t key_words,
                          uint32_t pivot, bool head, uint32_t count, const step_table *images) {
    const lsw_lattice *lattice = sampler->lattice;
    const ptrdiff_t outward = head ? -1 : 1;
    uints position[MAX_KEY_WORDS][VECTORS];
    for (uint32_t word = 0; word < key_words; word++) {
        FOR_VECTORS(v) position[word][v] = vectors_of(&pool->walkers.sites[word][pivot])[v];
    }
    ptrdiff_t site = pivot + outward;
    for (uint32_t i = 0; i < count; i++, site += outward) {
        const ptrdiff_t step = site - !head;
        const uint32_t negation = negation_at(lattice, (uint32_t)step) ^ -(uint32_t)head;
        FOR_VECTORS(v) {
            uints old = vectors_of(&pool->walkers.step_indices[step])[v];
            uints index = look_up(images->of, lattice->coordination, old);
            vectors_of(&sampler->trial.step_indices[step])[v] = index;
            for (uint32_t word = 0; word < key_words; word++) {
                uints key = look_up(sampler->step_keys[word].of, lattice->coordination, index);
                position[word][v] += (key ^ negation) - negation;
                vectors_of(&sampler->trial.sites[word][site])[v] = position[word][v];
            }
        }
    }
}

LSW_INLINE void keep_unless(const uints failed[VECTORS], walker_values *kept,
                            walker_values *trial) {
    FOR_VECTORS(v) {
        vectors_of(kept)[v] = choose(failed[v], vectors_of(kept)[v], vectors_of(trial)[v]);
    }
}

/* One move for every walker. It turns the shorter side, so a walk's first site drifts. */
LSW_INLINE void attempt_pivots(lsw_pool_sampler *sampler, walk_pool *pool, uint32_t key_words,
                               lsw_random *random) {
    const uint64_t coins[2] = {random_word(random), random_word(random)};
    const uint32_t pivot = random_pivot_site(pool, coins[0], random);
    step_table images;
    step_images(sampler->lattice, random_move(sampler->lattice, random), &images);

    const bool head = 2 * pivot <= pool->steps;
    const site_range sides[2] = {{0, pivot}, {pivot + 1, pool->steps + 1}};
    const site_range moved = sides[!head];
    turn_side(sampler, pool, key_words, pivot, head, moved.end - moved.first, &images);

    /* Each walker sits out one move in eight. Without that, two walkers that came to hold the same
     * walk would make the same moves for ever. */
    const uint32_t idle = (uint32_t)(coins[0] >> 32 & coins[1] >> 32 & coins[1]);
    uints failed[VECTORS];
    FOR_VECTORS(v) failed[v] = mask_of_bits(idle >> (v * WIDTH));
    find_collisions(sampler, pool, key_words, moved, sides[head], failed);
    for (size_t site = moved.first; site < moved.end; site++) {
        keep_unless(failed, &pool->walkers.step_indices[site - !head],
                    &sampler->trial.step_indices[site - !head]);
        for (uint32_t word = 0; word < key_words; word++) {
            keep_unless(failed, &pool->walkers.sites[word][site],
                        &sampler->trial.sites[word][site]);
        }
    }
}

static void advance_walkers(lsw_pool_sampler *sampler, int index, lsw_random *random) {
    walk_pool *pool = &sampler->pools[index];
    const uint32_t attempts = pool->steps > 1 ? sampler->tuning.pivots[index] : 0;
    for (uint32_t i = 0; i < attempts; i++) {
        if (sampler->key_words == 1) {
            attempt_pivots(sampler, pool, 1, random);
        } else {
            attempt_pivots(sampler, pool, MAX_KEY_WORDS, random);
        }
    }
}

#endif
