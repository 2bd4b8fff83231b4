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
typedef uint64_t two_words __attribute__((vector_size(16), may_alias));

enum { LEAF_PARTS = LEAF_SITES * LANES / 16, KEY_PARTS = LEAF_PARTS / 2 };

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
typedef struct {
    int32_t lane[LANES];
} vector;

/* Lane l of a turned vector is lane source[l] of the original. */
typedef struct {
    uint8_t source[LANES];
} symmetry;

/* A short leaf repeats its last site, which changes no box and no intersection. */
typedef union {
    int8_t site[LEAF_SITES][LANES];
    bytes part[LEAF_PARTS];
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

/* Copies of one site's worth of bytes, filling a vector. */
LSW_INLINE bytes repeated(const void *site) {
    uint64_t words[LANES / 8];
    memcpy(words, site, LANES);
    return (bytes)(two_words){words[0], words[LANES / 8 - 1]};
}

/* Which of a vector's sites each byte belongs to. */
LSW_INLINE bytes site_numbers(void) {
    return (bytes)(two_words){0, 8 / LANES * 0x0101010101010101};
}

/* The shuffle that turns every site of a vector. */
LSW_INLINE bytes sites_shuffle(symmetry by) { return repeated(by.source) + site_numbers() * 8; }

LSW_INLINE vector leaf_box(const leaf *sites) {
    bytes least = sites->part[0];
    for (int p = 1; p < LEAF_PARTS; p++) {
        bytes is_less = (bytes)(sites->part[p] < least);
        least = (is_less & sites->part[p]) | (~is_less & least);
    }
    vector first, last;
    FOR_LANES(l) first.lane[l] = least[l];
    FOR_LANES(l) last.lane[l] = least[16 - LANES + l];
    return box_union(first, last);
}

/* Cuts a leaf at `pivot`, which becomes the origin, and turns each side by its own symmetry.
 * Each side has the origin in place of the other side's sites. */
LSW_INLINE void leaf_cut(const leaf *whole, uint32_t pivot, const symmetry by[2], leaf sides[2]) {
    const bytes origin = repeated(whole->site[pivot]), first = sites_shuffle(by[0]);
    const bytes difference = first ^ sites_shuffle(by[1]);
    bytes numbers = site_numbers();
    for (int p = 0; p < LEAF_PARTS; p++, numbers += 16 / LANES) {
        bytes after = (bytes)(numbers > (int8_t)pivot);
        bytes turned = shuffle(whole->part[p] - origin, first ^ (after & difference));
        sides[0].part[p] = ~after & turned;
        sides[1].part[p] = after & turned;
    }
}

LSW_INLINE void leaf_mend(leaf *whole, const leaf sides[2]) {
    for (int p = 0; p < LEAF_PARTS; p++) whole->part[p] = sides[0].part[p] | sides[1].part[p];
}

/* The even lanes modulo 256, which tell apart the sites of leaves whose boxes overlap. */
#if LANES == 8
typedef uint32_t site_key;
#else
typedef uint64_t site_key;
#endif
typedef site_key key_vector __attribute__((vector_size(16), may_alias));
typedef uint8_t wrapping_bytes __attribute__((vector_size(16), may_alias));

typedef union {
    site_key of[LEAF_SITES];
    key_vector part[KEY_PARTS];
} leaf_keys;

LSW_INLINE void keys_of(const leaf *sites, symmetry by, vector shift, leaf_keys *keys) {
    const bytes even = {0, 2, 4, 6, 8, 10, 12, 14}, sources = shuffle(sites_shuffle(by), even);
    wrapping_bytes moves = {0};
    LSW_UNROLL for (int i = 0; i < 16; i++) moves[i] = (uint8_t)shift.lane[2 * i % LANES];
    for (int p = 0; p < KEY_PARTS; p++) {
        two_words both = {((two_words)shuffle(sites->part[2 * p], sources))[0],
                          ((two_words)shuffle(sites->part[2 * p + 1], sources))[0]};
        keys->part[p] = (key_vector)((wrapping_bytes)both + moves);
    }
}

/* Compares each even site of `a` with the sites of `b` whose parity is `parity`, and each odd
 * site with the others. */
static bool couples_meet(const leaf_keys *a, const leaf_keys *b, int parity) {
    key_vector met = {0};
    for (int i = 0; i < LEAF_SITES; i += 2) {
        key_vector couple = {0};
        LSW_UNROLL for (int k = 0; k < 32 / LANES; k++) couple[k] = a->of[i + (k + parity) % 2];
        LSW_UNROLL for (int p = 0; p < KEY_PARTS; p++) met |= (key_vector)(couple == b->part[p]);
    }
    return (((two_words)met)[0] | ((two_words)met)[1]) != 0;
}

LSW_INLINE bool keys_meet(const leaf_keys keys[2], contacts possible) {
    return ((possible & SAME_PARITY) && couples_meet(&keys[0], &keys[1], 0)) ||
           ((possible & OTHER_PARITY) && couples_meet(&keys[0], &keys[1], 1));
}

/* Whether two turned leaves share a site, once the first is moved by `shift`. */
LSW_INLINE bool leaves_meet(const leaf *a, symmetry turn_a, vector shift, const leaf *b,
                            symmetry turn_b, contacts possible) {
    leaf_keys keys[2];
    keys_of(a, turn_a, shift, &keys[0]);
    keys_of(b, turn_b, (vector){{0}}, &keys[1]);
    return keys_meet(keys, possible);
}

/* Whether the sides of a cut leaf share a site besides the origin. */
LSW_INLINE bool sides_meet(const leaf sides[2], symmetry identity, contacts possible) {
    leaf_keys keys[2];
    for (int side = 0; side < 2; side++)
        keys_of(&sides[side], identity, (vector){{0}}, &keys[side]);
    /* No site of one leaf lies 128 from another, so that key matches nothing. */
    for (int p = 0; p < KEY_PARTS; p++) keys[0].part[p] |= (key_vector)(keys[0].part[p] == 0) & 128;
    return keys_meet(keys, possible);
}
