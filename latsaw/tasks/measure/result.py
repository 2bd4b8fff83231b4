"""The result of `task=measure`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from latsaw.errors import LatsawError
from latsaw.estimate import ArrayEstimate, Estimate, weighted_mean
from latsaw.observables.interface import OBSERVABLES_KEY
from latsaw.observables.panel import BELOW, SQUARED, finished
from latsaw.running.measurement import Measurement, TourMeasurement
from latsaw.samplers.measuring.sampler import TOTAL_WEIGHT
from latsaw.statistics.functions import FunctionOfMeans, OneMean
from latsaw.statistics.tours import ARRIVALS
from latsaw.tasks.doubts import doubt_of_tours
from latsaw.tasks.measured import Means, with_axis
from latsaw.tasks.result import TOO_SHORT, SampledResult


@dataclass(frozen=True, kw_only=True, repr=False)
class MeasureResult(SampledResult):
    """Means are by weight."""

    task = "measure"

    @cached_property
    def observables(self) -> Means:
        """By name. Arithmetic on those that are numbers allows for their correlations."""
        first, found = self._sound[0], dict[str, Estimate | ArrayEstimate]()
        for name in (name for name in _own_means(first) if "." not in name):
            if name in self._numbers:
                found[name] = self._numbers[name]
            else:
                arrays = [each.estimate(_quickest(each, name)) for each in self._sound]
                found[name] = with_axis(_mean_of(arrays), first.axes.get(name))
        return found

    @property
    def options(self) -> dict[str, Any]:
        names = self.settings[OBSERVABLES_KEY.name]
        return {OBSERVABLES_KEY.name: names if isinstance(names, str) else " ".join(names)}

    def variance(self, name: str) -> Estimate:
        """Over walks, of an observable that is one number for each."""
        if name + SQUARED not in self._numbers:
            known = ", ".join(n for n in self._numbers if n + SQUARED in self._numbers)
            raise LatsawError(f"There is no variance of '{name}'. There is of: {known or 'none'}.")
        return self._numbers[name + SQUARED] - self._numbers[name] ** 2

    def estimate(self, function: FunctionOfMeans) -> Any:
        """Of any smooth function of the observables' means, which it gets by their names.

        It may give a number or an array, and may use curves.
        """
        return _mean_of([each.estimate(_of_observables(function)) for each in self._sound])

    @property
    def walks(self) -> int:
        """That were measured by Markov chains, or the tours of growth that had a walk."""
        return sum(
            round(each.scaled_means[ARRIVALS] * each.tours)
            if isinstance(each, TourMeasurement)
            else each.samples
            for each in self.measurements
        )

    @cached_property
    def _sound(self) -> Sequence[Measurement]:
        """A merge may hold several samplers. One whose errors are in doubt is left out."""
        first, *others = self.measurements
        if any((_own_means(first), first.axes) != (_own_means(each), each.axes) for each in others):
            raise LatsawError(
                "These runs have observables of one name, but with other shapes or x. Merge only "
                "runs of the same functions."
            )
        sound = [each for each in self.measurements if not doubt_of_tours(each, self.model)]
        return sound or self.measurements

    @cached_property
    def _numbers(self) -> dict[str, Estimate]:
        shapes = _own_means(self._sound[0])
        names = [name for name, shape in shapes.items() if not shape and not name.endswith(BELOW)]
        if not names:
            return {}
        vector = _of_observables(lambda mean: [mean[name] for name in names])
        by_sampler = [each.jointly(vector) for each in self._sound]
        # One share for all, so that the noise of a number and of its square still cancels.
        return dict(zip(names, _shared_means(by_sampler), strict=True))

    def headline(self) -> dict[str, Estimate]:
        return {name: each for name, each in self.observables.items() if isinstance(each, Estimate)}

    def doubts(self) -> list[str]:
        if found := super().doubts():
            return found
        # Each observable has its own correlations, and the first need not be the slowest.
        for each in self.measurements:
            if any(each.is_too_short(OneMean(name)) for name in self.headline()):
                return [TOO_SHORT]
        return []

    def estimates(self) -> dict[str, Any]:
        variances = {n: self.variance(n) for n in self.headline() if n + SQUARED in self._numbers}
        return {"observables": self.observables, "variances": variances, "walks": self.walks}


def _own_means(measurement: Measurement) -> dict[str, tuple[int, ...]]:
    return {n: shape for n, shape in measurement.means.items() if n not in (TOTAL_WEIGHT, ARRIVALS)}


def _of_observables(function: FunctionOfMeans) -> FunctionOfMeans:
    def of_columns(means: Mapping[str, Any]) -> Any:
        own = {name: mean for name, mean in means.items() if name not in (TOTAL_WEIGHT, ARRIVALS)}
        if TOTAL_WEIGHT in means:
            own = {name: mean / means[TOTAL_WEIGHT] for name, mean in own.items()}
        return function(_Named(finished(own)))

    return of_columns


class _Named(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise LatsawError(f"'{name}' was not measured. The means are: {', '.join(self)}.")


def _quickest(measurement: Measurement, name: str) -> Callable[[Any], Any]:
    is_as_summed = not {TOTAL_WEIGHT, name + BELOW} & measurement.means.keys()
    return OneMean(name) if is_as_summed else _of_observables(OneMean(name))


def _shares(squared_errors: Sequence[float]) -> list[float]:
    """Of samplers, by their precision. One with no estimate yet has none."""
    known = [error for error in squared_errors if not math.isnan(error)]
    precisions = [
        0 if math.isnan(e) else 1 / e if min(known) else float(e == 0) for e in squared_errors
    ]
    return [each / (sum(precisions) or 1) for each in precisions]


def _shared_means(by_sampler: list[list[Estimate]]) -> list[Estimate]:
    if len(by_sampler) == 1:
        return by_sampler[0]
    shares = _shares([each[0].error ** 2 for each in by_sampler])
    parts = [
        [share * e for e in each] for share, each in zip(shares, by_sampler, strict=True) if share
    ]
    return [sum(column[1:], column[0]) for column in zip(*parts, strict=True)] or by_sampler[0]


def _mean_of(found: list[Any]) -> Any:
    """Over samplers. An array's entries get the same shares, since an empty bin has no error."""
    if isinstance(found[0], Estimate):
        return weighted_mean(found)
    shares = _shares([float(np.sum(each.error**2)) for each in found])
    pairs = [(share, each) for share, each in zip(shares, found, strict=True) if share] or [
        (1, found[0])
    ]
    error = np.sqrt(sum((share * each.error) ** 2 for share, each in pairs))
    return ArrayEstimate(np.sum([share * each.value for share, each in pairs], axis=0), error)
