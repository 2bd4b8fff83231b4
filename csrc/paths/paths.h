/* Walks as lists of bonds of a periodic graph, which is how every sampler hands them over. */
#ifndef LSW_PATHS_H
#define LSW_PATHS_H

#include "../latsaw.h"

/* Arrays are by bond. Those that leave one kind of site are successive. */
typedef struct {
    uint32_t bonds, dimension;
    uint32_t arms; /* a walk's steps are those of so many equal arms from its first site, in turn */
    const double *vectors; /* [dimension][bond] */
    const uint64_t *keys;  /* they add along bonds, and are well mixed at the top */
    const uint32_t
        *onward; /* [bond][2]: the first bond that leaves its end, and the one after the last */
} lsw_paths_graph;

/* From [walk][step] to the Cartesian sites, as [walk][axis][site]. Walks start at the origin. */
lsw_status lsw_paths_trace(const lsw_paths_graph *graph, const uint16_t *bonds, uint64_t walks,
                           uint32_t steps, double *sites);

/* For each walk, the pairs of monomers on neighbouring sites that no step joins. Walks may overlap
 * only where `overlaps` is not NULL. It then gets the pairs of monomers on one site. */
lsw_status lsw_paths_contacts(const lsw_paths_graph *graph, const uint16_t *bonds, uint64_t walks,
                              uint32_t steps, int64_t *contacts, int64_t *overlaps);

typedef struct {
    uint32_t walk, earlier, later;
} lsw_contact;

/* Lists those contacts, with the numbers of their monomers, as far as there is room. `count` says
 * how much there is, and is set to how many there are. */
lsw_status lsw_paths_list_contacts(const lsw_paths_graph *graph, const uint16_t *bonds,
                                   uint32_t walks, uint32_t steps, lsw_contact *contacts,
                                   uint64_t *count);

/* The weight of two polymers together, over that of the two apart, has one of these factors for
 * each contact between them, and the other for each pair of their monomers on one site. */
typedef struct {
    double contact, overlap;
    uint32_t degree; /* the most neighbours that a site has */
    /* NULL for uniform polymers. Otherwise a contact has its factor from `by_pair`. */
    const uint8_t *types; /* [monomer] */
    uint32_t type_count;
    const double *by_pair; /* [type][type] */
} lsw_interaction;

/* For each pair of walks, an unbiased estimate of the sum of 1 minus that weight, over all
 * translations of the second. It tries so many that overlap, and more that touch. */
lsw_status lsw_paths_excluded(const lsw_paths_graph *graph, const uint16_t *firsts,
                              const uint16_t *seconds, uint64_t pairs, uint32_t steps,
                              const lsw_interaction *interaction, uint32_t tries,
                              lsw_random *random, double *sums);

enum { LSW_RUN_STEPS = 3 };

/* Which bonds a walk may take. The first site is reached by one of the `arrivals`, which is no part
 * of the walk. Every bond must lead on to as many self-avoiding walks as any other. */
typedef struct {
    uint32_t choices, arrival_count;
    const uint16_t *runs; /* [bond][choice][step]: all the ways to go on from a bond */
    const uint16_t *arrivals;
    uint32_t longest_grown; /* of the stretches that are not drawn in halves */
} lsw_dimerization;

/* Uniform self-avoiding walks, as [walk][step], that are independent of each other. */
lsw_status lsw_paths_dimerize(const lsw_paths_graph *graph, const lsw_dimerization *rules,
                              lsw_random *random, uint64_t walks, uint32_t steps, uint16_t *bonds);

enum { LSW_WAVES = 32 };

/* |Σ exp(i q·r)|² over the sites of each walk, for some wave vectors q, as [walk][wave]. The
 * cosines and sines are of q·(a bond), as [set][bond][wave]. Each set serves `group` walks. */
lsw_status lsw_paths_intensities(const lsw_paths_graph *graph, const uint16_t *bonds,
                                 uint64_t walks, uint32_t steps, const double *cosines,
                                 const double *sines, uint64_t group, double *intensities);

#endif
