/* What a walk is offered at its end, what that is worth, and which moves it takes. */
#ifndef LSW_GROWTH_CHOICE_H
#define LSW_GROWTH_CHOICE_H

#include "occupancy.h"

/* Where the outlooks of a site's tilt and zone begin. */
LSW_INLINE size_t outlooks_at(const lsw_growth_data *data, int64_t level, size_t tilt, variant is) {
    size_t zone = 0;
    for (size_t half = data->zones / 2; is.is_shaped && half; half /= 2) {
        zone += half & -(size_t)(level >= data->zone_floors[zone + half]);
    }
    if (is.is_sorted) zone += tilt * data->zones;
    return zone * data->zone_size;
}

/* For each move from the end of a walk. */
typedef struct {
    size_t outlooks[LSW_MAX_COORDINATION];
    /* These two serve only where moves have factors, and appeals are therefore not whole. */
    double factors[LSW_MAX_COORDINATION], appeal_up_to[LSW_MAX_COORDINATION];
    uint64_t whole_up_to[LSW_MAX_COORDINATION];
} offers;

typedef struct {
    uint64_t whole_appeal;
    double appeal, weight;
} totals;

LSW_INLINE double factored(double number, const offers *offered, size_t branch, variant is) {
    return has_factors(is) ? number * offered->factors[branch] : number;
}

LSW_INLINE double appeal_of(const lsw_growth *growth, const offers *offered, size_t branch,
                            size_t shift, variant is) {
    const uint64_t appeal = growth->appeals[offered->outlooks[branch] + shift];
    return factored((double)(int64_t)appeal, offered, branch, is);
}

LSW_INLINE double weight_of(const lsw_growth_data *data, const offers *offered, size_t branch,
                            variant is) {
    return factored(data->weights[offered->outlooks[branch]], offered, branch, is);
}

LSW_INLINE double crowding(const lsw_growth *growth, const site *end, uint32_t branch) {
    const lsw_growth_data *data = &growth->data;
    const crowd *there = crowd_of(growth, slots_beside(growth, end)[branch]);
    const bool is_used = data->is_trail && crowd_of(growth, end->slot)->used >> branch & 1;
    return data->by_contacts[there->touching - 1] * data->by_overlaps[there->monomers] * !is_used;
}

LSW_INLINE double by_types(const lsw_growth *growth, const site *end, uint32_t branch,
                           size_t type) {
    const lsw_growth_data *data = &growth->data;
    const double *by_other = data->by_pair + type * data->type_count;
    const bool is_visit = data->has_walls && end->level + end->onward[branch].rise == 0;
    double factor = is_visit ? data->by_visit[type] : 1;
    const uint32_t last = crowd_of(growth, slots_beside(growth, end)[branch])->last_touch;
    for (const touch_entry *at = growth->touches + last; at != growth->touches;
         at = growth->touches + at->earlier) {
        if (growth->sites + at->monomer != end) factor *= by_other[data->types[at->monomer]];
    }
    return factor;
}

/* The end has touched its neighbours, whose counts before that are given. `next` is the place of
 * the monomer that its moves would add. */
LSW_INLINE totals make_offers(const lsw_growth *growth, const site *end, const site *next,
                              const move *moves, uint32_t branches, size_t outlooks,
                              const size_t *counts, offers *offered, variant is) {
    const lsw_growth_data *data = &growth->data;
    const lsw_spot spot = growth->spots[is.has_sites ? end - growth->sites : 0];
    totals all = {0, 0, 0};
    LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
        size_t outlook = outlooks + (is.is_shaped ? moves[k].outlooks : 0) + counts[k];
        double factor = is.may_overlap ? crowding(growth, end, k) : 1;
        if (is.has_types) factor *= by_types(growth, end, k, data->types[next - growth->sites]);
        if (is.has_sites) {
            const uint32_t place = place_after(data->site_table, spot, moves[k].bond);
            outlook += spot.brick->clearances[place] * (data->zone_size / LSW_CLEARANCES);
            factor *= spot.brick->weights[place];
        }
        offered->outlooks[k] = outlook;
        if (has_factors(is)) {
            offered->factors[k] = factor;
            offered->appeal_up_to[k] = all.appeal += appeal_of(growth, offered, k, 0, is);
        } else {
            offered->whole_up_to[k] = all.whole_appeal += growth->appeals[outlook];
        }
        const double weight = weight_of(data, offered, k, is);
        all.weight = k ? all.weight + weight : weight;
    }
    if (!has_factors(is)) all.appeal = (double)(int64_t)all.whole_appeal;
    return all;
}

/* One move, by its appeal. */
LSW_INLINE size_t choose_one(uint32_t branches, const offers *offered, totals all,
                             lsw_random *random, variant is) {
    size_t branch = 0;
    if (has_factors(is)) {
        const double mark = random_fraction(random) * all.appeal;
        LSW_UNROLL_BRANCHES for (uint32_t k = 0; k + 1 < branches; k++) {
            branch += (mark >= offered->appeal_up_to[k]) & (offered->appeal_up_to[k] < all.appeal);
        }
        return branch;
    }
    const uint64_t mark = random_word_below(random, all.whole_appeal);
    LSW_UNROLL_BRANCHES for (uint32_t k = 0; k + 1 < branches; k++) {
        branch += mark >= offered->whole_up_to[k];
    }
    return branch;
}

