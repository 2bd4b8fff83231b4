"""Backtracking: a depth-first search of every walk, with the first steps reduced by symmetry.

Walls and forbidden contacts can leave far fewer walks than the lattice has, or none. So a model is
first enumerated at shorter lengths, which tells how long the whole will take, and how to split it
into short calls of the kernel.

The arms of a star take a step each in turn, and lengths here count the steps of all of them.
"""

import math
import time
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latsaw.errors import LatsawError
from latsaw.exact.interface import Enumerator, Report
from latsaw.exact.tally import Tally, Total
from latsaw.kernel import MAX_ENUMERATED, Rows
from latsaw.lattices.groups.permutations import factorise, orbits_when_fixed
from latsaw.lattices.site_keys import even_keys, spread_apart
from latsaw.utilities.arrays import Integers
from latsaw.utilities.threads import on_threads
from latsaw.weights.reach import keeping_sites
from latsaw.weights.starts import sites_within

WALKS_A_CALL = 1e7
"""Calls stay short, so that progress shows and Ctrl-C is heard."""
WALKS_WORTH_A_SPLIT = 1e5
"""With fewer, more calls would cost more than a symmetry saves."""
WALKS_FOR_A_TRIAL = 2e7
TRIAL_SHARE = 0.03
"""Of the whole, the most that a trial may take."""
SLOT_BITS = 12
"""Of the plain search's table of sites."""
MOST_TRIED = 48
"""Of the symmetries, beside the generators, against the weights of sites."""


class Prefix(NamedTuple):
    """The first bonds of some walks, standing for `copies` symmetric images."""

    start: int
    """The number of their first site."""
    bonds: tuple[int, ...] = ()
    copies: int = 1


class Pass(NamedTuple):
    """One enumeration, up to some length."""

    tally: Tally
    counts: Sequence[float]
    """Of the walks that were searched, which may include some of weight 0."""
    visited: int
    """Their sum, less what symmetry saved."""
    seconds: float
    room: float
    """The most sites that a walk can have, which is finite in a closed box."""

    def counts_up_to(self, steps: int) -> list[float]:
        """Extrapolated over two steps, since odd and even lengths may differ."""
        counts = self.counts
        growth = math.sqrt(counts[-1] / counts[-3]) if len(counts) > 2 else counts[-1] / counts[0]
        expected: list[float] = [*counts]
        for sites in range(len(counts), steps + 1):
            left = 1 - (sites - len(counts) + 1) / max(self.room - len(counts) + 2, 1)
            expected.append(expected[-1] * growth * math.sqrt(max(left, 0.1)))
        return expected

    def to_visit(self, steps: int) -> float:
        return self.visited * sum(self.counts_up_to(steps)) / sum(self.counts)

    def reaches(self, steps: int) -> bool:
        return len(self.counts) > steps or not self.counts[-1]


def bond_keys(offsets: Integers, steps: int) -> list[int] | None:
    """What each bond adds to a site's key. None if the walks are too long for the kernel."""
    keys = even_keys(offsets, 2 * steps)
    return keys[:, 0].tolist() if steps <= MAX_ENUMERATED and keys.shape[1] == 1 else None


def too_long(steps: int) -> LatsawError:
    return LatsawError(
        f"{steps} steps are too many to enumerate. Choose a smaller N, or use task=count."
    )


