/* The size of a walk on a lattice with kinds, after every attempt.
 *
 * Its drawing may have √2 in it, so these moments are not integers. They are still taken along the
 * axes, which the symmetries permute. Leaves have theirs stored too, since the kinds of their sites
 * are known only in the frame of the root. */

typedef struct {
    double along[AXES];
} point;

/* Over a subtree's sites, in its own frame. */
typedef struct {
    double squares;
    point sum;
} drawn_moments;

LSW_INLINE drawn_moments *drawn_moments_of(const lsw_walk *walk, subtree s) {
    const size_t number = is_leaf(s)
                              ? walk->leaf_count + leaf_number(walk, s)
                              : (size_t)((const node *)s.content - (const node *)walk->nodes);
    return (drawn_moments *)walk->drawn_moments + number;
}

LSW_INLINE point point_of(vector v) {
    point p;
    for (uint32_t axis = 0; axis < AXES; axis++) p.along[axis] = lane_of(&v, 2 * axis);
    return p;
}

/* a + times × b */
LSW_INLINE point point_add(point a, double times, point b) {
    for (int axis = 0; axis < AXES; axis++) a.along[axis] += times * b.along[axis];
    return a;
}

LSW_INLINE point point_turn(point p, symmetry by) {
    point turned;
    for (int axis = 0; axis < AXES; axis++) {
        const int source = (int)source_of(&by, 2 * (uint32_t)axis);
        turned.along[axis] = p.along[source / 2] * (1 - 2 * (source % 2));
    }
    return turned;
}

LSW_INLINE double product_of(const site_kinds *kinds, point a, point b) {
    point row = {{0}};
    for (int axis = 0; axis < AXES; axis++) {
        for (int k = 0; k < AXES; k++) row.along[k] += a.along[axis] * kinds->metric[axis][k];
    }
    double product = 0;
    for (int axis = 0; axis < AXES; axis++) product += row.along[axis] * b.along[axis];
    return product;
}

/* Of a site in the root's frame. */
LSW_INLINE point drawn_position(const site_kinds *kinds, anchor first, vector site) {
    if (!kinds->has_shifts) return point_of(site);
    point shift;
    memcpy(&shift, kinds->shifts[kind_at(kinds, first, site)], sizeof shift);
    return point_add(point_of(site), 1, shift);
}

/* Adds the moments of so many sites, once they are moved into another frame. */
LSW_INLINE void add_drawn(const site_kinds *kinds, drawn_moments *total, const drawn_moments *own,
                          uint32_t sites, frame f) {
    const point offset = point_of(f.offset), turned = point_turn(own->sum, f.turn);
    const point moved = point_add(turned, sites, offset);
    total->sum = point_add(total->sum, 1, moved);
    total->squares += own->squares + product_of(kinds, point_add(turned, 1, moved), offset);
}

/* `f` is the leaf's frame in that of the root. */
static void measure_leaf(const lsw_walk *walk, anchor first, subtree s, frame f) {
    const site_kinds *kinds = walk->lattice->kinds;
    const point origin = point_of(f.offset);
    drawn_moments total = {0};
    for (uint32_t i = 0; i < s.sites; i++) {
        const vector site = frame_apply(f, leaf_site(s.content, i));
        const point p = point_add(drawn_position(kinds, first, site), -1, origin);
        total.sum = point_add(total.sum, 1, p);
        total.squares += product_of(kinds, p, p);
    }
    total.sum = point_turn(total.sum, symmetry_undoing(f.turn));
    *drawn_moments_of(walk, s) = total;
}

static void measure_subtree(const lsw_walk *walk, anchor first, subtree s, const frame *f) {
    if (is_leaf(s)) {
        measure_leaf(walk, first, s, *f);
        return;
    }
    drawn_moments total = {0};
    for (const piece *child = children_of(s); child < children_of(s) + 2; child++) {
        const frame inner = child_frame(*f, child);
        measure_subtree(walk, first, child->tree, &inner);
        add_drawn(walk->lattice->kinds, &total, drawn_moments_of(walk, child->tree),
                  child->tree.sites, frame_of(child));
    }
    *drawn_moments_of(walk, s) = total;
}

/* After a move, the subtrees that hold its cut site share the root's frame. */
static void measure_path(const lsw_walk *walk, anchor first, uint32_t site) {
    subtree path[MAX_DEPTH], s = walk->root;
    const piece *siblings[MAX_DEPTH] = {0};
    size_t depth = 0;
    for (; !is_leaf(s); depth++) {
        path[depth] = s;
        siblings[depth] = descend(&s, &site).passed;
    }
    measure_leaf(walk, first, s, frame_identity());
    drawn_moments total = *drawn_moments_of(walk, s);
    while (depth-- > 0) {
        const piece *sibling = siblings[depth];
        add_drawn(walk->lattice->kinds, &total, drawn_moments_of(walk, sibling->tree),
                  sibling->tree.sites, frame_of(sibling));
        *drawn_moments_of(walk, path[depth]) = total;
    }
}

static void measure_drawn_size(const lsw_walk *walk, anchor first, double *sample) {
    const site_kinds *kinds = walk->lattice->kinds;
    const double sites = walk->root.sites;
    const point end = drawn_position(kinds, first, site_position(walk->root, walk->root.sites - 1));
    const point span = point_add(end, -1, drawn_position(kinds, first, first.position));
    const drawn_moments *whole = drawn_moments_of(walk, walk->root);
    const double spread = whole->squares - product_of(kinds, whole->sum, whole->sum) / sites;
    sample[LSW_END_TO_END] = product_of(kinds, span, span);
    sample[LSW_GYRATION] = spread / sites;
}

static void walk_sample_drawn_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                                   double *products) {
    anchor first = anchor_of(walk, walk->root);
    const frame root_frame = frame_identity();
    if (walk->current != ALL_MOMENTS) measure_subtree(walk, first, walk->root, &root_frame);
    walk->current = ALL_MOMENTS;
    double sample[LSW_SIZE_SUMS] = {[LSW_ATTEMPTS] = 1}, sums[LSW_SIZE_SUMS][LSW_SIZE_SUMS] = {{0}};
    measure_drawn_size(walk, first, sample);
    for (uint64_t i = 0; i < samples; i++) {
        sample[LSW_ACCEPTED] = 0;
        if (can_move(walk->lattice, walk->root)) {
            const uint32_t site = next_uniform_site(walk, walk->root, random);
            if (try_random_move(walk, walk->root, site, random)) {
                first = anchor_of(walk, walk->root);
                measure_path(walk, first, cut_site(walk->lattice, walk->root, site));
                measure_drawn_size(walk, first, sample);
                sample[LSW_ACCEPTED] = 1;
            }
        }
        add_products(sums, sample);
    }
    memcpy(products, sums, sizeof sums);
}
