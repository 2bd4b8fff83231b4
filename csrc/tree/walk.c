/* The public functions on walks: they check their arguments, and call the right build. */
#include "walk.h"

#include <stdlib.h>

#include "../memory.h"

enum { FEWEST_FOR_DIAGONALS = 256 }; /* with fewer steps, there are too few boxes to gain */

static const lsw_tree_build *build_for(const lsw_lattice *lattice, uint32_t steps, uint64_t span) {
#if LSW_X86
    if (lattice->isa == LSW_AVX2 && lattice->diagonal_step && steps >= FEWEST_FOR_DIAGONALS &&
        span * lattice->diagonal_step <= INT16_MAX) {
        return &lsw_tree_avx2_short;
    }
#endif
    (void)steps, (void)span;
    static const lsw_tree_build *const builds[][3] = {
        [LSW_PORTABLE] = {&lsw_tree_portable_plane, &lsw_tree_portable_8, &lsw_tree_portable_16},
#if LSW_X86
        [LSW_AVX2] = {&lsw_tree_avx2_plane, &lsw_tree_avx2_8, &lsw_tree_avx2_16},
#endif
    };
    return builds[lattice->isa][lattice->planar ? 0 : lattice->lanes <= 8 ? 1 : 2];
}

static uint32_t leaves_for(uint32_t steps) { return steps / LEAF_SITES + 1; }

static void reset_to_zigzag(lsw_walk *walk) {
    walk->parts_left = all_parts(walk);
    (void)walk->build->load(walk, NULL);
}

static uint64_t tree_bytes(const lsw_tree_build *build, uint32_t leaves) {
    return (uint64_t)leaves * (build->node_bytes + build->leaf_bytes);
}

uint64_t lsw_walk_bytes(const lsw_lattice *lattice, uint32_t steps) {
    return tree_bytes(build_for(lattice, steps, steps), leaves_for(steps));
}

lsw_status lsw_walk_create(const lsw_lattice *lattice, uint32_t steps, bool near_root,
                           lsw_walk **walk) {
    return lsw_walk_with_room(lattice, steps, leaves_for(steps), steps, near_root, walk);
}

lsw_status lsw_walk_with_room(const lsw_lattice *lattice, uint32_t steps, uint32_t leaves,
                              uint64_t span, bool near_root, lsw_walk **walk) {
    *walk = NULL;
    if (steps > LSW_MAX_STEPS) return LSW_BAD_ARGUMENT;
    lsw_walk *made = calloc(1, sizeof *made);
    if (!made) return LSW_NO_MEMORY;
    made->lattice = lattice;
    made->build = build_for(lattice, steps, span);
    made->root.sites = steps + 1;
    made->near_root = near_root;
    made->leaf_count = leaves;
    made->nodes = lsw_memory_take(tree_bytes(made->build, leaves));
    if (lattice->kinds) made->first_kinds = calloc(made->leaf_count, 1);
    if (!made->nodes || (lattice->kinds && !made->first_kinds)) {
        lsw_walk_free(made);
        return LSW_NO_MEMORY;
    }
    made->leaves = (char *)made->nodes + made->leaf_count * made->build->node_bytes;
    reset_to_zigzag(made);
    *walk = made;
    return LSW_OK;
}

/* Moves a walk to the build that has no limit. */
static bool widen(lsw_walk *walk) {
    const uint32_t steps = walk->root.sites - 1;
    uint8_t *listed = malloc(steps + 1);
    lsw_walk *wide = NULL;
    if (listed && lsw_walk_with_room(walk->lattice, steps, walk->leaf_count, UINT32_MAX,
                                     walk->near_root, &wide) == LSW_OK) {
        (void)lsw_walk_load(wide, listed, lsw_walk_save(walk, listed));
        const lsw_walk narrow = *walk;
        *walk = *wide;
        *wide = narrow;
    }
    const bool is_done = wide != NULL;
    free(listed);
    lsw_walk_free(wide);
    return is_done;
}

