"""Whether a few tours carry so much of a weight that its error cannot be trusted.

Such a run has usually missed still heavier tours. Its estimate is then too low, by many of its own
errors. docs/growth.md shows how well these limits tell the two kinds of run apart.
"""

import numpy as np
from numpy.typing import NDArray

from latsaw.arrays import Floats
from latsaw.statistics.tours import Jackknife

FEWEST_TOURS = 200
"""Effective ones: (Σ w)² / Σ w², which is 1 over the squared error of the log of the weight."""
LARGEST_SHARE = 0.02
"""Of the whole weight, that one batch may hold beyond its due."""


def effective_tours(log_weight: Jackknife) -> Floats:
    with np.errstate(divide="ignore"):
        return np.nan_to_num(log_weight.error**-2.0)


def is_dominated(log_weight: Jackknife) -> NDArray[np.bool_]:
    largest = log_weight.shifts.max(axis=0)
    return np.asarray((effective_tours(log_weight) < FEWEST_TOURS) | (largest > LARGEST_SHARE))
