"""How the pool sets its own effort, and what a rung is expected to cost.

The numbers are fits to measurements, near an optimum that is flat. They set the size of an error,
and have no effect on the value that it is attached to.

tests/benchmarks/tune_pool.py remakes `FITS`.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from latsaw.arrays import Floats
from latsaw.kernel import POOL_SIZE, Effort, PoolSettings
from latsaw.lattices.geometry import Geometry
from latsaw.samplers.interface import Forecast, Pieces
from latsaw.samplers.pool_keys import MAX_WORDS, key_words, step_keys
from latsaw.samplers.warm_up import warm_up_seconds

LONGEST_PIECE = 1000
"""The pool's own pivots take O(N²). Well before this length, the SAW-tree's rungs win."""
GOLDEN_OVERLAP = 0.47
"""The overlap of (22, 14, 22), and of the other rungs whose lengths grow as Fibonacci's do."""
REFERENCE_STEPS = 58
"""The steps in all of (22, 14, 22)."""
MOST_WINDOW_SITES = 2**23
"""A chain's three dense tables then reserve 400 MB, and write to about a third of it."""


class Fit(NamedTuple):
    """What depends on the dimension."""

    size_amplitude: float
    size_power: float
    """⟨R_e²⟩ is about `size_amplitude` times the steps to this power."""
    meeting: float
    """Times the overlap, this is about the chance that the arms meet. Up to 3D it is γ − 1."""
    variance: float
    """Of log r, times the number of rounds, on the rung (22, 14, 22)."""
    variance_power: float
    """On longer rungs of that shape, the variance goes as the steps to this power."""
    middle_pools: int
    """How many times a round draws the pools of halves."""
    middle_rate: float
    """λ in equation (8) of docs/pool.md, which sets how many middles are tested in full."""
    probes: float
    """About how many arms are probed for each candidate middle. It sets λ in equation (9)."""


def _by_dimension(dimension: Sequence[int], **rows: Sequence[Any]) -> dict[int, Fit]:
    """A fit from each column of a table, whose rows are named as the fields of `Fit` are."""
    return {
        each: Fit(**dict(zip(rows, column, strict=True)))
        for each, *column in zip(dimension, *rows.values(), strict=True)
    }


# A change to any of these changes the bits of seeded runs.
# fmt: off
FITS = _by_dimension(
    dimension=     [      2,       3,       4,       5,       6,       7,       8],
    size_amplitude=[    0.8,     1.2,     1.3,    1.25,     1.2,     1.2,    1.15],
    size_power=    [    1.5,   1.175,    1.06,    1.01,       1,       1,       1],
    meeting=       [  0.344,   0.157,    0.05,    0.01,   0.003,   0.001,  0.0002],
    variance=      [0.00023, 2.1e-05, 5.7e-06, 1.2e-06, 2.2e-07,   5e-08, 1.2e-08],
    variance_power=[   0.72,    0.53,     0.1,   -0.42,    -0.9,    -1.4,    -1.7],
    middle_pools=  [      4,       3,       2,       2,       2,       2,       2],
    middle_rate=   [   0.45,    0.32,    0.25,    0.25,    0.25,    0.25,    0.25],
    probes=        [   0.35,     0.2,    0.14,    0.14,    0.16,     0.2,    0.24],
)
# fmt: on


