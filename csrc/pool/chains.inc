/* Pivot chains in vector lanes. The chains of a piece share their moves. */

enum { PARTS = CHAINS / WIDTH };

#define FOR_PARTS(p) LSW_UNROLL for (int p = 0; p < PARTS; p++)

LSW_INLINE words *parts_of(chain_values *values) { return (words *)values->of; }
LSW_INLINE words repeated(uint32_t value) { return (words){0} + value; }

/* All ones in the lanes whose bit is set. */
LSW_INLINE words lanes_of_bits(uint32_t bits) {
    static const _Alignas(32) uint32_t lane_bits[] = {1, 2, 4, 8, 16, 32, 64, 128};
    return (words)((repeated(bits) & *(const words *)lane_bits) != 0);
}

/* Where a symmetry sends each step. Entries past the last step are written, but mean nothing. */
LSW_INLINE void step_images(const lsw_lattice *lattice, uint32_t symmetry, step_table *images) {
    uint32_t rows[LSW_MAX_FACTORS], count = lattice->coordination, factor = lattice->factors - 1;
    symmetry_rows(lattice, symmetry, rows);
    const uint8_t *table = lattice->step_images + rows[factor] * count;
    for (uint32_t step = 0; step < count; step += WIDTH) {
        *(words *)&images->of[step] = widen(table + step);
    }
    while (factor-- > 0) {
        table = lattice->step_images + rows[factor] * count;
        for (uint32_t step = 0; step < count; step++) images->of[step] = table[images->of[step]];
    }
}

/* A step's entry in a table, negated where `negation` is all ones. */
LSW_INLINE words signed_entry(const lsw_lattice *lattice, const step_table *table, words index,
                              uint32_t negation) {
    words entry = look_up(table->of, lattice->coordination, index);
    if (lattice->alternating) entry = (entry ^ negation) - negation;
    return entry;
}

/* A run of sites, from `first` to before `end`. */
typedef struct {
    uint32_t first, end;
} site_range;

/* Marks the chains in which a trial site meets one that stays. */
LSW_INLINE void find_collisions(const lsw_pool *pool, const piece_pool *piece, uint32_t key_words,
                                site_range moved, site_range staying, words met[PARTS]) {
    const uint32_t stride = pool->lattice->bipartite ? 2 : 1;
    const uint32_t at_once = key_words == 1 ? 2 : 1; /* as many as the registers hold */
    for (uint32_t parity = 0; parity < stride; parity++) {
        uint32_t start = staying.first + ((staying.first + moved.first + parity) & (stride - 1));
        for (uint32_t i = moved.first + parity; i < moved.end; i += at_once * stride) {
            const uint32_t next = at_once == 2 && i + stride < moved.end ? i + stride : i;
            words held[2][PARTS];
            FOR_PARTS(p) {
                held[0][p] = parts_of(&pool->trial_sites[0][i])[p];
                held[1][p] = parts_of(&pool->trial_sites[key_words - 1][next])[p];
            }
            for (uint32_t k = start; k < staying.end; k += stride) {
                FOR_PARTS(p) {
                    integers first = held[0][p] == parts_of(&piece->sites[0][k])[p];
                    integers second = held[1][p] == parts_of(&piece->sites[key_words - 1][k])[p];
                    met[p] |= (words)(key_words == 1 ? first | second : first & second);
                }
            }
        }
    }
}

/* What a pool measures depends on a piece at every scale of distance from a joint, so sites are
 * scale-free: from an arm's root, and from either end of a half. */
LSW_INLINE uint32_t random_pivot_site(const piece_pool *piece, uint64_t coins, lsw_random *random) {
    uint32_t distance = random_scale_free(random, piece->octaves);
    return (coins | piece->is_arm) & 1 ? distance : piece->steps - distance;
}

/* Turns `count` steps before the pivot (the head) or after it, into the trial arrays. */
LSW_INLINE void turn_side(lsw_pool *pool, piece_pool *piece, uint32_t key_words, uint32_t pivot,
                          bool head, uint32_t count, const step_table *images) {
    const lsw_lattice *lattice = pool->lattice;
    const ptrdiff_t outward = head ? -1 : 1;
    words position[MAX_WORDS][PARTS];
    for (uint32_t word = 0; word < key_words; word++) {
        FOR_PARTS(p) position[word][p] = parts_of(&piece->sites[word][pivot])[p];
    }
    ptrdiff_t site = pivot + outward;
    for (uint32_t i = 0; i < count; i++, site += outward) {
        const ptrdiff_t step = site - !head;
        const uint32_t negation = negation_at(lattice, (uint32_t)step) ^ -(uint32_t)head;
        FOR_PARTS(p) {
            words old = parts_of(&piece->step_indices[step])[p];
            words index = look_up(images->of, lattice->coordination, old);
            parts_of(&pool->trial_steps[step])[p] = index;
            for (uint32_t word = 0; word < key_words; word++) {
                words key = look_up(pool->step_keys[word].of, lattice->coordination, index);
                position[word][p] += (key ^ negation) - negation;
                parts_of(&pool->trial_sites[word][site])[p] = position[word][p];
            }
        }
    }
}

LSW_INLINE void keep_unless(const words failed[PARTS], chain_values *kept, chain_values *trial) {
    FOR_PARTS(p) parts_of(kept)[p] = choose(failed[p], parts_of(kept)[p], parts_of(trial)[p]);
}

LSW_INLINE void attempt_pivots(lsw_pool *pool, piece_pool *piece, uint32_t key_words,
                               lsw_random *random) {
    const uint64_t coins[2] = {random_word(random), random_word(random)};
    const uint32_t pivot = random_pivot_site(piece, coins[0], random);
    step_table images;
    step_images(pool->lattice, random_move(pool->lattice, random), &images);

    const bool head = 2 * pivot <= piece->steps;
    const site_range sides[2] = {{0, pivot}, {pivot + 1, piece->steps + 1}};
    const site_range moved = sides[!head];
    turn_side(pool, piece, key_words, pivot, head, moved.end - moved.first, &images);

    /* Each chain sits out one move in eight. Two that came to coincide would never part else. */
    const uint32_t idle = (uint32_t)(coins[0] >> 32 & coins[1] >> 32 & coins[1]);
    words failed[PARTS];
    FOR_PARTS(p) failed[p] = lanes_of_bits(idle >> (p * WIDTH));
    find_collisions(pool, piece, key_words, moved, sides[head], failed);
    for (size_t site = moved.first; site < moved.end; site++) {
        keep_unless(failed, &piece->step_indices[site - !head], &pool->trial_steps[site - !head]);
        for (uint32_t word = 0; word < key_words; word++) {
            keep_unless(failed, &piece->sites[word][site], &pool->trial_sites[word][site]);
        }
    }
}

static void advance_chains(lsw_pool *pool, int index, lsw_random *random) {
    piece_pool *piece = &pool->pieces[index];
    const uint32_t attempts = piece->steps > 1 ? pool->settings.pivots[index] : 0;
    for (uint32_t i = 0; i < attempts; i++) {
        if (pool->settings.words == 1) {
            attempt_pivots(pool, piece, 1, random);
        } else {
            attempt_pivots(pool, piece, MAX_WORDS, random);
        }
    }
}
