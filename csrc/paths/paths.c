#include <stdlib.h>
#include <string.h>

#include "key_set.h"

/* Several axes at once, since each sum must wait for the one before. */
LSW_INLINE void trace_axes(const lsw_paths_graph *graph, const double *vectors,
                           const uint16_t *bonds, size_t steps, double *sites, size_t axes) {
    const size_t bond_count = graph->bonds, arm = steps / graph->arms;
    for (size_t axis = 0; axis < axes; axis++) sites[axis * (steps + 1)] = 0;
    for (size_t first = 0; first < steps; first += arm) {
        double position[3] = {0};
        for (size_t i = first; i < first + arm; i++) {
            for (size_t axis = 0; axis < axes; axis++) {
                position[axis] += vectors[axis * bond_count + bonds[i]];
                sites[axis * (steps + 1) + i + 1] = position[axis];
            }
        }
    }
}

lsw_status lsw_paths_trace(const lsw_paths_graph *graph, const uint16_t *bonds, uint64_t walks,
                           uint32_t steps, double *sites) {
    if (graph->dimension < 2 || !bonds_are_valid(graph, bonds, walks, steps))
        return LSW_BAD_ARGUMENT;
    for (uint64_t walk = 0; walk < walks; walk++, bonds += steps) {
        for (size_t axis = 0, axes; axis < graph->dimension; axis += axes) {
            const double *vectors = graph->vectors + axis * graph->bonds;
            axes = (graph->dimension - axis) % 2 ? 3 : 2;
            if (axes == 3) trace_axes(graph, vectors, bonds, steps, sites, 3);
            if (axes == 2) trace_axes(graph, vectors, bonds, steps, sites, 2);
            sites += axes * (steps + (size_t)1);
        }
    }
    return LSW_OK;
}

/* A small table is kept sparse, since a collision costs more than its clearing. */
static uint32_t bits_for(uint32_t steps) {
    return (uint32_t)(32 - __builtin_clz(steps + 1) + (steps > 10000 ? 1 : 3));
}

/* `monomers` counts those in each slot, for a walk that may overlap. */
LSW_INLINE int64_t contacts_of(const lsw_paths_graph *graph, const uint16_t *bonds, uint32_t steps,
                               key_set set, uint32_t *monomers, int64_t *overlaps) {
    uint64_t site = FIRST_KEY;
    int64_t neighbours = 0, shared = 0;
    for (uint32_t i = 0, next_arm = 0;; i++) {
        uint64_t *own = slot_for(set, site);
        *own = site;
        if (monomers) shared += monomers[own - set.slots]++;
        if (i == steps) break;
        if (i == next_arm) site = FIRST_KEY, next_arm += steps / graph->arms;
        site += graph->keys[bonds[i]];
        const uint32_t *onward = graph->onward + 2 * (size_t)bonds[i];
        for (uint32_t bond = onward[0]; bond < onward[1]; bond++) {
            const uint64_t *slot = slot_for(set, site + graph->keys[bond]);
            neighbours += monomers ? monomers[slot - set.slots] : *slot != 0;
        }
    }
    if (monomers) *overlaps = shared;
    return neighbours - steps;
}

lsw_status lsw_paths_contacts(const lsw_paths_graph *graph, const uint16_t *bonds, uint64_t walks,
                              uint32_t steps, int64_t *contacts, int64_t *overlaps) {
    if (!bonds_are_valid(graph, bonds, walks, steps)) return LSW_BAD_ARGUMENT;
    const uint32_t bits = bits_for(steps);
    const key_set set = {malloc(sizeof(uint64_t) << bits), 64 - bits};
    uint32_t *monomers = overlaps ? malloc(sizeof(uint32_t) << bits) : NULL;
    const bool has_memory = set.slots && (monomers || !overlaps);
    for (uint64_t walk = 0; has_memory && walk < walks; walk++, bonds += steps) {
        memset(set.slots, 0, sizeof(uint64_t) << bits);
        if (monomers) memset(monomers, 0, sizeof(uint32_t) << bits);
        contacts[walk] = monomers ? contacts_of(graph, bonds, steps, set, monomers, overlaps + walk)
                                  : contacts_of(graph, bonds, steps, set, NULL, NULL);
    }
    free(monomers);
    free(set.slots);
    return has_memory ? LSW_OK : LSW_NO_MEMORY;
}

