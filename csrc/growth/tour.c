/* A tour: one walk, and all the copies that grow from it, depth first.
 *
 * A walk's mass is its weight times the appeal of its moves, over what is usual in its cell. With
 * a mass near 1 it takes one step, chosen by appeal. A heavy walk takes several distinct steps, and
 * a light one perhaps none. Each weight is divided by the chance of its step, so every sum is
 * unbiased, however poor the appeals and the masses are. */
#include "occupancy.h"

#ifndef LO
#define LO 0.35
#define HI 2.6
#define SU 0.7
#endif
/* Between these masses a walk takes one step. One that is lighter and survives gets the third. */
static const double LIGHTEST = LO, HEAVIEST = HI, SURVIVOR = SU;

/* Once the first lessons are over, only some tours add to them. */
enum { FIRST_STEPS = 250000, FIRST_STEPS_AN_OUTLOOK = 2000, TOURS_A_TEACHER = 16 };

/* The moves from the end of a walk, by branch. */
typedef struct {
    const lsw_outlook *outlook[LSW_MAX_COORDINATION];
    double appeal_up_to[LSW_MAX_COORDINATION];
} offers;

typedef struct {
    double appeal, weight;
} totals;

/* The outlooks of a site's tilt and zone. */
LSW_INLINE const lsw_outlook *outlooks_at(const lsw_growth_data *data, const site *at,
                                          const lsw_cell *cell, variant is) {
    size_t zone = 0;
    for (size_t half = data->zones / 2; half; half /= 2) {
        zone += half & -(size_t)(at->level >= data->zone_floors[zone + half]);
    }
    if (is.is_sorted) zone += (size_t)cell->tilt * data->zones;
    return data->outlooks + zone * data->zone_size;
}

LSW_INLINE void offer(offers *offered, totals *all, uint32_t branch, const lsw_outlook *outlook) {
    offered->outlook[branch] = outlook;
    all->appeal = branch ? all->appeal + outlook->appeal : outlook->appeal;
    all->weight = branch ? all->weight + outlook->weight : outlook->weight;
    offered->appeal_up_to[branch] = all->appeal;
}

/* The walk's weight, for the exponent of its cell. That first rises, if the walk is far heavier
 * than any before it. */
static double aligned(double weight, int32_t exponent, double appeal, lsw_length *row,
                      lsw_cell *cell) {
    if (weight * appeal == 0) return 0;
    const int32_t own = exponent_for(weight * appeal, exponent);
    if (own > cell->exponent) {
        if (cell->exponent == LSW_NO_EXPONENT) row->share = row->share ? row->share / (1 + row->share) : 1;
        cell->sum = converted(cell->sum, cell->exponent, own);
        row->in_tour = converted(row->in_tour, cell->exponent, own);
        row->finished = converted(row->finished, cell->exponent, own);
        cell->exponent = own;
    }
    return converted(weight, exponent, cell->exponent);
}

LSW_INLINE lsw_shoot shoot_of(const lsw_growth_data *data, const lsw_shoot *walk, uint32_t branch,
                              const lsw_outlook *outlook, double weight) {
    return (lsw_shoot){weight, walk->exponent, walk->length + 1, branch,
                       (uint32_t)(outlook - data->outlooks)};
}

/* Systematic sampling: marks lie 1 apart, and each move covers a stretch as long as its chance. */
LSW_INLINE lsw_shoot *choose_some(const lsw_growth_data *data, const lsw_shoot *walk,
                                  uint32_t branches, const offers *offered, double appeal,
                                  double copies, double to_mark, lsw_shoot *top) {
    if (to_mark >= copies) return top;
    for (uint32_t k = 0; k < branches; k++) {
        const lsw_outlook *outlook = offered->outlook[k];
        const double wanted = outlook->appeal * (copies / appeal), chance = wanted < 1 ? wanted : 1;
        const bool is_taken = to_mark < chance;
        to_mark += (double)is_taken - chance;
        *top = shoot_of(data, walk, k, outlook, walk->weight * outlook->weight / chance);
        top += is_taken;
    }
    return top;
}

static void add_ends(lsw_growth *growth, lsw_random *random, lsw_shoot walk, const offers *offered) {
    const site *at = growth->sites + walk.length;
    for (uint32_t k = 0; k < branches_at(&growth->data, at, general(growth)); k++) {
        const lsw_outlook *outlook = offered->outlook[k];
        const lsw_shoot whole =
            shoot_of(&growth->data, &walk, k, outlook, walk.weight * outlook->weight);
        if (whole.weight == 0) continue;
        const site last = site_after(growth, at, whole.length, k, general(growth));
        lsw_growth_add_end(growth, random, &last, whole);
    }
}