bool lsw_walks_agree(lsw_walk *const *walks, uint32_t count, uint64_t span) {
    const lsw_lattice *lattice = walks[0]->lattice;
    const lsw_tree_build *narrowest = build_for(lattice, UINT32_MAX, span);
    bool have_it = true;
    for (uint32_t k = 0; k < count; k++) have_it &= walks[k]->build == narrowest;
    for (uint32_t k = 0; k < count && !have_it; k++) {
        if (walks[k]->build != build_for(lattice, 0, span) && !widen(walks[k])) return false;
    }
    return true;
}

/* Does not read the lattice, which a garbage collector may have freed first. */
void lsw_walk_free(lsw_walk *walk) {
    if (!walk) return;
    lsw_memory_release(walk->nodes, tree_bytes(walk->build, walk->leaf_count));
    lsw_memory_release(walk->moments, walk->leaf_count * walk->build->moments_bytes);
    lsw_memory_release(walk->notes, walk->leaf_count * walk->build->notes_bytes);
    lsw_memory_release(walk->drawn_moments, walk->leaf_count * walk->build->drawn_moments_bytes);
    free(walk->first_kinds);
    free(walk);
}

uint32_t lsw_walk_dimerize(lsw_walk *walk, lsw_random *random, uint32_t parts) {
    walk->current = NO_CACHE;
    for (; parts > 0 && walk->parts_left > 0; parts--, walk->parts_left--) {
        walk->build->dimerize_next(walk, random);
    }
    return walk->parts_left;
}

uint32_t lsw_walk_save(const lsw_walk *walk, uint8_t *steps) {
    walk->build->save(walk, steps);
    return walk->parts_left;
}

lsw_status lsw_walk_load(lsw_walk *walk, const uint8_t *steps, uint32_t parts_left) {
    bool valid = parts_left <= all_parts(walk);
    for (uint32_t i = 0; valid && i + 1 < walk->root.sites; i++) {
        valid = steps[i] < walk->lattice->coordination;
    }
    walk->current = NO_CACHE;
    walk->parts_left = parts_left;
    if (valid && walk->build->load(walk, steps)) return LSW_OK;
    reset_to_zigzag(walk);
    return LSW_BAD_WALK;
}

lsw_status lsw_walk_pivot(lsw_walk *walk, uint32_t site, uint32_t symmetry, bool *accepted) {
    if (!is_whole(walk) || site >= walk->root.sites || symmetry >= walk->lattice->order) {
        return LSW_BAD_ARGUMENT;
    }
    walk->current = NO_CACHE;
    *accepted = walk->build->pivot(walk, site, symmetry);
    return LSW_OK;
}

lsw_status lsw_walk_attempt(lsw_walk *walk, lsw_random *random, uint64_t attempts,
                            uint64_t *accepted) {
    if (!is_whole(walk)) return LSW_BAD_ARGUMENT;
    walk->current = NO_CACHE;
    *accepted = walk->build->attempt(walk, random, attempts);
    return LSW_OK;
}

/* Allocates an array with an entry for each node, unless there is one. */
static bool has_array(const lsw_walk *walk, void **array, size_t entry_bytes) {
    if (!*array) *array = lsw_memory_take(walk->leaf_count * entry_bytes);
    return *array != NULL;
}

bool lsw_walk_keep_notes(lsw_walk *walk) {
    if (!has_array(walk, &walk->moments, walk->build->moments_bytes) ||
        !has_array(walk, &walk->notes, walk->build->notes_bytes)) {
        return false;
    }
    if (walk->current != NOTES) memset(walk->notes, 0, walk->leaf_count * walk->build->notes_bytes);
    walk->current = NOTES;
    return true;
}

lsw_status lsw_walk_sample_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                                double *products) {
    if (!is_whole(walk)) return LSW_BAD_ARGUMENT;
    const lsw_tree_build *build = walk->build;
    if (walk->lattice->kinds) {
        if (!has_array(walk, &walk->drawn_moments, build->drawn_moments_bytes))
            return LSW_NO_MEMORY;
        build->sample_drawn_size(walk, random, samples, products);
    } else {
        if (!has_array(walk, &walk->moments, build->moments_bytes)) return LSW_NO_MEMORY;
        build->sample_size(walk, random, samples, products);
    }
    return LSW_OK;
}

