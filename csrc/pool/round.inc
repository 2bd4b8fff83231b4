/* One round of the three-piece sampler: fresh pools, and the sums over their combinations.
 *
 * Index 0 is the end of the first half, where the probed arms are rooted; index 1 is the end of
 * the second. Each arm table has its own root at the origin. */
#include "chains.inc"
#include "members.inc"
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

/* The part of a half's favour that is in proportion to its fitting arms. */
static const float FAVOUR = 0.8f;

/* What each half contributes, whatever its partner. */
typedef struct {
    site_key to_root[POOL];  /* moves the half's end to the origin */
    uint64_t near_fit[POOL]; /* the arms at that end which avoid this half */
    /* The variance of a test grows with the arms that fit, so its chance does too. */
    _Alignas(32) float favour[POOL];
    float typical_fits;
} half_summary;

LSW_INLINE void summarize_halves(const lsw_pool *pool, int end, half_summary *summary, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF + end];
    const site_table *arms = &pool->arm_tables[end];
    const uint32_t members = pool->settings.members;
    uint32_t fits = members; /* so that typical_fits is never 0 */
    for (uint32_t member = 0; member < members; member++) {
        site_key shift = key_negated(key_at(halves, member, halves->steps - 1, layout));
        uint64_t met = table_row(arms, shift, layout) | /* at the centre */
                       table_probe(arms, halves, member, shift, layout);
        summary->to_root[member] = shift;
        summary->near_fit[member] = all_members(pool) & ~met;
        fits += count_bits(summary->near_fit[member]);
        summary->favour[member] = (float)count_bits(summary->near_fit[member]);
    }
    summary->typical_fits = (float)fits / (float)members;
    const float share = FAVOUR / summary->typical_fits;
    for (uint32_t member = 0; member < members; member++) {
        summary->favour[member] = 1 - FAVOUR + share * summary->favour[member];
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
    const double *survival = pool->settings.survival;
    for (uint32_t i = 0; i < picks->count; i++) {
        const uint32_t members[2] = {picks->member[i], picks->owner[i]};
        const double weight = middles[i].weight = 1.0 / picks->chance[i];
        site_key to_root[2];
        double fits[2], near_fits[2];
        LSW_UNROLL for (int end = 0; end < 2; end++) {
            const int far = 1 - end;
            const uint64_t near_fit = summaries[end].near_fit[members[end]];
            to_root[end] = summaries[end].to_root[members[end]];
            uint64_t met = table_probe(&pool->arm_tables[end], &halves[far], members[far],
                                       to_root[end], layout);
            middles[i].fitting[end] = near_fit & ~met;
            fits[end] = count_bits(near_fit & ~met);
            near_fits[end] = count_bits(near_fit);
            sums->far_fits[end] += weight * (fits[end] - survival[end] * near_fits[end]);
        }
        sums->far_fit_pairs +=
            weight * (fits[0] * fits[1] - survival[2] * near_fits[0] * near_fits[1]);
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
                           tally *sums, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    middle middles[PICK_ROOM];
    test_middles(pool, summaries, picks, middles, sums, layout);
    pick_list arms;
    arms.count = 0;
    lsw_effort effort = pool->settings.arms;
    const float rate = effort.rate * CERTAIN / summaries[1].typical_fits;
    for (uint32_t i = 0; i < picks->count; i++) {
        float other_root[MAX_AXES] = {0};
        FOR_AXES(axis, pool) {
            other_root[axis] =
                halves[1].mark[axis][picks->owner[i]] - halves[0].mark[axis][picks->member[i]];
        }
        /* The rate is that of the middle and the arm together. */
        effort.rate =
            rate * (float)middles[i].weight * (float)(count_bits(middles[i].fitting[1]) + 1);
        pick(pool, &pool->pieces[LSW_PROBED_ARM], middles[i].fitting[0], other_root, NULL, effort,
             &sums->of_arms, i, &arms);
        if (arms.count >= BATCH || i + 1 == picks->count)
            test_arms(pool, middles, &arms, sums, layout);
    }
    picks->count = 0;
}

/* The pairs of halves that avoid each other are uniform middles. Their number is random, but it
 * is a factor of every sum, and cancels in the ratio. */
LSW_INLINE void add_middles(lsw_pool *pool, tally *sums, int layout) {
    enum { COUNT_BITS = 7 };
    const lsw_pool_settings *settings = &pool->settings;
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    half_summary summaries[2];
    for (int end = 0; end < 2; end++) {
        trace_members(pool, LSW_FIRST_HALF + end, layout);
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

        float end[MAX_AXES] = {0};
        FOR_AXES(axis, pool) end[axis] = halves[1].mark[axis][second];
        lsw_effort effort = settings->middles;
        effort.rate *= summaries[1].favour[second];
        pick(pool, &halves[0], partners, end, summaries[0].favour, effort, &sums->of_middles,
             second, &picks);
        if (picks.count >= BATCH || second + 1 == settings->members) {
            test_picks(pool, summaries, &picks, sums, layout);
        }
    }
    if (layout == DENSE) empty_dense_table(&pool->half_table, &halves[0], settings->members);
}

static const int ARMS[2] = {LSW_PROBED_ARM, LSW_OTHER_ARM};
enum { UNFILLED = -1 };

static void empty_arm_tables(lsw_pool *pool, int layout) {
    for (int end = 0; end < 2 && layout == DENSE; end++) {
        empty_dense_table(&pool->arm_tables[end], &pool->pieces[ARMS[end]], pool->settings.members);
    }
}

/* `filled` is the layout that the arms are in so far. */
LSW_INLINE void add_pool_of_middles(lsw_pool *pool, tally *sums, int filled, int layout) {
    if (filled != layout) {
        empty_arm_tables(pool, filled);
        for (int end = 0; end < 2; end++) {
            trace_members(pool, ARMS[end], layout);
            table_fill(&pool->arm_tables[end], &pool->pieces[ARMS[end]], pool->settings.members,
                       layout);
        }
    }
    add_middles(pool, sums, layout);
}

static void write_sums(const lsw_pool *pool, const tally *sums, double *result) {
    const lsw_pool_settings *settings = &pool->settings;
    const double members = settings->members, *survival = settings->survival;
    const double middle_weight = pick_weight(pool, settings->middles);
    for (int end = 0; end < 2; end++) {
        double fits =
            survival[end] * (double)sums->near_fits[end] + middle_weight * sums->far_fits[end];
        result[LSW_PROBED_ARM_FITS + end] = fits * members;
    }
    result[LSW_TRIALS] = (double)sums->middles * members * members;
    double far_pairs = sums->far_fit_pairs - pick_weight(pool, settings->arms) * sums->meetings;
    result[LSW_WHOLE_FITS] = survival[2] * (double)sums->near_fit_pairs + middle_weight * far_pairs;
}

void ROUND(lsw_pool *pool, lsw_random *random, double *result) {
    tally sums = {0};
    start_picker(&sums.of_middles, pool->settings.members, random);
    start_picker(&sums.of_arms, pool->settings.members, random);
    for (int end = 0; end < 2; end++) draw_members(pool, ARMS[end], random);

    int filled = UNFILLED;
    for (uint32_t i = 0; i < pool->settings.middle_pools; i++) {
        for (int end = 0; end < 2; end++) draw_members(pool, LSW_FIRST_HALF + end, random);
        const int layout = layout_for_members(pool);
        if (layout == DENSE) {
            add_pool_of_middles(pool, &sums, filled, DENSE);
        } else if (layout == 1) {
            add_pool_of_middles(pool, &sums, filled, 1);
        } else {
            add_pool_of_middles(pool, &sums, filled, MAX_WORDS);
        }
        filled = layout;
    }
    empty_arm_tables(pool, filled);
    write_sums(pool, &sums, result);
}
