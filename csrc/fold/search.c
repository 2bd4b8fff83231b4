/* The search for low energies: a fragment is regrown depth first, until some way is good enough.
 *
 * The loss that Metropolis's test would allow is drawn first. A way is then given up as soon as it
 * falls that far behind what the old fragment had gained by the same monomer. This does not keep
 * any known distribution, and so serves no mean. */
#include <math.h>

#include "fragment.h"

enum { TRIES_A_MONOMER = 5 };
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
} climate;

/* Returns the change in the gain. */
LSW_INLINE int64_t regrow(lsw_fold *fold, lsw_random *random, const climate *at, form is) {
    const fragment part = random_fragment(fold, random);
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
    restore(fold, part, number, old, is);
    return 0;
}

LSW_INLINE void search(lsw_fold *fold, lsw_random *generator, uint64_t moves, double coldness,
                       form is) {
    lsw_fold_progress *now = fold->data.progress;
    lsw_random random = *generator;
    climate at = {fold->data.ticks / coldness, {steer(fold, coldness), steer(fold, coldness)}, {0}};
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
