"""What a run yields for each rung."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from latsaw.estimate import Estimate
from latsaw.rung import Pieces, Rung
from latsaw.samplers.interface import WEIGHT
from latsaw.statistics.chains import RATIO, Chains
from latsaw.statistics.functions import FunctionOfMeans
from latsaw.statistics.tours import Jackknife, TourRecord, Tours


@dataclass(frozen=True, kw_only=True)
class Measurement(Chains):
    """The chains of one sampler on one rung."""

    sampler: str
    rung: Rung

    @property
    def pieces(self) -> Pieces:
        return self.rung.pieces

    @property
    def leading(self) -> str | FunctionOfMeans:
        """What stands for the whole: the rung's ratio, the first observable, or all the means."""
        if self.rung.numerator:
            return RATIO
        if self.observables:
            return next(iter(self.observables))
        return lambda means: np.concatenate([np.ravel(mean) for mean in means.values()])

    @property
    def is_dominated(self) -> bool:
        """Whether a few samples carry all the weight."""
        return False

    def doubt(self) -> str | None:
        """A warning that is particular to the kind of chain."""
        return None

    def leading_estimates(self) -> list[Estimate]:
        """Time is split, and runs are compared, by these. Of an observable, it is the logarithm."""
        if isinstance(leading := self.leading, str):
            return [self.log_estimate(leading)]
        found = self.estimate(leading)
        return list(map(Estimate, found.value.tolist(), found.error.tolist()))


@dataclass(frozen=True, kw_only=True)
class TourMeasurement(Tours, Measurement):
    """Of a sampler that works in tours."""

    @cached_property
    def log_weight(self) -> Jackknife:
        return self.jackknife(RATIO if self.rung.numerator else WEIGHT)

    @property
    def is_dominated(self) -> bool:
        return bool(self.weights(self.log_weight).are_dominated)

    def doubt(self) -> str | None:
        length = self.rung.top
        if not np.isfinite(self.log_weight.value):
            return (
                f"Too few tours have reached N={length} for an estimate. Give it more time, or "
                "take a smaller N."
            )
        if self.is_dominated:
            weights = self.weights(self.log_weight)
            return (
                f"A few tours carry the weight. The {self.tours:,} tours count as only "
                f"{weights.effective_tours:,.0f}, where it would take {weights.tours_needed:,.0f} "
                "to be sure that no far heavier ones were missed. The estimates may be off by "
                "several times their errors. Give it much more time, take a smaller N, or use "
                "task=scan, which reaches dense walks better."
            )
        return None


def measurement_of(**fields: Any) -> Measurement:
    """Of the kind that its chains are."""
    in_tours = any(isinstance(chain, TourRecord) for chain in fields["chains"])
    return (TourMeasurement if in_tours else Measurement)(**fields)
