"""The body-centred cubic lattice."""

import itertools

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 8, 56, 392, 2648, 17960, 120056, 804824, 5351720, 35652680, 236291096, 1568049560,
    10368669992, 68626647608, 453032542040, 2992783648424, 19731335857592, 130161040083608,
    857282278813256, 5648892048530888, 37175039569217672, 244738250638121768,
    1609522963822562936, 10588362063533857304, 69595035470413829144, 457555628726692288712,
    3005966051800541943464, 19752610526081274414584, 129713248317927812262200,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice(
            name="bcc",
            description="body-centred cubic",
            steps=list(itertools.product((1, -1), repeat=3)),
            exact_counts=EXACT_COUNTS,
            exact_counts_source="Schram, Barkema, Bisseling and Clisby 2017; OEIS A001666",
            mu=latsaw.Published(6.530511501, 8.4e-8, "Clisby 2022, J. Phys. A 55 465003"),
            amplitude=latsaw.Published(
                1.1785, 0.0040, "Schram, Barkema, Bisseling and Clisby 2017, arXiv:1703.09340"
            ),
        )
    ]
