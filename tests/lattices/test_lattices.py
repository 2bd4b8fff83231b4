"""What the core derives from a lattice's steps, and what it refuses."""

import dataclasses

import numpy as np
import pytest
from support import LATTICES, agrees_in_log, read_json, run_cli

import latsaw
from latsaw.exact.plain import plain_counts
from latsaw.inputs.resolve import resolve
from latsaw.lattices.moves.connectivity import unreachable_length

SQUARE = [(1, 0), (-1, 0), (0, 1), (0, -1)]
ORDERS = [48, 48, 48, 24, 8, 12, 6, 384, 3840, 46080, 645120, 10321920]
QUARTER_TURNS = latsaw.GeneratedGroup("quarter turns", [[[0, -1], [1, 0]]])


@pytest.mark.parametrize(("name", "order"), list(zip(LATTICES, ORDERS, strict=True)))
def test_the_whole_group_is_found_and_steps_have_length_1(name, order):
    geometry = resolve(name)
    assert geometry.order == order
    assert np.linalg.norm(geometry.steps @ geometry.basis, axis=1) == pytest.approx(1)


def test_a_group_in_several_factors_has_each_element_once():
    geometry = resolve("hypercubic6")
    assert len(geometry.factors) > 1
    assert len({geometry.symmetry(n).tobytes() for n in range(geometry.order)}) == geometry.order


@pytest.mark.parametrize("name", LATTICES)
def test_enumeration_matches_the_published_counts(name):
    geometry = resolve(name)
    length = int(np.log(2e8) / np.log(geometry.coordination - 1))
    counts = latsaw.enumerate_walks(name, length).counts
    assert counts == list(geometry.lattice.exact_counts[: length + 1])


def test_enumeration_is_split_into_short_calls(monkeypatch):
    monkeypatch.setattr("latsaw.exact.backtracking.WALKS_A_CALL", 300)
    assert plain_counts(resolve("cubic"), 11)[-1] == 41934150


def test_a_hopeless_enumeration_says_how_long_it_would_take():
    with pytest.raises(latsaw.LatsawError, match=r"needs about .* years"):
        latsaw.enumerate_walks("cubic", 60)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("bcc", [[1, 0, 0], [3, 1, 0], [-2, 5, 1]]),
        ("diamond", [[2, 0, 0], [1, 3, 0], [0, 7, 5]]),
        ("triangular", [[1, -1, 0], [0, 1, -1]]),
    ],
)
def test_bare_steps_in_any_coordinates_give_the_same_lattice(name, change):
    known = resolve(name)
    bare = resolve((known.steps @ change).tolist())
    counts = bare.lattice.exact_counts
    assert len(counts) > 10
    assert counts == known.lattice.exact_counts[: len(counts)]
    assert (bare.order, bare.lanes.shape) == (known.order, known.lanes.shape)
    vectors, known_vectors = bare.steps @ bare.basis, known.steps @ known.basis
    assert vectors @ vectors.T == pytest.approx(known_vectors @ known_vectors.T)
    result = latsaw.count(bare.lattice, 21, exact_up_to=10, samples=2e5, seed=1)
    assert agrees_in_log(result.log_count, np.log(float(known.lattice.exact_counts[21])))


@pytest.mark.parametrize(
    ("lattice", "reason"),
    [
        ({"steps": [(1, 0), (0, 1)]}, "lack their negatives"),
        ({"steps": [(1,), (-1,)]}, "dimensions"),
        ({"steps": [(1, 0), (0.5, 1)]}, "integer"),
        ({"steps": [(1, 0), (1, 0, 0)]}, "same number"),
        ({"steps": [*SQUARE, (1, 0)]}, "distinct"),
        ({"steps": SQUARE, "basis": [(1, 0), (0, 2)]}, "lengths and angles"),
        ({"steps": SQUARE, "exact_counts": [1, 4, 12, 37]}, "has 36"),
        ({"steps": SQUARE, "symmetry": [[[1, 1], [0, 1]]]}, "does not permute"),
        ({"steps": SQUARE, "colour": "red"}, "no key"),
    ],
)
def test_every_task_refuses_a_lattice_that_cannot_be_sampled(lattice, reason):
    for task in (latsaw.count, latsaw.size, latsaw.walk, latsaw.enumerate_walks):
        with pytest.raises(latsaw.LatsawError, match=reason):
            task(lattice, 5)


def test_pivots_that_cannot_reach_every_walk_are_found_out():
    square = resolve("square")
    mirrors = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2]])  # they never bend a rod
    assert unreachable_length(dataclasses.replace(square, factors=(mirrors,)), walks=100) == 2


def test_check_passes_a_sound_lattice_and_fails_wrong_counts(monkeypatch):
    monkeypatch.setattr("latsaw.tasks.check.findings.WALKS_TO_COUNT", 1e7)
    monkeypatch.setattr("latsaw.tasks.check.findings.WALKS_TO_CONNECT", 1e4)
    assert latsaw.check("honeycomb", seed=1).passed
    counts = list(resolve("square").lattice.exact_counts)
    counts[16] += 4
    findings = latsaw.check(latsaw.Lattice("typo", SQUARE, exact_counts=counts), seed=1).findings
    assert [finding.check for finding in findings if not finding.passed] == ["counts"]


def test_a_smaller_group_survives_a_checkpoint(tmp_path):
    keys = {"N": 30, "exact_up_to": 12, "sampler": "pivot", "symmetry": QUARTER_TURNS, "seed": 1}
    latsaw.count("square", samples=1e4, folder=tmp_path, **keys)
    result = latsaw.resume(tmp_path, samples=2e5)
    assert agrees_in_log(
        result.log_count, np.log(float(resolve("square").lattice.exact_counts[30]))
    )


def test_a_lattice_in_a_yaml_file(tmp_path):
    (tmp_path / "my net.yaml").write_text("steps: [[1, 0], [-1, 1], [0, -1]]\n", "utf-16")
    run_cli(tmp_path, "task=enumerate", "lattice=my net.yaml", "N=6", "hydra.run.dir=run")
    result = read_json(tmp_path / "run")
    assert (result["lattice"], result["counts"]) == (
        "my net",
        ["1", "3", "6", "12", "24", "48", "90"],
    )
