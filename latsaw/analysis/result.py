"""What every task returns, and what every result.json holds."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from latsaw.analysis.measurement import Measurement
from latsaw.lattices.description import describe
from latsaw.lattices.lattice import Lattice
from latsaw.version import VERSION

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    task: ClassVar[str]

    @property
    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The rows of table.csv."""

    @abstractmethod
    def contents(self) -> dict[str, Any]:
        """The task's own part of result.json."""

    @cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd  # slow to load, and many callers never ask

        return pd.DataFrame(self.rows())

    def to_json(self) -> dict[str, Any]:
        common = {"format": RESULT_FORMAT, "version": VERSION, "task": self.task}
        empty = {"lattice": None, "N": None, "seed": None, "cpu_seconds": 0.0}
        return dict(_plain(common | empty | {"warnings": self.warnings} | self.contents()))


@dataclass(frozen=True, kw_only=True, repr=False)
class SampledResult(Result):
    """The result of chains. It holds all that merging needs, and the estimates follow from that."""

    lattice: Lattice
    N: int
    measurements: Sequence[Measurement]
    seed: int | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    finished: bool = True
    notes: Sequence[str] = ()
    """Warnings that the measurements themselves do not show."""

    @property
    def cpu_seconds(self) -> float:
        return math.fsum(each.cpu_seconds + each.warm_up_seconds for each in self.measurements)

    @property
    def warnings(self) -> list[str]:
        return list(self.notes)

    @abstractmethod
    def estimates(self) -> dict[str, Any]:
        """The fields of result.json that people read."""

    def contents(self) -> dict[str, Any]:
        return {
            "lattice": self.lattice.name,
            "N": self.N,
            "seed": self.seed,
            "cpu_seconds": self.cpu_seconds,
            "finished": self.finished,
            **self.estimates(),
            "settings": self.settings,
            "lattice_data": describe(self.lattice),
            "measurements": self.measurements,
        }


def _plain(value: Any) -> Any:
    """As strict JSON has it: no NaN, and no tuples or classes."""
    if dataclasses.is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
