/* The patch: the sites that a polymer has been on or beside, as a finite graph. Moves that see
 * nothing else are the same on every lattice. It is emptied when it is full. */
#ifndef LSW_PATCH_H
#define LSW_PATCH_H

#include <stddef.h>

#include "../compiler.h"
#include "ground.h"

/* A site's number in the patch. 0 is no site. */
typedef uint32_t site;

/* The most sites that the moves may enter, between two looks at whether the patch is full. */
enum { ENTERED = 200 };

typedef struct {
    int64_t level;
    lsw_spot spot;
    uint32_t kind;
} site_place;

typedef struct {
    lsw_ground ground;
    uint32_t used;
    site *neighbours; /* [site][degree]; all 0 until the site has been explored */
    uint16_t *keys;
    double *weights;
    site_place *places;
    int64_t *coordinates; /* [site][axes + 1]; the last tells the starts apart */
    site *slots;          /* a hash table, by those */
    uint32_t slot_bits;
} site_patch;

/* Known when a function is compiled. A degree of 0 is read from the ground. Unless it is weighted,
 * all sites have the same degree and weight, and so have all steps and turns. */
typedef struct {
    uint32_t degree;
    bool is_weighted;
} variant;

LSW_INLINE uint32_t degree_of(const site_patch *patch, variant is) {
    return is.degree ? is.degree : patch->ground.degree;
}

LSW_INLINE uint32_t first_bond(const site_patch *patch, site from) {
    return patch->ground.first_bonds[patch->places[from].kind];
}

LSW_INLINE uint32_t branches_at(const site_patch *patch, site from, variant is) {
    if (!is.is_weighted) return degree_of(patch, is);
    const uint32_t *firsts = patch->ground.first_bonds + patch->places[from].kind;
    return firsts[1] - firsts[0];
}

LSW_INLINE const site *neighbours_of(const site_patch *patch, site at, variant is) {
    return patch->neighbours + (size_t)at * degree_of(patch, is);
}

/* These two are for an explored site `from`. */
LSW_INLINE bool are_neighbours(const site_patch *patch, site from, site to, variant is) {
    const site *beside = neighbours_of(patch, from, is);
    bool found = false;
    for (uint32_t k = 0; k < degree_of(patch, is); k++) found |= beside[k] == to;
    return found;
}

LSW_INLINE uint32_t bond_between(const site_patch *patch, site from, site to) {
    const site *beside = neighbours_of(patch, from, (variant){0, true});
    uint32_t rank = 0;
    for (uint32_t k = 0; k < patch->ground.degree; k++) rank += k * (beside[k] == to);
    return first_bond(patch, from) + rank;
}

LSW_INLINE const int64_t *coordinates_of(const site_patch *patch, site at) {
    return patch->coordinates + (size_t)at * (patch->ground.axes + 1);
}

LSW_INLINE bool is_full(const site_patch *patch) {
    return patch->used + ENTERED * (patch->ground.degree + 1) > patch->ground.room;
}

bool lsw_ground_is_valid(const lsw_ground *ground, uint32_t length, uint32_t arms);
/* The patch must be all 0. It needs freeing even where this fails. */
bool lsw_patch_create(site_patch *patch, const lsw_ground *ground);
void lsw_patch_free(site_patch *patch);
void lsw_patch_empty(site_patch *patch);
site lsw_patch_start(site_patch *patch, uint32_t start);
/* Finds the neighbours of a site. */
void lsw_patch_explore(site_patch *patch, site from);

#endif
