/* The public functions on stars: they check their arguments, and call the right build. */
#include <stdlib.h>

#include "walk.h"

static bool are_arms(lsw_walk *const *walks, uint32_t count) {
    bool valid = count >= 1 && count <= LSW_MAX_ARMS;
    for (uint32_t k = 0; valid && k < count; k++) {
        valid = walks[k]->lattice == walks[0]->lattice && !walks[k]->lattice->kinds &&
                walks[k]->root.sites == walks[0]->root.sites && walks[k]->root.sites > 1 &&
                is_whole(walks[k]);
    }
    return valid;
}

static bool is_star(const lsw_star *star) {
    bool valid = are_arms(star->walks, star->arms) && star->scales <= LSW_MAX_SCALES &&
                 star->reaches[0] == 0 && star->state->level <= star->arms * star->scales &&
                 star->reaches[star->scales] == star->walks[0]->root.sites - 1;
    for (uint32_t k = 0; valid && k < star->scales; k++) {
        valid = star->reaches[k] < star->reaches[k + 1];
    }
    uint64_t placed = 0;
    for (uint32_t k = 0; valid && k < star->arms; k++) {
        valid = star->state->order[k] < star->arms;
        placed |= (uint64_t)valid << (star->state->order[k] % LSW_MAX_ARMS);
    }
    return valid && (uint32_t)__builtin_popcountll(placed) == star->arms;
}

/* Two polymers are shifted by at most this many lengths of an arm, along any diagonal. */
enum { ARMS_IN_A_SHIFT = 32 };

static bool agree(lsw_walk *const *walks, uint32_t count, uint64_t arms_apart) {
    return lsw_walks_agree(walks, count, arms_apart * walks[0]->root.sites);
}

static void *room_for_arms(const lsw_walk *walk, uint32_t count) {
    return aligned_alloc(LSW_WIDEST_READ, count * walk->build->arm_bytes);
}

/* Checks a star, and finds room for `copies` times its arms. Its pivots keep any notes current. */
static lsw_status prepare(const lsw_star *star, bool measures, uint32_t copies, void **arms) {
    if (!is_star(star)) return LSW_BAD_ARGUMENT;
    if (!agree(star->walks, star->arms, copies == 1 ? 2 : ARMS_IN_A_SHIFT)) return LSW_NO_MEMORY;
    for (uint32_t k = 0; k < star->arms; k++) {
        if (measures && !lsw_walk_keep_notes(star->walks[k])) return LSW_NO_MEMORY;
        if (star->walks[k]->current != NOTES) star->walks[k]->current = NO_CACHE;
    }
    if (copies) *arms = room_for_arms(star->walks[0], copies * star->arms);
    return *arms ? LSW_OK : LSW_NO_MEMORY;
}

lsw_status lsw_star_check(const lsw_star *star) {
    void *arms = NULL;
    lsw_status status = prepare(star, false, 1, &arms);
    if (status == LSW_OK && !star->walks[0]->build->star_check(star, arms)) status = LSW_BAD_WALK;
    free(arms);
    return status;
}

lsw_status lsw_star_temper(const lsw_star *star, lsw_random *random, uint64_t samples,
                           uint64_t *tests, uint64_t *fits) {
    void *arms = NULL;
    const lsw_status status = prepare(star, false, 1, &arms);
    if (status == LSW_OK)
        star->walks[0]->build->star_temper(star, arms, random, samples, tests, fits);
    free(arms);
    return status;
}

lsw_status lsw_star_sample_size(const lsw_star *star, lsw_random *random, uint64_t samples,
                                double *products) {
    void *arms = NULL;
    const lsw_status status = prepare(star, true, 1, &arms);
    if (status == LSW_OK) star->walks[0]->build->star_size(star, arms, random, samples, products);
    free(arms);
    return status;
}

lsw_status lsw_star_stream(const lsw_star *star, lsw_random *random, uint64_t spacing,
                           uint64_t stars, uint16_t *bonds) {
    void *arms = NULL;
    const lsw_status status = spacing ? prepare(star, false, 1, &arms) : LSW_BAD_ARGUMENT;
    if (status == LSW_OK)
        star->walks[0]->build->star_stream(star, arms, random, spacing, stars, bonds);
    free(arms);
    return status;
}

lsw_status lsw_star_sample_virial(const lsw_star *first, const lsw_star *second,
                                  const lsw_translations *translations, lsw_random *random,
                                  uint64_t samples, double *sums) {
    void *arms = NULL;
    lsw_status status = prepare(first, true, 2, &arms);
    if (status == LSW_OK) status = prepare(second, true, 0, &arms);
    if (status == LSW_OK) {
        const lsw_walk *walk = first->walks[0];
        const lsw_star *stars[2] = {first, second};
        if (first->arms == second->arms && walk->lattice == second->walks[0]->lattice &&
            walk->build == second->walks[0]->build && translations->count <= LSW_MAX_LANES) {
            walk->build->star_virial(stars, arms, translations, random, samples, sums);
        } else {
            status = LSW_BAD_ARGUMENT;
        }
    }
    free(arms);
    return status;
}

lsw_status lsw_star_pool(lsw_walk **walks, uint32_t count, uint32_t arms, uint32_t attempts,
                         lsw_random *random, uint64_t *pairs, uint64_t *stars) {
    if (!are_arms(walks, count) || !arms) return LSW_BAD_ARGUMENT;
    void *memory = agree(walks, count, 2) ? room_for_arms(walks[0], count) : NULL;
    if (!memory) return LSW_NO_MEMORY;
    for (uint32_t k = 0; k < count; k++) walks[k]->current = NO_CACHE;
    walks[0]->build->star_pool(walks, memory, count, arms, attempts, random, pairs, stars);
    free(memory);
    return LSW_OK;
}
