"""A value with its error."""

import math
from dataclasses import dataclass

from latsaw.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A value and one standard error. Both are NaN until there are data."""

    value: float
    error: float

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def total_error(self) -> float:
        return self.error

    def deviation_from(self, other: "Estimate") -> float:
        """The difference from an independent estimate, in their combined errors."""
        difference = self.value - other.value
        rounding = 4 * math.ulp(self.value)
        return difference / math.hypot(self.total_error, other.total_error, rounding)


@dataclass(frozen=True)
class Extrapolation(Estimate):
    """An estimate of a limit. `systematic` bounds what finite lengths leave out."""

    systematic: float

    @property
    def total_error(self) -> float:
        return math.hypot(self.error, self.systematic)


@dataclass(frozen=True)
class Published(Estimate):
    """A value from the literature, for comparison or as a stated input."""

    source: str = ""


@dataclass(frozen=True, eq=False)
class ArrayEstimate:
    """Values and their standard errors, in arrays of one shape. The entries are correlated."""

    value: Floats
    error: Floats


UNKNOWN = Estimate(math.nan, math.nan)
