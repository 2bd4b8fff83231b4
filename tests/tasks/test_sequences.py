"""Sequences in every task, against brute force."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_sequences import ABC, CELLS, HP_STATES, MODELS, Exact, as_keys, random_model
from random_cells import random_lattice
from support import agrees

import latsaw

each_model = pytest.mark.parametrize(("lattice", "keys"), MODELS)


@pytest.mark.parametrize("lattice", HP_STATES)
def test_enumeration_gives_the_density_of_states_of_hp_sequences(lattice):
    own = HP_STATES[lattice]
    found = latsaw.enumerate_walks(lattice, sequence=own["sequence"], over="contact")
    assert found.states[-1] == own["walks"]


@each_model
def test_enumeration_agrees_with_brute_force(lattice, keys):
    exact = Exact(CELLS[lattice], **keys)
    found = latsaw.enumerate_walks(
        lattice, **as_keys(keys), observables=["gyration_squared", "energy"]
    )
    assert found.counts[-1] == Fraction(len(exact.all), exact.copies)
    assert found.log_count.value == pytest.approx(exact.log_count(), abs=1e-10)
    means = [each.value for each in found.observables.values()]
    assert means == pytest.approx([exact.gyration_squared, exact.mean(lambda each: each.energy)])


@pytest.mark.parametrize(("lattice", "keys"), [MODELS[k] for k in (0, 1, 3, 4, 5, 6, 8, 10)])
def test_enumeration_sorts_walks_by_their_energy(lattice, keys):
    exact = Exact(CELLS[lattice], **keys)
    levels = Counter(exact.energies.round(9).tolist())
    found = latsaw.enumerate_walks(lattice, **keys, over="energy")
    assert found.by_energy == {e: Fraction(n, exact.copies) for e, n in levels.items()}
    assert found.log_count.value == pytest.approx(exact.log_count(), abs=1e-10)


def test_energies_with_no_unit_are_not_sorted_by():
    with pytest.raises(latsaw.LatsawError, match="multiples of one unit"):
        latsaw.enumerate_walks("square", **random_model(1, 6), over="energy")


@each_model
def test_counts_and_sizes_agree_with_brute_force(lattice, keys):
    exact, run = Exact(CELLS[lattice], **keys), {"samples": 2e5, "seed": 1, **as_keys(keys)}
    assert agrees(latsaw.count(lattice, **run).log_count, exact.log_count())
    assert agrees(latsaw.size(lattice, **run).gyration_squared, exact.gyration_squared)


@each_model
def test_scans_over_the_temperature_agree_with_brute_force(lattice, keys):
    if keys.get("contact") == -math.inf:
        keys = keys | {"bend": 0.5}
    exact = Exact(CELLS[lattice], **keys)
    found = latsaw.scan(lattice, over="temperature", **as_keys(keys), samples=4e5, seed=1)
    for temperature in (0.5, 3):
        assert agrees(found.at(temperature).log_count, exact.log_count(temperature))


@pytest.mark.parametrize("seed", range(12))
def test_random_sequences_and_tables_on_random_lattices(seed):
    lattice, keys = random_lattice(seed), random_model(seed, 5 + 2 * (seed % 4 == 1))
    keys |= {"arms": 2} if seed % 4 == 2 else {}
    exact = Exact(lattice.cell, **keys)
    found = latsaw.enumerate_walks(lattice, **keys)
    assert found.log_count.value == pytest.approx(exact.log_count(), abs=1e-10)
    assert agrees(latsaw.count(lattice, **keys, samples=1e5, seed=1).log_count, exact.log_count())


@pytest.mark.parametrize(("lattice", "keys"), [MODELS[k] for k in (0, 2, 10)])
def test_the_contact_map_agrees_with_brute_force(lattice, keys):
    exact, keys = Exact(CELLS[lattice], **keys).contact_map, {"observables": "contact_map", **keys}
    listed = latsaw.enumerate_walks(lattice, **keys).observables["contact_map"]
    assert listed.value == pytest.approx(exact)
    found = latsaw.measure(lattice, **keys, samples=3e5, seed=1).observables["contact_map"]
    assert (abs(found.value - exact) <= 4.5 * found.error).all()


@pytest.mark.parametrize("keys", [{"N": 299}, {"sequence": "(HPP)100", "contact": 0.5}])
def test_the_contact_map_takes_hundreds_of_monomers(keys, tmp_path):
    observables = ["contact_map", "contacts"]
    latsaw.measure("cubic", **keys, observables=observables, samples=3e5, seed=1, folder=tmp_path)
    found = latsaw.load(tmp_path).observables
    assert found["contact_map"].value.shape == (300, 300)
    assert found["contact_map"].value.sum() / 2 == pytest.approx(found["contacts"].value)


def test_the_second_virial_coefficient_agrees_with_brute_force():
    keys = {"sequence": "ABCA", "contact": ABC}
    found = latsaw.virial("square", **keys, samples=5e5, seed=1)
    assert agrees(found.second_virial, Exact(CELLS["square"], **keys).second_virial)


def test_drawn_walks_and_streams_follow_the_weights():
    lattice, keys = MODELS[0]
    exact = Exact(CELLS[lattice], **keys).gyration_squared
    sizes = latsaw.walks(lattice, walks=1500, **keys, seed=1).sites.var(axis=1).sum(axis=1)
    assert agrees(latsaw.Estimate(sizes.mean(), sizes.std() / len(sizes) ** 0.5), exact)
    batch = next(latsaw.conformations(lattice, **keys, batch=20_000, seed=1))
    sizes, weights = batch.sites.var(axis=1).sum(axis=1), batch.weights / batch.weights.sum()
    mean = sizes @ weights
    assert agrees(latsaw.Estimate(mean, np.linalg.norm((sizes - mean) * weights)), exact)
    assert "".join(batch.polymer.letters[each] for each in batch.types) == keys["sequence"]


def test_a_sequence_of_one_letter_is_the_uniform_polymer():
    uniform = latsaw.enumerate_walks("cubic", 8, contact=0.7).log_count.value
    for keys in ({"sequence": "H9", "contact": 0.7}, {"sequence": "A9", "contact": {"AA": 0.7}}):
        assert latsaw.enumerate_walks("cubic", **keys).log_count.value == pytest.approx(uniform)


def test_a_term_may_add_energies_by_type():
    class Charges(latsaw.Term):
        name = "charges"

        def add_to(self, weights, values):
            charges = [{"A": 1, "B": -1}[letter] for letter in weights.polymer.letters]
            weights.add_by_types("contacts", -0.5 * np.outer(charges, charges))

    found = latsaw.enumerate_walks("square", sequence="ABBABAAB", energies=[Charges()])
    exact = Exact(CELLS["square"], "ABBABAAB", {"AA": -0.5, "AB": 0.5, "BB": -0.5})
    assert found.log_count.value == pytest.approx(exact.log_count())


@pytest.mark.parametrize("sampler", ["pivot", "dense", "metropolis"])
def test_a_sampler_that_knows_no_types_refuses_a_sequence(sampler):
    with pytest.raises(latsaw.LatsawError, match="sequence"):
        latsaw.size("square", sequence="HPPHPH", contact=1, sampler=sampler)
