"""The 3.4.6.4 lattice: hexagons, with squares and triangles between them."""

import math

import latsaw

from .sixfold import sixfold_cell

# fmt: off
EXACT_COUNTS = (
    1, 4, 12, 34, 94, 252, 680, 1826, 4858, 12928, 34226, 90298, 237710, 624318, 1637370, 4289652,
    11226044, 29347138, 76636640, 199927120, 521101204, 1357191780, 3532445834, 9188678794,
    23888535986, 62072114752, 161207840658, 418478353298, 1085857527206, 2816439313010,
    7302441586124,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    cell, sites = sixfold_cell((1 + math.sqrt(3), 0), [(math.sqrt(3) / 2, 1 / 2)])
    return [
        latsaw.Lattice.from_cell(
            name="ruby",
            aliases=("3.4.6.4", "rhombitrihexagonal"),
            description="3.4.6.4, in two dimensions",
            cell=cell,
            sites=sites,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
