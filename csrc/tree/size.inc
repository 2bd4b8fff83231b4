/* The size of a walk after every attempt.
 *
 * Each node's moments live in an array of their own, which only this sampler allocates. A success
 * changes the frames of one path, so only that path's moments are found again. They are exact
 * integers: at LSW_MAX_STEPS a first moment needs 58 bits, and sites times a second one 120. */

__extension__ typedef __int128 wide;

/* Over a subtree's sites, in its own frame. */
typedef struct {
    wide squares;
    int64_t sum[AXES];
} moments;

LSW_INLINE moments *stored_moments(const lsw_walk *walk, const node *n) {
    return (moments *)walk->moments + (n - (const node *)walk->nodes);
}

/* Sums whole rows of bytes, which the compiler vectorises, and then takes off a short leaf's
 * repeats of its last site. */
static moments leaf_moments(const lsw_lattice *lattice, subtree s) {
    enum { ROW = 16, ROW_SITES = ROW / AXES };
    const leaf *sites = s.content;
    int16_t sum[ROW] = {0};
    int32_t squares[ROW] = {0};
    uint32_t summed = 0;
    for (; summed < s.sites; summed += ROW_SITES) {
        const int8_t *row = (const int8_t *)sites + summed * AXES;
        LSW_KEEP_LOOP for (size_t k = 0; k < ROW; k++) {
            sum[k] = (int16_t)(sum[k] + row[k]);
            squares[k] += (int16_t)(row[k] * row[k]);
        }
    }
    moments found = {0};
    for (uint32_t axis = 0; axis < lattice->lanes / 2; axis++) {
        const int32_t last = sites->site[s.sites - 1][axis], repeats = (int32_t)(summed - s.sites);
        int32_t axis_sum = -repeats * last, axis_squares = axis_sum * last;
        LSW_UNROLL for (uint32_t k = 0; k < ROW; k += AXES) {
            axis_sum += sum[k + axis];
            axis_squares += squares[k + axis];
        }
        found.sum[axis] = axis_sum;
        found.squares += axis_squares;
    }
    return found;
}

/* A leaf's moments are not stored, and are put in `spare`. */
LSW_INLINE const moments *moments_of(const lsw_walk *walk, subtree s, moments *spare) {
    if (!is_leaf(s)) return stored_moments(walk, s.content);
    *spare = leaf_moments(walk->lattice, s);
    return spare;
}

/* Adds a child's moments, in its parent's frame. */
LSW_INLINE void add_moments(const lsw_walk *walk, moments *total, const piece *child) {
    moments spare;
    const moments *own = moments_of(walk, child->tree, &spare);
    total->squares += own->squares;
    LSW_UNROLL for (uint32_t axis = 0; axis < AXES; axis++) {
        if (axis == walk->lattice->lanes / 2) break;
        const int source = (int)source_of(&child->turn, 2 * axis);
        const int32_t offset = lane_of(&child->offset, 2 * axis);
        int64_t turned = own->sum[source / 2] * (1 - 2 * (source % 2));
        int64_t moved = turned + (int64_t)child->tree.sites * offset;
        total->sum[axis] += moved;
        total->squares += (wide)(turned + moved) * offset;
    }
}

static void combine_moments(const lsw_walk *walk, const node *n) {
    moments total = {0};
    for (int side = 0; side < 2; side++) add_moments(walk, &total, &n->child[side]);
    *stored_moments(walk, n) = total;
}

/* After a pivot, the subtrees that hold its site share one frame, so only their siblings need to be
 * moved into it. Returns the root's moments. */
static moments combine_path(const lsw_walk *walk, uint32_t site) {
    const node *nodes[MAX_DEPTH];
    const piece *siblings[MAX_DEPTH];
    size_t depth = 0;
    subtree s = walk->root;
    for (; !is_leaf(s); depth++) {
        nodes[depth] = s.content;
        siblings[depth] = descend(&s, &site).passed;
    }
    moments total = leaf_moments(walk->lattice, s);
    while (depth-- > 0) {
        add_moments(walk, &total, siblings[depth]);
        *stored_moments(walk, nodes[depth]) = total;
    }
    return total;
}

LSW_INLINE int64_t squared_length(const lsw_lattice *lattice, vector v) {
    int64_t sum = 0;
    for (uint32_t lane = 0; lane < lattice->lanes; lane += 2)
        sum += (int64_t)lane_of(&v, lane) * lane_of(&v, lane);
    return sum;
}

LSW_INLINE double gyration_squared(const lsw_walk *walk, const moments *whole) {
    const uint32_t sites = walk->root.sites;
    wide spread = whole->squares * sites;
    for (uint32_t axis = 0; axis < walk->lattice->lanes / 2; axis++) {
        spread -= (wide)whole->sum[axis] * whole->sum[axis];
    }
    return (double)spread / sites / sites;
}

LSW_INLINE vector end_to_end(subtree s) {
    return vector_subtract(site_position(s, s.sites - 1), site_position(s, 0));
}

static void measure_size(const lsw_walk *walk, const moments *whole, double *sample) {
    sample[LSW_END_TO_END] = (double)squared_length(walk->lattice, end_to_end(walk->root));
    sample[LSW_GYRATION] = gyration_squared(walk, whole);
}

LSW_INLINE void add_products(double sums[LSW_SIZE_SUMS][LSW_SIZE_SUMS], const double *sample) {
    for (int row = 0; row < LSW_SIZE_SUMS; row++) {
        for (int k = 0; k < LSW_SIZE_SUMS; k++) sums[row][k] += sample[row] * sample[k];
    }
}

static void walk_sample_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                             double *products) {
    if (walk->current != ALL_MOMENTS) {
        const node *nodes = walk->nodes;
        for (uint32_t index = walk->leaf_count - 1; index-- > 0;)
            combine_moments(walk, &nodes[index]);
        walk->current = ALL_MOMENTS;
    }
    double sample[LSW_SIZE_SUMS] = {[LSW_ATTEMPTS] = 1}, sums[LSW_SIZE_SUMS][LSW_SIZE_SUMS] = {{0}};
    moments whole;
    measure_size(walk, moments_of(walk, walk->root, &whole), sample);
    for (uint64_t i = 0; i < samples; i++) {
        sample[LSW_ACCEPTED] = 0;
        if (can_move(walk->lattice, walk->root)) {
            uint32_t site = next_uniform_site(walk, walk->root, random);
            if (try_random_move(walk, walk->root, site, random)) {
                whole = combine_path(walk, site);
                measure_size(walk, &whole, sample);
                sample[LSW_ACCEPTED] = 1;
            }
        }
        add_products(sums, sample);
    }
    memcpy(products, sums, sizeof sums);
}
