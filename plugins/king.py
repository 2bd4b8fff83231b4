"""The moves of a king in chess. Two diagonal steps may cross."""

import itertools

import latsaw

# fmt: off
EXACT_COUNTS = (
    1, 8, 56, 368, 2336, 14576, 89928, 550504, 3349864, 20290360, 122445504, 736685008, 4421048016,
    26475370088, 158257613848, 944493430152, 5628996811904, 33506695294064, 199232269369688,
    1183490832923072, 7024079627162728,
)
# fmt: on


@latsaw.hookimpl
def latsaw_lattices() -> list[latsaw.Lattice]:
    return [
        latsaw.Lattice(
            name="king",
            description="square with its diagonals, in two dimensions",
            steps=[step for step in itertools.product((1, 0, -1), repeat=2) if any(step)],
            exact_counts=EXACT_COUNTS,
            exact_counts_source="OEIS A272763 to 16 steps; enumeration beyond",
        )
    ]
