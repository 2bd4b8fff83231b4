/* Checks and copies the tables of a lattice whose moves draw blocks of steps anew. */
#include <stdlib.h>
#include <string.h>

#include "lattice.h"

/* 0 for one that is too large. */
static size_t table_size(const lsw_kinds *data) {
    size_t size = 1;
    for (uint32_t digit = 0; digit < data->digits; digit++) {
        size = size * data->period <= LSW_MAX_KIND_TABLE ? size * data->period : 0;
    }
    return size;
}

static bool sizes_are_valid(const lsw_lattice *lattice, const lsw_kinds *data) {
    return data->block >= 1 && data->block <= LSW_MAX_BLOCK && lattice->factors == 1 &&
           !lattice->alternating && data->count >= 1 && lattice->coordination % data->count == 0 &&
           lattice->coordination / data->count >= 2 && lattice->order % data->count == 0 &&
           data->digits <= lattice->lanes / 2 && table_size(data) > 0;
}

static bool entries_are_valid(const lsw_lattice *lattice, const lsw_kinds *data) {
    const uint32_t neighbours = lattice->coordination / data->count;
    bool valid = true;
    for (uint32_t step = 0; step < lattice->coordination; step++) {
        valid &= data->targets[step] < data->count &&
                 data->reverses[step] / neighbours == data->targets[step];
    }
    for (uint32_t k = 0; k < data->count; k++) valid &= data->onward[k] / neighbours == k;
    for (uint32_t k = 0; k < data->digits; k++) valid &= data->digit_axes[k] < lattice->lanes / 2;
    for (size_t k = 0, size = table_size(data); k < size; k++)
        valid &= data->table[k] < data->count;
    return valid;
}

/* False unless equally many symmetries take any kind to any other. */
static bool sort_carriers(const lsw_lattice *lattice, site_kinds *kinds) {
    for (uint32_t from = 0; from < kinds->count; from++) {
        uint32_t found[LSW_MAX_COORDINATION] = {0};
        for (uint32_t number = 0; number < lattice->order; number++) {
            const uint8_t *images = lattice->step_images + number * lattice->coordination;
            const uint32_t to = images[from * kinds->neighbours] / kinds->neighbours;
            if (found[to] == kinds->site_order) return false;
            kinds->carriers[(from * kinds->count + to) * kinds->site_order + found[to]++] =
                (uint16_t)number;
        }
    }
    return true;
}

lsw_status lsw_lattice_add_kinds(lsw_lattice *lattice, const lsw_kinds *data) {
    if (!sizes_are_valid(lattice, data) || !entries_are_valid(lattice, data)) {
        return LSW_BAD_ARGUMENT;
    }
    site_kinds *kinds = lattice->kinds = calloc(1, sizeof *kinds + table_size(data));
    if (!kinds) return LSW_NO_MEMORY;
    kinds->carriers = calloc((size_t)data->count * lattice->order, sizeof *kinds->carriers);
    if (!kinds->carriers) return LSW_NO_MEMORY;

    lattice->block = data->block;
    kinds->count = data->count;
    kinds->neighbours = lattice->coordination / data->count;
    kinds->site_order = lattice->order / data->count;
    kinds->digits = data->digits;
    kinds->period = data->period;
    memcpy(kinds->targets, data->targets, lattice->coordination);
    memcpy(kinds->reverses, data->reverses, lattice->coordination);
    memcpy(kinds->onward, data->onward, data->count);
    memcpy(kinds->digit_axes, data->digit_axes, data->digits * sizeof(uint32_t));
    memcpy(kinds->table, data->table, table_size(data));
    const size_t axes = lattice->lanes / 2;
    for (size_t kind = 0; kind < data->count; kind++) {
        memcpy(kinds->site_digits[kind], data->site_digits + kind * data->digits,
               data->digits * sizeof(uint32_t));
        for (size_t axis = 0; axis < axes; axis++) {
            kinds->shifts[kind][axis] = data->shifts[kind * axes + axis];
            kinds->has_shifts |= kinds->shifts[kind][axis] != 0;
        }
    }
    for (size_t k = 0; k < axes * axes; k++) kinds->metric[k / axes][k % axes] = data->metric[k];
    return sort_carriers(lattice, kinds) ? LSW_OK : LSW_BAD_ARGUMENT;
}
