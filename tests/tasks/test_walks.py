"""Single walks, and each export read back by another library."""

import ase.io
import gsd.hoomd
import numpy as np
import pandas as pd
import pytest
from support import LATTICES, agrees, read_json, run_cli

import latsaw
from latsaw.estimate import Estimate

FORMATS = ["csv", "npy", "xyz", "gsd", "lammps"]


def bond_lengths(positions):
    return np.linalg.norm(np.diff(positions, axis=0), axis=1)


@pytest.mark.parametrize("name", LATTICES)
def test_a_walk_avoids_itself_and_has_equal_bonds(name):
    result = latsaw.walks(name, 300, seed=1)
    assert len(np.unique(result.sites[0], axis=0)) == 301
    assert bond_lengths(result.cartesian()) == pytest.approx(1)
    assert np.array_equal(latsaw.walk(name, 300, seed=1), result.sites[0])


def test_walks_are_equilibrated_and_isotropic():
    result = latsaw.walks("cubic", 36, 1500, seed=1)

    def mean(values):
        return Estimate(values.mean(), values.std() / np.sqrt(len(values)))

    exact = 230547785968352575619933376 / 2941370856334701726560670
    assert agrees(mean(result.table["end_to_end_squared"]), exact)
    assert agrees(mean(result.sites[:, 1, 0]), 0)


@pytest.mark.parametrize("name", ["diamond", "honeycomb"])
def test_exports_read_back(name, tmp_path):
    result = latsaw.walks(name, 40, 2, formats=FORMATS, seed=1, folder=tmp_path)
    assert np.array_equal(np.load(tmp_path / "walk.npy"), result.sites)
    table = pd.read_csv(tmp_path / "walk.csv")
    assert np.array_equal(table[table["walk"] == 1].to_numpy()[:, 1:], result.sites[1])

    def assert_is_the_second_walk(positions):
        expected = result.cartesian(1)
        moved = (positions - positions[0])[:, : expected.shape[1]]
        assert moved == pytest.approx(expected, abs=1e-4)

    assert_is_the_second_walk(ase.io.read(tmp_path / "walk.xyz", index=1).positions)
    with gsd.hoomd.open(tmp_path / "walk.gsd") as trajectory:
        frame = trajectory[1]
    assert_is_the_second_walk(frame.particles.position)
    assert frame.bonds.group.tolist() == [[i, i + 1] for i in range(40)]
    assert np.abs(frame.particles.position).max() < frame.configuration.box[0] / 2

    atoms = ase.io.read(tmp_path / "walk-1.data", format="lammps-data", atom_style="full")
    assert_is_the_second_walk(atoms.positions)
    assert list(atoms.arrays["bonds"][:2]) == ["1(1)", "2(1)"]
    assert "40 bonds" in " ".join((tmp_path / "walk-1.data").read_text().split())
    assert 0 < atoms.positions.min() < atoms.positions.max() < atoms.cell[0, 0]


@pytest.mark.parametrize("length", [0, 1])
def test_the_shortest_walks_export(length, tmp_path):
    latsaw.walks("square", length, formats=FORMATS, folder=tmp_path)
    assert len(ase.io.read(tmp_path / "walk.xyz")) == length + 1


def test_molecular_formats_refuse_four_dimensions():
    with pytest.raises(latsaw.LatsawError, match="three dimensions"):
        latsaw.walks("hypercubic4", 10, formats="xyz")


def test_the_command_line_draws_and_exports(tmp_path):
    run_cli(
        tmp_path, "task=walk", "lattice=hypercubic5", "N=50", "formats=[npy]", "hydra.run.dir=w"
    )
    assert np.load(tmp_path / "w" / "walk.npy").shape == (51, 5)
    assert (tmp_path / "w" / "walk.png").exists()
    assert read_json(tmp_path / "w")["task"] == "walk"
