#include "random.h"

uint32_t lsw_random_below(lsw_random *random, uint32_t bound) {
    return random_below(random, bound);
}