def forecast(geometry: Geometry, pieces: Pieces) -> Forecast | None:
    arm, middle, other_arm = _ordered(pieces)
    steps, dimension = sum(pieces), geometry.dimension
    if arm < 1 or middle < 2 or max(pieces) > LONGEST_PIECE:
        return None
    if key_words(geometry, steps) > MAX_WORDS:
        return None
    fit, overlap = FITS[dimension], overlap_of(*pieces) / GOLDEN_OVERLAP
    golden_variance = fit.variance * (steps / REFERENCE_STEPS) ** fit.variance_power
    variance = golden_variance * (1 + 2 * overlap**2) / 3
    window = _window(fit, geometry, pieces)
    # The square comes from the pivots, and from tables that outgrow the cache.
    microseconds = (
        55 + (0.5 if window else 2.2) * steps + (2e-4 if dimension == 2 else 1e-3) * steps**2
    )
    walks = (arm, middle // 2, middle // 2, other_arm)
    warm_up = 2 * sum(warm_up_seconds(geometry, walk, "auto") for walk in walks)
    warm_up += 3e-5 * steps + 8e-9 * window**dimension  # the walkers' states, and fresh pages
    return Forecast(variance, 1.3e-6 * microseconds * (0.9 + 0.1 * overlap), warm_up)


def settings(geometry: Geometry, pieces: Pieces) -> PoolSettings:
    return settings_from(FITS[geometry.dimension], geometry, pieces)


def settings_from(fit: Fit, geometry: Geometry, pieces: Pieces) -> PoolSettings:
    arm, middle, other_arm = _ordered(pieces)
    halves = middle // 2, middle - middle // 2
    s1, s2 = (
        math.exp(-fit.meeting * overlap_of(steps, half, middle - half))
        for steps, half in zip((arm, other_arm), halves, strict=True)
    )
    return PoolSettings(
        steps=(arm, *halves, other_arm),
        step_keys=step_keys(geometry, sum(pieces)),
        step_coordinates=geometry.coordinates.T,
        window=_window(fit, geometry, pieces),
        pivots=(7, 7, 7, 7),
        members=POOL_SIZE,
        middle_pools=fit.middle_pools,
        middles=Effort(32, fit.middle_rate, _rounded(0.9 * _squared_size(fit, middle))),
        arms=_arm_effort(fit, arm, middle, other_arm),
        survival=(_rounded(s1), _rounded(s2), _rounded((s1 * s2) ** 0.93)),
        basis=_basis(geometry),
    )


def _arm_effort(fit: Fit, arm: int, middle: int, other_arm: int) -> Effort:
    """More arms are probed where they are short, or meet more often."""
    overlap = overlap_of(arm, middle, other_arm) / GOLDEN_OVERLAP
    probes = fit.probes * overlap**0.7 * (arm / 25) ** -0.2
    candidates = 16 if arm < 50 else 32
    reach = 0.28 * _squared_size(fit, (arm + other_arm) / 2)
    typical_gap = _squared_size(fit, middle) + 0.28 * _squared_size(fit, arm)
    rate = probes * (1 + typical_gap / reach) ** 2 / candidates
    return Effort(candidates, _rounded(rate), _rounded(reach))


@lru_cache(maxsize=32)
def _step_size(geometry: Geometry) -> float:
    """The root mean square of a step along its widest axis."""
    return math.sqrt((geometry.coordinates**2).mean(axis=0).max())


def _window(fit: Fit, geometry: Geometry, pieces: Pieces) -> int:
    """A width that the four pools seldom span together, or 0 if that would be too large.

    The narrower it is, the fewer pages a dense table touches.
    """
    arm, middle, other_arm = pieces
    walks = arm, middle / 2, middle / 2, other_arm
    sizes = sum(math.sqrt(_squared_size(fit, walk)) for walk in walks)
    usual = (2.6 + 0.2 * geometry.dimension) * _step_size(geometry) * sizes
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


def overlap_of(arm: float, middle: float, other_arm: float) -> float:
    """Where c_N grows as μ^N N^(γ − 1), the log of the rung's ratio is 1 − γ times this."""
    return math.log((arm + middle) * (middle + other_arm) / (middle * (arm + middle + other_arm)))


def _squared_size(fit: Fit, steps: float) -> float:
    return fit.size_amplitude * math.pow(steps, fit.size_power)


def _rounded(value: float) -> float:
    """Hides the last bits, in which one mathematical library differs from the next."""
    return float(f"{value:.4g}")
