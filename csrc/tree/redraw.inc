/* The move of a lattice with kinds: a block of a few steps is drawn anew, and the tail is carried
 * along by any symmetry that fits it to the block's new end. The way back is as likely.
 *
 * The walk is cut at the site that the block's last step leaves, so this is a pivot there in which
 * each side is also shifted. Any other site within the block is *loose*, and is set by itself. */

/* The first site of a subtree, in the subtree's frame. No move turns it. */
typedef struct {
    vector position;
    uint32_t kind;
} anchor;

LSW_INLINE uint32_t leaf_number(const lsw_walk *walk, subtree s) {
    return (uint32_t)((const leaf *)s.content - (const leaf *)walk->leaves);
}

/* The subtree must be the whole walk, or a piece that has yet to be joined to the one before it. */
static anchor anchor_of(const lsw_walk *walk, subtree s) {
    frame f = frame_identity();
    for (; !is_leaf(s); s = children_of(s)->tree) f = child_frame(f, children_of(s));
    return (anchor){frame_apply(f, leaf_site(s.content, 0)),
                    walk->first_kinds[leaf_number(walk, s)]};
}

LSW_INLINE uint32_t kind_at(const site_kinds *kinds, anchor first, vector position) {
    if (kinds->count == 1) return 0;
    const vector relative = vector_subtract(position, first.position);
    const int32_t period = (int32_t)kinds->period;
    int32_t place = 0;
    for (uint32_t k = 0; k < kinds->digits; k++) {
        const int32_t digit = (lane_of(&relative, 2 * kinds->digit_axes[k]) +
                               (int32_t)kinds->site_digits[first.kind][k]) %
                              period;
        place = place * period + digit + (digit < 0 ? period : 0);
    }
    return kinds->table[place];
}

#if AXES == 4
typedef uint32_t site_word;
#else
typedef uint64_t site_word;
#endif

LSW_INLINE site_word word_of(vector v) {
    site_word word = 0;
    for (uint32_t axis = 0; axis < AXES; axis++) {
        word |= (site_word)(uint8_t)lane_of(&v, 2 * axis) << 8 * axis;
    }
    return word;
}

/* Shifts the sites from `first` to before `end`. False if one of them lands on the origin. */
LSW_INLINE bool shift_sites(leaf *half, uint32_t first, uint32_t end, vector by) {
    const site_word shift = word_of(by), tops = (site_word)0x8080808080808080;
    site_word words[LEAF_SITES], landed = 0;
    memcpy(words, half, sizeof words);
    LSW_KEEP_LOOP for (uint32_t i = 0; i < LEAF_SITES; i++) {
        const site_word inside = -(site_word)(i - first < end - first), added = shift & inside;
        /* Byte by byte, with no carry from one to the next. */
        words[i] = ((words[i] & ~tops) + (added & ~tops)) ^ ((words[i] ^ added) & tops);
        landed |= inside & -(site_word)(words[i] == 0);
    }
    memcpy(half, words, sizeof words);
    return !landed;
}

/* Sets the last site of a leaf's first half but for the origin. False if an earlier one is there.
 */
LSW_INLINE bool set_loose_site(leaf *half, uint32_t site, vector position) {
    const site_word word = word_of(position);
    bool is_free = true;
    for (uint32_t i = 0; i < site; i++) is_free &= memcmp(half->site[i], &word, AXES) != 0;
    memcpy(half->site[site], &word, AXES);
    return is_free;
}

/* The leaf that a move cuts. */
typedef struct {
    subtree tree;
    frame in_root;
    uint32_t first_site;
} placed_leaf;

LSW_INLINE vector position_near(subtree root, const placed_leaf *near, uint32_t site) {
    const uint32_t within = site - near->first_site;
    if (within >= near->tree.sites) return site_position(root, site);
    return frame_apply(near->in_root, leaf_site(near->tree.content, within));
}

