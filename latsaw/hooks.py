"""The hooks that a plugin may implement, under the entry-point group `latsaw`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from latsaw.lattices.lattice import Lattice
    from latsaw.lattices.symmetry import SymmetryGroup
    from latsaw.planning.allocation import Allocation
    from latsaw.samplers.interface import Sampler

hookspec = pluggy.HookspecMarker("latsaw")
hookimpl = pluggy.HookimplMarker("latsaw")


@hookspec
def latsaw_lattices() -> Iterable[Lattice]:
    """Lattices, for `lattice=NAME`."""
    raise NotImplementedError


@hookspec
def latsaw_symmetry_groups() -> Iterable[SymmetryGroup]:
    """Groups of pivots, for `symmetry=NAME`."""
    raise NotImplementedError


@hookspec
def latsaw_samplers() -> Iterable[Sampler]:
    """Ways to measure a rung, for `sampler=NAME`."""
    raise NotImplementedError


@hookspec
def latsaw_allocations() -> Iterable[Allocation]:
    """Ways to split the time among rungs, for `allocation=NAME`."""
    raise NotImplementedError