lsw_status lsw_paths_list_contacts(const lsw_paths_graph *graph, const uint16_t *bonds,
                                   uint32_t walks, uint32_t steps, lsw_contact *contacts,
                                   uint64_t *count) {
    if (!bonds_are_valid(graph, bonds, walks, steps)) return LSW_BAD_ARGUMENT;
    const uint32_t bits = bits_for(steps), arm = steps / graph->arms;
    const key_set set = {malloc(sizeof(uint64_t) << bits), 64 - bits};
    /* The monomers on one site form a list, from the latest. Each link is a number plus 1. */
    uint32_t *latest = malloc(sizeof(uint32_t) * (((size_t)1 << bits) + steps + 1));
    const bool has_memory = set.slots && latest;
    uint64_t found = 0;
    for (uint32_t walk = 0; has_memory && walk < walks; walk++, bonds += steps) {
        uint32_t *before = latest + ((size_t)1 << bits);
        memset(set.slots, 0, sizeof(uint64_t) << bits);
        memset(latest, 0, sizeof(uint32_t) << bits);
        uint64_t site = FIRST_KEY;
        for (uint32_t i = 0;; i++) {
            uint64_t *own = slot_for(set, site);
            *own = site;
            before[i] = latest[own - set.slots];
            latest[own - set.slots] = i + 1;
            if (i == steps) break;
            const uint32_t bonded = i % arm ? i : 0;
            site = (bonded ? site : FIRST_KEY) + graph->keys[bonds[i]];
            const uint32_t *onward = graph->onward + 2 * (size_t)bonds[i];
            for (uint32_t bond = onward[0]; bond < onward[1]; bond++) {
                uint32_t link = latest[slot_for(set, site + graph->keys[bond]) - set.slots];
                for (; link--; link = before[link]) {
                    if (link != bonded && found++ < *count)
                        contacts[found - 1] = (lsw_contact){walk, link, i + 1};
                }
            }
        }
    }
    *count = found;
    free(latest);
    free(set.slots);
    return has_memory ? LSW_OK : LSW_NO_MEMORY;
}

/* A site's phase is the last one's, turned by that of the bond, so no site needs a sine. */
static void add_phases(const uint16_t *bonds, uint32_t steps, uint32_t arms,
                       const double *restrict cosines, const double *restrict sines,
                       double *restrict intensities) {
    double re[LSW_WAVES], im[LSW_WAVES], sum_re[LSW_WAVES], sum_im[LSW_WAVES];
    for (int k = 0; k < LSW_WAVES; k++) re[k] = sum_re[k] = 1, im[k] = sum_im[k] = 0;
    for (uint32_t i = 0, next_arm = steps / arms; i < steps; i++) {
        if (i == next_arm) {
            for (int k = 0; k < LSW_WAVES; k++) re[k] = 1, im[k] = 0;
            next_arm += steps / arms;
        }
        const size_t row = (size_t)bonds[i] * LSW_WAVES;
        for (size_t k = 0; k < LSW_WAVES; k++) {
            const double turned = re[k] * cosines[row + k] - im[k] * sines[row + k];
            im[k] = re[k] * sines[row + k] + im[k] * cosines[row + k];
            re[k] = turned;
            sum_re[k] += re[k];
            sum_im[k] += im[k];
        }
        if (i % 1024 < 1023) continue;
        for (int k = 0; k < LSW_WAVES; k++) { /* rounding must not build up in the modulus */
            const double scale = 1.5 - 0.5 * (re[k] * re[k] + im[k] * im[k]);
            re[k] *= scale;
            im[k] *= scale;
        }
    }
    for (int k = 0; k < LSW_WAVES; k++)
        intensities[k] = sum_re[k] * sum_re[k] + sum_im[k] * sum_im[k];
}

lsw_status lsw_paths_intensities(const lsw_paths_graph *graph, const uint16_t *bonds,
                                 uint64_t walks, uint32_t steps, const double *cosines,
                                 const double *sines, uint64_t group, double *intensities) {
    if (!group || !bonds_are_valid(graph, bonds, walks, steps)) return LSW_BAD_ARGUMENT;
    for (uint64_t walk = 0; walk < walks; walk++) {
        const size_t set = walk / group * graph->bonds * LSW_WAVES;
        add_phases(bonds + walk * steps, steps, graph->arms, cosines + set, sines + set,
                   intensities + walk * LSW_WAVES);
    }
    return LSW_OK;
}
