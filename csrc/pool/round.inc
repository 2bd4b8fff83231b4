/* One round: fresh pools, and the sums S0 to S3 over their combinations.
 *
 * F' and G' are found for every half, and summed over every middle. Picked middles are then tested
 * in full for F and G, and their picked arms for H. */
#ifndef LSW_POOL_ROUND_INC
#define LSW_POOL_ROUND_INC

#include <string.h>

#include "../compiler.h"
#include "../random.h"
#include "losses.inc"
#include "members.inc"
#include "middles.inc"
#include "state.h"
#include "table.inc"
#include "tuning.h"

/* C(x) in equations (5) and (6), from the two sums of w x. Its mean is 0. */
static double control(const middle_pool *middles, uint64_t weighted_by_pick, uint64_t weighted) {
    const double n = middles->picks / K;
    const double mean_weight = (double)middles->weighted.one / (double)middles->all.one;
    return ((double)weighted_by_pick / n - (double)weighted) / mean_weight;
}

/* D in equation (10). The two ends are independent, so its mean is 0. */
static double product_of_deviations(const middle_pool *middles, running_means *means) {
    uint32_t U = 0, V = 0;
    for (uint32_t half = 0; half < K; half++) {
        U += middles->a.near_fits[half];
        V += middles->b.near_fits[half];
    }
    const double U_deviation = U - means->U;
    means->pools++;
    means->U += U_deviation / means->pools;
    means->V += (V - means->V) / means->pools;
    return U_deviation * (V - means->V);
}

/* Adds a pool of middles to S0 by equation (3), to S1 and S2 by (5), and to S3 by (6). */
LSW_INLINE void add_middles(lsw_pool_sampler *sampler, lsw_random *random, double *S,
                            table_layout layout, bool has_kinds) {
    middle_pool middles;
    join_halves(sampler, &middles, layout, has_kinds);
    pick_middles(sampler, &middles, random_word(random));
    const double D = product_of_deviations(&middles, &sampler->near_means);
    S[LSW_S3] -= sampler->tuning.s0 * sampler->tuning.s3 * D;
    if (middles.all.one == 0) return;
    const far_losses lost = test_middles(sampler, &middles, layout, has_kinds);
    const double H = test_arms(sampler, &middles, random_word(random), layout, has_kinds);
    const double C_F = control(&middles, middles.weighted_by_pick.F, middles.weighted.F);
    const double C_FG = control(&middles, middles.weighted_by_pick.FG, middles.weighted.FG);
    S[LSW_S0] += (double)middles.all.one * K * K;
    S[LSW_S1] += K * ((double)middles.all.F - lost.F + (1 - sampler->tuning.s1) * C_F);
    S[LSW_S2] += K * ((double)middles.all.G - lost.G);
    S[LSW_S3] += (double)middles.all.FG - (lost.FG + H) + (1 - sampler->tuning.s3) * C_FG;
}

/* The arms' tables last a round, but each new draw of the halves may call for another layout. */
typedef struct {
    bool filled;
    table_layout layout;
} arm_contents;

static void empty_arm_tables(lsw_pool_sampler *sampler, arm_contents arms) {
    if (!arms.filled || arms.layout != DENSE) return;
    for (uint32_t kind = 0; kind < sampler->pools[LSW_ARM_A].orientations; kind++) {
        empty_dense_table(&sampler->arms_b[kind], &sampler->pools[LSW_ARM_B], kind);
        empty_dense_table(&sampler->arms_a[kind], &sampler->pools[LSW_ARM_A], kind);
    }
}

LSW_INLINE void fill_arm_tables(lsw_pool_sampler *sampler, int index, const site_table *tables,
                                table_layout layout, bool has_kinds) {
    trace_members(sampler, index, layout);
    for (uint32_t kind = 0; kind < (has_kinds ? sampler->pools[index].orientations : 1); kind++) {
        table_fill(&tables[kind], &sampler->pools[index], kind, layout);
    }
}

LSW_INLINE void add_pool_of_middles(lsw_pool_sampler *sampler, lsw_random *random, double *S,
                                    arm_contents *arms, table_layout layout, bool has_kinds) {
    if (!arms->filled || arms->layout != layout) {
        empty_arm_tables(sampler, *arms);
        fill_arm_tables(sampler, LSW_ARM_A, sampler->arms_a, layout, has_kinds);
        fill_arm_tables(sampler, LSW_ARM_B, sampler->arms_b, layout, has_kinds);
        *arms = (arm_contents){.filled = true, .layout = layout};
    }
    add_middles(sampler, random, S, layout, has_kinds);
}

LSW_INLINE void play_round(lsw_pool_sampler *sampler, lsw_random *random, double *S,
                           bool has_kinds) {
    memset(S, 0, LSW_POOL_SUMS * sizeof *S);
    draw_members(sampler, LSW_ARM_A, random);
    draw_members(sampler, LSW_ARM_B, random);

    arm_contents arms = {.filled = false};
    for (uint32_t i = 0; i < sampler->tuning.middle_pools; i++) {
        draw_members(sampler, LSW_HALF_A, random);
        draw_members(sampler, LSW_HALF_B, random);
        /* Each branch is compiled for its own constant layout. */
        const table_layout layout = layout_for_members(sampler);
        if (layout == DENSE) {
            add_pool_of_middles(sampler, random, S, &arms, DENSE, has_kinds);
        } else if (layout == HASHED_1) {
            add_pool_of_middles(sampler, random, S, &arms, HASHED_1, has_kinds);
        } else if (layout == HASHED_2) {
            add_pool_of_middles(sampler, random, S, &arms, HASHED_2, has_kinds);
        } else {
            add_pool_of_middles(sampler, random, S, &arms, HASHED_3, has_kinds);
        }
    }
    empty_arm_tables(sampler, arms);
}

/* A function of its own, so that other lattices lose no time to it. */
static __attribute__((noinline)) void round_with_kinds(lsw_pool_sampler *sampler,
                                                       lsw_random *random, double *S) {
    play_round(sampler, random, S, true);
}

LSW_INLINE void run_round(lsw_pool_sampler *sampler, lsw_random *random, double *S) {
    if (sampler->lattice->kinds) {
        round_with_kinds(sampler, random, S);
    } else {
        play_round(sampler, random, S, false);
    }
}

#endif
