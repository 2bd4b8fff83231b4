/* Exact enumeration. */
#ifndef LSW_ENUMERATE_H
#define LSW_ENUMERATE_H

#include "../latsaw.h"

enum { LSW_MAX_ENUMERATED = 100 };

/* Adds to counts[n], for start_steps < n <= steps, the walks that begin with the sites `start`.
 * Keys add along steps. Those within reach must be distinct, not 0, and well mixed at the top. */
lsw_status lsw_enumerate(const uint64_t *step_keys, uint32_t coordination, bool alternating,
                         const uint64_t *start, uint32_t start_steps, uint32_t steps,
                         uint64_t *counts);

#endif
