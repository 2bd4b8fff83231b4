/* The public functions on rings: they check their arguments, and call the right build. */
#include <stdlib.h>

#include "../memory.h"
#include "walk.h"

lsw_status lsw_walk_close(lsw_walk *walk, const double *lures, lsw_random *random,
                          uint64_t attempts, double *products, bool *is_closed) {
    if (!is_whole(walk) || walk->lattice->kinds || walk->root.sites < 3) return LSW_BAD_ARGUMENT;
    walk->current = NO_CACHE;
    *is_closed = walk->build->close(walk, lures, random, attempts, products);
    return LSW_OK;
}

/* Leaves are at least half full, but for one. A move needs new nodes and leaves before it gives
 * back those that it has cut. */
static uint32_t room_for(uint32_t steps) { return steps / (LEAF_SITES / 2) + 2 * RING_DEPTH + 8; }

uint64_t lsw_ring_bytes(const lsw_lattice *lattice, uint32_t steps) {
    return lsw_walk_bytes(lattice, room_for(steps) * LEAF_SITES) * 5 / 4;
}

lsw_status lsw_ring_create(const lsw_lattice *lattice, uint32_t steps, lsw_ring **ring) {
    *ring = NULL;
    if (steps < 3 || lattice->kinds) return LSW_BAD_ARGUMENT;
    lsw_ring *made = calloc(1, sizeof *made);
    if (!made) return LSW_NO_MEMORY;
    const uint32_t room = room_for(steps);
    lsw_status status =
        lsw_walk_with_room(lattice, steps - 1, room, 2 * (uint64_t)steps + 2, false, &made->walk);
    if (status == LSW_OK) {
        made->walk->moments = lsw_memory_take(room * made->walk->build->moments_bytes);
        made->flags = malloc(room);
        made->nodes.bottom = malloc(room * sizeof(void *));
        made->leaves.bottom = malloc(room * sizeof(void *));
        made->octaves = octaves_below(steps / 2 + (1 << FINEST_OCTAVE));
        if (!made->walk->moments || !made->flags || !made->nodes.bottom || !made->leaves.bottom)
            status = LSW_NO_MEMORY;
    }
    if (status != LSW_OK) lsw_ring_free(made);
    *ring = status == LSW_OK ? made : NULL;
    return status;
}

void lsw_ring_free(lsw_ring *ring) {
    if (!ring) return;
    lsw_walk_free(ring->walk);
    free(ring->flags);
    free(ring->nodes.bottom);
    free(ring->leaves.bottom);
    free(ring);
}

lsw_status lsw_ring_load(lsw_ring *ring, const uint8_t *steps) {
    ring->is_loaded =
        lsw_walk_load(ring->walk, steps, 0) == LSW_OK && ring->walk->build->ring_load(ring);
    return ring->is_loaded ? LSW_OK : LSW_BAD_WALK;
}

lsw_status lsw_ring_try(lsw_ring *ring, uint32_t first, uint32_t last, uint32_t symmetry,
                        bool is_reversed, bool *accepted) {
    const lsw_walk *walk = ring->walk;
    if (!ring->is_loaded || first >= last || last >= walk->root.sites ||
        symmetry >= walk->lattice->order) {
        return LSW_BAD_ARGUMENT;
    }
    *accepted = walk->build->ring_try(ring, first, last, symmetry, is_reversed);
    return LSW_OK;
}

lsw_status lsw_ring_attempt(lsw_ring *ring, lsw_random *random, uint64_t attempts,
                            uint64_t *accepted) {
    if (!ring->is_loaded) return LSW_BAD_ARGUMENT;
    *accepted = ring->walk->build->ring_attempt(ring, random, attempts);
    return LSW_OK;
}

lsw_status lsw_ring_sample_size(lsw_ring *ring, lsw_random *random, uint64_t samples,
                                double *products) {
    if (!ring->is_loaded) return LSW_BAD_ARGUMENT;
    ring->walk->build->ring_size(ring, random, samples, products);
    return LSW_OK;
}

lsw_status lsw_ring_stream(lsw_ring *ring, lsw_random *random, uint64_t spacing, uint64_t rings,
                           uint16_t *bonds) {
    if (!ring->is_loaded) return LSW_BAD_ARGUMENT;
    const lsw_walk *walk = ring->walk;
    for (; rings--; bonds += walk->root.sites) {
        walk->build->ring_attempt(ring, random, spacing);
        walk->build->ring_list(ring, spacing ? random_symmetry(walk->lattice, random) : 0, bonds);
    }
    return LSW_OK;
}
