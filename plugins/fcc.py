"""The face-centred cubic lattice."""

import itertools

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 12, 132, 1404, 14700, 152532, 1573716, 16172148, 165697044, 1693773924, 17281929564,
    176064704412, 1791455071068, 18208650297396, 184907370618612, 1876240018679868,
    19024942249966812, 192794447005403916, 1952681556794601732, 19767824914170222996,
    200031316330580106948, 2023330401919804218996, 20458835772261851432748,
    206801586042610941719148, 2089765228215904826153292,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice(
            name="fcc",
            description="face-centred cubic",
            steps=[step for step in itertools.product((1, -1, 0), repeat=3) if step.count(0) == 1],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="Schram, Barkema, Bisseling and Clisby 2017; OEIS A001336",
            mu=latsaw.Published(10.03705785, 1.4e-7, "Clisby 2022, J. Phys. A 55 465003"),
            amplitude=latsaw.Published(
                1.1736, 0.0024, "Schram, Barkema, Bisseling and Clisby 2017, arXiv:1703.09340"
            ),
        )
    ]
