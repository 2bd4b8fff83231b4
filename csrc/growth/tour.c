/* A tour: one walk, and all the copies that grow from it, depth first.
 *
 * A walk's mass is its weight times the appeal of its moves, over what is usual in its cell. With
 * a mass near 1 it takes one step, chosen by appeal. A heavy walk takes several distinct steps, and
 * a light one perhaps none. Each weight is divided by the chance of its step, so every sum is
 * unbiased, however poor the appeals and the masses are. */
#include "choice.h"

/* Between these masses a walk takes one step. A lighter one that survives gets the lower. */
static const double LIGHTEST = 0.45, HEAVIEST = 2.3;

/* Once the first lessons are over, only some tours add to them. */
enum { FIRST_STEPS = 250000, FIRST_STEPS_AN_OUTLOOK = 2000, TOURS_A_TEACHER = 32 };

/* Until the steps are used up, the tour is over, or a walk would leave the box. Returns the steps
 * that are left. `due` is the number of walks that each length should have had by now. */
LSW_INLINE uint32_t grow(lsw_growth *growth, uint32_t steps, double due, lsw_random *random,
                         variant is) {
    const lsw_growth_data *data = &growth->data;
    site *const first = growth->sites, *const last_but_one = first + data->length - 1;
    site *end = first + data->progress->length;
    lsw_shoot *top = data->shoots + data->progress->shoots;
    size_t left = steps;

    for (bool is_paused = false; !is_paused && top != data->shoots;) {
        lsw_shoot walk = *--top;
        shorten(growth, end, first + walk.length - 1, is);
        end = first + walk.length - 1;
        if (growth->measured >= walk.length) growth->measured = walk.length - 1;
        lsw_length *row = data->lengths + walk.length;
        const move *along = tip_after(growth, end, is)->onward + walk.branch;
        for (site at = *end;; row++) {
            /* That of a cell close by, which is known before the walk's own. */
            const size_t tilt = is.is_sorted ? data->cells[row->first_cell + at.sort].tilt : 0;
            at = site_after(growth, end, at, along, is);
            if (__builtin_expect(!left || (is.is_in_box && at.key & data->box_fence), 0)) {
                walk.length = (uint32_t)(end - first) + 1;
                walk.branch = along->branch;
                *top++ = walk;
                is_paused = true;
                break;
            }
            left--;

            lsw_cell *cell =
                is.is_sorted ? data->cells + row->first_cell + at.sort : &row->unsorted;
            if (is.is_sorted) __builtin_prefetch(data->cells + row[2].first_cell + at.sort + 1);
            const size_t outlooks = outlooks_at(data, at.level, tilt, is);
            const move *moves = at.onward;
            uint32_t branches = branches_at(&at, is);
            size_t counts[LSW_MAX_COORDINATION];
            occupy(growth, ++end, at, counts, is);
            offers offered;
            totals all = {0, 0, 0};
            if (!is.has_arms || is.teaches) {
                const site *next = end + (is.has_arms ? data->arms : 1);
                all =
                    make_offers(growth, end, next, moves, branches, outlooks, counts, &offered, is);
            }
            if (is.has_pulls) all.weight = pulled_weight(data, &at, &offered, is);
            if (is.teaches) teach(growth, walk.outlook, &offered, branches, tilt, is);
            if (is.has_arms) { /* a move's promise is that of its own arm, but another goes next */
                const site *tip = tip_after(growth, end, is);
                moves = tip->onward;
                branches = branches_at(tip, is);
                recount(growth, tip, counts, is);
                const size_t own = outlooks_at(data, tip->level, tilt, is);
                all = make_offers(growth, tip, end + 1, moves, branches, own, counts, &offered, is);
            }
            const double worth = weigh(&walk, all, row, cell, is), usual = cell->sum;
            if (end == last_but_one) {
                if (data->measures) add_ends(growth, random, walk, &offered);
                break;
            }

            const double claim =
                worth * (is.is_sorted ? due * row->share * data->boosts[at.sort] : due);
            if (__builtin_expect(claim <= LIGHTEST * usual || claim > HEAVIEST * usual, 0)) {
                const double mass = claim / usual;
                const double copies = mass < 1 ? mass / LIGHTEST : (double)(int64_t)mass;
                walk.length = (uint32_t)(end - first);
                top = choose_some(growth, walk, branches, &offered, all, copies, random, top, is);
                break;
            }
            const size_t branch = choose_one(branches, &offered, all, random, is);
            along = moves + branch;
            walk.weight = worth * growth->weights_an_appeal[offered.outlooks[branch]];
            if (is.teaches) walk.outlook = (uint32_t)offered.outlooks[branch];
        }
        if (data->progress->longest < end - first)
            data->progress->longest = (uint32_t)(end - first);
    }
    if (top == data->shoots) {
        shorten(growth, end, first, is);
        end = first;
    }
    data->progress->steps += steps - left;
    data->progress->length = (uint32_t)(end - first);
    data->progress->shoots = (uint32_t)(top - data->shoots);
    return (uint32_t)left;
}

typedef uint32_t loop(lsw_growth *growth, uint32_t steps, double due, lsw_random *random);

#define LOOP(name, ...)                                                                            \
    static uint32_t name(lsw_growth *growth, uint32_t steps, double due, lsw_random *random) {     \
        return grow(growth, steps, due, random, __VA_ARGS__);                                      \
    }
