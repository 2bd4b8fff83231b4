/* The halves of walks, as the sets of sites that they visit. */
#ifndef LSW_HALVES_H
#define LSW_HALVES_H

#include "../compiler.h"
#include "doubling.h"

enum { WORK_A_QUESTION = 50000000 };

/* A set of sites: its farthest one, and the set of all the others. */
typedef struct {
    uint32_t site, rest;
    uint64_t halves[2]; /* how many first and second halves visit just this set */
} lsw_set;

/* A trie of sets, in the order of their farthest sites. The empty set is the first. */
typedef struct {
    lsw_set *sets;
    uint32_t count;
} lsw_trie;

typedef struct {
    const lsw_ball *ball;
    const lsw_part *part;
    lsw_part_sum *sum;
    uint64_t next_question; /* the work at which to ask whether to stop */
    bool lacks_memory;
} lsw_summing;

LSW_INLINE bool has_failed(const lsw_summing *s) {
    return s->lacks_memory || s->sum->is_too_large || s->sum->is_stopped;
}

LSW_INLINE void add_work(lsw_summing *s, uint64_t work) {
    if ((s->sum->work += work) < s->next_question) return;
    s->next_question = s->sum->work + WORK_A_QUESTION;
    s->sum->is_stopped |= s->part->is_stopped(s->part->context);
}

/* The halves that visit every shared site, by which of the sites below `near` they visit. The
 * caller frees the sets, which are NULL after a failure. */
lsw_trie lsw_halves_through(lsw_summing *s, uint32_t near);

/* The pairs of a first and a second half whose sets have no site in common. */
double_word lsw_disjoint_pairs(lsw_summing *s, lsw_trie trie);

#endif
