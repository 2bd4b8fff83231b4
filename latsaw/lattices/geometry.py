"""Everything that follows from a lattice's steps and group, in the form that the kernel takes."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from latsaw import kernel
from latsaw.arrays import Bytes, Floats, Integers
from latsaw.errors import LatticeError
from latsaw.lattices.coordinates import find_lanes, reduced_coordinates
from latsaw.lattices.graph import PeriodicGraph
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.permutations import Permutation, factorise
from latsaw.lattices.symmetry import SymmetryGroup, permutation_of


@dataclass(frozen=True, eq=False)
class Geometry:
    """A lattice that is ready to be sampled. Arrays of steps share the lattice's order."""

    lattice: Lattice
    steps: Integers
    coordinates: Integers
    """The steps in a short basis of their own, with one column a dimension."""
    basis: Floats
    """Takes the lattice's coordinates to Cartesian ones in which a step has length 1."""
    alternating: bool
    """Whether the steps that leave odd sites are negated."""
    bipartite: bool
    generators: tuple[Permutation, ...]
    factors: tuple[Integers, ...]
    """The group, as permutations of the steps: see `factorise`."""
    lanes: Integers

    @property
    def dimension(self) -> int:
        return int(self.coordinates.shape[1])

    @property
    def coordination(self) -> int:
        return len(self.steps)

    @property
    def order(self) -> int:
        return math.prod(len(factor) for factor in self.factors)

    @cached_property
    def periodic_graph(self) -> PeriodicGraph:
        """Bond k is step k. With two sublattices, bond z + k is that step from an odd site."""
        signs = (1, -1) if self.alternating else (1,)
        sources = np.repeat(np.arange(len(signs)), self.coordination)
        return PeriodicGraph(
            sources=sources,
            targets=(sources + 1) % len(signs),
            offsets=np.concatenate([sign * self.coordinates for sign in signs]),
            vectors=np.concatenate([sign * self.steps @ self.basis for sign in signs]),
            walkable=np.ones(len(sources), dtype=bool),
        )

    @cached_property
    def tables(self) -> kernel.LatticeTables:
        return self.tables_for(kernel.best_instruction_set())

    def __getstate__(self) -> dict[str, object]:
        """The kernel's tables cannot be pickled, and are made again when they are needed."""
        return {name: value for name, value in vars(self).items() if name != "tables"}

    def tables_for(self, instruction_set: str) -> kernel.LatticeTables:
        return kernel.LatticeTables(
            self.lanes, self.factors, self.alternating, self.bipartite, instruction_set
        )

    def symmetry(self, number: int) -> Integers:
        """Where the kernel's symmetry of that number sends each step."""
        images = np.arange(self.coordination, dtype=np.int64)
        for factor in self.factors:
            number, row = divmod(number, len(factor))
            images = images[factor[row]]
        return images

    def radices(self, steps: int) -> list[int]:
        """Bases for packing coordinates into a key that no two sites of such a walk share."""
        return [steps * int(reach) + 1 for reach in np.abs(self.coordinates).max(axis=0)]

    def sites(self, step_indices: Bytes) -> Integers:
        """The sites of a walk from the origin, in the lattice's own coordinates."""
        sites = np.zeros((len(step_indices) + 1, self.steps.shape[1]), dtype=np.int64)
        sites[1:] = self.steps[step_indices]
        if self.alternating:
            sites[2::2] *= -1
        return np.cumsum(sites, axis=0, out=sites)


def derive_geometry(lattice: Lattice, group: SymmetryGroup) -> Geometry:
    """Refuses, with the reason, a lattice that the kernel cannot sample correctly."""
    if lattice.coordination > kernel.MAX_COORDINATION:
        raise lattice.refusal(f"it may have at most {kernel.MAX_COORDINATION} steps.")
    steps = np.array(lattice.steps, dtype=np.int64)
    coordinates = reduced_coordinates(steps)
    alternating = has_two_sublattices(lattice, steps)
    generators = _generators(lattice, group, steps)
    factors = factorise(generators, len(steps))
    if len(set(factors[0][:, 0])) < len(steps):
        raise lattice.refusal(
            f"its symmetries ('{group.name}') do not turn every step into every other, so pivots "
            "cannot reach every walk. Give steps that are all equivalent, and a group to match."
        )
    lanes = find_lanes(coordinates, generators, kernel.MAX_LANES, kernel.MAX_LANE_STEP)
    if lanes is None:
        raise lattice.refusal(
            f"the kernel needs at most {kernel.MAX_LANES} directions that the symmetries permute, "
            f"with no step longer than {kernel.MAX_LANE_STEP} along any, and it has none such."
        )
    parities = itertools.product((0, 1), repeat=coordinates.shape[1])
    return Geometry(
        lattice=lattice,
        steps=steps,
        coordinates=coordinates,
        basis=_cartesian_basis(lattice, steps, generators),
        alternating=alternating,
        bipartite=alternating or any((coordinates @ parity % 2).all() for parity in parities),
        generators=generators,
        factors=tuple(factors),
        lanes=lanes,
    )


