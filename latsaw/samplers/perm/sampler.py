"""PERM, the pruned-enriched Rosenbluth method (Grassberger 1997, Phys. Rev. E 56, 3682), and its
flat-histogram form flatPERM (Prellberg and Krawczyk 2004, Phys. Rev. Lett. 92, 120602).

They give partition functions, sizes and densities of states. A sample is one step of work. The sums
are over the tours that have ended, which are the units of error.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from latsaw.hooks import hookimpl
from latsaw.kernel import Growth, GrowthRules, Picks, Random
from latsaw.lattices.geometry import Geometry
from latsaw.model.model import Model
from latsaw.polymer import SEQUENCE, STAR
from latsaw.rung import ON_THE_WAY, RungFamily, WholeWalks, lengths_on_the_way
from latsaw.samplers.interface import (
    Chain,
    Drawing,
    Forecast,
    GrowingSource,
    Observable,
    Options,
    Pieces,
    Sampler,
    State,
    WalkSampler,
)
from latsaw.samplers.means import (
    BY_STATE,
    SIZES,
    quotient,
    size_observables,
    state_means,
    state_observables,
)
from latsaw.samplers.measuring.drawing import TourDrawing, tour_drawing_seconds
from latsaw.samplers.perm.crowding import crowding, frustration
from latsaw.samplers.perm.hazards import force_acts_at_end, may_hide_walks
from latsaw.samplers.perm.rules import crowding_obstacle, rules_for
from latsaw.samplers.perm.warm_up import (
    ARRIVALS_A_HORIZON,
    horizons_for,
    warm_up,
    warm_up_steps,
)
from latsaw.statistics.functions import Shapes
from latsaw.statistics.tours import ARRIVALS, TourSums, rescaled
from latsaw.utilities.arrays import Floats, Integers
from latsaw.weights.tables import TABLES, Weights

Reading = list[tuple[Floats, Integers | int]]
"""For each of the `named_means`, its sums and their powers of 2."""

CELLS_IN_CACHE = 1_000_000
SECONDS_A_CELL = 1e-6
"""A scan has a cell for each length and state. Those beyond the cache are slow to fill and save."""


class GrowthSource(GrowingSource):
    def __init__(self, growth: Growth, random: Random) -> None:
        self._growth, self._random = growth, random

    def warm_up(self) -> bool:
        return warm_up(self._growth, self._random)

    def take(self, steps: int, spacing: int, most: int) -> Picks:
        return self._growth.pick(self._random, steps, spacing, most)

    @property
    def progress(self) -> tuple[int, int]:
        return self._growth.steps, self._growth.tours

    def save(self) -> State:
        return self._growth.save()

    def restore(self, state: State) -> None:
        self._growth.restore(state)


class GrowthChain(GrowthSource, Chain):
    def __init__(self, growth: Growth, random: Random, read: Callable[[Growth], Reading]) -> None:
        super().__init__(growth, random)
        self._read = read

    def warm_up(self) -> bool:
        if is_warm := super().warm_up():
            self._read(self._growth)
        return is_warm

    def sample(self, samples: int) -> TourSums:
        tours = self._growth.run(self._random, samples)
        parts = [(np.array([tours]), 0), *self._read(self._growth)]
        powers = [np.full(len(sums), power) for sums, power in parts]
        return TourSums(np.concatenate([sums for sums, _ in parts]), np.concatenate(powers))


class Grower(Sampler):
    """What the three samplers share. Each says which sums it reads."""

    name = "growth"
    in_tours = True
    needs_alike = None
    handles = (*TABLES, STAR, SEQUENCE)
    sort_by: str | None = None
    measures = True

    @abstractmethod
    def read(self, growth: Growth) -> Reading:
        """In the order of `named_means`."""

    def for_model(self, model: Model) -> Self:
        if model.weights.may_overlap and (reason := crowding_obstacle(model.weights)):
            raise self.refusal(reason)
        return super().for_model(model)

    def rules(self, geometry: Geometry, length: int) -> GrowthRules:
        return rules_for(self.weights_on(geometry), length, self.sort_by)

    def sorts(self, geometry: Geometry, length: int) -> int:
        weights = self.weights_on(geometry)
        return int(weights.most(self.sort_by, weights.polymer.steps(length))) + 1

    def forecast(self, geometry: Geometry, pieces: Pieces, options: Options) -> Forecast | None:
        (length,) = pieces
        if length == 0:
            return None
        weights, degree = self.weights_on(geometry), geometry.periodic_graph.degree
        steps = weights.polymer.steps(length)
        seconds = (8e-9 + 4e-9 * degree) * (1.4 if self.sort_by else 1)
        seconds *= (1.3 if weights.has_site_table else 1) * (2 if weights.may_overlap else 1)
        seconds *= 2.5 if weights.polymer.sequence else 1
        # What each step adds to the variance of a tour's weight.
        noise = {2: 0.04, 3: 0.01}.get(geometry.dimension, 0.002) * 4 / degree
        horizons = horizons_for(weights, length, self.sort_by)
        if weights.has_heights or weights.by_turn.any() or weights.sides or weights.may_overlap:
            horizons = ()  # such walks may pass them at once, and are not to be refused for them
        variance, *at_horizons = (n * (1 + noise * n) for n in (steps, *horizons))
        warming = warm_up_steps(steps, self.sorts(geometry, length))
        if force_acts_at_end(weights, length):
            # Only the walks that end at the wall count.
            seconds, variance = (
                2 * seconds,
                variance * min(length / 4, (min(weights.slit, length) + 1) ** 2),
            )
        return Forecast(
            variance=variance + steps**2 * (crowding(weights, length) ** 8 + frustration(weights)),
            seconds=seconds,
            warm_up_seconds=seconds * max(warming, ARRIVALS_A_HORIZON * sum(at_horizons)),
            least_samples=16_000 + 4 * steps,
        )

    def start(self, geometry: Geometry, pieces: Pieces, options: Options, random: Random) -> Chain:
        return GrowthChain(Growth(self.rules(geometry, *pieces), self.measures), random, self.read)

    def bytes_needed(self, geometry: Geometry, pieces: Pieces) -> int:
        return self.rules(geometry, *pieces).bytes_needed


class GrowthSampler(Grower):
    """Measures Z(N), and the shorter lengths on the way."""

    aliases = ("perm", "flatperm")
    measures = False

    def rungs_offered(self) -> RungFamily:
        return WholeWalks()

    def for_single_walks(self, model: Model) -> WalkSampler:
        return GrowthSizes().for_model(model)

    def named_means(self, geometry: Geometry, pieces: Pieces) -> Shapes:
        return dict.fromkeys((ARRIVALS, ON_THE_WAY), lengths_on_the_way(*pieces).shape)

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        return {"ratio": quotient(self.named_means(geometry, pieces), ON_THE_WAY)}

    def read(self, growth: Growth) -> Reading:
        steps, arms = growth.rules.length, growth.rules.arms
        sums, powers, arrivals = growth.take_lengths(arms * lengths_on_the_way(steps // arms))
        return [(arrivals, 0), (sums, powers)]


class GrowthSizes(Grower, WalkSampler):
    measures_sizes = True
    walks_a_drawing = 64

    def named_means(self, geometry: Geometry, pieces: Pieces) -> Shapes:
        """Contacts are "counted" in every walk, so that is the weight again."""
        return dict.fromkeys([*SIZES, "counted", ARRIVALS], ())

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        return size_observables(self.named_means(geometry, pieces))

    def for_scan(self, counted: str) -> Sampler | None:
        """It sorts by all contacts, whatever their types."""
        is_typed = self._model_weights and self._model_weights.polymer.sequence
        return None if is_typed else FlatGrowth(counted, self._model_weights)

    def read(self, growth: Growth) -> Reading:
        (sums,), powers, arrivals = growth.take_ends()
        return [(sums, powers), (sums[:1], powers), (arrivals, 0)]

    def drawing(self, geometry: Geometry, steps: int, options: Options, random: Random) -> Drawing:
        growth = Growth(self.rules(geometry, steps), draws=True)
        is_blind = partial(may_hide_walks, self.weights_on(geometry), steps)
        return TourDrawing(
            growth, partial(warm_up, growth, random), geometry, steps, random, is_blind
        )

    def source(
        self, geometry: Geometry, steps: int, options: Options, random: Random
    ) -> GrowthSource:
        return GrowthSource(Growth(self.rules(geometry, steps), draws=True), random)

    def drawing_seconds(
        self, geometry: Geometry, steps: int, options: Options, walks: int
    ) -> float:
        forecast = self.forecast(geometry, (steps,), options)
        return tour_drawing_seconds(forecast, walks, self.walks_a_drawing) if forecast else 0.0


class FlatGrowth(Grower):
    """flatPERM. Its tours spread evenly over the numbers of contacts or of visits."""

    name = "flat_growth"

    def __init__(self, sort_by: str, weights: Weights | None = None) -> None:
        self.sort_by, self._model_weights = sort_by, weights

    def forecast(self, geometry: Geometry, pieces: Pieces, options: Options) -> Forecast | None:
        if (usual := super().forecast(geometry, pieces, options)) is None:
            return None
        lengths = np.arange(self.weights_on(geometry).polymer.monomers(pieces[0]))
        cells = int((self.weights_on(geometry).most(self.sort_by, lengths) + 1).sum())
        more = SECONDS_A_CELL * max(cells - CELLS_IN_CACHE, 0)
        return usual._replace(warm_up_seconds=usual.warm_up_seconds + more)

    def named_means(self, geometry: Geometry, pieces: Pieces) -> Shapes:
        return state_means(self.sorts(geometry, pieces[0]))

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        return state_observables(self.sorts(geometry, pieces[0]))

    def read(self, growth: Growth) -> Reading:
        sums, powers, arrivals = growth.take_ends()
        whole = rescaled(sums[:, 0], powers, powers.max()).sum(keepdims=True)
        by_sort = ((column, powers) for column in sums.T[: len(BY_STATE)])
        return [(whole, powers.max()), *by_sort, (arrivals, 0)]


@hookimpl
def latsaw_samplers() -> list[Sampler]:
    return [GrowthSampler()]
