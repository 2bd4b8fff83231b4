"""A lattice as a periodic graph, for methods that need no symmetry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from latsaw.arrays import Floats, Integers
from latsaw.lattices.heights import Heights, heights_of


@dataclass(frozen=True, eq=False)
class PeriodicGraph:
    """Sites of a few kinds, numbered from 0, and the bonds that leave each kind.

    Every array has a row for each bond. Walks start on a site of kind 0. A bond is listed from both
    of its ends, even if it is one-way, since those two sites are neighbours all the same.
    """

    sources: Integers
    """The kind of site that a bond leaves."""
    targets: Integers
    offsets: Integers
    """In coordinates that tell all sites apart, whatever their kinds."""
    vectors: Floats
    """Cartesian, in step lengths."""
    walkable: NDArray[np.bool_]
    """False for the wrong way along a one-way bond."""

    def leaving(self, kind: int) -> Integers:
        return np.flatnonzero(self.sources == kind)

    @cached_property
    def reverses(self) -> Integers:
        """The bond that leads back along each."""
        is_opposite = (self.offsets[:, None] == -self.offsets[None]).all(axis=2)
        return np.asarray((is_opposite & (self.targets[:, None] == self.sources)).argmax(axis=1))

    @cached_property
    def cosines(self) -> Floats:
        """Of the angle between any two bonds."""
        directions = self.vectors / np.linalg.norm(self.vectors, axis=1, keepdims=True)
        return np.asarray(directions @ directions.T)

    @cached_property
    def heights(self) -> Heights:
        return heights_of(self.vectors[:, -1], self.offsets)
