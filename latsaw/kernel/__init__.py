"""The C kernel, as Python objects. Nothing outside this folder touches cffi."""

from latsaw.kernel.binding import (
    MAX_BLOCK,
    MAX_COORDINATION,
    MAX_KIND_TABLE,
    MAX_LANE_STEP,
    MAX_LANES,
    Kinds,
    LatticeTables,
    Random,
    best_instruction_set,
    instruction_sets,
)
from latsaw.kernel.dense import LONGEST_FRAGMENT, Dense, DenseRules
from latsaw.kernel.doubling import MOST_SHARED, Ball, Part
from latsaw.kernel.enumeration import MAX_ENUMERATED, PlainSearch
from latsaw.kernel.fold import FOLD_FRAGMENT, Climber, Fold, FoldRules
from latsaw.kernel.ground import GUIDE_KEYS, Ground
from latsaw.kernel.growth import (
    END_SUMS,
    KEY_BITS,
    Box,
    Growth,
    GrowthRules,
    Overlapping,
    Picks,
    Pull,
)
from latsaw.kernel.knots import KNOT_POINT, KNOT_PRIME, knot_invariants, touching_sides
from latsaw.kernel.paths import Interaction, Paths, Types
from latsaw.kernel.pool import POOL_CHAINS, POOL_KEY_WORDS, POOL_PICKS, Effort, Pool, PoolSettings
from latsaw.kernel.portable import portable_exp, portable_powers
from latsaw.kernel.ring import Ring, close, lure_table, sample_closing
from latsaw.kernel.sites import CLEARANCES, SiteTable
from latsaw.kernel.star import MAX_ARMS, Star, sample_pool, subtree_ends
from latsaw.kernel.tally import DISTANCE_BITS, FirstSite, Rows, TallySearch, Typed
from latsaw.kernel.tree import Axis, MoveRules, Walk

__all__ = [
    "CLEARANCES",
    "DISTANCE_BITS",
    "END_SUMS",
    "FOLD_FRAGMENT",
    "GUIDE_KEYS",
    "KEY_BITS",
    "KNOT_POINT",
    "KNOT_PRIME",
    "LONGEST_FRAGMENT",
    "MAX_ARMS",
    "MAX_BLOCK",
    "MAX_COORDINATION",
    "MAX_ENUMERATED",
    "MAX_KIND_TABLE",
    "MAX_LANES",
    "MAX_LANE_STEP",
    "MOST_SHARED",
    "POOL_CHAINS",
    "POOL_KEY_WORDS",
    "POOL_PICKS",
    "Axis",
    "Ball",
    "Box",
    "Climber",
    "Dense",
    "DenseRules",
    "Effort",
    "FirstSite",
    "Fold",
    "FoldRules",
    "Ground",
    "Growth",
    "GrowthRules",
    "Interaction",
    "Kinds",
    "LatticeTables",
    "MoveRules",
    "Overlapping",
    "Part",
    "Paths",
    "Picks",
    "PlainSearch",
    "Pool",
    "PoolSettings",
    "Pull",
    "Random",
    "Ring",
    "Rows",
    "SiteTable",
    "Star",
    "TallySearch",
    "Typed",
    "Types",
    "Walk",
    "best_instruction_set",
    "close",
    "instruction_sets",
    "knot_invariants",
    "lure_table",
    "portable_exp",
    "portable_powers",
    "sample_closing",
    "sample_pool",
    "subtree_ends",
    "touching_sides",
]
