"""The honeycomb lattice, on axes that lie 60° apart. Steps from odd sites are negated."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 3, 6, 12, 24, 48, 90, 174, 336, 648, 1218, 2328, 4416, 8388, 15780, 29892, 56268, 106200,
    199350, 375504, 704304, 1323996, 2479692, 4654464, 8710212, 16328220, 30526374, 57161568,
    106794084, 199788408, 372996450, 697217994, 1300954248, 2430053136, 4531816950, 8459583678,
    15769091448, 29419727280, 54816035922, 102216080286, 190380602052, 354843312276, 660671299170,
    1230891734724,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice(
            name="honeycomb",
            aliases=("hexagonal", "6.6.6"),
            description="honeycomb, in two dimensions",
            steps=[(1, 0), (-1, 1), (0, -1)],
            basis=[(1, 0), (1 / 2, math.sqrt(3) / 2)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A001668 to 32 steps; Vleming 2023 beyond",
            mu=latsaw.Published(
                math.sqrt(2 + math.sqrt(2)), 0, "Duminil-Copin and Smirnov, arXiv:1007.0575"
            ),
        )
    ]
