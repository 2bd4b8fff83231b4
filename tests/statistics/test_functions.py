"""Functions of means get errors that are right, whatever their sign or shape."""

import math

import numpy as np
import pytest
from support import SIGMAS, autoregressive

import latsaw
from latsaw.statistics.batches import Batches, Sums
from latsaw.statistics.chains import ChainRecord, Chains, spread_of
from latsaw.statistics.functions import Observable

MEANS = {"x": (), "square": (), "pair": (2,)}
QUOTIENT = Observable((0, 1, -1, 0, 0))
RUNS = 200


def chain_of(x, block=50):
    samples = np.column_stack([np.ones_like(x), x, x * x, x + 2, -3 * x])
    batches = Batches(5)
    for rows in np.split(samples, len(x) // block):
        batches.add(Sums(rows.sum(axis=0), rows.T @ rows))
    spreads = {"quotient": spread_of(QUOTIENT, batches.finished, batches.sums)}
    totals = tuple(batches.sums.totals)
    return ChainRecord("made", len(x), 1.0, 0.0, totals, spreads, batches.finished.tolist())


def chains_of(*series):
    records = tuple(map(chain_of, series))
    return Chains(observables={"quotient": QUOTIENT}, chains=records, means=MEANS)


@pytest.fixture(scope="module")
def runs():
    """Each has two chains of unequal lengths, with mean −2, variance 1 and τ_int = 10."""
    return [
        chains_of(*(autoregressive(10, length, (seed, length)) - 2 for length in (6000, 14_000)))
        for seed in range(RUNS)
    ]


@pytest.mark.parametrize(
    ("function", "truth"),
    [
        (lambda mean: mean["x"], -2),
        (lambda mean: mean["square"] - mean["x"] ** 2, 1),
        (lambda mean: math.exp(mean["x"]) / mean["square"], math.exp(-2) / 5),
        (lambda mean: mean["pair"], [0, 6]),
        (lambda mean: np.outer([1, mean["x"]], mean["pair"]), [[0, 6], [0, -12]]),
    ],
    ids=["a negative mean", "a variance", "a quotient", "a vector with a mean of 0", "a matrix"],
)
def test_scores_have_mean_0_and_spread_1(runs, function, truth):
    found = [run.estimate(function) for run in runs]
    assert np.shape(found[0].value) == np.shape(found[0].error) == np.shape(truth)
    scores = np.array([(each.value - np.array(truth)) / each.error for each in found])
    assert np.all(abs(scores.mean(axis=0)) < SIGMAS / math.sqrt(RUNS))
    assert np.all(abs(scores.std(axis=0) - 1) < SIGMAS / math.sqrt(2 * RUNS))


def test_errors_that_cancel_leave_none(runs):
    constant = runs[0].estimate(lambda mean: mean["pair"][0] - mean["x"])
    assert constant.value == pytest.approx(2)
    assert constant.error < 1e-9 * runs[0].estimate(lambda mean: mean["x"]).error


def test_a_function_and_an_observable_give_the_same_estimate():
    chains = chains_of(autoregressive(10, 20_000, seed=1) + 5)
    stored, formed = chains.estimate("quotient"), chains.estimate(lambda m: m["x"] / m["square"])
    assert (formed.value, formed.error) == pytest.approx((stored.value, stored.error), rel=1e-6)


def test_a_short_series_is_flagged(runs):
    assert chains_of(autoregressive(500, 5000, seed=1)).is_too_short(lambda mean: mean["x"])
    assert not runs[0].is_too_short(lambda mean: mean["x"])


def test_one_batch_gives_no_estimate():
    assert not chains_of(np.arange(50.0)).estimate(lambda mean: mean["x"]).known


def test_a_function_needs_named_means():
    (rung,) = latsaw.count(N=73, sampler="pivot", samples=1e3).measurements
    with pytest.raises(latsaw.LatsawError, match="names no means"):
        rung.estimate(lambda mean: 0)
