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
    made->step_images = calloc(rows * data->coordination + sizeof(uint64_t), 1);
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
    *lattice = made;
    return LSW_OK;
}

void lsw_lattice_free(lsw_lattice *lattice) {
    if (!lattice) return;
    free(lattice->lane_sources);
    free(lattice->step_images);
    free(lattice);
}
