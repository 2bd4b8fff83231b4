"""Single walks by the pivot algorithm (Madras and Sokal, J. Stat. Phys. 50, 109, 1988).

A walk's size is measured after every attempt, on the SAW-tree (Clisby 2010, arXiv:1005.1444).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from latsaw.kernel import Random, Walk
from latsaw.lattices.geometry import Geometry
from latsaw.rung import Pieces
from latsaw.samplers.interface import (
    Chain,
    Drawing,
    Forecast,
    MovingSource,
    Options,
    State,
    WalkSampler,
)
from latsaw.samplers.tree.dimerization import Dimerization
from latsaw.samplers.tree.warm_up import WarmingWalk, attempt_seconds, warm_up_seconds
from latsaw.statistics.batches import Sums
from latsaw.statistics.functions import Observable
from latsaw.utilities.arrays import Bonds


def step_squared_in_lanes(geometry: Geometry) -> float:
    """The kernel sums squares over the even lanes. Where the symmetries mix all directions, that is
    the Cartesian square, times this constant. With blocks for moves, it takes the square itself."""
    if geometry.block:
        return 1.0
    lanes, vectors = geometry.lanes[:, ::2], geometry.steps @ geometry.basis
    step_squared = float(lanes[0] @ lanes[0])
    if not np.allclose(lanes @ lanes.T / step_squared, vectors @ vectors.T, atol=2e-3):
        raise geometry.lattice.refusal("sizes need symmetries that mix all its directions.")
    return step_squared


class SizeChain(Chain, MovingSource):
    def __init__(self, geometry: Geometry, steps: int, options: Options, random: Random) -> None:
        self._random, self._any_start = random, geometry.periodic_graph.starts > 1
        self._warming = WarmingWalk(geometry, steps, options.warm_up)

    def warm_up(self) -> bool:
        self._warming.advance(self._random)
        return self._warming.warm

    def sample(self, samples: int) -> Sums:
        products = self._warming.walk.sample_size(self._random, samples)
        return Sums(products[0], products)

    def take(self, walks: int, spacing: int) -> Bonds:
        return self._warming.walk.stream(self._random, walks, spacing, any_start=self._any_start)

    def save(self) -> State:
        return self._warming.save("walk")

    def restore(self, state: State) -> None:
        self._warming.restore(state, "walk")


class PivotDrawing(Drawing):
    """Each walk has a warm-up of its own."""

    def __init__(self, geometry: Geometry, steps: int, options: Options, random: Random) -> None:
        self._geometry, self._mode, self._random = geometry, options.warm_up, random
        self._warming = WarmingWalk(geometry, steps, self._mode)

    def advance(self) -> bool:
        if self._warming.warm:
            self._warming = WarmingWalk(self._geometry, self._warming.walk.steps, self._mode)
        self._warming.advance(self._random)
        if self._warming.warm:  # pivots keep the first step
            self._warming.walk.pivot(0, self._random.below(self._geometry.order))
        return self._warming.warm

    def steps(self) -> NDArray[np.integer]:
        steps, geometry = self._warming.walk.save()[0], self._geometry
        if geometry.periodic_graph.starts > 1:  # the tree's walks all start on one kind of site
            return np.asarray(geometry.symmetry(self._random.below(geometry.order))[steps])
        return steps


class SizeSampler(WalkSampler):
    """It measures no ratio of counts, so it is not a choice for `sampler=`."""

    name = "size"
    measures_sizes = True
    needs_alike = "sites"
    moving_share = 0.5

    def observables(self, geometry: Geometry, pieces: Pieces) -> dict[str, Observable]:
        step_squared = step_squared_in_lanes(geometry)
        return {
            "end_to_end_squared": Observable((-1, 0, 1, 0), -math.log(step_squared)),
            "gyration_squared": Observable((-1, 0, 0, 1), -math.log(step_squared)),
            "ratio": Observable((0, 0, 1, -1)),
            "acceptance": Observable((-1, 1, 0, 0)),
        }

    def forecast(self, geometry: Geometry, pieces: Pieces, options: Options) -> Forecast:
        return Forecast(
            variance=5.0,
            seconds=150e-9 + 1.4 * attempt_seconds(geometry, pieces[0]),
            warm_up_seconds=warm_up_seconds(geometry, pieces[0], options.warm_up),
            least_samples=512,
        )

    def start(self, geometry: Geometry, pieces: Pieces, options: Options, random: Random) -> Chain:
        return SizeChain(geometry, pieces[0], options, random)

    def source(self, geometry: Geometry, steps: int, options: Options, random: Random) -> SizeChain:
        return SizeChain(geometry, steps, options, random)

    def drawing(self, geometry: Geometry, steps: int, options: Options, random: Random) -> Drawing:
        return PivotDrawing(geometry, steps, options, random)

    def independent_walks(
        self, geometry: Geometry, steps: int, options: Options, random: Random
    ) -> Callable[[int], Bonds]:
        exact = Dimerization(geometry, steps)
        if exact.seconds < warm_up_seconds(geometry, steps, options.warm_up):
            return partial(exact.take, random=random)
        return super().independent_walks(geometry, steps, options, random)

    def bytes_needed(self, geometry: Geometry, pieces: Pieces) -> int:
        return Walk.bytes_needed(geometry.tables, pieces[0]) * 7 // 6  # with its moments
