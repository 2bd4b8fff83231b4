"""The pyrochlore lattice: tetrahedra that share their corners, on cubic axes."""

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 6, 30, 138, 630, 2898, 13290, 60798, 277098, 1258926, 5708634, 25854882, 116981130,
    528769686, 2387971266, 10775994438, 48596081850, 219026754438, 986668696950, 4442682636294,
    19995767349258, 89963572283298, 404618774904030, 1819236156565194, 8177248256232114,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice.from_cell(
            name="pyrochlore",
            description="pyrochlore (corner-sharing tetrahedra)",
            cell=[(0, 2, 2), (2, 0, 2), (2, 2, 0)],
            sites=[(0, 0, 0), (1 / 2, 0, 0), (0, 1 / 2, 0), (0, 0, 1 / 2)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="enumeration",
        )
    ]
