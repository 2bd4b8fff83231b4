#include "walk.h"

#define LANES 8
#define PLANAR 0
#define SHORT_LANES 0
#define BUILD lsw_tree_portable_8
#include "geometry_portable.h"
#include "algorithms.inc"