_Static_assert(LSW_MAX_BLOCK == 3, "a move has one loose site at most");

/* The site that `try_redraw` cuts at, which becomes the origin of the root's frame. A block is cut
 * short at the walk's end, and where its loose site would be in another leaf. */
LSW_INLINE uint32_t cut_site(const lsw_lattice *lattice, subtree root, uint32_t first) {
    const uint32_t end_of_leaf = (first + 1) | (LEAF_SITES - 1);
    const uint32_t furthest = end_of_leaf < root.sites - 2 ? end_of_leaf : root.sites - 2;
    return first + lattice->block - 1 < furthest ? first + lattice->block - 1 : furthest;
}

/* Draws the steps after site `first` anew, unless the walk would meet itself. */
static __attribute__((noinline)) bool try_redraw(const lsw_walk *walk, subtree root, uint32_t first,
                                                 uint64_t word) {
    if (first + 1 >= root.sites) return false;
    const lsw_lattice *lattice = walk->lattice;
    const site_kinds *kinds = lattice->kinds;
    const uint32_t cut = cut_site(lattice, root, first);

    trial t;
    path_node *path_end = t.path;
    placed_leaf at = {root, frame_identity(), 0};
    uint32_t within = cut;
    for (; !is_leaf(at.tree); path_end++) {
        follow_path(path_end, &at.tree, &within, &at.in_root.turn);
        const vector offset = vector_turn(path_end->on_path->offset, path_end->in_root);
        at.in_root.offset = vector_add(at.in_root.offset, offset);
    }
    at.first_site = cut - within;
    const vector old_cut = position_near(root, &at, cut);
    const vector old_last = position_near(root, &at, cut + 1);
    const vector head_end = cut == first ? old_cut : position_near(root, &at, first);
    const anchor start = kinds->count > 1 ? anchor_of(walk, root) : (anchor){vector_zero(), 0};

    uint32_t step = take_step_from(kinds, kind_at(kinds, start, head_end), &word);
    vector new_cut = head_end, before_cut = head_end;
    for (uint32_t site = first; site < cut; site++) {
        before_cut = new_cut;
        new_cut = vector_add(new_cut, vector_load(lattice->step_lanes[step]));
        step = take_step_after(kinds, step, &word);
    }
    const uint32_t old_kind = kind_at(kinds, start, old_last);
    const symmetry turn =
        symmetry_numbered(lattice, take_carrier(kinds, old_kind, kinds->targets[step], &word));
    const vector turned_step = vector_turn(vector_subtract(old_last, old_cut), turn);
    const frame moves[2] = {
        {vector_subtract(old_cut, new_cut), symmetry_identity()},
        {vector_subtract(vector_load(lattice->step_lanes[step]), turned_step), turn}};

    t.cut_leaf = at.tree.content;
    const symmetry in_leaf[2] = {at.in_root.turn, symmetry_then(at.in_root.turn, turn)};
    leaf_cut(t.cut_leaf, within, in_leaf, t.halves);
    const bool has_loose_site = cut == first + 2;
    const uint32_t head = within - has_loose_site;
    if (!shift_sites(&t.halves[1], within + 1, LEAF_SITES, moves[1].offset) ||
        (cut != first && !shift_sites(&t.halves[0], 0, head, moves[0].offset)) ||
        (has_loose_site &&
         !set_loose_site(&t.halves[0], head, vector_subtract(before_cut, new_cut)))) {
        return false;
    }
    const parities possible = parities_within(lattice);
    if (sides_meet(t.halves, possible)) return false;
    /* Like the origin, it goes into both sides, and is then tested against the rest of each. */
    if (has_loose_site) memcpy(t.halves[1].site[head], t.halves[0].site[head], AXES);
    begin_sides(&t);
    const vector origin = vector_subtract(at.in_root.offset, old_cut);
    if (!climb(&t, path_end, origin, moves, possible)) return false;
    commit_pivot(&t);
    return true;
}
