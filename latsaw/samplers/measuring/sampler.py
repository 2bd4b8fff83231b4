"""Samplers that sum observables over the walks of any source.

They serve `task=measure`, and give sizes and densities of states where a source has no quicker way.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from latsaw.kernel import Random
from latsaw.lattices.geometry import Geometry
from latsaw.model.model import Model
from latsaw.observables.batch import Batch, PolymerTracer
from latsaw.observables.interface import Given, WalkObservable
from latsaw.observables.panel import Panel
from latsaw.observables.sizes import end_to_end_squared, gyration_squared
from latsaw.samplers.interface import (
    LONGEST_SEARCH,
    WEIGHT,
    Chain,
    Forecast,
    GrowingSource,
    MovingSource,
    Observable,
    Options,
    Pieces,
    Sampler,
    WalkSampler,
    too_rare,
)
from latsaw.samplers.means import SIZES, size_observables
from latsaw.samplers.measuring.chains import Bench, GrowingChain, MovingChain
from latsaw.statistics.functions import Shapes, width_of
from latsaw.statistics.tours import ARRIVALS
from latsaw.utilities.arrays import Bonds, Floats
from latsaw.utilities.code import name_of

TOTAL_WEIGHT = ".weight"
"""The mean weight of tours, which divides the other means. No observable can have this name."""
MOST_FOR_MARKOV_CHAINS = 4096
"""Numbers for each walk. Each needs a long series and an autocorrelation time, and tours do not."""
TRIAL_WALKS = 200
TRIAL_SECONDS = 0.1
"""The most that a chain's trial may take. It is left out if that allows under a quarter of it."""


def handling_seconds(steps: int) -> float:
    """The nominal time to turn one walk into Cartesian sites."""
    return 60e-9 + 4e-9 * steps


def even_spacing(measuring_seconds: float, moving_seconds: float) -> int:
    """Moves then take as long as measurements. That costs at most twice what the best would."""
    return max(1, round(measuring_seconds / moving_seconds))


def rough_walks(source: MovingSource | GrowingSource, steps: int, walks: int) -> Bonds:
    """Valid walks, with no warm-up."""
    if isinstance(source, MovingSource):
        return source.take(walks, 50)
    if not len(bonds := source.take(LONGEST_SEARCH, steps, 1).bonds):
        raise too_rare(steps)
    return np.repeat(bonds, walks, axis=0)


def odd_count(steps: int, dimension: int) -> int:
    """A few walks, but not as many as any other axis of a batch has entries."""
    return next(count for count in (2, 5, 6, 7) if count not in (steps, steps + 1, dimension))


