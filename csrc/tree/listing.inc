/* A whole walk as a list of bonds, at a few nanoseconds a step. Each leaf is turned at once, and a
 * step is found from the difference of two sites' keys. */

typedef struct {
    const lsw_lattice *lattice;
    uint16_t *bonds;
    uint64_t previous; /* the key of the last site so far */
    uint32_t kind;     /* of that site */
    bool has_begun;
} lister;

LSW_INLINE void list_leaf(lister *out, subtree s, frame f, bool has_kinds) {
    const lsw_lattice *lattice = out->lattice;
    const site_word tops = (site_word)0x8080808080808080;
    leaf halves[2];
    leaf_cut(s.content, 0, (symmetry[2]){f.turn, f.turn}, halves);
    site_word words[LEAF_SITES];
    memcpy(words, &halves[1], sizeof words);
    const vector first = frame_apply(f, leaf_site(s.content, 0));
    int32_t lanes[LANES];
    for (uint32_t lane = 0; lane < LANES; lane++) lanes[lane] = lane_of(&first, lane);
    /* With its top bits flipped, a word of signed bytes is their key plus a constant. */
    const uint64_t base = key_of_lanes(lanes, AXES) - tops, multiplier = lattice->finder.multiplier;

    uint64_t previous = out->has_begun ? out->previous : base + tops;
    uint32_t kind = out->kind;
    const uint32_t alternating = lattice->alternating, count = lattice->coordination;
    uint16_t *bonds = out->bonds;
    for (uint32_t i = !out->has_begun; i < s.sites; i++) {
        const uint64_t key = base + (words[i] ^ tops);
        const uint32_t step =
            lattice->finder.indices[finder_slot(multiplier, key - previous, kind)];
        *bonds++ = (uint16_t)(has_kinds ? step : step + kind * count);
        kind = has_kinds ? lattice->kinds->targets[step] : kind ^ alternating;
        previous = key;
    }
    *out = (lister){lattice, bonds, previous, kind, true};
}

static void list_subtree(lister *out, subtree s, const frame *f) {
    if (!is_leaf(s)) {
        for (const piece *child = children_of(s); child < children_of(s) + 2; child++) {
            const frame inner = child_frame(*f, child);
            list_subtree(out, child->tree, &inner);
        }
    } else if (out->lattice->kinds) {
        list_leaf(out, s, *f, true);
    } else {
        list_leaf(out, s, *f, false);
    }
}

static void walk_list(const lsw_walk *walk, uint32_t number, uint16_t *bonds) {
    const lsw_lattice *lattice = walk->lattice;
    lister out = {.lattice = lattice, .bonds = bonds};
    if (lattice->kinds) {
        out.kind =
            lattice->step_images[number * lattice->coordination] / lattice->kinds->neighbours;
    }
    const frame f = {vector_zero(), symmetry_numbered(lattice, number)};
    list_subtree(&out, walk->root, &f);
}
