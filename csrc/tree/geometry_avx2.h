/* The operations of geometry_portable.h, which describes them, in AVX2. */

enum {
    PARTS = LANES / 8,                    /* registers in a vector */
    LEAF_PARTS = LEAF_SITES * LANES / 32, /* registers in a leaf */
    KEY_PARTS = LEAF_PARTS / 2            /* registers in a leaf's keys */
};

typedef struct {
    __m256i part[PARTS];
} vector;

typedef union {
    int8_t site[LEAF_SITES][LANES];
    __m256i part[LEAF_PARTS];
} leaf;

#define FOR_PARTS(p, count) LSW_UNROLL for (int p = 0; p < (count); p++)

/* ---- What depends on the number of lanes ---- */
#if LANES == 8

typedef struct {
    uint64_t source;
} symmetry;

typedef int32_t site_key;

LSW_INLINE __m128i symmetry_bytes(symmetry s) { return _mm_cvtsi64_si128((int64_t)s.source); }

LSW_INLINE symmetry symmetry_of_bytes(__m128i bytes) {
    return (symmetry){(uint64_t)_mm_cvtsi128_si64(bytes)};
}

LSW_INLINE vector vector_turn(vector v, symmetry by) {
    __m256i sources = _mm256_cvtepu8_epi32(symmetry_bytes(by));
    return (vector){{_mm256_permutevar8x32_epi32(v.part[0], sources)}};
}

/* Copies of one site, filling a register. */
LSW_INLINE __m256i site_repeated(const int8_t *site) {
    return _mm256_broadcastq_epi64(_mm_loadl_epi64((const void *)site));
}

/* The byte shuffle that turns every site of a register. */
LSW_INLINE __m256i sites_shuffle(symmetry by) {
    const int64_t second_site = 0x0808080808080808;
    return _mm256_add_epi8(_mm256_broadcastq_epi64(symmetry_bytes(by)),
                           _mm256_setr_epi64x(0, second_site, 0, second_site));
}

LSW_INLINE __m256i key_repeated(site_key key) { return _mm256_set1_epi32(key); }
LSW_INLINE __m256i keys_equal(__m256i a, __m256i b) { return _mm256_cmpeq_epi32(a, b); }
LSW_INLINE __m256i couples_swapped(__m256i keys) { return _mm256_shuffle_epi32(keys, 0xb1); }
LSW_INLINE __m256i couples_gathered(__m256i keys) { return keys; }

LSW_INLINE __m256i couple_repeated(const site_key *couple) {
    return _mm256_broadcastq_epi64(_mm_loadl_epi64((const void *)couple));
}

LSW_INLINE __m256i vector_key_repeated(vector v) {
    __m256i even =
        _mm256_permutevar8x32_epi32(v.part[0], _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6));
    return _mm256_shuffle_epi8(even, _mm256_set1_epi32(0x0c080400));
}

#else

typedef struct {
    __m128i source;
} symmetry;

typedef int64_t site_key;

LSW_INLINE __m128i symmetry_bytes(symmetry s) { return s.source; }
LSW_INLINE symmetry symmetry_of_bytes(__m128i bytes) { return (symmetry){bytes}; }

LSW_INLINE vector vector_turn(vector v, symmetry by) {
    vector turned;
    FOR_PARTS(p, PARTS) {
        __m256i sources = _mm256_cvtepu8_epi32(p ? _mm_srli_si128(by.source, 8) : by.source);
        __m256 low = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(v.part[0], sources));
        __m256 high = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(v.part[1], sources));
        __m256 is_high = _mm256_castsi256_ps(_mm256_slli_epi32(sources, 28));
        turned.part[p] = _mm256_castps_si256(_mm256_blendv_ps(low, high, is_high));
    }
    return turned;
}

LSW_INLINE __m256i site_repeated(const int8_t *site) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)site));
}

