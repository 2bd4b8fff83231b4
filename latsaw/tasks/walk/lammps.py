"""A walk as a LAMMPS data file, with an input script that loads it."""

import math
from pathlib import Path

import numpy as np

from latsaw.storage.results import lines
from latsaw.tasks.walk.result import WalkResult
from latsaw.tasks.walk.space import boxed, in_fewest_axes
from latsaw.utilities.arrays import Floats
from latsaw.utilities.files import replacing

LEAST_BIN_SIZE = 10
MOST_BINS = 10**7

HEADER = """\
A polymer of {bonds} bonds, from latsaw

{atoms} atoms
{types} atom types

{bonds} bonds
1 bond types

0 {side} xlo xhi
0 {side} ylo yhi
{bottom} {top} zlo zhi

Masses

{masses}

Atoms # full

"""
SCRIPT = """\
# Loads {name}.data. In this folder, run: lmp -in {name}.in
units lj
dimension {dimension}
atom_style full
special_bonds lj 0 1 1

# A long walk fills little of its box. With the default bins, LAMMPS would need too many.
atom_modify sort 0 0
read_data {name}.data
neigh_modify binsize {bin_size}

# An example: repelling beads on springs. Put your own model, and a fix that moves it, here.
mass * 1.0
bond_style harmonic
bond_coeff 1 100.0 1.0
pair_style lj/cut 1.122462
pair_coeff * * 1.0 1.0
pair_modify shift yes
comm_modify cutoff 2.0

run 0
"""


def write_lammps(result: WalkResult, folder: Path) -> None:
    """A data file holds one configuration, so each walk gets its own."""
    dimension = result.geometry.space_dimension
    for number in range(len(result.sites)):
        name = result.stem if len(result.sites) == 1 else f"{result.stem}-{number}"
        positions, side = boxed(in_fewest_axes(result.cartesian(number), result.geometry))
        _write_data(folder / f"{name}.data", result, positions, side)
        bin_size = max(LEAST_BIN_SIZE, math.ceil(side / MOST_BINS ** (1 / dimension)))
        with replacing(folder / f"{name}.in") as file:
            file.write(SCRIPT.format(name=name, dimension=dimension, bin_size=bin_size).encode())


def _write_data(path: Path, result: WalkResult, centred: Floats, side: float) -> None:
    bonds, polymer, dimension = result.bonds, result.model.polymer, result.geometry.space_dimension
    names = polymer.letters if polymer.sequence else "C"
    masses = "\n".join(f"{number} 12.011 # {name}" for number, name in enumerate(names, start=1))
    # Under `dimension 2`, the atoms must lie at z = 0 and the box must straddle that plane.
    bottom = -side / 2 if dimension == 2 else 0
    positions = centred + side / 2 + [0, 0, bottom]
    atoms = np.arange(1, len(positions) + 1)
    header = HEADER.format(
        types=len(names),
        masses=masses,
        atoms=len(atoms),
        bonds=len(bonds),
        side=side,
        bottom=bottom,
        top=bottom + side,
    )
    with replacing(path) as file:
        file.write(header.encode())
        # The atom, its molecule, its type, its charge and its position.
        rows = np.column_stack([atoms, result.types + 1, positions])
        file.writelines(lines("%d 1 %d 0.0 %r %r %r\n", rows))
        if len(bonds):  # LAMMPS refuses an empty section
            file.write(b"\nBonds\n\n")
            numbered = np.column_stack([np.arange(len(bonds)), bonds]) + 1
            file.writelines(lines("%d 1 %d %d\n", numbered))
