"""The enumerators of releases 1.0 and 1.1, as calls of those in `latsaw.exact`."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from latsaw import kernel
from latsaw.exact import tally
from latsaw.exact.interface import Report
from latsaw.exact.plain import PlainBacktracking
from latsaw.exact.weighted import WeightedBacktracking
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.graph import PeriodicGraph
from latsaw.lattices.groups.permutations import Permutation
from latsaw.lattices.lattice import Count
from latsaw.lattices.site_keys import MIXERS
from latsaw.model.energies import Energies
from latsaw.model.terms import COUNTED
from latsaw.moved.paths import keep, kept_in
from latsaw.utilities.arrays import Bonds, Floats, Integers, Words
from latsaw.weights.tables import Weights

PLAIN, WEIGHTED = "lattices.enumeration", "tasks.enumeration.weighted"
(MIXER,) = MIXERS[64]


@kept_in("kernel", "kernel.enumeration")
def count_extensions(
    step_keys: Sequence[int], alternating: bool, start: Sequence[int], steps: int
) -> list[int]:
    """By length, the longer walks that begin with the sites `start`."""
    z, odd = len(step_keys), [-key % 2**64 if alternating else key for key in step_keys]
    followers = [np.arange(z, 2 * z)] * z + [np.arange(z)] * z
    return kernel.PlainSearch([*step_keys, *odd], followers).count(start, len(start) % 2 * z, steps)


@kept_in(PLAIN)
def site_keys(offsets: Integers, steps: int) -> tuple[int, list[int]] | None:
    """The key of the origin, and what each offset adds. None if that is too far for the kernel."""
    radices = [2 * steps * int(reach) + 1 for reach in np.abs(offsets).max(axis=0)]
    if steps > kernel.MAX_ENUMERATED or math.prod(radices) >= 2**64:
        return None
    keys = offsets @ np.cumprod(np.array([1, *radices[:-1]], dtype=object))
    return (math.prod(radices) // 2 + 1) * MIXER % 2**64, [key * MIXER % 2**64 for key in keys]


@kept_in(PLAIN)
def mean_count(total: int, starts: int) -> Count:
    return Fraction(total, starts) if total % starts else total // starts


@kept_in(PLAIN)
class Enumeration:
    """Counts the walks of every length up to `steps`."""

    def __init__(self, geometry: Geometry, steps: int) -> None:
        self._search = PlainBacktracking(geometry, Weights(geometry.periodic_graph), steps)

    @property
    def walks_to_visit(self) -> float:
        return self.walks_to_reach(self._search.steps)

    def walks_to_reach(self, steps: int) -> float:
        """An estimate, which the running time is proportional to."""
        return self._search._trial.to_visit(steps)

    def run(self, workers: int = 1, report: Report | None = None) -> list[Count]:
        found = self._search.run(workers, report or (lambda _: None))
        return [total.walks for total in found.by_length()]


@kept_in("tasks.enumeration.tally")
@dataclass(frozen=True)
class Tally:
    energies: Energies
    steps: int
    bins: dict[tuple[int, int, int], tally.Total] = field(default_factory=dict)
    """By length, contacts and visits."""

    def add(self, length: int, contacts: int, visits: int, found: tally.Total) -> None:
        place = length, contacts, visits
        self.bins[place] = (
            tally.total_of([self.bins[place], found]) if place in self.bins else found
        )

    def shared_among(self, starts: int) -> "Tally":
        return _tally_of(self.energies, self._present.shared_among(starts))

    def by_length(self) -> list[tally.Total]:
        return self._present.by_length()

    def by_number(self, over: str) -> list[list[tally.Total]]:
        return self._present.by_number(COUNTED[over])

    def is_weighted_beside(self, over: str) -> bool:
        others = (getattr(self.energies, name) for name in {"contact", "adsorption"} - {over})
        return bool(self.energies.bend or self.energies.force or any(map(tally.is_soft, others)))

    @property
    def _present(self) -> tally.Tally:
        couplings = {"contacts": self.energies.contact, "visits": self.energies.adsorption}
        weights: Any = SimpleNamespace(couplings=couplings | {"overlaps": -math.inf}, by_types={})
        bins = {(n, (*numbers, 0)): total for (n, *numbers), total in self.bins.items()}
        return tally.Tally(weights, self.steps, bins)


def _tally_of(energies: Energies, found: tally.Tally) -> Tally:
    bins = {(n, numbers[0], numbers[1]): total for (n, numbers), total in found.bins.items()}
    return Tally(energies, found.steps, bins)


@kept_in(WEIGHTED)
class WeightedEnumeration:
    def __init__(
        self,
        graph: PeriodicGraph,
        energies: Energies,
        steps: int,
        sorted_by: Collection[str],
        symmetries: Sequence[Permutation] = (),
    ) -> None:
        geometry: Any = SimpleNamespace(bond_symmetries=symmetries)
        counted, self._energies = [COUNTED[name] for name in sorted_by], energies
        self._search = WeightedBacktracking(geometry, energies.weights_on(graph), steps, counted)

    @property
    def seconds_needed(self) -> float:
        return self._search.seconds_needed

    def run(self, workers: int = 1, report: Report | None = None) -> Tally:
        return _tally_of(self._energies, self._search.run(workers, report or (lambda _: None)))


@kept_in("kernel", "kernel.tally")
class WeightedSearch:
    def __init__(
        self,
        *,
        origin: int,
        keys: Sequence[int],
        sources: Integers,
        targets: Integers,
        walkable: Any,
        rises: Integers,
        levels: tuple[int, int],
        log_factors: Floats,
        forbids_contacts: bool,
        by_contacts: bool,
        by_visits: bool,
    ) -> None:
        bonds = {"key": np.array(keys, np.uint64), "rise": rises, "target": targets}
        self._degree, self._sorts = int(np.bincount(sources).max()), (by_contacts, by_visits)
        self._search = kernel.TallySearch(
            sources,
            bonds | {"walkable": walkable},
            log_factors if log_factors.any() else None,
            None,
            origin=origin,
            lowest=levels[0],
            highest=levels[1],
            forbids_contacts=forbids_contacts,
            forbids_overlaps=True,
        )

    def tally(
        self, kind: int, start: Sequence[int], steps: int
    ) -> list[tuple[int, int, int, int, float]]:
        """Each row has a length, contacts, visits, the number of walks and their weight's log."""
        contacts = max(1, sorts_at(steps, self._degree, "contacts")) if self._sorts[0] else 1
        sizes = contacts, steps + 1 if self._sorts[1] else 1, 1
        rows = self._search.tally(kernel.FirstSite(kind, 0, (0, 0), 0.0), start, steps, sizes)
        return [(n, numbers[0], numbers[1], walks, log) for n, numbers, walks, log in rows]


@kept_in("kernel", "kernel.growth")
def sorts_at(steps: Any, degree: int, sort_by: str | None) -> Any:
    """How many numbers of contacts or of visits a walk might have."""
    most = {None: 0 * steps, "visits": steps, "contacts": (steps + 1) * degree // 2 - steps}
    return most[sort_by] + 1


class PlainStart(NamedTuple):
    sites: tuple[int, ...]
    bonds: tuple[int, ...]
    copies: int


class WeightedStart(NamedTuple):
    kind: int
    bonds: tuple[int, ...] = ()
    copies: int = 1


@kept_in("tasks.enumeration.listing")
class Beginnings(NamedTuple):
    bonds: Bonds
    keys: Words
    levels: Integers
    energies: Floats


keep(PLAIN, Start=PlainStart)
keep(WEIGHTED, Start=WeightedStart)
