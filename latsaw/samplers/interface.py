"""What a sampler supplies. The framework owns the seeds, the batches, the threads and the clock."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import NDArray

from latsaw.arrays import Floats
from latsaw.kernel import Random
from latsaw.lattices.geometry import Geometry

Pieces = tuple[int, ...]
"""The steps in each piece of a rung: (M, N) joined by one step, or (a, m, b) end to end."""

State = Mapping[str, NDArray[Any]]

PILOT_BLOCKS = 32
"""Every chain samples at least this many times, which is enough for a rough error."""


@dataclass(frozen=True)
class Options:
    """The user's choices that a sampler may heed."""

    pivot_sites: str = "scale_free"
    warm_up: str = "auto"
    as_in_paper: bool = True
    """False where the user did not ask for the paper's method, so that rungs may depart from it."""


@dataclass(frozen=True)
class Observable:
    """The estimate exp(log_scale) × Π sums[k] ** powers[k]. The powers add up to 0."""

    powers: tuple[int, ...]
    log_scale: float = 0.0


class Forecast(NamedTuple):
    """A guess that guides the plan and never enters a result. It must not read the clock."""

    variance: float
    """Of the log of the ratio, times the number of samples."""
    seconds: float
    """For one sample."""
    warm_up_seconds: float
    least_samples: int = 1
    """The fewest that make a useful batch."""

    @property
    def start_up_seconds(self) -> float:
        """The least that a chain takes."""
        return self.warm_up_seconds + PILOT_BLOCKS * self.least_samples * self.seconds


class Sums(NamedTuple):
    """Over some samples, each a vector x whose first entry is its weight: Σ x and Σ x xᵀ."""

    totals: Floats
    products: Floats


class Chain(ABC):
    """One Markov chain. One thread at a time uses it, and no method may read the clock."""

    @abstractmethod
    def warm_up(self) -> bool:
        """Does a few milliseconds of warm-up, and says whether that completes it."""

    @abstractmethod
    def sample(self, samples: int) -> Sums: ...

    @abstractmethod
    def save(self) -> State:
        """All that is needed to go on exactly, but for the generator."""

    @abstractmethod
    def restore(self, state: State) -> None:
        """Raises ValueError or KeyError for a state that is not valid."""


class Sampler(ABC):
    """A way to measure rungs of two pieces, or of three."""

    name: str
    piece_count: int

    @abstractmethod
    def forecast(self, geometry: Geometry, pieces: Pieces, options: Options) -> Forecast | None:
        """None for a rung that this sampler cannot measure."""

    @abstractmethod
    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        """How to form the rung's ratio from the sums, under the key "ratio"."""

    @abstractmethod
    def start(self, geometry: Geometry, pieces: Pieces, options: Options, random: Random) -> Chain:
        """A new chain, which draws on `random` alone."""

    def bytes_needed(self, geometry: Geometry, pieces: Pieces) -> int:
        """The memory of one chain."""
        return 0
