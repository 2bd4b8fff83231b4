/* One round of the three-piece sampler: fresh pools, and the sums over their combinations.
 *
 * Index 0 is the end of the first half, where the probed arms are rooted; index 1 is the end of
 * the second. Each arm table has its own root at the origin. */
#include "chains.inc"
#include "table.inc"
#include "picking.inc"

typedef struct {
    /* Over every middle, with each arm tested against its own half alone. */
    uint64_t middles;
    uint64_t near_fits[2];
    uint64_t near_fit_pairs;
    /* What the full tests change, from the picked middles and arms, each over its chance. */
    double far_fits[2];
    double far_fit_pairs;
    double meetings;
    picker of_middles;
    picker of_arms;
} tally;

LSW_INLINE uint64_t all_members(const lsw_pool *pool) {
    return UINT64_MAX >> (64 - pool->settings.members);
}

/* What each half contributes, whatever its partner. */
typedef struct {
    site_key to_root[POOL];  /* moves the half's end to the origin */
    uint64_t near_fit[POOL]; /* the arms at that end which avoid this half */
} half_summary;

LSW_INLINE void summarize_halves(const lsw_pool *pool, int end, half_summary *summary, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF + end];
    const site_table *arms = &pool->arm_tables[end];
    for (uint32_t member = 0; member < pool->settings.members; member++) {
        site_key shift = key_negated(key_at(halves, member, halves->steps - 1, layout));
        uint64_t met = table_row(arms, shift, layout) | /* at the centre */
                       table_probe(arms, halves, member, shift, layout);
        summary->to_root[member] = shift;
        summary->near_fit[member] = all_members(pool) & ~met;
    }
}

/* A picked middle, once it is tested in full. */
typedef struct {
    uint64_t fitting[2];
    site_key across; /* from the other arm's root to the probed arm's */
    double weight;
} middle;

/* Adds how each picked middle differs from what its halves alone suggested. */
LSW_INLINE void test_middles(const lsw_pool *pool, const half_summary summaries[2],
                             const pick_list *picks, middle *middles, tally *sums, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    for (uint32_t i = 0; i < picks->count; i++) {
        const uint32_t members[2] = {picks->member[i], picks->owner[i]};
        const double weight = middles[i].weight = 1.0 / picks->chance[i];
        site_key to_root[2];
        double fits[2], suggested[2];
        LSW_UNROLL for (int end = 0; end < 2; end++) {
            const int far = 1 - end;
            const uint64_t near_fit = summaries[end].near_fit[members[end]];
            to_root[end] = summaries[end].to_root[members[end]];
            uint64_t met = table_probe(&pool->arm_tables[end], &halves[far], members[far],
                                       to_root[end], layout);
            middles[i].fitting[end] = near_fit & ~met;
            fits[end] = count_bits(near_fit & ~met);
            suggested[end] = pool->settings.survival[end] * count_bits(near_fit);
            sums->far_fits[end] += weight * (fits[end] - suggested[end]);
        }
        sums->far_fit_pairs += weight * (fits[0] * fits[1] - suggested[0] * suggested[1]);
        middles[i].across = key_add(key_negated(to_root[0]), to_root[1]);
    }
}

/* Adds the pairs in which a picked arm meets a fitting arm at the other end. */
LSW_INLINE void test_arms(const lsw_pool *pool, const middle *middles, pick_list *picks,
                          tally *sums, int layout) {
    const piece_pool *arms = &pool->pieces[LSW_PROBED_ARM];
    for (uint32_t i = 0; i < picks->count; i++) {
        const middle *between = &middles[picks->owner[i]];
        uint64_t met =
            table_probe(&pool->arm_tables[1], arms, picks->member[i], between->across, layout);
        sums->meetings +=
            between->weight / picks->chance[i] * count_bits(met & between->fitting[1]);
    }
    picks->count = 0;
}

LSW_INLINE void test_picks(const lsw_pool *pool, const half_summary summaries[2], pick_list *picks,
                           tally *sums, int layout, int axes) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    middle middles[PICK_ROOM];
    test_middles(pool, summaries, picks, middles, sums, layout);
    pick_list arms;
    arms.count = 0;
    for (uint32_t i = 0; i < picks->count; i++) {
        float other_root[LSW_POOL_MAX_DIMENSION];
        LSW_UNROLL for (int axis = 0; axis < axes; axis++) {
            other_root[axis] =
                halves[1].mark[axis][picks->owner[i]] - halves[0].mark[axis][picks->member[i]];
        }
        pick(pool, &pool->pieces[LSW_PROBED_ARM], middles[i].fitting[0], other_root, axes,
             pool->settings.arms, &sums->of_arms, i, &arms);
        if (arms.count >= BATCH || i + 1 == picks->count)
            test_arms(pool, middles, &arms, sums, layout);
    }
    picks->count = 0;
}

