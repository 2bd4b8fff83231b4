"""Simulated tempering, against brute force and exact densities of states."""

import math

import numpy as np
import pytest
from brute_sequences import CELLS, HP_STATES, MODELS, Exact, as_keys, hp_moments, random_model
from random_cells import random_lattice
from support import StopAfter, agrees, agrees_in_log, clockless

import latsaw

RUN = {"sampler": "tempering", "samples": 3e5, "seed": 1, "workers": 1}


def assert_agrees(lattice, keys, exact):
    assert agrees_in_log(latsaw.count(lattice, **keys, **RUN).log_count, exact.log_count())
    assert agrees(latsaw.size(lattice, **keys, **RUN).gyration_squared, exact.gyration_squared)


@pytest.mark.parametrize(("lattice", "keys"), [MODELS[k] for k in (0, 2, 4, 5, 7, 8, 9, 12)])
def test_it_agrees_with_brute_force(lattice, keys):
    assert_agrees(lattice, as_keys(keys), Exact(CELLS[lattice], **keys))


@pytest.mark.parametrize("seed", range(8))
def test_it_does_so_for_random_tables_on_random_lattices(seed):
    lattice, keys = random_lattice(seed), random_model(seed, 5 + 2 * (seed % 4 == 1))
    keys |= {"arms": 2} if seed % 4 == 2 else {}
    assert_agrees(lattice, keys, Exact(lattice.cell, **keys))


def test_it_agrees_with_the_enumeration_of_a_chain_that_fills_its_box():
    keys = {"sequence": "HPHHPPHHHPPH", "contact": 1.5, "box": [3, 2], "start": "any"}
    exact = latsaw.enumerate_walks("square", **keys).log_count.value
    assert agrees_in_log(latsaw.count("square", **keys, **RUN).log_count, exact)


@pytest.mark.parametrize("lattice", HP_STATES)
def test_it_is_right_where_the_ground_state_takes_over(lattice):
    keys = RUN | {"sequence": HP_STATES[lattice]["sequence"], "contact": 4, "samples": 3e6}
    log_count, contacts, _ = hp_moments(lattice, 4)
    assert agrees_in_log(latsaw.count(lattice, **keys).log_count, log_count)
    found = latsaw.measure(lattice, **keys, observables="energy")
    assert agrees(found.observables["energy"], -4 * contacts)


@pytest.mark.parametrize("lattice", HP_STATES)
def test_a_scan_meets_the_whole_density_of_states(lattice):
    own = HP_STATES[lattice]
    found = latsaw.scan(lattice, sequence=own["sequence"], samples=2e6, seed=1, workers=1)
    for estimate, walks in zip(found.log_states, own["walks"], strict=True):
        assert agrees(estimate, math.log(walks), within=0.15)
    point, (_, mean, variance) = found.at(3), hp_moments(lattice, 3)
    assert agrees(point.mean, mean)
    assert agrees(point.variance, variance)


def test_drawn_walks_follow_their_weights():
    lattice, keys = MODELS[0]
    drawn = latsaw.walks(lattice, walks=600, **keys, sampler="tempering", seed=1)
    sizes = drawn.sites.var(axis=1).sum(axis=1)
    found = latsaw.Estimate(sizes.mean(), sizes.std() / np.sqrt(len(sizes)))
    assert agrees(found, Exact(CELLS[lattice], **keys).gyration_squared)


@pytest.mark.parametrize("task", ["count", "size"])
def test_a_stopped_run_resumes_to_the_same_bits(task, tmp_path):
    keys = RUN | {"lattice": "cubic", "sequence": "(HHP)10", "contact": 2, "plots": False}
    stopped = latsaw.run(task, **keys, folder=tmp_path, progress=StopAfter(2))
    assert not stopped.finished
    assert clockless(latsaw.resume(tmp_path)) == clockless(latsaw.run(task, **keys))


@pytest.mark.filterwarnings("ignore::latsaw.ResultWarning")
@pytest.mark.parametrize(("contact", "expected"), [(0.3, "growth"), (2.5, "tempering")])
def test_auto_takes_it_for_a_cold_sequence(contact, expected):
    found = latsaw.count(
        "cubic", sequence="(HHPP)12", contact=contact, samples=1e6, seed=1, workers=1
    )
    assert {each.sampler for each in found.measurements} == {expected}


def test_it_refuses_a_forbidden_contact():
    with pytest.raises(latsaw.LatsawError, match="cannot forbid"):
        latsaw.size("square", sequence="HPPHPH", contact=-math.inf, sampler="tempering")
