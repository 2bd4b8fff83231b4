/* The units of marks, which are whole numbers modulo 2^16.
 *
 * The longer of the two ranges L is a quarter of that, so a distance wraps round only if it is
 * above 2 L along an axis. Even then it only spoils a weight, and any weight is valid. */
#include "state.h"
#include "tuning.h"

enum {
    LONGEST_RANGE = 1 << 14,
    /* Squares lose their lowest 16 bits. This takes that range's square to 2^15. */
    LEAST_TO_FULL_SCALE = (1 << 15) / (LONGEST_RANGE * LONGEST_RANGE >> 16),
    MOST_TO_FULL_SCALE = 1 << 12
};

/* Of the points between an arm's root and its centroid, this one best predicts its meetings. */
static const double ARM_MARK = 0.85;

static int64_t nearest_whole(double value) { return (int64_t)(value + (value < 0 ? -0.5 : 0.5)); }

static weight_law law_of(lsw_effort effort, double longest) {
    const double ratio = longest / effort.range, scale = LEAST_TO_FULL_SCALE * ratio * ratio;
    const int64_t whole = scale < MOST_TO_FULL_SCALE ? nearest_whole(scale) : MOST_TO_FULL_SCALE;
    return (weight_law){.L_squared = (uint16_t)(INT16_MAX / whole),
                        .to_full_scale = (uint16_t)whole,
                        .least = (uint16_t)effort.least_weight};
}

void lsw_pool_choose_units(lsw_pool_sampler *sampler, const lsw_pool_tuning *tuning) {
    const lsw_effort middles = tuning->middles, arms = tuning->arms;
    const double longest = middles.range > arms.range ? middles.range : arms.range;
    sampler->middle_law = law_of(middles, longest);
    sampler->arm_law = law_of(arms, longest);
    const uint32_t axes = sampler->dimension;
    for (walk_pool *pool = sampler->pools; pool < sampler->pools + LSW_POOLS; pool++) {
        const double scale = LONGEST_RANGE / longest * (pool->is_arm ? ARM_MARK / ARM_PLACES : 1);
        for (uint32_t i = 0; i < axes * axes; i++) {
            pool->to_mark[i / axes][i % axes] = (uint16_t)nearest_whole(scale * tuning->basis[i]);
        }
    }
    const float *entry = tuning->turns_back;
    for (uint32_t kind = 0; kind < sampler->pools[LSW_ARM_A].orientations; kind++) {
        for (uint32_t i = 0; i < axes * axes; i++) {
            sampler->orientations[kind].turn_back[i / axes][i % axes] =
                (int32_t)nearest_whole(*entry++ * (1 << TURN_BITS));
        }
    }
}
