/* Large zeroed arrays, aligned for any vector. */
#ifndef LSW_MEMORY_H
#define LSW_MEMORY_H

#include <stddef.h>

/* Returns NULL when there is no room. Pages that are never touched cost nothing. */
void *lsw_memory_take(size_t bytes);
void lsw_memory_release(void *memory, size_t bytes);

#endif
