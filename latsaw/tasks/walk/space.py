"""Where a walk lies in Cartesian space, and the box that molecular formats put round it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from latsaw.lattices.geometry import Geometry
from latsaw.utilities.arrays import Floats
from latsaw.weights.starts import tidied

MARGIN = 2.0


def is_cartesian(geometry: Geometry) -> bool:
    """Whether distances in the lattice's own coordinates are right, in bond lengths."""
    own, true = geometry.steps, geometry.steps @ geometry.basis
    return bool(np.allclose(own @ own.T, true @ true.T, rtol=0, atol=1e-9))


def in_own_coordinates(positions: Floats, geometry: Geometry) -> NDArray[Any]:
    """The lattice's own, which stay whole numbers if they can."""
    found = tidied(positions @ np.linalg.pinv(geometry.basis))
    is_whole = abs(found - found.round()).max(initial=0) < 1e-9
    return found.round().astype(geometry.steps.dtype) if is_whole else found


def in_fewest_axes(positions: Floats, geometry: Geometry) -> Floats:
    return geometry.periodic_graph.in_fewest_axes(positions)


def boxed(positions: Floats) -> tuple[Floats, float]:
    """Three coordinates about the origin, and the side of a cube that the walk does not touch."""
    centred = positions - (positions.min(axis=0) + positions.max(axis=0)) / 2
    side = 2 * (float(np.ceil(centred.max())) + MARGIN)
    return np.pad(centred, ((0, 0), (0, 3 - centred.shape[1]))), side
