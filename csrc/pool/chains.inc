/* Pivot chains in vector lanes, and the pools of pieces that are drawn from them.
 *
 * The chains of a piece share their moves, so the members of one pool are not independent. They
 * need not be: each is a uniform walk, and the four pools are independent of each other. */

enum { PARTS = CHAINS / WIDTH };

typedef struct {
    _Alignas(32) uint32_t of[STEP_TABLE];
} step_table;

#define FOR_PARTS(p) LSW_UNROLL for (int p = 0; p < PARTS; p++)

LSW_INLINE words *parts_of(chain_values *values) { return (words *)values->of; }
LSW_INLINE words repeated(uint32_t value) { return (words){0} + value; }
LSW_INLINE words choose(words mask, words yes, words no) { return (mask & yes) | (~mask & no); }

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

/* All ones where the step that leaves a site is negated. */
LSW_INLINE uint32_t negation_at(const lsw_lattice *lattice, uint32_t site) {
    return -(site & lattice->alternating);
}

/* The keys of a walk's sites from 1 to `steps`, with site 0 at the origin. */
LSW_INLINE void trace(const lsw_pool *pool, const chain_values *step_indices, uint32_t steps,
                      uint32_t root_parity, uint32_t word, chain_values *sites) {
    const uint32_t coordination = pool->lattice->coordination;
    uint32_t negation = negation_at(pool->lattice, root_parity);
    const uint32_t toggle = negation_at(pool->lattice, 1);
    words position[PARTS] = {{0}};
    for (uint32_t i = 0; i < steps; i++, negation ^= toggle) {
        FOR_PARTS(p) {
            words index = ((const words *)step_indices[i].of)[p];
            words step = look_up(pool->step_keys[word], coordination, index);
            if (toggle) step = (step ^ negation) - negation;
            position[p] += step;
            parts_of(&sites[i])[p] = position[p];
        }
    }
}

