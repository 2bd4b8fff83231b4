"""What a scan measures of each walk, and the sums of that for each state."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from latsaw.errors import LatsawError
from latsaw.keys import AUTO
from latsaw.model.couplings import Couplings
from latsaw.observables.batch import Batch
from latsaw.observables.panel import SQUARED
from latsaw.observables.sizes import end_to_end_squared, gyration_squared
from latsaw.samplers.interface import GrowingSource, Options, WalkSampler
from latsaw.samplers.means import OBSERVED, state_means
from latsaw.samplers.measuring.chains import Bench, picks_from
from latsaw.samplers.measuring.sampler import MeasuringSampler
from latsaw.samplers.scan.states import States, states_for
from latsaw.samplers.single_walks import tour_samplers
from latsaw.statistics.functions import Shapes, width_of
from latsaw.statistics.tours import NO_POWER, TourSums
from latsaw.utilities.arrays import Floats, Integers

MOST_SUMS = 2**20
"""Each batch holds them all, in memory and in the result."""
TYPICAL_WALKS = 100


class Tally:
    def __init__(
        self, couplings: Couplings, length: int, observables: Sequence[str], walks: WalkSampler
    ) -> None:
        """`walks` gives the first few, on which the observables are tried."""
        self.couplings, self.length = couplings, length
        self.measuring = MeasuringSampler(walks, couplings.model, length, observables, False)
        self._units = [(couplings.unit_weights(each), each.sign) for each in couplings]

    @property
    def bench(self) -> Bench:
        return self.measuring.bench

    def _typical(self) -> Batch:
        """They owe nothing to the range or the sampler, so all runs have the same states."""
        model = self.couplings.model
        walks = tour_samplers(self.couplings.model_at(np.zeros(len(self.couplings))), AUTO)[0]
        source = walks.source(model.geometry, self.length, Options(), model.stream(0, "typical"))
        spacing = 20 * self.bench.steps
        picks = picks_from(cast(GrowingSource, source), TYPICAL_WALKS, spacing, self.length)
        return self.bench.tracer.batch(picks.bonds, starts=picks.starts)

    @cached_property
    def states(self) -> list[States]:
        """For each coupling. Those of two are numbered with the last changing fastest."""
        return [states_for(self.couplings, c, self.length, self._typical) for c in self.couplings]

    @cached_property
    def count(self) -> int:
        return math.prod(len(each.values) for each in self.states)

    @cached_property
    def _observed(self) -> Shapes:
        own = self.bench.panel.means.items()
        return {name: shape for name, shape in own if not name.endswith(SQUARED)}

    @cached_property
    def _is_kept(self) -> NDArray[np.bool_]:
        """For each column of the observables."""
        means = self.bench.panel.means
        sizes = [math.prod(shape) for shape in means.values()]
        return np.repeat(np.array([name in self._observed for name in means], bool), sizes)

    @cached_property
    def means(self) -> Shapes:
        own = {OBSERVED + name: (self.count, *shape) for name, shape in self._observed.items()}
        if (width := width_of(found := {**state_means(self.count), **own})) > MOST_SUMS:
            raise LatsawError(
                f"This scan has {self.count:,} states, with {width // self.count} sums for each, "
                f"and there may be {MOST_SUMS:,} sums. Take a smaller N, one coupling, or fewer "
                "values from the observables."
            )
        return found

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        found = {OBSERVED + name: x for name, x in self.bench.panel.axes.items()}
        for coupling, states in zip(self.couplings, self.states, strict=True):
            found |= states.as_axes(coupling.counted)
        between = self.couplings.between
        return found | ({} if between is None else {"between": tuple(between.ravel().tolist())})

    def measure(self, walks: NDArray[Any], noise: np.random.Generator) -> tuple[Floats, Floats]:
        """With a row for each walk: the numbers that the couplings multiply, and all else."""
        numbers = np.empty((len(walks), len(self._units)))
        values = np.ones((len(walks), 3 + int(self._is_kept.sum())))
        tracer, panel = self.bench.tracer, self.bench.panel
        for first in range(0, len(walks), tracer.walks_a_batch):
            own = walks[rows := slice(first, first + tracer.walks_a_batch)]
            starts = own["start"].clip(0) if (own["start"] >= 0).any() else None
            batch = tracer.batch(np.ascontiguousarray(own["bonds"]), starts=starts)
            numbers[rows].T[:] = [sign * batch.log_weights(unit) for unit, sign in self._units]
            values[rows, 1] = end_to_end_squared(batch.sites, batch.ends)
            values[rows, 2] = gyration_squared(batch.sites)
            values[rows, 3:] = panel.table(batch, noise)[self._is_kept].T
        return numbers, values

    def sums(
        self,
        tours: int,
        numbers: Floats,
        values: Floats,
        logs: Floats,
        tour_of: Integers,
        own_shares: Floats,
        at: Floats,
    ) -> TourSums:
        """`logs` are the walks' weights. A tour's arrival at a state counts by its `own_shares`,
        which is how much of the state is left to its anchor. The first sum is Z `at` an anchor."""
        sums, arrivals = np.zeros((self.count, values.shape[1])), np.zeros(self.count)
        powers, whole, whole_power = np.full(self.count, NO_POWER), 0.0, NO_POWER
        if len(logs):
            walk, state, share = self._entries(numbers, tour_of)
            is_new = np.diff(state, prepend=-1) > 0
            firsts, octaves = np.flatnonzero(is_new), logs[walk] / math.log(2)
            powers[state[firsts]] = np.ceil(np.maximum.reduceat(octaves, firsts))
            weights = share * np.exp2(octaves - powers[state])
            sums[state[firsts]] = np.add.reduceat(weights[:, None] * values[walk], firsts)
            is_new |= np.diff(tour_of[walk], prepend=-1) != 0
            arrivals[state[firsts]] = np.add.reduceat(is_new * own_shares[walk], firsts)
            octaves = (logs + numbers @ at) / math.log(2)
            whole_power = math.ceil(octaves.max())
            whole = float(np.exp2(octaves - whole_power).sum())
        sizes = [math.prod(shape) for shape in self._observed.values()]
        observed = np.split(sums[:, 3:], np.cumsum(sizes)[:-1], axis=1) if sizes else []
        totals = [[tours, whole], *sums.T[:3], arrivals, *map(np.ravel, observed)]
        scales: list[Any] = [
            [0, whole_power],
            *[powers] * 3,
            0 * powers,
            *(powers.repeat(n) for n in sizes),
        ]
        return TourSums(np.concatenate(totals), np.concatenate(scales))

    def _entries(self, numbers: Floats, tour_of: Integers) -> tuple[Integers, Integers, Floats]:
        """Each walk with each of its states and its share there, by state and then by tour."""
        state, share = np.zeros((len(numbers), 1), np.int64), np.ones((len(numbers), 1))
        for states, own in zip(self.states, numbers.T, strict=True):
            places, parts = states.shares(own)
            state = (state[..., None] * len(states.values) + places[:, None]).reshape(len(own), -1)
            share = (share[..., None] * parts[:, None]).reshape(len(own), -1)
        walk = np.arange(len(numbers)).repeat(state.shape[1])
        order = np.lexsort((tour_of[walk], state.ravel()))
        return walk[order], state.ravel()[order], share.ravel()[order]