/* Adds a walk to the sums. Returns its weight times its appeal, for its cell's exponent. */
LSW_INLINE double weigh(lsw_shoot *walk, totals all, lsw_length *row, lsw_cell *cell, variant is) {
    if (__builtin_expect(walk->exponent != cell->exponent || walk->weight * all.appeal > LARGEST_TERM, 0)) {
        walk->weight = aligned(walk->weight, walk->exponent, all.appeal, row, cell);
        walk->exponent = cell->exponent;
    }
    if (!is.is_sorted) row->in_tour += walk->weight * all.weight;
    cell->sum += walk->weight * all.appeal;
    return walk->weight * all.appeal;
}

static bool is_teacher(const lsw_growth_data *data) {
    const uint64_t outlooks = (uint64_t)data->tilts * data->zones * data->zone_size;
    return data->progress->steps < FIRST_STEPS + FIRST_STEPS_AN_OUTLOOK * outlooks ||
           data->progress->tours % TOURS_A_TEACHER == 0;
}

/* Notes the appeal that a walk found after a move, as if it had kept the tilt of that move. */
LSW_INLINE void teach(const lsw_growth_data *data, uint32_t judged_by, const offers *offered,
                      uint32_t branches, uint32_t tilt, variant is) {
    const ptrdiff_t size = data->zones * data->zone_size;
    const ptrdiff_t shift = is.is_sorted ? ((ptrdiff_t)(judged_by / (uint32_t)size) - tilt) * size : 0;
    double appeal = 0;
    for (uint32_t k = 0; k < branches; k++) appeal += offered->outlook[k][shift].appeal;
    data->lessons[judged_by].outcomes += appeal;
    data->lessons[judged_by].trials += 1;
}

/* Until the steps are used up, the tour is over, or a walk would leave the box. Returns the steps
 * that are left. `due` is the number of walks that each length should have had by now. */
LSW_INLINE uint64_t grow(lsw_growth *shared, lsw_random *stream, uint64_t left, double due,
                         variant is) {
    /* No store to a count can change these copies. */
    const lsw_growth own = *shared, *growth = &own;
    const lsw_growth_data *data = &own.data;
    lsw_random random = *stream;
    const bool teaches = is_teacher(data);
    lsw_shoot *top = data->shoots + data->progress->shoots;
    uint32_t length = data->progress->length;
    offers offered;

    for (bool is_paused = false; !is_paused && left && top != data->shoots;) {
        lsw_shoot walk = *--top;
        shorten(growth, length, walk.length - 1, is);
        length = walk.length - 1;
        if (shared->measured > length) shared->measured = length;
        for (site at = growth->sites[length];;) {
            at = site_after(growth, &at, length + 1, walk.branch, is);
            if (!left || (is.is_in_box && at.key & data->box_fence)) {
                *top++ = walk;
                is_paused = true;
                break;
            }
            left--;
            occupy(growth, &at, ++length, walk.branch, is);

            lsw_length *row = data->lengths + length;
            lsw_cell *cell = data->cells + (is.is_sorted ? row->first_cell + at.sort : length);
            if (is.is_sorted) __builtin_prefetch(data->cells + row[2].first_cell + at.sort + 1);
            const lsw_outlook *outlooks = outlooks_at(data, &at, cell, is);
            const uint32_t branches = branches_at(data, &at, is);
            totals all = {0, 0};
            LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
                const lsw_outlook *by_count = outlooks + at.moves[k].outlooks;
                offer(&offered, &all, k, by_count + touch(growth, &at, length, k, is));
            }
            if (teaches) teach(data, walk.outlook, &offered, branches, is.is_sorted ? cell->tilt : 0, is);
            walk.length = length;
            const double worth = weigh(&walk, all, row, cell, is);
            if (length + 1 == data->length) {
                if (data->measures) {
                    *stream = random;
                    add_ends(shared, stream, walk, &offered);
                    random = *stream;
                }
                break;
            }

            const double claim = worth * (is.is_sorted ? due * row->share : due), usual = cell->sum;
            const double fraction = random_fraction(&random);
            if (__builtin_expect(claim <= LIGHTEST * usual || claim > HEAVIEST * usual, 0)) {
                const double mass = claim / usual;
                const double copies = mass < 1 ? mass / SURVIVOR : (double)(int64_t)mass;
                top = choose_some(data, &walk, branches, &offered, all.appeal, copies, fraction, top);
                break;
            }
            const double mark = fraction * all.appeal;
            uint32_t branch = 0;
            LSW_UNROLL_BRANCHES for (uint32_t k = 0; k + 1 < branches; k++) {
                branch += mark >= offered.appeal_up_to[k];
            }
            const lsw_outlook *chosen = offered.outlook[branch];
            walk = shoot_of(data, &walk, branch, chosen, worth * (chosen->weight / chosen->appeal));
        }
        if (shared->longest < length) shared->longest = length;
    }
    if (top == data->shoots) {
        shorten(growth, length, 0, is);
        length = 0;
    }
    *stream = random;
    data->progress->length = length;
    data->progress->shoots = (uint32_t)(top - data->shoots);
    return left;
}

