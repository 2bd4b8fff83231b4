/* Independent and exactly uniform walks, by dimerization (Sokal 1994, hep-lat/9405016, section 4.3).
 *
 * A stretch of the walk is drawn as two halves. If they meet, both are drawn again. A site is
 * looked up once, when it is placed, but a meeting counts only when both halves around it are
 * finished. */
#include <stdlib.h>

#include "../random.h"
#include "key_set.h"

typedef struct {
    uint64_t key;
    uint32_t hidden; /* the site that was in its slot before it */
} placed_site;

typedef struct {
    const lsw_paths_graph *graph;
    const lsw_dimerization *rules;
    lsw_random random;
    uint16_t *bonds;    /* [site]: the one that leads to it */
    placed_site *sites; /* numbered from 1, so that 0 is no site */
    uint32_t *slots;    /* the last site in each */
    uint32_t shift;
} drawing;

/* Returns the last earlier site in the same place, or 0. */
LSW_INLINE uint32_t put_down(placed_site *sites, uint32_t *slot, uint32_t site, uint64_t key) {
    uint32_t other = *slot;
    sites[site] = (placed_site){key, other};
    *slot = site;
    for (;; other = sites[other].hidden) {
        /* One test for both endings, since which of the two it is cannot be predicted. */
        uint64_t is_taken = -(uint64_t)(other != 0);
        LSW_KEEP_SCALAR(is_taken);
        if (__builtin_expect(!((sites[other].key ^ key) & is_taken), 1)) return other;
    }
}

LSW_INLINE void take_up(const drawing *d, uint32_t first, uint32_t last) {
    for (; last > first; last--) d->slots[d->sites[last].key >> d->shift] = d->sites[last].hidden;
}

/* A short stretch grows at random, and starts again as soon as it meets itself. */
static uint32_t grow(drawing *d, uint32_t first, uint32_t last) {
    const size_t choices = d->rules->choices, shift = d->shift;
    const uint16_t *runs = d->rules->runs;
    const uint64_t *keys = d->graph->keys;
    placed_site *sites = d->sites;
    uint32_t *slots = d->slots;
    uint16_t *bonds = d->bonds;
    for (;;) {
        uint64_t key = sites[first].key;
        size_t site = first, bond = bonds[first];
        uint32_t latest = 0;
        do {
            const size_t row = bond * choices + random_word_below(&d->random, choices);
            LSW_UNROLL for (size_t i = 0; i < LSW_RUN_STEPS; i++) {
                if (site == last) break;
                bond = bonds[++site] = runs[row * LSW_RUN_STEPS + i];
                key += keys[bond];
                const uint32_t met = put_down(sites, slots + (key >> shift), (uint32_t)site, key);
                if (met > latest) latest = met;
            }
        } while (site < last && latest < first);
        if (latest < first) return latest;
        take_up(d, first, (uint32_t)site);
    }
}

/* Places the sites after `first`, up to `last`, so that they avoid each other and that one. Returns
 * the last earlier site that they meet, or 0. */
static uint32_t draw(drawing *d, uint32_t first, uint32_t last) {
    if (last - first <= d->rules->longest_grown) return grow(d, first, last);
    for (const uint32_t middle = (first + last) / 2;; take_up(d, first, last)) {
        const uint32_t early = draw(d, first, middle), late = draw(d, middle, last);
        if (late < first) return early > late ? early : late;
    }
}

lsw_status lsw_paths_dimerize(const lsw_paths_graph *graph, const lsw_dimerization *rules,
                              lsw_random *random, uint64_t walks, uint32_t steps, uint16_t *bonds) {
    if (!bonds_are_valid(graph, rules->runs, graph->bonds, rules->choices * LSW_RUN_STEPS) ||
        !bonds_are_valid(graph, rules->arrivals, 1, rules->arrival_count) || graph->arms != 1 ||
        !rules->choices || !rules->arrival_count || !rules->longest_grown || steps >> 24) {
        return LSW_BAD_ARGUMENT;
    }
    const uint32_t bits = 37 - (uint32_t)__builtin_clz(steps + 1); /* so few share a slot */
    drawing d = {graph, rules, *random, .shift = 64 - bits};
    d.bonds = malloc((steps + 2) * sizeof *d.bonds);
    d.sites = calloc(steps + 2, sizeof *d.sites);
    d.slots = calloc((size_t)1 << bits, sizeof *d.slots);
    const bool has_memory = d.bonds && d.sites && d.slots;
    for (uint64_t walk = 0; has_memory && walk < walks; walk++) {
        d.bonds[1] = rules->arrivals[random_below(&d.random, rules->arrival_count)];
        put_down(d.sites, d.slots + (FIRST_KEY >> d.shift), 1, FIRST_KEY);
        draw(&d, 1, steps + 1);
        take_up(&d, 0, steps + 1);
        for (uint32_t step = 0; step < steps; step++) *bonds++ = d.bonds[step + 2];
    }
    *random = d.random;
    free(d.bonds);
    free(d.sites);
    free(d.slots);
    return has_memory ? LSW_OK : LSW_NO_MEMORY;
}
