"""Users' own functions in `measure`, with their faults, and the stream of conformations."""

import itertools
import json
import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
from brute_force import EVERY_KEY, brute_force
from support import SIGMAS, add_plugin, agrees, autoregressive, read_json, read_table, run_cli

import latsaw
from latsaw.inputs.resolve import resolve
from latsaw.kernel import Walk
from latsaw.samplers.measuring.chains import best_spacing
from latsaw.statistics.autocorrelation import correlation_of, covariance_of

QUICK = {"samples": 2e4, "seed": 1, "plots": False}
MODELS = [{}, {"force": 0.2, "sampler": "pivot"}, {"contact": 0.3}]


def span(sites):
    return np.ptp(sites[:, :, 0], axis=1)


def heights(sites):
    return sites[:, ::10, -1] ** 2


def numbers_of(result):
    return json.dumps(result.to_json()["observables"])


@pytest.mark.parametrize("model", MODELS)
def test_a_run_repeats_to_the_bit_when_it_is_stopped_and_resumed(model, tmp_path):
    class Impatient(latsaw.Monitor):
        def should_stop(self):
            return len(calls) > 6

    def counted(sites):
        calls.append(len(sites))
        return span(sites)

    calls, keys = [], QUICK | model | {"samples": 1e5, "workers": 2}
    observables = [counted, "form_factor", heights]
    stopped = latsaw.measure(
        "square", 40, observables, folder=tmp_path, progress=Impatient(), **keys
    )
    assert not stopped.finished
    resumed = latsaw.resume(tmp_path, observables=[heights, counted], plots=False)
    assert numbers_of(resumed) == numbers_of(latsaw.measure("square", 40, observables, **keys))


def test_a_checkpoint_holds_no_code_and_asks_for_it(tmp_path):
    def gyration_squared(sites):  # not the built-in one
        return span(sites)

    latsaw.measure("cubic", 20, [gyration_squared, "contacts"], folder=tmp_path, **QUICK)
    with pytest.raises(latsaw.LatsawError, match=r"observables=\[gyration_squared\]"):
        latsaw.resume(tmp_path, samples=4e4)
    with pytest.raises(latsaw.LatsawError, match="observables cannot change"):
        latsaw.resume(tmp_path, observables=[gyration_squared, span])
    with pytest.raises(latsaw.LatsawError, match="another shape"):
        latsaw.resume(tmp_path, observables={"gyration_squared": heights})
    edited = {"gyration_squared": lambda sites: span(sites) ** 2, "contacts": "contacts"}
    with pytest.raises(latsaw.LatsawError, match="gives other values"):
        latsaw.measure("cubic", 20, edited, folder=tmp_path, **QUICK)


@pytest.mark.parametrize("sampler", ["pivot", "growth"])
@pytest.mark.parametrize(
    ("function", "warning"),
    [
        (lambda sites: span(sites) == 60, "was 0 for every walk"),
        (lambda sites: np.exp(2 * sites[:, -1, 0]), "A few walks carry"),
        (lambda sites: 0.1 + 0 * span(sites), None),
    ],
)
def test_a_mean_that_rests_on_a_few_walks_is_doubted(function, warning, sampler):
    found = latsaw.measure("cubic", 60, function, sampler=sampler, samples=1e5, seed=1).warnings
    assert (warning in found[0]) if warning else not found


def test_a_slow_series_leaves_the_error_of_a_fast_one_as_it_is():
    for seed in range(20):
        fast, slow = autoregressive(0.5, 128, seed), autoregressive(40, 128, seed + 100)
        near = fast + 0.01 * autoregressive(0.5, 128, seed + 200)
        covariance = covariance_of([fast, slow, near])
        assert covariance[0, 0] == pytest.approx(correlation_of(fast).variance, rel=0.3)
        assert [1, 0, -1] @ covariance @ [1, 0, -1] < 4e-4


def test_a_subclass_shares_a_batch_that_it_cannot_change():
    class Doubling(latsaw.WalkObservable):
        name = "doubling"

        def values(self, batch, random):
            return np.multiply(batch.contacts, 2, out=batch.contacts)

    with pytest.raises(latsaw.ObservableError, match="read-only"):
        latsaw.measure("cubic", 20, [Doubling(), "contacts"], **QUICK)
    batch = next(latsaw.conformations("cubic", 20, seed=1))
    assert np.array_equal(pickle.loads(pickle.dumps(batch)).contacts, batch.contacts)


