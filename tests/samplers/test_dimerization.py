"""Independent walks: they are uniform, and nothing carries over from one to the next."""

from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare
from support import LEAST_P, SIGMAS, agrees, random_stream

import latsaw
from latsaw.inputs.resolve import resolve
from latsaw.samplers.measuring.chains import neighbours_correlation
from latsaw.samplers.tree import dimerization
from latsaw.samplers.tree.dimerization import Dimerization

SHORT = [("cubic", 5), ("square", 8), ("triangular", 5), ("honeycomb", 11), ("diamond", 7)]
SHORT += [("hcp", 3), ("kagome", 7), ("4.8.8", 9), ("king", 4)]


@pytest.mark.parametrize(("name", "length"), SHORT)
@pytest.mark.parametrize("least_survival", [0, 0.9, 1])
def test_every_walk_is_as_likely(name, length, least_survival, monkeypatch):
    """With no halves, with some, and with halves of halves."""
    monkeypatch.setattr(dimerization, "LEAST_SURVIVAL", least_survival)
    geometry = resolve(name)
    walks = geometry.lattice.exact_counts[length] * geometry.periodic_graph.starts
    seen = Counter(map(bytes, Dimerization(geometry, length).take(30 * walks, random_stream(1))))
    assert len(seen) == walks
    assert chisquare(list(seen.values())).pvalue > LEAST_P


@pytest.mark.parametrize(("name", "length"), [("cubic", 300), ("square", 100), ("hcp", 100)])
def test_long_walks_avoid_themselves_and_agree_with_pivots(name, length):
    batch = next(latsaw.conformations(name, length, independent=True, batch=8000, seed=1))
    assert all(len(np.unique(each.round(6), axis=0)) == length + 1 for each in batch.sites[:200])
    pivots = latsaw.measure(name, length, ["gyration_squared", "contacts"], samples=1e6, seed=1)
    own = {"gyration_squared": batch.sites.var(axis=1).sum(axis=1), "contacts": batch.contacts}
    for key, values in own.items():
        mean = latsaw.Estimate(values.mean(), values.std() / len(values) ** 0.5)
        assert agrees(mean / pivots.observables[key], 1)


def correlations(**keys):
    """Between successive walks, in σ: of their sizes, their contacts, and their turns."""
    batch = next(latsaw.conformations("cubic", 200, batch=4000, seed=1, **keys))
    is_straight = (np.diff(batch.steps.astype(int)) == 0).T.astype(float)
    whole = np.array([batch.sites.var(axis=1).sum(axis=1), batch.contacts])
    turns = neighbours_correlation(is_straight).mean() * len(is_straight) ** 0.5
    return np.append(neighbours_correlation(whole), turns) * len(batch) ** 0.5


def test_successive_walks_share_nothing_where_thinned_pivots_do():
    assert abs(correlations(independent=True)).max() < SIGMAS
    assert correlations(spacing=400)[-1] > 10 * SIGMAS


def test_long_walks_get_a_warm_up_instead(monkeypatch):
    monkeypatch.delattr(Dimerization, "take")
    assert len(next(latsaw.conformations("square", 20_000, independent=True, batch=2, seed=1))) == 2