class MeasuringSampler(Sampler):
    """`walks` is ready for the model. With `by_clock`, the thinning follows the observables' true
    cost, and otherwise their nominal one."""

    piece_count = 1
    keeps_products = False

    def __init__(
        self,
        walks: WalkSampler,
        model: Model,
        steps: int,
        observables: Sequence[str],
        by_clock: bool,
    ) -> None:
        self.name = f"measured {walks.name}"
        self.in_tours, self.warm_ups_needed = walks.in_tours, walks.warm_ups_needed
        self._walks, self._model, self._by_clock = walks, model, by_clock
        self._length, self._steps = steps, model.polymer.steps(steps)
        # In one order, so that runs merge however their observables were listed.
        self._panel = Panel(sorted(observables, key=name_of), model, steps)
        self._tracer = PolymerTracer(model, steps)

    def for_model(self, model: Model) -> Self:
        return self

    @cached_property
    def _first_walks(self) -> Bonds:
        geometry, random = self._model.geometry, self._model.stream(0, "shapes")
        source = self._walks.source(geometry, self._length, Options(), random)
        sites, axes = self._tracer.shape
        return rough_walks(source, self._steps, odd_count(sites - 1, axes))

    @cached_property
    def walk_seconds(self) -> float:
        """To measure one. This is where the observables are first called."""
        bonds, tracer = self._first_walks, self._tracer
        self._panel.learn_shapes(tracer.batch(bonds))
        seconds = self._panel.nominal_seconds
        if self._by_clock:
            # Calls have a cost of their own, so a function that is quick gets a whole batch.
            seconds = self._panel.timed(tracer.batch(bonds))
            walks = min(tracer.walks_a_batch, int(0.02 / seconds))
            if walks > len(bonds):
                seconds = self._panel.timed(tracer.batch(np.resize(bonds, (walks, self._steps))))
        columns = min(width_of(self._panel.means), 1 + MOST_FOR_MARKOV_CHAINS)
        return seconds + handling_seconds(self._steps) + 3e-9 * columns

    @cached_property
    def bench(self) -> Bench:
        seconds = self.walk_seconds
        inner = self._walks.forecast(self._model.geometry, (self._length,), Options())
        moving = inner.seconds * self._walks.moving_share if inner else seconds
        spacing = even_spacing(seconds, moving)
        trial = min(TRIAL_WALKS, int(TRIAL_SECONDS / (2 * seconds)))
        trial *= 4 * trial >= TRIAL_WALKS
        shared = self._tracer, self._panel, self._steps, spacing, trial, self._first_walks
        return Bench(*shared, by_clock=self._by_clock)

    @property
    def needs_tours(self) -> bool:
        return not self.in_tours and width_of(self.bench.panel.means) - 1 > MOST_FOR_MARKOV_CHAINS

    def competes(self, geometry: Geometry, pieces: Pieces) -> bool:
        return self._walks.competes(geometry, pieces)

    def forecast(self, geometry: Geometry, pieces: Pieces, options: Options) -> Forecast | None:
        if (inner := self._walks.forecast(geometry, pieces, options)) is None:
            return None
        bench, seconds = self.bench, self.walk_seconds
        if self.in_tours:
            # A walk is picked about once in a few times its length.
            a_step = inner.seconds + seconds / (4 * self._steps)
            least = max(self._steps, round(inner.least_samples * inner.seconds / a_step))
            return Forecast(1.3 * inner.variance, a_step, inner.warm_up_seconds, least)
        a_walk = seconds + bench.spacing * inner.seconds * self._walks.moving_share
        variance = inner.variance / bench.spacing + 0.4
        least = max(1, round(2e-4 / a_walk))
        return Forecast(variance, a_walk, inner.warm_up_seconds + bench.trial_walks * a_walk, least)

    def named_means(self, geometry: Geometry, pieces: Pieces) -> Shapes:
        own = self.bench.panel.means
        return {TOTAL_WEIGHT: (), **own, ARRIVALS: ()} if self.in_tours else own

    def axes(self, geometry: Geometry, pieces: Pieces) -> dict[str, tuple[float, ...]]:
        return self.bench.panel.axes

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        others = width_of(self.named_means(geometry, pieces)) - 2
        return {WEIGHT: Observable((-1, 1, *[0] * others))} if self.in_tours else {}

    def start(self, geometry: Geometry, pieces: Pieces, options: Options, random: Random) -> Chain:
        source = self._walks.source(geometry, self._length, options, random)
        if isinstance(source, MovingSource):
            return MovingChain(source, self.bench, random, self.keeps_products)
        return GrowingChain(source, self.bench, random)

    def bytes_needed(self, geometry: Geometry, pieces: Pieces) -> int:
        """With a walk's sites, and a few copies of them that an observable may make."""
        a_walk = 8 * math.prod(self._tracer.shape)
        return self._walks.bytes_needed(geometry, pieces) + 4 * a_walk


class _Sizes(WalkObservable):
    name = "sizes"

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        sites, contacts, visits = batch.sites, batch.contacts, batch.visits
        height = batch.ends[:, :, -1].mean(axis=1)
        sizes = end_to_end_squared(sites, batch.ends), gyration_squared(sites), height
        counts = contacts, contacts**2, visits, visits**2
        return np.column_stack([np.ones(len(batch)), *sizes, *counts])


class SizeSums(MeasuringSampler):
    keeps_products = True

    def __init__(self, walks: WalkSampler, model: Model, steps: int) -> None:
        super().__init__(walks, model, steps, [Given.of(_Sizes())], by_clock=False)

    def named_means(self, geometry: Geometry, pieces: Pieces) -> Shapes:
        """Tours have a weight before the columns. A Markov chain's first column serves as one."""
        names = [WEIGHT, "counted", *SIZES[1:], ARRIVALS] if self.in_tours else SIZES
        return dict.fromkeys(names, ())

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        return size_observables(self.named_means(geometry, pieces))
