"""The 3.3.3.4.4 lattice: rows of squares and of triangles in turn, along the x axis."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 5, 20, 74, 266, 948, 3344, 11724, 40850, 141766, 490316, 1691252, 5820270, 19991578,
    68550952, 234711768, 802581256, 2741197536, 9352835040, 31881907526, 108588062224, 369564222160,
    1256888408900, 4271966080654, 14511270575762,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    height = 1 + math.sqrt(3) / 2
    return [
        latsaw.Lattice.from_cell(
            name="trellis",
            aliases=("3.3.3.4.4", "elongated_triangular"),
            description="3.3.3.4.4, in two dimensions",
            cell=[(1, 0), (1 / 2, height)],
            sites=[(0, 0), (-1 / 2 / height, 1 / height)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