/* The pairs of halves that avoid each other are uniform middles. Their number is random, but it
 * is a factor of every sum, and cancels in the ratio. */
LSW_INLINE void add_middles(lsw_pool *pool, lsw_random *random, tally *sums, int layout, int axes) {
    enum { COUNT_BITS = 7 };
    const lsw_pool_settings *settings = &pool->settings;
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    half_summary summaries[2];
    for (int end = 0; end < 2; end++) {
        renew_pool(pool, LSW_FIRST_HALF + end, random);
        summarize_halves(pool, end, &summaries[end], layout);
    }
    /* The first halves' numbers of fitting arms, bit-sliced, to add up any set of them at once. */
    uint64_t count_planes[COUNT_BITS] = {0};
    for (uint32_t first = 0; first < settings->members; first++) {
        uint64_t count = count_bits(summaries[0].near_fit[first]);
        LSW_UNROLL for (int bit = 0; bit < COUNT_BITS; bit++) {
            count_planes[bit] |= (count >> bit & 1) << first;
        }
    }

    pick_list picks;
    picks.count = 0;
    table_fill(&pool->half_table, &halves[0], settings->members, layout);
    for (uint32_t second = 0; second < settings->members; second++) {
        const uint64_t partners = all_members(pool) & ~table_probe(&pool->half_table, &halves[1],
                                                                   second, (site_key){{0}}, layout);
        uint64_t first_fits = 0, second_fits = count_bits(summaries[1].near_fit[second]);
        LSW_UNROLL for (int bit = 0; bit < COUNT_BITS; bit++) {
            first_fits += (uint64_t)count_bits(partners & count_planes[bit]) << bit;
        }
        sums->middles += count_bits(partners);
        sums->near_fits[0] += first_fits;
        sums->near_fits[1] += second_fits * count_bits(partners);
        sums->near_fit_pairs += first_fits * second_fits;

        float end[LSW_POOL_MAX_DIMENSION];
        LSW_UNROLL for (int axis = 0; axis < axes; axis++) end[axis] = halves[1].mark[axis][second];
        pick(pool, &halves[0], partners, end, axes, settings->middles, &sums->of_middles, second,
             &picks);
        if (picks.count >= BATCH || second + 1 == settings->members) {
            test_picks(pool, summaries, &picks, sums, layout, axes);
        }
    }
    table_empty(&pool->half_table, &halves[0], settings->members, layout);
}

LSW_INLINE void run_round(lsw_pool *pool, lsw_random *random, double *result, int layout,
                          int axes) {
    const lsw_pool_settings *settings = &pool->settings;
    const int arm_pieces[2] = {LSW_PROBED_ARM, LSW_OTHER_ARM};
    for (int end = 0; end < 2; end++) {
        renew_pool(pool, arm_pieces[end], random);
        table_fill(&pool->arm_tables[end], &pool->pieces[arm_pieces[end]], settings->members,
                   layout);
    }

    tally sums = {0};
    start_picker(&sums.of_middles, settings->members, random);
    start_picker(&sums.of_arms, settings->members, random);
    for (uint32_t i = 0; i < settings->middle_pools; i++) {
        add_middles(pool, random, &sums, layout, axes);
    }

    const double members = settings->members, *survival = settings->survival;
    const double middle_weight = pick_weight(pool, settings->middles);
    for (int end = 0; end < 2; end++) {
        table_empty(&pool->arm_tables[end], &pool->pieces[arm_pieces[end]], settings->members,
                    layout);
        double fits =
            survival[end] * (double)sums.near_fits[end] + middle_weight * sums.far_fits[end];
        result[LSW_PROBED_ARM_FITS + end] = fits * members;
    }
    result[LSW_TRIALS] = (double)sums.middles * members * members;
    double far_pairs = sums.far_fit_pairs - pick_weight(pool, settings->arms) * sums.meetings;
    result[LSW_WHOLE_FITS] =
        survival[0] * survival[1] * (double)sums.near_fit_pairs + middle_weight * far_pairs;
}

void ROUND(lsw_pool *pool, lsw_random *random, double *sums) {
    const lsw_pool_settings *settings = &pool->settings;
    const bool few_axes = settings->dimension <= FEW_AXES;
    if (settings->dense && few_axes) {
        run_round(pool, random, sums, DENSE, FEW_AXES);
    } else if (settings->dense) {
        run_round(pool, random, sums, DENSE, LSW_POOL_MAX_DIMENSION);
    } else if (settings->words == 1 && few_axes) {
        run_round(pool, random, sums, 1, FEW_AXES);
    } else if (settings->words == 1) {
        run_round(pool, random, sums, 1, LSW_POOL_MAX_DIMENSION);
    } else {
        run_round(pool, random, sums, 2, LSW_POOL_MAX_DIMENSION);
    }
}
