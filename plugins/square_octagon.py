"""The 4.8.8 lattice: squares that stand on a corner, between octagons."""

import math

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 3, 6, 12, 22, 42, 80, 152, 284, 536, 988, 1848, 3412, 6352, 11724, 21718, 39952, 73808,
    135668, 250188, 459172, 844888, 1548608, 2845186, 5211548, 9563768, 17501272, 32079524,
    58660712, 107425356, 196320596, 359232144, 656099656, 1199676412, 2189995764, 4001911076,
    7302060948, 13335944432, 24322985128, 44399312952, 80948266996, 147696743656, 269184560468,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    width = 1 + math.sqrt(2)
    corner = math.sqrt(1 / 2) / width
    return [
        latsaw.Lattice.from_cell(
            name="square_octagon",
            aliases=("4.8.8", "truncated_square"),
            description="4.8.8, in two dimensions",
            cell=[(width, 0), (0, width)],
            sites=[(corner, 0), (0, corner), (-corner, 0), (0, -corner)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A249565 to 18 steps; enumeration beyond",
            mu=latsaw.Published(1.80883001, 6e-8, "Jensen and Guttmann 1998"),
        )
    ]
