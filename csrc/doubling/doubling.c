/* The sum over sets of shared sites, which grow by one site at a time, from the farthest down. */
#include <stdlib.h>

#include "halves.h"

typedef struct {
    uint32_t sites[LSW_LONGEST_HALF + 1], count; /* from the farthest down */
} shared_set;

/* How many sets this one stands for. That is none, if a symmetry takes it to a farther one. A set
 * that is kept is still so without its nearest site, so the search misses none (orderly
 * generation). */
static uint32_t copies_of(lsw_summing *s, const shared_set *set) {
    const lsw_ball *ball = s->ball;
    uint32_t keeping = 0, image[LSW_LONGEST_HALF + 1], at;
    add_work(s, 3 * ball->order * set->count);
    for (uint32_t symmetry = 0; symmetry < ball->order; symmetry++) {
        for (uint32_t k = 0; k < set->count; k++) {
            uint32_t site = ball->images[(size_t)set->sites[k] * ball->order + symmetry];
            for (at = k; at && image[at - 1] < site; at--) image[at] = image[at - 1];
            image[at] = site;
        }
        for (at = 0; at < set->count && image[at] == set->sites[at];) at++;
        if (at < set->count && image[at] > set->sites[at]) return 0;
        keeping += at == set->count;
    }
    return keeping ? ball->order / keeping : 0;
}

/* A number and a bit for each set of a trie. The bits are 0 between uses. */
typedef struct {
    uint32_t *places;
    uint64_t *needed;
} scratch;

LSW_INLINE void mark(uint64_t *bits, uint32_t k) { bits[k / 64] |= 1ull << k % 64; }

/* The sets from `first` on have the same farthest site. This is a trie of them without it. */
static lsw_trie without_farthest(lsw_summing *s, lsw_trie trie, uint32_t first, scratch room) {
    uint32_t words = (first + 63) / 64, count = 0;
    for (uint32_t k = first; k < trie.count; k++) mark(room.needed, trie.sets[k].rest);
    for (uint32_t word = words; word--;) {
        for (uint64_t left = room.needed[word]; left; count++) {
            uint32_t bit = 63 - (uint32_t)__builtin_clzll(left);
            mark(room.needed, trie.sets[64 * word + bit].rest);
            left = room.needed[word] & ((1ull << bit) - 1);
        }
    }
    lsw_trie made = {malloc(count * sizeof *made.sets), 0};
    if (!made.sets) return s->lacks_memory = true, made;
    room.places[0] = 0;
    for (uint32_t word = 0; word < words; word++) {
        for (; room.needed[word]; room.needed[word] &= room.needed[word] - 1) {
            uint32_t k = 64 * word + (uint32_t)__builtin_ctzll(room.needed[word]);
            made.sets[made.count] =
                (lsw_set){trie.sets[k].site, room.places[trie.sets[k].rest], {0}};
            room.places[k] = made.count++;
        }
    }
    for (uint32_t k = first; k < trie.count; k++) {
        lsw_set *set = &made.sets[room.places[trie.sets[k].rest]];
        for (int half = 0; half < 2; half++) set->halves[half] = trie.sets[k].halves[half];
    }
    add_work(s, 2 * words + 15 * (uint64_t)count);
    return made;
}

/* Forgets the farthest site: the halves of its sets go to the sets without it. Returns where its
 * sets begin, and tells whether both kinds of half visit it. */
static uint32_t merge_farthest(lsw_trie trie, bool *may_be_shared) {
    uint32_t site = trie.sets[trie.count - 1].site, first = trie.count;
    uint64_t any[2] = {0, 0};
    for (; trie.sets[first - 1].site == site; first--) {
        const lsw_set *set = &trie.sets[first - 1];
        for (int half = 0; half < 2; half++) {
            trie.sets[set->rest].halves[half] += set->halves[half];
            any[half] |= set->halves[half];
        }
    }
    *may_be_shared = any[0] && any[1];
    return first;
}

/* The terms of `set`, and of all the sets that add sites of the trie to it, with the sign of the
 * first as plus. `set` is NULL once no symmetry is left to use. This uses the trie up. */
static double_word sum_from(lsw_summing *s, lsw_trie trie, shared_set *set, uint32_t copies) {
    scratch room = {malloc(trie.count * sizeof *room.places),
                    calloc(trie.count / 64 + 1, sizeof *room.needed)};
    s->lacks_memory |= !room.places || !room.needed;
    /* Symmetries mix the sites of an orbit, so one that is begun must be finished in this way. */
    uint32_t orbit = set && set->count ? s->ball->orbit_starts[set->sites[set->count - 1]] : ~0u;
    double_word sum = 0;
    while (!has_failed(s) && trie.count > 1) {
        uint32_t site = trie.sets[trie.count - 1].site, own_copies = copies;
        if (trie.count <= s->part->small_trie && site < orbit) break;
        bool is_symmetric = set && (site >= orbit || copies < s->ball->order), may_be_shared;
        uint32_t first = merge_farthest(trie, &may_be_shared);
        if (is_symmetric) {
            orbit = s->ball->orbit_starts[site];
            set->sites[set->count++] = site;
            if (may_be_shared) own_copies = copies_of(s, set);
        }
        if (may_be_shared && own_copies) {
            lsw_trie through = without_farthest(s, trie, first, room);
            if (through.sets) sum -= sum_from(s, through, is_symmetric ? set : NULL, own_copies);
            free(through.sets);
        }
        if (is_symmetric) set->count--;
        trie.count = first;
    }
    free(room.places);
    free(room.needed);
    /* The terms that are left add up to the pairs that share no site that is left. */
    return has_failed(s) ? 0 : sum + copies * lsw_disjoint_pairs(s, trie);
}

lsw_status lsw_sum_part(const lsw_ball *ball, const lsw_part *part, lsw_part_sum *sum) {
    if (part->steps[0] > LSW_LONGEST_HALF || part->steps[1] > part->steps[0] ||
        part->shared_count > LSW_MOST_SHARED || !lsw_isa_available(part->isa)) {
        return LSW_BAD_ARGUMENT;
    }
    lsw_summing s = {.ball = ball, .part = part, .sum = sum, .next_question = WORK_A_QUESTION};
    shared_set set = {.count = part->shared_count};
    uint32_t near = ball->sites;
    for (uint32_t k = 0; k < set.count; k++) {
        if (!part->shared[k] || part->shared[k] >= near) return LSW_BAD_ARGUMENT;
        near = set.sites[k] = part->shared[k];
    }
    *sum = (lsw_part_sum){0};
    uint32_t copies = copies_of(&s, &set);
    if (!copies) return LSW_OK;
    lsw_trie trie = lsw_halves_through(&s, part->is_alone ? 1 : near);
    double_word total = trie.sets ? sum_from(&s, trie, &set, copies) : 0;
    free(trie.sets);
    if (set.count % 2) total = -total;
    sum->low = (uint64_t)total;
    sum->high = (uint64_t)(total >> 64);
    return s.lacks_memory ? LSW_NO_MEMORY : LSW_OK;
}
