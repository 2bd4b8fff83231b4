"""Walks in the formats of other programs.

CSV and .npy hold the lattice's own integer coordinates. The molecular formats hold Cartesian
ones, with bonds of length 1, centred in a cubic box that the walk does not touch.
"""

import importlib.util
import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from latsaw.arrays import Floats
from latsaw.errors import LatsawError
from latsaw.files import replacing
from latsaw.lattices.geometry import Geometry
from latsaw.tasks.walk.result import WalkResult

FILES = r"walk\.(csv|npy|xyz|gsd)|walk(-\d+)?\.data"
"""Matches the name of every file that is written here."""
MARGIN = 2.0
ROWS_A_WRITE = 100_000
LIBRARIES = {"gsd": "gsd", "lammps": "ase"}
MOLECULAR = ("xyz", "gsd", "lammps")


def _lines(row_format: str, rows: Any) -> Iterator[bytes]:
    """Many times faster than numpy.savetxt."""
    for start in range(0, len(rows), ROWS_A_WRITE):
        chunk = rows[start : start + ROWS_A_WRITE]
        yield (row_format * len(chunk) % tuple(chunk.ravel().tolist())).encode()


def _boxed(result: WalkResult, walk: int) -> tuple[Floats, float]:
    """Three-dimensional positions about the origin, and the side of the box."""
    positions = result.cartesian(walk)
    positions -= (positions.min(axis=0) + positions.max(axis=0)) / 2
    side = 2 * (float(np.ceil(positions.max())) + MARGIN)
    return np.pad(positions, ((0, 0), (0, 3 - positions.shape[1]))), side


def _write_npy(result: WalkResult, folder: Path) -> None:
    with replacing(folder / "walk.npy") as file:
        np.save(file, result.sites[0] if len(result.sites) == 1 else result.sites)


def _write_csv(result: WalkResult, folder: Path) -> None:
    axes = result.sites.shape[2]
    names = list("xyz"[:axes]) if axes <= 3 else [f"x{axis + 1}" for axis in range(axes)]
    many = len(result.sites) > 1
    with replacing(folder / "walk.csv") as file:
        file.write(",".join(["walk"] * many + names).encode() + b"\n")
        for number, sites in enumerate(result.sites):
            file.writelines(_lines(",".join([str(number)] * many + ["%d"] * axes) + "\n", sites))


def _write_xyz(result: WalkResult, folder: Path) -> None:
    with replacing(folder / "walk.xyz") as file:
        for number in range(len(result.sites)):
            positions, side = _boxed(result, number)
            cell = f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}" pbc="F F F"'
            file.write(f"{len(positions)}\n{cell} Properties=species:S:1:pos:R:3\n".encode())
            file.writelines(_lines("C %.8f %.8f %.8f\n", positions + side / 2))


def _write_gsd(result: WalkResult, folder: Path) -> None:
    import gsd.hoomd

    with gsd.hoomd.open(folder / "walk.gsd", "w") as trajectory:
        for number in range(len(result.sites)):
            positions, side = _boxed(result, number)
            flat = result.geometry.basis.shape[1] == 2
            frame = gsd.hoomd.Frame()
            frame.configuration.step = number
            frame.configuration.box = [side, side, 0 if flat else side, 0, 0, 0]
            frame.particles.N, frame.particles.types = len(positions), ["A"]
            frame.particles.position = positions
            frame.bonds.N, frame.bonds.types = result.N, ["A-A"]
            frame.bonds.group = np.arange(result.N)[:, None] + [0, 1]
            trajectory.append(frame)


def _write_lammps(result: WalkResult, folder: Path) -> None:
    """A data file holds one configuration, so each walk gets its own."""
    import ase.io.lammpsdata

    for number in range(len(result.sites)):
        positions, side = _boxed(result, number)
        atoms = ase.Atoms(
            numbers=[6] * len(positions), positions=positions + side / 2, cell=[side] * 3
        )
        # ASE lists each bond at its first atom, as "other atom(bond type)".
        atoms.arrays["bonds"] = np.array([f"{site + 1}(1)" for site in range(result.N)] + ["_"])
        atoms.arrays["mol-id"] = np.ones(len(positions), dtype=int)
        text = io.StringIO()
        ase.io.lammpsdata.write_lammps_data(text, atoms, atom_style="full", masses=True, bonds=True)
        name = "walk.data" if len(result.sites) == 1 else f"walk-{number}.data"
        with replacing(folder / name) as file:
            file.write(text.getvalue().encode())


WRITERS: dict[str, Callable[[WalkResult, Path], None]] = {
    "csv": _write_csv,
    "npy": _write_npy,
    "xyz": _write_xyz,
    "gsd": _write_gsd,
    "lammps": _write_lammps,
}


def checked_formats(formats: str | Sequence[str] | None, geometry: Geometry) -> tuple[str, ...]:
    """Refuses, before any work is done, a format that could not be written."""
    spatial = geometry.basis.shape[1] <= 3
    if formats is None:
        return ("csv", "npy", "xyz") if spatial else ("csv", "npy")
    names = formats.split(",") if isinstance(formats, str) else formats
    chosen = tuple(str(name).strip().lower() for name in names)
    for name in chosen:
        if name not in WRITERS:
            raise LatsawError(f"Unknown format '{name}'. Choose from: {', '.join(WRITERS)}.")
        if name in MOLECULAR and not spatial:
            raise LatsawError(f"{name} holds at most three dimensions. Use formats=[csv,npy].")
        if name in LIBRARIES and importlib.util.find_spec(LIBRARIES[name]) is None:
            raise LatsawError(
                f"formats={name} needs the package {LIBRARIES[name]}. "
                "In latsaw's folder, run: pip install '.[formats]'"
            )
    return chosen


def export(result: WalkResult, folder: Path) -> None:
    for name in result.formats:
        WRITERS[name](result, folder)
