/* The operations of geometry_portable.h, which describes them, in AVX2. */

enum {
    LEAF_PARTS = LEAF_SITES * AXES / 32, /* registers in a leaf */
    KEY_PARTS = LEAF_SITES * KEY_BYTES / 32
};

typedef union {
    int8_t site[LEAF_SITES][AXES];
    __m256i part[LEAF_PARTS];
} leaf;

#define FOR_PARTS(p, count) LSW_UNROLL for (int p = 0; p < (count); p++)

LSW_INLINE bool none_set(__m256i mask) { return _mm256_movemask_epi8(mask) == 0; }

/* Copies of 4, 8 or 16 bytes, filling a register. */
LSW_INLINE __m256i repeated(const void *bytes, size_t count) {
    int32_t word;
    memcpy(&word, bytes, sizeof word);
    if (count == 4) return _mm256_set1_epi32(word);
    if (count == 8) return _mm256_broadcastq_epi64(_mm_loadl_epi64(bytes));
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes));
}

#if SHORT_LANES
#include "vectors_avx2_short.h"
#else
#include "vectors_avx2.h"
#endif

/* ---- Leaves ---- */

/* Which of a register's sites each byte belongs to. */
LSW_INLINE __m256i site_numbers(void) {
    typedef int32_t words __attribute__((vector_size(32)));
    return (__m256i)((words){0, 4, 8, 12, 16, 20, 24, 28} / AXES * 0x01010101);
}

/* Each axis is read from a lane, and so from an axis, with a sign if that lane is odd. */
LSW_INLINE __m256i sites_turn(__m256i sites, symmetry by) {
    const __m256i lanes = axis_sources(by);
    __m256i axes = _mm256_and_si256(_mm256_srli_epi16(lanes, 1), _mm256_set1_epi8(7));
    __m256i starts = _mm256_slli_epi16(site_numbers(), AXES == 4 ? 2 : 3);
    __m256i signs = _mm256_or_si256(_mm256_slli_epi16(lanes, 7), _mm256_set1_epi8(1));
    return _mm256_sign_epi8(_mm256_shuffle_epi8(sites, _mm256_or_si256(axes, starts)), signs);
}

LSW_INLINE void leaf_cut(const leaf *whole, uint32_t pivot, const symmetry by[2], leaf sides[2]) {
    const __m256i origin = repeated(whole->site[pivot], AXES), cut = _mm256_set1_epi8((char)pivot);
    FOR_PARTS(p, LEAF_PARTS) {
        __m256i numbers = _mm256_add_epi8(site_numbers(), _mm256_set1_epi8((char)(32 / AXES * p)));
        __m256i after = _mm256_cmpgt_epi8(numbers, cut);
        __m256i moved = _mm256_sub_epi8(whole->part[p], origin);
        sides[0].part[p] = sites_turn(_mm256_andnot_si256(after, moved), by[0]);
        sides[1].part[p] = sites_turn(_mm256_and_si256(after, moved), by[1]);
    }
}

LSW_INLINE void leaf_mend(leaf *whole, const leaf sides[2]) {
    FOR_PARTS(p, LEAF_PARTS) whole->part[p] = _mm256_or_si256(sides[0].part[p], sides[1].part[p]);
}

/* ---- Keys ---- */

/* In couples: an even site, and then an odd one. */
typedef union {
    int8_t couple[LEAF_SITES / 2][2 * KEY_BYTES];
    __m256i part[KEY_PARTS];
} leaf_keys;

LSW_INLINE __m256i keys_equal(__m256i a, __m256i b) {
    return KEY_BYTES == 2   ? _mm256_cmpeq_epi16(a, b)
           : KEY_BYTES == 4 ? _mm256_cmpeq_epi32(a, b)
                            : _mm256_cmpeq_epi64(a, b);
}

LSW_INLINE __m256i couples_swapped(__m256i keys) {
    return KEY_BYTES == 2   ? _mm256_shufflehi_epi16(_mm256_shufflelo_epi16(keys, 0xb1), 0xb1)
           : KEY_BYTES == 4 ? _mm256_shuffle_epi32(keys, 0xb1)
                            : _mm256_shuffle_epi32(keys, 0x4e);
}

LSW_INLINE void keys_of(const leaf *sites, leaf_keys *keys) {
    FOR_PARTS(p, KEY_PARTS) {
#if PLANAR
        const __m256i two_axes = _mm256_set1_epi32(0xffff);
        keys->part[p] = _mm256_packus_epi32(_mm256_and_si256(sites->part[2 * p], two_axes),
                                            _mm256_and_si256(sites->part[2 * p + 1], two_axes));
#else
        keys->part[p] = sites->part[p];
#endif
    }
}

/* With `ordered`, a site of `a` need only be compared with the later sites of `b`. */
LSW_INLINE bool couples_meet(leaf_keys *a, const leaf_keys *b, bool ordered) {
    __asm__("" : "+m"(*a)); /* a broadcast is cheaper from memory than from a register */
    __m256i met[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
    FOR_PARTS(i, LEAF_SITES / 2) {
        __m256i couple = repeated(a->couple[i], sizeof a->couple[i]);
        FOR_PARTS(p, KEY_PARTS) {
            if (ordered && p < i * KEY_BYTES / 16) continue;
            met[p % 2] = _mm256_or_si256(met[p % 2], keys_equal(couple, b->part[p]));
        }
        /* Or the compiler would make every comparison first, and run out of registers. */
        __asm__("" : "+x"(met[0]), "+x"(met[1]));
    }
    return !none_set(_mm256_or_si256(met[0], met[1]));
}

LSW_INLINE bool keys_meet(leaf_keys *a, leaf_keys *b, parities possible, bool ordered) {
    if ((possible & SAME_PARITY) && couples_meet(a, b, ordered)) return true;
    if (!(possible & OTHER_PARITY)) return false;
    FOR_PARTS(p, KEY_PARTS) b->part[p] = couples_swapped(b->part[p]);
    return couples_meet(a, b, ordered);
}

LSW_INLINE bool leaves_meet(const leaf *a, symmetry turn_a, vector shift, const leaf *b,
                            symmetry turn_b, parities possible) {
    leaf placed[2];
    FOR_PARTS(p, LEAF_PARTS) {
        placed[0].part[p] = sites_turn(b->part[p], turn_b);
        placed[1].part[p] = _mm256_add_epi8(sites_turn(a->part[p], turn_a), site_of_vector(shift));
    }
    leaf_keys each, others;
    keys_of(&placed[0], &each);
    keys_of(&placed[1], &others);
    return keys_meet(&each, &others, possible, false);
}

LSW_INLINE bool sides_meet(const leaf sides[2], parities possible) {
    leaf_keys before, after;
    keys_of(&sides[0], &before);
    keys_of(&sides[1], &after);
    const __m256i nowhere = _mm256_set1_epi8(-128);
    FOR_PARTS(p, KEY_PARTS) {
        __m256i at_origin = keys_equal(after.part[p], _mm256_setzero_si256());
        after.part[p] = _mm256_or_si256(after.part[p], _mm256_and_si256(at_origin, nowhere));
    }
    return keys_meet(&before, &after, possible, true);
}
