/* The SAW-tree (Clisby, J. Stat. Phys. 140, 349, 2010).
 *
 * Every subtree has a frame of its own. A node holds the frame and box of each child, both in
 * the node's frame, so either child can be tested without being read. */

/* LSW_MAX_STEPS gives under 2^23 leaves, and a near_root tree is at most twice as deep. */
enum { MAX_DEPTH = 48 };

enum { CACHE_LINE = 64 };

/* Takes x to turn(x) + offset. */
typedef struct {
    vector offset;
    symmetry turn;
} frame;

/* A subtree, placed in the frame of its parent or of a test. */
typedef struct {
    _Alignas(32) vector box; /* so that no vector straddles two cache lines */
    vector offset;
    symmetry turn;
    subtree tree;
} piece;

typedef struct {
    piece child[2];
} node;

#if SHORT_LANES
typedef int16_t lane_value;
enum { LARGEST_VALUE = INT16_MAX, SOURCE_BYTES = 2 };
#else
typedef int32_t lane_value;
enum { LARGEST_VALUE = INT32_MAX, SOURCE_BYTES = 1 };
#endif

LSW_INLINE int32_t lane_of(const vector *v, uint32_t lane) {
    lane_value value;
    memcpy(&value, (const char *)v + lane * sizeof value, sizeof value);
    return value;
}

/* The lane that a symmetry reads one from. */
LSW_INLINE uint32_t source_of(const symmetry *turn, uint32_t lane) {
    return ((const uint8_t *)turn)[lane * SOURCE_BYTES] / SOURCE_BYTES;
}

LSW_INLINE vector vector_zero(void) { return (vector){0}; }

/* It overlaps no other. */
LSW_INLINE vector box_of_nothing(void) {
    lane_value lanes[sizeof(vector) / sizeof(lane_value)] = {0};
    for (size_t k = 0; k < sizeof lanes / sizeof *lanes; k++) lanes[k] = LARGEST_VALUE / 2;
    vector box;
    memcpy(&box, lanes, sizeof box);
    return box;
}

/* Reads each lane from itself, or from its negative. */
LSW_INLINE symmetry symmetry_of_sign(bool is_negative) {
    uint8_t sources[sizeof(symmetry)] = {0};
    LSW_UNROLL for (size_t k = 0; k < sizeof sources; k++) {
        sources[k] = (uint8_t)(k % 16 ^ is_negative * SOURCE_BYTES);
    }
    symmetry s;
    memcpy(&s, sources, sizeof s);
    return s;
}

LSW_INLINE symmetry symmetry_identity(void) { return symmetry_of_sign(false); }

LSW_INLINE symmetry symmetry_inversion(void) { return symmetry_of_sign(true); }

static symmetry symmetry_undoing(symmetry turn) {
    uint8_t inverse[LSW_MAX_LANES]; /* a symmetry may have room for more lanes */
    for (uint8_t lane = 0; lane < LSW_MAX_LANES; lane++) inverse[lane] = lane;
    for (uint8_t lane = 0; lane < LANES; lane++) inverse[source_of(&turn, lane)] = lane;
    return symmetry_load(inverse);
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

LSW_INLINE frame frame_of(const piece *p) { return (frame){p->offset, p->turn}; }

LSW_INLINE frame child_frame(frame parent, const piece *child) {
    return (frame){frame_apply(parent, child->offset), symmetry_then(child->turn, parent.turn)};
}

LSW_INLINE bool is_leaf(subtree s) { return s.sites <= LEAF_SITES; }

LSW_INLINE piece *children_of(subtree s) { return ((node *)s.content)->child; }

/* The two children of a node, on the way to a site. */
typedef struct {
    piece *taken;
    piece *passed;
} branching;

/* Moves `s` on to the child that holds a site, and counts the site from that child's start.
 * A mask picks the child: a jump would be a coin toss, and an index would delay the next load.
 * The compiler is kept from seeing through the mask, or it would jump after all. */
LSW_INLINE branching descend(subtree *s, uint32_t *site) {
    piece *children = children_of(*s);
    const subtree first = children[0].tree, second = children[1].tree;
    uintptr_t in_first = -(uintptr_t)(*site < first.sites);
    LSW_KEEP_SCALAR(in_first);
    uintptr_t difference = (uintptr_t)first.content ^ (uintptr_t)second.content;
    LSW_KEEP_SCALAR(difference);
    branching way = {&children[1 + in_first], &children[-in_first]};
    *s = (subtree){(void *)((uintptr_t)second.content ^ (difference & in_first)),
                   way.taken->tree.sites};
    *site -= first.sites & (uint32_t)~in_first;
    return way;
}

LSW_INLINE void prefetch(const void *memory, size_t size) {
    LSW_UNROLL for (size_t start = 0; start < size; start += CACHE_LINE) {
        __builtin_prefetch((const char *)memory + start);
    }
}

LSW_INLINE vector own_box(subtree s) {
    if (is_leaf(s)) return leaf_box(s.content);
    return box_union(children_of(s)[0].box, children_of(s)[1].box);
}

/* A site of a subtree, in the subtree's frame. */
static vector site_position(subtree s, uint32_t site) {
    frame f = frame_identity();
    while (!is_leaf(s)) f = child_frame(f, descend(&s, &site).taken);
    return frame_apply(f, leaf_site(s.content, site));
}

/* Field by field: a copy of a whole struct would stall on the stores that made it. */
LSW_INLINE void move_piece(piece *p, frame f, vector box) {
    p->box = box;
    p->offset = f.offset;
    p->turn = f.turn;
}

LSW_INLINE void place(piece *placed, subtree s, frame f, vector box) {
    move_piece(placed, f, box);
    placed->tree.content = s.content;
    placed->tree.sites = s.sites;
}

LSW_INLINE void place_child(piece *placed, frame parent, const piece *child) {
    place(placed, child->tree, child_frame(parent, child), frame_apply(parent, child->box));
}
