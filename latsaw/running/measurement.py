"""What a run yields for each rung."""

from dataclasses import dataclass

import numpy as np

from latsaw.estimate import Estimate
from latsaw.rung import Pieces, Rung
from latsaw.statistics.chains import RATIO, Chains
from latsaw.statistics.functions import FunctionOfMeans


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
        """What stands for the whole: the rung's ratio, or else the first thing measured."""
        if self.rung.numerator:
            return RATIO
        if self.observables:
            return next(iter(self.observables))
        return lambda means: np.ravel(next(iter(means.values())))[0]

    def leading_estimate(self) -> Estimate:
        """Time is split, and runs are compared, by this. Of an observable, it is the logarithm."""
        leading = self.leading
        found: Estimate = (
            self.log_estimate(leading) if isinstance(leading, str) else self.estimate(leading)
        )
        return found
