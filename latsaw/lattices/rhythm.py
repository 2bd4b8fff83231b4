"""The number of steps after which long walks repeat a pattern, as where bonds have midpoints.

Counts then swing with that period, and the swing need not die away.
"""

import math
from functools import lru_cache

import numpy as np

from latsaw.lattices.graph import PeriodicGraph


@lru_cache(maxsize=32)
def rhythm_of(graph: PeriodicGraph) -> int:
    """What divides the length of every way from a bond to another of its kind."""
    follows, rhythm, seen = _lasting_bonds(graph), 1, set[int]()
    for first in (bond for bond in follows if bond not in seen):
        depths, divisor = {first: 0}, 0
        for bond in (reached := [first]):
            for after in follows[bond] - seen:
                if after not in depths:
                    depths[after] = depths[bond] + 1
                    reached.append(after)
                divisor = math.gcd(divisor, depths[bond] + 1 - depths[after])
        rhythm = math.lcm(rhythm, divisor or 1)
        seen.update(reached)
    return rhythm


def _lasting_bonds(graph: PeriodicGraph) -> dict[int, set[int]]:
    """With their followers, less the bonds that only the first or last few steps can take."""
    kept = set(np.flatnonzero(graph.walkable).tolist())
    follows = {bond: set(graph.followers(bond).tolist()) for bond in kept}
    while True:
        follows = {bond: follows[bond] & kept for bond in sorted(kept)}
        kept = {after for row in follows.values() for after in row if follows[after]}
        if len(kept) == len(follows):
            return follows
