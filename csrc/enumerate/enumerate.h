/* Exact enumeration. */
#ifndef LSW_ENUMERATE_H
#define LSW_ENUMERATE_H

#include "../latsaw.h"

enum { LSW_MAX_ENUMERATED = 100 };

/* Keys add along steps. Those within reach must be distinct, not 0, and well mixed at the top. */
typedef struct {
    uint64_t key;
    uint32_t first, end; /* the steps that lead on from it, less its reverse */
} lsw_step;

/* Adds to counts[n], for start_steps < n <= steps, the walks that begin with the sites `start`.
 * `arrival` leads to the last of those, and all ranges of steps are in the list `all`. */
lsw_status lsw_enumerate(const lsw_step *all, uint32_t arrival, const uint64_t *start,
                         uint32_t start_steps, uint32_t steps, uint64_t *counts);

/* ---- With energies and walls, on any periodic graph ---- */

/* mantissa × 2^power, since the weights of walks leave the range of a double. */
typedef struct {
    double mantissa;
    int32_t power;
} lsw_wide;

typedef struct {
    uint64_t key;    /* as in lsw_step */
    int64_t rise;    /* the change of level */
    uint32_t target; /* the kind of site that it leads to */
    bool walkable;   /* if not, it only makes its two ends neighbours */
} lsw_tally_bond;

/* Walks start at level 0. */
typedef struct {
    uint64_t origin; /* the first site's key */
    uint32_t first_kind;
    uint32_t bond_count;
    const lsw_tally_bond *bonds;
    const uint32_t *leaving;       /* the bonds, in the order of the kinds that they leave */
    const uint32_t *first_leaving; /* [kinds + 1]: where each kind begins in that list */
    /* [bond_count + 1][bond_count]: the weight of a column's bond after a row's, with the last row
     * for the first step. Mantissas are from 1 to 2. NULL leaves the weights out. */
    const lsw_wide *factors;
    int64_t lowest, highest; /* the levels that a step may reach */
    bool forbids_contacts;
    /* The sizes of the table of bins. Each is 1, not to sort by that number, or more than any walk
     * can have. */
    uint32_t contact_bins, visit_bins;
} lsw_tally_model;

typedef struct {
    uint64_t walks;
    lsw_wide weight;
} lsw_tally_bin;

/* Adds each walk that begins with the bonds `start`, and has from start_steps to `steps` steps, to
 * bins[its steps - start_steps][its contacts][its visits]. There are none if the model does not
 * allow the start itself. */
lsw_status lsw_tally(const lsw_tally_model *model, const uint32_t *start, uint32_t start_steps,
                     uint32_t steps, lsw_tally_bin *bins);

#endif
