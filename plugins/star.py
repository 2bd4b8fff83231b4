"""The 3.12.12 lattice: honeycomb, with a triangle in place of each site."""

import math

import latsaw

from .sixfold import sixfold_cell

# fmt: off
EXACT_COUNTS = (
    1, 3, 6, 10, 18, 32, 56, 100, 176, 312, 552, 976, 1724, 3018, 5240, 9078, 15780, 27502, 47952,
    83602, 145700, 253666, 440696, 763624, 1321176, 2286260, 3959928, 6861692, 11886772, 20581946,
    35619908, 61607416, 106477892, 183923972, 317633956, 548571760, 947415036, 1635944498,
    2824074824, 4873843408, 8409396972, 14505967988, 25015863884, 43131830640, 74358090656,
    128179084208, 220928082152, 380728998492, 656014489036,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    width = 2 + math.sqrt(3)
    cell, sites = sixfold_cell((width, 0), [(width / 2, 1 / 2)])
    return [
        latsaw.Lattice.from_cell(
            name="star",
            aliases=("3.12.12", "truncated_hexagonal"),
            description="3.12.12, in two dimensions",
            cell=cell,
            sites=sites,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
            mu=latsaw.Published(1.711041296844848464, 0, "exact, from honeycomb's; OEIS A249776"),
        )
    ]
