/* Simulated tempering. A climb starts from a walk that heeds no contacts, wanders among levels at
 * which they count ever more, and ends when it is back at level 0. Its visits to the top, times the
 * weight of its first walk, add up to an unbiased estimate of the weight there. */
#include <math.h>

#include "fragment.h"

enum {
    MOVES_A_LEVEL = 12, /* between two attempts to change it */
    PARTS = 32          /* a climb that has had this part of the run meets a toss */
};

/* Each is within 6% of a power of 2, by the way in which a double's bits are laid out. */
LSW_INLINE uint32_t appeals_for(const lsw_fold *fold, fragment part, uint32_t number, steering by,
                                double *appeals, form is) {
    const int32_t widest = 30 << APPEAL_BITS; /* so that the odds of a fragment stay in range */
    const site from = place_in(part, number)[-part.way];
    const uint32_t branches = branches_at(&fold->patch, from, is.graph);
    int32_t logs[LSW_MAX_COORDINATION];
    log_appeals(fold, part, number, by, FORBIDDEN, logs, is);
    for (uint32_t k = 0; k < branches; k++) {
        const int32_t above = logs[k] > -widest ? logs[k] : -widest;
        const int32_t log = (above < 2 * widest ? above : 2 * widest) + (1023 << APPEAL_BITS);
        const uint64_t bits = (uint64_t)log << (52 - APPEAL_BITS) & -(uint64_t)(logs[k] != CLOSED);
        memcpy(appeals + k, &bits, sizeof bits);
    }
    return branches;
}

/* A branch by its appeal, or `branches` if none has any. */
LSW_INLINE uint32_t choose(const double *appeals, uint32_t branches, lsw_random *random) {
    double sums[LSW_MAX_COORDINATION], sum = 0;
    for (uint32_t k = 0; k < branches; k++) sums[k] = sum += appeals[k];
    const double mark = random_fraction(random) * sum;
    uint32_t branch = 0;
    for (uint32_t k = 0; k < branches; k++) branch += sums[k] <= mark;
    return branch;
}

LSW_INLINE double sum_of(const double *appeals, uint32_t branches) {
    double sum = 0;
    for (uint32_t k = 0; k < branches; k++) sum += appeals[k];
    return sum;
}

typedef struct {
    int64_t contacts, own;
} gains;

LSW_INLINE void add_gains(const lsw_fold *fold, const site *place, site at, int sign, gains *sum,
                          form is) {
    sum->contacts += sign * cells_of(fold, at, is)[type_at(fold, place)];
    sum->own += sign * own_gain(fold, place, at, is);
}

/* The appeals of one monomer's sites. The first monomer may not stay where the `other` has it. */
LSW_INLINE const site *offer(const lsw_fold *fold, fragment part, uint32_t number, steering by,
                             const site *other, double *appeals, uint32_t *branches, form is) {
    const site *beside = neighbours_of(&fold->patch, place_in(part, number)[-part.way], is.graph);
    *branches = appeals_for(fold, part, number, by, appeals, is);
    for (uint32_t k = 0; !number && k < *branches; k++) appeals[k] *= beside[k] != *other;
    return beside;
}

/* By configurational bias: Metropolis's test allows for the chances of the ways there and back.
 * Most new fragments fail, so the way back is traced last, and only while the test may pass. */
LSW_INLINE void regrow(lsw_fold *fold, lsw_random *random, double coldness, steering by, form is) {
    const fragment part = random_fragment(fold, random);
    if (!may_change(fold, part, is)) return;
    site old[LSW_FOLD_FRAGMENT] = {0}, grown[LSW_FOLD_FRAGMENT];
    double appeals[LSW_MAX_COORDINATION], odds = 1;
    gains change = {0, 0};
    uint32_t number, branches;
    for (number = part.size; number--;) {
        old[number] = take(fold, place_in(part, number), is);
        add_gains(fold, place_in(part, number), old[number], -1, &change, is);
    }
    for (number = 0; number < part.size; number++) {
        const site *beside = offer(fold, part, number, by, old, appeals, &branches, is);
        const uint32_t branch = choose(appeals, branches, random);
        if (branch == branches) break;
        odds *= sum_of(appeals, branches) / appeals[branch];
        add_gains(fold, place_in(part, number), beside[branch], 1, &change, is);
        put(fold, place_in(part, number), grown[number] = beside[branch], is);
    }
    /* Unless it may change again, there is no way back. */
    if (number < part.size || !is_whole(fold, part, *place_in(part, number - 1), is) ||
        !may_change(fold, part, is)) {
        replace(fold, part, number, old, is);
        return;
    }

    odds *= exp((coldness * (double)change.contacts + (double)change.own) / fold->data.ticks);
    const double mark = random_fraction(random);
    while (number--) take(fold, place_in(part, number), is);
    for (number = 0; number < part.size; number++) {
        if (mark < odds) {
            const site *beside = offer(fold, part, number, by, grown, appeals, &branches, is);
            double own = 0;
            for (uint32_t k = 0; k < branches; k++) own += appeals[k] * (beside[k] == old[number]);
            odds *= own / sum_of(appeals, branches);
        }
        put(fold, place_in(part, number), old[number], is);
    }
    if (!(mark < odds)) return;
    replace(fold, part, part.size, grown, is);
    fold->contacts += change.contacts;
    accept(fold, part);
}

