/* The vectors, boxes and symmetries of geometry_avx2.h, with 32 bits for each lane. */

enum { PARTS = LANES / 8 }; /* registers in a vector */

typedef struct {
    __m256i part[PARTS];
} vector;

typedef struct {
    __m128i source;
} symmetry;

LSW_INLINE vector vector_load(const int32_t *lanes) {
    vector v;
    memcpy(&v, lanes, sizeof v);
    return v;
}

LSW_INLINE symmetry symmetry_load(const uint8_t *sources) {
    return (symmetry){_mm_loadu_si128((const void *)sources)};
}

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

LSW_INLINE vector vector_turn(vector v, symmetry by) {
    vector turned;
    FOR_PARTS(p, PARTS) {
        __m256i sources = _mm256_cvtepu8_epi32(p ? _mm_srli_si128(by.source, 8) : by.source);
        turned.part[p] = _mm256_permutevar8x32_epi32(v.part[0], sources);
#if LANES == 16
        __m256 low = _mm256_castsi256_ps(turned.part[p]);
        __m256 high = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(v.part[1], sources));
        __m256 is_high = _mm256_castsi256_ps(_mm256_slli_epi32(sources, 28));
        turned.part[p] = _mm256_castps_si256(_mm256_blendv_ps(low, high, is_high));
#endif
    }
    return turned;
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

LSW_INLINE uint32_t lanes_greater(vector a, vector b) {
    int lanes = 0;
    FOR_PARTS(p, PARTS) {
        __m256i greater = _mm256_cmpgt_epi32(a.part[p], b.part[p]);
        lanes |= _mm256_movemask_ps(_mm256_castsi256_ps(greater)) << 8 * p;
    }
    return (uint32_t)lanes;
}

LSW_INLINE symmetry symmetry_then(symmetry first, symmetry second) {
    return (symmetry){_mm_shuffle_epi8(first.source, second.source)};
}

LSW_INLINE vector vector_of_bytes(__m128i bytes) {
    vector v;
    FOR_PARTS(p, PARTS) v.part[p] = _mm256_cvtepi8_epi32(p ? _mm_srli_si128(bytes, 8) : bytes);
    return v;
}

LSW_INLINE vector leaf_site(const leaf *sites, uint32_t site) {
    __m128i axes = _mm256_castsi256_si128(repeated(sites->site[site], AXES));
    return vector_of_bytes(_mm_unpacklo_epi8(axes, _mm_sub_epi8(_mm_setzero_si128(), axes)));
}

LSW_INLINE vector leaf_box(const leaf *sites) {
    __m256i least = sites->part[0], greatest = least;
    FOR_PARTS(p, LEAF_PARTS - 1) {
        least = _mm256_min_epi8(least, sites->part[p + 1]);
        greatest = _mm256_max_epi8(greatest, sites->part[p + 1]);
    }
    __m256i odd_lanes = _mm256_sub_epi8(_mm256_setzero_si256(), greatest);
    __m256i wide = _mm256_min_epi8(_mm256_unpacklo_epi8(least, odd_lanes),
                                   _mm256_unpackhi_epi8(least, odd_lanes));
    __m128i lanes = _mm_min_epi8(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
    if (LANES == 8) lanes = _mm_min_epi8(lanes, _mm_srli_si128(lanes, 8));
    return vector_of_bytes(lanes);
}

LSW_INLINE __m256i axis_sources(symmetry by) {
    const __m256i even = repeated((const int8_t[]){0, 2, 4, 6, 8, 10, 12, 14}, AXES);
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(by.source), even);
}

/* A vector's axes modulo 256, once for each site of a register. */
LSW_INLINE __m256i site_of_vector(vector v) {
    const __m256i even = _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6);
    __m256i halves[PARTS];
    FOR_PARTS(p, PARTS) {
        __m256i axes = _mm256_permutevar8x32_epi32(v.part[p], even);
        halves[p] = _mm256_shuffle_epi8(axes, _mm256_set1_epi32(0x0c080400));
    }
    return _mm256_blend_epi32(halves[0], halves[PARTS - 1], 0xaa);
}
