"""How a lattice or a matrix is read, where another reading may have been meant."""

import math
from contextlib import suppress

import numpy as np

from latsaw.errors import LatticeError
from latsaw.inputs.resolve import ENUMERATED
from latsaw.lattices.cell_graph import distortion_of
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.steps import has_two_sublattices
from latsaw.sequences.tables import Table

SLIGHT = 1e-4
"""In bond lengths."""
MOSTLY, MANY_ENTRIES = 0.9, 10


def remarks_on_table(table: object) -> list[str]:
    """Published matrices of amino acids hold energies, which have the other sign."""
    if not isinstance(table, Table) or len(table) < MANY_ENTRIES:
        return []
    return [
        "Nearly every entry of contact is negative, and so repels. If it is a matrix of energies, "
        "in which negative attracts, change all its signs."
    ] * (sum(value < 0 for _, value in table) >= MOSTLY * len(table))


def remarks_on(lattice: Lattice) -> list[str]:
    remarks = []
    if lattice.has_vacuum:
        part = {1: "tube", 2: "sheet"}.get(lattice.dimension, "slab")
        remarks.append(
            f"'{lattice.name}' is read as one {part} in a vacuum, which no bond crosses. It is "
            f"periodic in {lattice.dimension} of its cell's directions."
        )
    if lattice.cell:
        if lattice.symmetry == "full" and (moved := distortion_of(lattice.cell)) >= SLIGHT:
            remarks.append(
                f"The bonds of '{lattice.name}' are up to {moved:.1g} bond lengths away from "
                "having its symmetries. That is taken for rounding, and sizes are for the "
                "symmetric shape."
            )
        return remarks
    # From c_2 on, counts that came with the lattice would have refuted a wrong reading.
    is_confirmed = len(lattice.exact_counts) > 2 and lattice.exact_counts_source != ENUMERATED
    with suppress(LatticeError):
        if has_two_sublattices(lattice) and not is_confirmed:
            remarks.append(
                f"'{lattice.name}' is read as two sublattices, with the steps from every second "
                "site negated. Its bonds are not one-way, unless you add `directed: true`."
            )
    if lattice.basis is not None:
        bond = min(math.hypot(*step) for step in np.array(lattice.steps) @ lattice.basis)
        if abs(bond - 1) > 1e-3:
            remarks.append(
                f"The basis of '{lattice.name}' gives bonds of length {bond:.6g}. It is rescaled: "
                "sizes and Cartesian coordinates are in units of the bond."
            )
    return remarks
