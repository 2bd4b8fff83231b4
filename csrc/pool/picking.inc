/* Which middles and arms get a full test: equations (8) and (9). The choice is random, with a known
 * probability that the test's result is divided by, so it sets the variance and never the mean. */
#ifndef LSW_POOL_PICKING_INC
#define LSW_POOL_PICKING_INC

#include "../compiler.h"
#include "../random.h"
#include "simd.h"
#include "state.h"
#include "tuning.h"

/* A chance is p0 of equation (8) or q0 of equation (9), in units of 1 / CERTAIN. */
enum { CHANCE_BITS = 16, CERTAIN = 1 << CHANCE_BITS, CREDITS = 8 };

/* Ends an unrolled loop over the axes. The first three need no test, because marks are 0 along the
 * axes that a lattice lacks. */
LSW_INLINE bool is_past_last_axis(const lsw_pool_sampler *sampler, uint32_t axis) {
    return axis >= 3 && axis >= sampler->dimension;
}

/* Systematic sampling: a member is picked when its chance carries a credit past CERTAIN. That
 * picks it with just that probability, and keeps the number picked from fluctuating. Candidates
 * are taken in turn, CREDITS at a time, so that every WIDTH gives the same picks. */
typedef struct {
    _Alignas(32) uint32_t credit[CREDITS];
    uint32_t next_candidate;
} picker;

/* Tests wait in a list and are made together, so that none waits on the one before. */
enum { FULL_LIST = 256, PICKS_AT_ONCE = 4, PICK_ROOM = FULL_LIST + MAX_K + PICKS_AT_ONCE };

typedef struct {
    uint32_t count;
    uint32_t member[PICK_ROOM];
    uint32_t owner[PICK_ROOM]; /* the half B of a half A, or the middle of an arm */
    uint32_t chance[PICK_ROOM];
} pick_list;

static void start_picker(picker *picking, uint32_t K, lsw_random *random) {
    for (int i = 0; i < CREDITS; i++) picking->credit[i] = random_below(random, CERTAIN);
    picking->next_candidate = CREDITS * random_below(random, K / CREDITS);
}

/* A pick's chance divided by this is its probability, p or q. */
LSW_INLINE double chance_scale(const lsw_pool_sampler *sampler, lsw_effort effort) {
    return (double)CERTAIN * sampler->tuning.K / effort.candidates;
}

/* Picks among the eligible members. A candidate's chance is rate / (1 + R^2 / L^2)^2, where R is
 * the distance from its mark to the point, times its `favour` unless that is NULL. */
LSW_INLINE void pick(const lsw_pool_sampler *sampler, const walk_pool *pool, member_set eligible,
                     const float *point, const float *favour, lsw_effort effort, picker *picking,
                     uint32_t owner, pick_list *list) {
    const floats certain = (floats){0} + CERTAIN;
    const floats scale =
        (floats){0} + CERTAIN * effort.rate * effort.range_squared * effort.range_squared;
    _Alignas(32) uint32_t chance[MAX_K];
    member_set picked = 0;
    uint32_t member = picking->next_candidate;
    chance[MAX_K - 1] = 0;
    for (uint32_t tried = 0; tried < effort.candidates; tried += CREDITS) {
        LSW_UNROLL for (uint32_t i = 0; i < CREDITS; i += WIDTH, member += WIDTH) {
            floats spread = (floats){0} + effort.range_squared; /* L^2 + R^2 */
            LSW_UNROLL for (uint32_t axis = 0; axis < MAX_AXES; axis++) {
                if (is_past_last_axis(sampler, axis)) break;
                floats offset = *(const floats *)&pool->mark[axis][member] - point[axis];
                spread += offset * offset;
            }
            floats wanted = scale;
            if (favour) wanted *= *(const floats *)&favour[member];
            /* The added 1 keeps every chance above 0. */
            wanted = least(wanted / (spread * spread) + 1.0f, certain);
            uints chances = (uints) __builtin_convertvector(wanted, ints);
            *(uints *)&chance[member] = chances;

            uints *credit = (uints *)&picking->credit[i];
            uints total = *credit + (chances & mask_of_bits((uint32_t)(eligible >> member)));
            picked |= (member_set)top_bits(total << (31 - CHANCE_BITS)) << member;
            *credit = total & (CERTAIN - 1);
        }
        member = member < sampler->tuning.K ? member : 0;
    }
    picking->next_candidate = member;

    /* A few entries are written whether or not they are wanted, which saves a hard branch. */
    size_t at = list->count;
    list->count += count_members(picked);
    do {
        LSW_UNROLL for (int i = 0; i < PICKS_AT_ONCE; i++, at++, picked &= picked - 1) {
            uint32_t next = (uint32_t)__builtin_ctzll(picked | (member_set)1 << (MAX_K - 1));
            list->member[at] = next;
            list->owner[at] = owner;
            list->chance[at] = chance[next];
        }
    } while (picked);
}

#endif
