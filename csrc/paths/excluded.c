/* The Mayer function of two walks, summed over translations by the method of Karp and Luby (1983).
 *
 * A try puts a random monomer of the second walk on a random one of the first. A translation with m
 * overlaps comes about in m such ways, which divide its term. Those with no overlap and c contacts
 * are found in the same way, by tries that put one monomer beside another. */
#include <stdlib.h>
#include <string.h>

#include "../random.h"
#include "key_set.h"

/* The first bond that leaves a site names its kind. */
typedef struct {
    uint64_t key;
    const uint32_t *leaving;
} monomer;

typedef struct {
    uint32_t on, beside; /* how many monomers of the first walk */
    uint32_t last_touch; /* the head of a list of those beside it, where they have types */
} crowd;

/* An entry of such a list. Entry 0 ends every list. */
typedef struct {
    uint32_t type, earlier;
} touch_entry;

static void list_monomers(const lsw_paths_graph *graph, const uint16_t *bonds, uint32_t steps,
                          monomer *monomers) {
    const uint32_t *leaving = graph->onward, *last = leaving + 2 * (graph->bonds - (size_t)1);
    while (leaving < last && (bonds[0] < leaving[0] || bonds[0] >= leaving[1])) leaving += 2;
    monomers[0] = (monomer){FIRST_KEY, leaving};
    for (uint32_t first = 0, arm = steps / graph->arms; first < steps; first += arm) {
        uint64_t key = FIRST_KEY;
        for (uint32_t i = first; i < first + arm; i++) {
            key += graph->keys[bonds[i]];
            monomers[i + 1] = (monomer){key, graph->onward + 2 * (size_t)bonds[i]};
        }
    }
}

LSW_INLINE crowd *enter(key_set set, crowd *crowds, uint64_t key) {
    uint64_t *slot = slot_for(set, key);
    *slot = key;
    return crowds + (slot - set.slots);
}

static double power_of(double base, uint64_t power) {
    double found = 1;
    for (; power; power /= 2, base *= base) found *= power % 2 ? base : 1;
    return found;
}

typedef struct {
    const lsw_paths_graph *graph;
    lsw_interaction interaction; /* with a degree of 0 where contacts do not matter */
    uint32_t sites;
    monomer *first, *second;
    key_set set;
    crowd *crowds;
    touch_entry *touches;
} pair;

static void enter_first(const pair *p) {
    uint32_t touches = 0;
    for (const monomer *at = p->first; at < p->first + p->sites; at++) {
        enter(p->set, p->crowds, at->key)->on++;
        for (uint32_t bond = at->leaving[0]; p->interaction.degree && bond < at->leaving[1];
             bond++) {
            crowd *there = enter(p->set, p->crowds, at->key + p->graph->keys[bond]);
            there->beside++;
            if (!p->interaction.types) continue;
            const touch_entry entry = {p->interaction.types[at - p->first], there->last_touch};
            p->touches[there->last_touch = ++touches] = entry;
        }
    }
}

LSW_INLINE crowd crowd_at(const pair *p, uint64_t key) {
    return p->crowds[slot_for(p->set, key) - p->set.slots];
}

/* The factor for so many contacts, which the second walk makes at one translation. */
static double contact_weight(const pair *p, uint64_t shift, uint64_t contacts) {
    const lsw_interaction *own = &p->interaction;
    if (!own->types) return power_of(own->contact, contacts);
    double weight = 1;
    for (uint32_t i = 0; i < p->sites; i++) {
        const double *by_other = own->by_pair + own->types[i] * own->type_count;
        for (uint32_t k = crowd_at(p, p->second[i].key + shift).last_touch; k;
             k = p->touches[k].earlier) {
            weight *= by_other[p->touches[k].type];
        }
    }
    return weight;
}

