/* Searches for the sites at some level of an axis: in a wall, beyond one, or in a mirror. */

/* In some frame, the level of a site is one of its lanes plus a constant. */
typedef struct {
    uint32_t lane;
    int64_t base;
} gauge;

LSW_INLINE gauge gauge_within(const piece *child, gauge g) {
    return (gauge){source_of(&child->turn, g.lane), g.base + lane_of(&child->offset, g.lane)};
}

LSW_INLINE int64_t lowest_level(const piece *child, gauge g) {
    return g.base + lane_of(&child->box, g.lane);
}

LSW_INLINE int64_t highest_level(const piece *child, gauge g) {
    return g.base - lane_of(&child->box, g.lane ^ 1);
}

LSW_INLINE int64_t leaf_level(const leaf *sites, gauge g, uint32_t site) {
    return g.base + (g.lane % 2 ? -1 : 1) * sites->site[site][g.lane / 2];
}

LSW_INLINE bool is_beyond(const lsw_axis *walls, int64_t lowest, int64_t highest) {
    return lowest < walls->floor || highest > walls->ceiling;
}

enum { OUTSIDE = -1 };

static int32_t leaf_visits(const leaf *sites, gauge g, const lsw_axis *walls, uint32_t first,
                           uint32_t end) {
    int32_t visits = 0;
    for (uint32_t i = first; i < end; i++) {
        const int64_t height = leaf_level(sites, g, i);
        if (is_beyond(walls, height, height)) return OUTSIDE;
        visits += height == 0;
    }
    return visits;
}

/* How many of the sites from `first` to before `end` are at level 0, or OUTSIDE if one is beyond a
 * wall. The search follows the two ends of that range: boxes and notes answer for the rest. */
static int32_t count_visits(const lsw_walk *walk, subtree s, gauge g, const lsw_axis *walls,
                            uint32_t first, uint32_t end) {
    if (is_leaf(s)) return leaf_visits(s.content, g, walls, first, end);
    int32_t visits = 0;
    /* The later child is first, since a tail that has moved most often fails far along. */
    for (int side = 1; side >= 0; side--) {
        const piece *child = &children_of(s)[side];
        const uint32_t start = side ? s.sites - child->tree.sites : 0;
        if (end <= start || first >= start + child->tree.sites) continue;
        const int64_t lowest = lowest_level(child, g), highest = highest_level(child, g);
        if (lowest > 0 && highest <= walls->ceiling) continue;

        const uint32_t from = first > start ? first - start : 0;
        const uint32_t to = end - start < child->tree.sites ? end - start : child->tree.sites;
        const bool is_covered = to - from == child->tree.sites;
        if (is_covered && is_beyond(walls, lowest, highest)) return OUTSIDE;

        const gauge inner = gauge_within(child, g);
        int32_t unnoted = 0, *found = &unnoted;
        if (is_covered && !is_leaf(child->tree)) {
            found = &notes_on(walk, child->tree.content)->on_face[inner.lane];
        }
        if (*found == 0) *found = count_visits(walk, child->tree, inner, walls, from, to);
        if (*found == OUTSIDE) return OUTSIDE;
        visits += *found;
    }
    return visits;
}

/* The first site from `first` on that is at level 0. If there is none, the number of sites. */
static uint32_t first_at_level(subtree s, gauge g, uint32_t first) {
    if (is_leaf(s)) {
        while (first < s.sites && leaf_level(s.content, g, first) != 0) first++;
        return first;
    }
    for (uint32_t side = 0, start = 0; side < 2; start += children_of(s)[side++].tree.sites) {
        const piece *child = &children_of(s)[side];
        if (first >= start + child->tree.sites) continue;
        if (lowest_level(child, g) > 0 || highest_level(child, g) < 0) continue;
        const uint32_t from = first > start ? first - start : 0;
        const uint32_t found = first_at_level(child->tree, gauge_within(child, g), from);
        if (found < child->tree.sites) return start + found;
    }
    return s.sites;
}
