/* One round: fresh pools, and the sums S0 to S3 over their combinations, by equations (5) to (7).
 *
 * F' and G' are found for every half, and summed over every middle. Picked middles are then tested
 * in full for F and G, and their picked arms for H. */
#ifndef LSW_POOL_ROUND_INC
#define LSW_POOL_ROUND_INC

#include "../compiler.h"
#include "members.inc"
#include "picking.inc"
#include "state.h"
#include "table.inc"
#include "tuning.h"

/* The sums on the right of equations (5) to (7), so far. */
typedef struct {
    /* Over every middle: 1, F', G' and F'G'. */
    uint64_t middles, F_prime, G_prime, FG_prime;
    /* Over the picks: F - s1 F', G - s2 G', F G - s3 F'G' and h. Each term is divided by its
     * chances, which write_sums turns into the probabilities p and q. */
    double F_remainder, G_remainder, FG_remainder, H;
    picker of_middles;
    picker of_arms;
} tally;

/* The share of phi, in equation (8), that is in proportion to F' or G'. */
static const float FAVOUR = 0.8f;

/* What each half of one pool contributes, whatever its partner. */
typedef struct {
    site_key end_to_origin[MAX_K]; /* moves a half into the frame of its arms */
    member_set near_fit[MAX_K]; /* the arms at that end which avoid this half: F' or G' of them */
    _Alignas(32) float phi[MAX_K]; /* a test's variance grows with F' or G', so its chance does */
    float typical_fits;            /* 1 + the mean of F' or G' */
} half_summary;

LSW_INLINE void summarize_halves(const walk_pool *halves, const site_table *arms, uint32_t K,
                                 half_summary *summary, table_layout layout) {
    uint32_t fits = K;
    for (uint32_t member = 0; member < K; member++) {
        site_key shift = key_negated(key_at(halves, member, halves->steps - 1, layout));
        member_set met = table_row(arms, shift, layout) | /* at the half's root */
                         table_probe(arms, halves, member, shift, layout);
        summary->end_to_origin[member] = shift;
        summary->near_fit[member] = all_members(K) & ~met;
        fits += count_members(summary->near_fit[member]);
        summary->phi[member] = (float)count_members(summary->near_fit[member]);
    }
    summary->typical_fits = (float)fits / (float)K;
    const float share = FAVOUR / summary->typical_fits;
    for (uint32_t member = 0; member < K; member++) {
        summary->phi[member] = 1 - FAVOUR + share * summary->phi[member];
    }
}

typedef struct {
    half_summary a, b;
} both_halves;

/* A picked middle, once it is tested in full. */
typedef struct {
    member_set fit_a, fit_b; /* the F arms and the G arms */
    site_key across;         /* moves an arm A into the frame of the arms B */
    double weight;           /* 1 / its chance */
} tested_middle;

/* Finds F and G by testing each far half, and adds the remainders of equations (5) and (6). */
LSW_INLINE void test_middles(const lsw_pool_sampler *sampler, const both_halves *halves,
                             const pick_list *picks, tested_middle *middles, tally *totals,
                             table_layout layout) {
    const lsw_pool_tuning *tuning = &sampler->tuning;
    for (uint32_t i = 0; i < picks->count; i++) {
        const uint32_t half_a = picks->member[i], half_b = picks->owner[i];
        const double weight = middles[i].weight = 1.0 / picks->chance[i];

        const site_key end_to_origin_a = halves->a.end_to_origin[half_a];
        const member_set near_a = halves->a.near_fit[half_a];
        middles[i].fit_a = near_a & ~table_probe(&sampler->arms_a, &sampler->pools[LSW_HALF_B],
                                                 half_b, end_to_origin_a, layout);
        const double F = count_members(middles[i].fit_a), F_prime = count_members(near_a);
        totals->F_remainder += weight * (F - tuning->s1 * F_prime);

        const site_key end_to_origin_b = halves->b.end_to_origin[half_b];
        const member_set near_b = halves->b.near_fit[half_b];
        middles[i].fit_b = near_b & ~table_probe(&sampler->arms_b, &sampler->pools[LSW_HALF_A],
                                                 half_a, end_to_origin_b, layout);
        const double G = count_members(middles[i].fit_b), G_prime = count_members(near_b);
        totals->G_remainder += weight * (G - tuning->s2 * G_prime);

        totals->FG_remainder += weight * (F * G - tuning->s3 * F_prime * G_prime);
        middles[i].across = key_add(key_negated(end_to_origin_a), end_to_origin_b);
    }
}

