"""How the pool sets its own effort, and what a rung is expected to cost.

The numbers are fits to timings on the cubic lattice, near an optimum that is flat. They set the
size of an error, and have no effect on the value that it is attached to.
"""

import math

from latsaw.kernel import POOL_SIZE, Effort, PoolSettings
from latsaw.lattices.geometry import Geometry
from latsaw.samplers.interface import Forecast, Pieces
from latsaw.samplers.pool_keys import MAX_WORDS, fits_dense_table, key_words, step_keys
from latsaw.samplers.warm_up import warm_up_seconds

LONGEST_PIECE = 1000
"""A pivot in vector lanes takes O(N²). Well before this length, the SAW-tree's rungs win."""
GOLDEN_OVERLAP = 0.47
"""The overlap of (22, 14, 22), and of the other rungs whose lengths grow as Fibonacci's do."""
VARIANCE_BY_DIMENSION = {2: 11, 3: 1, 4: 0.2, 5: 0.03, 6: 7e-3, 7: 2e-3, 8: 1e-3}


def _ordered(pieces: Pieces) -> tuple[int, int, int]:
    """The shorter arm is the one that is probed."""
    return min(pieces[::2]), pieces[1], max(pieces[::2])


def _overlap(arm: float, middle: float, other_arm: float) -> float:
    """Times γ − 1, this is about the chance that the arms meet."""
    return math.log((arm + middle) * (middle + other_arm) / (middle * (arm + middle + other_arm)))


def forecast(geometry: Geometry, pieces: Pieces) -> Forecast | None:
    arm, middle, other_arm = _ordered(pieces)
    steps, dimension = sum(pieces), geometry.dimension
    if arm < 1 or middle < 2 or max(pieces) > LONGEST_PIECE:
        return None
    if key_words(geometry, steps) > MAX_WORDS:
        return None
    overlap = _overlap(arm, middle, other_arm) / GOLDEN_OVERLAP
    variance = 1e-5 * (1.1 + 1.15 * overlap**2.7) * VARIANCE_BY_DIMENSION[dimension]
    variance *= (steps / 58) ** {2: 0.8, 3: 0.52, 4: 0.1}.get(dimension, -0.7)
    if fits_dense_table(geometry, steps):
        microseconds = 32 + steps * (0.6 + 0.48 * overlap)
    else:
        microseconds = 80 + steps * (1.6 + 0.66 * overlap) + 5e-4 * max(pieces) ** 2
    microseconds *= 1 if dimension <= 3 else 2
    walks = (arm, middle // 2, middle // 2, other_arm)
    warm_up = 2 * sum(warm_up_seconds(geometry, walk, "auto") for walk in walks)
    return Forecast(variance, 1.3e-6 * microseconds, warm_up + 2e-5 * steps)


def settings(geometry: Geometry, pieces: Pieces) -> PoolSettings:
    arm, middle, other_arm = _ordered(pieces)
    halves = middle // 2, middle - middle // 2
    dense = fits_dense_table(geometry, sum(pieces))
    dimension, lanes = geometry.dimension, geometry.lanes[:, ::2].T
    gamma_less_one = {2: 0.344, 3: 0.157, 4: 0.05}.get(dimension, 0.005)

    def squared_size(steps: float) -> float:
        """Roughly ⟨R_e²⟩, in lanes."""
        amplitude, exponent = {2: (0.8, 1.5), 3: (1.2, 1.175)}.get(dimension, (1.25, 1.02))
        return amplitude * math.pow(steps, exponent) * int(lanes[:, 0] @ lanes[:, 0])

    def survival(steps: int, half: int) -> float:
        return _rounded(math.exp(-gamma_less_one * _overlap(steps, half, middle - half)))

    # A typical middle is to probe about one arm, and more where the arms meet more often.
    candidates = 16 if arm < 30 else 32
    arm_range = 0.4 * squared_size((arm + other_arm) / 2)
    typical_gap = squared_size(middle) + 0.4 * squared_size(arm)
    probes = 1.9 * (_overlap(arm, middle, other_arm) / GOLDEN_OVERLAP) ** 0.7
    arm_rate = probes * (1 + typical_gap / arm_range) ** 2 / candidates
    return PoolSettings(
        steps=(arm, *halves, other_arm),
        dense=dense,
        step_keys=step_keys(geometry, sum(pieces), dense),
        step_vectors=lanes,
        pivots=(5, 5, 5, 5),
        members=POOL_SIZE,
        middle_pools=3,
        middles=Effort(32, 0.28, _rounded(1.7 * squared_size(middle))),
        arms=Effort(candidates, _rounded(arm_rate), _rounded(arm_range)),
        survival=(survival(arm, halves[0]), survival(other_arm, halves[1])),
    )


def _rounded(value: float) -> float:
    """Hides the last bits, in which one mathematical library differs from the next."""
    return float(f"{value:.4g}")
