/* Which middles and arms get a full test. The choice is random, with a known probability that
 * the test's result is divided by, so it sets the variance and never the mean. */

enum { CHANCE_BITS = 16, CERTAIN = 1 << CHANCE_BITS, CREDITS = 8 };

/* Three axes need no test, because the marks of those that a lattice lacks are 0. */
/* clang-format off */
#define FOR_AXES(axis, pool)                                                                       \
    LSW_UNROLL for (uint32_t axis = 0; axis < MAX_AXES; axis++)                                    \
        if (axis >= 3 && axis >= (pool)->settings.dimension) break; else
/* clang-format on */

/* Systematic sampling: a member is picked when its chance carries a credit past CERTAIN. That
 * picks it with just that probability, and keeps the number picked from fluctuating. */
typedef struct {
    _Alignas(32) uint32_t credit[CREDITS];
    uint32_t next_candidate;
} picker;

/* Tests wait in a list and are made together, so that none waits on the one before. */
enum { BATCH = 256, PICKS_AT_ONCE = 4, PICK_ROOM = BATCH + POOL + PICKS_AT_ONCE };

typedef struct {
    uint32_t count;
    uint32_t member[PICK_ROOM];
    uint32_t owner[PICK_ROOM]; /* what the member was picked for */
    uint32_t chance[PICK_ROOM];
} pick_list;

LSW_INLINE uint32_t count_bits(uint64_t bits) { return (uint32_t)__builtin_popcountll(bits); }

static void start_picker(picker *picking, uint32_t members, lsw_random *random) {
    for (int i = 0; i < CREDITS; i++) picking->credit[i] = random_below(random, CERTAIN);
    picking->next_candidate = CREDITS * random_below(random, members / CREDITS);
}

/* A picked member stands for this many, over its chance. */
LSW_INLINE double pick_weight(const lsw_pool *pool, lsw_effort effort) {
    return (double)CERTAIN * pool->settings.members / effort.candidates;
}

/* Picks among the eligible members, favouring those whose marks lie near a point: see
 * lsw_effort. Unless it is NULL, `favour` has a further factor for each member. */
LSW_INLINE void pick(const lsw_pool *pool, const piece_pool *piece, uint64_t eligible,
                     const float *point, const float *favour, lsw_effort effort, picker *picking,
                     uint32_t owner, pick_list *list) {
    const reals certain = (reals){0} + CERTAIN;
    const reals scale =
        (reals){0} + CERTAIN * effort.rate * effort.range_squared * effort.range_squared;
    _Alignas(32) uint32_t chance[POOL];
    uint64_t picked = 0;
    uint32_t member = picking->next_candidate;
    chance[POOL - 1] = 0;
    for (uint32_t tried = 0; tried < effort.candidates; tried += CREDITS) {
        LSW_UNROLL for (uint32_t lane = 0; lane < CREDITS; lane += WIDTH, member += WIDTH) {
            reals spread = (reals){0} + effort.range_squared;
            FOR_AXES(axis, pool) {
                reals offset = *(const reals *)&piece->mark[axis][member] - point[axis];
                spread += offset * offset;
            }
            reals wanted = scale;
            if (favour) wanted *= *(const reals *)&favour[member];
            wanted = least(wanted / (spread * spread) + 1.0f, certain);
            words chances = (words) __builtin_convertvector(wanted, integers);
            *(words *)&chance[member] = chances;

            words *credit = (words *)&picking->credit[lane];
            words total = *credit + (chances & lanes_of_bits((uint32_t)(eligible >> member)));
            picked |= (uint64_t)top_bits(total << (31 - CHANCE_BITS)) << member;
            *credit = total & (CERTAIN - 1);
        }
        member = member < pool->settings.members ? member : 0;
    }
    picking->next_candidate = member;

    /* A few entries are written whether or not they are wanted, which saves a hard branch. */
    size_t at = list->count;
    list->count += count_bits(picked);
    do {
        LSW_UNROLL for (int i = 0; i < PICKS_AT_ONCE; i++, at++, picked &= picked - 1) {
            uint32_t next = (uint32_t)__builtin_ctzll(picked | (uint64_t)1 << (POOL - 1));
            list->member[at] = next;
            list->owner[at] = owner;
            list->chance[at] = chance[next];
        }
    } while (picked);
}
