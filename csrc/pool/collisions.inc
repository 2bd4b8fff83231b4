/* Which walkers a move would make meet themselves. Every walker has a byte of each vector.
 *
 * Short sides are compared site by site. Long ones are cut into stretches, and two stretches are
 * compared only if their boxes overlap in some walker whose move has not failed already. */
#ifndef LSW_POOL_COLLISIONS_INC
#define LSW_POOL_COLLISIONS_INC

#include "../compiler.h"
#include "../lattice.h"
#include "simd.h"
#include "state.h"

/* A byte for each walker fills this many vectors. */
enum { VECTORS = WALKERS / sizeof(bytes) };

#define FOR_VECTORS(v) for (int v = 0; v < VECTORS; v++)

LSW_INLINE bytes *vectors_of(const walker_bytes *values) { return (bytes *)values->of; }

/* The sites from `first` to before `end`. */
typedef struct {
    uint32_t first, end;
} site_range;

enum { STRETCH = 8, BOX_PLANES = 3, FEWEST_PAIRS_FOR_BOXES = 1200 };

/* The functions below act on vector v of the walkers. `planes` is the pool's plane_count, and
 * mostly a constant. */

/* All ones in the walkers where two sites are the same. */
LSW_INLINE bytes same_site(const walker_bytes *a, const walker_bytes *b, int v, uint32_t planes) {
    bytes same = (bytes)(vectors_of(a)[v] == vectors_of(b)[v]);
    for (uint32_t p = 1; p < planes; p++) {
        same &= (bytes)(vectors_of(&a[p])[v] == vectors_of(&b[p])[v]);
    }
    return same;
}

/* `spacing` is 2 on a bipartite lattice, where only sites of the same parity can meet, or else 1. */
LSW_INLINE bytes compare_all(const walker_bytes *trial, const walker_bytes *sites, site_range moved,
                             site_range staying, size_t spacing, int v, uint32_t planes) {
    bytes met = {0};
    for (size_t parity = 0; parity < spacing; parity++) {
        const size_t start =
            staying.first + ((staying.first + moved.first + parity) & (spacing - 1));
        /* Trial sites go two at a time, which halves the loads. An odd one out goes with itself. */
        for (size_t i = moved.first + parity; i < moved.end; i += 2 * spacing) {
            const size_t partner = i + spacing < moved.end ? i + spacing : i;
            for (size_t k = start; k < staying.end; k += spacing) {
                met |= same_site(trial + i * planes, sites + k * planes, v, planes) |
                       same_site(trial + partner * planes, sites + k * planes, v, planes);
            }
        }
    }
    return met;
}

/* The same for two stretches, with loops of fixed lengths. `is_odd` is whether their first sites
 * differ in parity. */
LSW_INLINE bytes compare_stretches(const walker_bytes *a, const walker_bytes *b, size_t is_odd,
                                   size_t spacing, int v, uint32_t planes) {
    bytes met = {0};
    LSW_KEEP_LOOP for (size_t pair = 0; pair < STRETCH / 2; pair++) {
        const size_t i = spacing == 2 ? pair / 2 * 4 + pair % 2 : 2 * pair;
        const walker_bytes *others = b + ((i + is_odd) & (spacing - 1)) * planes;
        LSW_UNROLL for (size_t k = 0; k < STRETCH; k += spacing) {
            met |= same_site(a + i * planes, others + k * planes, v, planes) |
                   same_site(a + (i + spacing) * planes, others + k * planes, v, planes);
        }
    }
    return met;
}

/* In each of the first planes, a stretch has values from `low` to `low + width`, modulo 256. */
typedef struct {
    bytes low[BOX_PLANES], width[BOX_PLANES];
} stretch_box;

LSW_INLINE stretch_box box_of(const walker_bytes *sites, int v, uint32_t planes) {
    stretch_box box = {0};
    LSW_UNROLL for (uint32_t p = 0; p < BOX_PLANES && p < planes; p++) {
        const bytes zero = vectors_of(&sites[p])[v] + 128; /* far from where values wrap round */
        bytes low = (bytes){0} + 128, high = low;
        LSW_UNROLL for (uint32_t i = 1; i < STRETCH; i++) {
            const bytes value = vectors_of(&sites[i * planes + p])[v] - zero;
            low = least(low, value);
            high = most(high, value);
        }
        box.low[p] = low + zero;
        box.width[p] = high - low;
    }
    return box;
}

/* 0 in the walkers where two boxes overlap. */
LSW_INLINE bytes gap_between(const stretch_box *a, const stretch_box *b, uint32_t planes) {
    bytes gap = {0};
    LSW_UNROLL for (uint32_t p = 0; p < BOX_PLANES && p < planes; p++) {
        gap |= reduced_by(reduced_by(a->low[p] + a->width[p] - b->low[p], a->width[p]), b->width[p]);
    }
    return gap;
}

/* The last stretch of a range overlaps the one before, so that it is whole. */
LSW_INLINE uint32_t start_of_stretch(site_range range, uint32_t number) {
    const uint32_t start = range.first + number * STRETCH;
    return start + STRETCH < range.end ? start : range.end - STRETCH;
}

LSW_INLINE bytes compare_by_boxes(const walker_bytes *trial, const walker_bytes *sites,
                                  site_range moved, site_range staying, size_t spacing, int v,
                                  uint32_t planes) {
    enum { MOST = LSW_POOL_MAX_STEPS / STRETCH + 1 };
    const uint32_t stretches = (staying.end - staying.first + STRETCH - 1) / STRETCH;
    const uint32_t moved_stretches = (moved.end - moved.first + STRETCH - 1) / STRETCH;
    stretch_box boxes[MOST];
    uint32_t near[MOST];
    for (uint32_t k = 0; k < stretches; k++) {
        boxes[k] = box_of(sites + start_of_stretch(staying, k) * planes, v, planes);
    }
    bytes met = {0};
    for (uint32_t done = 0; done < moved_stretches; done++) {
        /* From the pivot outwards, since most moves that fail do so near it. */
        const uint32_t number = moved.first < staying.first ? moved_stretches - 1 - done : done;
        const uint32_t first = start_of_stretch(moved, number);
        const stretch_box own = box_of(trial + first * planes, v, planes);
        uint32_t count = 0;
        for (uint32_t k = 0; k < stretches; k++) {
            near[count] = k;
            count += any_zero(gap_between(&own, &boxes[k], planes) | met);
        }
        for (uint32_t k = 0; k < count; k++) {
            const uint32_t other = start_of_stretch(staying, near[k]);
            met |= compare_stretches(trial + first * planes, sites + other * planes,
                                     (first ^ other) & 1, spacing, v, planes);
        }
    }
    return met;
}

/* All ones in the walkers where a trial site meets one that stays. */
LSW_INLINE bytes find_collisions(const lsw_pool_sampler *sampler, const walk_pool *pool,
                                 site_range moved, site_range staying, int v, uint32_t planes) {
    const walker_bytes *trial = sampler->trial.sites, *sites = pool->walkers.sites;
    const uint32_t moving = moved.end - moved.first, still = staying.end - staying.first;
    const bool is_bipartite = sampler->lattice->bipartite;
    if (moving < 2 * STRETCH || still < 2 * STRETCH ||
        moving * still >> is_bipartite < FEWEST_PAIRS_FOR_BOXES) {
        return compare_all(trial, sites, moved, staying, 1 + (size_t)is_bipartite, v, planes);
    }
    return is_bipartite ? compare_by_boxes(trial, sites, moved, staying, 2, v, planes)
                        : compare_by_boxes(trial, sites, moved, staying, 1, v, planes);
}

#endif
