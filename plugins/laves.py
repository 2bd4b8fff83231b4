"""The Laves graph, on cubic axes. A site has three bonds, and the shortest ring has ten."""

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 3, 6, 12, 24, 48, 96, 192, 384, 768, 1506, 2982, 5904, 11688, 23094, 45678, 90000, 177660,
    349938, 690192, 1359288, 2678808, 5271558, 10381926, 20419224, 40191084, 79025262, 155469228,
    305582724, 600935844, 1180783482, 2321203446, 4559743116, 8960747616, 17598306402, 34574216556,
    67886561484, 133338810960, 261759688038, 514017286314, 1008899204376,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice.from_cell(
            name="laves",
            aliases=("srs",),
            description="the Laves graph, with three bonds at a site",
            cell=[(-2, 2, 2), (2, -2, 2), (2, 2, -2)],
            sites=[(0, 0, 0), (1 / 4, 0, 3 / 4), (0, 3 / 4, 1 / 4), (3 / 4, 1 / 4, 0)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A046944 to 33 steps; enumeration beyond",
        )
    ]
