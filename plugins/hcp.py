"""The ideal hexagonal close packing, with its layers stacked along the last axis."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 12, 132, 1404, 14700, 152532, 1573728, 16172340, 165699744, 1693809348, 17282367084,
    176069916384, 1791515688168, 18209342514864, 184915163154684, 1876326750971472,
    19025898709710624, 192804913841420616,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice.from_cell(
            name="hcp",
            description="hexagonal close-packed",
            cell=[(1, 0, 0), (1 / 2, math.sqrt(3) / 2, 0), (0, 0, math.sqrt(8 / 3))],
            sites=[(0, 0, 0), (1 / 3, 1 / 3, 1 / 2)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
