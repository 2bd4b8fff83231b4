/* Full tests of the picked middles. They find what F', G' and F'G' overcount: the arms that meet
 * the far half, and the pairs of arms that meet each other. */
#ifndef LSW_POOL_LOSSES_INC
#define LSW_POOL_LOSSES_INC

#include "../compiler.h"
#include "middles.inc"
#include "picking.inc"
#include "state.h"
#include "table.inc"

/* Sums over the picks of F' - F, G' - G and F'G' - F G, each divided by p. */
typedef struct {
    double F, G, FG;
} far_losses;

/* Finds the F arms and the G arms of each pick, by testing its far halves. */
LSW_INLINE far_losses test_middles(const lsw_pool_sampler *sampler, middle_pool *middles,
                                   table_layout layout, bool has_kinds) {
    const walk_pool *pool_a = &sampler->pools[LSW_HALF_A], *pool_b = &sampler->pools[LSW_HALF_B];
    const half_summary *a = &middles->a, *b = &middles->b;
    picked_middle *first = middles->picked, *end = first + middles->picks;
    /* One table at a time, which is kinder to the cache. */
    for (picked_middle *middle = first; middle < end; middle++) {
        const site_key shift = a->end_to_origin[middle->half_a];
        const site_table *arms = &sampler->arms_a[end_kind_of(a, middle->half_a, has_kinds)];
        const member_set met = table_probe(arms, pool_b, middle->half_b, shift, layout);
        middle->fit_a = a->near_fit[middle->half_a] & ~met;
    }
    far_losses lost = {0};
    for (picked_middle *middle = first; middle < end; middle++) {
        const site_key shift = b->end_to_origin[middle->half_b];
        const site_table *arms = &sampler->arms_b[end_kind_of(b, middle->half_b, has_kinds)];
        const member_set met = table_probe(arms, pool_a, middle->half_a, shift, layout);
        middle->fit_b = b->near_fit[middle->half_b] & ~met;
        const uint32_t F_prime = a->near_fits[middle->half_a], F = count_members(middle->fit_a);
        const uint32_t G_prime = b->near_fits[middle->half_b], G = count_members(middle->fit_b);
        lost.F += middle->rarity * (F_prime - F);
        lost.G += middle->rarity * (G_prime - G);
        lost.FG += middle->rarity * (F_prime * G_prime - F * G);
    }
    return lost;
}

/* The arms have marks in one orientation alone, so a line's point is turned back into that. */
LSW_INLINE void turn_point_back(const orientation *turned, uint32_t axes, uint32_t line,
                                line_sources *sources) {
    int32_t point[MAX_AXES];
    for (uint32_t axis = 0; axis < axes; axis++) point[axis] = (int16_t)sources->point[axis][line];
    for (uint32_t axis = 0; axis < axes; axis++) {
        int32_t sum = 0;
        for (uint32_t k = 0; k < axes; k++) sum += turned->turn_back[axis][k] * point[k];
        sources->point[axis][line] = (uint16_t)(sum / (1 << TURN_BITS));
    }
}

/* Each of LINES picked middles has a line of its F arms. R runs to the root of the arms B. */
static void line_up_arms(const lsw_pool_sampler *sampler, const picked_middle *middles,
                         const half_summary *a, member_lines *lines) {
    const walk_pool *pool_a = &sampler->pools[LSW_HALF_A], *pool_b = &sampler->pools[LSW_HALF_B];
    line_sources sources;
    for (uint32_t line = 0; line < LINES; line++) {
        const picked_middle middle = middles[line];
        set_candidates(&sources, line, middle.fit_a);
        LSW_UNROLL for (uint32_t axis = 0; axis < MAX_AXES; axis++) {
            if (axis >= axes_in_use(sampler)) break;
            sources.point[axis][line] =
                (uint16_t)(pool_b->mark[axis][middle.half_b] - pool_a->mark[axis][middle.half_a]);
        }
    }
    for (uint32_t line = 0; sampler->lattice->kinds && line < LINES; line++) {
        const uint32_t kind = a->end_kind[middles[line].half_a];
        turn_point_back(&sampler->orientations[kind], sampler->dimension, line, &sources);
    }
    line_up(sampler, &sampler->pools[LSW_ARM_A], sampler->arm_law, &sources, lines);
}

/* The sum over the picks of H / p, by equation (7): each picked arm meets h of the G arms. */
LSW_INLINE double test_arms(const lsw_pool_sampler *sampler, const middle_pool *middles,
                            uint64_t phase, table_layout layout, bool has_kinds) {
    const walk_pool *arms = &sampler->pools[LSW_ARM_A];
    const picked_middle *middle = middles->picked, *end = middle + middles->picks;
    const uint32_t n = sampler->tuning.arms.picks;
    double H = 0;
    while (middle < end) {
        member_lines lines;
        line_picks picks;
        line_up_arms(sampler, middle, &middles->a, &lines);
        pick_from(&lines, n, &phase, &picks);
        for (uint32_t line = 0; line < LINES; line++, middle++) {
            /* This moves an arm A into the frame of the arms B. */
            const site_key across = key_add(key_negated(middles->a.end_to_origin[middle->half_a]),
                                            middles->b.end_to_origin[middle->half_b]);
            const site_table *others =
                &sampler->arms_b[end_kind_of(&middles->b, middle->half_b, has_kinds)];
            const uint32_t first_arm = K * end_kind_of(&middles->a, middle->half_a, has_kinds);
            double h_over_w = 0;
            for (uint32_t i = 0; i < n; i++) {
                const uint32_t arm = picks.member[i][line];
                const member_set met = table_probe(others, arms, first_arm + arm, across, layout);
                const double h = count_members(met & middle->fit_b);
                h_over_w += h / weight_of(&lines, line, arm);
            }
            H += middle->rarity * length_of(&lines, line) * h_over_w;
        }
    }
    return H / n;
}

#endif
