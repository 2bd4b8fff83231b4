"""From whatever names a lattice to a geometry with exact counts, checked and ready to sample."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from latsaw.errors import LatsawError
from latsaw.lattices.connectivity import unreachable_length
from latsaw.lattices.count_digits import refuse_rounded
from latsaw.lattices.counts_file import read_counts
from latsaw.lattices.description import SUFFIXES, lattice_from, read_lattice
from latsaw.lattices.enumeration import first_counts
from latsaw.lattices.geometry import Geometry, derive_geometry
from latsaw.lattices.lattice import LATTICES, Lattice
from latsaw.lattices.symmetry import SYMMETRY_GROUPS, SymmetryGroup

PathLike = str | os.PathLike[str]
LatticeLike = Lattice | PathLike | Mapping[str, Any] | Sequence[Sequence[int]]
"""A lattice, a registered name, a YAML file, that file's keys, or just the steps."""

WALKS_FOR_A_TABLE = 1e8
WALKS_FOR_A_CHECK = 1e5
WALKS_FOR_CONNECTIVITY = 2000


def find_lattice(lattice: LatticeLike) -> Lattice:
    if isinstance(lattice, Lattice):
        return lattice
    if isinstance(lattice, str | os.PathLike):
        if str(lattice).lower().endswith(SUFFIXES):
            return read_lattice(Path(lattice).expanduser())
        return LATTICES.find(str(lattice))
    return lattice_from(lattice if isinstance(lattice, Mapping) else {"steps": lattice})


def geometry_of(lattice: Lattice) -> Geometry:
    group = lattice.symmetry
    if not isinstance(group, SymmetryGroup):
        group = SYMMETRY_GROUPS.find(str(group))
    return derive_geometry(lattice, group)


def resolve(
    lattice: LatticeLike,
    symmetry: SymmetryGroup | str | None = None,
    exact_counts: PathLike | Sequence[int] | None = None,
) -> Geometry:
    return _sound_geometry(amended(lattice, symmetry, exact_counts))


def amended(
    lattice: LatticeLike,
    symmetry: SymmetryGroup | str | None,
    exact_counts: PathLike | Sequence[int] | None,
) -> Lattice:
    found = find_lattice(lattice)
    if symmetry is not None:
        found = dataclasses.replace(found, symmetry=symmetry)
    if exact_counts is not None:
        found = _with_counts(found, exact_counts)
    return found


def _with_counts(lattice: Lattice, given: PathLike | Sequence[int]) -> Lattice:
    if isinstance(given, str | os.PathLike):
        counts, source = read_counts(Path(given).expanduser()), Path(given).name
    else:
        counts = list(dataclasses.replace(lattice, exact_counts=given).exact_counts)
        refuse_rounded(counts, source := "exact_counts")
    refuse_wrong_counts(lattice, counts, lattice.exact_counts, source)
    if len(counts) <= len(lattice.exact_counts):
        return lattice
    return dataclasses.replace(lattice, exact_counts=counts, exact_counts_source=source)


@lru_cache(maxsize=32)
def _sound_geometry(lattice: Lattice) -> Geometry:
    geometry = geometry_of(lattice)
    refuse_disconnected(geometry, WALKS_FOR_CONNECTIVITY)
    given = lattice.exact_counts
    found = first_counts(geometry, WALKS_FOR_A_CHECK)
    refuse_wrong_counts(lattice, given, found, lattice.exact_counts_source or "exact_counts")
    if len(given) >= len(found):
        return geometry
    counts = first_counts(geometry, WALKS_FOR_A_TABLE)
    filled = dataclasses.replace(lattice, exact_counts=counts, exact_counts_source="enumeration")
    return dataclasses.replace(geometry, lattice=filled)


def refuse_disconnected(geometry: Geometry, walks: int) -> None:
    if length := unreachable_length(geometry, walks):
        raise geometry.lattice.refusal(
            f"its pivots cannot reach every walk of {length} steps, so sampling would be biased. "
            "Give it a larger symmetry group."
        )


def refuse_wrong_counts(
    lattice: Lattice, counts: Sequence[int], known: Sequence[int], source: str
) -> None:
    for n, (count, right) in enumerate(zip(counts, known, strict=False)):
        if count != right:
            rounded = right > 10**14 and abs(count - right) * 10**13 < right
            cause = "A spreadsheet has rounded it" if rounded else "Check the lattice, and n"
            raise LatsawError(
                f"{source} gives c_{n} = {count}, but lattice '{lattice.name}' has {right}. "
                f"{cause}."
            )
