"""What Markov chains found, in the small form that files hold, and the estimates that follow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

import numpy as np

from latsaw.errors import LatsawError
from latsaw.estimate import UNKNOWN, ArrayEstimate, Cause, Estimate, causes_of
from latsaw.statistics.autocorrelation import correlation_of, covariance_of
from latsaw.statistics.batches import Sums
from latsaw.statistics.functions import (
    FunctionOfMeans,
    Linearised,
    Observable,
    OneMean,
    Shapes,
    by_name,
)
from latsaw.utilities.arrays import Floats

FEW_BATCHES = 10
"""With fewer independent batches than this, an error is itself uncertain by over 20%."""
LOG_OF_LARGEST = 709
RATIO = "ratio"
"""The observable that is meant where none is named."""


@dataclass(frozen=True)
class Spread:
    """The scatter of one function in one chain. For an `Observable`, that of its logarithm."""

    variance: float
    uncorrelated_variance: float
    """What the variance would be if the samples were independent."""
    independent_batches: float


NO_SPREAD = Spread(0.0, 0.0, 0.0)
"""For a chain that cannot give an error of its own yet."""


def spread_of(observable: Observable, batches: Floats, sums: Sums) -> Spread:
    totals = sums.totals
    if any(power and not total for power, total in zip(observable.powers, totals, strict=True)):
        return NO_SPREAD
    halfway = observable.influence(np.asarray(sums.products), totals)
    uncorrelated = max(0, float(observable.influence(halfway[None], totals)[0]))
    return _spread(observable.influence(batches, totals), batches, float(totals[0]), uncorrelated)


def _spread(influence: Floats, batches: Floats, weight: float, uncorrelated: float) -> Spread:
    if len(batches) < 2 or not batches[:, 0].any():
        return NO_SPREAD
    correlation = correlation_of(influence)
    # The last, unfinished batch counts in the totals, and is taken to be like the others.
    batches_in_all = weight / math.fsum(batches[:, 0].tolist()) * len(batches)
    return Spread(
        variance=correlation.variance * batches_in_all,
        uncorrelated_variance=uncorrelated,
        independent_batches=len(batches) / max(1.0, 2 * correlation.tau_int),
    )


@dataclass(frozen=True)
class ChainRecord:
    stream: str
    """Names the random stream. Of two records with one name, one contains the other."""
    samples: int
    cpu_seconds: float
    warm_up_seconds: float
    sums: tuple[float, ...]
    spreads: Mapping[str, Spread]
    """For each observable."""
    batches: Sequence[Sequence[float]] = ()
    """Kept where the means have names, so that any function of them can be formed later."""
    findings: Mapping[str, Any] | None = None
    """What the chain has found that is no sum, such as its best folds."""


@dataclass(frozen=True, kw_only=True)
class Chains:
    """Independent chains that sample the same thing.

    They add up by their sums. Weights from their own errors would bring a bias.
    """

    observables: Mapping[str, Observable]
    chains: tuple[ChainRecord, ...]
    means: Shapes = field(default_factory=dict)
    axes: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """For a mean that is a curve, the x of each entry."""

    @property
    def samples(self) -> int:
        return sum(chain.samples for chain in self.chains)

    @property
    def cpu_seconds(self) -> float:
        return math.fsum(chain.cpu_seconds for chain in self.chains)

    @property
    def warm_up_seconds(self) -> float:
        return math.fsum(chain.warm_up_seconds for chain in self.chains)

    @overload
    def estimate(self, name: str = RATIO) -> Estimate: ...
    @overload
    def estimate(self, name: FunctionOfMeans) -> Any: ...
    def estimate(self, name: str | FunctionOfMeans = RATIO) -> Estimate | ArrayEstimate:
        """Of an observable or a mean by its name, or of any smooth function of the means."""
        if isinstance(name, str) and name in self.observables:
            logarithm = self.log_estimate(name)
            size = math.inf if logarithm.value > LOG_OF_LARGEST else math.exp(logarithm.value)
            return Estimate(size, size * logarithm.error).caused_by(causes_of([(size, logarithm)]))
        value, error = self._value_and_error(OneMean(name) if isinstance(name, str) else name)
        if value.ndim:
            return ArrayEstimate(value, error)
        return self.from_these(float(value), float(error))

    def _value_and_error(self, function: FunctionOfMeans) -> tuple[Floats, Floats]:
        value, spreads = self._function(function)
        error = np.sqrt([self._pooled(each) for each in spreads]).reshape(value.shape)
        return np.where(np.isnan(error), math.nan, value), error

    def log_estimate(self, name: str = RATIO) -> Estimate:
        # A chain without an error of its own still counts. It may be one in which nothing fitted.
        variance = self._pooled(self._spreads(name))
        value = math.nan if math.isnan(variance) else self.observables[name].log_value(self._totals)
        return UNKNOWN if math.isnan(value) else self.from_these(value, math.sqrt(variance))

    def from_these(self, value: float, error: float) -> Estimate:
        """An estimate that knows which streams it came from."""
        return Estimate(value, error).caused_by({Cause((value, error), self._streams): error})

    @cached_property
    def _streams(self) -> frozenset[str]:
        return frozenset(chain.stream for chain in self.chains)

    def tau_int(self, name: str = RATIO) -> float:
        """The integrated autocorrelation time, in samples."""
        spreads = self._spreads(name)
        uncorrelated = self._pooled(spreads, "uncorrelated_variance")
        return self._pooled(spreads) / (2 * uncorrelated) if uncorrelated else math.nan

    def cost(self, name: str = RATIO) -> float:
        """The relative error squared, times CPU seconds."""
        return self.log_estimate(name).error ** 2 * self.cpu_seconds

    def is_too_short(self, name: str | FunctionOfMeans = RATIO) -> bool:
        """Whether the chains are, by weight, too short to have seen their own correlations."""
        stored = isinstance(name, str) and name in self.observables
        for spreads in [self._spreads(str(name))] if stored else self._function(name)[1]:
            batches = [spread.independent_batches for spread in spreads]
            pairs = zip(self.chains, batches, strict=True)
            short = sum(chain.samples for chain, count in pairs if 0 < count < FEW_BATCHES / 2)
            if sum(batches) < FEW_BATCHES or short > self.samples / 2:
                return True
        return False

    @property
    def _totals(self) -> list[float]:
        return [math.fsum(sums) for sums in zip(*(c.sums for c in self.chains), strict=True)]

    def _spreads(self, name: str) -> list[Spread]:
        return [chain.spreads[name] for chain in self.chains]

    def _function(self, function: str | FunctionOfMeans) -> tuple[Floats, list[list[Spread]]]:
        """Its value, and for each entry of that, its spread in each chain."""
        if not self.means:
            raise LatsawError("The sampler names no means, so no batches were kept for a function.")
        try:
            linear = self._linearised(function)
        except (ValueError, ArithmeticError):
            if self._totals[0]:
                raise
            return np.array(math.nan), [[NO_SPREAD] * len(self.chains)]  # it cannot take NaN

        def spread(entry: int, chain: ChainRecord, own: Floats) -> Spread:
            weight = chain.sums[0]
            return _spread(linear.influence(entry, own, weight or 1), own, weight, math.nan)

        entries, pairs = range(linear.value.size), list(zip(self.chains, self._series, strict=True))
        return linear.value, [[spread(k, *pair) for pair in pairs] for k in entries]

    @cached_property
    def _series(self) -> list[Floats]:
        return [np.reshape(chain.batches, (-1, len(chain.sums))) for chain in self.chains]

    def _linearised(self, function: str | FunctionOfMeans) -> Linearised:
        weight, *totals = self._totals
        rows, means = self._batches, np.array(totals) / (weight or math.nan)
        errors = np.sqrt(np.sum((rows[:, 1:] - means * rows[:, :1]) ** 2, axis=0)) / (weight or 1)
        errors[errors < 1e-14 * abs(means)] = 0  # the rounding of a constant
        picked = OneMean(function) if isinstance(function, str) else function
        return Linearised(picked, self.means, means, errors)

    def largest_share(self, function: FunctionOfMeans) -> float:
        """The most that one batch adds to the variance of a number, as a part of the whole."""
        squares = self.shifts(function)[:, 0] ** 2
        return float(squares.max() / squares.sum()) if squares.sum() > 0 else 0.0

    def shifts(self, function: FunctionOfMeans) -> Floats:
        """What each batch adds to each entry of the value, up to a factor, as [batch][entry]."""
        linear, rows = self._linearised(function), self._batches
        return np.column_stack([linear.influence(k, rows, 1) for k in range(linear.value.size)])

    @cached_property
    def _batches(self) -> Floats:
        return np.concatenate(self._series)

    def is_in_every_batch(self, name: str) -> Any:
        """For each entry of a mean, whether no batch has 0 for it, as most do for a rare bin."""
        return by_name(np.abs(self._batches).min(axis=0, initial=1)[1:], self.means)[name] > 0

    def covariance(self, function: FunctionOfMeans) -> tuple[Floats, Floats]:
        """The value of a function that gives a vector, and the covariance of its entries."""
        linear = self._linearised(function)
        found, whole = np.zeros((linear.value.size,) * 2), 0.0
        for chain, own in zip(self.chains, self._series, strict=True):
            if len(own) > 1 and own[:, 0].any():
                entries = [linear.influence(entry, own, 1) for entry in range(len(found))]
                found += covariance_of(entries) * len(own) * chain.sums[0] / own[:, 0].sum()
                whole += chain.sums[0]
        return linear.value, found / (whole or math.nan) ** 2

    def jointly(self, function: FunctionOfMeans) -> list[Estimate]:
        """For a function that gives a vector. Arithmetic on these allows for their correlations."""
        with np.errstate(all="ignore"):
            values, covariance = self.covariance(function)
        errors = np.sqrt(covariance.diagonal().clip(0))
        varying = np.flatnonzero(np.isfinite(errors) & (errors > 0))
        scales = errors[varying]
        correlation = covariance[np.ix_(varying, varying)] / np.outer(scales, scales)
        sizes, axes = np.linalg.eigh(correlation)
        moves = np.zeros((len(values), len(sizes)))
        moves[varying] = scales[:, None] * axes * np.sqrt(sizes.clip(0))
        family = repr((values.tolist(), errors.tolist()))
        causes = [Cause(k, self._streams, family=family) for k in range(len(sizes))]
        return [
            Estimate(value, error).caused_by(dict(zip(causes, own, strict=True)))
            if math.isfinite(value + error)
            else UNKNOWN
            for value, error, *own in np.column_stack([values, errors, moves]).tolist()
        ]

    def _pooled(self, spreads: Sequence[Spread], variance: str = "variance") -> float:
        """NaN where no chain has a spread yet."""
        pairs = zip(self.chains, spreads, strict=True)
        usable = [(chain.sums[0], spread) for chain, spread in pairs if spread.independent_batches]
        whole = math.fsum(weight for weight, _ in usable)
        parts = [(weight / whole) ** 2 * getattr(spread, variance) for weight, spread in usable]
        return math.fsum(parts) if usable else math.nan