/* Equation (7): each picked arm meets h of the G arms at the other end. Empties the list. */
LSW_INLINE void test_arms(const lsw_pool_sampler *sampler, const tested_middle *middles,
                          pick_list *picks, tally *totals, table_layout layout) {
    for (uint32_t i = 0; i < picks->count; i++) {
        const tested_middle *middle = &middles[picks->owner[i]];
        member_set met = table_probe(&sampler->arms_b, &sampler->pools[LSW_ARM_A], picks->member[i],
                                     middle->across, layout);
        const uint32_t h = count_members(met & middle->fit_b);
        totals->H += middle->weight / picks->chance[i] * h;
    }
    picks->count = 0;
}

/* Tests the picked middles, and picks among the F arms of each: equation (9). Empties the list. */
LSW_INLINE void test_picks(const lsw_pool_sampler *sampler, const both_halves *halves,
                           pick_list *picks, tally *totals, table_layout layout) {
    const walk_pool *pools = sampler->pools;
    tested_middle middles[PICK_ROOM];
    test_middles(sampler, halves, picks, middles, totals, layout);
    pick_list arms;
    arms.count = 0;
    lsw_effort effort = sampler->tuning.arms;
    /* CERTAIN times a middle's weight is its 1 / p0. */
    const float rate = effort.rate * CERTAIN / halves->b.typical_fits;
    for (uint32_t i = 0; i < picks->count; i++) {
        float root_b[MAX_AXES] = {0}; /* as seen from the root of the arms A */
        LSW_UNROLL for (uint32_t axis = 0; axis < MAX_AXES; axis++) {
            if (is_past_last_axis(sampler, axis)) break;
            root_b[axis] = pools[LSW_HALF_B].mark[axis][picks->owner[i]] -
                           pools[LSW_HALF_A].mark[axis][picks->member[i]];
        }
        const uint32_t G = count_members(middles[i].fit_b);
        effort.rate = rate * (float)middles[i].weight * (float)(G + 1);
        pick(sampler, &pools[LSW_ARM_A], middles[i].fit_a, root_b, NULL, effort, &totals->of_arms,
             i, &arms);
        if (arms.count >= FULL_LIST || i + 1 == picks->count) {
            test_arms(sampler, middles, &arms, totals, layout);
        }
    }
    picks->count = 0;
}

/* A count for each member, stored bit by bit so that any set of them adds up at once. */
enum { COUNT_BITS = 7 };
_Static_assert(MAX_K < 1 << COUNT_BITS, "a count can reach K");

typedef struct {
    member_set with_bit[COUNT_BITS];
} sliced_counts;

LSW_INLINE sliced_counts slice_counts(const member_set *sets, uint32_t K) {
    sliced_counts counts = {{0}};
    for (uint32_t member = 0; member < K; member++) {
        const member_set count = count_members(sets[member]);
        LSW_UNROLL for (int bit = 0; bit < COUNT_BITS; bit++) {
            counts.with_bit[bit] |= (count >> bit & 1) << member;
        }
    }
    return counts;
}

LSW_INLINE uint64_t sum_over(member_set members, const sliced_counts *counts) {
    uint64_t sum = 0;
    LSW_UNROLL for (int bit = 0; bit < COUNT_BITS; bit++) {
        sum += (uint64_t)count_members(members & counts->with_bit[bit]) << bit;
    }
    return sum;
}

/* The pairs of halves that avoid each other are uniform middles. Their number is random, but it
 * is a factor of every sum, and cancels in equation (4). */
