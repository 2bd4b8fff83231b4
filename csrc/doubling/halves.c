/* Finds the halves by backtracking, and merges those that visit the same near sites. */
#include "halves.h"

#include <stdlib.h>
#include <string.h>

enum { FAR = 127, STEP_WORK = 3, LOOK_UP_WORK = 25 };

typedef struct {
    lsw_summing *summing;
    uint32_t near, half;
    const uint32_t *neighbours;
    bool *is_visited, *is_near;
    uint16_t *shared_bits; /* [site]: its bit, if it is a shared one */
    uint8_t *detours;      /* [bits][site]: the fewest steps from there through those sites */
    /* The near sites of the growing half, in its order, and the set of the first so many. Sets are
     * looked up only when a half is finished, so only the first `known` are right. */
    uint32_t path[LSW_LONGEST_HALF], sets_of_path[LSW_LONGEST_HALF + 1], depth, known;
    lsw_trie trie;   /* in the order of discovery */
    uint32_t *slots; /* finds its sets, by linear probing; 0 is an empty slot */
    uint32_t slot_count;
} search;

static uint32_t *slot_for(const search *s, uint32_t site, uint32_t rest) {
    uint64_t key = ((uint64_t)site << 32 | rest) * 0x9E3779B97F4A7C15u;
    for (uint32_t at = (uint32_t)(key >> 32);; at++) {
        uint32_t *slot = &s->slots[at & (s->slot_count - 1)];
        const lsw_set *set = &s->trie.sets[*slot];
        if (!*slot || (set->site == site && set->rest == rest)) return slot;
    }
}

/* There is room for half as many sets as there are slots. */
static bool make_room(search *s, uint32_t slot_count) {
    free(s->slots);
    s->slots = calloc(s->slot_count = slot_count, sizeof *s->slots);
    lsw_set *sets = realloc(s->trie.sets, slot_count / 2 * sizeof *sets);
    if (sets) s->trie.sets = sets;
    if (!sets || !s->slots) return !(s->summing->lacks_memory = true);
    for (uint32_t k = 1; k < s->trie.count; k++) *slot_for(s, sets[k].site, sets[k].rest) = k;
    return true;
}

/* The set with one more site. */
static uint32_t with_site(search *s, uint32_t rest, uint32_t site) {
    if (s->trie.sets[rest].site > site) {
        uint32_t farthest = s->trie.sets[rest].site;
        rest = with_site(s, s->trie.sets[rest].rest, site);
        site = farthest;
    }
    add_work(s->summing, LOOK_UP_WORK);
    s->summing->sum->is_too_large |= s->trie.count >= s->summing->part->most_sets;
    if (has_failed(s->summing)) return 0;
    if (s->trie.count == s->slot_count / 2 && !make_room(s, 2 * s->slot_count)) return 0;
    uint32_t *slot = slot_for(s, site, rest);
    if (!*slot) {
        *slot = s->trie.count++;
        s->trie.sets[*slot] = (lsw_set){site, rest, {0}};
    }
    return *slot;
}

static void record(search *s, uint64_t halves) {
    for (; s->known < s->depth; s->known++) {
        s->sets_of_path[s->known + 1] = with_site(s, s->sets_of_path[s->known], s->path[s->known]);
    }
    s->trie.sets[s->sets_of_path[s->depth]].halves[s->half] += halves;
}

/* Records the halves that go on to a further near site, and returns the number of the others. */
static uint64_t extend(search *s, uint32_t end, uint32_t steps_left, uint32_t missing) {
    size_t degree = s->summing->ball->degree, sites = s->summing->ball->sites;
    const uint32_t *neighbours = s->neighbours + end * degree;
    bool *is_visited = s->is_visited, *is_near = s->is_near;
    uint64_t others = 0;
    add_work(s->summing, STEP_WORK * degree);
    if (steps_left > 2 && has_failed(s->summing)) return 0;
    for (size_t k = 0; k < degree; k++) {
        uint32_t site = neighbours[k], still = missing;
        if (steps_left == 1 && !missing && !is_near[site]) { /* the commonest case */
            others += !is_visited[site];
            continue;
        }
        if (is_visited[site]) continue;
        if (missing) still &= ~(uint32_t)s->shared_bits[site];
        if (still && s->detours[still * sites + site] >= steps_left) continue;
        if (is_near[site]) s->path[s->depth++] = site;
        is_visited[site] = true;
        uint64_t halves = steps_left == 1 ? 1 : extend(s, site, steps_left - 1, still);
        is_visited[site] = false;
        if (is_near[site]) {
            if (halves) record(s, halves);
            if (s->known > --s->depth) s->known = s->depth;
        } else {
            others += halves;
        }
    }
    return others;
}

