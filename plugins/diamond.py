"""The diamond lattice. Steps from odd sites are the negatives of these."""

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 4, 12, 36, 108, 324, 948, 2796, 8196, 24060, 70188, 205284, 597996, 1744548, 5073900,
    14774652, 42922452, 124814484, 362267652, 1052271732, 3051900516, 8857050204, 25671988020,
    74449697484, 215677847460, 625096195404, 1810062340812, 5243388472212, 15177125874564,
    43945760757084, 127158808850532, 368051019383220, 1064650562078244,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice(
            name="diamond",
            aliases=("tetrahedral",),
            description="diamond (tetrahedral)",
            steps=[(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A001394",
        )
    ]
