/* One pivot attempt, in O(log N).
 *
 * The siblings along the path from the pivot's leaf to the root are the rest of the walk. Each
 * is placed in a frame whose origin is the pivot, and tested against the pieces on the other side,
 * nearest first. A success rewrites the path in that frame; a failure writes nothing. */

typedef struct {
    frame in_root;   /* of the node, before the move */
    vector path_box; /* of the child on the path, after the move */
    node *at;
    const piece *sibling;
    uint32_t sibling_side;
} level;

LSW_INLINE void commit_level(const level *step) {
    node *n = step->at;
    uint32_t sibling = step->sibling_side, path = 1 - sibling;
    n->box[sibling] = step->sibling->box;
    n->offset[sibling] = step->sibling->offset;
    n->turn[sibling] = step->sibling->turn;
    n->box[path] = step->path_box;
    n->offset[path] = vector_zero();
    n->turn[path] = symmetry_identity();
}

/* Turns the sites of `root` that come after `site`, unless they would meet the others.
 * The subtree's frame keeps its orientation, but its origin moves. */
static bool try_pivot(const lsw_lattice *lattice, subtree root, uint32_t site, uint32_t number) {
    const symmetry move = symmetry_numbered(lattice, number);
    const contacts possible = contacts_within(lattice);
    level path[MAX_DEPTH];
    uint32_t depth = 0;
    frame f = frame_identity();
    subtree at = root;
    while (!is_leaf(at)) {
        node *n = at.content;
        uint32_t side = site >= n->sites[0];
        site -= -side & n->sites[0];
        path[depth].in_root.offset = f.offset;
        path[depth].in_root.turn = f.turn;
        path[depth].at = n;
        path[depth++].sibling_side = 1 - side;
        f = child_frame(f, n, side);
        at = child_of(n, side);
    }

    leaf *whole = at.content, halves[2];
    const symmetry moves[2] = {symmetry_identity(), move};
    leaf_cut(whole, site, (symmetry[2]){f.turn, symmetry_then(f.turn, move)}, halves);
    if (sides_meet(halves, symmetry_identity(), possible)) return false;

    vector pivot = frame_apply(f, leaf_site(whole, site)), hull[2];
    piece pieces[2][MAX_DEPTH + 1];
    uint32_t count[2] = {1, 1};
    LSW_UNROLL for (uint32_t side = 0; side < 2; side++) {
        hull[side] = leaf_box(&halves[side]);
        place(&pieces[side][0], (subtree){&halves[side], LEAF_SITES}, frame_identity(), hull[side]);
    }

    piece_pair queue[PAIR_QUEUE];
    for (uint32_t height = depth; height-- > 0;) {
        level *step = &path[height];
        uint32_t side = step->sibling_side, other = 1 - side;
        frame moved = {vector_turn(vector_subtract(step->in_root.offset, pivot), moves[side]),
                       symmetry_then(step->in_root.turn, moves[side])};
        piece *sibling = &pieces[side][count[side]++];
        vector box = place_child(sibling, moved, step->at, side);
        step->sibling = sibling;
        step->path_box = box_union(hull[0], hull[1]);
        hull[side] = box_union(hull[side], box);
        if (!boxes_overlap(box, hull[other])) continue;

        size_t pairs = 0;
        for (uint32_t k = 0; k < count[other]; k++) {
            queue[pairs].first = sibling;
            queue[pairs].second = &pieces[other][k];
            pairs += boxes_overlap(box, pieces[other][k].box);
        }
        if (pairs_meet(queue, pairs, possible)) return false;
    }

    leaf_mend(whole, halves);
    for (uint32_t height = 0; height < depth; height++) commit_level(&path[height]);
    return true;
}

LSW_INLINE bool try_random_move(lsw_walk *walk, subtree root, uint32_t site, lsw_random *random) {
    return try_pivot(walk->lattice, root, site, random_move(walk->lattice, random));
}

/* A site with steps on both sides. The subtree must have one. */
LSW_INLINE uint32_t random_inner_site(subtree root, lsw_random *random) {
    return 1 + random_below(random, root.sites - 2);
}

static uint64_t attempt_uniformly(lsw_walk *walk, subtree root, lsw_random *random,
                                  uint64_t attempts) {
    uint64_t accepted = 0;
    if (root.sites < 3) return 0;
    for (uint64_t i = 0; i < attempts; i++) {
        accepted += try_random_move(walk, root, random_inner_site(root, random), random);
    }
    return accepted;
}

static bool walk_pivot(lsw_walk *walk, uint32_t site, uint32_t number) {
    /* A short leaf repeats its last site. Turning those copies about that site moves nothing. */
    return try_pivot(walk->lattice, walk->root, site, number);
}

static uint64_t walk_attempt(lsw_walk *walk, lsw_random *random, uint64_t attempts) {
    return attempt_uniformly(walk, walk->root, random, attempts);
}
