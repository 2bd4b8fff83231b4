/* Site tables. OR-ing the rows along a walk tests it against a whole pool, at a load a site.
 *
 * `layout` is a constant wherever these are inlined. */
#ifndef LSW_POOL_TABLE_INC
#define LSW_POOL_TABLE_INC

#include <string.h>

#include "../compiler.h"
#include "simd.h"
#include "state.h"

typedef struct {
    uint32_t word[MAX_KEY_WORDS];
} site_key;

LSW_INLINE site_key key_at(const walk_pool *pool, uint32_t member, uint32_t index,
                           table_layout layout) {
    size_t at = (size_t)member * pool->stride + index;
    site_key key = {{0}};
    for (int word = 0; word < words_in_key(layout); word++) key.word[word] = pool->keys[word][at];
    return key;
}

LSW_INLINE site_key key_add(site_key a, site_key b) {
    return (site_key){{a.word[0] + b.word[0], a.word[1] + b.word[1], a.word[2] + b.word[2]}};
}

LSW_INLINE site_key key_negated(site_key a) {
    return (site_key){{-a.word[0], -a.word[1], -a.word[2]}};
}

/* A bit for the slot of a bucket that holds the key, if one does. */
LSW_INLINE uint32_t matching_slot(const site_table *table, size_t bucket, site_key key,
                                  table_layout layout) {
    uint32_t slots = 0;
    LSW_UNROLL for (int first = 0; first < BUCKET_SLOTS; first += WIDTH) {
        size_t at = bucket * BUCKET_SLOTS + (size_t)first;
        ints same = *(const uints *)(table->slot_keys[0] + at) == key.word[0];
        for (int word = 1; word < words_in_key(layout); word++) {
            same &= *(const uints *)(table->slot_keys[word] + at) == key.word[word];
        }
        slots |= top_bits((uints)same) << first;
    }
    return slots & (((uint32_t)1 << table->used[bucket]) - 1);
}

/* The key's slot, or the free one that it would take. A full bucket spills into the next;
 * there are more slots than sites, so the search ends. */
LSW_INLINE size_t find_slot(const site_table *table, site_key key, table_layout layout,
                            bool *found) {
    size_t bucket = ((uint64_t)key.word[0] * table->buckets) >> 32;
    for (;;) {
        uint32_t slots = matching_slot(table, bucket, key, layout);
        uint32_t slot = (uint32_t)__builtin_ctz(slots | (uint32_t)1 << table->used[bucket]);
        *found = slots != 0;
        if (__builtin_expect(slot < BUCKET_SLOTS, 1)) return bucket * BUCKET_SLOTS + slot;
        bucket = bucket + 1 < table->buckets ? bucket + 1 : 0;
    }
}

LSW_INLINE member_set table_row(const site_table *table, site_key key, table_layout layout) {
    if (layout == DENSE) return table->dense_rows[(int32_t)key.word[0]];
    bool found;
    size_t slot = find_slot(table, key, layout, &found);
    /* A miss reads slot 0, and so no new cache line. */
    return table->rows[slot & -(size_t)found] & -(member_set)found;
}

LSW_INLINE void insert_hashed(const site_table *table, site_key key, member_set bit,
                              table_layout layout) {
    bool found;
    size_t slot = find_slot(table, key, layout, &found);
    table->rows[slot] = (table->rows[slot] & -(member_set)found) | bit;
    for (int word = 0; word < words_in_key(layout); word++) {
        table->slot_keys[word][slot] = key.word[word];
    }
    table->used[slot / BUCKET_SLOTS] = (uint8_t)(table->used[slot / BUCKET_SLOTS] + !found);
    uint32_t place = key.word[0] >> table->filter_shift;
    table->filter[place / 32] |= (uint32_t)1 << 31 >> place % 32;
}

/* With the members in the orientation of one kind. */
LSW_INLINE void table_fill(const site_table *shared, const walk_pool *pool, uint32_t kind,
                           table_layout layout) {
    const site_table table = *shared; /* a copy, which the stores below cannot alias */
    const uint32_t steps = pool->steps;
    if (layout != DENSE) {
        memset(table.filter, 0, ((size_t)(UINT32_MAX >> table.filter_shift) + 1) / 8);
        memset(table.used, 0, table.buckets);
    }
    for (uint32_t member = kind * K; member < (kind + 1) * K; member++) {
        const member_set bit = (member_set)1 << member % K;
        if (layout == DENSE) {
            const int32_t *keys = (const int32_t *)pool->keys[0] + member * pool->stride;
            LSW_PRAGMA(GCC unroll 4)
            for (uint32_t i = 0; i < steps; i++) table.dense_rows[keys[i]] |= bit;
        } else {
            for (uint32_t i = 0; i < steps; i++) {
                insert_hashed(&table, key_at(pool, member, i, layout), bit, layout);
            }
        }
    }
}

/* A dense table is too large to clear whole, so this undoes its filling. */
static void empty_dense_table(const site_table *table, const walk_pool *pool, uint32_t kind) {
    member_set *rows = table->dense_rows;
    const uint32_t steps = pool->steps, stride = pool->stride;
    for (uint32_t member = kind * K; member < (kind + 1) * K; member++) {
        const int32_t *key = (const int32_t *)pool->keys[0] + member * stride, *end = key + steps;
        while (key < end) {
            LSW_UNROLL for (int i = 0; i < 4; i++) rows[*key++] = 0;
        }
    }
}

/* A bit for each of up to 64 sites that the filter lets through. */
LSW_INLINE uint64_t filter_sites(const site_table *table, const uint32_t *keys, uint32_t count,
                                 uint32_t shift) {
    uint64_t passed = 0;
    for (uint32_t i = 0; i < count; i += WIDTH) {
        uints place = (*(const uints *)(keys + i) + shift) >> table->filter_shift;
        passed |= (uint64_t)top_bits(gather(table->filter, place >> 5) << (place & 31)) << i;
    }
    return passed & (UINT64_MAX >> (64 - count));
}

/* The members of the table's pool that meet a walk, less its root, once it is moved by `shift`. */
LSW_INLINE member_set table_probe(const site_table *table, const walk_pool *pool, uint32_t member,
                                  site_key shift, table_layout layout) {
    const uint32_t *keys = pool->keys[0] + (size_t)member * pool->stride, count = pool->steps;
    member_set met = 0;
    if (layout == DENSE) {
        const member_set *rows = table->dense_rows + (int32_t)shift.word[0];
        const int32_t *key = (const int32_t *)keys, *end = key + count;
        LSW_KEEP_SCALAR(rows);
        /* The cache misses overlap only as far as loads can queue, so keys come two to a load. */
        do {
            LSW_UNROLL for (int i = 0; i < 2; i++, key += 2) {
                int64_t pair;
                memcpy(&pair, key, sizeof pair);
                met |= rows[(int32_t)pair] | rows[pair >> 32];
                LSW_KEEP_SCALAR(met);
            }
        } while (key < end);
        return met;
    }
    for (uint32_t first = 0; first < count; first += 64) {
        uint32_t block = count - first < 64 ? count - first : 64;
        uint64_t passed = filter_sites(table, keys + first, block, shift.word[0]);
        for (; passed; passed &= passed - 1) {
            uint32_t i = first + (uint32_t)__builtin_ctzll(passed);
            met |= table_row(table, key_add(key_at(pool, member, i, layout), shift), layout);
        }
    }
    return met;
}

#endif
