"""Whether a few tours carry so much of a weight that its error cannot be trusted.

Such a run has usually missed still heavier tours, and is too low by several of its own errors. It
may look calm for that very reason. But its weights are already far more uneven than those of a
sound run, and the more uneven they are, the more tours it takes to be safe. docs/growth.md shows
how well this tells the two kinds of run apart.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from latsaw.arrays import Floats

USUAL_UNEVENNESS = 2
"""That of exponential weights, which sound tours have."""
FEWEST_TOURS = 150
"""Effective ones, at the usual unevenness."""


class Weights(NamedTuple):
    """Of the tours that had any, for one sum or several."""

    effective_tours: Floats
    """(Σ w)² / Σ w²"""
    unevenness: Floats
    """⟨w²⟩ / ⟨w⟩²"""
    strictness: float = 2.5
    """The power of the unevenness by which more tours are needed."""

    @classmethod
    def of(cls, log_error: Floats, arrivals: Floats, tours: int) -> "Weights":
        """From the error of the log of the sum, the tours that added to it, and all tours."""
        squares = log_error**2 + 1 / max(tours, 1)
        return cls(1 / squares, squares * arrivals)

    @property
    def tours_needed(self) -> Floats:
        excess = np.maximum(self.unevenness / USUAL_UNEVENNESS, 1)
        return np.asarray(FEWEST_TOURS * excess**self.strictness)

    @property
    def are_dominated(self) -> NDArray[np.bool_]:
        return np.asarray(~(self.effective_tours >= self.tours_needed))
