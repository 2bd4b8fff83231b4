"""Permutation groups too large to list, as products of a few small tables."""

from collections.abc import Iterable

import numpy as np

from latsaw.arrays import Integers

Permutation = tuple[int, ...]

LARGEST_FACTOR = 4096
"""Tables are multiplied out up to this size, which keeps one within the cache."""


def _after(second: Permutation, first: Permutation) -> Permutation:
    return tuple(second[point] for point in first)


def _inverse(permutation: Permutation) -> Permutation:
    return tuple(sorted(range(len(permutation)), key=permutation.__getitem__))


class _StabiliserChain:
    """The Schreier–Sims algorithm. Level k holds elements that fix the points below k."""

    def __init__(self, points: int) -> None:
        identity = tuple(range(points))
        self.generators: list[list[Permutation]] = [[] for _ in identity]
        self.cosets: list[dict[int, Permutation]] = [{point: identity} for point in identity]

    def contains(self, level: int, element: Permutation) -> bool:
        for point in range(level, len(element)):
            if element[point] not in self.cosets[point]:
                return False
            if element[point] != point:
                element = _after(_inverse(self.cosets[point][element[point]]), element)
        return True

    def add(self, level: int, generator: Permutation) -> None:
        if self.contains(level, generator):
            return
        self.generators[level].append(generator)
        cosets = self.cosets[level]
        pending = [_after(generator, known) for known in cosets.values()]
        while pending:
            element = pending.pop()
            if element[level] in cosets:
                self.add(level + 1, _after(_inverse(cosets[element[level]]), element))
            else:
                cosets[element[level]] = element
                pending += [_after(other, element) for other in self.generators[level]]


def factorise(generators: Iterable[Permutation], points: int) -> list[Integers]:
    """Tables such that each element of the group is one product of a row from each.

    The last table acts first, and row 0 of each is the identity. The tables depend on the group
    alone, not on its generators, so a stored run goes on with the same moves.
    """
    chain = _StabiliserChain(points)
    for generator in generators:
        chain.add(0, generator)

    factors = [np.arange(points, dtype=np.int64)[None]]
    for level, cosets in enumerate(chain.cosets):
        table = np.array([_least(chain, level, cosets[image]) for image in sorted(cosets)])
        if len(factors[-1]) * len(table) <= LARGEST_FACTOR:
            factors[-1] = factors[-1][:, table].reshape(-1, points)
        else:
            factors.append(table)
    return factors


def orbits(generators: Iterable[Permutation], points: int, fixed: Iterable[int]) -> dict[int, int]:
    """Under the subgroup that fixes some points: the first point of each orbit, and its size."""
    held = sorted(fixed)
    # Renumber the points so that the fixed ones come first in the chain.
    order = (*held, *(point for point in range(points) if point not in held))
    chain = _StabiliserChain(points)
    for generator in generators:
        chain.add(0, _after(_inverse(order), _after(generator, order)))
    subgroup = chain.generators[len(held)] if len(held) < points else []

    sizes: dict[int, int] = {}
    seen: set[int] = set()
    for first in range(points):
        if first not in seen:
            orbit = [first]
            for point in orbit:
                orbit += {element[point] for element in subgroup}.difference(orbit)
            seen.update(orbit)
            sizes[order[first]] = len(orbit)
    return sizes


def _least(chain: _StabiliserChain, level: int, element: Permutation) -> Permutation:
    """The first element, in lexicographic order, that agrees with this one up to `level`."""
    for cosets in chain.cosets[level + 1 :]:
        element = _after(element, cosets[min(cosets, key=element.__getitem__)])
    return element
