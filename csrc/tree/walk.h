/* A walk's handle, and the table of algorithms that each build of the SAW-tree fills in. */
#ifndef LSW_WALK_H
#define LSW_WALK_H

#include <stddef.h>
#include <string.h>

#include "../lattice.h"
#include "../lures.h"
#include "ring.h"
#include "star.h"

enum { LEAF_SITES = LSW_LEAF_SITES };

/* Each build_*.c defines LANES, whether its lattices are PLANAR, and whether it has SHORT_LANES. */
#define AXES (LANES / 2)              /* the even lanes */
#define KEY_BYTES (PLANAR ? 2 : AXES) /* how many axes tell two sites apart */

/* Which sites of two leaves can meet, by whether their numbers have the same parity.
 * On a bipartite lattice one kind is impossible, which halves the comparisons. */
typedef enum { SAME_PARITY = 1, OTHER_PARITY = 2, ANY_PARITY = 3 } parities;

LSW_INLINE parities parities_within(const lsw_lattice *lattice) {
    return lattice->bipartite ? SAME_PARITY : ANY_PARITY;
}

LSW_INLINE parities parities_across_joint(const lsw_lattice *lattice) {
    return lattice->bipartite ? OTHER_PARITY : ANY_PARITY;
}

/* A leaf where sites <= LEAF_SITES, else a node. */
typedef struct {
    void *content;
    uint32_t sites;
} subtree;

typedef struct lsw_tree_build lsw_tree_build;

struct lsw_walk {
    const lsw_lattice *lattice;
    const lsw_tree_build *build;
    subtree root;
    bool near_root;
    uint32_t leaf_count;  /* all are full but the last; there is one node fewer */
    uint32_t parts_left;  /* to dimerize: the leaves in order, then the nodes backwards */
    void *nodes;          /* in preorder, so a child comes after its parent */
    void *leaves;         /* in the same allocation, after the nodes */
    void *moments;        /* by node, once sizes are sampled */
    void *drawn_moments;  /* in their place on a lattice with kinds: by node, and then by leaf */
    uint8_t *first_kinds; /* there, by leaf: the kind of its first site: see anchor_of */
    void *notes;          /* by node, once Metropolis moves are made */
    enum { NO_CACHE, ALL_MOMENTS, NOTES } current; /* what the last moves kept up to date */
};

LSW_INLINE uint32_t all_parts(const lsw_walk *walk) { return 2 * walk->leaf_count - 1; }

/* A walk that is part-way through dimerization is a set of pieces that may overlap. */
LSW_INLINE bool is_whole(const lsw_walk *walk) {
    return walk->parts_left == 0 || walk->parts_left == all_parts(walk);
}

/* As lsw_walk_create, with room for so many leaves and as many nodes. No two sites that it is ever
 * tested with may be more than `span` steps apart. */
lsw_status lsw_walk_with_room(const lsw_lattice *lattice, uint32_t steps, uint32_t leaves,
                              uint64_t span, bool near_root, lsw_walk **walk);

/* Gets whole walks ready to be tested against each other, up to `span` steps apart. They then have
 * one build. False if there is no memory for that. */
bool lsw_walks_agree(lsw_walk *const *walks, uint32_t count, uint64_t span);

/* Gets a walk ready for moves that keep notes. False if there is no memory for them. */
bool lsw_walk_keep_notes(lsw_walk *walk);

/* Whether the children of the node with that number are joined by a step. */
LSW_INLINE bool is_joined(const lsw_walk *walk, size_t node_number) {
    return walk->parts_left == all_parts(walk) || node_number >= walk->parts_left;
}

/* A stack of those that are not in use. */
typedef struct {
    void **top, **bottom;
} free_list;

enum { IS_REVERSED = 1, HAS_MOMENTS = 2 };
enum { FINEST_OCTAVE = 4 }; /* all stretches below it are together as likely as one octave */
enum { RING_DEPTH = 64 };   /* more than a balanced tree of LSW_MAX_STEPS can have */

struct lsw_ring {
    lsw_walk *walk; /* holds the nodes, their moments and the leaves, but in no order */
    uint8_t *flags; /* by node */
    free_list nodes, leaves;
    uint64_t octaves; /* of the lengths of stretches */
    bool is_loaded;
};

struct lsw_tree_build {
    size_t node_bytes;
    size_t leaf_bytes;
    size_t moments_bytes;
    size_t drawn_moments_bytes;
    size_t notes_bytes;
    size_t arm_bytes;
    bool (*load)(lsw_walk *walk, const uint8_t *steps);
    void (*save)(const lsw_walk *walk, uint8_t *steps);
    void (*list)(const lsw_walk *walk, uint32_t symmetry, uint16_t *bonds);
    void (*dimerize_next)(lsw_walk *walk, lsw_random *random);
    bool (*pivot)(lsw_walk *walk, uint32_t site, uint32_t symmetry);
    uint64_t (*attempt)(lsw_walk *walk, lsw_random *random, uint64_t attempts);
    void (*sample_size)(lsw_walk *walk, lsw_random *random, uint64_t samples, double *products);
    void (*sample_drawn_size)(lsw_walk *walk, lsw_random *random, uint64_t samples,
                              double *products);
    bool (*metropolis)(lsw_walk *walk, const lsw_metropolis *rules, lsw_random *random,
                       uint64_t first_round, uint64_t rounds, double *products);
    bool (*pair_fits)(const lsw_walk *const walks[2], const uint32_t symmetries[2]);
    uint64_t (*pair_sample)(lsw_walk *const walks[2], lsw_random *random, bool scale_free,
                            uint32_t pivots, uint64_t samples);

    /* These need room for each of their arms. */
    bool (*star_check)(const lsw_star *star, void *arms);
    void (*star_temper)(const lsw_star *star, void *arms, lsw_random *random, uint64_t samples,
                        uint64_t *tests, uint64_t *fits);
    void (*star_size)(const lsw_star *star, void *arms, lsw_random *random, uint64_t samples,
                      double *products);
    void (*star_stream)(const lsw_star *star, void *arms, lsw_random *random, uint64_t spacing,
                        uint64_t stars, uint16_t *bonds);
    void (*star_virial)(const lsw_star *const stars[2], void *arms,
                        const lsw_translations *translations, lsw_random *random, uint64_t samples,
                        double *sums);
    void (*star_pool)(lsw_walk **walks, void *arms, uint32_t count, uint32_t size,
                      uint32_t attempts, lsw_random *random, uint64_t *pairs, uint64_t *stars);

    bool (*close)(lsw_walk *walk, const double *lures, lsw_random *random, uint64_t attempts,
                  double *products);
    bool (*ring_load)(lsw_ring *ring);
    void (*ring_list)(const lsw_ring *ring, uint32_t symmetry, uint16_t *bonds);
    bool (*ring_try)(lsw_ring *ring, uint32_t first, uint32_t last, uint32_t symmetry,
                     bool is_reversed);
    uint64_t (*ring_attempt)(lsw_ring *ring, lsw_random *random, uint64_t attempts);
    void (*ring_size)(lsw_ring *ring, lsw_random *random, uint64_t samples, double *products);
};

extern const lsw_tree_build lsw_tree_portable_plane, lsw_tree_portable_8, lsw_tree_portable_16;
#if LSW_X86
extern const lsw_tree_build lsw_tree_avx2_plane, lsw_tree_avx2_8, lsw_tree_avx2_16;
extern const lsw_tree_build lsw_tree_avx2_short;
#endif

#endif
