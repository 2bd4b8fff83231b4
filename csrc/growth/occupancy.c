/* Puts a walk into the box or into the hash table. The first site stays in both for good. */
#include "occupancy.h"

static void touch_all(const lsw_growth *growth, uint32_t length) {
    const site *at = growth->sites + length;
    const uint32_t branches = branches_at(&growth->data, at, general(growth));
    for (uint32_t k = 0; k < branches; k++) touch(growth, at, length, k, general(growth));
}

static void retrace_step(const lsw_growth *growth, uint32_t length) {
    const uint32_t branch = growth->data.path[length - 1];
    const site at = site_after(growth, growth->sites + length - 1, length, branch, general(growth));
    occupy(growth, &at, length, branch, general(growth));
    touch_all(growth, length);
}

/* The present walk must fit in the box, if it is to go there. */
void lsw_growth_use_box(lsw_growth *growth, bool is_in_box) {
    const uint32_t length = growth->data.progress->length;
    shorten(growth, length, 0, general(growth));
    growth->is_in_box = is_in_box;
    growth->sites[0].key = is_in_box ? growth->data.box_origin : ORIGIN_KEY;
    for (uint32_t k = 1; k <= length; k++) retrace_step(growth, k);
}

static bool is_free(const lsw_growth *growth, uint32_t length, uint32_t branch) {
    const site *from = growth->sites + length;
    if (branch >= branches_at(&growth->data, from, general(growth))) return false;
    return site_after(growth, from, length + 1, branch, general(growth)).contacts <
           growth->data.degree;
}

/* Takes up the walk that the arrays hold. False if it, or a shoot, is not one that could be. */
bool lsw_growth_settle_in(lsw_growth *growth) {
    const lsw_growth_data *data = &growth->data;
    const lsw_progress *progress = data->progress;
    if (progress->length >= data->length || (progress->length && !progress->shoots) ||
        progress->shoots > (uint64_t)data->length * data->degree) {
        return false;
    }
    growth->sites[0].moves = data->moves + data->bonds * data->degree;
    if (data->box_bytes) {
        growth->is_in_box = true;
        growth->sites[0].key = data->box_origin;
        growth->box[(uint32_t)data->box_origin] = (uint8_t)data->degree;
        touch_all(growth, 0);
    }
    growth->is_in_box = false;
    growth->sites[0].key = ORIGIN_KEY;
    growth->table[0] = ORIGIN_KEY + data->degree;
    touch_all(growth, 0);

    const lsw_shoot *shoot = data->shoots, *top = shoot + progress->shoots;
    for (uint32_t length = 0;; retrace_step(growth, ++length)) {
        for (uint32_t next = 0; shoot != top && shoot->length == length + 1; shoot++) {
            const bool is_in_order = shoot->branch >= next && shoot->length < data->length;
            const bool is_judged = shoot->outlook / data->zone_size < data->tilts * data->zones;
            if (!is_in_order || !is_judged || !is_free(growth, length, shoot->branch)) return false;
            next = shoot->branch + 1;
        }
        if (length == progress->length) return shoot == top;
        if (!is_free(growth, length, data->path[length])) return false;
    }
}
