#include "walk.h"

#define LANES 16
#define PLANAR 0
#define SHORT_LANES 0
#define BUILD lsw_tree_portable_16
#include "geometry_portable.h"
#include "algorithms.inc"
