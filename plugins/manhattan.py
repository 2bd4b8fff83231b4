"""The Manhattan lattice: square, with one-way rows and columns that alternate in direction."""

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 2, 4, 8, 14, 26, 48, 88, 154, 278, 500, 900, 1576, 2806, 4996, 8894, 15564, 27538, 48726,
    86212, 150792, 265730, 468342, 825462, 1442866, 2535802, 4457332, 7835308, 13687192, 24008300,
    42118956, 73895808, 129012260, 225966856, 395842772, 693470658, 1210093142, 2117089488,
    3704400974, 6482222366, 11306267980, 19762622872, 34547967024, 60398557080, 105304986402,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    rows = [(0, 1, (0, 0)), (1, 0, (1, 0)), (3, 2, (0, 0)), (2, 3, (-1, 0))]
    columns = [(0, 2, (0, 0)), (2, 0, (0, 1)), (3, 1, (0, 0)), (1, 3, (0, -1))]
    return [
        latsaw.Lattice.from_cell(
            name="manhattan",
            description="square with one-way streets, in two dimensions",
            cell=[(2, 0), (0, 2)],
            sites=[(0, 0), (1 / 2, 0), (0, 1 / 2), (1 / 2, 1 / 2)],
            bonds=rows + columns,
            directed=True,
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A117633 to 38 steps; enumeration beyond",
            mu=latsaw.Published(1.733535, 2e-6, "Bennett-Wood et al. 1998"),
        )
    ]
