"""A lattice as plain data: in a user's YAML file, and inside results and checkpoints."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from latsaw.errors import LatsawError, LatticeError
from latsaw.estimate import Published
from latsaw.files import read_text
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import LATTICES, Lattice
from latsaw.lattices.symmetry import GeneratedGroup

SUFFIXES = (".yaml", ".yml", ".json")
"""These tell the name of a file from that of a lattice."""
KEYS = tuple(field.name for field in dataclasses.fields(Lattice))


def describe(lattice: Lattice) -> dict[str, Any]:
    """Enough to analyse a run on a machine that lacks the lattice's plugin."""
    return {
        "name": lattice.name,
        "steps": lattice.steps,
        "basis": lattice.basis,
        "exact_counts": [str(count) for count in lattice.exact_counts],
        "exact_counts_source": lattice.exact_counts_source,
        "mu": lattice.mu and dataclasses.asdict(lattice.mu),
        "amplitude": lattice.amplitude and dataclasses.asdict(lattice.amplitude),
    }


def describe_symmetry(geometry: Geometry) -> object:
    """What sampling needs besides, as the value of the key `symmetry`."""
    if geometry.lattice.symmetry == "full":
        return "full"
    to_steps = np.linalg.pinv(geometry.steps)
    maps = [(to_steps @ geometry.steps[list(images)]).T for images in geometry.generators]
    return (np.round(maps, 12) + 0.0).tolist()


def stored_lattice(data: Mapping[str, Any]) -> Lattice:
    """A described lattice, with the published counts to compare with if its plugin is here."""
    lattice = lattice_from(data)
    for known in LATTICES.items:
        if known.graph == lattice.graph:
            return dataclasses.replace(lattice, published_log_counts=known.published_log_counts)
    return lattice


def lattice_from(data: Mapping[str, Any]) -> Lattice:
    if unknown := [str(key) for key in data if key not in KEYS]:
        raise LatticeError(f"A lattice has no key '{unknown[0]}'. Its keys: {', '.join(KEYS)}.")
    if data.get("steps") is None:
        raise LatticeError("A lattice needs `steps`, such as [[1, 0], [-1, 0], [0, 1], [0, -1]].")
    fields = {key: value for key, value in data.items() if value is not None}
    try:
        fields["name"] = str(fields.get("name", "custom"))
        fields["exact_counts"] = [int(str(count)) for count in fields.get("exact_counts", ())]
        for key in {"mu", "amplitude"} & fields.keys():
            fields[key] = _published(fields[key])
        counts = fields.get("published_log_counts", {})
        fields["published_log_counts"] = {int(n): _published(counts[n]) for n in counts}
        if not isinstance(fields.get("symmetry", ""), str):
            fields["symmetry"] = GeneratedGroup("given", list(np.array(fields["symmetry"], float)))
    except (KeyError, TypeError, ValueError) as error:
        raise LatticeError(
            f"Lattice '{fields['name']}' has a malformed entry ({error}). Counts are whole "
            "numbers, constants are {value: ..., error: ...}, a symmetry is a name or matrices."
        ) from None
    return Lattice(**fields)


def _published(data: Any) -> Published:
    return Published(float(data["value"]), float(data["error"]), str(data.get("source", "")))


def read_lattice(path: Path) -> Lattice:
    import yaml  # slow to load, and most lattices come by name

    try:
        data = yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        raise LatsawError(f"{path}{where} is not valid YAML. Check brackets and indents.") from None
    if not isinstance(data, dict):
        raise LatsawError(f"{path} must hold keys, such as `name:` and `steps:`.")
    return lattice_from({"name": path.stem} | data)
