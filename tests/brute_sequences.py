"""Exact values for sequences, from a unit cell's own bonds. They use none of latsaw's methods."""

import itertools
import json
import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from brute_force import neighbours_in_cell
from support import DATA

from latsaw import Lattice, SiteEnergy

HP_STATES = json.loads((DATA / "hp_density_of_states.json").read_text())["lattices"]
HP = json.loads((DATA / "hp_sequences.json").read_text())["sequences"]


def _cell(vectors, sites=((0, 0),)):
    return Lattice.from_cell("own", vectors, sites).cell


CELLS = {
    "square": _cell(np.eye(2)),
    "cubic": _cell(np.eye(3), [(0, 0, 0)]),
    "triangular": _cell([(1, 0), (1 / 2, 3**0.5 / 2)]),
    "honeycomb": _cell([(1, 0), (1 / 2, 3**0.5 / 2)], [(0, 0), (1 / 3, 1 / 3)]),
}


ABC = {"AA": 0.9, "AB": -0.4, "BC": 0.6}
MODELS = [
    ("square", {"sequence": "HPHPPHHPH", "contact": 1.3}),
    ("square", {"sequence": "HHPHPHHH", "contact": -math.inf}),
    ("cubic", {"sequence": "ABCCBA", "contact": ABC, "bend": 0.3, "force": 0.2}),
    ("square", {"sequence": "ABBAABAB", "adsorption": {"A": 0.8, "B": -0.5}}),
    ("square", {"sequence": "HPPHHPH", "contact": 1, "adsorption": {"P": -math.inf}}),
    ("triangular", {"sequence": "HPHHPH", "contact": 0.7, "adsorption": 0.4}),
    ("honeycomb", {"sequence": "ABCABCABC", "contact": ABC | {"CC": -math.inf}}),
    ("square", {"sequence": "CABABAB", "contact": ABC, "arms": 3}),
    ("square", {"sequence": "CABBAAB", "contact": ABC, "arms": 3, "adsorption": {"B": 0.5}}),
    ("triangular", {"sequence": "ABCAB", "contact": ABC, "arms": 4}),
    ("square", {"sequence": "ABABCA", "contact": {"AA": 0.2, "BC": -0.6}, "overlap": 0.9}),
    ("square", {"sequence": "AABBC", "contact": {"AC": 0.2}, "overlap": 0.9, "arms": 2}),
    ("square", {"sequence": "ABCCBAA", "contact": ABC, "trap": 0.1}),
]


def as_keys(keys):
    own = {name: value for name, value in keys.items() if name != "trap"}
    trap = SiteEnergy(lambda r: keys["trap"] * (r**2).sum(axis=-1))
    return own | ({"energies": [trap]} if "trap" in keys else {})


def hp_moments(lattice, contact):
    """Of the sequence in HP_STATES: log Z, and the mean and variance of its H–H contacts."""
    walks = HP_STATES[lattice]["walks"]
    states = np.arange(len(walks))
    weights = walks * np.exp(contact * states)
    mean = np.average(states, weights=weights)
    return math.log(weights.sum()), mean, np.average((states - mean) ** 2, weights=weights)


def hp_energy(sequence, sites):
    """Of a fold on the square or cubic lattice, which must be a self-avoiding walk."""
    apart = abs(np.array(sites)[:, None] - sites).sum(axis=-1)
    assert (np.diagonal(apart, 1) == 1).all()
    assert (apart == 0).sum() == len(sequence) == len(sites)
    is_h = np.array([*sequence]) == "H"
    return -int(np.triu((apart == 1) & np.outer(is_h, is_h), 2).sum())


class Conformation(NamedTuple):
    places: tuple
    points: np.ndarray
    touching: list
    energy: float


def entry(table, *letters):
    """A plain number is for the pair HH, or for any one letter."""
    if not isinstance(table, dict):
        return (table or 0) if letters == ("H", "H") or len(letters) == 1 else 0
    return table.get("".join(letters), table.get("".join(letters[::-1]), 0))


def _numbered(cell, arms, length, may_overlap):
    """With the arms in every order."""
    found = [((site, (0,) * len(cell.vectors)),) for site in range(len(cell.sites))]
    for monomer in range(arms * length):
        found = [
            (*each, end)
            for each in found
            for end in neighbours_in_cell(cell.bonds, *each[-1 if monomer % length else 0])
            if may_overlap or end not in each
        ]
    return found


