/* Exact sums of weights by length, contacts and visits, by backtracking from a given start.
 *
 * Each neighbour of the walk has a cell that counts the walk's sites beside it. So one look-up
 * tells both whether a step is free and how many contacts it makes. */
#include "enumerate.h"

#include <stdlib.h>
#include <string.h>

#include "../compiler.h"

enum { CELL_BITS = 14, CELLS = 1 << CELL_BITS };
_Static_assert(CELLS > LSW_MAX_ENUMERATED * LSW_MAX_COORDINATION + 1, "a cell must stay empty");

typedef struct {
    uint64_t key; /* 0 in an empty cell, whose other fields are 0 too */
    uint32_t touching;
    bool occupied;
} cell;

typedef struct {
    uint64_t end; /* the key of its last site */
    int64_t level;
    uint32_t kind, last_bond, length, contacts, visits;
    lsw_wide weight; /* its mantissa is below 2^length, so it is never rescaled */
} walk;

typedef struct {
    lsw_tally_model model;
    const uint32_t *start;
    uint32_t start_steps, steps;
    lsw_tally_bin *bins;
    size_t length_stride, contact_stride, visit_stride;
    /* By linear probing. Cells are emptied in the reverse of the order in which they were filled,
     * which breaks no later search. */
    cell cells[CELLS];
} search;

/* The cell that holds a key, or the empty one where it would go. */
LSW_INLINE cell *cell_for(search *s, uint64_t key) {
    size_t slot = key >> (64 - CELL_BITS);
    while (__builtin_expect((s->cells[slot].key != 0) & (s->cells[slot].key != key), 0)) {
        slot = (slot + 1) % CELLS;
    }
    return &s->cells[slot];
}

/* 2^-halvings, or 0 below the range of a double. */
LSW_INLINE double halved(int32_t halvings) {
    uint64_t bits = halvings < 1023 ? (uint64_t)(1023 - halvings) << 52 : 0;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

LSW_INLINE void record(search *s, const walk *w) {
    lsw_tally_bin *bin = s->bins + (w->length - s->start_steps) * s->length_stride +
                         w->contacts * s->contact_stride + w->visits * s->visit_stride;
    if (s->model.factors) {
        lsw_wide *sum = &bin->weight;
        if (!bin->walks) sum->power = w->weight.power;
        if (w->weight.power > sum->power) {
            sum->mantissa *= halved(w->weight.power - sum->power);
            sum->power = w->weight.power;
        }
        sum->mantissa += w->weight.mantissa * halved(sum->power - w->weight.power);
    }
    bin->walks++;
}

LSW_INLINE bool may_step(const search *s, const walk *w, uint32_t bond, const cell *onto,
                         uint32_t contacts) {
    const lsw_tally_bond *along = &s->model.bonds[bond];
    int64_t level = w->level + along->rise;
    return along->walkable & !onto->occupied & (level >= s->model.lowest) &
           (level <= s->model.highest) & !(s->model.forbids_contacts & (contacts > 0));
}

LSW_INLINE walk stepped(const search *s, const walk *w, uint32_t bond, uint32_t contacts) {
    const lsw_tally_bond *along = &s->model.bonds[bond];
    walk next = {.end = w->end + along->key,
                 .level = w->level + along->rise,
                 .kind = along->target,
                 .last_bond = bond,
                 .length = w->length + 1,
                 .contacts = w->contacts + contacts,
                 .visits = w->visits + (w->level + along->rise == 0)};
    if (s->model.factors) {
        lsw_wide factor = s->model.factors[(size_t)w->last_bond * s->model.bond_count + bond];
        next.weight.mantissa = w->weight.mantissa * factor.mantissa;
        next.weight.power = w->weight.power + factor.power;
    }
    return next;
}

/* Most of the time goes here, where no cell need be written. */
LSW_INLINE void record_last_steps(search *s, const walk *w, const uint32_t *bonds, uint32_t count) {
    for (uint32_t k = 0; k < count; k++) {
        const cell *onto = cell_for(s, w->end + s->model.bonds[bonds[k]].key);
        if (!may_step(s, w, bonds[k], onto, onto->touching)) continue;
        walk next = stepped(s, w, bonds[k], onto->touching);
        record(s, &next);
    }
}

/* Records a walk and all that begin with it. Its last site touches no cell yet. */
static void extend(search *s, const walk *w) {
    bool is_in_start = w->length < s->start_steps;
    if (!is_in_start) record(s, w);
    if (w->length == s->steps) return;

    const uint32_t *bonds = s->model.leaving + s->model.first_leaving[w->kind];
    uint32_t count = s->model.first_leaving[w->kind + 1] - s->model.first_leaving[w->kind];
    if (!is_in_start && w->length + 1 == s->steps) {
        record_last_steps(s, w, bonds, count);
        return;
    }
    cell *around[LSW_MAX_COORDINATION];
    for (uint32_t k = 0; k < count; k++) {
        uint64_t key = w->end + s->model.bonds[bonds[k]].key;
        around[k] = cell_for(s, key);
        around[k]->key = key;
        around[k]->touching++;
    }
    for (uint32_t k = 0; k < count; k++) {
        uint32_t contacts = around[k]->touching - 1;
        if (is_in_start && bonds[k] != s->start[w->length]) continue;
        if (!may_step(s, w, bonds[k], around[k], contacts)) continue;
        walk next = stepped(s, w, bonds[k], contacts);
        around[k]->occupied = true;
        extend(s, &next);
        around[k]->occupied = false;
    }
    for (uint32_t k = 0; k < count; k++) around[k]->key *= --around[k]->touching != 0;
}

lsw_status lsw_tally(const lsw_tally_model *model, const uint32_t *start, uint32_t start_steps,
                     uint32_t steps, lsw_tally_bin *bins) {
    if (steps > LSW_MAX_ENUMERATED || start_steps > steps) return LSW_BAD_ARGUMENT;
    for (uint32_t kind = 0; model->first_leaving[kind] < model->bond_count; kind++) {
        uint32_t count = model->first_leaving[kind + 1] - model->first_leaving[kind];
        if (count > LSW_MAX_COORDINATION) return LSW_BAD_ARGUMENT;
    }
    search *s = calloc(1, sizeof *s);
    if (!s) return LSW_NO_MEMORY;
    s->model = *model;
    s->start = start;
    s->start_steps = start_steps;
    s->steps = steps;
    s->bins = bins;
    s->length_stride = (size_t)model->contact_bins * model->visit_bins;
    s->contact_stride = model->contact_bins > 1 ? model->visit_bins : 0;
    s->visit_stride = model->visit_bins > 1;
    /* Other sites keep their cells by touching the site before them. */
    *cell_for(s, model->origin) = (cell){.key = model->origin, .touching = 1, .occupied = true};
    extend(s, &(walk){.end = model->origin,
                      .kind = model->first_kind,
                      .last_bond = model->bond_count,
                      .weight = {1, 0}});
    free(s);
    return LSW_OK;
}
