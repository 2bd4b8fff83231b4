/* The search for low energies: a fragment is regrown depth first, until some way is good enough.
 *
 * The loss that Metropolis's test would allow is drawn first. A way is then given up as soon as it
 * falls that far behind what the old fragment had gained by the same monomer. This does not keep
 * any known distribution, and so serves no mean. */
#include <math.h>

#include "fragment.h"

enum { TRIES_A_MONOMER = 5, CANDIDATES = 8 };
/* A site loses appeal by this share of what the stickiest type would gain there, so that the other
 * types leave the best sites to that one. */
static const double RIVALRY = 0.8;
_Static_assert(TRIES_A_MONOMER *LSW_FOLD_FRAGMENT + LSW_FOLD_FRAGMENT <= ENTERED, "see patch.h");

LSW_INLINE int64_t whole_gain(const lsw_fold *fold, const site *place, site at, form is) {
    return cells_of(fold, at, is)[type_at(fold, place)] + own_gain(fold, place, at, is);
}

/* The highest of some logs, each with Gumbel's noise, is a choice by the appeals. So are the next
 * highest, among the rest. The lowest bits of each then hold its branch. */
enum { BRANCH_MASK = 127, NOISES = 256 };
_Static_assert(LSW_MAX_COORDINATION <= BRANCH_MASK + 1, "a branch must fit");

LSW_INLINE void add_noise(int32_t *logs, uint32_t branches, const int32_t *noises,
                          lsw_random *random) {
    uint64_t word = 0;
    for (uint32_t k = 0; k < branches; k++, word >>= 8) {
        if (k % 8 == 0) word = random_word(random);
        logs[k] = ((logs[k] + noises[word % NOISES]) & ~BRANCH_MASK) | (int32_t)k;
    }
}

LSW_INLINE int32_t highest_of(const int32_t *logs, uint32_t branches) {
    int32_t found = CLOSED;
    for (uint32_t k = 0; k < branches; k++) found = logs[k] > found ? logs[k] : found;
    return found;
}

typedef struct {
    double warmth; /* kT, in ticks */
    steering by;
    int32_t noises[NOISES];
    int32_t hopes[UINT8_MAX + 1]; /* by type: the most that a monomer could gain by contacts */
} climate;

/* Most moves are spent where there is most to gain: on a fragment round the one of a few random
 * monomers that falls furthest short of its hope. */
LSW_INLINE fragment promising_fragment(const lsw_fold *fold, lsw_random *random, const climate *at,
                                       form is) {
    const uint64_t word = random_word(random);
    if (!(word >> 13 & 3)) return random_fragment(fold, random);
    const uint32_t arm = random_arm(fold, random);
    const site *first = root_of(fold, arm) + innermost(fold);
    const uint64_t monomers = (uint64_t)(arm_length(fold) + 1 - innermost(fold));
    int64_t worst = INT64_MIN; /* with the monomer in its lowest bits */
    for (uint64_t k = 0, bits = 0; k < CANDIDATES; k++, bits >>= 16) {
        if (k % 4 == 0) bits = random_word(random);
        const size_t number = (bits & UINT16_MAX) * monomers >> 16,
                     type = type_at(fold, first + number);
        const int64_t want = (int64_t)at->hopes[type] - cells_of(fold, first[number], is)[type];
        const int64_t marked = (want << 4 | (int64_t)k) << 24 | (int64_t)number;
        worst = marked > worst ? marked : worst;
    }
    const int64_t beyond = (int64_t)((word >> 32) * (uint64_t)random_size(fold, word) >> 32);
    return fragment_at(fold, arm, innermost(fold) + (worst & 0xffffff) + beyond, word);
}

/* Returns the change in the gain. */
LSW_INLINE int64_t regrow(lsw_fold *fold, lsw_random *random, const climate *at, form is) {
    const fragment part = promising_fragment(fold, random, at, is);
    if (!may_change(fold, part, is)) return 0;
    site old[LSW_FOLD_FRAGMENT];
    int64_t old_gains[LSW_FOLD_FRAGMENT], leads[LSW_FOLD_FRAGMENT + 1];
    uint32_t number = part.size;
    do {
        number--;
        old[number] = take(fold, place_in(part, number), is);
        old_gains[number] = whole_gain(fold, place_in(part, number), old[number], is);
    } while (number);

    const int64_t allowed = (int64_t)(-at->warmth * logf((float)(1 - random_fraction(random))));
    int32_t logs[LSW_FOLD_FRAGMENT][LSW_MAX_COORDINATION];
    uint32_t tries = TRIES_A_MONOMER * part.size;
    leads[0] = 0;
    for (bool is_new = true;;) {
        site *place = place_in(part, number);
        const site *beside = neighbours_of(&fold->patch, place[-part.way], is.graph);
        const uint32_t branches = branches_at(&fold->patch, place[-part.way], is.graph);
        if (is_new) {
            const int64_t least = old_gains[number] - leads[number] - allowed;
            log_appeals(fold, part, number, at->by, least, logs[number], is);
            for (uint32_t k = 0; !number && k < branches; k++)
                logs[0][k] = beside[k] == old[0] ? CLOSED : logs[0][k];
            add_noise(logs[number], branches, at->noises, random);
        }
        const int32_t highest = highest_of(logs[number], branches), branch = highest & BRANCH_MASK;
        if (!(is_new = highest > CLOSED / 8 * 7)) {
            if (!number || tries < 1) break;
            take(fold, place_in(part, --number), is);
            continue;
        }
        logs[number][branch] = CLOSED;
        const bool is_last = number + 1 == part.size;
        if (is_last && !(is_new = is_whole(fold, part, beside[branch], is))) continue;
        leads[number + 1] =
            leads[number] + whole_gain(fold, place, beside[branch], is) - old_gains[number];
        put(fold, place, beside[branch], is);
        number++;
        tries -= tries > 0;
        if (is_last) {
            accept(fold, part);
            return leads[number];
        }
    }
    replace(fold, part, number, old, is);
    return 0;
}

LSW_INLINE void search(lsw_fold *fold, lsw_random *generator, uint64_t moves, double coldness,
                       form is) {
    lsw_fold_progress *now = fold->data.progress;
    lsw_random random = *generator;
    const steering by = {steer(fold, coldness * (1 + RIVALRY)), steer(fold, coldness),
                         steer(fold, coldness * RIVALRY)};
    climate at = {.warmth = fold->data.ticks / coldness, .by = by};
    for (uint32_t k = 0, columns = fold->data.columns; k < columns * columns; k++) {
        const int32_t most = fold->data.by_pair[k] * (int32_t)fold->patch.ground.degree;
        if (at.hopes[k / columns] < most) at.hopes[k / columns] = most;
    }
    for (int k = 0; k < NOISES; k++)
        at.noises[k] = (int32_t)(-log2(-log((k + 0.5) / NOISES)) * (1 << APPEAL_BITS));
    for (const uint64_t last = now->moves + moves; now->moves < last;) {
        if (is_full(&fold->patch)) lsw_fold_make_room(fold);
        now->moves++;
        if ((now->gain += regrow(fold, &random, &at, is)) <= now->best_gain) continue;
        now->best_gain = now->gain;
        now->best_move = now->moves;
        now->best_start = now->start;
        lsw_fold_write(fold, fold->data.best_path);
    }
    *generator = random;
}

void lsw_fold_search(lsw_fold *fold, lsw_random *random, uint64_t moves, double coldness) {
    if (fold->has_walk) IN_ITS_FORM(fold, search, fold, random, moves, coldness);
}