#define LOOPS(name, ...)                                                                           \
    LOOP(name##_hashed, (variant){__VA_ARGS__})                                                    \
    LOOP(name##_boxed, (variant){__VA_ARGS__, .is_in_box = true})                                  \
    LOOP(name##_sorted_hashed, (variant){__VA_ARGS__, .is_sorted = true})                          \
    LOOP(name##_sorted_boxed, (variant){__VA_ARGS__, .is_sorted = true, .is_in_box = true})        \
    static loop *const name[2][2] = {{name##_hashed, name##_boxed},                                \
                                     {name##_sorted_hashed, name##_sorted_boxed}};

LOOPS(three, .branches = 3)
LOOPS(three_shaped, .branches = 3, .is_shaped = true)
LOOPS(five, .branches = 5)
LOOPS(five_shaped, .branches = 5, .is_shaped = true)
LOOPS(any, .is_shaped = true)
LOOPS(teaching, .is_shaped = true, .teaches = true)
LOOPS(three_sited, .branches = 3, .is_shaped = true, .has_sites = true)
LOOPS(five_sited, .branches = 5, .is_shaped = true, .has_sites = true)
LOOPS(any_sited, .is_shaped = true, .has_sites = true)
LOOPS(stars, .is_shaped = true, .has_arms = true)
LOOP(overlapping, (variant){.is_shaped = true, .may_overlap = true})
LOOP(typed, (variant){.is_shaped = true, .has_types = true})

static bool is_teacher(const lsw_growth_data *data) {
    return data->progress->tour_began <
               FIRST_STEPS + FIRST_STEPS_AN_OUTLOOK * outlook_count(data) ||
           data->progress->tours % TOURS_A_TEACHER == 0;
}

LSW_INLINE variant taught_if_due(const lsw_growth *growth) {
    variant is = general(growth);
    is.teaches = is_teacher(&growth->data);
    return is;
}

LOOP(anything, taught_if_due(growth))

static loop *loop_for(const lsw_growth *growth) {
    const lsw_growth_data *data = &growth->data;
    const variant is = general(growth);
    const bool is_shaped = data->has_walls || data->zone_size > 2 * data->degree;
    if (is.has_words || is.has_pulls || (has_factors(is) && is_teacher(data))) return anything;
    if (is.has_arms) {
        return has_factors(is) || is_teacher(data) ? anything : stars[is.is_sorted][is.is_in_box];
    }
    if (is.has_types) return is.has_sites || is.may_overlap || is.is_sorted ? anything : typed;
    if (is.may_overlap) return is.has_sites || is.is_sorted ? anything : overlapping;
    if (is.has_sites) {
        return (growth->usual_branches == 3   ? three_sited
                : growth->usual_branches == 5 ? five_sited
                                              : any_sited)[is.is_sorted][is.is_in_box];
    }
    return (is_teacher(data)              ? teaching
            : growth->usual_branches == 3 ? (is_shaped ? three_shaped : three)
            : growth->usual_branches == 5 ? (is_shaped ? five_shaped : five)
                                          : any)[is.is_sorted][is.is_in_box];
}

/* Walks that left the box once will soon do so again, and moving them takes time. */
enum { WALKS_OUTSIDE_THE_BOX = 16 };

void lsw_growth_continue_tour(lsw_growth *growth, uint32_t steps, double due, lsw_random *random) {
    const lsw_progress *progress = growth->data.progress;
    const uint32_t left = loop_for(growth)(growth, steps, due, random);
    if (!left || !progress->shoots) return;
    lsw_growth_use_box(growth, false);
    growth->box_reopens = progress->steps + WALKS_OUTSIDE_THE_BOX * (uint64_t)growth->data.length;
    loop_for(growth)(growth, left, due, random);
}

/* The first site has more moves than the others, and no site beside it has another neighbour. */
void lsw_growth_begin_tour(lsw_growth *growth, lsw_random *random) {
    const lsw_growth_data *data = &growth->data;
    lsw_progress *progress = data->progress;
    if (data->box_bytes && !growth->is_in_box && progress->steps >= growth->box_reopens) {
        lsw_growth_use_box(growth, true);
    }
    if (data->starts > 1) lsw_growth_move_start(growth, random_below(random, data->starts));
    const variant is = general(growth);
    const move *start = growth->sites->arrival;
    lsw_cell *cell = is.is_sorted ? data->cells : &data->lengths->unsorted;
    const size_t outlooks = outlooks_at(data, growth->sites->level, cell->tilt, is);
    static const size_t none[LSW_MAX_COORDINATION];
    offers offered;
    totals all = make_offers(growth, growth->sites, growth->sites + 1, start->onward,
                             start->branches, outlooks, none, &offered, is);
    if (is.has_pulls) all.weight = pulled_weight(data, growth->sites, &offered, is);
    lsw_shoot walk = {.weight = start_of(data)->weight, .exponent = start_of(data)->exponent};
    lsw_shoot *top = data->shoots;
    weigh(&walk, all, data->lengths, cell, is);
    if (data->length > 1 && all.appeal > 0) {
        top = choose_some(growth, walk, start->branches, &offered, all, 1, random, top, is);
    } else if (data->length == 1 && data->measures) {
        add_ends(growth, random, walk, &offered);
    }
    data->progress->longest = 0;
    progress->shoots = (uint32_t)(top - data->shoots);
    progress->tour_began = progress->steps++;
}