/* By breadth-first search from each shared site, and then the recursion of Held and Karp. */
static void find_detours(search *s, const uint32_t *against, uint32_t *queue) {
    const lsw_part *part = s->summing->part;
    size_t sites = s->summing->ball->sites, degree = s->summing->ball->degree;
    memset(s->detours + sites, FAR, ((1u << part->shared_count) - 1) * sites);
    for (uint32_t shared = 0; shared < part->shared_count; shared++) {
        uint8_t *steps = s->detours + (sites << shared);
        steps[queue[0] = part->shared[shared]] = 0;
        for (size_t at = 0, end = 1; at < end && steps[queue[at]] < part->steps[0]; at++) {
            for (size_t k = 0; k < degree; k++) {
                uint32_t site = against[queue[at] * degree + k];
                if (site && steps[site] == FAR) steps[queue[end++] = site] = steps[queue[at]] + 1;
            }
            add_work(s->summing, degree);
        }
    }
    for (uint32_t bits = 1; bits < 1u << part->shared_count; bits++) {
        for (uint32_t first = 0; first < part->shared_count; first++) {
            if (!(bits >> first & 1) || bits == 1u << first) continue;
            uint8_t *steps = s->detours + bits * sites, *to_first = s->detours + (sites << first);
            uint8_t onward = s->detours[(bits ^ 1u << first) * sites + part->shared[first]];
            for (size_t site = 0; site < sites; site++) {
                uint8_t through = to_first[site] + onward;
                if (through < steps[site]) steps[site] = through;
            }
        }
    }
}

static void search_for_half(search *s, uint32_t half, uint32_t *queue) {
    const lsw_ball *ball = s->summing->ball;
    const lsw_part *part = s->summing->part;
    const uint32_t all = (1u << part->shared_count) - 1;
    s->half = half;
    s->neighbours = half ? ball->backward : ball->onward;
    find_detours(s, half ? ball->onward : ball->backward, queue);
    record(s, part->steps[half] ? extend(s, 0, part->steps[half], all) : !all);
}

static void find_halves(search *s, uint32_t *queue) {
    const lsw_ball *ball = s->summing->ball;
    const lsw_part *part = s->summing->part;
    for (uint32_t k = 0; k < part->shared_count; k++) {
        s->shared_bits[part->shared[k]] = (uint16_t)(1u << k);
    }
    s->is_visited[0] = true;
    s->trie.sets[s->trie.count++] = (lsw_set){0};
    bool are_alike = part->steps[0] == part->steps[1] && ball->onward == ball->backward;
    memset(s->is_near, true, s->near);
    search_for_half(s, 1, queue);
    /* Only the sites that the shorter halves visit can be shared, and there may be no such half. */
    memset(s->is_near, false, s->near);
    for (lsw_set *set = s->trie.sets; set < s->trie.sets + s->trie.count; set++) {
        s->is_near[set->site] = true;
        if (are_alike) set->halves[0] = set->halves[1];
    }
    if (!are_alike && (s->trie.count > 1 || s->trie.sets->halves[1])) search_for_half(s, 0, queue);
}

/* A counting sort by the farthest site. It drops the sets that lead to no half. */
static lsw_trie sorted(search *s, uint32_t *firsts) {
    const lsw_set *sets = s->trie.sets;
    uint32_t *places = memset(s->slots, 0, s->trie.count * sizeof *places), count = 1;
    memset(firsts, 0, s->near * sizeof *firsts);
    for (uint32_t k = s->trie.count; --k;) {
        if (!(places[k] || sets[k].halves[0] || sets[k].halves[1])) continue;
        places[k] = places[sets[k].rest] = 1;
        firsts[sets[k].site]++;
    }
    for (uint32_t site = 1; site < s->near; site++) {
        count += firsts[site];
        firsts[site] = count - firsts[site];
    }
    lsw_trie made = {malloc(count * sizeof *sets), count};
    if (!made.sets) return s->summing->lacks_memory = true, made;
    made.sets[places[0] = 0] = sets[0];
    for (uint32_t k = 1; k < s->trie.count; k++) {
        if (!places[k]) continue;
        made.sets[places[k] = firsts[sets[k].site]++] = sets[k];
        made.sets[places[k]].rest = places[sets[k].rest];
    }
    return made;
}

lsw_trie lsw_halves_through(lsw_summing *summing, uint32_t near) {
    size_t sites = summing->ball->sites;
    search s = {
        .summing = summing,
        .near = near,
        .is_visited = calloc(sites, sizeof *s.is_visited),
        .is_near = calloc(sites, sizeof *s.is_near),
        .shared_bits = calloc(sites, sizeof *s.shared_bits),
        .detours = calloc(sites, (size_t)1 << summing->part->shared_count),
    };
    uint32_t *by_site = malloc(sites * sizeof *by_site);
    lsw_trie made = {0};
    summing->lacks_memory = !s.is_visited || !s.is_near || !s.shared_bits || !s.detours || !by_site;
    if (!has_failed(summing) && make_room(&s, 256)) find_halves(&s, by_site);
    if (!has_failed(summing)) made = sorted(&s, by_site);
    void *taken[] = {s.is_visited, s.is_near, s.shared_bits, s.detours,
                     s.trie.sets,  s.slots,   by_site};
    for (size_t k = 0; k < sizeof taken / sizeof *taken; k++) free(taken[k]);
    return made;
}
