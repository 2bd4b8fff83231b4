/* The vectors, boxes and symmetries of geometry_avx2.h, for three axes and 16 bits a lane.
 *
 * That leaves half of a register for the body diagonals: -x + y + z, x - y + z, x + y - z and
 * x + y + z, each followed by its negative. They cut the corners off every box, so that fewer boxes
 * overlap. A symmetry permutes each half by itself, which takes one shuffle of bytes. */

typedef struct {
    __m256i lanes;
} vector;

typedef struct {
    __m256i source; /* of each byte */
} symmetry;

/* From a byte for each lane of the axes: the sum of the three that make each diagonal. */
LSW_INLINE __m128i diagonal_sums(__m128i bytes) {
    const __m128i x = _mm_shuffle_epi8(bytes, _mm_set1_epi64x(0x0100010001000001));
    const __m128i y = _mm_shuffle_epi8(bytes, _mm_set1_epi64x(0x0302030202030302));
    const __m128i z = _mm_shuffle_epi8(bytes, _mm_set1_epi64x(0x0504040505040504));
    return _mm_add_epi8(_mm_add_epi8(x, y), z);
}

/* It must be a site or an offset, and not a box. */
LSW_INLINE vector vector_load(const int32_t *lanes) {
    const __m256i x = _mm256_setr_epi16(1, -1, 0, 0, 0, 0, 0, 0, -1, 1, 1, -1, 1, -1, 1, -1);
    const __m256i y = _mm256_setr_epi16(0, 0, 1, -1, 0, 0, 0, 0, 1, -1, -1, 1, 1, -1, 1, -1);
    const __m256i z = _mm256_setr_epi16(0, 0, 0, 0, 1, -1, 0, 0, 1, -1, 1, -1, -1, 1, 1, -1);
    const __m256i two = _mm256_add_epi16(_mm256_sign_epi16(_mm256_set1_epi16((short)lanes[0]), x),
                                         _mm256_sign_epi16(_mm256_set1_epi16((short)lanes[2]), y));
    return (vector){
        _mm256_add_epi16(two, _mm256_sign_epi16(_mm256_set1_epi16((short)lanes[4]), z))};
}

/* A diagonal is known by which axes it negates, with a bit for each. */
LSW_INLINE symmetry symmetry_load(const uint8_t *sources) {
    const __m128i axes = _mm_loadl_epi64((const void *)sources);
    const __m128i negated = diagonal_sums(_mm_shuffle_epi8(_mm_set1_epi64x(0x040002000100), axes));
    const __m128i diagonals = _mm_shuffle_epi8(_mm_set1_epi64x(0x0701030405020006), negated);
    const __m256i lanes = _mm256_cvtepu8_epi16(_mm_unpacklo_epi64(axes, diagonals));
    const __m256i first_bytes = _mm256_mullo_epi16(lanes, _mm256_set1_epi16(0x0202));
    return (symmetry){_mm256_or_si256(first_bytes, _mm256_set1_epi16(0x0100))};
}

LSW_INLINE vector vector_add(vector a, vector b) {
    return (vector){_mm256_add_epi16(a.lanes, b.lanes)};
}

LSW_INLINE vector vector_subtract(vector a, vector b) {
    return (vector){_mm256_sub_epi16(a.lanes, b.lanes)};
}

LSW_INLINE bool vectors_equal(vector a, vector b) {
    const __m256i different = _mm256_xor_si256(a.lanes, b.lanes);
    return _mm256_testz_si256(different, different);
}

LSW_INLINE vector vector_turn(vector v, symmetry by) {
    return (vector){_mm256_shuffle_epi8(v.lanes, by.source)};
}

LSW_INLINE vector box_union(vector a, vector b) {
    return (vector){_mm256_min_epi16(a.lanes, b.lanes)};
}

LSW_INLINE __m256i shorts_swapped(__m256i v) {
    const int8_t order[] = {2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13};
    return _mm256_shuffle_epi8(v, repeated(order, sizeof order));
}

LSW_INLINE bool boxes_overlap(vector a, vector b) {
    const __m256i greatest = _mm256_sub_epi16(_mm256_setzero_si256(), shorts_swapped(b.lanes));
    return none_set(_mm256_cmpgt_epi16(a.lanes, greatest));
}

LSW_INLINE uint32_t lanes_greater(vector a, vector b) {
    const __m128i greater = _mm256_castsi256_si128(_mm256_cmpgt_epi16(a.lanes, b.lanes));
    return (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(greater, _mm_setzero_si128()));
}

LSW_INLINE symmetry symmetry_then(symmetry first, symmetry second) {
    return (symmetry){_mm256_shuffle_epi8(first.source, second.source)};
}

LSW_INLINE vector leaf_site(const leaf *sites, uint32_t site) {
    const __m128i axes = _mm256_castsi256_si128(repeated(sites->site[site], AXES));
    const __m128i lanes = _mm_unpacklo_epi8(axes, _mm_sub_epi8(_mm_setzero_si128(), axes));
    return (vector){_mm256_cvtepi8_epi16(_mm_unpacklo_epi64(lanes, diagonal_sums(lanes)))};
}

/* Of each site (x, y, z, 0): its sum, less twice each entry. */
LSW_INLINE __m256i diagonals_of(__m256i sites) {
    const int8_t order[] = {1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14};
    __m256i sums =
        _mm256_add_epi8(sites, _mm256_shuffle_epi8(sites, repeated(order, sizeof order)));
    sums = _mm256_add_epi8(sums, shorts_swapped(sums));
    return _mm256_sub_epi8(sums, _mm256_add_epi8(sites, sites));
}

/* Four boxes, of eight bytes each, that together hold all the sites. */
LSW_INLINE __m256i partial_boxes(const leaf *sites, bool of_diagonals) {
    __m256i least = of_diagonals ? diagonals_of(sites->part[0]) : sites->part[0], greatest = least;
    FOR_PARTS(p, LEAF_PARTS - 1) {
        const __m256i next = of_diagonals ? diagonals_of(sites->part[p + 1]) : sites->part[p + 1];
        least = _mm256_min_epi8(least, next);
        greatest = _mm256_max_epi8(greatest, next);
    }
    const __m256i odd_lanes = _mm256_sub_epi8(_mm256_setzero_si256(), greatest);
    return _mm256_min_epi8(_mm256_unpacklo_epi8(least, odd_lanes),
                           _mm256_unpackhi_epi8(least, odd_lanes));
}

LSW_INLINE vector leaf_box(const leaf *sites) {
    const __m256i axes = partial_boxes(sites, false), diagonals = partial_boxes(sites, true);
    const __m256i two = _mm256_min_epi8(_mm256_unpacklo_epi64(axes, diagonals),
                                        _mm256_unpackhi_epi64(axes, diagonals));
    const __m128i one = _mm_min_epi8(_mm256_castsi256_si128(two), _mm256_extracti128_si256(two, 1));
    return (vector){_mm256_cvtepi8_epi16(one)};
}

LSW_INLINE __m256i axis_sources(symmetry by) {
    const __m128i bytes = _mm256_castsi256_si128(by.source);
    const __m128i doubled = _mm_shuffle_epi8(bytes, _mm_set1_epi32(0x0c080400));
    return _mm256_broadcastd_epi32(_mm_srli_epi16(doubled, 1));
}

LSW_INLINE __m256i site_of_vector(vector v) {
    const __m128i axes = _mm256_castsi256_si128(v.lanes);
    return _mm256_broadcastd_epi32(_mm_shuffle_epi8(axes, _mm_set1_epi32(0x0c080400)));
}
