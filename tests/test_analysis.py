import dataclasses
import math

import numpy as np
import pytest
from scipy.signal import lfilter
from support import LATTICES, SIGMAS, agrees

import latsaw
from latsaw.analysis.asymptotics import Extrapolator
from latsaw.analysis.autocorrelation import correlation_of
from latsaw.analysis.measurement import ChainRecord, Measurement, Spread, spread_of
from latsaw.analysis.solution import Solution
from latsaw.estimate import Estimate
from latsaw.lattices.cubic import CUBIC, PAPER_ROWS
from latsaw.lattices.resolve import resolve
from latsaw.running.batches import MOST_BATCHES, Batches
from latsaw.samplers.interface import Observable, Sums

MEAN = Observable((-1, 1))


def given_rung(pieces, ratio, error):
    spreads = {"ratio": Spread((error / ratio) ** 2, 1.0, 100.0)}
    chain = ChainRecord("given", 1, 1.0, 0.0, (1.0, ratio), spreads)
    return Measurement("pivot", pieces, {"ratio": MEAN}, (chain,))


@pytest.fixture(scope="module")
def paper():
    rungs = [given_rung((row.length // 2,) * 2, row.ratio, row.ratio_error) for row in PAPER_ROWS]
    return latsaw.CountResult(lattice=CUBIC, N=PAPER_ROWS[-1].length, measurements=rungs)


def test_table_1_gives_table_2(paper):
    for ours, theirs in zip(paper.table.itertuples(), PAPER_ROWS, strict=True):
        assert theirs.length == ours.N
        # Table 1's ratios are rounded to about 1% of their errors.
        assert ours.mu_star == pytest.approx(theirs.mu_star, abs=4e-9, rel=0)
        assert ours.mu_star_error == pytest.approx(theirs.mu_star_error, rel=0.01)
        assert ours.count_exponent == theirs.count_exponent
        assert ours.mantissa_low <= theirs.count_mantissa + 5e-7
        assert ours.mantissa_high >= theirs.count_mantissa - 5e-7


def test_the_interval_and_systematic_terms_of_the_tables(paper):
    rows = paper.table.set_index("N")
    assert rows.mantissa_high[38797311] / rows.mantissa_low[38797311] == pytest.approx(
        8.239029 / 5.253839, rel=0.005
    )
    assert rows.systematic_gamma[9471] == pytest.approx(4.53e-8, rel=0.002)
    assert rows.systematic_amplitude[9471] == pytest.approx(8.14e-7, rel=0.002)
    assert rows.systematic_scaling[9471] == pytest.approx(9471**-1.528)


def test_mu_covers_the_truth_along_the_papers_ladder(paper):
    for row in PAPER_ROWS:
        assert abs(paper.mu_at(row.length).deviation_from(CUBIC.mu)) < 1
    assert paper.mu.systematic < paper.mu.error / 100


@pytest.mark.parametrize("name", [name for name in LATTICES if name != "diamond"])
def test_the_systematic_error_covers_the_truth_for_any_table(name):
    lattice = resolve(name).lattice
    counts = lattice.exact_counts
    for end in range(2, len(counts)):
        cut = dataclasses.replace(lattice, exact_counts=counts[: end + 1])
        # Each rung adds one step, and carries the exact ratio.
        rungs = [
            given_rung((n - 1, 0), counts[n] / counts[n - 1], 0)
            for n in range(end + 1, len(counts))
        ]
        result = latsaw.CountResult(lattice=cut, N=len(counts) - 1, measurements=rungs)
        for length in {end, min(end + 1, result.N), min(2 * end + 1, result.N), result.N}:
            assert abs(result.mu_at(length).deviation_from(lattice.mu)) < 1


def test_a_rung_used_twice_carries_twice_its_error():
    solution = Solution([1, 6, 30], [((2, 2), Estimate(1, 0.1)), ((5, 5), Estimate(1, 0))])
    assert solution.estimate({11: 1}).error == pytest.approx(0.2)


def test_two_routes_to_one_length_are_averaged_by_their_errors():
    solution = Solution([1, 1, 1], [((2, 0), Estimate(1, 1)), ((1, 1), Estimate(6, 2))])
    assert solution.estimate({3: 1}).value == pytest.approx(2)
    assert solution.estimate({3: 1}).error == pytest.approx(math.sqrt(0.8))
    assert solution.chi_squared == pytest.approx(5)


def autoregressive(tau_int, length, seed):
    """Unit variance, and ρ(t) = ρ^t."""
    rho = (2 * tau_int - 1) / (2 * tau_int + 1)
    noise = np.random.default_rng(seed).normal(size=length + 100 * math.ceil(tau_int))
    return lfilter([math.sqrt(1 - rho**2)], [1, -rho], noise)[-length:]


@pytest.mark.parametrize("tau_int", [0.5, 2, 10])
def test_tau_int_of_a_known_series(tau_int):
    length = 100_000
    error = tau_int * math.sqrt(2 * (20 * tau_int + 1) / length)  # Madras and Sokal
    found = correlation_of(autoregressive(tau_int, length, seed=1)).tau_int
    assert agrees(Estimate(found, error), tau_int)


def measured(series, block):
    batches = Batches(2)
    for values in series.reshape(-1, block):
        samples = np.column_stack([np.ones(block), values])
        batches.add(Sums(samples.sum(axis=0), samples.T @ samples))
    assert len(batches.finished) <= MOST_BATCHES
    spreads = {"ratio": spread_of(MEAN, batches.finished, batches.sums)}
    chain = ChainRecord("made", len(series), 1.0, 0.0, tuple(batches.sums.totals), spreads)
    return Measurement("pivot", (1, 1), {"ratio": MEAN}, (chain,))


@pytest.mark.parametrize("tau_int", [0.5, 40])
def test_errors_from_merged_batches_are_calibrated(tau_int):
    runs = [measured(100 + autoregressive(tau_int, 55_000, seed), 100) for seed in range(100)]
    scores = [(run.estimate().value - 100) / run.estimate().error for run in runs]
    assert abs(np.std(scores) - 1) < SIGMAS / math.sqrt(2 * len(runs))
    # The estimator errs high by a few percent, since it discards negative correlations.
    assert 0.95 < np.mean([run.tau_int() for run in runs]) / tau_int < 1.12
    assert not any(run.is_too_short() for run in runs)


def test_a_short_series_is_flagged():
    assert measured(100 + autoregressive(500, 5000, seed=1), 50).is_too_short()


def test_a_result_with_a_short_rung_warns():
    rung = dataclasses.replace(
        measured(100 + autoregressive(500, 5000, seed=1), 50), pieces=(36, 36)
    )
    result = latsaw.CountResult(lattice=CUBIC, N=73, measurements=[rung])
    assert "Too short to trust" in result.warnings[0]


def test_a_chain_in_which_nothing_fitted_still_counts():
    rung = measured(np.tile([1.0, 0, 0, 0, 0], 200), 5)
    chains = rung.chains + measured(np.zeros(1000), 5).chains
    assert dataclasses.replace(rung, chains=chains).estimate().value == pytest.approx(0.1)


@pytest.mark.parametrize("end", range(2, 37))
def test_the_systematic_error_covers_the_longest_lever(end):
    extrapolator = Extrapolator(3, CUBIC.exact_counts[: end + 1])
    for row in PAPER_ROWS[:6]:
        slope = extrapolator.best_slope(row.length, [], lambda _: 0)
        assert slope.short == end
        rise = row.log_count.value - math.log(CUBIC.exact_counts[end]) - slope.offset
        assert abs(rise / (slope.long - end) - math.log(CUBIC.mu.value)) < slope.systematic


def test_the_foot_of_the_slope_rises_as_the_errors_fall(paper):
    rows = PAPER_ROWS[:5]
    rough = [given_rung((r.length // 2,) * 2, r.ratio, 1e-5 * r.length) for r in rows]
    assert latsaw.CountResult(lattice=CUBIC, N=1183, measurements=rough).slope.short == 36
    assert dataclasses.replace(paper, N=1183).slope.short == 295