LSW_INLINE __m256i sites_shuffle(symmetry by) { return _mm256_broadcastsi128_si256(by.source); }
LSW_INLINE __m256i key_repeated(site_key key) { return _mm256_set1_epi64x(key); }
LSW_INLINE __m256i keys_equal(__m256i a, __m256i b) { return _mm256_cmpeq_epi64(a, b); }
LSW_INLINE __m256i couples_swapped(__m256i keys) { return _mm256_shuffle_epi32(keys, 0x4e); }
LSW_INLINE __m256i couples_gathered(__m256i keys) { return _mm256_permute4x64_epi64(keys, 0xd8); }

LSW_INLINE __m256i couple_repeated(const site_key *couple) {
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)couple));
}

LSW_INLINE __m256i vector_key_repeated(vector v) {
    const __m256i even_lanes = _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6);
    __m256i halves[PARTS];
    FOR_PARTS(p, PARTS) {
        __m256i even = _mm256_permutevar8x32_epi32(v.part[p], even_lanes);
        halves[p] = _mm256_shuffle_epi8(even, _mm256_set1_epi32(0x0c080400));
    }
    return _mm256_blend_epi32(halves[0], halves[1], 0xaa);
}

#endif

/* ---- Vectors, boxes and symmetries ---- */

LSW_INLINE bool none_set(__m256i mask) { return _mm256_movemask_epi8(mask) == 0; }

LSW_INLINE vector vector_add(vector a, vector b) {
    FOR_PARTS(p, PARTS) a.part[p] = _mm256_add_epi32(a.part[p], b.part[p]);
    return a;
}

LSW_INLINE vector vector_subtract(vector a, vector b) {
    FOR_PARTS(p, PARTS) a.part[p] = _mm256_sub_epi32(a.part[p], b.part[p]);
    return a;
}

LSW_INLINE bool vectors_equal(vector a, vector b) {
    __m256i different = _mm256_setzero_si256();
    FOR_PARTS(p, PARTS) {
        different = _mm256_or_si256(different, _mm256_xor_si256(a.part[p], b.part[p]));
    }
    return _mm256_testz_si256(different, different);
}

LSW_INLINE vector box_union(vector a, vector b) {
    FOR_PARTS(p, PARTS) a.part[p] = _mm256_min_epi32(a.part[p], b.part[p]);
    return a;
}

LSW_INLINE bool boxes_overlap(vector a, vector b) {
    __m256i apart = _mm256_setzero_si256();
    FOR_PARTS(p, PARTS) {
        __m256i greatest =
            _mm256_sub_epi32(_mm256_setzero_si256(), _mm256_shuffle_epi32(b.part[p], 0xb1));
        apart = _mm256_or_si256(apart, _mm256_cmpgt_epi32(a.part[p], greatest));
    }
    return none_set(apart);
}

LSW_INLINE symmetry symmetry_then(symmetry first, symmetry second) {
    return symmetry_of_bytes(_mm_shuffle_epi8(symmetry_bytes(first), symmetry_bytes(second)));
}

/* ---- Leaves ---- */

LSW_INLINE vector vector_of_bytes(__m128i bytes) {
    vector v;
    FOR_PARTS(p, PARTS) v.part[p] = _mm256_cvtepi8_epi32(p ? _mm_srli_si128(bytes, 8) : bytes);
    return v;
}

LSW_INLINE vector leaf_site(const leaf *sites, uint32_t site) {
    return vector_of_bytes(_mm256_castsi256_si128(site_repeated(sites->site[site])));
}

