/* One move of a ring (Madras, Orlitsky and Shepp 1990, J. Stat. Phys. 58, 159), in O(log N).
 *
 * The *stretch* between two sites is turned by a symmetry that keeps their chord, or else is turned
 * end over end, which reverses its order. The paths down to those two sites cut the ring into four
 * *flanks*, one on each side of each site. A flank is a list of subtrees that grow with their
 * distance from its site. As for a pivot, the nearest are tested first, and a failure writes
 * nothing. A success joins them into a new tree. */

/* A subtree, as its parent places it. */
typedef struct {
    frame parent;
    const piece *child;
    bool is_reversed; /* by its ancestors */
} cutting;

typedef struct {
    cutting list[RING_DEPTH]; /* the nearest last */
    size_t count;
    piece part; /* of the leaf that was cut. It is the last in the list, and may have no sites. */
    leaf part_sites;
    frame move;
    bool is_reversed;      /* by the move */
    node tree[RING_DEPTH]; /* those that have been tested, as for a side of a pivot */
} flank;

typedef struct {
    flank flanks[4];                         /* in their order round the ring, before the move */
    void *nodes[2 * RING_DEPTH], *leaves[2]; /* those that were cut */
    size_t node_count;
    vector ends[2];
} ring_cut;

/* A place on the way down to a site. */
typedef struct {
    subtree at;
    frame f;
    uint32_t site;
    bool is_reversed;
} descent;

/* The first piece of the last node stands for the whole ring. */
LSW_INLINE piece *whole_of(const lsw_ring *ring) {
    return ((node *)ring->walk->nodes)[ring->walk->leaf_count - 1].child;
}

LSW_INLINE descent from_the_top(const lsw_ring *ring, uint32_t site) {
    return (descent){whole_of(ring)->tree, frame_of(whole_of(ring)), site, false};
}

/* Goes one level down, and gives the side on which the other child lies. */
LSW_INLINE size_t step_down(const lsw_ring *ring, descent *d, cutting *passed) {
    const size_t first = d->is_reversed ^ (*flags_of(ring, d->at) & IS_REVERSED);
    const piece *children = children_of(d->at);
    const uint32_t before = children[first].tree.sites;
    size_t is_second = d->site >= before;
    LSW_KEEP_SCALAR(is_second);
    const piece *taken = &children[first ^ is_second];
    *passed = (cutting){d->f, &children[first ^ is_second ^ 1], first};
    *d = (descent){taken->tree, child_frame(d->f, taken), d->site - (before & -(uint32_t)is_second),
                   first};
    return !is_second;
}

/* Of a site of the leaf that has been reached. */
LSW_INLINE vector position_in(const descent *d, uint32_t site) {
    return frame_apply(d->f,
                       leaf_site(d->at.content, d->is_reversed ? d->at.sites - 1 - site : site));
}

LSW_INLINE void cut_node(const lsw_ring *ring, ring_cut *cut, descent *d, flank *const *sides) {
    cut->nodes[cut->node_count++] = d->at.content;
    cutting passed;
    flank *own = sides[step_down(ring, d, &passed)];
    cutting *entry = &own->list[own->count++];
    entry->parent = passed.parent;
    entry->child = passed.child;
    entry->is_reversed = passed.is_reversed;
}

/* Gives a flank the sites of a leaf from `first` to before `end`. */
LSW_INLINE void cut_leaf(flank *own, const descent *d, uint32_t first, uint32_t end) {
    const site_word *sites = d->at.content;
    fill_leaf(&own->part_sites, sites + (d->is_reversed ? d->at.sites - end : first), end - first);
    place(&own->part, (subtree){&own->part_sites, end - first}, frame_identity(),
          leaf_box(&own->part_sites));
    own->list[own->count++] = (cutting){d->f, &own->part, d->is_reversed};
}

/* The two sites themselves stay outside the stretch. */
LSW_INLINE void cut_ring(const lsw_ring *ring, ring_cut *cut, uint32_t first, uint32_t last) {
    cut->node_count = 0;
    flank *flanks = cut->flanks;
    for (int k = 0; k < 4; k++) flanks[k].count = 0;
    descent one = from_the_top(ring, first), other;
    for (;;) {
        other = one;
        other.site += last - first;
        if (is_leaf(one.at)) break;
        const size_t leading = one.is_reversed ^ (*flags_of(ring, one.at) & IS_REVERSED);
        if (children_of(one.at)[leading].tree.sites - 1 - one.site < last - first) {
            cutting unused;
            cut->nodes[cut->node_count++] = one.at.content;
            step_down(ring, &one, &unused);
            step_down(ring, &other, &unused);
            break;
        }
        cut_node(ring, cut, &one, (flank *const[2]){flanks, flanks + 3});
    }
    flank *const sides[4] = {flanks, flanks + 1, flanks + 2, flanks + 3};
    while (!is_leaf(one.at) && !is_leaf(other.at)) { /* neither need wait for the other */
        cut_node(ring, cut, &one, sides);
        cut_node(ring, cut, &other, sides + 2);
    }
    while (!is_leaf(one.at)) cut_node(ring, cut, &one, sides);
    while (!is_leaf(other.at)) cut_node(ring, cut, &other, sides + 2);

    const bool is_one_leaf =
        (cut->leaves[0] = one.at.content) == (cut->leaves[1] = other.at.content);
    cut_leaf(flanks, &one, 0, one.site + 1);
    cut_leaf(flanks + 1, &one, one.site + 1, is_one_leaf ? other.site : one.at.sites);
    cut_leaf(flanks + 2, &other, 0, is_one_leaf ? 0 : other.site);
    cut_leaf(flanks + 3, &other, other.site, other.at.sites);
    cut->ends[0] = position_in(&one, one.site);
    cut->ends[1] = position_in(&other, other.site);
}

