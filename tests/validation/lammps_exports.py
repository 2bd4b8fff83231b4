"""Whether LAMMPS runs the exported scripts, and sees the right walks. It takes a minute or less.

It needs LAMMPS with the package MOLECULE, such as Debian's `lammps`. Give its command if that is
not `lmp`. Each script is run as it stands, and then again with dumps and a few steps of dynamics.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import latsaw

HEXAGON = [(1, -1, 0), (0, 1, -1), (-1, 0, 1), (-1, 1, 0), (0, -1, 1), (1, 0, -1)]
TILTED = latsaw.Lattice("tilted plane", HEXAGON, basis=np.eye(3))
SHEARED = latsaw.Lattice(
    "sheared cubic", [(1, 0, 0), (-1, 0, 0), (1, 1, 0), (-1, -1, 0), (0, 1, 1), (0, -1, -1)]
)
LATTICES = ("square", "triangular", "honeycomb", TILTED, "cubic", "fcc", "diamond", SHEARED)
CASES = [
    *((lattice, *shape) for lattice in LATTICES for shape in ((0, 1), (1, 1), (200, 3))),
    *((lattice, 100_000, 1) for lattice in ("square", "triangular", "cubic", "diamond")),
]
INSPECTION = """\
include {script}
compute ends all property/local batom1 batom2
compute lengths all bond/local dist
dump bonds all local 1 bonds.txt c_ends[1] c_ends[2] c_lengths
dump_modify bonds format float %.15g
dump atoms all custom 1 atoms.txt id xu yu zu
dump_modify atoms format float %.15g sort id
run 0
undump bonds
undump atoms
velocity all set 0.1 0.1 0
fix move all nve
run 20
print "$(atoms) $(bonds)" file counts.txt
"""


def run_lammps(command, script, folder):
    done = subprocess.run(
        [*command, "-in", script, "-log", "none"],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "WARNING" not in done.stdout.replace("WARNING: No fixes", ""), done.stdout


def dumped(path, columns):
    return np.array(" ".join(path.read_text().splitlines()[9:]).split(), float).reshape(-1, columns)


def check_walk(command, result, number, folder):
    """Returns the largest error of a bond's length."""
    script = "walk.in" if len(result.sites) == 1 else f"walk-{number}.in"
    run_lammps(command, script, folder)
    (folder / "inspect.in").write_text(INSPECTION.format(script=script))
    run_lammps(command, "inspect.in", folder)

    counts = [int(word) for word in (folder / "counts.txt").read_text().split()]
    assert counts == [result.N + 1, result.N], counts
    assert f"dimension {result.geometry.dimension}\n" in (folder / script).read_text()
    bonds = dumped(folder / "bonds.txt", 3)
    assert sorted(bonds[:, :2].tolist()) == [[i, i + 1] for i in range(1, result.N + 1)]
    error = np.abs(bonds[:, 2] - 1).max(initial=0)
    assert error < 1e-9, error
    seen, drawn = dumped(folder / "atoms.txt", 4)[:, 1:], result.cartesian(number)
    for site in (0, result.N // 2, result.N):
        distances = [np.linalg.norm(sites - sites[site], axis=1) for sites in (seen, drawn)]
        assert np.allclose(*distances, rtol=0, atol=1e-8)
    assert result.geometry.dimension == 3 or not seen[:, 2].any()
    return error


if __name__ == "__main__":
    for lattice, length, walks in CASES:
        with tempfile.TemporaryDirectory() as name:
            result = latsaw.walks(
                lattice, length, walks, formats="lammps", seed=1, workers=1, folder=name
            )
            errors = [
                check_walk(sys.argv[1:] or ["lmp"], result, number, Path(name))
                for number in range(walks)
            ]
        print(
            f"{result.geometry.lattice.name:14} N={length:<7} walks={walks}: "
            f"bond lengths are 1 to within {max(errors):.0e}",
            flush=True,
        )