static double try_overlapping(const pair *p, lsw_random *random) {
    const monomer target = p->first[random_below(random, p->sites)];
    const monomer moved = p->second[random_below(random, p->sites)];
    if (*target.leaving != *moved.leaving) return 0; /* no translation does that */
    uint64_t overlaps = 0, contacts = 0;
    for (const monomer *at = p->second; at < p->second + p->sites; at++) {
        const crowd there = crowd_at(p, at->key + target.key - moved.key);
        overlaps += there.on;
        contacts += there.beside;
    }
    const double allowed = power_of(p->interaction.overlap, overlaps);
    const double weight =
        allowed ? allowed * contact_weight(p, target.key - moved.key, contacts) : 0;
    return (1 - weight) / (double)overlaps;
}

/* Most of these overlap, near the monomer that was placed. So the search goes outwards from it. */
static double try_touching(const pair *p, lsw_random *random) {
    const monomer near = p->first[random_below(random, p->sites)];
    const int64_t placed = random_below(random, p->sites), sites = p->sites;
    const size_t bond = near.leaving[0] + random_below(random, p->interaction.degree);
    if (bond >= near.leaving[1] || p->graph->onward[2 * bond] != *p->second[placed].leaving)
        return 0;
    const uint64_t shift = near.key + p->graph->keys[bond] - p->second[placed].key;
    uint64_t contacts = 0;
    for (int64_t i = 0, at = placed; i < sites; i++, at += i % 2 ? i : -i) {
        const crowd there =
            crowd_at(p, p->second[at + sites * ((at < 0) - (at >= sites))].key + shift);
        if (there.on) return 0;
        contacts += there.beside;
    }
    return (1 - contact_weight(p, shift, contacts)) / (double)contacts;
}

/* For each neighbour of a site. Rare translations with many contacts carry much of the sum. */
enum { TOUCHES_A_TRY = 4 };

lsw_status lsw_paths_excluded(const lsw_paths_graph *graph, const uint16_t *firsts,
                              const uint16_t *seconds, uint64_t pairs, uint32_t steps,
                              const lsw_interaction *interaction, uint32_t tries,
                              lsw_random *random, double *sums) {
    if (!steps || !tries || !bonds_are_valid(graph, firsts, pairs, steps) ||
        !bonds_are_valid(graph, seconds, pairs, steps)) {
        return LSW_BAD_ARGUMENT;
    }
    pair p = {.graph = graph, .interaction = *interaction, .sites = steps + 1};
    if (interaction->contact == 1 && !interaction->types) p.interaction.degree = 0;
    const uint64_t entries = p.sites * (p.interaction.degree + (uint64_t)1);
    const uint32_t bits =
        (uint32_t)(64 - __builtin_clzll(entries) + (p.interaction.degree ? 1 : 3));
    p.set = (key_set){malloc(sizeof(uint64_t) << bits), 64 - bits};
    p.crowds = malloc(sizeof(crowd) << bits);
    p.first = malloc(2 * sizeof(monomer) * p.sites);
    p.touches = malloc(sizeof(touch_entry) * (interaction->types ? entries : 1));
    const bool has_memory = p.set.slots && p.crowds && p.first && p.touches;
    for (uint64_t k = 0; has_memory && k < pairs; k++) {
        memset(p.set.slots, 0, sizeof(uint64_t) << bits);
        memset(p.crowds, 0, sizeof(crowd) << bits);
        p.second = p.first + p.sites;
        list_monomers(graph, firsts + k * steps, steps, p.first);
        list_monomers(graph, seconds + k * steps, steps, p.second);
        enter_first(&p);
        double on = 0, beside = 0;
        for (uint32_t i = 0; i < tries; i++) on += try_overlapping(&p, random);
        for (uint32_t i = 0; i < tries * p.interaction.degree * TOUCHES_A_TRY; i++) {
            beside += try_touching(&p, random);
        }
        sums[k] = (on + beside / TOUCHES_A_TRY) / tries * p.sites * p.sites;
    }
    free(p.set.slots);
    free(p.crowds);
    free(p.first);
    free(p.touches);
    return has_memory ? LSW_OK : LSW_NO_MEMORY;
}
