#include "patch.h"

#include <string.h>

#include "../memory.h"
#include "../sites/spots.h"

enum { ARRAYS = 6 };

static void array_sizes(const site_patch *patch, size_t bytes[ARRAYS]) {
    const size_t room = patch->ground.room;
    bytes[0] = room * patch->ground.degree * sizeof(site);
    bytes[1] = room * sizeof(uint16_t);
    bytes[2] = room * sizeof(double);
    bytes[3] = room * sizeof(site_place);
    bytes[4] = room * (patch->ground.axes + 1) * sizeof(int64_t);
    bytes[5] = sizeof(site) << patch->slot_bits;
}

bool lsw_ground_is_valid(const lsw_ground *ground, uint32_t length, uint32_t arms) {
    return length && arms && length % arms == 0 && ground->degree &&
           ground->degree <= LSW_MAX_COORDINATION && ground->bonds <= UINT16_MAX + 1 &&
           (!ground->kind_starts || arms == 1) &&
           ground->room >= lsw_least_room(length, ground->degree) && ground->room <= INT32_MAX;
}

bool lsw_patch_create(site_patch *patch, const lsw_ground *ground) {
    patch->ground = *ground;
    while ((1ull << patch->slot_bits) < 2ull * patch->ground.room) patch->slot_bits++;
    size_t bytes[ARRAYS];
    array_sizes(patch, bytes);
    patch->used = 1;
    return (patch->neighbours = lsw_memory_take(bytes[0])) &&
           (patch->keys = lsw_memory_take(bytes[1])) &&
           (patch->weights = lsw_memory_take(bytes[2])) &&
           (patch->places = lsw_memory_take(bytes[3])) &&
           (patch->coordinates = lsw_memory_take(bytes[4])) &&
           (patch->slots = lsw_memory_take(bytes[5]));
}

void lsw_patch_free(site_patch *patch) {
    void *arrays[ARRAYS] = {patch->neighbours, patch->keys,        patch->weights,
                            patch->places,     patch->coordinates, patch->slots};
    size_t bytes[ARRAYS];
    array_sizes(patch, bytes);
    for (int k = 0; k < ARRAYS; k++)
        if (arrays[k]) lsw_memory_release(arrays[k], bytes[k]);
}

void lsw_patch_empty(site_patch *patch) {
    memset(patch->neighbours, 0, (size_t)patch->used * patch->ground.degree * sizeof(site));
    memset(patch->slots, 0, sizeof(site) << patch->slot_bits);
    patch->used = 1;
}

uint64_t lsw_least_room(uint32_t length, uint32_t degree) {
    return ((uint64_t)length + 2 + ENTERED) * (degree + 1);
}

/* Where the caller writes the coordinates of the site that it seeks. */
static int64_t *sought(const site_patch *patch) {
    return patch->coordinates + (size_t)patch->used * (patch->ground.axes + 1);
}

/* The site with those coordinates. It is new if it is the last that is used. */
static site find(site_patch *patch) {
    const int64_t *wanted = sought(patch);
    const size_t words = patch->ground.axes + 1, mask = ((size_t)1 << patch->slot_bits) - 1;
    uint64_t hash = 0;
    for (size_t k = 0; k < words; k++)
        hash = ((hash ^ hash >> 29) + (uint64_t)wanted[k]) * 0x9e3779b97f4a7c15;
    size_t slot = hash >> (64 - patch->slot_bits);
    for (; patch->slots[slot]; slot = (slot + 1) & mask) {
        const int64_t *there = coordinates_of(patch, patch->slots[slot]);
        int64_t difference = 0;
        LSW_KEEP_LOOP for (size_t k = 0; k < words; k++) difference |= there[k] ^ wanted[k];
        if (!difference) return patch->slots[slot];
    }
    return patch->slots[slot] = patch->used++;
}

static void settle(site_patch *patch, site at, site_place place) {
    const lsw_ground *ground = &patch->ground;
    double weight = ground->site_table ? place.spot.brick->weights[place.spot.place] : 1;
    if (ground->rises && place.level == 0) weight *= ground->by_visit;
    if (ground->rises && (place.level < 0 || place.level > ground->highest_level)) weight = 0;
    patch->places[at] = place;
    patch->weights[at] = weight;
}

site lsw_patch_start(site_patch *patch, uint32_t start) {
    const lsw_first_site *first = patch->ground.first_sites + start;
    int64_t *coordinates = sought(patch);
    memset(coordinates, 0, patch->ground.axes * sizeof *coordinates);
    coordinates[patch->ground.axes] = start;
    const site unused = patch->used, found = find(patch);
    if (found != unused) return found;
    patch->keys[found] = 0;
    settle(patch, found, (site_place){first->level, first->spot, first->kind});
    return found;
}

void lsw_patch_explore(site_patch *patch, site from) {
    const lsw_ground *ground = &patch->ground;
    const site_place here = patch->places[from];
    const uint32_t first = ground->first_bonds[here.kind], axes = ground->axes;
    const int64_t *own = coordinates_of(patch, from);
    for (uint32_t bond = first; bond < ground->first_bonds[here.kind + 1]; bond++) {
        int64_t *coordinates = sought(patch);
        for (uint32_t k = 0; k < axes; k++)
            coordinates[k] = own[k] + ground->offsets[bond * axes + k];
        coordinates[axes] = own[axes];
        const site unused = patch->used, found = find(patch);
        patch->neighbours[(size_t)from * ground->degree + bond - first] = found;
        if (found != unused) continue;
        site_place there = {.kind = ground->targets[bond]};
        if (ground->rises) there.level = here.level + ground->rises[bond];
        if (ground->site_table) there.spot = spot_after(ground->site_table, here.spot, bond);
        patch->keys[found] = (uint16_t)(patch->keys[from] + ground->bond_keys[bond]);
        settle(patch, found, there);
    }
}
