/* Puts a walk into the box or into the hash table. The first site stays in both between tours. */
#include "occupancy.h"

static site site_on_branch(const lsw_growth *growth, uint32_t length, uint32_t branch) {
    const site *end = growth->sites + length;
    const move *along = tip_after(growth, end, general(growth))->onward + branch;
    return site_after(growth, end, *end, along, general(growth));
}

static void retrace_step(const lsw_growth *growth, uint32_t length) {
    const site next = site_on_branch(growth, length - 1, growth->data.path[length - 1]);
    size_t counts[LSW_MAX_COORDINATION];
    occupy(growth, growth->sites + length, next, counts, general(growth));
}

void lsw_growth_write_path(const lsw_growth *growth, uint32_t length, uint8_t *path) {
    for (uint32_t k = 0; k < length; k++) path[k] = growth->sites[k + 1].arrival->branch;
}

static void start_in(lsw_growth *growth, bool is_in_box) {
    growth->is_in_box = is_in_box;
    growth->sites->key = is_in_box ? growth->data.box_origin : ORIGIN_KEY;
    const lsw_start *start = start_of(&growth->data);
    growth->sites->arrival = growth->moves[is_in_box] + move_count(&growth->data) + start->kind;
    growth->sites->level = start->level;
    growth->sites->slot = growth->table;
    *growth->spots = start->spot;
    growth->sites->onward = growth->sites->arrival->onward;
}

/* Counts the first site as a neighbour in both tables, which hold no other. Or takes that back. */
static void touch_from_start(lsw_growth *growth, bool is_taken_back) {
    const bool was_in_box = growth->is_in_box;
    for (int is_in_box = growth->data.box_bytes ? 1 : 0; is_in_box >= 0; is_in_box--) {
        start_in(growth, is_in_box);
        const site *first = growth->sites;
        size_t counts[LSW_MAX_COORDINATION];
        if (!is_taken_back) touch(growth, first, *first, counts, general(growth));
        for (uint32_t k = 0; is_taken_back && k < first->arrival->branches; k++) {
            if (is_in_box) growth->box[(uint32_t)(first->key + first->onward[k].key)] = 0;
            if (!is_in_box) *slots_beside(growth, first)[k] = 0;
            if (has_crowds(&growth->data))
                *crowd_of(growth, slots_beside(growth, first)[k]) = (crowd){0};
        }
    }
    start_in(growth, was_in_box);
}

/* Between tours. */
void lsw_growth_move_start(lsw_growth *growth, uint32_t start) {
    touch_from_start(growth, true);
    *growth->data.start = start;
    touch_from_start(growth, false);
}

/* The present walk must fit in the box, if it is to go there. */
void lsw_growth_use_box(lsw_growth *growth, bool is_in_box) {
    const lsw_growth_data *data = &growth->data;
    const uint32_t length = data->progress->length;
    lsw_growth_write_path(growth, length, data->path);
    shorten(growth, growth->sites + length, growth->sites, general(growth));
    start_in(growth, is_in_box);
    for (uint32_t k = 1; k <= length; k++) retrace_step(growth, k);
}

static bool is_free(const lsw_growth *growth, uint32_t length, uint32_t branch) {
    const site *tip = tip_after(growth, growth->sites + length, general(growth));
    if (branch >= tip->arrival->branches) return false;
    if (growth->data.by_overlaps) return !(crowd_of(growth, tip->slot)->used >> branch & 1);
    return site_on_branch(growth, length, branch).contacts < growth->data.degree;
}

/* Takes up the walk that the arrays hold. False if it, or a shoot, is not one that could be. */
bool lsw_growth_settle_in(lsw_growth *growth) {
    const lsw_growth_data *data = &growth->data;
    const lsw_progress *progress = data->progress;
    if (progress->length >= data->length || progress->longest >= data->length ||
        (progress->length && !progress->shoots) || data->start[0] >= data->starts ||
        data->start[1] >= data->starts ||
        progress->shoots > (uint64_t)data->length * data->degree) {
        return false;
    }
    if (data->box_bytes) growth->box[(uint32_t)data->box_origin] = (uint8_t)data->degree;
    growth->table[0] = ORIGIN_KEY + data->degree;
    growth->crowds->monomers = 1;
    touch_from_start(growth, false);

    const lsw_shoot *shoot = data->shoots, *top = shoot + progress->shoots;
    for (uint32_t length = 0;; retrace_step(growth, ++length)) {
        for (uint32_t next = 0; shoot != top && shoot->length == length + 1; shoot++) {
            const bool is_in_order = shoot->branch >= next && shoot->length < data->length;
            const bool is_judged = shoot->outlook < outlook_count(data);
            if (!is_in_order || !is_judged || !is_free(growth, length, shoot->branch)) return false;
            next = shoot->branch + 1;
        }
        if (length == progress->length) return shoot == top;
        if (!is_free(growth, length, data->path[length])) return false;
    }
}