/* The weight that a move adds to the sums, where that is not the one that it grows with. */
LSW_INLINE double pulled(const lsw_growth_data *data, const site *from, uint32_t branch,
                         double weight) {
    const int64_t apart = from->level + from->onward[branch].rise - data->pulling_level;
    const double *factors = data->pulls;
    for (int64_t distance = apart < 0 ? -apart : apart; distance; distance >>= 8, factors += 256) {
        weight *= factors[distance & 255];
    }
    return weight;
}

LSW_INLINE double pulled_weight(const lsw_growth_data *data, const site *from,
                                const offers *offered, variant is) {
    double sum = 0;
    for (uint32_t k = 0; k < from->arrival->branches; k++) {
        sum += pulled(data, from, k, weight_of(data, offered, k, is));
    }
    return sum;
}

/* The walk's weight, for the exponent of its cell. That first rises, if the walk is far heavier
 * than any before it. */
static double aligned(double weight, int32_t exponent, double appeal, lsw_length *row,
                      lsw_cell *cell) {
    if (weight * appeal == 0) return 0;
    const int32_t own = exponent_for(weight * appeal, exponent);
    if (own > cell->exponent) {
        if (cell->exponent == LSW_NO_EXPONENT) {
            row->share = row->share ? row->share / (1 + row->share) : 1;
        }
        cell->sum = converted(cell->sum, cell->exponent, own);
        row->in_tour = converted(row->in_tour, cell->exponent, own);
        row->finished = converted(row->finished, cell->exponent, own);
        cell->exponent = own;
    }
    return converted(weight, exponent, cell->exponent);
}

/* Adds a walk to the sums. Returns its weight times its appeal, for its cell's exponent. */
LSW_INLINE double weigh(lsw_shoot *walk, totals all, lsw_length *row, lsw_cell *cell, variant is) {
    const double appeal = all.appeal;
    if (__builtin_expect(walk->exponent != cell->exponent || walk->weight * appeal > LARGEST_TERM,
                         0)) {
        walk->weight = aligned(walk->weight, walk->exponent, appeal, row, cell);
        walk->exponent = cell->exponent;
    }
    if (!is.is_sorted) row->in_tour += walk->weight * all.weight;
    cell->sum += walk->weight * appeal;
    return walk->weight * appeal;
}

/* Puts so many copies of a walk on the stack, on average, each with a move of its own. The sampling
 * is systematic: marks lie 1 apart, and each move covers a stretch as long as its chance. */
LSW_INLINE lsw_shoot *choose_some(const lsw_growth *growth, lsw_shoot walk, uint32_t branches,
                                  const offers *offered, totals all, double copies,
                                  lsw_random *random, lsw_shoot *top, variant is) {
    double to_mark = random_fraction(random);
    if (to_mark >= copies) return top;
    const double chance_an_appeal = copies / all.appeal;
    for (uint32_t k = 0; k < branches; k++) {
        const double wanted = appeal_of(growth, offered, k, 0, is) * chance_an_appeal;
        const double chance = wanted < 1 ? wanted : 1;
        const bool is_taken = to_mark < chance;
        to_mark += (double)is_taken - chance;
        *top = (lsw_shoot){walk.weight * weight_of(&growth->data, offered, k, is) / chance,
                           walk.exponent, walk.length + 1, k, (uint32_t)offered->outlooks[k]};
        top += is_taken;
    }
    return top;
}

static void add_ends(lsw_growth *growth, lsw_random *random, lsw_shoot walk,
                     const offers *offered) {
    const lsw_growth_data *data = &growth->data;
    site *end = growth->sites + data->length - 1;
    const site *tip = tip_after(growth, end, general(growth));
    for (uint32_t k = 0; k < tip->arrival->branches; k++) {
        const double own = weight_of(data, offered, k, general(growth));
        const double weight = walk.weight * (data->pulls ? pulled(data, end, k, own) : own);
        if (weight == 0) continue;
        end[1] = site_after(growth, end, *end, tip->onward + k, general(growth));
        lsw_growth_add_end(growth, random, weight, walk.exponent);
    }
}

/* Notes the appeal that a walk found after a move, as if it had kept the tilt of that move. */
LSW_INLINE void teach(const lsw_growth *growth, uint32_t judged_by, const offers *offered,
                      uint32_t branches, size_t tilt, variant is) {
    const lsw_growth_data *data = &growth->data;
    const uint32_t size = data->zones * data->zone_size;
    const size_t shift = is.is_sorted ? (judged_by / size - tilt) * size : 0;
    uint64_t appeal = 0;
    double with_factors = 0;
    for (uint32_t k = 0; k < branches; k++) {
        appeal += growth->appeals[offered->outlooks[k] + shift];
        if (has_factors(is)) with_factors += appeal_of(growth, offered, k, shift, is);
    }
    data->lessons[judged_by].outcomes += has_factors(is) ? with_factors : (double)(int64_t)appeal;
    data->lessons[judged_by].trials += 1;
}

#endif
