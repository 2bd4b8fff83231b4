/* The geometry of the SAW-tree for LANES lanes, on any processor. This file defines what each
 * operation means; geometry_avx2.h gives the same results faster.
 *
 * Leaves are handled in vectors of 16 bytes, which the compiler maps to NEON or SSE2. */

#ifdef __aarch64__
#include <arm_neon.h>
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the kernel needs a little-endian processor"
#endif

typedef int8_t bytes __attribute__((vector_size(16), may_alias));
typedef uint8_t wrapping_bytes __attribute__((vector_size(16), may_alias));
typedef int32_t four_lanes __attribute__((vector_size(16), may_alias));
typedef uint64_t two_words __attribute__((vector_size(16), may_alias));

enum { LEAF_PARTS = LEAF_SITES * AXES / 16, KEY_PARTS = LEAF_SITES * KEY_BYTES / 16 };

/* Byte i of the result is byte sources[i] of v. */
LSW_INLINE bytes shuffle(bytes v, bytes sources) {
#ifdef __aarch64__
    return (bytes)vqtbl1q_u8((uint8x16_t)v, (uint8x16_t)sources);
#else
    two_words shuffled = {0};
    LSW_UNROLL for (int i = 0; i < 16; i++) {
        shuffled[i / 8] |= (uint64_t)(uint8_t)v[sources[i]] << (i % 8 * 8);
    }
    return (bytes)shuffled;
#endif
}

/* A site or an offset, as its value in each lane. A box is the least value of each lane. */
typedef union {
    int32_t lane[LANES];
    four_lanes part[LANES / 4];
} vector;

/* Lane l of a turned vector is lane source[l] of the original. */
typedef struct {
    uint8_t source[LANES];
} symmetry;

/* Holds only the axes of its sites. A short leaf repeats its last site, which changes no box and
 * no intersection. */
typedef union {
    int8_t site[LEAF_SITES][AXES];
    bytes part[LEAF_PARTS];
} leaf;

#define FOR_LANES(l) LSW_UNROLL for (int l = 0; l < LANES; l++)

LSW_INLINE vector vector_load(const int32_t *lanes) {
    vector v;
    memcpy(&v, lanes, sizeof v);
    return v;
}

LSW_INLINE symmetry symmetry_load(const uint8_t *sources) {
    symmetry s;
    memcpy(&s, sources, sizeof s);
    return s;
}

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
    four_lanes apart = {0};
    LSW_UNROLL for (int p = 0; p < LANES / 4; p++) {
        const four_lanes own = b.part[p], opposite = {own[1], own[0], own[3], own[2]};
        apart |= a.part[p] + opposite > 0;
    }
    return (((two_words)apart)[0] | ((two_words)apart)[1]) == 0;
}

/* Bit l says whether lane l is greater in `a`. */
LSW_INLINE uint32_t lanes_greater(vector a, vector b) {
    uint32_t lanes = 0;
    FOR_LANES(l) lanes |= (uint32_t)(a.lane[l] > b.lane[l]) << l;
    return lanes;
}

/* `first`, and then `second`. */
LSW_INLINE symmetry symmetry_then(symmetry first, symmetry second) {
    symmetry both;
    FOR_LANES(l) both.source[l] = first.source[second.source[l]];
    return both;
}

LSW_INLINE vector leaf_site(const leaf *sites, uint32_t site) {
    vector v;
    FOR_LANES(l) v.lane[l] = (l % 2 ? -1 : 1) * sites->site[site][l / 2];
    return v;
}

/* Copies of one site, filling a vector. */
LSW_INLINE bytes repeated(const void *site) {
    uint64_t word = 0;
    memcpy(&word, site, AXES);
    if (AXES == 4) word |= word << 32;
    return (bytes)(two_words){word, word};
}

/* Which of a vector's sites each byte belongs to. */
LSW_INLINE bytes site_numbers(void) {
    return (bytes){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} / AXES;
}

LSW_INLINE bytes chosen(bytes mask, bytes yes, bytes no) { return (mask & yes) | (~mask & no); }

LSW_INLINE vector leaf_box(const leaf *sites) {
    bytes least = sites->part[0], greatest = least;
    for (int p = 1; p < LEAF_PARTS; p++) {
        least = chosen((bytes)(sites->part[p] < least), sites->part[p], least);
        greatest = chosen((bytes)(sites->part[p] > greatest), sites->part[p], greatest);
    }
    vector box, next;
    LSW_UNROLL for (int start = 0; start < 16; start += AXES) {
        FOR_LANES(l) next.lane[l] = l % 2 ? -greatest[start + l / 2] : least[start + l / 2];
        box = start ? box_union(box, next) : next;
    }
    return box;
}

