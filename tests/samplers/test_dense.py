"""The Markov chain for dense polymers: each move exactly, and then its estimates."""

import dataclasses
import math
import warnings
from collections import defaultdict

import numpy as np
import pytest
from brute_force import EVERY_KEY, TABLES, brute_force, log_sum
from brute_stars import exact_star, exact_virial
from support import StopAfter, agrees, agrees_in_log, clockless, random_stream

import latsaw
from latsaw.kernel import Dense
from latsaw.samplers.dense.rules import rules_for
from latsaw.samplers.measuring import drawing

RUN = {"sampler": "dense", "samples": 2e5, "seed": 1, "workers": 1}
LIEB = {"name": "lieb", "cell": [[1, 0], [0, 1]], "sites": [[0, 0], [0.5, 0], [0, 0.5]]}
TRAP = latsaw.SiteEnergy(lambda r: 0.1 * (r**2).sum(axis=-1) + 0.2 * r[..., 0])
SKEW = latsaw.StepEnergy(lambda step: 0.4 * step[..., 0] ** 3)
SCREW = latsaw.TurnEnergy(lambda a, b: 0.5 * (a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]))
SYSTEMS = {
    "square": ("square", 5, {"contact": 1.0}),
    "triangular": ("triangular", 3, {"contact": 0.7}),
    "honeycomb, pulled": ("honeycomb", 6, {"contact": 0.5, "force": 0.3}),
    "stiff and pulled": ("square", 4, {"contact": 0.6, "bend": 0.4, "force": -0.2}),
    "handed": ("triangular", 3, {"contact": 0.3, "energies": [SKEW, SCREW]}),
    "grafted": ("square", 5, {"contact": 0.8, "adsorption": 0.5, "energies": [TRAP]}),
    "boxed": ("square", 4, {"contact": 0.4, "box": [2, 1], "start": "any"}),
    "unlike sites": (LIEB, 7, {"contact": 0.9, "bend": 0.2}),
    "one-way": ("manhattan", 6, {"contact": 0.9}),
    "star": ("triangular", 2, {"contact": 0.5, "bend": 0.3, "arms": 2, "wall": True}),
}
CHOICES = (np.arange(12) + 0.5) / 12
"""They fall evenly on the contacts of a tip, or on those of two."""


def with_room(rules, room):
    return dataclasses.replace(rules, ground=dataclasses.replace(rules.ground, room=room))


def model_of(lattice, **keys):
    return latsaw.walks(lattice, 1, seed=1, workers=1, **keys).model


