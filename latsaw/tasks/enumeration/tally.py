"""The walks of a model, sorted by length, contacts and visits, and the sums that follow."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from latsaw.keys import ADSORPTION, CONTACT
from latsaw.lattices.lattice import Count
from latsaw.model.energies import Energies


class Total(NamedTuple):
    """Of some walks whose weights are above 0."""

    walks: Count = 0
    log_sum: float = -math.inf


def total_of(parts: Sequence[Total]) -> Total:
    if not parts:
        return Total()
    largest = max(part.log_sum for part in parts)
    scaled = math.fsum(math.exp(part.log_sum - largest) for part in parts)
    walks = sum(part.walks for part in parts)
    return Total(int(walks) if walks.denominator == 1 else walks, largest + math.log(scaled))


@dataclass(frozen=True)
class Tally:
    energies: Energies
    steps: int
    bins: dict[tuple[int, int, int], Total] = field(default_factory=dict)
    """By length, contacts and visits, with only the weights of stiffness and force. A number that
    the walks are not sorted by is 0."""

    def add(self, length: int, contacts: int, visits: int, found: Total) -> None:
        place = length, contacts, visits
        self.bins[place] = total_of([self.bins[place], found]) if place in self.bins else found

    def shared_among(self, starts: int) -> "Tally":
        """The means over so many starting sites."""
        bins = {
            place: Total(Fraction(walks, starts), log_sum - math.log(starts))
            for place, (walks, log_sum) in self.bins.items()
        }
        return Tally(self.energies, self.steps, bins if starts > 1 else self.bins)

    def by_length(self) -> list[Total]:
        """With every weight, so these are the Z_n."""
        parts = defaultdict(list)
        for length, _, total in self._weighted(but=None):
            parts[length].append(total)
        return [total_of(parts[length]) for length in range(self.steps + 1)]

    def by_number(self, over: str) -> list[list[Total]]:
        """For each length, by what one coupling counts, with the other weights."""
        parts: list[dict[int, list[Total]]] = [defaultdict(list) for _ in range(self.steps + 1)]
        for length, numbers, total in self._weighted(but=over):
            parts[length][numbers[over]].append(total)
        return [[total_of(own[m]) for m in range(max(own, default=-1) + 1)] for own in parts]

    def is_weighted_beside(self, over: str) -> bool:
        """Whether the other weights can be anything but 0 and 1."""
        others = self._couplings(but=over).values()
        return bool(self.energies.bend or self.energies.force or any(map(is_soft, others)))

    def _couplings(self, but: str | None) -> dict[str, float]:
        both = {CONTACT.name: self.energies.contact, ADSORPTION.name: self.energies.adsorption}
        return {name: value for name, value in both.items() if name != but}

    def _weighted(self, but: str | None) -> Iterator[tuple[int, dict[str, int], Total]]:
        couplings = self._couplings(but).items()
        for (length, contacts, visits), (walks, log_sum) in self.bins.items():
            numbers = {CONTACT.name: contacts, ADSORPTION.name: visits}
            energy = sum(value * numbers[name] for name, value in couplings if numbers[name])
            if energy > -math.inf:
                yield length, numbers, Total(walks, log_sum + energy)


def is_soft(coupling: float) -> bool:
    """Whether it changes weights, and forbids nothing."""
    return coupling not in (0, -math.inf)
