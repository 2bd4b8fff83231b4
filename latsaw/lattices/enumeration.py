"""Exact counts by backtracking, with the first steps reduced by symmetry."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from latsaw import kernel
from latsaw.arrays import Integers
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.permutations import orbits

MIXER = 0x9E3779B97F4A7C15
"""Odd, so multiplying by it spreads keys out and keeps them distinct."""
WALKS_A_CALL = 5e6
"""Calls stay short, so that progress shows and Ctrl-C is heard."""
MANY_STARTS = 300
"""By this many, nearly all of the symmetry is used up."""


def site_keys(offsets: Integers, steps: int) -> tuple[int, list[int]] | None:
    """The key of the origin, and what each offset adds to a key. Sites within `steps` have
    distinct keys, and none has 0. None if that is too far for the kernel."""
    radices = [2 * steps * int(reach) + 1 for reach in np.abs(offsets).max(axis=0)]
    if steps > kernel.MAX_ENUMERATED or math.prod(radices) >= 2**64:
        return None
    weights = np.cumprod(np.array([1, *radices[:-1]], dtype=object))
    origin = math.prod(radices) // 2 + 1
    return origin * MIXER % 2**64, [int(key) * MIXER % 2**64 for key in offsets @ weights]


class Start(NamedTuple):
    """The first steps of some walks, standing for `copies` symmetric images."""

    sites: tuple[int, ...]
    steps_used: frozenset[int]
    copies: int


class Enumeration:
    """Counts the walks of every length up to `steps`."""

    def __init__(self, geometry: Geometry, steps: int) -> None:
        self._geometry = geometry
        self._steps = steps
        keys = site_keys(geometry.coordinates, steps)
        if keys is None:
            raise geometry.lattice.refusal(f"{steps} steps are far too many to enumerate.")
        origin, self._step_keys = keys
        self._orbits = cache(lambda used: orbits(geometry.generators, geometry.coordination, used))

        self._starts = [Start((origin,), frozenset(), 1)]
        self._counts = [1]
        while len(self._counts) <= steps and len(self._starts) < MANY_STARTS:
            self._starts = [longer for start in self._starts for longer in self._extended(start)]
            self._counts.append(sum(start.copies for start in self._starts))

    @property
    def walks_to_visit(self) -> float:
        """An estimate, which the running time is proportional to."""
        return len(self._starts) * self._walks_from(len(self._counts) - 1)

    def run(self, workers: int = 1, report: Callable[[float], None] | None = None) -> list[int]:
        """`report` is called with the fraction done. An exception from it ends the count."""
        counts = self._counts + [0] * (self._steps + 1 - len(self._counts))
        if len(self._counts) > self._steps:
            return counts
        fractions: list[float] = []
        abandoned = False

        def count_from(start: Start, fraction: float) -> list[int]:
            length = len(start.sites) - 1
            if abandoned:
                return [0] * len(counts)
            if self._walks_from(length) <= WALKS_A_CALL:
                found = kernel.count_extensions(
                    self._step_keys, self._geometry.alternating, start.sites, self._steps
                )
                fractions.append(fraction)
                return [start.copies * count for count in found]
            found = [0] * len(counts)
            longer_starts = self._extended(start)
            for longer in longer_starts:
                below = count_from(longer, fraction / len(longer_starts))
                found = [a + b for a, b in zip(found, below, strict=True)]
                found[length + 1] += longer.copies
            return found

        done = 0.0
        with ThreadPoolExecutor(workers) as threads:
            jobs = [threads.submit(count_from, s, 1 / len(self._starts)) for s in self._starts]
            try:
                while jobs:
                    try:
                        counts = [a + b for a, b in zip(counts, jobs[0].result(0.2), strict=True)]
                        del jobs[0]
                    except TimeoutError:
                        pass
                    while fractions:
                        done += fractions.pop()
                    if report:
                        report(done)
            finally:
                abandoned = True
        return counts

    def _walks_from(self, length: int) -> float:
        growth = self._counts[-1] / self._counts[-2] if len(self._counts) > 1 else 1
        return float(growth ** (self._steps - length))

    def _extended(self, start: Start) -> list[Start]:
        sign = -1 if self._geometry.alternating and len(start.sites) % 2 == 0 else 1
        longer = []
        for step, copies in self._orbits(start.steps_used).items():
            site = (start.sites[-1] + sign * self._step_keys[step]) % 2**64
            if site not in start.sites:
                used = start.steps_used | {step}
                longer.append(Start((*start.sites, site), used, start.copies * copies))
        return longer


def first_counts(geometry: Geometry, walks: float) -> list[int]:
    """The counts up to the length that takes about this many walks, whatever the machine."""
    branching = geometry.coordination - 1
    symmetric_copies = min(geometry.order, branching**4)
    steps = int(math.log(walks * symmetric_copies) / math.log(branching))
    return Enumeration(geometry, max(steps, 3)).run()
