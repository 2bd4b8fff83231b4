"""The sites within some steps of one, numbered as length doubling needs them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from latsaw.kernel import Ball
from latsaw.lattices.graph import PeriodicGraph
from latsaw.lattices.groups.permutations import (
    LARGEST_FACTOR,
    Permutation,
    factorise,
    subgroup_within,
)
from latsaw.utilities.arrays import Integers, Words

MOST_IMAGES = 2**23
"""Of sites under symmetries. In many dimensions, a subgroup must do."""


def ball_about(
    graph: PeriodicGraph, keys: Words, kind: int, radius: int, generators: Sequence[Permutation]
) -> Ball:
    """About a site of one kind. `keys` add along bonds and tell sites apart."""
    leaving = np.full((graph.kinds, graph.degree), -1)
    leaving[graph.sources, graph.ranks] = np.arange(len(keys))
    shells, kinds, arrivals = [np.zeros(1, np.uint64)], [np.array([kind])], []
    for _ in range(radius):
        rows, ranks = np.nonzero(leaving[kinds[-1]] >= 0)
        bonds = leaving[kinds[-1][rows], ranks]
        found, firsts = np.unique(shells[-1][rows] + keys[bonds], return_index=True)
        new = firsts[~np.isin(found, np.concatenate(shells[-2:]))]
        arrivals.append((rows[new], bonds[new]))
        shells.append(shells[-1][rows[new]] + keys[bonds[new]])
        kinds.append(graph.targets[bonds[new]])
    sites, bonds = np.concatenate(shells), leaving[np.concatenate(kinds)]
    ends = _places(sites, sites[:, None] + keys[bonds]) * (bonds >= 0)

    group = _listed(tuple(generators), len(keys), min(MOST_IMAGES // len(sites), LARGEST_FACTOR))
    group = group[graph.sources[group[:, leaving[kind, 0]]] == kind]
    by_shell = [np.zeros((1, len(group)), np.int64)]
    for rows, last_bonds in arrivals:
        by_shell.append(ends[by_shell[-1][rows], graph.ranks[group[:, last_bonds].T]])
    images = np.concatenate(by_shell)

    orbits = images.min(axis=1)
    order = np.lexsort((orbits, -_visits(ends, radius)[orbits]))
    numbers = np.argsort(order)
    ends, bonds = numbers[ends[order]], bonds[order]
    onward, backward = (ends * graph.walkable[each] for each in (bonds, graph.reverses[bonds]))
    return Ball(onward, backward, numbers[images[order]])


@lru_cache(maxsize=8)
def _listed(generators: tuple[Permutation, ...], bonds: int, most: int) -> Integers:
    return factorise(subgroup_within(generators, bonds, max(most, 1)), bonds)[0]


def _places(keys: Words, wanted: Words) -> Integers:
    """The place of each wanted key, or 0 if it has none."""
    order = np.argsort(keys)
    places = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
    return np.asarray(places * (keys[places] == wanted))


def _visits(ends: Integers, steps: int) -> Integers:
    """Roughly how often halves pass each site, which is the measure of nearness. These are random
    walks that do not return, and whole numbers keep the order the same on every machine."""
    here, visits = np.zeros((2, len(ends)), np.int64)
    here[ends[0]] = 2**54
    for _ in range(steps):
        here[0] = 0
        visits += here
        here = here[ends].sum(axis=1) // ends.shape[1]
    visits[0] = 2**62
    return np.asarray(visits)
