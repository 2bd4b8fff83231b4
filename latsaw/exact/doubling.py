"""Exact counts of plain walks by length doubling (Schram, Barkema and Bisseling 2011).

csrc/doubling/doubling.h has the sum. Each length is counted by itself, from the shortest up. Its
sum is cut into parts by the farthest site that the halves share, and a part that would take too
much memory is cut again by the next site. Threads take the parts in turn.
"""

import hashlib
import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from latsaw.exact.backtracking import bond_keys, too_long
from latsaw.exact.ball import ball_about
from latsaw.exact.interface import Enumerator, Report
from latsaw.exact.tally import Tally, Total
from latsaw.kernel import MAX_ENUMERATED, MOST_SHARED, Ball, Part
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.groups.permutations import orbits
from latsaw.lattices.lattice import Count
from latsaw.utilities.machine import memory_available
from latsaw.utilities.threads import Stopped, on_threads
from latsaw.weights.tables import COUNTS, Weights

MOST_SETS, BYTES_A_SET = 2**23, 100
"""The sets of sites that one part may hold. A part that is cut takes about twice as long."""
SMALL_TRIE = 2500
"""With so few sets, it is quicker to count their disjoint pairs directly."""
WORK_FOR_A_TRIAL = 1e8
"""Work is roughly in nanoseconds but, unlike the time, is the same on every machine."""
TRIAL_SHARE = 0.1
"""A long count has a longer trial, whose lengths it does not repeat."""
WORK_A_LENGTH, WORK_A_PART, WORK_AN_ENTRY = 1e6, 6e4, 40
"""That of Python. An entry is one of a ball's tables."""


class Progress(NamedTuple):
    """All that is needed to go on. It is replaced whole, since Ctrl-C may come at any moment."""

    totals: Sequence[int] = ()
    """From one step on, the walks from all the sites of a cell together."""
    works: Sequence[int] = ()
    """The kernel's, for each of those lengths."""
    numbering: str = ""
    """For the length in hand: a digest of its halves and of the numbers of its sites."""
    pending: Sequence[tuple[int, Part]] = ()
    """Its parts that are left, each with the kind of its middle site."""
    total: int = 0
    work: int = 0