LSW_INLINE frame moved_frame(const flank *own, const cutting *c) {
    return (frame){frame_apply(own->move, c->parent.offset),
                   symmetry_then(c->parent.turn, own->move.turn)};
}

/* Of the next subtree, or more than any has if none are left. */
LSW_INLINE uint32_t next_size(const flank *own, size_t left) {
    const uint32_t sites = own->list[left - !!left].child->tree.sites;
    return left ? sites : LSW_MAX_STEPS + 1;
}

/* Places the part of a leaf. One with no sites gets a box that overlaps no other. */
LSW_INLINE node *begin_flank(flank *own) {
    piece *first = &own->tree[0].child[0];
    place_child(first, moved_frame(own, &own->list[own->count - 1]), &own->part);
    if (!first->tree.sites) first->box = box_of_nothing();
    first->tree.sites = LEAF_SITES; /* so that every node above it has more than a leaf */
    return own->tree;
}

/* The flanks are in their order after the move. The smallest subtree that is left joins its own
 * flank, and is tested against the flank on the other side of its site. */
LSW_INLINE bool flanks_fit(flank *const flanks[4]) {
    node *open[4];
    size_t left[4];
    uint32_t turns[4]; /* four times the next size, plus the flank */
    LSW_UNROLL for (uint32_t k = 0; k < 4; k++) {
        open[k] = begin_flank(flanks[k]);
        if (k % 2 && pieces_meet(open[k]->child, open[k - 1]->child, ANY_PARITY)) return false;
        left[k] = flanks[k]->count - 1;
        turns[k] = 4 * next_size(flanks[k], left[k]) + k;
    }
    for (size_t all = left[0] + left[1] + left[2] + left[3]; all--;) {
        uint32_t least = turns[0];
        LSW_UNROLL for (int k = 1; k < 4; k++) {
            least = turns[k] < least ? turns[k] : least;
            LSW_KEEP_SCALAR(least);
        }
        const uint32_t k = least % 4;
        const cutting *next = &flanks[k]->list[--left[k]];
        turns[k] = 4 * next_size(flanks[k], left[k]) + k;
        node *own = open[k]++;
        extend_side(own, moved_frame(flanks[k], next), next->child);
        if (pieces_meet(&own->child[1], open[k ^ 1]->child, ANY_PARITY)) return false;
    }
    return !pieces_meet(open[0]->child, open[2]->child, ANY_PARITY) &&
           !pieces_meet(open[1]->child, open[3]->child, ANY_PARITY);
}

/* Moves the smaller of the next subtrees of two flanks, and gives its side. */
LSW_INLINE size_t move_next(lsw_ring *ring, flank *const sides[2], piece *placed) {
    const size_t side = next_size(sides[1], sides[1]->count) < next_size(sides[0], sides[0]->count);
    flank *own = sides[side];
    const cutting *c = &own->list[--own->count];
    place_child(placed, moved_frame(own, c), c->child);
    if (c->child == &own->part) {
        placed->tree.content = take_spare(&ring->leaves);
        *(leaf *)placed->tree.content = own->part_sites;
    }
    reverse_if(ring, placed->tree, c->is_reversed != own->is_reversed);
    return side;
}

/* Joins the subtrees of the two flanks of one site, from the smallest up. */
static void join_flanks(lsw_ring *ring, flank *const sides[2], piece *whole) {
    for (int side = 0; side < 2; side++) sides[side]->count -= !sides[side]->part.tree.sites;
    move_next(ring, sides, whole);
    while (sides[0]->count || sides[1]->count) {
        piece next;
        const size_t side = move_next(ring, sides, &next);
        join(ring, whole, &next, side);
    }
}

/* `turn` must take the chord to itself or, if the stretch is reversed, to its negative. */
LSW_INLINE bool try_ring_move(lsw_ring *ring, ring_cut *cut, symmetry turn, bool is_reversed) {
    const frame move = {vector_subtract(cut->ends[is_reversed], vector_turn(cut->ends[0], turn)),
                        turn};
    flank *flanks = cut->flanks;
    LSW_UNROLL for (int k = 0; k < 4; k++) {
        const bool is_moved = k == 1 || k == 2;
        flanks[k].move = is_moved ? move : frame_identity();
        flanks[k].is_reversed = is_moved && is_reversed;
    }
    flank *const order[4] = {flanks, flanks + 1 + is_reversed, flanks + 2 - is_reversed,
                             flanks + 3};
    if (!flanks_fit(order)) return false;

    piece second;
    join_flanks(ring, order, whole_of(ring));
    join_flanks(ring, order + 2, &second);
    for (size_t k = 0; k < cut->node_count; k++) give_back(&ring->nodes, cut->nodes[k]);
    for (int k = cut->leaves[0] == cut->leaves[1]; k < 2; k++)
        give_back(&ring->leaves, cut->leaves[k]);
    join(ring, whole_of(ring), &second, 1);
    return true;
}
