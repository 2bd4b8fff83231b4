"""How the pool sets its own effort, and what a rung is expected to cost.

The numbers are fits to timings, near an optimum that is flat. They set the size of an error, and
have no effect on the value that it is attached to.
"""

import math
from typing import NamedTuple

import numpy as np

from latsaw.arrays import Floats
from latsaw.kernel import POOL_SIZE, Effort, PoolSettings
from latsaw.lattices.geometry import Geometry
from latsaw.samplers.interface import Forecast, Pieces
from latsaw.samplers.pool_keys import MAX_WORDS, key_words, step_keys
from latsaw.samplers.warm_up import warm_up_seconds

LONGEST_PIECE = 1000
"""A pivot in vector lanes takes O(N²). Well before this length, the SAW-tree's rungs win."""
GOLDEN_OVERLAP = 0.47
"""The overlap of (22, 14, 22), and of the other rungs whose lengths grow as Fibonacci's do."""
MOST_WINDOW_SITES = 2**23
"""A chain's three dense tables then reserve 400 MB, and write to about a third of it."""


class Fit(NamedTuple):
    """What depends on the dimension."""

    size_amplitude: float
    size_power: float
    """⟨R_e²⟩ is about the amplitude times the steps to this power."""
    meeting: float
    """Times the overlap, this is about the chance that the arms meet. Up to 3D it is γ − 1."""
    variance: float
    variance_power: float
    """A golden rung's variance in one round, at 58 steps in all, and its growth with them."""
    middle_pools: int
    middle_rate: float
    probes: float


FITS = {
    2: Fit(0.8, 1.5, 0.344, 2.3e-4, 0.72, 4, 0.45, 0.35),
    3: Fit(1.2, 1.175, 0.157, 2.1e-5, 0.53, 3, 0.32, 0.2),
    4: Fit(1.3, 1.06, 0.05, 5.7e-6, 0.1, 2, 0.25, 0.14),
    5: Fit(1.25, 1.01, 0.01, 1.2e-6, -0.42, 2, 0.25, 0.14),
    6: Fit(1.2, 1, 0.003, 2.2e-7, -0.9, 2, 0.25, 0.16),
    7: Fit(1.2, 1, 0.001, 5e-8, -1.4, 2, 0.25, 0.2),
    8: Fit(1.15, 1, 0.0002, 1.2e-8, -1.7, 2, 0.25, 0.24),
}


def forecast(geometry: Geometry, pieces: Pieces) -> Forecast | None:
    arm, middle, other_arm = _ordered(pieces)
    steps, dimension = sum(pieces), geometry.dimension
    if arm < 1 or middle < 2 or max(pieces) > LONGEST_PIECE:
        return None
    if key_words(geometry, steps) > MAX_WORDS:
        return None
    fit, overlap = FITS[dimension], _overlap(*pieces) / GOLDEN_OVERLAP
    variance = fit.variance * (steps / 58) ** fit.variance_power * (1 + 2 * overlap**2) / 3
    window = _window(geometry, pieces)
    # The square comes from the pivots, and from tables that outgrow the cache.
    microseconds = (
        55 + (0.5 if window else 2.2) * steps + (2e-4 if dimension == 2 else 1e-3) * steps**2
    )
    walks = (arm, middle // 2, middle // 2, other_arm)
    warm_up = 2 * sum(warm_up_seconds(geometry, walk, "auto") for walk in walks)
    warm_up += 3e-5 * steps + 8e-9 * window**dimension  # the lanes' states, and fresh pages
    return Forecast(variance, 1.3e-6 * microseconds * (0.9 + 0.1 * overlap), warm_up)


def settings(geometry: Geometry, pieces: Pieces) -> PoolSettings:
    arm, middle, other_arm = _ordered(pieces)
    fit, halves = FITS[geometry.dimension], (middle // 2, middle - middle // 2)
    first, second = (
        math.exp(-fit.meeting * _overlap(steps, half, middle - half))
        for steps, half in zip((arm, other_arm), halves, strict=True)
    )
    return PoolSettings(
        steps=(arm, *halves, other_arm),
        step_keys=step_keys(geometry, sum(pieces)),
        step_coordinates=geometry.coordinates.T,
        window=_window(geometry, pieces),
        pivots=(7, 7, 7, 7),
        members=POOL_SIZE,
        middle_pools=fit.middle_pools,
        middles=Effort(32, fit.middle_rate, _rounded(0.9 * _squared_size(geometry, middle))),
        arms=_arm_effort(geometry, arm, middle, other_arm),
        survival=(_rounded(first), _rounded(second), _rounded((first * second) ** 0.93)),
        basis=_basis(geometry),
    )


def _arm_effort(geometry: Geometry, arm: int, middle: int, other_arm: int) -> Effort:
    """More arms are probed where they are short, or meet more often."""
    overlap = _overlap(arm, middle, other_arm) / GOLDEN_OVERLAP
    probes = FITS[geometry.dimension].probes * overlap**0.7 * (arm / 25) ** -0.2
    candidates = 16 if arm < 50 else 32
    reach = 0.28 * _squared_size(geometry, (arm + other_arm) / 2)
    typical_gap = _squared_size(geometry, middle) + 0.28 * _squared_size(geometry, arm)
    rate = probes * (1 + typical_gap / reach) ** 2 / candidates
    return Effort(candidates, _rounded(rate), _rounded(reach))


def _window(geometry: Geometry, pieces: Pieces) -> int:
    """A width that the four pools seldom span together, or 0 if that would be too large.

    The narrower it is, the fewer pages a dense table touches.
    """
    arm, middle, other_arm = pieces
    walks = arm, middle / 2, middle / 2, other_arm
    sizes = sum(math.sqrt(_squared_size(geometry, walk)) for walk in walks)
    step_size = math.sqrt((geometry.coordinates**2).mean(axis=0).max())
    usual = (2.6 + 0.2 * geometry.dimension) * step_size * sizes
    # A power of two would crowd a few sets of the cache.
    window = min(int(usual), max(geometry.radices(sum(pieces)))) | 1
    widest = int(MOST_WINDOW_SITES ** (1 / geometry.dimension))
    return min(window, widest) if window <= 1.1 * widest else 0


def _basis(geometry: Geometry) -> Floats:
    """Takes coordinates to Cartesian ones in which a step has length 1, roughly."""
    moments = geometry.coordinates.T @ geometry.coordinates / geometry.coordination
    return np.round(np.linalg.inv(np.linalg.cholesky(geometry.dimension * moments)) * 256) / 256


def _ordered(pieces: Pieces) -> tuple[int, int, int]:
    """The shorter arm is the one that is probed."""
    return min(pieces[::2]), pieces[1], max(pieces[::2])


def _overlap(arm: float, middle: float, other_arm: float) -> float:
    return math.log((arm + middle) * (middle + other_arm) / (middle * (arm + middle + other_arm)))


def _squared_size(geometry: Geometry, steps: float) -> float:
    fit = FITS[geometry.dimension]
    return fit.size_amplitude * math.pow(steps, fit.size_power)


def _rounded(value: float) -> float:
    """Hides the last bits, in which one mathematical library differs from the next."""
    return float(f"{value:.4g}")
