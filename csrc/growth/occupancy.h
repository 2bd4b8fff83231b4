/* Which sites are in the walk, and how many neighbours each has there.
 *
 * Each site has a count: its neighbours in the walk, plus the degree if it is in the walk itself.
 * The counts are in one of two places, which give the same numbers.
 *
 * The box has a byte for every site near the first. A box key has the byte's index in its lower
 * half, and the coordinates in its upper half, where leaving the box sets a bit of the fence.
 *
 * The hash table takes any walk, by linear probing. A slot has a site's key, with the count in its
 * lowest bits, and an empty slot is 0. Sites leave in the reverse of the order in which they came,
 * so emptying a slot breaks no later search. Where walks may overlap, the numbers have no bound,
 * and stand in a crowd beside each slot. In a sequence, the crowd lists the monomers beside it. */
#ifndef LSW_GROWTH_OCCUPANCY_H
#define LSW_GROWTH_OCCUPANCY_H

#include "state.h"

enum {
    COUNT_MASK = (1 << LSW_COUNT_BITS) - 1,
    ORIGIN_KEY = 1 << LSW_COUNT_BITS /* no move changes this bit, so no key is 0 */
};

/* Whether a slot with the right key is that of the site to which a move leads. An empty slot
 * becomes so. */
static inline bool claims_words(const lsw_growth *growth, size_t slot, const site *from,
                                const move *along) {
    const size_t count = growth->data.more_words, number = (size_t)(from - growth->sites);
    uint64_t *words = growth->table_words + slot * count;
    for (size_t k = 0; k < count; k++) {
        const uint64_t word =
            growth->site_words[number * count + k] + growth->data.words[along->bond * count + k];
        if (!growth->table[slot]) words[k] = word;
        if (words[k] != word) return false;
    }
    return true;
}

/* Where each move from a site leads, in the hash table. */
LSW_INLINE uint64_t **slots_beside(const lsw_growth *growth, const site *at) {
    return growth->neighbours + (size_t)(at - growth->sites) * growth->data.degree;
}

LSW_INLINE crowd *crowd_of(const lsw_growth *growth, const uint64_t *slot) {
    return growth->crowds + (slot - growth->table);
}

/* Marks the bond by which the walk came to a site, or takes the mark away. */
LSW_INLINE void flip_bond(const lsw_growth *growth, const site *at, variant is) {
    const uint8_t back = growth->data.moves[at->arrival - growth->moves[0]].back;
    crowd_of(growth, (at - lag_of(growth, at, is))->slot)->used ^= (double_word)1
                                                                   << at->arrival->branch;
    crowd_of(growth, at->slot)->used ^= (double_word)1 << back;
}

/* The nearest count that an outlook can have, without the site that has just touched it. */
LSW_INLINE size_t crowd_count(const lsw_growth *growth, const crowd *there) {
    const uint32_t degree = growth->data.degree, touching = there->touching - 1;
    return (touching < degree ? touching : degree - 1) + (there->monomers ? degree : 0);
}

/* Adds 1 to the count of the site with a key, in the hash table. Returns the count from before. */
LSW_INLINE size_t touch_slot(const lsw_growth *growth, const site *from, uint32_t branch,
                             uint64_t key, uint64_t **found, variant is) {
    const unsigned shift = 64 - growth->data.slot_bits;
    for (size_t slot = key >> shift;; slot = (slot + 1) & (UINT64_MAX >> shift)) {
        /* One test for an empty slot and for a match, since that choice cannot be predicted. */
        const uint64_t entry = growth->table[slot], difference = entry ^ key;
        const uint64_t count = entry < difference ? entry : difference;
        if (__builtin_expect(count > COUNT_MASK, 0)) continue;
        if (is.has_words && !claims_words(growth, slot, from, from->onward + branch)) continue;
        *(*found = growth->table + slot) = key + (is.may_overlap ? 0 : count) + 1;
        if (!is.may_overlap) return count;
        growth->crowds[slot].touching++;
        return crowd_count(growth, growth->crowds + slot);
    }
}

/* Counts the site in a place as a neighbour of those that its moves lead to, and gives their counts
 * from before. Here and below, loads come before stores, which they might else have to wait for. */
LSW_INLINE void touch(const lsw_growth *growth, const site *place, site at, size_t *counts,
                      variant is) {
    const uint32_t branches = branches_at(&at, is);
    uint64_t keys[LSW_MAX_COORDINATION], **slots = slots_beside(growth, place);
    uint8_t *box = growth->box;
    LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
        keys[k] = at.key + at.onward[k].key;
        if (is.is_in_box) counts[k] = box[(uint32_t)keys[k]];
    }
    LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
        if (is.is_in_box) {
            box[(uint32_t)keys[k]] = (uint8_t)(counts[k] + 1);
        } else {
            counts[k] = touch_slot(growth, place, k, keys[k], slots + k, is);
        }
        if (is.has_types && !is.is_in_box) {
            const uint32_t number = (uint32_t)(place - growth->sites);
            uint32_t *last = &crowd_of(growth, slots[k])->last_touch;
            const touch_entry entry = {number, *last};
            growth->touches[ *last = 1 + number * growth->data.degree + k] = entry;
        }
    }
}

