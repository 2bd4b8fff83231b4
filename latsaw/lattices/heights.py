"""Heights as whole numbers, so that a site is in a wall or not, whatever the rounding.

A site's *height* is its last Cartesian coordinate, from the first site. Its *level* is that height
in a unit that makes it whole.
"""

import math
from typing import NamedTuple

import numpy as np

from latsaw.arrays import Floats, Integers

TOLERANCE = 1e-3
"""In step lengths. People copy a basis or a height with three or four decimals."""
MOST_LAYERS = 12
"""That one step may cross, in a lattice that counts as layered."""
FINE_UNIT = 2.0**-30
"""For a lattice that is tilted against the wall, and so has no layers."""
HIGHEST_LEVEL = 2**61


class Heights(NamedTuple):
    rises: Integers
    """The change of level along each bond."""
    unit: float

    def level_at(self, height: float) -> int:
        """The highest level that is not above a height, which may be infinite."""
        return math.floor(min((height + TOLERANCE) / self.unit, HIGHEST_LEVEL))


def heights_of(rises: Floats, offsets: Integers) -> Heights:
    """From each bond's change of height, and its offset in whole coordinates."""
    steepest = float(np.abs(rises).max())
    if steepest < TOLERANCE:
        return Heights(np.zeros(len(rises), dtype=np.int64), 1.0)
    for layers in range(1, MOST_LAYERS + 1):
        unit = steepest / layers
        levels = np.rint(rises / unit)
        if np.abs(levels * unit - rises).max() < TOLERANCE:
            return Heights(levels.astype(np.int64), unit)
    # The slopes are rounded, and not the rises, so that every loop still closes.
    slopes = np.linalg.lstsq(offsets, rises, rcond=None)[0]
    return Heights(offsets @ np.rint(slopes / FINE_UNIT).astype(np.int64), FINE_UNIT)