/* The lane that each byte of a vector of sites is read from. */
LSW_INLINE bytes axis_sources(symmetry by) {
    uint8_t sources[AXES];
    LSW_UNROLL for (int axis = 0; axis < AXES; axis++) sources[axis] = by.source[2 * axis];
    return repeated(sources);
}

/* An odd lane is minus the axis before it. */
LSW_INLINE bytes sites_turn(bytes sites, bytes sources) {
    bytes axes = shuffle(sites, (sources >> 1) + site_numbers() * AXES);
    return chosen(-(sources & 1), -axes, axes);
}

/* Cuts a leaf at `pivot`, which becomes the origin, and turns each side by its own symmetry.
 * Each side has the origin in place of the other side's sites. */
LSW_INLINE void leaf_cut(const leaf *whole, uint32_t pivot, const symmetry by[2], leaf sides[2]) {
    const bytes origin = repeated(whole->site[pivot]);
    const bytes sources[2] = {axis_sources(by[0]), axis_sources(by[1])};
    bytes numbers = site_numbers();
    for (int p = 0; p < LEAF_PARTS; p++, numbers += 16 / AXES) {
        bytes after = (bytes)(numbers > (int8_t)pivot);
        bytes turned = sites_turn(whole->part[p] - origin, chosen(after, sources[1], sources[0]));
        sides[0].part[p] = ~after & turned;
        sides[1].part[p] = after & turned;
    }
}

LSW_INLINE void leaf_mend(leaf *whole, const leaf sides[2]) {
    for (int p = 0; p < LEAF_PARTS; p++) whole->part[p] = sides[0].part[p] | sides[1].part[p];
}

/* A site's first KEY_BYTES axes, modulo 256, which tell apart the sites of leaves whose boxes
 * overlap. */
#if KEY_BYTES == 2
typedef uint16_t site_key;
#elif KEY_BYTES == 4
typedef uint32_t site_key;
#else
typedef uint64_t site_key;
#endif
typedef site_key key_vector __attribute__((vector_size(16), may_alias));

typedef union {
    site_key of[LEAF_SITES];
    key_vector part[KEY_PARTS];
} leaf_keys;

LSW_INLINE void keys_of(const leaf *sites, leaf_keys *keys) {
    for (int i = 0; i < LEAF_SITES; i++) memcpy(&keys->of[i], sites->site[i], KEY_BYTES);
}

/* Compares each even site of `a` with the sites of `b` whose parity is `parity`, and each odd
 * site with the others. */
static bool couples_meet(const leaf_keys *a, const leaf_keys *b, int parity) {
    key_vector met = {0};
    for (int i = 0; i < LEAF_SITES; i += 2) {
        key_vector couple = {0};
        LSW_UNROLL for (int k = 0; k < 16 / KEY_BYTES; k++) couple[k] = a->of[i + (k + parity) % 2];
        LSW_UNROLL for (int p = 0; p < KEY_PARTS; p++) met |= (key_vector)(couple == b->part[p]);
    }
    return (((two_words)met)[0] | ((two_words)met)[1]) != 0;
}

LSW_INLINE bool keys_meet(const leaf_keys keys[2], parities possible) {
    return ((possible & SAME_PARITY) && couples_meet(&keys[0], &keys[1], 0)) ||
           ((possible & OTHER_PARITY) && couples_meet(&keys[0], &keys[1], 1));
}

/* Whether two turned leaves share a site, once the first is moved by `shift`. */
LSW_INLINE bool leaves_meet(const leaf *a, symmetry turn_a, vector shift, const leaf *b,
                            symmetry turn_b, parities possible) {
    uint8_t axes[AXES];
    for (int axis = 0; axis < AXES; axis++) axes[axis] = (uint8_t)shift.lane[2 * axis];
    const wrapping_bytes moves = (wrapping_bytes)repeated(axes);
    const bytes sources[2] = {axis_sources(turn_a), axis_sources(turn_b)};
    leaf placed[2];
    for (int p = 0; p < LEAF_PARTS; p++) {
        placed[0].part[p] = (bytes)((wrapping_bytes)sites_turn(a->part[p], sources[0]) + moves);
        placed[1].part[p] = sites_turn(b->part[p], sources[1]);
    }
    leaf_keys keys[2];
    for (int k = 0; k < 2; k++) keys_of(&placed[k], &keys[k]);
    return keys_meet(keys, possible);
}

/* Whether the sides of a cut leaf share a site besides the origin. */
LSW_INLINE bool sides_meet(const leaf sides[2], parities possible) {
    leaf_keys keys[2];
    for (int side = 0; side < 2; side++) keys_of(&sides[side], &keys[side]);
    /* No site of one leaf lies 128 from another, so that key matches nothing. */
    for (int p = 0; p < KEY_PARTS; p++) keys[0].part[p] |= (key_vector)(keys[0].part[p] == 0) & 128;
    return keys_meet(keys, possible);
}