@pytest.mark.parametrize("model", MODELS)
def test_saved_results_merge_and_give_functions_of_means(model, tmp_path):
    curve = latsaw.WalkObservable("heights", heights, x=[0, 10, 20])
    observables = {"span": lambda sites: span(sites), "heights": curve, "shape": "asphericity"}
    runs = [
        latsaw.measure(
            "cubic", 20, observables, folder=tmp_path / name, **QUICK | model | {"seed": seed}
        )
        for seed, name in enumerate("ab")
    ]
    loaded, (merged,) = latsaw.load(tmp_path / "a"), latsaw.merge(tmp_path).results
    assert (
        numbers_of(loaded) == numbers_of(runs[0]) == numbers_of(pickle.loads(pickle.dumps(runs[0])))
    )
    assert read_json(tmp_path / "a")["observables"]["heights"].keys() == {"x", "value", "error"}
    assert merged.observables["heights"].x.tolist() == [0, 10, 20]
    assert merged.walks == runs[0].walks + runs[1].walks
    each = [
        r.estimate(lambda mean: mean["heights"][-1] / mean["span"] ** 2) for r in (loaded, merged)
    ]
    assert each[1].error < each[0].error and agrees(each[0], each[1].value)
    with warnings.catch_warnings(action="error"):
        assert (loaded.observables["span"] * loaded.observables["shape"]).known
    with pytest.warns(latsaw.CorrelationWarning):
        loaded.observables["span"] - merged.observables["span"]


def test_runs_of_two_samplers_merge(tmp_path):
    orders = {"pivot": [span, heights], "growth": [heights, span]}
    runs = [latsaw.measure("square", 8, own, sampler=s, **QUICK) for s, own in orders.items()]
    (merged,) = latsaw.merge(runs).results
    exact = latsaw.enumerate_walks("square", 8, observables=span)
    assert agrees(merged.observables["span"], exact.observables["span"].value)
    assert agrees(merged.variance("span"), exact.variance("span").value)
    assert merged.observables["span"].error < min(run.observables["span"].error for run in runs)


def centring(sites):
    sites -= sites.mean(axis=1, keepdims=True)
    return span(sites)


def unlocking(sites):
    sites.flags.writeable = True
    return span(sites)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda sites: 1 / 0, "raised ZeroDivisionError"),
        (lambda sites: sites[-1] ** 2, r"gave the shape \(21, 3\) for sites of shape"),
        (lambda sites: 1.0, "for each walk"),
        (lambda sites: None, "must give real numbers"),
        (lambda sites: span(sites) * 1j, "must give real numbers"),
        (lambda sites: span(sites) * np.nan, "gave nan"),
        (lambda sites: np.ones((len(sites), len(sites))), "must always be the same"),
        (centring, "change a copy"),
        (unlocking, "raised ValueError"),
    ],
)
def test_a_faulty_function_is_named(function, message):
    for task in (latsaw.measure, latsaw.enumerate_walks):
        with pytest.raises(latsaw.ObservableError, match=f"'mine' .*{message}"):
            task(
                "cubic",
                20 if task is latsaw.measure else 4,
                observables={"mine": function},
                budget=1,
            )
        message = message.replace("21", "5")


@pytest.mark.parametrize(
    ("observables", "message"),
    [
        ([], "needs observables"),
        (["asphericty"], "Choose from: end_to_end_squared"),
        ([span, span], "Two observables are called 'span'"),
        ({"a/b": span}, "cannot be called"),
        ([3], "not an observable"),
        (["height_profile"], "needs a wall"),
        ([lambda sites: np.zeros((len(sites), 300_000))], "put them in bins"),
        ([latsaw.WalkObservable("curve", heights, x=[1])], "an x of shape"),
    ],
)
def test_bad_observables_get_a_short_answer(observables, message):
    with pytest.raises(latsaw.LatsawError, match=message):
        latsaw.measure("cubic", 20, observables, **QUICK)


@pytest.mark.parametrize("model", MODELS)
def test_the_run_so_far_outlives_a_fault(model, tmp_path):
    def fragile(sites):
        calls.append(1)
        return span(sites) * (np.nan if len(calls) > 60 else 1)

    calls, keys = [], QUICK | model | {"samples": 2e5, "workers": 1}
    with pytest.raises(latsaw.ObservableError, match="is kept in") as caught:
        latsaw.measure("cubic", 20, fragile, folder=tmp_path, **keys)
    kept = latsaw.load(tmp_path).observables["fragile"]
    assert kept.known and kept == caught.value.result.observables["fragile"]
    mended = latsaw.resume(tmp_path, observables={"fragile": span}, plots=False).observables[
        "fragile"
    ]
    assert mended.error < kept.error and agrees(kept, mended.value)


