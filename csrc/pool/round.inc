/* One round of the three-piece sampler: fresh pools, and the sums over their combinations.
 *
 * Index 0 is the end of the first half, where the probed arms are rooted; index 1 is the end of
 * the second. Each arm table has its own root at the origin. */
#include "chains.inc"
#include "table.inc"

enum { CHANCE_BITS = 16, CERTAIN = 1 << CHANCE_BITS, CANDIDATE_GROUP = 8 };

typedef struct {
    uint64_t middles;
    uint64_t arms_fit[2];
    uint64_t both_fit;
    double arms_meet; /* an unbiased estimate of the pairs in both_fit that meet each other */
    /* Systematic sampling: an arm is probed when its chance carries one of these past CERTAIN. */
    _Alignas(32) uint32_t credit[CANDIDATE_GROUP];
    uint32_t next_candidate;
} tally;

LSW_INLINE uint32_t count_bits(uint64_t bits) { return (uint32_t)__builtin_popcountll(bits); }

LSW_INLINE uint64_t low_bits(uint32_t count) { return UINT64_MAX >> (64 - count); }

/* Picks among the arms that fit, favouring those that reach toward the other root. Each is picked
 * with probability chance / CERTAIN, if it is a candidate. `gap` leads from the other root to theirs. */
LSW_INLINE uint64_t pick_arms(const lsw_pool *pool, uint64_t fitting, const float *gap,
                              tally *sums, uint32_t *chance) {
    const lsw_pool_settings *settings = &pool->settings;
    const piece_pool *arms = &pool->pieces[LSW_PROBED_ARM];
    uint64_t picked = 0;
    uint32_t arm = sums->next_candidate;
    for (uint32_t tried = 0; tried < settings->candidates; tried += WIDTH) {
        reals spread = (reals){0} + 1.0f;
        for (uint32_t axis = 0; axis < settings->dimension; axis++) {
            reals offset = *(const reals *)&arms->mark[axis][arm] + gap[axis];
            spread += offset * offset;
        }
        reals rate = settings->probe_rate * CERTAIN / (spread * spread) + 1.0f;
        rate = (reals)choose((words)(rate < CERTAIN), (words)rate, (words)((reals){0} + CERTAIN));
        words chances = (words) __builtin_convertvector(rate, integers);
        *(words *)&chance[arm] = chances;

        words *credit = (words *)&sums->credit[arm % CANDIDATE_GROUP];
        words total = *credit + (chances & lanes_of_bits((uint32_t)(fitting >> arm)));
        picked |= (uint64_t)top_bits(total << (31 - CHANCE_BITS)) << arm;
        *credit = total & (CERTAIN - 1);
        arm = arm + WIDTH < settings->members ? arm + WIDTH : 0;
    }
    sums->next_candidate = arm;
    return picked;
}

/* What each half contributes whatever its partner. */
typedef struct {
    site_key to_root[POOL];   /* moves the half's end to the origin */
    uint64_t near_fit[POOL]; /* the arms at that end which avoid this half */
} half_summary;

LSW_INLINE void summarize_halves(const lsw_pool *pool, int end, half_summary *summary, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF + end];
    const site_table *arms = &pool->arm_tables[end];
    for (uint32_t member = 0; member < pool->settings.members; member++) {
        site_key shift = key_negated(key_at(halves, member, halves->steps - 1, layout));
        uint64_t met = table_probe(arms, halves, member, halves->steps - 1, shift, layout);
        summary->to_root[member] = shift;
        summary->near_fit[member] = low_bits(pool->settings.members) & ~met &
                                    ~table_row(arms, shift, layout); /* the centre */
    }
}

