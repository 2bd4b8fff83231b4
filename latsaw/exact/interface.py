"""What an enumerator supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any

from latsaw.exact.tally import Tally
from latsaw.lattices.geometry import Geometry
from latsaw.weights.tables import Weights

Report = Callable[[float], None]
"""Is told the fraction done. An exception from it ends the enumeration."""


class Enumerator(ABC):
    """One exact count of the walks of every length up to `steps`."""

    handles: Collection[str] = ()
    """The tables of weights and the shapes that it follows. It can sort by the whole numbers."""

    def __init__(
        self, geometry: Geometry, weights: Weights, steps: int, sorted_by: Collection[str] = ()
    ) -> None:
        """`sorted_by` names whole numbers, and must have each whose coupling is soft."""
        self.geometry, self.weights = geometry, weights
        self.length, self.sorted_by = steps, sorted_by
        self.steps = weights.polymer.steps(steps)
        """Of all arms together."""

    @property
    @abstractmethod
    def seconds_needed(self) -> float:
        """A forecast of the CPU time of `run`."""

    @abstractmethod
    def run(self, workers: int = 1, report: Report = lambda _: None) -> Tally: ...

    def save(self) -> dict[str, Any] | None:
        """How far `run` has got, as plain data. None if it could not go on from there."""
        return None

    def restore(self, saved: Mapping[str, Any]) -> None:  # noqa: B027
        """Takes what an enumerator of this class saved, for the same model and any length."""