def test_the_spacing_grows_with_the_cost_and_the_correlation():
    assert best_spacing(10, 10, 0.9) > best_spacing(10, 10, 0.2)
    assert best_spacing(40, 40, 0.3) < best_spacing(10_000, 40, 0.3) < 1000


def test_memory_does_not_grow_with_the_run():
    peaks = []
    for samples in (3e5, 3e5, 3e6):  # the first loads what it needs
        tracemalloc.start()
        latsaw.measure("cubic", 1000, span, samples=samples, seed=1, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_a_plugins_observable_on_the_command_line(tmp_path):
    source = """
        def reach(sites):
            return abs(sites[:, -1]).max(axis=1)

        @latsaw.hookimpl
        def latsaw_observables():
            return [reach]
        """
    add_plugin(tmp_path / "site", "latsaw_reach", source)
    keys = ["task=measure", "N=30", "observables=[reach,form_factor]", "samples=1e4", "plots=true"]
    site = {"PYTHONPATH": str(tmp_path / "site")}
    assert "reach" in run_cli(tmp_path, *keys, "hydra.run.dir=run", **site).stdout
    run_cli(tmp_path, "resume=run", "samples=3e4", "plots=true", **site)
    assert read_table(tmp_path / "run" / "form_factor.csv")[0].keys() == {"x", "value", "error"}
    assert (tmp_path / "run" / "form_factor.png").exists()
    assert latsaw.load(tmp_path / "run").observables["reach"].known  # with no plugin here


@pytest.mark.parametrize("lattice", ["square", "diamond", "hypercubic7", "3.12.12", "hcp"])
def test_the_trees_lists_are_its_walks(lattice):
    geometry = resolve(lattice)
    walk, random = Walk(geometry.tables, 131), latsaw.Model(geometry.lattice).stream(1)
    graph, bonds = geometry.periodic_graph, walk.stream(random, 20, 100, any_start=True)
    assert np.array_equal(graph.targets[bonds[:, :-1]], graph.sources[bonds[:, 1:]])
    listed, held = (
        np.cumsum(graph.vectors[bonds[-1]], axis=0),
        geometry.sites(walk.save()[0])[1:] @ geometry.basis,
    )
    assert listed @ listed.T == pytest.approx(held @ held.T, abs=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"independent": True},
        EVERY_KEY,
        {**EVERY_KEY, "spacing": 3},
        {"wall": True, "sampler": "pivot"},
    ],
)
def test_the_stream_follows_the_weights(keys):
    walks = 400
    stream = latsaw.conformations("triangular", 6, batch=walks, seed=1, **keys)
    batches = list(itertools.islice(stream, 60))
    assert {each.sites.shape for each in batches} == {(walks, 7, 2)}
    sums = np.array(
        [
            [b.weights.sum(), b.weights @ b.sites[:, -1, 1] ** 2, b.weights @ b.contacts]
            for b in batches
        ]
    )
    exact = brute_force("triangular", 6, **{k: v for k, v in keys.items() if k in EVERY_KEY})
    means = np.array([np.average(exact.height**2, weights=exact.weight), exact.mean("contacts")])
    excess = sums[:, 1:] - sums[:, :1] * means
    assert (abs(excess.mean(axis=0)) < SIGMAS * excess.std(axis=0) / 60**0.5).all()


def test_the_stream_repeats_keeps_its_batches_and_knows_its_correlation():
    first, again = (latsaw.conformations("cubic", 200, seed=1, spacing=3) for _ in range(2))
    correlation, batches = first.correlation, list(itertools.islice(first, 50))
    assert np.array_equal(batches[0].sites, next(again).sites)
    sizes = np.concatenate([batch.sites.var(axis=1).sum(axis=1) for batch in batches])
    assert correlation == pytest.approx(np.corrcoef(sizes[1:], sizes[:-1])[0, 1], abs=0.1)
    assert correlation > 0.5 > latsaw.conformations("cubic", 200, seed=1, spacing=100).correlation


def test_sites_in_a_wall_have_a_height_of_exactly_0():
    heights = next(latsaw.conformations("4.8.8", 200, adsorption=1, seed=1)).sites[:, 1:, -1]
    assert (heights == 0).any() and np.array_equal(heights == 0, heights < 1e-6)
