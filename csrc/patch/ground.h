/* The ground that a polymer moves on: a periodic graph, with its walls and the weights of its
 * sites. */
#ifndef LSW_GROUND_H
#define LSW_GROUND_H

#include "../sites/sites.h"

enum { LSW_GUIDE_KEYS = 4096 };

typedef struct {
    double weight; /* over the chance that a tour starts there */
    uint32_t kind;
    int64_t level;
    lsw_spot spot;
} lsw_first_site;

typedef struct {
    uint32_t bonds, kinds, axes;
    uint32_t degree;             /* the most neighbours that a site has */
    const uint32_t *first_bonds; /* [kinds + 1]: bonds are in the order of the kinds they leave */
    const uint32_t *targets;     /* [bonds] */
    const int64_t *offsets;      /* [bonds][axes] */
    const uint16_t *bond_keys;   /* [bonds]: summed along any way to a site, they hash its place */
    uint32_t starts;             /* each is equally likely */
    const lsw_first_site *first_sites;
    /* [kinds]: the start of that kind, or `starts` for none. NULL unless a walk may be moved
     * anywhere, so that another site can become its first. */
    const uint32_t *kind_starts;

    const int64_t *rises; /* [bonds]; NULL where there is no wall */
    int64_t highest_level;
    double by_visit;
    const lsw_site_table *site_table; /* NULL where sites have no weights of their own */

    uint32_t room; /* for the sites that the kernel knows; see lsw_least_room */
} lsw_ground;

/* For a polymer of so many steps. */
uint64_t lsw_least_room(uint32_t length, uint32_t degree);

#endif