LSW_INLINE void relax(lsw_fold *fold, lsw_random *generator, double coldness, form is) {
    lsw_random random = *generator;
    const steering by = {steer(fold, coldness), steer(fold, 1), 0};
    for (int k = 0; k < MOVES_A_LEVEL; k++) {
        if (is_full(&fold->patch)) lsw_fold_make_room(fold);
        regrow(fold, &random, coldness, by, is);
    }
    fold->data.progress->moves += MOVES_A_LEVEL;
    *generator = random;
}

/* Notes the walk's contacts, and tries the next level up or down. */
static void change_level(const lsw_fold *fold, lsw_random *random, const lsw_ladder *ladder,
                         bool is_up) {
    uint32_t *level = &ladder->climb->level;
    lsw_level *here = ladder->levels + *level;
    const double contacts = (double)fold->contacts / fold->data.ticks;
    here->contacts += contacts;
    here->trials++;
    if (is_up && *level == ladder->top) return;
    const int way = is_up ? 1 : -1;
    const double gain = way * contacts / ladder->top + here[way].log_fugacity - here->log_fugacity;
    if (random_fraction(random) < exp(gain)) *level += (uint32_t)way;
}

static void schedule_toss(const lsw_fold *fold, const lsw_ladder *ladder) {
    const uint64_t moves = fold->data.progress->moves, part = moves / PARTS;
    ladder->climb->next_toss = moves + (part > ladder->patience ? part : ladder->patience);
}

/* At level 0, only the half of the attempts that go up are made. */
static void begin_climb(lsw_fold *fold, lsw_random *random, const lsw_ladder *ladder,
                        lsw_supply *supply) {
    const size_t next = supply->used++;
    lsw_fold_progress *now = fold->data.progress;
    const bool is_known = (uint64_t)supply->starts[next] < fold->patch.ground.starts;
    now->moves += 1 + fold->data.length / 4;
    now->start = is_known ? (uint32_t)supply->starts[next] : 0;
    if (!lsw_fold_take_up(fold, supply->bonds + next * fold->data.length)) return;
    ladder->climb->share = supply->weights[next] / 2;
    schedule_toss(fold, ladder);
    change_level(fold, random, ladder, true);
}

/* Goes on with one climb, up to a move. */
static void climb_on(lsw_fold *fold, lsw_random *random, const lsw_ladder *ladder, uint64_t last,
                     lsw_fold_pick *pick, uint16_t *bonds) {
    lsw_climb *climb = ladder->climb;
    const lsw_fold_progress *now = fold->data.progress;
    while (climb->level && now->moves < last) {
        IN_ITS_FORM(fold, relax, fold, random, (double)climb->level / ladder->top);
        if (climb->level == ladder->top &&
            random_fraction(random) * (pick->weight += climb->share) < climb->share) {
            lsw_fold_write(fold, bonds);
            pick->start = now->start;
        }
        change_level(fold, random, ladder, random_below(random, 2));
        if (now->moves < climb->next_toss) continue;
        /* A frozen climb must end, or its weight would never show. This biases nothing. */
        climb->level *= random_below(random, 2);
        climb->share *= 2;
        schedule_toss(fold, ladder);
    }
}

uint32_t lsw_fold_temper(lsw_fold *fold, lsw_random *random, const lsw_ladder *ladder,
                         lsw_supply *supply, uint64_t moves, uint64_t spacing, uint32_t most,
                         lsw_fold_pick *picks, uint16_t *bonds) {
    const lsw_fold_progress *now = fold->data.progress;
    uint32_t found = 0;
    for (const uint64_t last = now->moves + moves; now->moves < last && found < most;) {
        if (!ladder->climb->level && supply->used == supply->count) break;
        if (!ladder->climb->level) begin_climb(fold, random, ladder, supply);
        picks[found] = (lsw_fold_pick){.used = supply->used};
        climb_on(fold, random, ladder, now->moves + spacing, picks + found,
                 bonds + (size_t)found * fold->data.length);
        found += picks[found].weight > 0;
    }
    return found;
}