LSW_INLINE void add_middle(const lsw_pool *pool, const half_summary summaries[2],
                           const uint32_t members[2], tally *sums, int layout) {
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF], *arms = &pool->pieces[LSW_PROBED_ARM];
    uint64_t fitting[2];
    site_key to_root[2];
    LSW_UNROLL for (int end = 0; end < 2; end++) {
        int far = 1 - end;
        to_root[end] = summaries[end].to_root[members[end]];
        fitting[end] = summaries[end].near_fit[members[end]] &
                       ~table_probe(&pool->arm_tables[end], &halves[far], members[far],
                                    halves[far].steps, to_root[end], layout);
        sums->arms_fit[end] += count_bits(fitting[end]);
    }
    sums->middles++;
    sums->both_fit += count_bits(fitting[0]) * count_bits(fitting[1]);

    float gap[LSW_POOL_MAX_DIMENSION];
    LSW_KEEP_LOOP for (uint32_t axis = 0; axis < pool->settings.dimension; axis++) {
        gap[axis] = halves[0].mark[axis][members[0]] - halves[1].mark[axis][members[1]];
    }
    _Alignas(32) uint32_t chance[POOL];
    const site_key across = key_add(key_negated(to_root[0]), to_root[1]);
    for (uint64_t picked = pick_arms(pool, fitting[0], gap, sums, chance); picked;
         picked &= picked - 1) {
        uint32_t arm = (uint32_t)__builtin_ctzll(picked);
        uint64_t met = table_probe(&pool->arm_tables[1], arms, arm, arms->steps, across, layout);
        sums->arms_meet += (double)count_bits(met & fitting[1]) / chance[arm];
    }
}

/* Pairs of halves that avoid each other are uniform middles. A fixed set of pairs is tried,
 * so every sum carries the same factor, which cancels in the ratio. */
LSW_INLINE void add_middles(lsw_pool *pool, lsw_random *random, tally *sums, int layout) {
    const lsw_pool_settings *settings = &pool->settings;
    const piece_pool *halves = &pool->pieces[LSW_FIRST_HALF];
    half_summary summaries[2];
    for (int end = 0; end < 2; end++) {
        renew_pool(pool, LSW_FIRST_HALF + end, random);
        summarize_halves(pool, end, &summaries[end], layout);
    }
    table_fill(&pool->half_table, &halves[0], settings->members, layout);
    for (uint32_t second = 0; second < settings->members; second++) {
        uint64_t window = low_bits(settings->partners);
        uint64_t tried = window << second | window >> 1 >> (settings->members - 1 - second);
        uint64_t met = table_probe(&pool->half_table, &halves[1], second, halves[1].steps,
                                   (site_key){{0}}, layout);
        for (uint64_t firsts = tried & ~met & low_bits(settings->members); firsts;
             firsts &= firsts - 1) {
            const uint32_t members[2] = {(uint32_t)__builtin_ctzll(firsts), second};
            add_middle(pool, summaries, members, sums, layout);
        }
    }
    table_empty(&pool->half_table, &halves[0], settings->members, layout);
}

LSW_INLINE void run_round(lsw_pool *pool, lsw_random *random, double *result, int layout) {
    const lsw_pool_settings *settings = &pool->settings;
    const int arm_pieces[2] = {LSW_PROBED_ARM, LSW_OTHER_ARM};
    for (int end = 0; end < 2; end++) {
        renew_pool(pool, arm_pieces[end], random);
        table_fill(&pool->arm_tables[end], &pool->pieces[arm_pieces[end]], settings->members, layout);
    }

    tally sums = {0};
    for (int i = 0; i < CANDIDATE_GROUP; i++) sums.credit[i] = random_below(random, CERTAIN);
    sums.next_candidate = CANDIDATE_GROUP * random_below(random, settings->members / CANDIDATE_GROUP);
    for (uint32_t i = 0; i < settings->middle_pools; i++) add_middles(pool, random, &sums, layout);

    for (int end = 0; end < 2; end++) {
        table_empty(&pool->arm_tables[end], &pool->pieces[arm_pieces[end]], settings->members, layout);
    }
    const double members = settings->members;
    result[LSW_TRIALS] = (double)sums.middles * members * members;
    result[LSW_PROBED_ARM_FITS] = (double)sums.arms_fit[0] * members;
    result[LSW_OTHER_ARM_FITS] = (double)sums.arms_fit[1] * members;
    result[LSW_WHOLE_FITS] =
        (double)sums.both_fit - sums.arms_meet * CERTAIN * members / settings->candidates;
}

void ROUND(lsw_pool *pool, lsw_random *random, double *sums) {
    if (pool->settings.dense) {
        run_round(pool, random, sums, DENSE);
    } else if (pool->settings.words == 1) {
        run_round(pool, random, sums, 1);
    } else {
        run_round(pool, random, sums, 2);
    }
}