static bool rules_suit(const lsw_metropolis *rules, const lsw_lattice *lattice) {
    bool valid = !lattice->kinds && rules->height_lane < lattice->lanes &&
                 rules->force_lane < lattice->lanes && rules->axis_count <= LSW_MAX_AXES &&
                 rules->walled_axes <= rules->axis_count &&
                 (rules->axis_count > 0 || (rules->reflections == 0 && rules->reversals == 0));
    for (uint32_t a = 0; valid && a < rules->axis_count; a++) {
        const lsw_axis *axis = &rules->axes[a];
        valid = axis->lane < lattice->lanes && axis->mirror < lattice->order && axis->floor <= 1;
    }
    return valid;
}

lsw_status lsw_walk_metropolis(lsw_walk *walk, const lsw_metropolis *rules, lsw_random *random,
                               uint64_t first_round, uint64_t rounds, double *products) {
    if (!is_whole(walk) || !rules_suit(rules, walk->lattice)) return LSW_BAD_ARGUMENT;
    if (!lsw_walk_keep_notes(walk)) return LSW_NO_MEMORY;
    bool within_walls = walk->build->metropolis(walk, rules, random, first_round, rounds, products);
    return within_walls ? LSW_OK : LSW_BAD_ARGUMENT;
}

lsw_status lsw_walk_stream(lsw_walk *walk, const lsw_metropolis *rules, lsw_random *random,
                           uint64_t first_round, uint64_t spacing, uint64_t walks, bool any_start,
                           uint16_t *bonds) {
    const bool is_turned = !rules || (!rules->walled_axes && rules->force == 0);
    for (uint64_t i = 0; i < walks; i++, bonds += walk->root.sites - 1) {
        uint64_t accepted;
        const lsw_status status =
            rules
                ? lsw_walk_metropolis(walk, rules, random, first_round + i * spacing, spacing, NULL)
                : lsw_walk_attempt(walk, random, spacing, &accepted);
        if (status != LSW_OK) return status;
        uint32_t number = is_turned ? random_symmetry(walk->lattice, random) : 0;
        const site_kinds *kinds = walk->lattice->kinds;
        if (kinds && !any_start) number = carriers_between(kinds, 0, 0)[number % kinds->site_order];
        walk->build->list(walk, number, bonds);
    }
    return LSW_OK;
}

static bool is_pair(const lsw_walk *first, const lsw_walk *second) {
    return first != second && first->lattice == second->lattice && is_whole(first) &&
           is_whole(second) && first->root.sites + second->root.sites <= LSW_MAX_STEPS + 1;
}

static bool make_pair(lsw_walk *first, lsw_walk *second) {
    return lsw_walks_agree((lsw_walk *[]){first, second}, 2,
                           first->root.sites + second->root.sites);
}

lsw_status lsw_pair_fits(lsw_walk *first, uint32_t first_symmetry, lsw_walk *second,
                         uint32_t second_symmetry, bool *fits) {
    uint32_t order = first->lattice->order;
    if (!is_pair(first, second) || first->lattice->kinds || first_symmetry >= order ||
        second_symmetry >= order) {
        return LSW_BAD_ARGUMENT;
    }
    if (!make_pair(first, second)) return LSW_NO_MEMORY;
    const lsw_walk *walks[2] = {first, second};
    const uint32_t symmetries[2] = {first_symmetry, second_symmetry};
    *fits = first->build->pair_fits(walks, symmetries);
    return LSW_OK;
}

lsw_status lsw_pair_sample(lsw_walk *first, lsw_walk *second, lsw_random *random, bool scale_free,
                           uint32_t pivots, uint64_t samples, uint64_t *fits) {
    if (!is_pair(first, second)) return LSW_BAD_ARGUMENT;
    if (!make_pair(first, second)) return LSW_NO_MEMORY;
    lsw_walk *walks[2] = {first, second};
    first->current = second->current = NO_CACHE;
    *fits = first->build->pair_sample(walks, random, scale_free, pivots, samples);
    return LSW_OK;
}