/* The chains in which a site before the pivot meets one after it. */
LSW_INLINE void find_collisions(const lsw_pool *pool, uint32_t key_words, uint32_t pivot,
                                uint32_t steps, words met[PARTS]) {
    chain_values *const *sites = pool->scratch;
    const uint32_t stride = pool->lattice->bipartite ? 2 : 1;
    /* Loop over the shorter side, two sites of one parity at a time. */
    bool head_is_short = 2 * pivot <= steps;
    const uint32_t firsts[2] = {0, pivot + 1}, ends[2] = {pivot, steps + 1};
    const uint32_t short_first = firsts[!head_is_short], short_end = ends[!head_is_short];
    const uint32_t long_first = firsts[head_is_short], long_end = ends[head_is_short];
    for (uint32_t parity = 0; parity < stride; parity++) {
        uint32_t start = long_first + ((long_first + short_first + parity) & (stride - 1));
        for (uint32_t i = short_first + parity; i < short_end; i += 2 * stride) {
            const uint32_t both[2] = {i, i + stride < short_end ? i + stride : i};
            words held[2][MAX_WORDS][PARTS];
            LSW_UNROLL for (uint32_t n = 0; n < 2 * key_words; n++) {
                FOR_PARTS(p) held[n % 2][n / 2][p] = parts_of(&sites[n / 2][both[n % 2]])[p];
            }
            for (uint32_t k = start; k < long_end; k += stride) {
                FOR_PARTS(p) {
                    words same[2] = {~(words){0}, ~(words){0}};
                    LSW_UNROLL for (uint32_t n = 0; n < 2 * key_words; n++) {
                        words other = parts_of(&sites[n / 2][k])[p];
                        same[n % 2] &= (words)(held[n % 2][n / 2][p] == other);
                    }
                    met[p] |= same[0] | same[1];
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

LSW_INLINE void attempt_pivots(lsw_pool *pool, piece_pool *piece, uint32_t key_words,
                               lsw_random *random) {
    const uint32_t steps = piece->steps, coordination = pool->lattice->coordination;
    const uint64_t coins = random_word(random);
    const uint32_t pivot = random_pivot_site(piece, coins, random);
    step_table images;
    step_images(pool->lattice, random_move(pool->lattice, random), &images);

    /* Turn the shorter side, which leaves the old steps in `before` in case the move fails. */
    const uint32_t first = 2 * pivot <= steps ? 0 : pivot, end = first ? steps : pivot;
    chain_values *indices = piece->step_indices, *before = pool->old_steps;
    for (uint32_t i = first; i < end; i++) {
        FOR_PARTS(p) {
            words old = parts_of(&before[i])[p] = parts_of(&indices[i])[p];
            parts_of(&indices[i])[p] = look_up(images.of, coordination, old);
        }
    }
    for (uint32_t word = 0; word < key_words; word++) {
        FOR_PARTS(p) parts_of(pool->scratch[word])[p] = (words){0};
        trace(pool, indices, steps, 0, word, pool->scratch[word] + 1);
    }

    /* Each chain sits out one move in eight. Two that came to coincide would never part else. */
    const uint32_t idle = (uint32_t)(coins >> 16 & coins >> 32 & coins >> 48);
    words failed[PARTS];
    FOR_PARTS(p) failed[p] = lanes_of_bits(idle >> (p * WIDTH));
    find_collisions(pool, key_words, pivot, steps, failed);
    for (uint32_t i = first; i < end; i++) {
        FOR_PARTS(p) {
            words *index = &parts_of(&indices[i])[p];
            *index = choose(failed[p], parts_of(&before[i])[p], *index);
        }
    }
}

/* The centroid of an arm or the end of a half, which guide the choice of arms to probe. */
LSW_INLINE void find_marks(const lsw_pool *pool, piece_pool *piece, chain_values *indices,
                           uint32_t first_member) {
    const lsw_lattice *lattice = pool->lattice;
    for (uint32_t axis = 0; axis < pool->settings.dimension; axis++) {
        reals position[PARTS] = {{0}}, total[PARTS] = {{0}};
        for (uint32_t i = 0; i < piece->steps; i++) {
            uint32_t sign = negation_at(lattice, piece->root_parity + i) << 31;
            FOR_PARTS(p) {
                words step = look_up(pool->step_vectors[axis], lattice->coordination,
                                     parts_of(&indices[i])[p]);
                position[p] += (reals)(step ^ sign);
                total[p] += position[p];
            }
        }
        FOR_PARTS(p) {
            if (piece->is_arm) position[p] = total[p] / (float)piece->steps;
            ((reals *)&piece->mark[axis][first_member])[p] = position[p];
        }
    }
}

/* Copies the chains into the pool under a fresh symmetry, which makes each member isotropic. */
LSW_INLINE void draw_members(lsw_pool *pool, piece_pool *piece, uint32_t key_words,
                             uint32_t first_member, lsw_random *random) {
    step_table images;
    step_images(pool->lattice, random_symmetry(pool->lattice, random), &images);
    chain_values *turned = pool->old_steps;
    for (uint32_t i = 0; i < piece->steps; i++) {
        FOR_PARTS(p) {
            words index = parts_of(&piece->step_indices[i])[p];
            parts_of(&turned[i])[p] = look_up(images.of, pool->lattice->coordination, index);
        }
    }
    find_marks(pool, piece, turned, first_member);

    for (uint32_t word = 0; word < key_words; word++) {
        chain_values *sites = pool->scratch[word];
        trace(pool, turned, piece->steps, piece->root_parity, word, sites);
        for (uint32_t i = piece->steps; i < piece->stride; i++) {
            FOR_PARTS(p) parts_of(&sites[i])[p] = parts_of(&sites[piece->steps - 1])[p];
        }
        for (uint32_t i = 0; i < piece->stride; i += WIDTH) {
            FOR_PARTS(p) {
                words square[WIDTH];
                LSW_UNROLL for (uint32_t k = 0; k < WIDTH; k++) square[k] =
                    parts_of(&sites[i + k])[p];
                transpose(square);
                uint32_t *keys =
                    piece->keys[word] + (first_member + (uint32_t)p * WIDTH) * piece->stride + i;
                LSW_UNROLL for (uint32_t k = 0; k < WIDTH; k++) {
                    *(words *)(keys + k * piece->stride) = square[k];
                }
            }
        }
    }
}

LSW_INLINE void renew_pool_in(lsw_pool *pool, int index, uint32_t key_words, lsw_random *random) {
    piece_pool *piece = &pool->pieces[index];
    const uint32_t attempts = piece->steps > 1 ? pool->settings.pivots[index] : 0;
    for (uint32_t member = 0; member < pool->settings.members; member += CHAINS) {
        for (uint32_t i = 0; i < attempts; i++) attempt_pivots(pool, piece, key_words, random);
        draw_members(pool, piece, key_words, member, random);
    }
}

static void renew_pool(lsw_pool *pool, int index, lsw_random *random) {
    if (pool->settings.words == 1) {
        renew_pool_in(pool, index, 1, random);
    } else {
        renew_pool_in(pool, index, MAX_WORDS, random);
    }
}
