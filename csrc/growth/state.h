/* What growth derives from the caller's arrays, and the arithmetic of numbers with exponents. */
#ifndef LSW_GROWTH_STATE_H
#define LSW_GROWTH_STATE_H

#include <stddef.h>
#include <string.h>

#include "../random.h"
#include "../sites/spots.h"
#include "growth.h"

/* The caller's move, for either the box or the hash table. */
typedef struct move {
    uint64_t key;
    const struct move *onward; /* the moves that may follow it */
    int64_t rise;
    uint32_t outlooks;
    uint16_t bond;
    uint8_t branch;   /* its place among the moves that it is one of */
    uint8_t branches; /* how many may follow it */
} move;

/* Of the present walk. */
typedef struct {
    uint64_t key;
    const move *arrival;
    const move *onward;
    uint64_t *slot; /* its own, in the hash table */
    int64_t level;
    uint32_t sort;
    uint32_t contacts; /* with earlier sites */
} site;

/* What the hash table knows of a site, where walks may overlap or monomers have types. */
typedef struct {
    double_word used; /* its bonds in a trail, by their branches */
    uint32_t monomers, touching;
    uint32_t last_touch; /* the head of a list of the monomers beside it */
} crowd;

/* An entry of such a list. Entry 0 ends every list. */
typedef struct {
    uint32_t monomer, earlier;
} touch_entry;

/* These two are of the walk up to one site. */
typedef struct {
    double position, sum, squares;
} moments;

typedef struct {
    int64_t contacts, visits;
} tallies;

struct lsw_growth {
    lsw_growth_data data;
    uint32_t usual_branches; /* in every row but the start's, or 0 if they differ */
    move *moves[2];          /* by `is_in_box`; the last few of each lead to each kind of start */
    site *sites;
    lsw_spot *spots; /* [site], with a table of sites */
    /* By outlook. Whole numbers make the choice of a move faster, and its chance exact. */
    uint64_t *appeals;
    double *weights_an_appeal;

    bool is_in_box;
    uint64_t box_reopens; /* at this many steps */
    uint8_t *box;
    uint64_t *table;
    crowd *crowds;         /* [slot] */
    touch_entry *touches;  /* 1 + [site][degree], where monomers have types */
    uint64_t **neighbours; /* [site][degree]: the slot that each move leads to */
    uint64_t *table_words; /* [slot][more_words] */
    uint64_t *site_words;  /* [site][more_words] */

    moments *moments;  /* [axis][site] */
    tallies *tallies;  /* [site] */
    uint32_t measured; /* those two are current up to this site */
    /* This tour has added to no ends beyond these. */
    uint32_t first_sort, last_sort;

    bool picks_by_stretch;
    double stretch_weight; /* with the exponent of the first end; 0 between calls */
};

/* Known at compile time, so that each common kind of model gets a loop of its own. */
typedef struct {
    uint32_t branches; /* 0 for any number */
    bool is_shaped;    /* there are walls, or moves of several kinds */
    bool is_sorted, is_in_box;
    bool has_words, has_pulls, has_arms, teaches;
    /* With any of these, a move has a factor beside its outlook's weight. */
    bool has_sites, may_overlap, has_types;
} variant;

LSW_INLINE variant general(const lsw_growth *growth) {
    return (variant){.is_shaped = true,
                     .is_sorted = growth->data.sorting != LSW_UNSORTED,
                     .is_in_box = growth->is_in_box,
                     .has_words = growth->data.more_words > 0,
                     .has_pulls = growth->data.pulls,
                     .has_arms = growth->data.arms > 1,
                     .has_sites = growth->data.site_table,
                     .may_overlap = growth->data.by_overlaps,
                     .has_types = growth->data.types};
}

LSW_INLINE bool has_factors(variant is) { return is.has_sites || is.may_overlap || is.has_types; }

LSW_INLINE bool has_crowds(const lsw_growth_data *data) { return data->by_overlaps || data->types; }

LSW_INLINE const lsw_start *start_of(const lsw_growth_data *data) {
    return data->first_sites + *data->start;
}

/* How many places before a site is the one that it is bonded to. */
LSW_INLINE size_t lag_of(const lsw_growth *growth, const site *at, variant is) {
    const size_t number = (size_t)(at - growth->sites), arms = is.has_arms ? growth->data.arms : 1;
    return !is.has_arms || number > arms ? arms : number;
}

/* The site that the next step leaves. For a linear chain, that is the last one. */
LSW_INLINE const site *tip_after(const lsw_growth *growth, const site *end, variant is) {
    return end + 1 - lag_of(growth, end + 1, is);
}

LSW_INLINE uint32_t branches_at(const site *at, variant is) {
    return is.branches ? is.branches : at->arrival->branches;
}

LSW_INLINE size_t outlook_count(const lsw_growth_data *data) {
    return (size_t)data->tilts * data->zones * data->zone_size;
}

LSW_INLINE size_t move_count(const lsw_growth_data *data) {
    return ((size_t)data->bonds + data->kinds) * data->degree;
}

#define LSW_UNROLL_BRANCHES LSW_PRAGMA(GCC unroll 5)

/* A sum changes its exponent once a term is larger than this. */
static const double LARGEST_TERM = 0x1p192;

LSW_INLINE int64_t bits_of(double number) {
    int64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* The exponent that suits a positive number best. */
LSW_INLINE int32_t exponent_for(double number, int32_t exponent) {
    return exponent + (int32_t)(((bits_of(number) >> 52) + 1 + 128) / LSW_EXPONENT_UNIT) - 4;
}

/* The same number, for another exponent. It may become 0. */
LSW_INLINE double converted(double number, int32_t from, int32_t to) {
    for (; from > to && number != 0; from--) number *= 0x1p256;
    for (; from < to && number != 0; from++) number *= 0x1p-256;
    return number;
}

/* tour.c */
void lsw_growth_begin_tour(lsw_growth *growth, lsw_random *random);
void lsw_growth_continue_tour(lsw_growth *growth, uint32_t steps, double due, lsw_random *random);

/* occupancy.c */
bool lsw_growth_settle_in(lsw_growth *growth);
void lsw_growth_write_path(const lsw_growth *growth, uint32_t length, uint8_t *path);
void lsw_growth_move_start(lsw_growth *growth, uint32_t start);
void lsw_growth_use_box(lsw_growth *growth, bool is_in_box);

/* ends.c */
void lsw_growth_add_end(lsw_growth *growth, lsw_random *random, double weight, int32_t exponent);
void lsw_growth_end_tour(lsw_growth *growth, lsw_random *random);

/* learning.c */
void lsw_growth_set_appeals(const lsw_growth *growth);
void lsw_growth_learn(const lsw_growth *growth);

#endif
