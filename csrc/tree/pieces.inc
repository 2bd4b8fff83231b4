/* The SAW-tree (Clisby, J. Stat. Phys. 140, 349, 2010), and the test of two of its pieces.
 *
 * Every subtree has a frame of its own. A node holds the frame and box of each child, both in
 * the node's frame, so either child can be tested without being read. */

/* LSW_MAX_STEPS gives under 2^23 leaves, and a near_root tree is at most twice as deep. */
enum { MAX_DEPTH = 48 };

enum { LINK_UNIT = 32 };

typedef struct {
    _Alignas(LINK_UNIT) vector box[2];
    vector offset[2];
    symmetry turn[2];
    uint32_t link[2]; /* how far each child lies beyond this node, in LINK_UNIT bytes */
    uint32_t sites[2];
} node;

_Static_assert(sizeof(node) % LINK_UNIT == 0 && sizeof(leaf) % LINK_UNIT == 0, "links are whole");

/* Takes x to turn(x) + offset. */
typedef struct {
    vector offset;
    symmetry turn;
} frame;

/* A subtree, placed in the frame of a test. */
typedef struct {
    vector box;
    vector offset;
    symmetry turn;
    const void *content; /* its node or leaf */
    uint32_t sites;
} piece;

typedef struct {
    const piece *first;
    const piece *second;
} piece_pair;

LSW_INLINE vector vector_load(const int32_t *lanes) {
    vector v;
    memcpy(&v, lanes, sizeof v);
    return v;
}

LSW_INLINE vector vector_zero(void) { return vector_load((const int32_t[LANES]){0}); }

LSW_INLINE symmetry symmetry_load(const uint8_t *sources) {
    symmetry s;
    memcpy(&s, sources, sizeof s);
    return s;
}

LSW_INLINE symmetry symmetry_identity(void) {
    static const uint8_t sources[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return symmetry_load(sources);
}

LSW_INLINE symmetry symmetry_inversion(void) {
    static const uint8_t sources[] = {1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14};
    return symmetry_load(sources);
}

LSW_INLINE symmetry symmetry_numbered(const lsw_lattice *lattice, uint32_t number) {
    if (lattice->factors == 1) return symmetry_load(lattice->lane_sources[number]);
    uint32_t rows[LSW_MAX_FACTORS];
    symmetry_rows(lattice, number, rows);
    symmetry product = symmetry_identity();
    for (uint32_t factor = 0; factor < lattice->factors; factor++) {
        product = symmetry_then(symmetry_load(lattice->lane_sources[rows[factor]]), product);
    }
    return product;
}

LSW_INLINE frame frame_identity(void) { return (frame){vector_zero(), symmetry_identity()}; }

/* Serves for boxes as well as sites. */
LSW_INLINE vector frame_apply(frame f, vector v) {
    return vector_add(vector_turn(v, f.turn), f.offset);
}

LSW_INLINE frame child_frame(frame parent, const node *n, uint32_t side) {
    return (frame){frame_apply(parent, n->offset[side]), symmetry_then(n->turn[side], parent.turn)};
}

LSW_INLINE bool is_leaf(subtree s) { return s.sites <= LEAF_SITES; }

LSW_INLINE subtree child_of(const node *n, uint32_t side) {
    return (subtree){(char *)n + (size_t)n->link[side] * LINK_UNIT, n->sites[side]};
}

LSW_INLINE vector own_box(subtree s) {
    if (is_leaf(s)) return leaf_box(s.content);
    const node *n = s.content;
    return box_union(n->box[0], n->box[1]);
}

/* A site of a subtree, in the subtree's frame. */
static vector site_position(subtree s, uint32_t site) {
    frame f = frame_identity();
    while (!is_leaf(s)) {
        const node *n = s.content;
        uint32_t side = site >= n->sites[0];
        site -= side * n->sites[0];
        f = child_frame(f, n, side);
        s = child_of(n, side);
    }
    return frame_apply(f, leaf_site(s.content, site));
}

/* Field by field: a copy of a whole struct would stall on the stores that made it. */
LSW_INLINE void place(piece *placed, subtree s, frame f, vector box) {
    placed->box = box;
    placed->offset = f.offset;
    placed->turn = f.turn;
    placed->content = s.content;
    placed->sites = s.sites;
}

/* Returns the child's box. */
LSW_INLINE vector place_child(piece *placed, frame parent, const node *n, uint32_t side) {
    vector box = frame_apply(parent, n->box[side]);
    place(placed, child_of(n, side), child_frame(parent, n, side), box);
    return box;
}

enum { SPLITS = 96, PAIR_QUEUE = MAX_DEPTH + 1 + 2 * SPLITS };

/* Whether any of `count` pairs with overlapping boxes share a site. The queue has room for
 * PAIR_QUEUE pairs, and is used up.
 *
 * The search is breadth first, so that one split need not wait for the one before. */
static bool pairs_meet(piece_pair *queue, size_t count, contacts possible) {
    piece children[2 * SPLITS], *child = children;
    for (size_t next = 0; next < count; next++) {
        const piece *first = queue[next].first, *second = queue[next].second;
        if ((first->sites > second->sites ? first->sites : second->sites) <= LEAF_SITES) {
            vector shift = vector_subtract(first->offset, second->offset);
            if (leaves_meet(first->content, first->turn, shift, second->content, second->turn,
                            possible)) {
                return true;
            }
        } else if (child == children + 2 * SPLITS) {
            piece_pair overflow[PAIR_QUEUE];
            overflow[0] = queue[next];
            if (pairs_meet(overflow, 1, possible)) return true;
        } else {
            /* Split the larger. Write both new pairs and keep those that overlap, since any
             * branch here would be a coin toss. */
            uintptr_t swap =
                ((uintptr_t)first ^ (uintptr_t)second) & -(uintptr_t)(second->sites > first->sites);
            const piece *split = (const piece *)((uintptr_t)first ^ swap);
            const piece *other = (const piece *)((uintptr_t)second ^ swap);
            const frame parent = {split->offset, split->turn};
            const node *n = split->content;
            const vector other_box = other->box;
            LSW_UNROLL for (uint32_t side = 0; side < 2; side++, child++) {
                vector box = place_child(child, parent, n, side);
                queue[count].first = child;
                queue[count].second = other;
                count += boxes_overlap(box, other_box);
            }
        }
    }
    return false;
}

LSW_INLINE bool pieces_meet(const piece pieces[2], contacts possible) {
    piece_pair queue[PAIR_QUEUE];
    queue[0].first = &pieces[0];
    queue[0].second = &pieces[1];
    return pairs_meet(queue, boxes_overlap(pieces[0].box, pieces[1].box), possible);
}

static bool children_meet(const lsw_lattice *lattice, const node *n) {
    piece children[2];
    for (uint32_t side = 0; side < 2; side++) {
        (void)place_child(&children[side], frame_identity(), n, side);
    }
    return pieces_meet(children, contacts_within(lattice));
}
