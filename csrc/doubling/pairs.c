/* Counts the disjoint pairs of a small trie directly, with a bit for each second half. */
#include <stdlib.h>
#include <string.h>

#include "halves.h"

enum { WORDS = 8, BITS = 64 * WORDS };

/* Some of the second halves. Where a set has several, it has a bit for each 1 among the binary
 * digits of their number. All the bits of a word stand for the same digit. */
typedef struct {
    uint64_t word[WORDS];
} block;

typedef struct {
    uint32_t blocks, sites;
    block *halves;   /* [block] */
    block *visitors; /* [block][site]: the halves that visit it */
    uint8_t *digits; /* [block][word] */
    block *clear;    /* [set]: the halves of one block that visit none of its sites */
} bit_table;

LSW_INLINE uint32_t lowest_bit(uint64_t word) { return (uint32_t)__builtin_ctzll(word); }

LSW_INLINE bool fill(bit_table *table, lsw_trie trie) {
    uint32_t bits[64] = {0}, next_bit[64], words = 0;
    uint64_t any = 0;
    for (const lsw_set *set = trie.sets; set < trie.sets + trie.count; set++) {
        any |= set->halves[1];
        for (uint64_t left = set->halves[1]; left; left &= left - 1) bits[lowest_bit(left)]++;
    }
    for (uint64_t left = any; left; left &= left - 1) {
        next_bit[lowest_bit(left)] = 64 * words;
        words += (bits[lowest_bit(left)] + 63) / 64;
    }
    size_t blocks = table->blocks = (words + WORDS - 1) / WORDS;
    size_t sites = table->sites = trie.sets[trie.count - 1].site + 1;
    table->halves = calloc(blocks * (sites + 2) + 1, sizeof(block));
    table->clear = malloc(trie.count * sizeof(block));
    if (!table->halves || !table->clear) return false;
    table->visitors = table->halves + blocks;
    table->digits = (uint8_t *)(table->visitors + blocks * sites);
    for (uint32_t k = 0; k < trie.count; k++) {
        for (uint64_t left = trie.sets[k].halves[1]; left; left &= left - 1) {
            uint32_t at = next_bit[lowest_bit(left)]++, word = at / 64 % WORDS;
            block *visitors = table->visitors + at / BITS * sites;
            table->digits[at / 64] = (uint8_t)lowest_bit(left);
            table->halves[at / BITS].word[word] |= 1ull << at % 64;
            for (uint32_t set = k; set; set = trie.sets[set].rest) {
                visitors[trie.sets[set].site].word[word] |= 1ull << at % 64;
            }
        }
    }
    return true;
}

LSW_INLINE double_word pairs_in_block(const bit_table *table, size_t number, lsw_trie trie) {
    const block *visitors = table->visitors + number * table->sites;
    const uint8_t *digits = table->digits + number * WORDS;
    block *restrict clear = table->clear;
    double_word pairs = 0;
    clear[0] = table->halves[number];
    for (uint32_t k = 0; k < trie.count; k++) {
        const lsw_set *set = &trie.sets[k];
        block left = clear[set->rest];
        uint64_t halves = 0;
        for (int w = 0; w < WORDS; w++) left.word[w] &= ~visitors[set->site].word[w];
        clear[k] = left;
        for (int w = 0; w < WORDS; w++) {
            halves += (uint64_t)__builtin_popcountll(left.word[w]) << digits[w];
        }
        pairs += (double_word)halves * set->halves[0];
    }
    return pairs;
}

LSW_INLINE double_word disjoint_pairs(lsw_summing *s, lsw_trie trie) {
    bit_table table;
    double_word pairs = 0;
    s->lacks_memory |= !fill(&table, trie);
    for (size_t number = 0; number < table.blocks && !s->lacks_memory; number++) {
        pairs += pairs_in_block(&table, number, trie);
    }
    add_work(s, 100 + (uint64_t)trie.count * (15 + 4 * table.blocks));
    free(table.halves);
    free(table.clear);
    return pairs;
}

#if LSW_X86
__attribute__((target("avx2,bmi,bmi2,popcnt"))) static double_word
disjoint_pairs_avx2(lsw_summing *s, lsw_trie trie) {
    return disjoint_pairs(s, trie);
}
#endif

double_word lsw_disjoint_pairs(lsw_summing *s, lsw_trie trie) {
#if LSW_X86
    if (s->part->isa == LSW_AVX2) return disjoint_pairs_avx2(s, trie);
#endif
    return disjoint_pairs(s, trie);
}
