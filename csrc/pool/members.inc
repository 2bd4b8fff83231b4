/* The pools of pieces, drawn from the chains.
 *
 * The members of one pool are not independent, because their chains share moves. They need not
 * be: each is a uniform walk, and the four pools are independent of each other. */

/* Of the points between an arm's root and its centroid, this one best predicts its meetings. */
static const float ARM_MARK = 0.83f;

/* Along one axis: widens the pool's extent, and gives each member's mark. */
LSW_INLINE void measure_axis(const lsw_pool *pool, piece_pool *piece, chain_values *indices,
                             uint32_t axis, reals marks[PARTS]) {
    const lsw_lattice *lattice = pool->lattice;
    words position[PARTS] = {{0}}, total[PARTS] = {{0}}, extent = {0};
    for (uint32_t i = 0; i < piece->steps; i++) {
        const uint32_t negation = negation_at(lattice, piece->root_parity + i);
        FOR_PARTS(p) {
            words index = parts_of(&indices[i])[p];
            position[p] += signed_entry(lattice, &pool->step_coordinates[axis], index, negation);
            total[p] += position[p];
            extent = greatest(extent, magnitude(position[p]));
        }
    }
    for (int lane = 0; lane < WIDTH; lane++) {
        if (extent[lane] > piece->extent[axis]) piece->extent[axis] = extent[lane];
    }
    const float scale = piece->is_arm ? ARM_MARK / (float)piece->steps : 1;
    FOR_PARTS(p) {
        integers sum = (integers)(piece->is_arm ? total[p] : position[p]);
        marks[p] = scale * __builtin_convertvector(sum, reals);
    }
}

LSW_INLINE void measure_members(const lsw_pool *pool, piece_pool *piece, uint32_t draw) {
    const uint32_t axes = pool->settings.dimension;
    reals marks[MAX_AXES][PARTS];
    for (uint32_t axis = 0; axis < axes; axis++) {
        measure_axis(pool, piece, piece->drawn[draw], axis, marks[axis]);
    }
    for (uint32_t axis = 0; axis < axes; axis++) {
        reals cartesian[PARTS] = {{0}};
        for (uint32_t k = 0; k < axes; k++) {
            FOR_PARTS(p) cartesian[p] += pool->basis[axis][k] * marks[k][p];
        }
        FOR_PARTS(p) ((reals *)&piece->mark[axis][draw * CHAINS])[p] = cartesian[p];
    }
}

/* Each draw copies the chains under a fresh symmetry, which makes each member isotropic. */
static void draw_members(lsw_pool *pool, int index, lsw_random *random) {
    piece_pool *piece = &pool->pieces[index];
    const uint32_t coordination = pool->lattice->coordination, steps = piece->steps;
    memset(piece->extent, 0, sizeof piece->extent);
    for (uint32_t draw = 0; draw * CHAINS < pool->settings.members; draw++) {
        advance_chains(pool, index, random);
        step_table images;
        step_images(pool->lattice, random_symmetry(pool->lattice, random), &images);
        chain_values *from = piece->step_indices, *to = piece->drawn[draw];
        for (uint32_t i = 0; i < steps; i++) {
            FOR_PARTS(p)
                parts_of(&to[i])[p] = look_up(images.of, coordination, parts_of(&from[i])[p]);
        }
        measure_members(pool, piece, draw);
    }
}

/* The keys of one vector of members, turned from a lane each to a row each. */
LSW_INLINE void trace_part(const lsw_lattice *lattice, const piece_pool *piece,
                           const step_table *step_keys, chain_values *indices, int part,
                           uint32_t *keys) {
    const uint32_t steps = piece->steps, stride = piece->stride, parity = piece->root_parity;
    words position = {0};
    for (uint32_t i = 0; i < stride; i += WIDTH) {
        words square[WIDTH];
        LSW_UNROLL for (uint32_t k = 0; k < WIDTH; k++) {
            if (i + k < steps) {
                words index = parts_of(&indices[i + k])[part];
                position +=
                    signed_entry(lattice, step_keys, index, negation_at(lattice, parity + k));
            }
            square[k] = position;
        }
        transpose(square);
        LSW_UNROLL for (size_t k = 0; k < WIDTH; k++) {
            *(words *)(keys + k * stride + i) = square[k];
        }
    }
}

/* Gives the members the keys that tables of this layout take. */
static void trace_members(lsw_pool *pool, int index, int layout) {
    piece_pool *piece = &pool->pieces[index];
    for (int word = 0; word < (layout == DENSE ? 1 : layout); word++) {
        const step_table *step_keys = layout == DENSE ? &pool->window_keys : &pool->step_keys[word];
        for (uint32_t member = 0; member < pool->settings.members; member += WIDTH) {
            trace_part(pool->lattice, piece, step_keys, piece->drawn[member / CHAINS],
                       member % CHAINS / WIDTH, piece->keys[word] + member * piece->stride);
        }
    }
}

/* Two sites share a dense key only if they are a whole window apart along some axis. */
static int layout_for_members(const lsw_pool *pool) {
    for (uint32_t axis = 0; axis < pool->settings.dimension; axis++) {
        uint32_t extents[LSW_POOL_PIECES];
        for (int index = 0; index < LSW_POOL_PIECES; index++) {
            extents[index] = pool->pieces[index].extent[axis];
        }
        uint32_t first = extents[LSW_FIRST_HALF], second = extents[LSW_SECOND_HALF];
        uint32_t arms = extents[LSW_PROBED_ARM] + extents[LSW_OTHER_ARM];
        /* From a site of a half to its end can be twice the half's extent. */
        const uint32_t spans[] = {arms + first + second, extents[LSW_PROBED_ARM] + 2 * first,
                                  extents[LSW_OTHER_ARM] + 2 * second};
        for (int i = 0; i < 3; i++) {
            if (spans[i] >= pool->settings.window) return (int)pool->settings.words;
        }
    }
    return DENSE;
}
