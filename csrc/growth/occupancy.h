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
 * so emptying a slot breaks no later search. */
#ifndef LSW_GROWTH_OCCUPANCY_H
#define LSW_GROWTH_OCCUPANCY_H

#include "state.h"

enum {
    COUNT_MASK = (1 << LSW_COUNT_BITS) - 1,
    ORIGIN_KEY = 1 << LSW_COUNT_BITS /* no move changes this bit, so no key is 0 */
};

/* Whether a slot with the right key is that of the site to which a move leads from site number
 * `length`. An empty slot becomes so. */
static inline bool claims_words(const lsw_growth *growth, size_t slot, uint32_t length,
                                const lsw_move *move) {
    const size_t count = growth->data.more_words, bond = move->onward / growth->data.degree;
    uint64_t *words = growth->table_words + slot * count;
    for (size_t k = 0; k < count; k++) {
        const uint64_t word =
            growth->site_words[length * count + k] + growth->data.words[bond * count + k];
        if (!growth->table[slot]) words[k] = word;
        if (words[k] != word) return false;
    }
    return true;
}

/* Counts site number `length` as a neighbour of the site that one of its moves leads to. Returns
 * that site's count from before. */
LSW_INLINE size_t touch(const lsw_growth *growth, const site *at, uint32_t length, uint32_t branch,
                        variant is) {
    const lsw_move *move = at->moves + branch;
    if (is.is_in_box) return growth->box[(uint32_t)(at->key + move->box_key)]++;

    const uint64_t key = at->key + move->key;
    const unsigned shift = 64 - growth->data.slot_bits;
    for (size_t slot = key >> shift;; slot = (slot + 1) & (UINT64_MAX >> shift)) {
        /* One test for an empty slot and for a match, since that choice cannot be predicted. */
        const uint64_t entry = growth->table[slot], difference = entry ^ key;
        const uint64_t count = entry < difference ? entry : difference;
        if (__builtin_expect(count > COUNT_MASK, 0)) continue;
        if (is.has_words && !claims_words(growth, slot, length, move)) continue;
        growth->table[slot] = key + count + 1;
        growth->neighbours[(size_t)length * growth->data.degree + branch] = growth->table + slot;
        return count;
    }
}

LSW_INLINE uint64_t *slot_beside(const lsw_growth *growth, uint32_t length, uint32_t branch) {
    return growth->neighbours[(size_t)length * growth->data.degree + branch];
}

/* Site number `length`, which a move leads to from the site before. That must have touched it. */
LSW_INLINE site site_after(const lsw_growth *growth, const site *from, uint32_t length,
                           uint32_t branch, variant is) {
    const lsw_move *move = from->moves + branch;
    site at = {.key = from->key + (is.is_in_box ? move->box_key : move->key),
               .level = from->level + move->rise,
               .moves = growth->data.moves + move->onward};
    at.contacts = (is.is_in_box ? growth->box[(uint32_t)at.key]
                                : (uint32_t)*slot_beside(growth, length - 1, branch) & COUNT_MASK) -
                  1u;
    if (is.is_sorted) {
        at.sort = from->sort + (growth->data.sorting == LSW_BY_VISITS ? !at.level : at.contacts);
    }
    return at;
}

/* Makes that site the end of the walk. Its moves must then be touched. */
LSW_INLINE void occupy(const lsw_growth *growth, const site *at, uint32_t length, uint32_t branch,
                       variant is) {
    const lsw_growth_data *data = &growth->data;
    if (is.is_in_box) {
        growth->box[(uint32_t)at->key] = (uint8_t)(at->contacts + 1 + data->degree);
    } else {
        *slot_beside(growth, length - 1, branch) += data->degree;
    }
    for (size_t k = 0, words = data->more_words; is.has_words && k < words; k++) {
        uint64_t *own = growth->site_words + length * words;
        own[k] = (own - words)[k] + data->words[bond_to(data, at) * words + k];
    }
    site *stored = growth->sites + length;
    stored->key = at->key;
    stored->level = at->level;
    stored->moves = at->moves;
    stored->contacts = at->contacts;
    if (is.is_sorted) stored->sort = at->sort;
    data->path[length - 1] = (uint8_t)branch;
}

/* Takes back `occupy` and `touch`, until the walk has the length `to`. */
LSW_INLINE void shorten(const lsw_growth *growth, uint32_t length, uint32_t to, variant is) {
    const lsw_growth_data *data = &growth->data;
    for (; length > to; length--) {
        const site at = growth->sites[length];
        const uint32_t branches = branches_at(data, &at, is);
        LSW_UNROLL_BRANCHES for (uint32_t k = 0; k < branches; k++) {
            if (is.is_in_box) {
                growth->box[(uint32_t)(at.key + at.moves[k].box_key)]--;
            } else {
                uint64_t *slot = slot_beside(growth, length, k), entry = *slot - 1;
                *slot = entry & -(uint64_t)((entry & COUNT_MASK) != 0);
            }
        }
        if (is.is_in_box) {
            growth->box[(uint32_t)at.key] = (uint8_t)(at.contacts + 1);
        } else {
            *slot_beside(growth, length - 1, data->path[length - 1]) -= data->degree;
        }
    }
}

#endif
