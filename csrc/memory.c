#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* for MAP_ANONYMOUS and madvise */
#endif
#define _DARWIN_C_SOURCE
#include "memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

void *lsw_memory_take(size_t bytes) {
    if (bytes < HUGE_PAGE) {
        size_t whole_lines = (bytes / CACHE_LINE + 1) * CACHE_LINE;
        void *memory = aligned_alloc(CACHE_LINE, whole_lines);
        return memory ? memset(memory, 0, whole_lines) : NULL;
    }
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    /* Access is scattered, so small pages would miss the TLB. A refusal costs only speed. */
    (void)madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
}

void lsw_memory_release(void *memory, size_t bytes) {
    if (bytes < HUGE_PAGE) {
        free(memory);
    } else if (memory) {
        (void)munmap(memory, bytes);
    }
}