class LengthDoubling(Enumerator):
    def __init__(
        self,
        geometry: Geometry,
        weights: Weights,
        steps: int,
        sorted_by: Collection[str] = (),
        shift: int = 0,
    ) -> None:
        """`shift` moves steps from the second half to the first. That is slower, and a check."""
        super().__init__(geometry, weights, steps, sorted_by)
        self._shift, self._progress = shift, Progress()
        self._radius, self._balls = 0, dict[int, Ball]()
        self._overhead = 0.0

    @property
    def counts(self) -> list[Count]:
        """Those that are known so far, from c_0 on."""
        means = (Fraction(total, self.weights.graph.starts) for total in self._progress.totals)
        return [1, *(int(each) if each.denominator == 1 else each for each in means)]

    @property
    def seconds_needed(self) -> float:
        return self._seconds_a_work * self.work_to_reach(self.steps)

    def run(self, workers: int = 1, report: Report = lambda _: None) -> Tally:
        def report_fraction() -> None:
            done = self.work_so_far
            report(min(done / (1 + done + self.work_to_reach(self.steps)), 0.999))

        while len(self._progress.totals) < self.steps:
            self._count_next(workers, report_fraction)
        tally = Tally(self.weights, self.steps)
        for length, count in enumerate(self.counts[: self.steps + 1]):
            if count:
                tally.add(length, (0,) * len(COUNTS), Total(count, math.log(count)))
        return tally

    def count_within(self, work: float) -> None:
        """Goes on to further lengths while the work of them all is forecast to stay within that."""
        while (length := len(self._progress.totals) + 1) <= self.steps:
            if self.work_so_far + self.work_to_reach(length) > work:
                return
            self._count_next()

    @property
    def work_so_far(self) -> float:
        return sum(self._progress.works) + self._progress.work + self._overhead

    def work_to_reach(self, length: int) -> float:
        """A forecast of what is left. It looks two steps back, as odd and even lengths differ."""
        known = len(self._progress.works)
        works: list[float] = [1, 1, 1, 1, *self._progress.works]
        growth = math.sqrt(works[-1] * works[-2] / works[-3] / works[-4])
        for _ in range(known, length):
            works.append(works[-2] * min(max(growth, 1), 2 * self.weights.graph.degree))
        overhead = WORK_A_LENGTH + 2 * self._overhead / (known + 1)
        left = sum(work + overhead for work in works[4 + known :])
        return max(left - self._progress.work, left / 50)  # the length in hand may overrun

    def save(self) -> dict[str, Any]:
        return self._progress._asdict()

    def restore(self, saved: Mapping[str, Any]) -> None:
        pending = [(kind, Part(tuple(shared), alone)) for kind, (shared, alone) in saved["pending"]]
        self._progress = Progress(**{**saved, "pending": pending})

    @cached_property
    def _seconds_a_work(self) -> float:
        began, before = time.process_time(), self.work_so_far
        self.count_within(WORK_FOR_A_TRIAL)
        self.count_within(min(TRIAL_SHARE * self.work_to_reach(self.steps), 10 * WORK_FOR_A_TRIAL))
        work = self.work_so_far - before
        return (time.process_time() - began) / work if work else 1e-9

    def _count_next(self, workers: int = 1, tick: Callable[[], object] = lambda: None) -> None:
        totals, works, numbering, *_ = self._progress
        length = len(totals) + 1
        shorter = max(length // 2 - self._shift, 0)
        halves, balls = (length - shorter, shorter), self._balls_of(length - shorter)
        if numbering != (digest := _digest(halves, balls)):
            parts = [(kind, part) for kind in balls for part in _cut(Part(()), balls[kind])]
            self._progress = Progress(totals, works, digest, parts)
        most_sets = min(MOST_SETS, memory_available() // (2 * BYTES_A_SET * workers))

        def summed(job: tuple[int, Part], stopped: Stopped) -> tuple[int | None, int]:
            kind, part = job
            return balls[kind].sum(part, halves, stopped, most_sets, SMALL_TRIE)

        def carry_on() -> bool:
            tick()
            return True

        while jobs := self._progress.pending:
            with closing(on_threads(summed, jobs, workers, carry_on)) as outcomes:
                for total, work in outcomes:
                    self._finish_part(total, work)
                    tick()
        self._progress = Progress([*totals, self._progress.total], [*works, self._progress.work])
        self._overhead += WORK_A_LENGTH

    def _finish_part(self, total: int | None, work: int) -> None:
        progress = self._progress
        (kind, part), *pending = progress.pending
        if total is None:
            pending += [(kind, each) for each in _cut(part, self._balls[kind])]
        total = progress.total + self._middles[kind] * (total or 0)
        self._progress = progress._replace(pending=pending, total=total, work=progress.work + work)
        self._overhead += WORK_A_PART

    @cached_property
    def _middles(self) -> dict[int, int]:
        """The kinds of middle site that differ, each with the number that it stands for."""
        graph = self.weights.graph
        if graph.starts == 1:  # a second sublattice is the first one, inverted
            return {0: 1}
        examples = np.unique(graph.sources, return_index=True)[1]
        moved = (graph.sources[np.take(each, examples)] for each in self.geometry.bond_symmetries)
        return orbits((tuple(each.tolist()) for each in moved), graph.starts, ())

    def _balls_of(self, radius: int) -> dict[int, Ball]:
        if self._radius != radius:
            graph, symmetries = self.weights.graph, self.geometry.bond_symmetries
            keys = bond_keys(graph.offsets, radius + 1)
            if keys is None or self.steps > MAX_ENUMERATED:
                raise too_long(self.steps)
            words = np.array(keys, np.uint64)
            self._balls = {
                k: ball_about(graph, words, k, radius, symmetries) for k in self._middles
            }
            self._radius = radius
            entries = sum(ball.onward.size + ball.images.size for ball in self._balls.values())
            self._overhead += WORK_AN_ENTRY * entries
        return self._balls


def _cut(part: Part, ball: Ball) -> Iterator[Part]:
    """The same terms, in parts that share one more site, less some that a symmetry rules out."""
    if part.is_alone or len(part.shared) == MOST_SHARED:
        raise MemoryError("length doubling has too little memory")
    yield part._replace(is_alone=True)
    images, shared = ball.images, list(part.shared)
    keeping = np.equal(images[shared].T, shared).all(axis=1)
    farthest_images = images[: min(shared, default=len(images)), keeping].max(axis=1)
    sites = np.flatnonzero(farthest_images == np.arange(len(farthest_images)))[1:]
    yield from (Part((*shared, site)) for site in sites.tolist())


def _digest(halves: tuple[int, int], balls: Mapping[int, Ball]) -> str:
    digest = hashlib.sha256(repr((halves, [*balls])).encode())
    for ball in balls.values():
        digest.update(ball.onward.astype("<u4").tobytes() + ball.images.astype("<u4").tobytes())
    return digest.hexdigest()