LSW_INLINE void add_middles(lsw_pool_sampler *sampler, tally *totals, table_layout layout) {
    const uint32_t K = sampler->tuning.K;
    const walk_pool *pool_a = &sampler->pools[LSW_HALF_A], *pool_b = &sampler->pools[LSW_HALF_B];
    both_halves halves;
    trace_members(sampler, LSW_HALF_A, layout);
    summarize_halves(pool_a, &sampler->arms_a, K, &halves.a, layout);
    trace_members(sampler, LSW_HALF_B, layout);
    summarize_halves(pool_b, &sampler->arms_b, K, &halves.b, layout);
    const sliced_counts F_primes = slice_counts(halves.a.near_fit, K);

    pick_list picks;
    picks.count = 0;
    table_fill(&sampler->halves_a, pool_a, K, layout);
    for (uint32_t half_b = 0; half_b < K; half_b++) {
        const member_set partners = all_members(K) & ~table_probe(&sampler->halves_a, pool_b,
                                                                  half_b, (site_key){{0}}, layout);
        const uint64_t F_prime_sum = sum_over(partners, &F_primes);
        const uint64_t G_prime = count_members(halves.b.near_fit[half_b]);
        totals->middles += count_members(partners);
        totals->F_prime += F_prime_sum;
        totals->G_prime += G_prime * count_members(partners);
        totals->FG_prime += F_prime_sum * G_prime;

        /* Equation (8). */
        float end_b[MAX_AXES] = {0};
        LSW_UNROLL for (uint32_t axis = 0; axis < MAX_AXES; axis++) {
            if (is_past_last_axis(sampler, axis)) break;
            end_b[axis] = pool_b->mark[axis][half_b];
        }
        lsw_effort effort = sampler->tuning.middles;
        effort.rate *= halves.b.phi[half_b];
        pick(sampler, pool_a, partners, end_b, halves.a.phi, effort, &totals->of_middles, half_b,
             &picks);
        if (picks.count >= FULL_LIST || half_b + 1 == K) {
            test_picks(sampler, &halves, &picks, totals, layout);
        }
    }
    if (layout == DENSE) empty_dense_table(&sampler->halves_a, pool_a, K);
}

/* The arms' tables last a round, but each new draw of the halves may call for another layout. */
typedef struct {
    bool filled;
    table_layout layout;
} arm_contents;

static void empty_arm_tables(lsw_pool_sampler *sampler, arm_contents arms) {
    if (!arms.filled || arms.layout != DENSE) return;
    empty_dense_table(&sampler->arms_a, &sampler->pools[LSW_ARM_A], sampler->tuning.K);
    empty_dense_table(&sampler->arms_b, &sampler->pools[LSW_ARM_B], sampler->tuning.K);
}

LSW_INLINE void add_pool_of_middles(lsw_pool_sampler *sampler, tally *totals, arm_contents *arms,
                                    table_layout layout) {
    if (!arms->filled || arms->layout != layout) {
        empty_arm_tables(sampler, *arms);
        trace_members(sampler, LSW_ARM_A, layout);
        table_fill(&sampler->arms_a, &sampler->pools[LSW_ARM_A], sampler->tuning.K, layout);
        trace_members(sampler, LSW_ARM_B, layout);
        table_fill(&sampler->arms_b, &sampler->pools[LSW_ARM_B], sampler->tuning.K, layout);
        *arms = (arm_contents){.filled = true, .layout = layout};
    }
    add_middles(sampler, totals, layout);
}

/* S0 by equation (3), S1 and S2 by (5), and S3 by (6) and (7). */
static void write_sums(const lsw_pool_sampler *sampler, const tally *totals, double *S) {
    const lsw_pool_tuning *tuning = &sampler->tuning;
    const double K = tuning->K, s1 = tuning->s1, s2 = tuning->s2, s3 = tuning->s3;
    const double p_scale = chance_scale(sampler, tuning->middles);
    const double q_scale = chance_scale(sampler, tuning->arms);
    S[LSW_S0] = (double)totals->middles * K * K;
    S[LSW_S1] = K * (s1 * (double)totals->F_prime + p_scale * totals->F_remainder);
    S[LSW_S2] = K * (s2 * (double)totals->G_prime + p_scale * totals->G_remainder);
    S[LSW_S3] =
        s3 * (double)totals->FG_prime + p_scale * (totals->FG_remainder - q_scale * totals->H);
}

LSW_INLINE void run_round(lsw_pool_sampler *sampler, lsw_random *random, double *S) {
    tally totals = {0};
    start_picker(&totals.of_middles, sampler->tuning.K, random);
    start_picker(&totals.of_arms, sampler->tuning.K, random);
    draw_members(sampler, LSW_ARM_A, random);
    draw_members(sampler, LSW_ARM_B, random);

    arm_contents arms = {.filled = false};
    for (uint32_t i = 0; i < sampler->tuning.middle_pools; i++) {
        draw_members(sampler, LSW_HALF_A, random);
        draw_members(sampler, LSW_HALF_B, random);
        /* Each branch is compiled for its own constant layout. */
        const table_layout layout = layout_for_members(sampler);
        if (layout == DENSE) {
            add_pool_of_middles(sampler, &totals, &arms, DENSE);
        } else if (layout == HASHED_SHORT) {
            add_pool_of_middles(sampler, &totals, &arms, HASHED_SHORT);
        } else {
            add_pool_of_middles(sampler, &totals, &arms, HASHED_LONG);
        }
    }
    empty_arm_tables(sampler, arms);
    write_sums(sampler, &totals, S);
}

#endif
