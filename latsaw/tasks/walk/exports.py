"""Walks in the formats of other programs.

walk.csv and walk.npy hold the lattice's own integer coordinates. The other formats hold Cartesian
ones, with bonds of length 1. The molecular ones centre the walk in a box that it does not touch.
All but walk.npy carry the letters of a sequence.
"""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latsaw.errors import LatsawError
from latsaw.lattices.geometry import Geometry
from latsaw.storage.results import axis_names, lines
from latsaw.tasks.walk.lammps import write_lammps
from latsaw.tasks.walk.result import WalkResult
from latsaw.tasks.walk.space import boxed, in_fewest_axes, is_cartesian
from latsaw.utilities.arrays import Floats, Integers
from latsaw.utilities.files import drafting, replacing
from latsaw.utilities.machine import require

LIBRARIES = {"gsd": "gsd"}
MOLECULAR = ("xyz", "gsd", "lammps")
OWN_COORDINATES = ("csv", "npy")
ELEMENTS = dict(zip("ADEGJLMQRTXZ", "Al Dy Er Ge Ne Li Mg He Rb Ti Xe Zn".split(), strict=True))  # noqa: SIM905
"""Readers of XYZ files want an element, so these stand in for the letters that are none."""


def _write_npy(result: WalkResult, folder: Path) -> None:
    with replacing(folder / f"{result.stem}.npy") as file:
        np.save(file, result.sites[0] if len(result.sites) == 1 else result.sites)


def _write_csv(result: WalkResult, folder: Path) -> None:
    _write_table(result, folder / f"{result.stem}.csv", result.sites, result.sites.shape[2])


def _write_cartesian(result: WalkResult, folder: Path) -> None:
    walks = map(result.cartesian, range(len(result.sites)))
    axes = result.geometry.basis.shape[1]
    _write_table(result, folder / f"{result.stem}_cartesian.csv", walks, axes)


def _write_table(
    result: WalkResult, path: Path, walks: Iterable[Floats | Integers], axes: int
) -> None:
    many, sequence = len(result.sites) > 1, result.model.polymer.sequence
    with replacing(path) as file:
        names = [result.stem] * many + axis_names(axes) + ["type"] * bool(sequence)
        file.write(",".join(names).encode() + b"\n")
        for number, sites in enumerate(walks):
            row = ",".join([str(number)] * many + ["%r"] * axes + ["%s"] * bool(sequence)) + "\n"
            file.writelines(lines(row, _beside(sites, sequence) if sequence else sites))


def _beside(sites: Floats | Integers, *words: Iterable[str]) -> NDArray[Any]:
    """With further columns."""
    return np.column_stack([sites.astype(object), *(np.array([*each], object) for each in words)])


def _write_xyz(result: WalkResult, folder: Path) -> None:
    sequence = result.model.polymer.sequence
    with replacing(folder / f"{result.stem}.xyz") as file:
        for positions in map(result.cartesian, range(len(result.sites))):
            if positions.shape[1] > 3:
                positions = in_fewest_axes(positions, result.geometry)
            positions, side = boxed(positions)
            cell = f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}" pbc="F F F"'
            columns = "species:S:1:pos:R:3" + ":letter:S:1" * bool(sequence)
            file.write(f"{len(positions)}\n{cell} Properties={columns}\n".encode())
            if sequence:
                elements = (ELEMENTS.get(letter, letter) for letter in sequence)
                rows = _beside(positions + side / 2, elements, sequence)[:, [3, 0, 1, 2, 4]]
                file.writelines(lines("%s %.8f %.8f %.8f %s\n", rows))
            else:
                file.writelines(lines("C %.8f %.8f %.8f\n", positions + side / 2))


def _write_gsd(result: WalkResult, folder: Path) -> None:
    import gsd.hoomd

    flat = result.geometry.space_dimension == 2
    with drafting(folder / f"{result.stem}.gsd") as draft, gsd.hoomd.open(draft, "w") as trajectory:
        for number in range(len(result.sites)):
            positions, side = boxed(in_fewest_axes(result.cartesian(number), result.geometry))
            frame = gsd.hoomd.Frame()
            frame.configuration.step = number
            frame.configuration.box = [side, side, 0 if flat else side, 0, 0, 0]
            frame.particles.N, frame.particles.types = (
                len(positions),
                [*result.model.polymer.letters],
            )
            frame.particles.typeid = result.types
            frame.particles.position = positions
            frame.bonds.N, frame.bonds.types = len(result.bonds), ["A-A"]
            frame.bonds.group = result.bonds
            trajectory.append(frame)


WRITERS: dict[str, Callable[[WalkResult, Path], None]] = {
    "csv": _write_csv,
    "npy": _write_npy,
    "xyz": _write_xyz,
    "cartesian": _write_cartesian,
    "gsd": _write_gsd,
    "lammps": write_lammps,
}


def checked_formats(formats: str | Sequence[str] | None, geometry: Geometry) -> tuple[str, ...]:
    """Refuses, before any work is done, a format that could not be written."""
    spatial = geometry.space_dimension <= 3
    if formats is None:
        return OWN_COORDINATES + ("xyz",) * spatial + ("cartesian",) * (not is_cartesian(geometry))
    names = formats.split(",") if isinstance(formats, str) else formats
    chosen = tuple(dict.fromkeys(filter(None, (str(name).strip().lower() for name in names))))
    for name in chosen:
        if name not in WRITERS:
            raise LatsawError(f"Unknown format '{name}'. Choose from: {', '.join(WRITERS)}.")
        if name in MOLECULAR and not spatial:
            raise LatsawError(
                f"{name} holds at most three dimensions. Use formats=[csv,npy,cartesian]."
            )
        if name in LIBRARIES:
            require(LIBRARIES[name], f"formats={name}")
    return chosen


def note_on_coordinates(result: WalkResult) -> str:
    """For one who would take distances from files in which they come out wrong. Else empty."""
    own = " and ".join(
        f"{result.stem}.{name}" for name in OWN_COORDINATES if name in result.formats
    )
    if not own or is_cartesian(result.geometry):
        return ""
    advice = (
        f"use {result.stem}_cartesian.csv"
        if "cartesian" in result.formats
        else "add the format cartesian"
    )
    return (
        f"The numbers in {own} are the lattice's own coordinates, which are not Cartesian with "
        f"bonds of length 1. For distances, {advice}."
    )


def export(result: WalkResult, folder: Path) -> None:
    for name in result.formats:
        WRITERS[name](result, folder)