class Backtracking(Enumerator):
    @abstractmethod
    def search(self, prefix: Prefix, steps: int) -> Rows:
        """The walks that begin with it, itself included. None, if the model forbids it."""

    @cached_property
    def keys(self) -> list[int]:
        if (keys := bond_keys(self.weights.graph.offsets, self.steps)) is None:
            raise too_long(self.steps)
        return list(map(int, spread_apart(np.array(keys, np.uint64), SLOT_BITS)))

    @property
    def seconds_needed(self) -> float:
        trial = self._trial
        if trial.reaches(self.steps):
            return 0.0
        return trial.seconds * trial.to_visit(self.steps) / trial.visited

    @property
    def walks_to_visit(self) -> float:
        """A forecast that, unlike the time, is the same on every machine."""
        return self._trial.to_visit(self.steps)

    def run(self, workers: int = 1, report: Report = lambda _: None) -> Tally:
        found = self._trial
        if not found.reaches(self.steps):
            found = self._enumerate(found.counts_up_to(self.steps), workers, report)
        return found.tally.unlabelled().shared_among(self.weights.start_share)

    @cached_property
    def _room(self) -> float:
        weights = self.weights
        closed = {axis: width for axis, width in weights.widths.items() if width < math.inf}
        is_small = weights.is_closed and math.prod(w + 1 for w in closed.values()) < 1000
        if weights.may_overlap or not is_small:
            return math.inf
        return len(sites_within(weights.graph, closed)[0])

    @cached_property
    def _trial(self) -> Pass:
        found = self._enumerate([1.0] * (min(self.steps, 2) + 1))
        while not found.reaches(self.steps):
            most = min(WALKS_FOR_A_TRIAL, TRIAL_SHARE * found.to_visit(self.steps))
            lengths = range(len(found.counts), 2 * len(found.counts))
            if not (affordable := [n for n in lengths if found.to_visit(n) < most]):
                break
            found = self._enumerate(found.counts_up_to(affordable[-1]))
        return found

    def _enumerate(
        self, expected: Sequence[float], workers: int = 1, report: Report = lambda _: None
    ) -> Pass:
        """`expected` are rough counts, up to the length that is wanted."""
        began, counts, visited = time.process_time(), [0] * len(expected), 0
        walks_below = [sum(expected[length:]) / each for length, each in enumerate(expected)]
        tally = Tally(self.weights, self.steps)

        def calls() -> Iterator[tuple[Prefix, int]]:
            yield from ((Prefix(start), 0) for start in range(len(self.weights.starts.kinds)))
            prefixes = self.first_steps() if len(expected) > 1 else []
            for length in range(1, min(self.weights.polymer.arms, len(expected) - 1)):
                prefixes = [each for each in prefixes if self.search(each, length)]
                yield from ((each, length) for each in prefixes)
                prefixes = self._with_another_arm(prefixes)
            for prefix in prefixes:
                yield from self._calls(prefix, walks_below)

        def search(call: tuple[Prefix, int], _: object) -> tuple[int, Rows]:
            return call[0].copies, self.search(*call)

        for copies, rows in on_threads(search, calls(), workers):
            for length, numbers, walks, log_sum in rows:
                tally.add(length, numbers, Total(copies * walks, log_sum + math.log(copies)))
                counts[length] += copies * walks
                visited += walks
            report(min(sum(counts) / sum(expected), 0.999))
        return Pass(tally, counts, visited, time.process_time() - began, self._room)

    def _calls(self, prefix: Prefix, walks_below: Sequence[float]) -> Iterator[tuple[Prefix, int]]:
        """Prefixes, each with a length to go to, that between them reach every walk once."""
        length, steps = len(prefix.bonds), len(walks_below) - 1
        is_long = walks_below[length] > WALKS_A_CALL
        longer = (
            self.extended(prefix) if is_long or walks_below[length] > WALKS_WORTH_A_SPLIT else []
        )
        if not is_long and all(each.copies == prefix.copies for each in longer):
            yield prefix, steps
        elif self.search(prefix, length):
            yield prefix, length
            for each in longer:
                yield from self._calls(each, walks_below)

    def first_steps(self) -> list[Prefix]:
        """A symmetry may take one start to another."""
        graph, orbits = self.weights.graph, self._orbits(frozenset())
        return [
            Prefix(start, (bond,), copies)
            for start, kind in enumerate(self.weights.starts.kinds.tolist())
            for bond, copies in orbits.items()
            if graph.sources[bond] == kind and graph.walkable[bond]
        ]

    def extended(self, prefix: Prefix) -> list[Prefix]:
        """By one step. Some of them may be forbidden."""
        graph, kind = self.weights.graph, self.kind_of_tip(prefix.start, prefix.bonds)
        return [
            Prefix(prefix.start, (*prefix.bonds, bond), prefix.copies * copies)
            for bond, copies in self._orbits(frozenset(prefix.bonds)).items()
            if graph.sources[bond] == kind
        ]

    def kind_of_tip(self, start: int, bonds: Sequence[int]) -> int:
        """Of the site that the next step leaves."""
        weights, arms = self.weights, self.weights.polymer.arms
        has_begun = len(bonds) >= arms
        return int(
            weights.graph.targets[bonds[-arms]] if has_begun else weights.starts.kinds[start]
        )

    def in_order(self, first_steps: Sequence[int]) -> tuple[int, ...]:
        """Those of the first few arms, sorted among the arms that are alike."""
        found = dict[int, int]()
        for group in self.weights.polymer.like_arms:
            arms = [arm for arm in group if arm < len(first_steps)]
            found |= zip(arms, sorted(first_steps[arm] for arm in arms), strict=True)
        return tuple(found[arm] for arm in range(len(first_steps)))

    def _with_another_arm(self, prefixes: Sequence[Prefix]) -> list[Prefix]:
        """First steps that differ only in their order among like arms are searched as one."""
        merged = Counter[tuple[int, tuple[int, ...]]]()
        for start, bonds, copies in (each for prefix in prefixes for each in self.extended(prefix)):
            merged[start, self.in_order(bonds)] += copies
        return [Prefix(*place, copies) for place, copies in merged.items()]

    @cached_property
    def _orbits(self) -> Callable[[frozenset[int]], dict[int, int]]:
        """Of the bonds, under the symmetries that keep every weight and some given bonds."""
        weights, is_first = self.weights, self.weights.graph.sources < self.weights.graph.starts
        symmetries = [] if weights.starts_anywhere else [*self.geometry.bond_symmetries]
        if weights.has_site_table and symmetries:
            # A subgroup may keep the sites although none of the whole group's generators does.
            listed = factorise(symmetries, len(is_first))[0][:MOST_TRIED].tolist()
            symmetries = keeping_sites([*symmetries, *map(tuple, listed)], weights, self.length)
        symmetries = [each for each in symmetries if (is_first[[*each]] == is_first).all()]
        if (turns := weights.by_turn).any():  # a typed basis is only nearly symmetric
            symmetries = [
                each
                for each in symmetries
                if np.allclose(turns[np.ix_(each, each)], turns, 0, 1e-12)
            ]
        # A symmetry that fixes every sloping bond keeps every height.
        held = (weights.by_step != 0) | (weights.has_wall & (weights.levels.rises != 0))
        fixed = frozenset(np.flatnonzero(held).tolist())
        orbits = orbits_when_fixed(symmetries, len(weights.by_step))
        return lambda bonds: orbits(bonds | fixed)
