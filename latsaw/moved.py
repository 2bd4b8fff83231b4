"""Modules and functions of release 1.0 that have moved or been replaced, at their old paths."""

import importlib
import sys
from collections.abc import Sequence

import numpy as np

from latsaw import kernel
from latsaw.lattices import derivation, resolve
from latsaw.lattices.connectivity import unreachable_length
from latsaw.lattices.geometry import Geometry

MOVED = {
    "analysis.autocorrelation": "statistics.autocorrelation",
    "analysis.chi_squared": "statistics.chi_squared",
    "analysis.counts": "tasks.count.result",
    "analysis.measurement": "running.measurement",
    "analysis.merging": "tasks.merge.result",
    "analysis.result": "tasks.result",
    "analysis.sizes": "tasks.size.result",
    "analysis.stored": "tasks.stored",
    "report.exports": "tasks.walk.exports",
    "report.plots": "tasks.count.plots",
    "running.batches": "statistics.batches",
    "running.checkpoint": "storage.checkpoint",
    "running.folder": "storage.folder",
}

for old, new in MOVED.items():
    module = sys.modules[f"latsaw.{old}"] = importlib.import_module(f"latsaw.{new}")
    package, _, name = old.rpartition(".")
    setattr(importlib.import_module(f"latsaw.{package}"), name, module)


def count_extensions(
    step_keys: Sequence[int], alternating: bool, start: Sequence[int], steps: int
) -> list[int]:
    """By length, the longer walks that begin with the sites `start`."""
    z, odd = len(step_keys), [-key % 2**64 if alternating else key for key in step_keys]
    followers = [np.arange(z, 2 * z)] * z + [np.arange(z)] * z
    return kernel.PlainSearch([*step_keys, *odd], followers).count(start, len(start) % 2 * z, steps)


def refuse_disconnected(geometry: Geometry, walks: int) -> None:
    if length := unreachable_length(geometry, walks):
        raise geometry.lattice.refusal(f"its pivots cannot reach every walk of {length} steps.")


vars(kernel)["count_extensions"] = vars(kernel.enumeration)["count_extensions"] = count_extensions
vars(sys.modules[Geometry.__module__])["derive_geometry"] = derivation.derive_geometry
vars(resolve)["refuse_disconnected"] = refuse_disconnected