/* The counts that `touch` would give now for a site, which other arms have moved past since. */
LSW_INLINE void recount(const lsw_growth *growth, const site *at, size_t *counts, variant is) {
    uint64_t *const *slots = slots_beside(growth, at);
    for (uint32_t k = 0; k < branches_at(at, is); k++) {
        counts[k] = is.may_overlap ? crowd_count(growth, crowd_of(growth, slots[k]))
                    : is.is_in_box ? growth->box[(uint32_t)(at->key + at->onward[k].key)] - 1u
                                   : (*slots[k] & COUNT_MASK) - 1;
    }
}

/* The site that the next move leads to, which its tip has touched. `before` is a copy of the
 * walk's end. */
LSW_INLINE site site_after(const lsw_growth *growth, const site *end, site before,
                           const move *along, variant is) {
    if (is.has_arms) {
        end = tip_after(growth, end, is);
        before.key = end->key;
        before.level = end->level;
    }
    site next = {.key = before.key + along->key, .arrival = along, .onward = along->onward};
    const uint64_t count = is.is_in_box ? growth->box[(uint32_t)next.key]
                                        : *slots_beside(growth, end)[along->branch] & COUNT_MASK;
    next.contacts = (uint32_t)count - 1;
    if (is.may_overlap) {
        next.contacts = crowd_of(growth, slots_beside(growth, end)[along->branch])->touching - 1;
    }
    if (is.is_shaped) next.level = before.level + along->rise;
    if (is.is_sorted) {
        const bool by_visits = is.is_shaped && growth->data.sorting == LSW_BY_VISITS;
        next.sort = before.sort + (by_visits ? next.level == 0 : next.contacts);
    }
    return next;
}

/* Adds such a site to the walk, in the place after the end, and touches its neighbours. */
LSW_INLINE void occupy(const lsw_growth *growth, site *place, site next, size_t *counts,
                       variant is) {
    const lsw_growth_data *data = &growth->data;
    const size_t lag = lag_of(growth, place, is);
    place->key = next.key;
    place->arrival = next.arrival;
    place->onward = next.onward;
    place->contacts = next.contacts;
    if (is.is_shaped) place->level = next.level;
    if (is.is_sorted) place->sort = next.sort;
    for (size_t k = 0, words = data->more_words; is.has_words && k < words; k++) {
        uint64_t *own = growth->site_words + (size_t)(place - growth->sites) * words;
        own[k] = (own - lag * words)[k] + data->words[next.arrival->bond * words + k];
    }
    if (is.has_sites) {
        lsw_spot *spot = growth->spots + (place - growth->sites);
        *spot = spot_after(data->site_table, *(spot - lag), next.arrival->bond);
    }
    touch(growth, place, next, counts, is);
    if (is.may_overlap) {
        place->slot = slots_beside(growth, place - lag)[next.arrival->branch];
        crowd_of(growth, place->slot)->monomers++;
        if (data->is_trail) flip_bond(growth, place, is);
    } else if (is.is_in_box) {
        growth->box[(uint32_t)next.key] = (uint8_t)(next.contacts + 1 + data->degree);
    } else {
        *(place->slot = slots_beside(growth, place - lag)[next.arrival->branch]) += data->degree;
    }
}

/* Takes back `occupy`, until the walk ends at `to`. */
LSW_INLINE void shorten(const lsw_growth *growth, const site *end, const site *to, variant is) {
    uint8_t *box = growth->box;
    for (; end != to; end--) {
        const site last = *end;
        const uint32_t branches = branches_at(&last, is);
        uint32_t indices[LSW_MAX_COORDINATION];
        uint64_t *slots[LSW_MAX_COORDINATION];
        LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
            if (is.is_in_box) indices[k] = (uint32_t)(last.key + last.onward[k].key);
            if (!is.is_in_box) slots[k] = slots_beside(growth, end)[k];
        }
        LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
            if (is.has_types && !is.is_in_box) {
                uint32_t *head = &crowd_of(growth, slots[k])->last_touch;
                *head = growth->touches[*head].earlier;
            }
            if (is.is_in_box) {
                box[indices[k]]--;
            } else if (is.may_overlap) {
                crowd *there = crowd_of(growth, slots[k]);
                *slots[k] &= -(uint64_t)((--there->touching | there->monomers) != 0);
            } else {
                const uint64_t entry = *slots[k] - 1;
                *slots[k] = entry & -(uint64_t)((entry & COUNT_MASK) != 0);
            }
        }
        if (is.is_in_box) {
            box[(uint32_t)last.key] = (uint8_t)(last.contacts + 1);
        } else if (is.may_overlap) {
            crowd_of(growth, last.slot)->monomers--;
            if (growth->data.is_trail) flip_bond(growth, end, is);
        } else {
            *last.slot -= growth->data.degree;
        }
    }
}

#endif