LSW_INLINE vector leaf_box(const leaf *sites) {
    __m256i wide = sites->part[0];
    FOR_PARTS(p, LEAF_PARTS - 1) wide = _mm256_min_epi8(wide, sites->part[p + 1]);
    __m128i least = _mm_min_epi8(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
    if (LANES == 8) least = _mm_min_epi8(least, _mm_srli_si128(least, 8));
    return vector_of_bytes(least);
}

LSW_INLINE void leaf_cut(const leaf *whole, uint32_t pivot, const symmetry by[2], leaf sides[2]) {
    const int64_t ones = 0x0101010101010101;
    __m256i site_numbers =
        _mm256_setr_epi64x(0, 8 / LANES * ones, 16 / LANES * ones, 24 / LANES * ones);
    __m256i origin = site_repeated(whole->site[pivot]), cut = _mm256_set1_epi8((char)pivot);
    __m256i shuffles[2] = {sites_shuffle(by[0]), sites_shuffle(by[1])};
    FOR_PARTS(p, LEAF_PARTS) {
        __m256i moved = _mm256_sub_epi8(whole->part[p], origin);
        __m256i after = _mm256_cmpgt_epi8(site_numbers, cut);
        sides[0].part[p] = _mm256_andnot_si256(after, _mm256_shuffle_epi8(moved, shuffles[0]));
        sides[1].part[p] = _mm256_and_si256(after, _mm256_shuffle_epi8(moved, shuffles[1]));
        site_numbers = _mm256_add_epi8(site_numbers, _mm256_set1_epi8(32 / LANES));
    }
}

LSW_INLINE void leaf_mend(leaf *whole, const leaf sides[2]) {
    FOR_PARTS(p, LEAF_PARTS) whole->part[p] = _mm256_or_si256(sides[0].part[p], sides[1].part[p]);
}

/* The keys of a leaf's sites, in couples: an even site, and then an odd one. */
typedef struct {
    __m256i part[KEY_PARTS];
} leaf_keys;

LSW_INLINE leaf_keys keys_of(const leaf *sites, symmetry by) {
    __m256i shuffle =
        _mm256_shuffle_epi8(sites_shuffle(by), _mm256_set1_epi64x(0x0e0c0a0806040200));
    leaf_keys keys;
    FOR_PARTS(p, KEY_PARTS) {
        __m256i low = _mm256_shuffle_epi8(sites->part[2 * p], shuffle);
        __m256i high = _mm256_shuffle_epi8(sites->part[2 * p + 1], shuffle);
        keys.part[p] = couples_gathered(_mm256_blend_epi32(low, high, 0xcc));
    }
    return keys;
}

LSW_INLINE bool couples_meet(const site_key *each, leaf_keys others) {
    __m256i met[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
    LSW_PRAGMA(GCC unroll 2) for (int i = 0; i < LEAF_SITES; i += 2) {
        __m256i couple = couple_repeated(each + i);
        FOR_PARTS(p, KEY_PARTS) {
            met[p % 2] = _mm256_or_si256(met[p % 2], keys_equal(couple, others.part[p]));
        }
    }
    return !none_set(_mm256_or_si256(met[0], met[1]));
}

LSW_INLINE bool keys_meet(leaf_keys a, leaf_keys b, contacts possible) {
    site_key each[LEAF_SITES];
    FOR_PARTS(p, KEY_PARTS) _mm256_storeu_si256((__m256i *)(void *)each + p, a.part[p]);
    if ((possible & SAME_PARITY) && couples_meet(each, b)) return true;
    if (!(possible & OTHER_PARITY)) return false;
    FOR_PARTS(p, KEY_PARTS) b.part[p] = couples_swapped(b.part[p]);
    return couples_meet(each, b);
}

LSW_INLINE bool leaves_meet(const leaf *a, symmetry turn_a, vector shift, const leaf *b,
                            symmetry turn_b, contacts possible) {
    leaf_keys moved = keys_of(a, turn_a);
    __m256i shift_key = vector_key_repeated(shift);
    FOR_PARTS(p, KEY_PARTS) moved.part[p] = _mm256_add_epi8(moved.part[p], shift_key);
    return keys_meet(keys_of(b, turn_b), moved, possible);
}

LSW_INLINE bool sides_meet(const leaf sides[2], symmetry identity, contacts possible) {
    leaf_keys before = keys_of(&sides[0], identity);
    FOR_PARTS(p, KEY_PARTS) {
        __m256i at_origin = keys_equal(before.part[p], _mm256_setzero_si256());
        before.part[p] =
            _mm256_or_si256(before.part[p], _mm256_and_si256(at_origin, key_repeated(128)));
    }
    return keys_meet(keys_of(&sides[1], identity), before, possible);
}
