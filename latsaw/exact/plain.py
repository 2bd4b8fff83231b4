"""Exact counts of plain walks, by backtracking, and a lattice's first table of them."""

import itertools
import math
from contextlib import suppress
from functools import cached_property

from latsaw.errors import LatsawError
from latsaw.exact.backtracking import Backtracking, Prefix, bond_keys
from latsaw.exact.doubling import LengthDoubling
from latsaw.kernel import PlainSearch, Rows
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import Count
from latsaw.weights.tables import COUNTS, Weights

MANY_PREFIXES = 300
"""By this many, nearly all of the symmetry is used up."""
SHORTEST_TABLE, LONGEST_TABLE = 3, 60
WORK_A_WALK = 5
"""What backtracking takes, in the units of length doubling."""
TRIAL_SHARE, SHORTEST_TRIAL = 0.1, 4
"""Length doubling tries this part of the work, and needs so many lengths for a forecast."""


class PlainBacktracking(Backtracking):
    """It is two or three times as fast as the search with weights."""

    @cached_property
    def _kernel(self) -> PlainSearch:
        graph = self.weights.graph
        followers = map(graph.followers, range(len(self.keys)))
        return PlainSearch(self.keys, [onward[graph.walkable[onward]] for onward in followers])

    def search(self, prefix: Prefix, steps: int) -> Rows:
        keys, length = self.keys, len(prefix.bonds)
        sums = itertools.accumulate((keys[bond] for bond in prefix.bonds), initial=1)
        sites = [key % 2**64 for key in sums]
        if len(set(sites)) <= length or not self.weights.graph.walkable[[*prefix.bonds]].all():
            return []
        longer = self._kernel.count(sites, prefix.bonds[-1], steps) if steps > length else []
        counts = enumerate([1, *longer[length + 1 :]], start=length)
        return [(n, (0,) * len(COUNTS), count, math.log(count)) for n, count in counts if count]


def plain_counts(geometry: Geometry, steps: int) -> list[Count]:
    tally = PlainBacktracking(geometry, Weights(geometry.periodic_graph), steps).run()
    return [total.walks for total in tally.by_length()]


def first_counts(geometry: Geometry, walks: float) -> list[Count]:
    """As many as can be had in the time that backtracking takes for so many walks."""
    length, work = length_within(geometry, walks), walks * WORK_A_WALK
    doubling = LengthDoubling(geometry, Weights(geometry.periodic_graph), LONGEST_TABLE)
    with suppress(LatsawError):  # long steps in many dimensions make too many sites to tell apart
        doubling.count_within(TRIAL_SHARE * work)
        if len(doubling.counts) > SHORTEST_TRIAL and doubling.work_to_reach(length) < work:
            doubling.count_within(work)
    return doubling.counts if len(doubling.counts) > length else plain_counts(geometry, length)


def length_within(geometry: Geometry, walks: float) -> int:
    """The length that takes about this many walks to enumerate, whatever the machine."""
    if geometry.has_pivots:
        branching = geometry.coordination - 1
        symmetric_copies = min(geometry.order, branching**4)
        return max(int(math.log(walks * symmetric_copies) / math.log(branching)), SHORTEST_TABLE)
    graph, lengths = geometry.periodic_graph, range(SHORTEST_TABLE, LONGEST_TABLE + 1)
    longest = next(n for n in reversed(lengths) if bond_keys(graph.offsets, n))
    trial = PlainBacktracking(geometry, Weights(graph), longest)
    prefixes = trial.first_steps()
    counts = [graph.starts, sum(each.copies for each in prefixes)]
    while len(counts) <= longest and len(prefixes) < MANY_PREFIXES:
        longer = (each for prefix in prefixes for each in trial.extended(prefix))
        prefixes = [each for each in longer if trial.search(each, len(counts))]
        counts.append(sum(each.copies for each in prefixes))
    # Over the later half of those lengths, since the ratios of counts may swing.
    span = max(len(counts) // 2 - 1, 1)
    growth = math.pow(counts[-1] / counts[-1 - span], 1 / span)
    affordable = (n for n in lengths if len(prefixes) * growth ** (n + 1 - len(counts)) <= walks)
    return min(max(affordable, default=SHORTEST_TABLE), longest)
