/* The geometry of the SAW-tree in plain C, for LANES lanes. This file defines what each
 * operation means; geometry_avx2.h gives the same results faster. */

/* A site or an offset, as its value in each lane. A box is the least value of each lane. */
typedef struct {
    int32_t lane[LANES];
} vector;

/* Lane l of a turned vector is lane source[l] of the original. */
typedef struct {
    uint8_t source[LANES];
} symmetry;

/* A short leaf repeats its last site, which changes no box and no intersection. */
typedef struct {
    int8_t site[LEAF_SITES][LANES];
} leaf;

#define FOR_LANES(l) LSW_UNROLL for (int l = 0; l < LANES; l++)

LSW_INLINE vector vector_add(vector a, vector b) {
    FOR_LANES(l) a.lane[l] += b.lane[l];
    return a;
}

LSW_INLINE vector vector_subtract(vector a, vector b) {
    FOR_LANES(l) a.lane[l] -= b.lane[l];
    return a;
}

LSW_INLINE bool vectors_equal(vector a, vector b) { return memcmp(&a, &b, sizeof a) == 0; }

LSW_INLINE vector vector_turn(vector v, symmetry by) {
    vector turned;
    FOR_LANES(l) turned.lane[l] = v.lane[by.source[l]];
    return turned;
}

LSW_INLINE vector box_union(vector a, vector b) {
    FOR_LANES(l) a.lane[l] = a.lane[l] < b.lane[l] ? a.lane[l] : b.lane[l];
    return a;
}

/* Lane l ^ 1 of a box is minus the greatest value of lane l. */
LSW_INLINE bool boxes_overlap(vector a, vector b) {
    int apart = 0;
    FOR_LANES(l) apart |= a.lane[l] + b.lane[l ^ 1] > 0;
    return !apart;
}

/* `first`, and then `second`. */
LSW_INLINE symmetry symmetry_then(symmetry first, symmetry second) {
    symmetry both;
    FOR_LANES(l) both.source[l] = first.source[second.source[l]];
    return both;
}

LSW_INLINE vector leaf_site(const leaf *sites, uint32_t site) {
    vector v;
    FOR_LANES(l) v.lane[l] = sites->site[site][l];
    return v;
}

LSW_INLINE vector leaf_box(const leaf *sites) {
    vector box = leaf_site(sites, 0);
    for (uint32_t i = 1; i < LEAF_SITES; i++) box = box_union(box, leaf_site(sites, i));
    return box;
}

/* Cuts a leaf at `pivot`, which becomes the origin, and turns each side by its own symmetry.
 * Each side has the origin in place of the other side's sites. */
LSW_INLINE void leaf_cut(const leaf *whole, uint32_t pivot, const symmetry by[2], leaf sides[2]) {
    memset(sides, 0, 2 * sizeof *sides);
    for (uint32_t i = 0; i < LEAF_SITES; i++) {
        int side = i > pivot;
        FOR_LANES(l) {
            int source = by[side].source[l];
            sides[side].site[i][l] = (int8_t)(whole->site[i][source] - whole->site[pivot][source]);
        }
    }
}

LSW_INLINE void leaf_mend(leaf *whole, const leaf sides[2]) {
    for (int i = 0; i < LEAF_SITES; i++) {
        FOR_LANES(l) whole->site[i][l] = (int8_t)(sides[0].site[i][l] | sides[1].site[i][l]);
    }
}

/* The even lanes modulo 256, which tell apart the sites of leaves whose boxes overlap. */
#if LANES == 8
typedef uint32_t site_key;
#else
typedef uint64_t site_key;
#endif

typedef struct {
    site_key by_parity[2][LEAF_SITES / 2];
} leaf_keys;

LSW_INLINE void keys_of(const leaf *sites, symmetry by, vector shift, leaf_keys *keys) {
    for (int i = 0; i < LEAF_SITES; i++) {
        site_key key = 0;
        LSW_UNROLL for (int l = 0; l < LANES; l += 2) {
            key = key << 8 | (uint8_t)(sites->site[i][by.source[l]] + shift.lane[l]);
        }
        keys->by_parity[i % 2][i / 2] = key;
    }
}

static bool lists_meet(const site_key *a, const site_key *b) {
    site_key met = 0;
    for (int i = 0; i < LEAF_SITES / 2; i++) {
        LSW_KEEP_LOOP for (int k = 0; k < LEAF_SITES / 2; k++) met |= -(site_key)(a[i] == b[k]);
    }
    return met != 0;
}

LSW_INLINE bool keys_meet(const leaf_keys *a, const leaf_keys *b, contacts possible) {
    bool met = false;
    for (int parity = 0; parity < 2; parity++) {
        if (possible & SAME_PARITY) met |= lists_meet(a->by_parity[parity], b->by_parity[parity]);
        if (possible & OTHER_PARITY) met |= lists_meet(a->by_parity[parity], b->by_parity[!parity]);
    }
    return met;
}

/* Whether two turned leaves share a site, once the first is moved by `shift`. */
LSW_INLINE bool leaves_meet(const leaf *a, symmetry turn_a, vector shift, const leaf *b,
                            symmetry turn_b, contacts possible) {
    leaf_keys keys[2];
    keys_of(a, turn_a, shift, &keys[0]);
    keys_of(b, turn_b, (vector){{0}}, &keys[1]);
    return keys_meet(&keys[0], &keys[1], possible);
}

/* Whether the sides of a cut leaf share a site besides the origin. */
LSW_INLINE bool sides_meet(const leaf sides[2], symmetry identity, contacts possible) {
    leaf_keys keys[2];
    for (int side = 0; side < 2; side++) keys_of(&sides[side], identity, (vector){{0}}, &keys[side]);
    /* No site of one leaf lies 128 from another, so that key matches nothing. */
    for (int i = 0; i < LEAF_SITES; i++) {
        site_key *key = &keys[0].by_parity[i % 2][i / 2];
        *key = *key ? *key : 128;
    }
    return keys_meet(&keys[0], &keys[1], possible);
}
