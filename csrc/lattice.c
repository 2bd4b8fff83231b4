#include "lattice.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_FACTOR_SIZE = 1 << 16 };

bool lsw_isa_available(lsw_isa isa) {
#if LSW_X86
    if (isa == LSW_AVX2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#endif
    return isa == LSW_PORTABLE;
}

static bool sizes_are_valid(const lsw_lattice_data *data) {
    if (data->lanes < 2 || data->lanes > LSW_MAX_LANES || data->lanes % 2) return false;
    if (data->coordination < 2 || data->coordination > LSW_MAX_COORDINATION) return false;
    if (data->factors < 1 || data->factors > LSW_MAX_FACTORS) return false;
    uint64_t order = 1;
    for (uint32_t factor = 0; factor < data->factors; factor++) {
        uint32_t size = data->factor_sizes[factor];
        order *= size;
        if (size < 2 || size > MAX_FACTOR_SIZE || order > UINT32_MAX) return false;
    }
    return true;
}

static bool steps_are_valid(const lsw_lattice_data *data) {
    for (uint32_t i = 0; i < data->coordination * data->lanes; i++) {
        if (abs(data->step_lanes[i]) > LSW_MAX_LANE_STEP) return false;
        if (data->step_lanes[i] != -data->step_lanes[i ^ 1]) return false;
    }
    return true;
}

/* An element must move the lanes and the steps in the same way. */
static bool element_is_valid(const lsw_lattice_data *data, size_t row) {
    const uint8_t *sources = data->lane_sources + row * data->lanes;
    const uint8_t *images = data->step_images + row * data->coordination;
    for (uint32_t step = 0; step < data->coordination; step++) {
        if (images[step] >= data->coordination) return false;
        const int8_t *before = data->step_lanes + step * data->lanes;
        const int8_t *after = data->step_lanes + images[step] * data->lanes;
        for (uint32_t lane = 0; lane < data->lanes; lane++) {
            if (sources[lane] >= data->lanes || after[lane] != before[sources[lane]]) return false;
        }
    }
    return true;
}

/* The area that two steps span, as seen in lanes `x` and `y`. */
static int32_t area(const int32_t *a, const int32_t *b, uint32_t x, uint32_t y) {
    return a[x] * b[y] - a[y] * b[x];
}

/* Whether every step lies in the plane of `a` and `b`, which span an area in lanes 0 and 2. */
static bool steps_lie_in_plane(const lsw_lattice *lattice, const int32_t *a, const int32_t *b) {
    for (uint32_t step = 0; step < lattice->coordination; step++) {
        const int32_t *c = lattice->step_lanes[step];
        for (uint32_t z = 4; z < lattice->lanes; z++) {
            int32_t volume =
                c[0] * area(a, b, 2, z) + c[2] * area(a, b, z, 0) + c[z] * area(a, b, 0, 2);
            if (volume != 0) return false;
        }
    }
    return true;
}

/* If any two steps that are not parallel span the same area, the bonds are among those of a
 * triangular lattice, and so none cross. */
static bool is_planar(const lsw_lattice *lattice) {
    int32_t cell = 0;
    for (uint32_t i = 0; i < lattice->coordination; i++) {
        for (uint32_t k = 0; k < i; k++) {
            const int32_t *a = lattice->step_lanes[i], *b = lattice->step_lanes[k];
            const int32_t spanned = abs(area(a, b, 0, 2));
            if (spanned == 0 || spanned == cell) continue;
            if (cell != 0 || !steps_lie_in_plane(lattice, a, b)) return false;
            cell = spanned;
        }
    }
    return cell != 0 && lattice->lanes <= 8;
}

/* With x + y and x - y in its spare lanes, a box is an octagon, and fits a walk more closely. */
static void add_diagonals(lsw_lattice *lattice, size_t rows) {
    /* Lane 4 + k is the sum of the lanes terms[k], and lane sum_of[x][y] that of lanes x and y. */
    static const uint8_t terms[4][2] = {{0, 2}, {1, 3}, {0, 3}, {1, 2}};
    static const uint8_t sum_of[4][4] = {{0, 0, 4, 6}, {0, 0, 7, 5}, {4, 7, 0, 0}, {6, 5, 0, 0}};
    for (uint32_t step = 0; step < lattice->coordination; step++) {
        const int32_t *lanes = lattice->step_lanes[step];
        if (abs(lanes[0]) + abs(lanes[2]) > LSW_MAX_LANE_STEP) return;
    }
    for (uint32_t k = 0; k < 4; k++) {
        const uint8_t x = terms[k][0], y = terms[k][1];
        for (uint32_t step = 0; step < lattice->coordination; step++) {
            int32_t *lanes = lattice->step_lanes[step];
            lanes[4 + k] = lanes[x] + lanes[y];
        }
        for (size_t row = 0; row < rows; row++) {
            uint8_t *sources = lattice->lane_sources[row];
            sources[4 + k] = sum_of[sources[x]][sources[y]];
        }
    }
}

static bool fills_finder(lsw_lattice *lattice) {
    step_finder *finder = &lattice->finder;
    const uint32_t count = lattice->coordination, signs = 1u + lattice->alternating;
    memset(finder->indices, UINT8_MAX, sizeof finder->indices);
    for (uint32_t i = 0; i < signs * count; i++) {
        const uint32_t step = i % count,
                       kind = i / (lattice->kinds ? lattice->kinds->neighbours : count);
        const uint64_t key = key_of_lanes(lattice->step_lanes[step], MAX_LANE_AXES);
        uint8_t *index =
            &finder->indices[finder_slot(finder->multiplier, i < count ? key : -key, kind)];
        if (*index != UINT8_MAX) return false;
        *index = (uint8_t)step;
    }
    /* So that any key gives a step. */
    for (size_t slot = 0; slot < sizeof finder->indices; slot++) {
        if (finder->indices[slot] == UINT8_MAX) finder->indices[slot] = 0;
    }
    return true;
}

/* More than one multiplier in ten serves, unless two steps are the same. */
static lsw_status add_finder(lsw_lattice *lattice) {
    lsw_random random = {{1, 2, 3, 0x9e3779b97f4a7c15}};
    for (int trial = 0; trial < 1000; trial++) {
        lattice->finder.multiplier = random_word(&random) | 1;
        if (fills_finder(lattice)) return LSW_OK;
    }
    return LSW_BAD_ARGUMENT;
}

static uint32_t diagonal_step_of(const lsw_lattice *lattice) {
    int most = 0;
    for (uint32_t step = 0; step < lattice->coordination; step++) {
        const int32_t *lanes = lattice->step_lanes[step];
        const int sum = abs(lanes[0]) + abs(lanes[2]) + abs(lanes[4]);
        if (sum > most) most = sum;
    }
    const bool has_three_axes = lattice->lanes == 6 && !lattice->planar;
    return has_three_axes && most <= LSW_MAX_LANE_STEP ? (uint32_t)most : 0;
}

lsw_status lsw_lattice_create(const lsw_lattice_data *data, lsw_isa isa, lsw_lattice **lattice) {
    *lattice = NULL;
    if (!lsw_isa_available(isa) || !sizes_are_valid(data) || !steps_are_valid(data)) {
        return LSW_BAD_ARGUMENT;
    }
    size_t rows = 0;
    for (uint32_t factor = 0; factor < data->factors; factor++) rows += data->factor_sizes[factor];
    for (size_t row = 0; row < rows; row++) {
        if (!element_is_valid(data, row)) return LSW_BAD_ARGUMENT;
    }

    lsw_lattice *made = calloc(1, sizeof *made);
    if (!made) return LSW_NO_MEMORY;
    made->lane_sources = malloc(rows * LSW_MAX_LANES);
    made->step_images = calloc(rows * data->coordination + LSW_WIDEST_READ, 1);
    if (!made->lane_sources || !made->step_images) {
        lsw_lattice_free(made);
        return LSW_NO_MEMORY;
    }

    made->isa = isa;
    made->lanes = data->lanes;
    made->coordination = data->coordination;
    made->bipartite = data->bipartite;
    made->alternating = data->alternating;
    made->factors = data->factors;
    made->order = 1;
    for (uint32_t factor = 0; factor < data->factors; factor++) {
        made->factor_sizes[factor] = data->factor_sizes[factor];
        made->order *= data->factor_sizes[factor];
    }
    for (uint32_t i = 0; i < data->coordination * data->lanes; i++) {
        made->step_lanes[i / data->lanes][i % data->lanes] = data->step_lanes[i];
    }
    for (size_t row = 0; row < rows; row++) {
        for (uint8_t lane = 0; lane < LSW_MAX_LANES; lane++) made->lane_sources[row][lane] = lane;
        memcpy(made->lane_sources[row], data->lane_sources + row * data->lanes, data->lanes);
    }
    memcpy(made->step_images, data->step_images, rows * data->coordination);
    made->planar = is_planar(made);
    if (made->planar && made->lanes == 4) add_diagonals(made, rows);
    made->diagonal_step = data->kinds ? 0 : diagonal_step_of(made);
    lsw_status status = data->kinds ? lsw_lattice_add_kinds(made, data->kinds) : LSW_OK;
    if (status == LSW_OK) status = add_finder(made);
    if (status != LSW_OK) {
        lsw_lattice_free(made);
        return status;
    }
    *lattice = made;
    return LSW_OK;
}

void lsw_lattice_free(lsw_lattice *lattice) {
    if (!lattice) return;
    free(lattice->lane_sources);
    free(lattice->step_images);
    if (lattice->kinds) free(lattice->kinds->carriers);
    free(lattice->kinds);
    free(lattice);
}
