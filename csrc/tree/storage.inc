/* From a list of steps to a tree, and back. Step i leads from site i to site i + 1.
 * On a lattice with kinds, site 0 is of kind 0. */

LSW_INLINE vector step_vector(const lsw_lattice *lattice, uint32_t step, uint32_t from_site) {
    vector v = vector_load(lattice->step_lanes[step]);
    return lattice->alternating && from_site % 2 ? vector_subtract(vector_zero(), v) : v;
}

/* The index of a step. Between pieces that are not yet joined there is none, and 0 stands in. */
static uint8_t step_index(const lsw_lattice *lattice, vector step, uint32_t from_site,
                          uint32_t from_kind) {
    const uint32_t count = lattice->kinds ? lattice->kinds->neighbours : lattice->coordination;
    uint32_t index = 0;
    for (uint32_t k = from_kind * count; k < (from_kind + 1) * count; k++) {
        index |= k * vectors_equal(step, step_vector(lattice, k, from_site));
    }
    return (uint8_t)index;
}

typedef struct {
    lsw_walk *walk;
    const uint8_t *steps; /* NULL for the zigzag */
    uint32_t next_node;
    uint32_t next_site;
    vector position; /* of the next site */
    uint32_t kind;   /* of that site, as the step to it has it */
    bool at_gap;     /* whether that site begins a piece */
    bool is_a_walk;
} loader;

/* Any two steps of the zigzag make headway along a straight line, so it avoids itself. */
LSW_INLINE uint32_t step_from(const loader *in, uint32_t site) {
    const lsw_lattice *lattice = in->walk->lattice;
    if (in->steps) return in->steps[site];
    return lattice->kinds ? lattice->kinds->onward[in->kind] : lattice->alternating & site;
}

/* Each step must leave the kind that the one before it reached, unless a gap lies between. */
LSW_INLINE void follow_kinds(loader *in, uint32_t step, uint32_t site) {
    const site_kinds *kinds = in->walk->lattice->kinds;
    const uint32_t kind = step / kinds->neighbours;
    if (site % LEAF_SITES == 0) in->walk->first_kinds[site / LEAF_SITES] = (uint8_t)kind;
    const bool may_be_gap = site % LEAF_SITES == LEAF_SITES - 1 && !is_joined(in->walk, 0);
    in->is_a_walk &= kind == in->kind || in->at_gap || may_be_gap;
    in->kind = kinds->targets[step];
    in->at_gap = false;
}

static subtree load_leaf(loader *in, uint32_t sites) {
    leaf *target = (leaf *)in->walk->leaves + in->next_site / LEAF_SITES;
    vector origin = in->position;
    for (uint32_t i = 0; i < sites; i++) {
        vector relative = vector_subtract(in->position, origin);
        const site_word word = word_of(relative);
        memcpy(target->site[i], &word, AXES);
        for (uint32_t k = 0; in->steps && k < i; k++) {
            in->is_a_walk &= memcmp(target->site[i], target->site[k], AXES) != 0;
        }
        uint32_t site = in->next_site++;
        if (in->next_site == in->walk->root.sites) break;
        uint32_t step = step_from(in, site);
        if (in->walk->lattice->kinds) follow_kinds(in, step, site);
        in->position = vector_add(in->position, step_vector(in->walk->lattice, step, site));
    }
    for (uint32_t i = sites; i < LEAF_SITES; i++) {
        memcpy(target->site[i], target->site[sites - 1], AXES);
    }
    return (subtree){target, sites};
}

/* The subtree's frame has its first site at the origin. Where `spine` is not 0, the first child
 * has at most that many leaves, and the second carries the spine on with more. */
static subtree load_subtree(loader *in, uint32_t sites, uint32_t spine) {
    if (sites <= LEAF_SITES) return load_leaf(in, sites);
    uint32_t first_leaves = (sites + LEAF_SITES - 1) / LEAF_SITES / 2;
    if (spine >= first_leaves) spine = 0;
    uint32_t first_sites = LEAF_SITES * (spine ? spine : first_leaves);

    uint32_t index = in->next_node++;
    node *n = (node *)in->walk->nodes + index;
    vector origin = in->position;
    for (uint32_t side = 0; side < 2; side++) {
        frame f = {vector_subtract(in->position, origin), symmetry_identity()};
        in->at_gap |= side && !is_joined(in->walk, index);
        subtree child = side ? load_subtree(in, sites - first_sites, spine * LSW_SPINE_GROWTH)
                             : load_subtree(in, first_sites, 0);
        place(&n->child[side], child, f, vector_add(own_box(child), f.offset));
    }
    if (in->steps && is_joined(in->walk, index))
        in->is_a_walk &= !children_meet(in->walk->lattice, n);
    return (subtree){n, sites};
}

static bool walk_load(lsw_walk *walk, const uint8_t *steps) {
    loader in = {.walk = walk, .steps = steps, .position = vector_zero(), .is_a_walk = true};
    walk->root = load_subtree(&in, walk->root.sites, walk->near_root);
    return in.is_a_walk;
}

typedef struct {
    const lsw_walk *walk;
    uint8_t *steps;
    uint32_t next_site;
    vector previous;
    uint32_t kind; /* of that site */
    bool at_gap;   /* whether the next site begins a piece */
} saver;

LSW_INLINE void save_step(saver *out, vector step, uint32_t from_site) {
    const site_kinds *kinds = out->walk->lattice->kinds;
    const uint8_t index = step_index(out->walk->lattice, step, from_site, out->kind);
    out->steps[from_site] = index;
    if (!kinds) return;
    out->kind =
        out->at_gap ? out->walk->first_kinds[from_site / LEAF_SITES + 1] : kinds->targets[index];
    out->at_gap = false;
}

static void save_subtree(saver *out, subtree s, const frame *f) {
    if (!is_leaf(s)) {
        for (uint32_t side = 0; side < 2; side++) {
            const piece *child = &children_of(s)[side];
            frame inner = child_frame(*f, child);
            const node *nodes = out->walk->nodes, *own = s.content;
            out->at_gap |= side && !is_joined(out->walk, (size_t)(own - nodes));
            save_subtree(out, child->tree, &inner);
        }
        return;
    }
    for (uint32_t i = 0; i < s.sites; i++) {
        vector position = frame_apply(*f, leaf_site(s.content, i));
        uint32_t site = out->next_site++;
        if (site > 0) save_step(out, vector_subtract(position, out->previous), site - 1);
        out->previous = position;
    }
}

static void walk_save(const lsw_walk *walk, uint8_t *steps) {
    saver out = {.walk = walk, .steps = steps, .previous = vector_zero()};
    frame f = frame_identity();
    save_subtree(&out, walk->root, &f);
}
