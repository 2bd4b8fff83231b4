"""A whole lattice plugin: the triangular lattice, from a rectangular cell with two sites."""

import math

import latsaw


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    cell = [(1, 0), (0, math.sqrt(3))]  # Cartesian vectors
    sites = [(0, 0), (1 / 2, 1 / 2)]  # in units of those vectors
    # Bonds join nearest neighbours, unless `shells`, `cutoff` or `bonds` says otherwise.
    # Where all sites have the same steps, `latsaw.Lattice(name, steps)` is enough.
    return [latsaw.Lattice.from_cell("mine", cell, sites)]