class Bench:
    """Puts the kernel into any state, which is a start and the bonds in the order of growth."""

    def __init__(self, lattice, length, keys):
        self.weights = model_of(lattice, **keys).weights
        self.graph, self.arms = self.weights.graph, self.weights.polymer.arms
        self.dense = Dense(with_room(rules_for(self.weights, length), 0))
        random = np.random.default_rng(1)
        self.fugacities, self.promises = (
            self.dense.lengths["fugacity"],
            self.dense.lessons["promise"],
        )
        self.fugacities[:] = random.uniform(0.1, 0.6, len(self.fugacities))
        self.promises[:] = random.uniform(0.3, 2, len(self.promises))
        self.blank, self.order = self.dense.save(), np.arange(self.arms * length)
        self.order = self.order.reshape(self.arms, length).T.ravel()

    def weight(self, start, bonds):
        """From the model's tables and the positions, with nothing of the kernel's."""
        weights, graph, arms = self.weights, self.graph, self.arms
        points, kinds = [weights.starts.positions[start]], [weights.starts.kinds[start]]
        log = 0.0
        for n, bond in enumerate(bonds):
            points.append(points[max(n + 1 - arms, 0)] + graph.vectors[bond])
            kinds.append(graph.targets[bond])
            log += weights.by_step[bond] + (
                weights.by_turn[bonds[n - arms], bond] if n >= arms else 0
            )
        points = np.array(points)
        places = {tuple(each) for each in points.round(6)}
        if len(places) < len(points) or not graph.walkable[list(bonds)].all():
            return 0.0
        touching = [
            sum(tuple(each) in places for each in (at + graph.vectors[graph.leaving(k)]).round(6))
            for at, k in zip(points, kinds, strict=True)
        ]
        log += weights.couplings["contacts"] * (sum(touching) // 2 - len(bonds))
        log += weights.couplings["visits"] * (abs(points[1:, -1]) < 1e-9).sum()
        log += weights.logs_at(points).sum()
        return math.exp(log) * self.fugacities[: len(bonds)].prod() * self.promises[touching[-1]]

    def states(self):
        found, newest = {}, [(start, ()) for start in range(len(self.weights.starts.kinds))]
        while newest:
            kept = {state: weight for state in newest if (weight := self.weight(*state))}
            found |= kept
            newest = [
                (start, (*bonds, int(bond)))
                for start, bonds in kept
                if len(bonds) < len(self.order)
                for bond in self.onward(start, bonds)
            ]
        return found

    def some_states(self, count):
        """Of the full length, grown at random."""
        random, found = np.random.default_rng(1), []
        while len(found) < count:
            start, bonds = int(random.integers(len(self.weights.starts.kinds))), ()
            while len(bonds) < len(self.order) and self.weight(start, bonds):
                bonds += (int(random.choice(self.onward(start, bonds))),)
            found += [(start, bonds)] * bool(self.weight(start, bonds))
        return found

    def onward(self, start, bonds):
        has_begun = len(bonds) >= self.arms
        kinds = self.weights.starts.kinds
        return self.graph.leaving(
            self.graph.targets[bonds[-self.arms]] if has_begun else kinds[start]
        )

    def outcome(self, state, move, choice):
        """The new state, or None, and the chance that the move is accepted."""
        (start, bonds), progress, tiny = state, self.blank["progress"], 2.0**-200
        self.blank["path"][self.order[: len(bonds)]] = bonds
        progress["start"], progress["length"] = start, len(bonds)
        progress["next_toss"], progress["slice"] = 1, tiny
        self.dense.restore(self.blank)
        attempt = self.dense.attempt_regrowth if isinstance(move, tuple) else self.dense.attempt
        if not attempt(*np.atleast_1d(move).tolist(), choice):
            return None, 0.0
        now = self.dense.progress
        path = self.dense.save()["path"][self.order[: now["length"]]]
        # The slice is divided by the ratio that it was tested against.
        return (int(now["start"]), tuple(path.tolist())), min(tiny / now["slice"], 1.0)

    def chances(self, state, move):
        """By new state. The borders between the choices are found to the last bit."""
        found = defaultdict(float)

        def share_out(low, high, first, last):
            if first == last or high - low < 1e-13:
                found[first[0]] += (high - low) * first[1]
            else:
                between = self.outcome(state, move, middle := (low + high) / 2)
                share_out(low, middle, first, between)
                share_out(middle, high, between, last)

        if move == "grow":
            share_out(0, 1, self.outcome(state, move, 0), self.outcome(state, move, 1 - 1e-15))
            return found
        if isinstance(move, tuple):  # a dead end may lie on both sides of a way through
            edges = np.linspace(0, 1 - 1e-15, 25).tolist()
            outcomes = [self.outcome(state, move, edge) for edge in edges]
            for k in range(len(edges) - 1):
                share_out(*edges[k : k + 2], *outcomes[k : k + 2])
            return found
        choices = CHOICES if move == "backbite" else [0.5]
        for after, chance in (self.outcome(state, move, choice) for choice in choices):
            found[after] += chance / len(choices)
        return found


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_move_is_in_detailed_balance(name):
    bench = Bench(*SYSTEMS[name])
    states = bench.states()
    flows = {
        move: {
            (state, after): weight * chance
            for state, weight in states.items()
            for after, chance in bench.chances(state, move).items()
            if after
        }
        for move in ("grow", "shrink", "backbite", "reverse")
    }
    for move, back in (("grow", "shrink"), ("backbite",) * 2, ("reverse",) * 2):
        turned = {(after, state): flow for (state, after), flow in flows[back].items()}
        assert flows[move] == pytest.approx(turned, rel=1e-9, abs=0)
    # Every walk is reached from its start, and the other moves were tried where they apply.
    assert {after for _, after in flows["grow"]} == {state for state in states if state[1]}
    assert bool(flows["backbite"]) == (name != "one-way")
    assert bool(flows["reverse"]) == (name not in ("grafted", "boxed", "star"))


@pytest.mark.parametrize("name", SYSTEMS)
def test_regrowth_is_in_detailed_balance(name):
    """From some walks of the full length, for every fragment that has two neighbours."""
    lattice, length, keys = SYSTEMS[name]
    bench = Bench(lattice, length + {"star": 2, "handed": 1}.get(name, 0), keys)
    steps, flows = len(bench.order), 0
    fragments = [(n, size) for size in range(1, 5) for n in range(1, steps + 1 - size * bench.arms)]
    for state in bench.some_states(3):
        for fragment in fragments:
            for after, chance in bench.chances(state, fragment).items():
                if after not in (None, state) and (flows := flows + 1):
                    back = bench.weight(*after) * bench.chances(after, fragment)[state]
                    assert bench.weight(*state) * chance == pytest.approx(back, rel=1e-8)
    assert flows or name == "unlike sites"


@pytest.mark.parametrize("contact", [0.5, 1.0, 1.5, 2.0])
def test_a_collapsed_walk_meets_the_exact_table(contact):
    (table,) = (t for t in TABLES["contacts"] if (t["lattice"], t["n"]) == ("square", 50))
    numbers = np.arange(len(table["counts"]))
    whole = log_sum(table["counts"], contact)
    chances = np.array(table["counts"], float) * np.exp(contact * numbers - whole)
    count = latsaw.count("square", 50, contact=contact, **RUN)
    size = latsaw.size("square", 50, contact=contact, **RUN)
    assert agrees(count.log_count, whole, within=0.06)
    assert agrees(size.contacts, mean := chances @ numbers)
    assert agrees(size.contacts_variance, chances @ (numbers - mean) ** 2, within=0.6)
    assert not count.warnings + size.warnings


@pytest.mark.parametrize("lattice", ["square", "honeycomb", "cubic"])
def test_every_key_at_once(lattice):
    keys = EVERY_KEY | {"force": -0.2}
    exact, count = brute_force(lattice, 7, **keys), latsaw.count(lattice, 7, **keys, **RUN)
    assert agrees_in_log(count.log_count, exact.log_sum)
    assert agrees_in_log(count.log_count_at(4), brute_force(lattice, 4, **keys).log_sum)
    size = latsaw.size(lattice, 7, **keys, **RUN)
    for name in ("gyration_squared", "contacts", "visits", "height"):
        assert agrees(getattr(size, name), exact.mean(name))


@pytest.mark.parametrize(("lattice", "length", "arms"), [("square", 5, 2), ("triangular", 3, 3)])
def test_a_cold_star_is_regrown(lattice, length, arms):
    keys = {"contact": 2.4, "bend": 0.3, "arms": arms}
    assert rules_for(model_of(lattice, **keys).weights, length).regrowths
    exact = latsaw.enumerate_walks(lattice, length, observables="gyration_squared", **keys)
    assert agrees_in_log(
        latsaw.count(lattice, length, **keys, **RUN).log_count, exact.log_count.value
    )
    size = latsaw.size(lattice, length, **keys, **RUN).gyration_squared
    assert agrees(size, exact.observables["gyration_squared"].value)


def test_stars_and_pairs():
    keys = {"contact": 0.9, "bend": 0.2, "arms": 3}
    exact = exact_star("square", 3, **keys)
    assert agrees_in_log(latsaw.count("square", 3, **keys, **RUN).log_count, exact.log_count)
    assert agrees(latsaw.size("square", 3, **keys, **RUN).gyration_squared, exact.gyration_squared)
    pairs = latsaw.virial("square", 4, contact=0.3, **RUN)
    assert agrees(pairs.second_virial, exact_virial("square", 4, contact=0.3))


def test_it_counts_the_walks_that_fill_a_box():
    keys = {"box": [4, 5], "start": "any"}
    exact = latsaw.enumerate_walks("square", 29, **keys).log_sums[-1]
    found = latsaw.count("square", 29, **keys, **RUN | {"samples": 1e6})
    assert agrees(found.log_count, exact, within=0.04)


def test_drawn_walks_follow_their_weights():
    exact = brute_force("square", 7, contact=1.5)
    drawn = latsaw.walks("square", 7, 200, contact=1.5, sampler="dense", seed=1, workers=1)
    for name, values in (
        ("gyration_squared", drawn.sites.var(axis=1).sum(axis=1)),
        ("end_to_end_squared", (drawn.sites[:, -1] ** 2).sum(axis=1)),
    ):
        error = math.sqrt(exact.variance(name) / len(values))
        assert abs(values.mean() - exact.mean(name)) < 4.5 * error
    assert not drawn.warnings


def test_tosses_bias_nothing():
    """With so little patience, most tours that reach the full length meet one."""
    weights = model_of("square", contact=0.5).weights
    rules, found = dataclasses.replace(with_room(rules_for(weights, 6), 0), patience=30), []
    for seed in range(300):
        dense, random = Dense(rules), random_stream(seed)
        dense.lengths["fugacity"] = 0.33
        while dense.tours < 100:
            dense.progress["steps"] = 0  # or tosses would become rare
            dense.run(random, 10**6)
        found.append(dense.lengths["finished"][-1] / 0.33**6 / dense.tours)
    estimate = latsaw.Estimate(np.mean(found), np.std(found) / math.sqrt(len(found)))
    assert agrees(estimate, math.exp(brute_force("square", 6, contact=0.5).log_sum), within=60)


@pytest.mark.parametrize("keys", [{}, {"wall": True, "arms": 3}, {"box": [9, 9], "start": "any"}])
def test_the_room_of_the_patch_changes_nothing(keys):
    rules, found = rules_for(model_of("square", contact=0.3, **keys).weights, 6), []
    for room in (0, rules.ground.room):
        dense = Dense(with_room(rules, room))
        dense.lengths["fugacity"], dense.progress["next_lesson"] = 0.4, 2**60
        found.append(dense.pick(random_stream(1), 200_000, 500, 10_000))
    assert len(found[0].bonds) > 20
    assert all(map(np.array_equal, *found))


@pytest.mark.parametrize("task", ["count", "size"])
def test_a_resumed_run_has_the_same_bits(task, tmp_path):
    keys = RUN | {"lattice": "cubic", "N": 40, "contact": 1.0, "slit": 4}
    whole = latsaw.run(task, **keys)
    stopped = latsaw.run(task, **keys, folder=tmp_path, progress=StopAfter(2))
    assert not stopped.finished
    assert clockless(latsaw.resume(tmp_path)) == clockless(whole)


@pytest.mark.parametrize(
    ("lattice", "length", "keys", "expected"),
    [
        ("square", 50, {"contact": 1.5}, "dense"),
        ("square", 50, {"contact": 0.67}, "growth"),
        ("cubic", 256, {"contact": 0.5}, "growth"),
        ("cubic", 256, {"contact": 1.0}, "dense"),
        ("cubic", 30, {"contact": 1.5, "arms": 4}, "dense"),
        ("square", 80, {"box": [9, 9]}, "dense"),
        ("square", 200, {"contact": 1, "force": 0.2}, "dense"),
        ("square", 200, {"contact": 1, "force": 1.5}, "growth"),
        ("square", 200, {"contact": 1, "box": ["inf", 2]}, "growth"),
        ("cubic", 100, {"contact": 8}, "growth"),
        ("square", 3000, {"contact": 1.5}, "growth"),  # the run is too short for the other
        ("square", 50, {"contact": 1.5, "avoid": "bonds"}, "growth"),
        ("square", 50, {"contact": 1.5, "wall": True, "force": -1}, "growth"),
    ],
)
def test_auto_takes_it_for_crowded_polymers(lattice, length, keys, expected):
    with warnings.catch_warnings(action="ignore", category=latsaw.ResultWarning):
        for task in ("count", "size"):
            found = latsaw.run(task, lattice=lattice, N=length, samples=2e5, workers=1, **keys)
            assert found.measurements[0].sampler.split()[-1] == expected


def test_a_drawing_does_not_count_the_warm_up_as_its_trial(monkeypatch):
    monkeypatch.setattr(drawing, "LONGEST_SEARCH", 1000)
    assert not latsaw.walks("square", 60, contact=1.2, seed=1).warnings


def test_a_stored_chain_with_absurd_promises_is_refused():
    dense = Dense(rules_for(model_of("square", contact=1).weights, 20))
    state = dense.save()
    state["lessons"]["promise"][2] = 1e308
    with pytest.raises(ValueError, match="out of range"):
        dense.restore(state)


def test_it_warns_of_a_frozen_globule():
    with pytest.warns(latsaw.RareWalksWarning, match="too few round trips, or has frozen"):
        found = latsaw.count("cubic", 200, contact=3, **RUN)
    assert found.log_count.doubt


@pytest.mark.parametrize(
    ("task", "keys", "reason"),
    [
        ("count", {"overlap": 1}, "does not handle overlap"),
        ("size", {"avoid": "bonds"}, "does not handle avoid"),
        ("count", {"wall": True, "force": -1}, "press the end"),
        ("walk", {"wall": True, "force": -1}, "press the end"),
        ("scan", {"wall": True, "force": -1}, "press the end"),
    ],
)
def test_it_refuses_what_it_does_not_handle(task, keys, reason):
    with pytest.raises(latsaw.LatsawError, match=reason):
        latsaw.run(task, lattice="square", N=20, sampler="dense", **keys)
