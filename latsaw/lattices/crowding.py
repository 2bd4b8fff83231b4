"""How much a walk is in its own way, which decides how soon it follows its scaling form."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from latsaw.lattices.graph import PeriodicGraph

Points = NDArray[np.complex128]


def crowding(graph: PeriodicGraph) -> float:
    """The volume of a site, over the volume that a step spans. No change of coordinates alters it.

    A step counts at the size that it has in a long walk which never turns straight back. This is
    then near 1/2 on every lattice of nearest neighbours up to 4D, and less where steps are long.
    """
    steps, z = graph.balanced_steps, graph.degree
    moments = steps.T @ steps / len(steps) * steps.shape[1] * z / (z - 2)
    return 1 / graph.kinds / math.sqrt(np.linalg.det(moments))


def bonds_cross(graph: PeriodicGraph) -> bool:
    """Whether a lattice in the plane lets a walk cross itself, with each site placed at the mean of
    its neighbours. That uncrosses a graph of three or more neighbours, if anything does."""
    steps = graph.balanced_steps
    if steps.shape[1] != 2:
        return False
    if graph.degree > 6:
        return True
    along: Points = np.dot(steps, [1, 1j])
    starts = graph.at_kinds(steps)[graph.sources] % 1 @ [1, 1j]
    reach = math.ceil(abs(steps).max()) + 1
    for x, y in itertools.product(range(-reach, reach + 1), repeat=2):
        apart = starts + complex(x, y) - starts[:, None]
        if (
            _straddle(along[:, None], apart, along) & _straddle(along, -apart, along[:, None])
        ).any():
            return True
    return False


def _straddle(line: Points, start: Points, step: Points) -> NDArray[np.bool_]:
    """Whether steps lead from one side of a line through the origin to the other."""
    return np.asarray((start * line.conj()).imag * ((start + step) * line.conj()).imag < -1e-13)
