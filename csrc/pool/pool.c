/* The sampler's public functions: checks, memory and storage. */
#include "pool.h"

#include <string.h>

#include "../compiler.h"
#include "../memory.h"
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

static bool is_from_1_to(uint32_t value, uint32_t most) { return value >= 1 && value <= most; }

static bool effort_is_valid(lsw_effort effort) {
    return is_from_1_to(effort.picks, LSW_POOL_MAX_PICKS) && effort.range >= 1 &&
           is_from_1_to(effort.least_weight, UINT8_MAX);
}

static bool settings_are_valid(const lsw_pool_rung *rung, const lsw_pool_tuning *tuning) {
    for (int index = 0; index < LSW_POOLS; index++) {
        if (!is_from_1_to(rung->steps[index], LSW_POOL_MAX_STEPS)) return false;
        if (tuning->pivots[index] == 0) return false;
    }
    return is_from_1_to(rung->key_words, MAX_KEY_WORDS) &&
           is_from_1_to(rung->kinds, LSW_MAX_COORDINATION) &&
           is_from_1_to(rung->dimension, MAX_AXES) && tuning->middle_pools > 0 &&
           effort_is_valid(tuning->middles) && effort_is_valid(tuning->arms) &&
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

/* Each axis adds two planes at most. */
static void lay_out_walkers(arena *memory, walker_walks *walks, uint32_t steps,
                            uint32_t dimension) {
    walks->step_indices = carve(memory, steps * sizeof(walker_bytes));
    walks->sites = carve(memory, (steps + 1) * sizeof(walker_bytes) * 2 * dimension);
}

static void lay_out_pool(arena *memory, walk_pool *pool, int index, const lsw_pool_rung *rung) {
    const uint32_t steps = pool->steps = rung->steps[index];
    pool->is_arm = index == LSW_ARM_A || index == LSW_ARM_B;
    pool->orientations = pool->is_arm ? rung->kinds : 1;
    pool->stride = (steps + 7) / 8 * 8;
    lay_out_walkers(memory, &pool->walkers, steps, rung->dimension);
    for (int draw = 0; draw < DRAWS; draw++) {
        pool->drawn[draw] = carve(memory, steps * sizeof(walker_bytes));
    }
    for (uint32_t word = 0; word < rung->key_words; word++) {
        const size_t members = (size_t)K * pool->orientations;
        pool->keys[word] = carve(memory, members * pool->stride * sizeof(uint32_t));
    }
}

static site_table laid_out_table(arena *memory, int index, const lsw_pool_rung *rung,
                                 const lsw_pool_tuning *tuning) {
    site_table table = {0};
    lay_out_hashed(memory, &table, K * rung->steps[index], rung->key_words);
    /* Every digit of a key is less than the window, in either direction. */
    const size_t reach = window_sites(tuning->window, rung->dimension);
    member_set *rows = carve(memory, 2 * reach * sizeof *rows);
    table.dense_rows = rows ? rows + reach : NULL;
    return table;
}

static site_table *laid_out_arms(arena *memory, int index, const lsw_pool_rung *rung,
                                 const lsw_pool_tuning *tuning) {
    site_table *tables = carve(memory, rung->kinds * sizeof *tables);
    for (uint32_t kind = 0; kind < rung->kinds; kind++) {
        const site_table table = laid_out_table(memory, index, rung, tuning);
        if (tables) tables[kind] = table;
    }
    return tables;
}

static size_t lay_out(lsw_pool_sampler *sampler, char *base, const lsw_pool_rung *rung,
                      const lsw_pool_tuning *tuning) {
    arena memory = {base, 0};
    (void)carve(&memory, sizeof *sampler);
    uint32_t longest = 0;
    for (int index = 0; index < LSW_POOLS; index++) {
        lay_out_pool(&memory, &sampler->pools[index], index, rung);
        longest = larger(longest, sampler->pools[index].stride);
    }
    lay_out_walkers(&memory, &sampler->trial, longest, rung->dimension);

    sampler->orientations = carve(&memory, rung->kinds * sizeof(orientation));
    sampler->arms_a = laid_out_arms(&memory, LSW_ARM_A, rung, tuning);
    sampler->arms_b = laid_out_arms(&memory, LSW_ARM_B, rung, tuning);
    sampler->halves_a = laid_out_table(&memory, LSW_HALF_A, rung, tuning);
    return memory.used;
}

uint64_t lsw_pool_bytes(const lsw_pool_rung *rung, const lsw_pool_tuning *tuning) {
    lsw_pool_sampler unused;
    return settings_are_valid(rung, tuning) ? lay_out(&unused, NULL, rung, tuning) : 0;
}

static bool kinds_are_valid(const lsw_lattice *lattice, const lsw_pool_rung *rung) {
    bool valid = rung->kinds == (lattice->kinds ? lattice->kinds->count : 1);
    for (uint32_t i = 0; valid && i < rung->kinds * lattice->coordination; i++) {
        valid = rung->arm_steps[i] < lattice->coordination;
    }
    return valid;
}

static void copy_steps(const lsw_pool_sampler *sampler, const lsw_pool_rung *rung, uint32_t kind) {
    const size_t count = sampler->lattice->coordination;
    orientation *own = &sampler->orientations[kind];
    for (size_t step = 0; step < count; step++) {
        const size_t image = rung->arm_steps[kind * count + step];
        for (uint32_t word = 0; word < rung->key_words; word++) {
            own->keys[word].of[step] = rung->step_keys[word * count + image];
        }
        uint32_t digit = 1;
        for (size_t axis = 0; axis < rung->dimension; axis++, digit *= sampler->tuning.window) {
            uint32_t coordinate = (uint32_t)rung->step_coordinates[axis * count + image];
            own->coordinates[0][axis].of[step] = (uint8_t)coordinate;
            own->coordinates[1][axis].of[step] = (uint8_t)-coordinate;
            own->window_keys.of[step] += digit * coordinate;
        }
    }
}

static void load_walker(const lsw_pool_sampler *sampler, walk_pool *pool, uint32_t walker,
                        const uint8_t *steps) {
    const uint32_t planes = pool->plane_count;
    for (uint32_t i = 0; i < pool->steps; i++) {
        pool->walkers.step_indices[i].of[walker] = steps[i];
        walker_bytes *site = pool->walkers.sites + i * planes, *next = site + planes;
        for (uint32_t p = 0; p < planes; p++) {
            const site_plane *plane = &pool->planes[p];
            uint32_t step = plane->steps[is_negated_at(sampler->lattice, i)].of[steps[i]];
            next[p].of[walker] = (uint8_t)((site[p].of[walker] + step) % modulus_of(plane));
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
    if (bytes == 0 || !kinds_are_valid(lattice, rung)) return LSW_BAD_ARGUMENT;
    lsw_pool_sampler *made = lsw_memory_take(bytes);
    if (!made) return LSW_NO_MEMORY;
    made->bytes = lay_out(made, (char *)made, rung, tuning);
    made->lattice = lattice;
    made->key_words = rung->key_words;
    made->dimension = rung->dimension;
    made->tuning = *tuning;
    for (uint32_t kind = 0; kind < rung->kinds; kind++) copy_steps(made, rung, kind);

    made->pools[LSW_ARM_A].root_parity = rung->steps[LSW_HALF_A] % 2;
    made->pools[LSW_ARM_B].root_parity = rung->steps[LSW_HALF_B] % 2;
    for (int index = 0; index < LSW_POOLS; index++) {
        walk_pool *pool = &made->pools[index];
        lsw_status status = lsw_pool_choose_planes(made, pool) ? load_walkers(made, pool, walkers)
                                                               : LSW_BAD_ARGUMENT;
        if (status != LSW_OK) {
            lsw_pool_free(made);
            return status;
        }
        walkers += pool->steps;
    }
    lsw_pool_choose_units(made, tuning);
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
                *walkers++ = pool->walkers.step_indices[i].of[walker];
            }
        }
    }
}

void lsw_pool_sample(lsw_pool_sampler *sampler, lsw_random *random, uint32_t rounds, double *sums) {
    void (*round)(lsw_pool_sampler *, lsw_random *, double *) = lsw_pool_round_portable;
#if LSW_X86
    if (sampler->lattice->isa == LSW_AVX2) round = lsw_pool_round_avx2;
#endif
    sampler->near_means = (running_means){0};
    for (size_t i = 0; i < rounds; i++) round(sampler, random, sums + i * LSW_POOL_SUMS);
}
