"""The description of a lattice that a plugin gives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from latsaw.errors import LatticeError
from latsaw.estimate import Published
from latsaw.lattices import entries
from latsaw.lattices.symmetry import SymmetryGroup
from latsaw.registry import Catalogue

MAX_DIMENSION = 8


@dataclass(frozen=True, eq=False)
class Lattice:
    """A lattice, given by the steps that leave the origin. Only `name` and `steps` are needed.

    Steps are integer vectors in any coordinates. Where no step's negative is a step, as on
    diamond, the lattice has two sublattices and every second step is negated.
    """

    name: str
    steps: Sequence[Sequence[int]]
    basis: Sequence[Sequence[float]] | None = None
    """The Cartesian vector of each coordinate. By default, one that makes the group isometric."""
    symmetry: SymmetryGroup | str = "full"
    """The group that pivots are drawn from, or the name of a registered one."""
    exact_counts: Sequence[int] = ()
    """c_0, c_1 and so on. By default the first few are enumerated."""
    exact_counts_source: str = ""
    mu: Published | None = None
    """Shown beside the results, and never used in them."""
    amplitude: Published | None = None
    """The A of c_N ~ A μ^N N^(γ−1). Only μ*_N needs it."""
    published_log_counts: Mapping[int, Published] = field(default_factory=dict)
    """Estimates of log c_N, by N. Shown beside the results, and never used in them."""
    aliases: Sequence[str] = ()
    description: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"[^\x00-\x1f\x7f]+", self.name):
            raise LatticeError(f"A lattice's name must be one line of text, not {self.name!r}.")
        object.__setattr__(self, "steps", self._checked_steps())
        object.__setattr__(self, "exact_counts", self._checked_counts())
        if self.basis is not None:
            object.__setattr__(self, "basis", self._checked_basis())

    @property
    def dimension(self) -> int:
        return int(np.linalg.matrix_rank(np.array(self.steps)))

    @property
    def coordination(self) -> int:
        return len(self.steps)

    @property
    def graph(self) -> frozenset[Sequence[int]]:
        """Equal for lattices that have the same walks, whatever their names and tables."""
        return frozenset(self.steps)

    def refusal(self, reason: str) -> LatticeError:
        return LatticeError(f"Lattice '{self.name}': {reason}")

    def _checked_steps(self) -> tuple[tuple[int, ...], ...]:
        try:
            steps: tuple[tuple[int, ...], ...] = entries.array(self.steps, 2, entries.integer)
        except entries.BadEntry as error:
            raise self.refusal(f"{error} Give its steps as a list of integer vectors.") from None
        if not steps:
            raise self.refusal("it needs steps, all with the same number of coordinates.")
        if len(set(steps)) < len(steps) or not all(any(step) for step in steps):
            raise self.refusal("its steps must be distinct, and none may be zero.")
        if max(abs(x) for step in steps for x in step) > 1000:
            raise self.refusal("the coordinates of a step must lie between -1000 and 1000.")
        if not 2 <= np.linalg.matrix_rank(np.array(steps)) <= MAX_DIMENSION:
            raise self.refusal(f"its steps must span from 2 to {MAX_DIMENSION} dimensions.")
        return steps

    def _checked_counts(self) -> tuple[int, ...]:
        try:
            counts: tuple[int, ...] = entries.array(self.exact_counts, 1, entries.count)
        except entries.BadEntry as error:
            raise self.refusal(f"{error} Give its exact counts as a list of integers.") from None
        if any(count <= 0 for count in counts):
            raise self.refusal("its exact counts must be positive.")
        return (1, *counts) if counts and counts[0] == len(self.steps) else counts  # from c_1

    def _checked_basis(self) -> tuple[tuple[float, ...], ...]:
        advice = f"basis must be {len(self.steps[0])} Cartesian vectors, one a coordinate."
        try:
            basis = np.array(entries.array(self.basis, 2, entries.real))
        except entries.BadEntry as error:
            raise self.refusal(f"{error} Its {advice}") from None
        if basis.ndim != 2 or len(basis) != len(self.steps[0]) or not np.isfinite(basis).all():
            raise self.refusal(f"its {advice}")
        return tuple(tuple(row) for row in basis.tolist())


LATTICES = Catalogue[Lattice]("lattice", "latsaw_lattices", Lattice)
