/* The public functions on pools: checks, memory and storage. */
#include "pool.h"

#include "../memory.h"
#include "../tree/tree.h"
#include "state.h"

enum { FILTER_BITS_A_SITE = 16, SITES_A_BUCKET = 6 };

static uint32_t larger(uint32_t a, uint32_t b) { return a > b ? a : b; }

/* A count past the limit is cut short. */
static uint64_t window_sites(const lsw_pool_settings *settings) {
    uint64_t sites = 1;
    for (uint32_t axis = 0; axis < settings->dimension; axis++) {
        if (sites <= LSW_POOL_MAX_WINDOW_SITES) sites *= settings->window;
    }
    return sites;
}

static bool is_multiple_up_to(uint32_t value, uint32_t unit, uint32_t most) {
    return value >= unit && value <= most && value % unit == 0;
}

static bool effort_is_valid(lsw_effort effort, uint32_t members) {
    return is_multiple_up_to(effort.candidates, 8, members) && effort.rate > 0 &&
           effort.range_squared > 0;
}

static bool settings_are_valid(const lsw_pool_settings *settings) {
    for (int piece = 0; piece < LSW_POOL_PIECES; piece++) {
        if (!is_multiple_up_to(settings->steps[piece], 1, LSW_POOL_MAX_STEPS)) return false;
        if (settings->pivots[piece] == 0) return false;
    }
    return is_multiple_up_to(settings->words, 1, MAX_WORDS) &&
           is_multiple_up_to(settings->members, 8, POOL) &&
           effort_is_valid(settings->middles, settings->members) &&
           effort_is_valid(settings->arms, settings->members) &&
           is_multiple_up_to(settings->dimension, 1, MAX_AXES) && settings->middle_pools > 0 &&
           window_sites(settings) <= LSW_POOL_MAX_WINDOW_SITES;
}

/* A pool and its arrays are one allocation. With no base, laying it out only measures it. */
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

static void lay_out_hashed(arena *memory, site_table *table, const lsw_pool_settings *settings,
                           uint32_t steps) {
    uint32_t sites = settings->members * steps;
    uint32_t filter_bits = bits_to_hold(sites * FILTER_BITS_A_SITE);
    table->buckets = sites / SITES_A_BUCKET + 1;
    size_t slots = (size_t)BUCKET_SLOTS * table->buckets;
    table->filter_shift = 32 - filter_bits;
    table->filter = carve(memory, ((size_t)1 << filter_bits) / 8);
    table->used = carve(memory, table->buckets);
    table->rows = carve(memory, slots * sizeof(uint64_t));
    for (uint32_t word = 0; word < settings->words; word++) {
        table->slot_keys[word] = carve(memory, slots * sizeof(uint32_t));
    }
}

static void lay_out_piece(arena *memory, piece_pool *piece, uint32_t steps, uint32_t words) {
    piece->steps = steps;
    piece->stride = (steps + 7) / 8 * 8;
    piece->step_indices = carve(memory, steps * sizeof(chain_values));
    for (int draw = 0; draw < DRAWS; draw++) {
        piece->drawn[draw] = carve(memory, steps * sizeof(chain_values));
    }
    for (uint32_t word = 0; word < words; word++) {
        piece->sites[word] = carve(memory, (steps + 1) * sizeof(chain_values));
        piece->keys[word] = carve(memory, (size_t)POOL * piece->stride * sizeof(uint32_t));
    }
}

static size_t lay_out(lsw_pool *pool, char *base, const lsw_pool_settings *settings) {
    arena memory = {base, 0};
    (void)carve(&memory, sizeof *pool);
    uint32_t longest = 0;
    for (int index = 0; index < LSW_POOL_PIECES; index++) {
        lay_out_piece(&memory, &pool->pieces[index], settings->steps[index], settings->words);
        longest = larger(longest, pool->pieces[index].stride);
    }
    for (uint32_t word = 0; word < settings->words; word++) {
        pool->trial_sites[word] = carve(&memory, (longest + 1) * sizeof(chain_values));
    }
    pool->trial_steps = carve(&memory, longest * sizeof(chain_values));

    site_table *tables[] = {&pool->arm_tables[0], &pool->arm_tables[1], &pool->half_table};
    const int held[] = {LSW_PROBED_ARM, LSW_OTHER_ARM, LSW_FIRST_HALF};
    for (int i = 0; i < 3; i++)
        lay_out_hashed(&memory, tables[i], settings, settings->steps[held[i]]);
    /* Every digit of a key is less than the window, in either direction. */
    const size_t reach = window_sites(settings);
    for (int i = 0; i < 3; i++) {
        uint64_t *rows = carve(&memory, 2 * reach * sizeof *rows);
        tables[i]->dense_rows = rows ? rows + reach : NULL;
    }
    return memory.used;
}

