/* A pool of middles, made from the two pools of halves, and the picks among them.
 *
 * The pairs of halves that avoid each other are uniform middles. Their number is random, but it is
 * a factor of every sum, and cancels in equation (4). */
#ifndef LSW_POOL_MIDDLES_INC
#define LSW_POOL_MIDDLES_INC

#include "../compiler.h"
#include "members.inc"
#include "picking.inc"
#include "simd.h"
#include "state.h"
#include "table.inc"
#include "tuning.h"

/* What each half of one pool contributes, whatever its partner. */
typedef struct {
    site_key end_to_origin[K]; /* moves a half into the frame of its arms */
    member_set near_fit[K];    /* the arms at that end which avoid this half */
    uint16_t near_fits[K];     /* their number: F' or G' */
    uint8_t end_kind[K];       /* which picks the orientation of those arms */
} half_summary;

typedef struct {
    uint32_t half_a, half_b;
    double rarity;           /* 1 / p */
    member_set fit_a, fit_b; /* the F arms and the G arms, once it is tested in full */
} picked_middle;

/* Sums of 1, F', G' and F'G' over some middles. */
typedef struct {
    uint64_t one, F, G, FG;
} near_sums;

typedef struct {
    half_summary a, b;
    member_set partners[K]; /* for each half B, the halves A that it avoids */
    uint32_t picks;
    picked_middle picked[K * LSW_POOL_MAX_PICKS];

    near_sums all;              /* over every middle */
    near_sums weighted;         /* the same, with each term times w */
    near_sums weighted_by_pick; /* over the picks, with each term times n w / p */
} middle_pool;

/* `has_kinds` is a constant wherever it is inlined. */
LSW_INLINE uint32_t end_kind_of(const half_summary *halves, uint32_t half, bool has_kinds) {
    return has_kinds ? halves->end_kind[half] : 0;
}

LSW_INLINE void summarize_halves(const site_kinds *kinds, const walk_pool *halves,
                                 const site_table *arms_by_kind, half_summary *summary,
                                 table_layout layout) {
    for (uint32_t member = 0; member < K; member++) {
        const walker_bytes *last_steps = &halves->drawn[member / WALKERS][halves->steps - 1];
        summary->end_kind[member] = kinds ? kinds->targets[last_steps->of[member % WALKERS]] : 0;
        const site_table *arms = &arms_by_kind[end_kind_of(summary, member, kinds)];
        site_key shift = key_negated(key_at(halves, member, halves->steps - 1, layout));
        member_set met = table_row(arms, shift, layout) | /* at the half's root */
                         table_probe(arms, halves, member, shift, layout);
        summary->end_to_origin[member] = shift;
        summary->near_fit[member] = ~met;
        summary->near_fits[member] = (uint16_t)count_members(~met);
    }
}

/* Finds F' or G' for every half, and which halves avoid each other. */
LSW_INLINE void join_halves(lsw_pool_sampler *sampler, middle_pool *middles, table_layout layout,
                            bool has_kinds) {
    const walk_pool *pool_a = &sampler->pools[LSW_HALF_A], *pool_b = &sampler->pools[LSW_HALF_B];
    const site_kinds *kinds = has_kinds ? sampler->lattice->kinds : NULL;
    trace_members(sampler, LSW_HALF_A, layout);
    summarize_halves(kinds, pool_a, sampler->arms_a, &middles->a, layout);
    trace_members(sampler, LSW_HALF_B, layout);
    summarize_halves(kinds, pool_b, sampler->arms_b, &middles->b, layout);
    table_fill(&sampler->halves_a, pool_a, 0, layout);
    for (uint32_t half_b = 0; half_b < K; half_b++) {
        middles->partners[half_b] =
            ~table_probe(&sampler->halves_a, pool_b, half_b, (site_key){{0}}, layout);
    }
    if (layout == DENSE) empty_dense_table(&sampler->halves_a, pool_a, 0);
}

/* Adds middles that share a half B, from their sums of 1 and of F'. */
LSW_INLINE void add_near(near_sums *sums, uint64_t one, uint64_t F_prime, uint64_t G_prime) {
    sums->one += one;
    sums->F += F_prime;
    sums->G += one * G_prime;
    sums->FG += F_prime * G_prime;
}

/* Each of LINES halves B, from the `first`, has a line of its partners. */
LSW_INLINE void line_up_partners(const lsw_pool_sampler *sampler, const middle_pool *middles,
                                 uint32_t first, member_lines *lines) {
    line_sources sources;
    for (uint32_t line = 0; line < LINES; line++) {
        set_candidates(&sources, line, middles->partners[first + line]);
    }
    for (uint32_t axis = 0; axis < axes_in_use(sampler); axis++) {
        const uint32_t *ends = sampler->pools[LSW_HALF_B].mark[axis] + first;
        for (uint32_t line = 0; line < LINES; line++) {
            sources.point[axis][line] = (uint16_t)ends[line];
        }
    }
    line_up(sampler, &sampler->pools[LSW_HALF_A], sampler->middle_law, &sources, lines);
}

LSW_INLINE void sum_lines(const member_lines *lines, uint32_t first, middle_pool *middles) {
    enum { LOW_BITS = 6 }; /* w F' is added up in two parts, so that neither overflows */
    const shorts *start = (const shorts *)lines->start;
    shorts plain = {0}, high = {0}, low = {0};
    for (uint32_t half_a = 0; half_a < K; half_a++) {
        const uint16_t F_prime = middles->a.near_fits[half_a];
        const shorts product = (start[half_a + 1] - start[half_a]) * F_prime;
        plain += is_above(start[half_a + 1], start[half_a]) & F_prime;
        high += product >> LOW_BITS;
        low += product & ((1 << LOW_BITS) - 1);
    }
    for (uint32_t line = 0; line < LINES; line++) {
        const uint32_t half_b = first + line, G_prime = middles->b.near_fits[half_b];
        const uint32_t weighted = ((uint32_t)high[line] << LOW_BITS) + low[line];
        add_near(&middles->all, count_members(middles->partners[half_b]), plain[line], G_prime);
        add_near(&middles->weighted, length_of(lines, line), weighted, G_prime);
    }
}

LSW_INLINE void list_picks(const member_lines *lines, const line_picks *picks, uint32_t n,
                           uint32_t first, middle_pool *middles) {
    picked_middle *middle = middles->picked + first * n;
    for (uint32_t line = 0; line < LINES; line++) {
        const uint32_t half_b = first + line, length = length_of(lines, line);
        uint32_t F_prime = 0;
        for (uint32_t i = 0; i < n; i++, middle++) {
            middle->half_a = picks->member[i][line];
            middle->half_b = half_b;
            middle->rarity = (double)length / (n * weight_of(lines, line, middle->half_a));
            F_prime += middles->a.near_fits[middle->half_a];
        }
        add_near(&middles->weighted_by_pick, length * n, length * F_prime,
                 middles->b.near_fits[half_b]);
    }
}

/* Sums over the middles, and picks n for each half B. */
static void pick_middles(const lsw_pool_sampler *sampler, middle_pool *middles, uint64_t phase) {
    const uint32_t n = sampler->tuning.middles.picks;
    middles->picks = K * n;
    middles->all = middles->weighted = middles->weighted_by_pick = (near_sums){0};
    for (uint32_t first = 0; first < K; first += LINES) {
        member_lines lines;
        line_picks picks;
        line_up_partners(sampler, middles, first, &lines);
        sum_lines(&lines, first, middles);
        pick_from(&lines, n, &phase, &picks);
        list_picks(&lines, &picks, n, first, middles);
    }
}

#endif
