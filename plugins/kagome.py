"""The kagome lattice: triangles that share their corners, around hexagons."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 4, 12, 32, 88, 240, 652, 1744, 4616, 12208, 32328, 85408, 224640, 589024, 1542944, 4039256,
    10560552, 27567488, 71878068, 187262944, 487526944, 1268269160, 3296832292, 8564411120,
    22235825104, 57701041072, 149657337872, 387978891176, 1005378745536, 2604222063144,
    6743181213712, 17454178002264, 45163778637768,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice.from_cell(
            name="kagome",
            aliases=("3.6.3.6", "trihexagonal"),
            description="kagome, or 3.6.3.6, in two dimensions",
            cell=[(2, 0), (1, math.sqrt(3))],
            sites=[(0, 0), (1 / 2, 0), (0, 1 / 2)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A001665 to 27 steps; enumeration beyond",
            mu=latsaw.Published(2.560576765, 1e-8, "Jensen 2004, cond-mat/0409381"),
        )
    ]
