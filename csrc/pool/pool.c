/* The public functions on pools: checks, memory and storage. */
#include "pool.h"

#include "../memory.h"

enum {
    MAX_DENSE_STEP = INT32_MAX / (LSW_POOL_PIECES * LSW_POOL_MAX_STEPS),
    FILTER_BITS_A_SITE = 16,
    SITES_A_BUCKET = 6
};

static uint32_t larger(uint32_t a, uint32_t b) { return a > b ? a : b; }

/* The most that a step changes a dense key. */
static uint32_t longest_step(const lsw_lattice *lattice, const lsw_pool_settings *settings) {
    uint32_t longest = 0;
    for (uint32_t step = 0; step < lattice->coordination; step++) {
        uint32_t key = settings->step_keys[step];
        longest = larger(longest, key < -key ? key : -key);
    }
    return longest;
}

static bool is_multiple_up_to(uint32_t value, uint32_t unit, uint32_t most) {
    return value >= unit && value <= most && value % unit == 0;
}

static bool effort_is_valid(lsw_effort effort, uint32_t members) {
    return is_multiple_up_to(effort.candidates, 8, members) && effort.rate > 0 &&
           effort.range_squared > 0;
}

static bool settings_are_valid(const lsw_lattice *lattice, const lsw_pool_settings *settings) {
    for (int piece = 0; piece < LSW_POOL_PIECES; piece++) {
        if (!is_multiple_up_to(settings->steps[piece], 1, LSW_POOL_MAX_STEPS)) return false;
        if (settings->pivots[piece] == 0) return false;
    }
    return is_multiple_up_to(settings->words, 1, settings->dense ? 1 : MAX_WORDS) &&
           is_multiple_up_to(settings->members, CHAINS, POOL) &&
           effort_is_valid(settings->middles, settings->members) &&
           effort_is_valid(settings->arms, settings->members) &&
           is_multiple_up_to(settings->dimension, 1, LSW_POOL_MAX_DIMENSION) &&
           settings->middle_pools > 0 &&
           (!settings->dense || longest_step(lattice, settings) <= MAX_DENSE_STEP);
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

/* For walks of `steps` steps, probed by sites up to `probe_steps` from their root. */
static void lay_out_table(arena *memory, site_table *table, const lsw_lattice *lattice,
                          const lsw_pool_settings *settings, uint32_t steps, uint32_t probe_steps) {
    if (settings->dense) {
        size_t reach = (size_t)longest_step(lattice, settings) * larger(steps, probe_steps);
        uint64_t *rows = carve(memory, (2 * reach + 1) * sizeof *rows);
        table->rows = rows ? rows + reach : NULL;
        return;
    }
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

static size_t lay_out(lsw_pool *pool, char *base, const lsw_lattice *lattice,
                      const lsw_pool_settings *settings) {
    arena memory = {base, 0};
    (void)carve(&memory, sizeof *pool);
    uint32_t longest = 0;
    for (int index = 0; index < LSW_POOL_PIECES; index++) {
        piece_pool *piece = &pool->pieces[index];
        piece->steps = settings->steps[index];
        piece->stride = (piece->steps + 7) / 8 * 8;
        piece->step_indices = carve(&memory, piece->steps * sizeof(chain_values));
        for (uint32_t word = 0; word < settings->words; word++) {
            piece->keys[word] = carve(&memory, (size_t)POOL * piece->stride * sizeof(uint32_t));
        }
        longest = larger(longest, piece->stride);
    }
    for (uint32_t word = 0; word < settings->words; word++) {
        pool->scratch[word] = carve(&memory, (longest + 1) * sizeof(chain_values));
    }
    pool->old_steps = carve(&memory, longest * sizeof(chain_values));
    const uint32_t *steps = settings->steps, arm = steps[LSW_PROBED_ARM];
    const uint32_t first = steps[LSW_FIRST_HALF], second = steps[LSW_SECOND_HALF];
    lay_out_table(&memory, &pool->arm_tables[0], lattice, settings, arm, first + second);
    lay_out_table(&memory, &pool->arm_tables[1], lattice, settings, steps[LSW_OTHER_ARM],
                  first + second + arm);
    lay_out_table(&memory, &pool->half_table, lattice, settings, first, second);
    return memory.used;
}

uint64_t lsw_pool_bytes(const lsw_lattice *lattice, const lsw_pool_settings *settings) {
    lsw_pool unused;
    return settings_are_valid(lattice, settings) ? lay_out(&unused, NULL, lattice, settings) : 0;
}

/* The tree already knows how to tell a self-avoiding walk from anything else. */
static lsw_status load_piece(const lsw_lattice *lattice, piece_pool *piece, const uint8_t *chains) {
    lsw_walk *checker;
    lsw_status status = lsw_walk_create(lattice, piece->steps, false, &checker);
    for (uint32_t chain = 0; status == LSW_OK && chain < CHAINS; chain++) {
        const uint8_t *steps = chains + chain * piece->steps;
        status = lsw_walk_load(checker, steps, 0);
        for (uint32_t i = 0; i < piece->steps; i++) piece->step_indices[i].of[chain] = steps[i];
    }
    lsw_walk_free(checker);
    return status;
}

lsw_status lsw_pool_create(const lsw_lattice *lattice, const lsw_pool_settings *settings,
                           const uint8_t *chains, lsw_pool **pool) {
    *pool = NULL;
    size_t bytes = lsw_pool_bytes(lattice, settings);
    if (bytes == 0) return LSW_BAD_ARGUMENT;
    lsw_pool *made = lsw_memory_take(bytes);
    if (!made) return LSW_NO_MEMORY;
    made->bytes = lay_out(made, (char *)made, lattice, settings);
    made->lattice = lattice;
    made->settings = *settings;

    size_t row = lattice->coordination;
    for (uint32_t word = 0; word < settings->words; word++) {
        memcpy(made->step_keys[word], settings->step_keys + word * row, row * sizeof(uint32_t));
    }
    for (uint32_t axis = 0; axis < settings->dimension; axis++) {
        memcpy(made->step_vectors[axis], settings->step_vectors + axis * row, row * sizeof(float));
    }
    made->pieces[LSW_PROBED_ARM].root_parity = settings->steps[LSW_FIRST_HALF] % 2;
    made->pieces[LSW_OTHER_ARM].root_parity = settings->steps[LSW_SECOND_HALF] % 2;
    for (int index = 0; index < LSW_POOL_PIECES; index++) {
        piece_pool *piece = &made->pieces[index];
        piece->is_arm = index == LSW_PROBED_ARM || index == LSW_OTHER_ARM;
        piece->octaves = octaves_below(piece->steps);
        lsw_status status = load_piece(lattice, piece, chains);
        if (status != LSW_OK) {
            lsw_pool_free(made);
            return status;
        }
        chains += CHAINS * piece->steps;
    }
    *pool = made;
    return LSW_OK;
}

void lsw_pool_free(lsw_pool *pool) {
    if (pool) lsw_memory_release(pool, pool->bytes);
}

void lsw_pool_save(const lsw_pool *pool, uint8_t *chains) {
    for (int index = 0; index < LSW_POOL_PIECES; index++) {
        const piece_pool *piece = &pool->pieces[index];
        for (uint32_t chain = 0; chain < CHAINS; chain++) {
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
