"""The L lattice: square, with one-way bonds that make a walk turn at every site."""

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 2, 4, 8, 12, 20, 32, 52, 84, 136, 220, 356, 564, 904, 1448, 2320, 3684, 5872, 9376, 14960,
    23688, 37652, 59912, 95316, 150744, 239080, 379528, 602424, 951788, 1507136, 2388252, 3784344,
    5973988, 9447880, 14950796, 23658540, 37321752, 58965260, 93206864, 147333080, 232286272,
    366692264, 579112916, 914596512, 1441245516, 2273628572, 3588043588, 5662429392, 8919182048,
    14062270852, 22177952820, 34978038152, 55075045684,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice.from_cell(
            name="L",
            aliases=("l_lattice",),
            description="square with a turn at every site, in two dimensions",
            cell=[(2, 0), (1, 1)],
            sites=[(0, 0), (1 / 2, 0)],
            bonds=[(0, 1, (0, 0)), (0, 1, (-1, 0)), (1, 0, (0, 1)), (1, 0, (1, -1))],
            directed=True,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A322419 to 40 steps; enumeration beyond",
            mu=latsaw.Published(1.5657, 0.0015, "as quoted by NumberDB"),
        )
    ]
