"""The 3.3.3.3.6 lattice: triangular, less one site in seven. It has no mirror symmetry."""

import math

import latsaw

from .sixfold import sixfold_cell

# fmt: off
EXACT_COUNTS = (
    1, 5, 20, 72, 252, 874, 3016, 10372, 35538, 121284, 412242, 1395976, 4713356, 15882524,
    53452630, 179732292, 603784384, 2026136020, 6791270462, 22738287950, 76060696412, 254235160722,
    849257603032, 2835303656310, 9460735392690,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    cell, sites = sixfold_cell((5 / 2, math.sqrt(3) / 2), [(1, 0)])
    return [
        latsaw.Lattice.from_cell(
            name="maple_leaf",
            aliases=("3.3.3.3.6", "snub_hexagonal"),
            description="3.3.3.3.6, in two dimensions",
            cell=cell,
            sites=sites,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