#define LOOP(name, ...)                                                                            \
    static uint64_t name(lsw_growth *growth, lsw_random *random, uint64_t steps, double due) {     \
        return grow(growth, random, steps, due, __VA_ARGS__);                                      \
    }
#define LOOPS(name, branches)                                                                      \
    LOOP(name##_hashed, (variant){branches, false, false, false})                                  \
    LOOP(name##_boxed, (variant){branches, false, true, false})                                    \
    LOOP(name##_sorted_hashed, (variant){branches, true, false, false})                            \
    LOOP(name##_sorted_boxed, (variant){branches, true, true, false})                              \
    static loop *const name[2][2] = {{name##_hashed, name##_boxed},                                \
                                     {name##_sorted_hashed, name##_sorted_boxed}};

typedef uint64_t loop(lsw_growth *growth, lsw_random *random, uint64_t steps, double due);
LOOPS(three_branches, 3)
LOOPS(five_branches, 5)
LOOPS(any_branches, 0)
LOOP(any_words, general(growth))

static loop *loop_for(const lsw_growth *growth) {
    const variant is = general(growth);
    if (is.has_words) return any_words;
    if (growth->usual_branches == 3) return three_branches[is.is_sorted][is.is_in_box];
    if (growth->usual_branches == 5) return five_branches[is.is_sorted][is.is_in_box];
    return any_branches[is.is_sorted][is.is_in_box];
}

/* Walks that left the box once will soon do so again, and moving them takes time. */
enum { WALKS_OUTSIDE_THE_BOX = 16 };

void lsw_growth_continue_tour(lsw_growth *growth, lsw_random *random, uint64_t steps, double due) {
    lsw_progress *progress = growth->data.progress;
    uint64_t left = loop_for(growth)(growth, random, steps, due);
    if (left && progress->shoots) {
        lsw_growth_use_box(growth, false);
        growth->box_reopens = progress->steps + WALKS_OUTSIDE_THE_BOX * (uint64_t)growth->data.length;
        left = loop_for(growth)(growth, random, left, due);
    }
    progress->steps += steps - left;
}

/* The first site has more moves than the others, and no site beside it has another neighbour. */
void lsw_growth_begin_tour(lsw_growth *growth, lsw_random *random) {
    const lsw_growth_data *data = &growth->data;
    lsw_progress *progress = data->progress;
    if (data->box_bytes && !growth->is_in_box && progress->steps >= growth->box_reopens) {
        lsw_growth_use_box(growth, true);
    }
    const site *first = growth->sites;
    const lsw_outlook *outlooks = outlooks_at(data, first, data->cells, general(growth));
    const uint32_t branches = data->branches[data->bonds];
    offers offered;
    totals all = {0, 0};
    for (uint32_t k = 0; k < branches; k++) offer(&offered, &all, k, outlooks + first->moves[k].outlooks);
    lsw_shoot walk = {.weight = 1}, *top = data->shoots;
    weigh(&walk, all, data->lengths, data->cells, general(growth));
    if (data->length > 1 && all.appeal > 0) {
        top = choose_some(data, &walk, branches, &offered, all.appeal, 1, random_fraction(random), top);
    } else if (data->measures) {
        add_ends(growth, random, walk, &offered);
    }
    growth->longest = 0;
    progress->shoots = (uint32_t)(top - data->shoots);
    progress->tour_began = progress->steps++;
}
