/* The sampler's public functions: checks, memory and storage. */
#include "pool.h"

#include <string.h>

#include "../compiler.h"
#include "../memory.h"
#include "../random.h"
#include "../tree/tree.h"
#include "state.h"
#include "tuning.h"

enum { FILTER_BITS_A_SITE = 16, SITES_A_BUCKET = 6 };

static uint32_t larger(uint32_t a, uint32_t b) { return a > b ? a : b; }

/* A count past the limit is cut short. */
static uint64_t window_sites(uint32_t window, uint32_t dimension) {
    uint64_t sites = 1;
    for (uint32_t axis = 0; axis < dimension; axis++) {
        if (sites <= LSW_POOL_MAX_WINDOW_SITES) sites *= window;
    }
    return sites;
}

static bool is_multiple_up_to(uint32_t value, uint32_t unit, uint32_t most) {
    return value >= unit && value <= most && value % unit == 0;
}

static bool effort_is_valid(lsw_effort effort, uint32_t K) {
    return is_multiple_up_to(effort.candidates, 8, K) && effort.rate > 0 &&
           effort.range_squared > 0;
}

static bool settings_are_valid(const lsw_pool_rung *rung, const lsw_pool_tuning *tuning) {
    for (int index = 0; index < LSW_POOLS; index++) {
        if (!is_multiple_up_to(rung->steps[index], 1, LSW_POOL_MAX_STEPS)) return false;
        if (tuning->pivots[index] == 0) return false;
    }
    return is_multiple_up_to(rung->key_words, 1, MAX_KEY_WORDS) &&
           is_multiple_up_to(rung->dimension, 1, MAX_AXES) &&
           is_multiple_up_to(tuning->K, 8, MAX_K) && tuning->middle_pools > 0 &&
           effort_is_valid(tuning->middles, tuning->K) &&
           effort_is_valid(tuning->arms, tuning->K) &&
           window_sites(tuning->window, rung->dimension) <= LSW_POOL_MAX_WINDOW_SITES;
}

/* A sampler and its arrays are one allocation. With no base, laying it out only measures it. */
typedef struct {
    char *base;
    size_t used;
} arena;

static void *carve(arena *memory, size_t bytes) {
    size_t start = memory->used;
    memory->used += (bytes + 63) / 64 * 64;
    return memory->base ? memory->base + start : NULL;
}

static uint32_t bits_to_hold(uint32_t count) {
    uint32_t bits = 1;
    while (((uint32_t)1 << bits) < count) bits++;
    return bits;
}

static void lay_out_hashed(arena *memory, site_table *table, uint32_t sites, uint32_t key_words) {
    uint32_t filter_bits = bits_to_hold(sites * FILTER_BITS_A_SITE);
    table->buckets = sites / SITES_A_BUCKET + 1;
    size_t slots = (size_t)BUCKET_SLOTS * table->buckets;
    table->filter_shift = 32 - filter_bits;
    table->filter = carve(memory, ((size_t)1 << filter_bits) / 8);
    table->used = carve(memory, table->buckets);
    table->rows = carve(memory, slots * sizeof(member_set));
    for (uint32_t word = 0; word < key_words; word++) {
        table->slot_keys[word] = carve(memory, slots * sizeof(uint32_t));
    }
}

static void lay_out_walkers(arena *memory, walker_walks *walks, uint32_t steps,
                            uint32_t key_words) {
    walks->step_indices = carve(memory, steps * sizeof(walker_values));
    for (uint32_t word = 0; word < key_words; word++) {
        walks->sites[word] = carve(memory, (steps + 1) * sizeof(walker_values));
    }
}

static void lay_out_pool(arena *memory, walk_pool *pool, uint32_t steps, uint32_t key_words) {
    pool->steps = steps;
    pool->stride = (steps + 7) / 8 * 8;
    lay_out_walkers(memory, &pool->walkers, steps, key_words);
    for (int draw = 0; draw < MAX_DRAWS; draw++) {
        pool->drawn[draw] = carve(memory, steps * sizeof(walker_values));
    }
    for (uint32_t word = 0; word < key_words; word++) {
        pool->keys[word] = carve(memory, (size_t)MAX_K * pool->stride * sizeof(uint32_t));
    }
}

static size_t lay_out(lsw_pool_sampler *sampler, char *base, const lsw_pool_rung *rung,
                      const lsw_pool_tuning *tuning) {
    arena memory = {base, 0};
    (void)carve(&memory, sizeof *sampler);
    uint32_t longest = 0;
    for (int index = 0; index < LSW_POOLS; index++) {
        lay_out_pool(&memory, &sampler->pools[index], rung->steps[index], rung->key_words);
        longest = larger(longest, sampler->pools[index].stride);
    }
    lay_out_walkers(&memory, &sampler->trial, longest, rung->key_words);

    site_table *tables[] = {&sampler->arms_a, &sampler->arms_b, &sampler->halves_a};
    const int pools[] = {LSW_ARM_A, LSW_ARM_B, LSW_HALF_A};
    for (int i = 0; i < 3; i++) {
        lay_out_hashed(&memory, tables[i], tuning->K * rung->steps[pools[i]], rung->key_words);
    }
    /* Every digit of a key is less than the window, in either direction. */
    const size_t reach = window_sites(tuning->window, rung->dimension);
    for (int i = 0; i < 3; i++) {
        member_set *rows = carve(&memory, 2 * reach * sizeof *rows);
        tables[i]->dense_rows = rows ? rows + reach : NULL;
    }
    return memory.used;
}

