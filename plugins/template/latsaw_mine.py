"""A whole lattice plugin: the triangular lattice, in oblique coordinates."""

import latsaw


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    steps = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
    return [latsaw.Lattice(name="mine", steps=steps)]