class Exact:
    def __init__(
        self, cell, sequence, contact=0, adsorption=None, arms=1, bend=0, force=0, overlap=None,
        trap=0,
    ):  # fmt: skip
        """`trap` is the energy of a site, over its squared distance from the start."""
        self.cell, self.sequence, self.contact, self.all = cell, sequence, contact, []
        length, sites = (len(sequence) - 1) // arms, np.array(cell.sites)
        bonds = [sites[b.target] + b.offset - sites[b.source] for b in cell.bonds]
        unit = np.linalg.norm(np.dot(bonds, cell.vectors), axis=1).min()
        bonded = [(k if k % length else 0, k + 1) for k in range(arms * length)]
        pairs = [p for p in itertools.combinations(range(len(sequence)), 2) if p not in bonded]
        for places in _numbered(cell, arms, length, overlap is not None):
            points = np.array([sites[site] + place for site, place in places]) @ cell.vectors / unit
            points -= points[0]
            if adsorption is not None and points[:, -1].min() < -1e-6:
                continue
            touching = [(i, j) for i, j in pairs if places[j] in self._beside(places[i])]
            log = sum(entry(contact, sequence[i], sequence[j]) for i, j in touching)
            visits = np.flatnonzero(abs(points[:, -1]) < 1e-6)[1:]
            log += sum(entry(adsorption, sequence[i]) for i in visits)
            steps = np.array([points[j] - points[i] for i, j in bonded]).reshape(arms, length, -1)
            log += force * steps[..., -1].sum() - trap * (points**2).sum()
            steps /= np.linalg.norm(steps, axis=2, keepdims=True)
            log -= bend * (1 - (steps[:, 1:] * steps[:, :-1]).sum(axis=2)).sum()
            log -= (overlap or 0) * sum(n * (n - 1) // 2 for n in Counter(places).values())
            if log > -math.inf:
                self.all.append(Conformation(places, points, touching, -log))
        alike = Counter(sequence[1 + arm * length :][:length] for arm in range(arms))
        self.copies = len(sites) * math.prod(map(math.factorial, alike.values()))
        self.energies = np.array([each.energy for each in self.all])
        self.weights = np.exp(-self.energies)

    def _beside(self, place):
        return neighbours_in_cell(self.cell.bonds_both_ways, *place)

    def log_count(self, temperature=1):
        return math.log(math.fsum(np.exp(-self.energies / temperature)) / self.copies)

    def mean(self, function):
        return np.average(list(map(function, self.all)), axis=0, weights=self.weights)

    @property
    def gyration_squared(self):
        return self.mean(lambda each: each.points.var(axis=0).sum())

    @property
    def contact_map(self):
        found = np.zeros((len(self.sequence),) * 2)
        for each, weight in zip(self.all, self.weights / self.weights.sum(), strict=True):
            for pair in each.touching:
                found[pair] += weight
        return found + found.T

    @property
    def second_virial(self):
        """Of polymers that avoid each other, on a lattice with one site in its cell."""
        total, letters = 0.0, self.sequence
        for first, second in itertools.product(self.all, repeat=2):
            logs = Counter()
            for (i, a), (j, b) in itertools.product(*map(enumerate, (first[0], second[0]))):
                logs[tuple(np.subtract(a[1], b[1]))] = -math.inf
                for _, beside in self._beside(a):
                    own = entry(self.contact, letters[i], letters[j])
                    logs[tuple(np.subtract(beside, b[1]))] += own
            weight = math.exp(-first.energy - second.energy)
            total -= weight * sum(map(math.expm1, logs.values()))
        return total / self.weights.sum() ** 2 / 2


def random_model(seed, monomers, letters="ABC"):
    """A sequence with every letter, and a table with an entry of its own for every pair."""
    random = np.random.default_rng(seed)
    sequence = random.permutation([*letters, *random.choice([*letters], monomers - len(letters))])
    pairs = itertools.combinations_with_replacement(letters, 2)
    return {"sequence": "".join(sequence), "contact": {a + b: random.normal() for a, b in pairs}}