uint64_t lsw_pool_bytes(const lsw_pool_rung *rung, const lsw_pool_tuning *tuning) {
    lsw_pool_sampler unused;
    return settings_are_valid(rung, tuning) ? lay_out(&unused, NULL, rung, tuning) : 0;
}

static void copy_step_tables(lsw_pool_sampler *sampler, const lsw_pool_rung *rung,
                             const lsw_pool_tuning *tuning) {
    const size_t count = sampler->lattice->coordination, axes = rung->dimension;
    for (uint32_t word = 0; word < rung->key_words; word++) {
        memcpy(sampler->step_keys[word].of, rung->step_keys + word * count,
               count * sizeof(uint32_t));
    }
    uint32_t digit = 1;
    for (size_t axis = 0; axis < axes; axis++, digit *= tuning->window) {
        memcpy(sampler->basis[axis], tuning->basis + axis * axes, axes * sizeof(float));
        for (size_t step = 0; step < count; step++) {
            uint32_t coordinate = (uint32_t)rung->step_coordinates[axis * count + step];
            sampler->step_coordinates[axis].of[step] = coordinate;
            sampler->window_keys.of[step] += digit * coordinate;
        }
    }
}

static void load_walker(const lsw_pool_sampler *sampler, walk_pool *pool, uint32_t walker,
                        const uint8_t *steps) {
    for (uint32_t i = 0; i < pool->steps; i++) {
        pool->walkers.step_indices[i].of[walker] = steps[i];
        uint32_t negation = negation_at(sampler->lattice, i);
        for (uint32_t word = 0; word < sampler->key_words; word++) {
            uint32_t key = (sampler->step_keys[word].of[steps[i]] ^ negation) - negation;
            walker_values *sites = pool->walkers.sites[word];
            sites[i + 1].of[walker] = sites[i].of[walker] + key;
        }
    }
}

/* The tree already knows how to tell a self-avoiding walk from anything else. */
static lsw_status load_walkers(const lsw_pool_sampler *sampler, walk_pool *pool,
                               const uint8_t *walkers) {
    size_t all_steps = 0;
    for (int index = 0; index < LSW_POOLS; index++) all_steps += sampler->pools[index].steps;
    lsw_walk *checker;
    lsw_status status = lsw_walk_create(sampler->lattice, pool->steps, false, &checker);
    for (uint32_t walker = 0; status == LSW_OK && walker < WALKERS; walker++) {
        const uint8_t *steps = walkers + walker * all_steps;
        status = lsw_walk_load(checker, steps, 0);
        if (status == LSW_OK) load_walker(sampler, pool, walker, steps);
    }
    lsw_walk_free(checker);
    return status;
}

lsw_status lsw_pool_create(const lsw_lattice *lattice, const lsw_pool_rung *rung,
                           const lsw_pool_tuning *tuning, const uint8_t *walkers,
                           lsw_pool_sampler **sampler) {
    *sampler = NULL;
    size_t bytes = lsw_pool_bytes(rung, tuning);
    if (bytes == 0) return LSW_BAD_ARGUMENT;
    lsw_pool_sampler *made = lsw_memory_take(bytes);
    if (!made) return LSW_NO_MEMORY;
    made->bytes = lay_out(made, (char *)made, rung, tuning);
    made->lattice = lattice;
    made->key_words = rung->key_words;
    made->dimension = rung->dimension;
    made->tuning = *tuning;
    copy_step_tables(made, rung, tuning);

    made->pools[LSW_ARM_A].root_parity = rung->steps[LSW_HALF_A] % 2;
    made->pools[LSW_ARM_B].root_parity = rung->steps[LSW_HALF_B] % 2;
    for (int index = 0; index < LSW_POOLS; index++) {
        walk_pool *pool = &made->pools[index];
        pool->is_arm = index == LSW_ARM_A || index == LSW_ARM_B;
        pool->octaves = octaves_below(pool->steps);
        lsw_status status = load_walkers(made, pool, walkers);
        if (status != LSW_OK) {
            lsw_pool_free(made);
            return status;
        }
        walkers += pool->steps;
    }
    *sampler = made;
    return LSW_OK;
}

void lsw_pool_free(lsw_pool_sampler *sampler) {
    if (sampler) lsw_memory_release(sampler, sampler->bytes);
}

void lsw_pool_save(const lsw_pool_sampler *sampler, uint8_t *walkers) {
    for (uint32_t walker = 0; walker < WALKERS; walker++) {
        for (int index = 0; index < LSW_POOLS; index++) {
            const walk_pool *pool = &sampler->pools[index];
            for (uint32_t i = 0; i < pool->steps; i++) {
                *walkers++ = (uint8_t)pool->walkers.step_indices[i].of[walker];
            }
        }
    }
}

void lsw_pool_sample(lsw_pool_sampler *sampler, lsw_random *random, uint32_t rounds, double *sums) {
    void (*round)(lsw_pool_sampler *, lsw_random *, double *) = lsw_pool_round_portable;
#if LSW_X86
    if (sampler->lattice->isa == LSW_AVX2) round = lsw_pool_round_avx2;
#endif
    for (size_t i = 0; i < rounds; i++) round(sampler, random, sums + i * LSW_POOL_SUMS);
}