uint64_t lsw_pool_bytes(const lsw_pool_settings *settings) {
    lsw_pool unused;
    return settings_are_valid(settings) ? lay_out(&unused, NULL, settings) : 0;
}

static void copy_step_tables(lsw_pool *pool, const lsw_pool_settings *settings) {
    const size_t count = pool->lattice->coordination, axes = settings->dimension;
    for (uint32_t word = 0; word < settings->words; word++) {
        memcpy(pool->step_keys[word].of, settings->step_keys + word * count,
               count * sizeof(uint32_t));
    }
    uint32_t digit = 1;
    for (size_t axis = 0; axis < axes; axis++, digit *= settings->window) {
        memcpy(pool->basis[axis], settings->basis + axis * axes, axes * sizeof(float));
        for (size_t step = 0; step < count; step++) {
            uint32_t coordinate = (uint32_t)settings->step_coordinates[axis * count + step];
            pool->step_coordinates[axis].of[step] = coordinate;
            pool->window_keys.of[step] += digit * coordinate;
        }
    }
}

static void load_chain(const lsw_pool *pool, piece_pool *piece, uint32_t chain,
                       const uint8_t *steps) {
    for (uint32_t i = 0; i < piece->steps; i++) {
        piece->step_indices[i].of[chain] = steps[i];
        uint32_t negation = negation_at(pool->lattice, i);
        for (uint32_t word = 0; word < pool->settings.words; word++) {
            uint32_t key = (pool->step_keys[word].of[steps[i]] ^ negation) - negation;
            piece->sites[word][i + 1].of[chain] = piece->sites[word][i].of[chain] + key;
        }
    }
}

/* The tree already knows how to tell a self-avoiding walk from anything else. */
static lsw_status load_piece(const lsw_pool *pool, piece_pool *piece, const uint8_t *chains) {
    size_t chain_steps = 0;
    for (int index = 0; index < LSW_POOL_PIECES; index++) chain_steps += pool->pieces[index].steps;
    lsw_walk *checker;
    lsw_status status = lsw_walk_create(pool->lattice, piece->steps, false, &checker);
    for (uint32_t chain = 0; status == LSW_OK && chain < CHAINS; chain++) {
        const uint8_t *steps = chains + chain * chain_steps;
        status = lsw_walk_load(checker, steps, 0);
        if (status == LSW_OK) load_chain(pool, piece, chain, steps);
    }
    lsw_walk_free(checker);
    return status;
}

lsw_status lsw_pool_create(const lsw_lattice *lattice, const lsw_pool_settings *settings,
                           const uint8_t *chains, lsw_pool **pool) {
    *pool = NULL;
    size_t bytes = lsw_pool_bytes(settings);
    if (bytes == 0) return LSW_BAD_ARGUMENT;
    lsw_pool *made = lsw_memory_take(bytes);
    if (!made) return LSW_NO_MEMORY;
    made->bytes = lay_out(made, (char *)made, settings);
    made->lattice = lattice;
    made->settings = *settings;
    copy_step_tables(made, settings);

    made->pieces[LSW_PROBED_ARM].root_parity = settings->steps[LSW_FIRST_HALF] % 2;
    made->pieces[LSW_OTHER_ARM].root_parity = settings->steps[LSW_SECOND_HALF] % 2;
    for (int index = 0; index < LSW_POOL_PIECES; index++) {
        piece_pool *piece = &made->pieces[index];
        piece->is_arm = index == LSW_PROBED_ARM || index == LSW_OTHER_ARM;
        piece->octaves = octaves_below(piece->steps);
        lsw_status status = load_piece(made, piece, chains);
        if (status != LSW_OK) {
            lsw_pool_free(made);
            return status;
        }
        chains += piece->steps;
    }
    *pool = made;
    return LSW_OK;
}

void lsw_pool_free(lsw_pool *pool) {
    if (pool) lsw_memory_release(pool, pool->bytes);
}

void lsw_pool_save(const lsw_pool *pool, uint8_t *chains) {
    for (uint32_t chain = 0; chain < CHAINS; chain++) {
        for (int index = 0; index < LSW_POOL_PIECES; index++) {
            const piece_pool *piece = &pool->pieces[index];
            for (uint32_t i = 0; i < piece->steps; i++) {
                *chains++ = (uint8_t)piece->step_indices[i].of[chain];
            }
        }
    }
}

void lsw_pool_sample(lsw_pool *pool, lsw_random *random, uint32_t rounds, double *sums) {
    void (*round)(lsw_pool *, lsw_random *, double *) = lsw_pool_round_portable;
#if LSW_X86
    if (pool->lattice->isa == LSW_AVX2) round = lsw_pool_round_avx2;
#endif
    for (size_t i = 0; i < rounds; i++) round(pool, random, sums + i * LSW_POOL_SUMS);
}
