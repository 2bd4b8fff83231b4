/* Makes and frees what growth derives from the caller's arrays, and runs tour after tour. */
#include <stdlib.h>

#include "state.h"

static uint32_t usual_branches(const lsw_growth_data *data) {
    for (uint32_t bond = 1; bond < data->bonds; bond++) {
        if (data->branches[bond] != data->branches[0]) return 0;
    }
    return data->branches[0];
}

static move *linked_moves(const lsw_growth_data *data, bool is_in_box) {
    move *moves = calloc(move_count(data) + data->kinds, sizeof(move));
    for (size_t k = 0; moves && k < move_count(data) + data->kinds; k++) {
        const lsw_move given =
            k < move_count(data)
                ? data->moves[k]
                : (lsw_move){.bond = data->bonds + (uint32_t)(k - move_count(data))};
        moves[k] = (move){.key = is_in_box ? given.box_key : given.key,
                          .onward = moves + given.bond * data->degree,
                          .rise = given.rise,
                          .outlooks = given.outlooks,
                          .bond = (uint16_t)given.bond,
                          .branch = (uint8_t)(k % data->degree),
                          .branches = (uint8_t)data->branches[given.bond]};
    }
    return moves;
}

lsw_status lsw_growth_create(const lsw_growth_data *data, lsw_growth **made) {
    const size_t sites = (size_t)data->length + 1, slots = (size_t)1 << data->slot_bits;
    if (!data->length || !data->arms || data->length % data->arms ||
        (data->pulls && data->arms > 1) || data->degree > LSW_MAX_COORDINATION || !data->starts ||
        data->bonds + data->kinds > UINT16_MAX ||
        ((data->more_words || has_crowds(data)) && data->box_bytes) ||
        slots <= sites * data->degree) {
        return LSW_BAD_ARGUMENT;
    }
    lsw_growth *growth = calloc(1, sizeof *growth);
    if (!growth) return LSW_NO_MEMORY;
    const lsw_length *last = data->lengths + data->length;
    *growth = (lsw_growth){
        .data = *data,
        .usual_branches = usual_branches(data),
        .moves = {linked_moves(data, false), linked_moves(data, true)},
        .sites = calloc(sites + data->arms, sizeof(site)),
        .spots = calloc(data->site_table ? sites : 1, sizeof(lsw_spot)),
        .crowds = calloc(has_crowds(data) ? slots : 1, sizeof(crowd)),
        .touches = calloc(1 + (data->types ? sites * data->degree : 0), sizeof(touch_entry)),
        .appeals = calloc(outlook_count(data), sizeof(uint64_t)),
        .weights_an_appeal = calloc(outlook_count(data), sizeof(double)),
        .box = calloc(data->box_bytes + 1, 1),
        .neighbours = calloc(sites * data->degree, sizeof(uint64_t *)),
        .table = calloc(slots, sizeof(uint64_t)),
        .table_words = calloc(slots * data->more_words + 1, sizeof(uint64_t)),
        .site_words = calloc(sites * data->more_words + 1, sizeof(uint64_t)),
        .moments = calloc(sites * data->dimension, sizeof(moments)),
        .tallies = calloc(sites, sizeof(tallies)),
        .last_sort = (uint32_t)(last[1].first_cell - last->first_cell - 1),
    };
    const bool has_memory = growth->moves[0] && growth->moves[1] && growth->sites &&
                            growth->spots && growth->crowds && growth->touches && growth->appeals &&
                            growth->weights_an_appeal && growth->box && growth->neighbours &&
                            growth->table && growth->table_words && growth->site_words &&
                            growth->moments && growth->tallies;
    if (!has_memory || !lsw_growth_settle_in(growth)) {
        lsw_growth_free(growth);
        return has_memory ? LSW_BAD_WALK : LSW_NO_MEMORY;
    }
    lsw_growth_set_appeals(growth);
    *made = growth;
    return LSW_OK;
}

void lsw_growth_free(lsw_growth *growth) {
    if (!growth) return;
    free(growth->moves[0]);
    free(growth->moves[1]);
    free(growth->sites);
    free(growth->spots);
    free(growth->crowds);
    free(growth->touches);
    free(growth->appeals);
    free(growth->weights_an_appeal);
    free(growth->box);
    free(growth->neighbours);
    free(growth->table);
    free(growth->table_words);
    free(growth->site_words);
    free(growth->moments);
    free(growth->tallies);
    free(growth);
}

enum { STEPS_AT_ONE_PACE = 2048, TOURS_A_RUN = 32, WALKS_A_TOUR = 32, HALVINGS_A_PART = 2 };

/* A tour that has had more than its part of the run is pruned ever harder. It is never cut short,
 * and so stays unbiased, but it cannot take the time of all the others. */
static double walks_due(const lsw_growth_data *data) {
    const lsw_progress *progress = data->progress;
    const uint64_t taken = progress->steps - progress->tour_began;
    const uint64_t part =
        progress->tour_began / TOURS_A_RUN + WALKS_A_TOUR * (uint64_t)data->length;
    const uint64_t halvings = taken > part ? HALVINGS_A_PART * (taken - part) / part : 0;
    return (double)(progress->tours + 1) / (double)((uint64_t)1 << (halvings < 63 ? halvings : 63));
}

void lsw_growth_run(lsw_growth *growth, lsw_random *random, uint64_t steps, uint64_t tours) {
    const lsw_growth_data *data = &growth->data;
    lsw_progress *progress = data->progress;
    for (const uint64_t last = progress->steps + steps; tours && progress->steps < last;) {
        const uint64_t left = last - progress->steps;
        if (progress->shoots) {
            const uint32_t stretch = left < STEPS_AT_ONE_PACE ? (uint32_t)left : STEPS_AT_ONE_PACE;
            lsw_growth_continue_tour(growth, stretch, walks_due(data), random);
        } else {
            lsw_growth_begin_tour(growth, random);
        }
        if (progress->shoots) continue;
        lsw_growth_end_tour(growth, random);
        if (progress->steps >= progress->next_lesson) lsw_growth_learn(growth);
        tours--;
    }
    lsw_growth_write_path(growth, progress->length, data->path);
}

uint32_t lsw_growth_pick(lsw_growth *growth, lsw_random *random, uint64_t steps, uint64_t spacing,
                         uint32_t most, lsw_pick *picks, uint16_t *bonds) {
    const lsw_growth_data *data = &growth->data;
    const lsw_progress *progress = data->progress;
    if (!data->picked || data->sorting != LSW_UNSORTED || !spacing) return 0;
    growth->picks_by_stretch = true;
    uint32_t count = 0;
    for (const uint64_t last = progress->steps + steps; count < most && progress->steps < last;) {
        const uint64_t tour = progress->tours;
        lsw_growth_run(growth, random, spacing, 1);
        if (growth->stretch_weight == 0) continue;
        picks[count++] =
            (lsw_pick){growth->stretch_weight, data->ends->exponent, *data->start, tour};
        growth->stretch_weight = 0;
        for (uint32_t arm = 0; arm < data->arms; arm++) {
            const move *along = growth->sites->arrival;
            for (uint32_t k = arm; k < data->length; k += data->arms) {
                along = along->onward + data->picked[k];
                *bonds++ = along->bond;
            }
        }
    }
    return count;
}