def has_two_sublattices(lattice: Lattice, steps: Integers) -> bool:
    reversible = [tuple(-x for x in step) in lattice.steps for step in lattice.steps]
    if all(reversible):
        return False
    # Two steps lead from a site to one of its own sublattice. One step must not.
    pairs = steps[1:] - steps[0]
    pairs_span = np.linalg.matrix_rank(pairs) == lattice.dimension
    if any(reversible) or not pairs_span or _volume(pairs) == _volume(steps):
        raise lattice.refusal(
            "some steps lack their negatives, and they do not form two sublattices as on diamond. "
            "List every step that leaves the origin."
        )
    return True


def site_volume(lattice: Lattice) -> float:
    """In the coordinates of `reduced_coordinates`."""
    steps = np.array(lattice.steps)
    if not has_two_sublattices(lattice, steps):
        return 1.0
    return math.sqrt(_volume(steps[1:] - steps[0]) / _volume(steps)) / 2


def _volume(vectors: Integers) -> int:
    """The squared volume of a cell of the lattice that some vectors generate."""
    basis = np.linalg.pinv(reduced_coordinates(vectors)) @ vectors
    return round(float(np.linalg.det(basis @ basis.T)))


def _generators(lattice: Lattice, group: SymmetryGroup, steps: Integers) -> tuple[Permutation, ...]:
    permutations = set()
    for number, matrix in enumerate(group.generators(steps), start=1):
        permutation = permutation_of(matrix, steps)
        if permutation is None:
            raise lattice.refusal(
                f"generator {number} of the group '{group.name}' does not permute the steps."
            )
        permutations.add(permutation)
    return tuple(sorted(permutations))


def _cartesian_basis(
    lattice: Lattice, steps: Integers, generators: tuple[Permutation, ...]
) -> Floats:
    if lattice.basis is not None:
        basis = np.array(lattice.basis)
    else:
        # Every symmetry keeps the steps' second moments, so making those round makes it isometric.
        _, lengths, axes = np.linalg.svd(steps, full_matrices=False)
        basis = axes[: lattice.dimension].T / lengths[: lattice.dimension]
        if lattice.dimension == steps.shape[1]:
            basis = basis @ axes
    vectors = steps @ basis
    products = vectors @ vectors.T
    isometric = all(
        np.allclose(products[np.ix_(images, images)], products, atol=1e-3 * products[0, 0])
        for images in generators
    )
    if not isometric or np.linalg.matrix_rank(vectors) < lattice.dimension:
        raise lattice.refusal(
            "its symmetries do not keep lengths and angles in its basis. Correct the basis, "
            "or leave it out."
        )
    return np.asarray(basis / math.sqrt(products[0, 0]))


def remarks_on(lattice: Lattice) -> list[str]:
    """How its description is read, where another reading may have been meant."""
    remarks = []
    with suppress(LatticeError):
        if has_two_sublattices(lattice, np.array(lattice.steps)):
            remarks.append(
                f"'{lattice.name}' is read as two sublattices, with the steps from every second "
                "site negated. Its bonds are not one-way."
            )
    if lattice.basis is not None:
        bond = float(np.linalg.norm(np.array(lattice.steps[0]) @ lattice.basis))
        if abs(bond - 1) > 1e-3:
            remarks.append(
                f"The basis of '{lattice.name}' gives bonds of length {bond:.6g}. It is rescaled: "
                "sizes and Cartesian coordinates are in units of the bond."
            )
    return remarks
