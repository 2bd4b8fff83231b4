"""Whether pivots lead from every short walk to every other, by exhaustion."""

import numpy as np

from latsaw.arrays import Integers
from latsaw.lattices.geometry import Geometry

LISTED_ORDER = 64
"""For a group up to this order every pivot is tried. Above it, fewer pivots prove the same."""


def longest_checked(geometry: Geometry, walks: int) -> int:
    """The length at which there are about this many walks with a given first step."""
    return 1 + int(np.log(walks) / np.log(geometry.coordination - 1))


def unreachable_length(geometry: Geometry, walks: int) -> int | None:
    """The least length, up to `longest_checked`, at which some walks cannot be reached.

    Walks keep their first step, as in the kernel; the group turns that into any other.
    """
    moves = _moves(geometry)
    shapes = np.zeros((1, 1), dtype=np.int64)
    for length in range(2, longest_checked(geometry, walks) + 1):
        shapes = _extended(geometry, shapes)
        if not _connected(shapes, moves, geometry.coordination):
            return length
    return None


def _moves(geometry: Geometry) -> Integers:
    if geometry.order <= LISTED_ORDER:
        return geometry.factors[0]
    numbers = np.random.default_rng(0).integers(geometry.order, size=LISTED_ORDER)
    return np.array([*geometry.generators, *(geometry.symmetry(int(n)) for n in numbers)])


def _extended(geometry: Geometry, shapes: Integers) -> Integers:
    """The self-avoiding walks with one more step, in lexicographic order."""
    steps = np.tile(np.arange(geometry.coordination), len(shapes))
    longer = np.column_stack([np.repeat(shapes, geometry.coordination, axis=0), steps])
    vectors = geometry.coordinates[longer]
    if geometry.alternating:
        vectors[:, 1::2] *= -1
    back_from_the_end = np.cumsum(vectors[:, ::-1], axis=1)
    return np.asarray(longer[np.abs(back_from_the_end).sum(axis=2).min(axis=1) > 0])


def _connected(shapes: Integers, moves: Integers, coordination: int) -> bool:
    length = shapes.shape[1]
    places = coordination ** np.arange(length - 1, -1, -1)
    codes = shapes @ places
    reached = np.zeros(len(shapes), dtype=bool)
    reached[0] = True
    frontier = np.array([0])
    while len(frontier) and not reached.all():
        before = reached.copy()
        for move in moves:
            # Turning the tail from each site on changes the code by a running sum from the end.
            change = (move[shapes[frontier]] - shapes[frontier]) * places
            turned = codes[frontier, None] + np.cumsum(change[:, :0:-1], axis=1)
            found = np.minimum(np.searchsorted(codes, turned), len(codes) - 1)
            reached[found[codes[found] == turned]] = True
        frontier = np.flatnonzero(reached & ~before)
    return bool(reached.all())
