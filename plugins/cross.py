"""The 4.6.12 lattice: dodecagons, with squares and hexagons between them."""

import math

import latsaw

from .sixfold import sixfold_cell

# fmt: off
EXACT_COUNTS = (
    1, 3, 6, 12, 22, 42, 78, 146, 264, 490, 894, 1646, 3012, 5528, 10086, 18476, 33648, 61472,
    111702, 203552, 368872, 670538, 1213118, 2201208, 3980380, 7214200, 13044916, 23627064,
    42714902, 77316682, 139695536, 252664214, 456138008, 824332804, 1487051098, 2685425808,
    4841707570, 8738393638, 15749389392, 28411849334, 51193846536, 92317763708, 166297813974,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    side = 1 + math.sqrt(3) / 2  # from the centre of a dodecagon
    cell, sites = sixfold_cell((2 * side + 1, 0), [(side, 1 / 2), (side, -1 / 2)])
    return [
        latsaw.Lattice.from_cell(
            name="cross",
            aliases=("4.6.12", "truncated_trihexagonal"),
            description="4.6.12, in two dimensions",
            cell=cell,
            sites=sites,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A249795 to 35 steps; enumeration beyond",
            mu=latsaw.Published(1.7871, math.nan, "Alm 2005"),
        )
    ]
