"""The 3.3.4.3.4 lattice. The cell is turned by 15°, so that half the squares are upright."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 5, 20, 74, 270, 970, 3440, 12148, 42652, 149100, 519520, 1805228, 6257724, 21649360,
    74771232, 257853108, 888050112, 3054903228, 10497994420, 36042084224, 123636733660,
    423792385416, 1451630772024, 4969151186440, 17000189639708,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    along = 1 + math.sqrt(3) / 2
    u, v = (3 - math.sqrt(3)) / 4, (math.sqrt(3) - 1) / 4  # the corner at x = y = 1/2
    return [
        latsaw.Lattice.from_cell(
            name="snub_square",
            aliases=("3.3.4.3.4",),
            description="3.3.4.3.4, in two dimensions",
            cell=[(along, 1 / 2), (-1 / 2, along)],
            sites=[(u, v), (-v, u), (-u, -v), (v, -u)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
