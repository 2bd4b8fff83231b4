/* Exact counts, by backtracking from a given start. */
#include "enumerate.h"

#include <stdlib.h>

#include "../compiler.h"

enum { SLOT_BITS = 12, SLOTS = 1 << SLOT_BITS };

typedef struct {
    const lsw_step *steps;
    uint32_t last;
    uint64_t *counts;
    /* The keys of the visited sites, by linear probing; 0 is an empty slot. Sites leave in the
     * reverse of the order in which they came, so clearing a slot breaks no later search. */
    uint64_t visited[SLOTS];
} search;

/* The slot that holds a key, or the empty one where it would go. */
LSW_INLINE uint64_t *slot_for(search *s, uint64_t key) {
    size_t slot = key >> (64 - SLOT_BITS);
    /* One test for both endings, since which of the two it is cannot be predicted. */
    while (__builtin_expect((s->visited[slot] != 0) & (s->visited[slot] != key), 0)) {
        slot = (slot + 1) % SLOTS;
    }
    return &s->visited[slot];
}

static void extend(search *s, uint64_t end, const lsw_step *arrival, uint32_t length) {
    const lsw_step *step = s->steps + arrival->first, *last = s->steps + arrival->end;
    uint64_t free_sites = 0;
    if (length + 1 == s->last) {
        for (; step < last; step++) free_sites += !*slot_for(s, end + step->key);
    } else {
        for (; step < last; step++) {
            uint64_t *slot = slot_for(s, end + step->key);
            if (*slot) continue;
            *slot = end + step->key;
            extend(s, *slot, step, length + 1);
            *slot = 0;
            free_sites++;
        }
    }
    s->counts[length + 1] += free_sites;
}

lsw_status lsw_enumerate(const lsw_step *all, uint32_t arrival, const uint64_t *start,
                         uint32_t start_steps, uint32_t steps, uint64_t *counts) {
    if (steps > LSW_MAX_ENUMERATED || start_steps >= steps) return LSW_BAD_ARGUMENT;
    search *s = calloc(1, sizeof *s);
    if (!s) return LSW_NO_MEMORY;
    s->steps = all;
    s->last = steps;
    s->counts = counts;
    for (uint32_t site = 0; site <= start_steps; site++) *slot_for(s, start[site]) = start[site];
    extend(s, start[start_steps], all + arrival, start_steps);
    free(s);
    return LSW_OK;
}
