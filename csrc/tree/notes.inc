/* What a Metropolis chain knows of each node: its moments, and how many sites lie on each face of
 * its box. Both are found when they are needed, and forgotten when a move rewrites the node. */

typedef struct {
    int32_t on_face[LANES]; /* sites at the lane's least value, or 0 if that is not known */
    bool has_moments;
} notes;

LSW_INLINE notes *notes_on(const lsw_walk *walk, const void *n) {
    return (notes *)walk->notes + ((const node *)n - (const node *)walk->nodes);
}

LSW_INLINE void forget_path(const lsw_walk *walk, const trial *t) {
    for (const level *step = t->path; step != t->path_end; step++) {
        *notes_on(walk, step->on_path < step->sibling ? step->on_path : step->sibling) = (notes){0};
    }
}

static void recall_moments(const lsw_walk *walk, subtree s) {
    if (is_leaf(s) || notes_on(walk, s.content)->has_moments) return;
    for (int side = 0; side < 2; side++) recall_moments(walk, children_of(s)[side].tree);
    combine_moments(walk, s.content);
    notes_on(walk, s.content)->has_moments = true;
}

LSW_INLINE int32_t lane_of(const vector *v, uint32_t lane) {
    int32_t value;
    memcpy(&value, (const char *)v + lane * sizeof value, sizeof value);
    return value;
}

LSW_INLINE uint32_t source_of(const symmetry *turn, uint32_t lane) {
    return ((const uint8_t *)turn)[lane];
}

/* In some frame, the level of a site is one of its lanes plus a constant. */
typedef struct {
    uint32_t lane;
    int64_t base;
} gauge;

enum { OUTSIDE = -1 };

static int32_t leaf_visits(const leaf *sites, gauge g, int64_t ceiling, uint32_t first,
                           uint32_t end) {
    const int32_t sign = g.lane % 2 ? -1 : 1;
    int32_t visits = 0;
    for (uint32_t i = first; i < end; i++) {
        const int64_t height = g.base + sign * sites->site[i][g.lane / 2];
        if (height < 0 || height > ceiling) return OUTSIDE;
        visits += height == 0;
    }
    return visits;
}

/* How many of the sites from `first` to before `end` are at level 0, or OUTSIDE if one is beyond a
 * wall. The search follows the two ends of that range: boxes and notes answer for the rest. */
static int32_t count_visits(const lsw_walk *walk, subtree s, gauge g, int64_t ceiling,
                            uint32_t first, uint32_t end) {
    if (is_leaf(s)) return leaf_visits(s.content, g, ceiling, first, end);
    int32_t visits = 0;
    /* The later child is first, since a tail that has moved most often fails far along. */
    for (int side = 1; side >= 0; side--) {
        const piece *child = &children_of(s)[side];
        const uint32_t start = side ? s.sites - child->tree.sites : 0;
        if (end <= start || first >= start + child->tree.sites) continue;
        const int64_t lowest = g.base + lane_of(&child->box, g.lane);
        const int64_t highest = g.base - lane_of(&child->box, g.lane ^ 1);
        if (lowest > 0 && highest <= ceiling) continue;

        const uint32_t from = first > start ? first - start : 0;
        const uint32_t to = end - start < child->tree.sites ? end - start : child->tree.sites;
        const bool is_whole = to - from == child->tree.sites;
        if (is_whole && (lowest < 0 || highest > ceiling)) return OUTSIDE;

        const gauge inner = {source_of(&child->turn, g.lane),
                             g.base + lane_of(&child->offset, g.lane)};
        int32_t unnoted = 0, *found = &unnoted;
        if (is_whole && !is_leaf(child->tree)) {
            found = &notes_on(walk, child->tree.content)->on_face[inner.lane];
        }
        if (*found == 0) *found = count_visits(walk, child->tree, inner, ceiling, from, to);
        if (*found == OUTSIDE) return OUTSIDE;
        visits += *found;
    }
    return visits;
}
