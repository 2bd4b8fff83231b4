/* Attempts at random sites, with whichever move the lattice has. */

LSW_INLINE bool try_random_move(lsw_walk *walk, subtree root, uint32_t site, lsw_random *random) {
    if (walk->lattice->block) return try_redraw(walk, root, site, random_word(random));
    return try_pivot(walk->lattice, root, site, random_move(walk->lattice, random));
}

/* A pivot at site 0 would change no shape, but a new first step may. */
LSW_INLINE uint32_t first_movable(const lsw_lattice *lattice) { return lattice->block == 0; }

LSW_INLINE bool can_move(const lsw_lattice *lattice, subtree root) {
    return root.sites > 1 + first_movable(lattice);
}

/* The subtree must be one that can move. */
LSW_INLINE uint32_t random_movable_site(const lsw_lattice *lattice, subtree root,
                                        lsw_random *random) {
    const uint32_t first = first_movable(lattice);
    return first + random_below(random, root.sites - 1 - first);
}

enum { SITES_IN_CACHE = 16384, NODES_FETCHED = 7 };

/* A copy of the generator tells where the next attempt will be, so that its leaf and its lowest
 * nodes can arrive during this one. In preorder, the number of a leaf's parent exceeds the leaf's
 * own by about half the depth. */
LSW_INLINE void prefetch_next_attempt(const lsw_walk *walk, lsw_random ahead) {
    (void)random_move(walk->lattice, &ahead);
    size_t number = random_movable_site(walk->lattice, walk->root, &ahead) / LEAF_SITES;
    size_t depth = 31 - (size_t)__builtin_clz(walk->leaf_count);
    const node *parent = (const node *)walk->nodes + number + depth / 2 - 1;
    prefetch((const leaf *)walk->leaves + number, sizeof(leaf));
    prefetch(parent - NODES_FETCHED / 2, NODES_FETCHED * sizeof(node));
}

/* The site for `try_random_move`, in a run of uniform attempts on one leaf or on the whole walk. */
LSW_INLINE uint32_t next_uniform_site(const lsw_walk *walk, subtree root, lsw_random *random) {
    uint32_t site = random_movable_site(walk->lattice, root, random);
    if (root.sites > SITES_IN_CACHE) prefetch_next_attempt(walk, *random);
    return site;
}

static uint64_t attempt_uniformly(lsw_walk *walk, subtree root, lsw_random *random,
                                  uint64_t attempts) {
    uint64_t accepted = 0;
    if (!can_move(walk->lattice, root)) return 0;
    for (uint64_t i = 0; i < attempts; i++) {
        accepted += try_random_move(walk, root, next_uniform_site(walk, root, random), random);
    }
    return accepted;
}

static bool walk_pivot(lsw_walk *walk, uint32_t site, uint32_t number) {
    const site_kinds *kinds = walk->lattice->kinds;
    if (kinds) {
        const anchor first = anchor_of(walk, walk->root);
        const uint32_t kind = kind_at(kinds, first, site_position(walk->root, site));
        number = carriers_between(kinds, kind, kind)[number % kinds->site_order];
    }
    /* A short leaf repeats its last site. Turning those copies about that site moves nothing. */
    return try_pivot(walk->lattice, walk->root, site, number);
}

static uint64_t walk_attempt(lsw_walk *walk, lsw_random *random, uint64_t attempts) {
    return attempt_uniformly(walk, walk->root, random, attempts);
}
