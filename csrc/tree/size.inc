/* The size of a walk after every attempt.
 *
 * Each node's moments live in an array of their own, which only this sampler allocates. A success
 * changes the frames of one path, so only that path's moments are found again. They are exact
 * integers: at LSW_MAX_STEPS a first moment needs 58 bits, and sites times a second one 120. */

__extension__ typedef __int128 wide;

enum { AXES = LANES / 2 }; /* the even lanes */

/* Over a subtree's sites, in its own frame. */
typedef struct {
    wide squares;
    int64_t sum[AXES];
} moments;

LSW_INLINE moments *stored_moments(const lsw_walk *walk, const node *n) {
    return (moments *)walk->moments + (n - (const node *)walk->nodes);
}

LSW_INLINE moments moments_of(const lsw_walk *walk, subtree s) {
    if (!is_leaf(s)) return *stored_moments(walk, s.content);
    const leaf *sites = s.content;
    int32_t sum[LANES] = {0}, squares[LANES] = {0};
    for (uint32_t i = 0; i < s.sites; i++) {
        LSW_KEEP_LOOP for (int l = 0; l < LANES; l++) {
            sum[l] += sites->site[i][l];
            squares[l] += sites->site[i][l] * sites->site[i][l];
        }
    }
    moments found = {0};
    for (int axis = 0; axis < AXES; axis++) {
        found.sum[axis] = sum[2 * axis];
        found.squares += squares[2 * axis];
    }
    return found;
}

static void combine_moments(const lsw_walk *walk, const node *n) {
    moments total = {0};
    for (uint32_t side = 0; side < 2; side++) {
        const moments child = moments_of(walk, child_of(n, side));
        int32_t offset[LANES];
        uint8_t sources[LANES];
        memcpy(offset, &n->offset[side], sizeof offset);
        memcpy(sources, &n->turn[side], sizeof sources);
        total.squares += child.squares;
        for (uint32_t axis = 0; axis < walk->lattice->lanes / 2; axis++) {
            int source = sources[2 * axis];
            int64_t turned = child.sum[source / 2] * (1 - 2 * (source % 2));
            int64_t moved = turned + (int64_t)n->sites[side] * offset[2 * axis];
            total.sum[axis] += moved;
            total.squares += (wide)(turned + moved) * offset[2 * axis];
        }
    }
    *stored_moments(walk, n) = total;
}

static void combine_path(const lsw_walk *walk, subtree s, uint32_t site) {
    if (is_leaf(s)) return;
    const node *n = s.content;
    uint32_t side = site >= n->sites[0];
    combine_path(walk, child_of(n, side), site - side * n->sites[0]);
    combine_moments(walk, n);
}

static void measure_size(const lsw_walk *walk, double *sample) {
    const uint32_t sites = walk->root.sites;
    const moments whole = moments_of(walk, walk->root);
    vector span =
        vector_subtract(site_position(walk->root, sites - 1), site_position(walk->root, 0));
    int32_t lanes[LANES];
    memcpy(lanes, &span, sizeof lanes);
    wide spread = whole.squares * sites;
    int64_t end_to_end = 0;
    for (int axis = 0; axis < AXES; axis++) {
        spread -= (wide)whole.sum[axis] * whole.sum[axis];
        end_to_end += (int64_t)lanes[2 * axis] * lanes[2 * axis];
    }
    sample[LSW_END_TO_END] = (double)end_to_end;
    sample[LSW_GYRATION] = (double)spread / sites / sites;
}

static void walk_sample_size(lsw_walk *walk, lsw_random *random, uint64_t samples,
                             double *products) {
    if (!walk->moments_are_current) {
        const node *nodes = walk->nodes;
        for (uint32_t index = walk->leaf_count - 1; index-- > 0;)
            combine_moments(walk, &nodes[index]);
        walk->moments_are_current = true;
    }
    double sample[LSW_SIZE_SUMS] = {[LSW_ATTEMPTS] = 1}, sums[LSW_SIZE_SUMS][LSW_SIZE_SUMS] = {{0}};
    measure_size(walk, sample);
    for (uint64_t i = 0; i < samples; i++) {
        sample[LSW_ACCEPTED] = 0;
        if (walk->root.sites >= 3) {
            uint32_t site = random_inner_site(walk->root, random);
            if (try_random_move(walk, walk->root, site, random)) {
                combine_path(walk, walk->root, site);
                measure_size(walk, sample);
                sample[LSW_ACCEPTED] = 1;
            }
        }
        for (int row = 0; row < LSW_SIZE_SUMS; row++) {
            for (int k = 0; k < LSW_SIZE_SUMS; k++) sums[row][k] += sample[row] * sample[k];
        }
    }
    memcpy(products, sums, sizeof sums);
}
