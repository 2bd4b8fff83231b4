"""How much a walk is in its own way, which decides how soon it follows its scaling form."""

import math

import numpy as np

from latsaw.lattices.coordinates import reduced_coordinates
from latsaw.lattices.geometry import has_two_sublattices, site_volume
from latsaw.lattices.lattice import Lattice


def crowding(lattice: Lattice) -> float:
    """The volume of a site, over the volume that a step spans. No change of coordinates alters it.

    A step counts at the size that it has in a long walk which never turns straight back. This is
    then near 1/2 on every lattice of nearest neighbours up to 4D, and less where steps are long.
    """
    steps, z = reduced_coordinates(np.array(lattice.steps)), lattice.coordination
    moments = steps.T @ steps / z * lattice.dimension * z / (z - 2)
    return site_volume(lattice) / math.sqrt(np.linalg.det(moments))


def bonds_cross(lattice: Lattice) -> bool:
    """Whether a lattice in the plane lets a walk cross itself.

    Where all steps are equivalent, only the square, triangular and honeycomb graphs do not.
    """
    two_sublattices = has_two_sublattices(lattice, np.array(lattice.steps))
    return lattice.dimension == 2 and lattice.coordination > (3 if two_sublattices else 6)
