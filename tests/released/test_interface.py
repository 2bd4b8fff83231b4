"""A program written against the manual of release 1.0, with all four kinds of plugin.

Its imports and calls are those of that release. They must go on working as they stand.
"""

import importlib
import inspect
import math
import re
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from support import add_plugin, agrees_in_log, read_json, run_cli

import latsaw

NAMES = """Allocation Chain CountResult Estimate Forecast GeneratedGroup Geometry LatsawError
Lattice LatticeError MergeResult Monitor Observable Options PluginWarning Progress Published Sampler
SizeResult Sums SymmetryGroup check count enumerate_walks hookimpl load merge register resume size
walk walks __version__"""
PATHS = {
    "api": "check count enumerate_walks load merge resume size walk walks",
    "hooks": "hookimpl latsaw_allocations latsaw_lattices latsaw_samplers latsaw_symmetry_groups",
    "registry": "PluginWarning register registry",
    "samplers.interface": "Chain Forecast Observable Options Pieces Sampler State Sums",
    "samplers.pivot": "PivotChain PivotSampler",
    "samplers.pool": "PoolChain PoolSampler",
    "samplers.warm_up": "WarmingWalk warm_up_seconds",
    "kernel": "Pool PoolSettings Random Walk",
    "cli.main": "main",
    "cli.schema": "register_configs",
    "cli.sweep": "SweepStart",
    "lattices.geometry": "Geometry",
    "lattices.lattice": "Lattice",
    "lattices.resolve": "resolve",
    "lattices.symmetry": "GeneratedGroup SymmetryGroup",
    "planning.allocation": "Allocation",
    "running.monitor": "Monitor Progress",
    "analysis.counts": "CountResult",
    "analysis.merging": "MergeResult",
    "analysis.sizes": "SizeResult",
    "estimate": "Estimate Extrapolation Published",
    "errors": "LatsawError LatticeError",
    "report": "",
    "tasks.check": "CheckResult",
    "tasks.enumeration": "EnumerationResult",
    "tasks.walk": "WalkResult",
}
COMMON = "symmetry=None workers=None folder=None progress=False"
STREAMS = "warm_up=auto seed=None job=0"
SIGNATURES = {
    "count": (
        "lattice=cubic N=auto",
        f"{COMMON} {STREAMS} budget=None samples=None precision=None sampler=auto plots=True "
        "allocation=optimal pivot_sites=scale_free exact_up_to=None exact_counts=None",
    ),
    "size": ("lattice N", f"{COMMON} {STREAMS} budget=None samples=None"),
    "walks": ("lattice N walks=1", f"{COMMON} {STREAMS} formats=None"),
    "walk": ("lattice N", "seed=None warm_up=auto"),
    "enumerate_walks": ("lattice N", f"{COMMON} budget=None"),
    "check": ("lattice", f"{COMMON} exact_counts=None seed=None"),
    "resume": (
        "folder",
        "budget=None samples=None precision=None workers=None plots=True progress=False",
    ),
    "merge": ("runs", "folder=None"),
    "load": ("folder", ""),
}
KEYS = """task lattice N budget samples precision sampler allocation pivot_sites warm_up symmetry
exact_up_to exact_counts seed job workers plots resume walks formats runs"""
COUNT_COLUMNS = """N pieces sampler ratio ratio_error samples cpu_seconds tau_int cost a_N log_count
log_count_error count_mantissa count_exponent mantissa_low mantissa_high mu_star mu_star_error
systematic_gamma systematic_amplitude systematic_scaling mu mu_error mu_systematic weight time_share
error_share"""
SQUARE_COUNTS = [1, 4, 12, 36, 100, 284, 780, 2172, 5916, 16268, 44100, 120292]

PLUGIN = '''
import math

import numpy as np

from latsaw.samplers.interface import Chain, Forecast, Observable, Sampler, Sums


def sites_of(geometry, steps):
    return [tuple(site) for site in geometry.sites(np.array(steps, dtype=np.uint8)).tolist()]


class Independent(Chain):
    """Draws each piece afresh, by rejection, and tests the joined walks that `parts` lists."""

    def __init__(self, geometry, pieces, parts, random):
        self.geometry, self.pieces, self.parts, self.random = geometry, pieces, parts, random

    def avoids_itself(self, steps):
        return len(set(sites_of(self.geometry, steps))) == len(steps) + 1

    def draw(self, length):
        while True:
            steps = [self.random.below(self.geometry.coordination) for _ in range(length)]
            if self.avoids_itself(steps):
                return steps

    def warm_up(self):
        return True

    def sample(self, samples):
        drawn = [[self.draw(length) for length in self.pieces] for _ in range(samples)]
        rows = np.array(
            [[1.0, *(self.avoids_itself(sum(d[part], [])) for part in self.parts)] for d in drawn]
        )
        return Sums(rows.sum(axis=0), rows.T @ rows)

    def save(self):
        return {}

    def restore(self, state):
        pass


class Two(Sampler):
    name = "two"
    piece_count = 2

    def forecast(self, geometry, pieces, options):
        return Forecast(variance=1.0, seconds=1e-4, warm_up_seconds=0.0, least_samples=8)

    def observables(self, geometry, pieces):
        return {"ratio": Observable((-1, 1), log_scale=math.log(geometry.coordination))}

    def start(self, geometry, pieces, options, random):
        return Independent(geometry, (pieces[0], 1, pieces[1]), [slice(3)], random)


class Three(Two):
    name = "three"
    piece_count = 3

    def observables(self, geometry, pieces):
        return {"ratio": Observable((1, -1, -1, 1))}

    def start(self, geometry, pieces, options, random):
        return Independent(geometry, pieces, [slice(2), slice(1, 3), slice(3)], random)


class Turns(latsaw.SymmetryGroup):
    name = "turns"

    def generators(self, steps):
        return [[[0, -1], [1, 0]]]


class SquareRoot(latsaw.Allocation):
    name = "square_root"

    def shares(self, errors):
        return errors**0.5


@latsaw.hookimpl
def latsaw_lattices():
    return [
        latsaw.Lattice(
            name="grid",
            steps=[(1, 0), (0, 1), (-1, 0), (0, -1)],
            basis=[(1, 0), (0, 1)],
            symmetry="full",
            exact_counts=[1, 4, 12, 36, 100],
            exact_counts_source="a textbook",
            mu=latsaw.Published(2.63815853, 1e-8, "Jensen"),
            amplitude=latsaw.Published(1.17704, 1e-5, "Jensen"),
            published_log_counts={11: latsaw.Published(math.log(120292), 0, "Jensen")},
            aliases=["graph_paper"],
            description="the square lattice again",
        )
    ]


@latsaw.hookimpl
def latsaw_symmetry_groups():
    return [Turns(), latsaw.GeneratedGroup("mirrors", [[[0, 1], [1, 0]], [[1, 0], [0, -1]]])]


@latsaw.hookimpl
def latsaw_samplers():
    return [Two(), Three()]


@latsaw.hookimpl
def latsaw_allocations():
    return [SquareRoot()]
'''


def test_names_and_import_paths():
    assert [name for name in NAMES.split() if not hasattr(latsaw, name)] == []
    for path, names in PATHS.items():
        module = importlib.import_module(f"latsaw.{path}")
        assert [name for name in names.split() if not hasattr(module, name)] == [], path


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = list(inspect.signature(getattr(latsaw, name)).parameters.values())
    shown = [p.name if p.default is p.empty else f"{p.name}={p.default}" for p in parameters]
    positional, keywords = (part.split() for part in SIGNATURES[name])
    for new, old in zip(shown[: len(positional)], positional, strict=True):
        assert old in (new, new.partition("=")[0])  # it may have gained a default
    assert all(p.kind is p.POSITIONAL_OR_KEYWORD for p in parameters[: len(positional)])
    assert set(keywords) <= set(shown)


def test_help_has_every_key(tmp_path):
    listed = re.findall(r"^ +(\w+) ", run_cli(tmp_path, "--help").stdout, re.MULTILINE)
    assert set(KEYS.split()) <= set(listed)


@pytest.mark.parametrize(("sampler", "symmetry"), [("two", "turns"), ("three", "mirrors")])
def test_four_kinds_of_plugin_on_the_command_line(tmp_path, sampler, symmetry):
    add_plugin(tmp_path / "site", "outside", PLUGIN)
    keys = ["lattice=graph_paper", f"sampler={sampler}", f"symmetry={symmetry}", "N=11"]
    keys += ["allocation=square_root", "exact_up_to=5", "seed=1", "workers=1"]
    site = {"PYTHONPATH": str(tmp_path / "site")}
    run_cli(tmp_path, *keys, "samples=1e5", "hydra.run.dir=run", **site)
    run_cli(tmp_path, "resume=run", "samples=4e5", **site)
    assert sampler in {rung["sampler"] for rung in read_json(tmp_path / "run")["rungs"]}
    result = latsaw.load(tmp_path / "run")  # this process lacks the plugin
    assert result.log_count.error < 0.1
    assert agrees_in_log(result.log_count, math.log(SQUARE_COUNTS[11]))


def test_a_plugin_registered_in_one_process(tmp_path):
    (tmp_path / "outside.py").write_text("import latsaw\n" + PLUGIN)
    script = """
        import latsaw, outside
        from latsaw.registry import registry

        latsaw.register(outside)
        keys = {"sampler": "two", "allocation": "square_root", "symmetry": outside.Turns()}
        result = latsaw.count("grid", 7, exact_up_to=3, samples=1e4, seed=1, **keys)
        print(result.measurements[0].sampler, "grid" in registry().lattices.names)
    """
    arguments = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("two True\n", "")


def test_what_a_count_offers(tmp_path):
    class Watcher(latsaw.Monitor):
        def update(self, progress):
            seen.append(progress)

    seen = []
    result = latsaw.count("cubic", 73, samples=5e4, seed=1, folder=tmp_path, progress=Watcher())
    assert isinstance(result, latsaw.CountResult)
    assert isinstance(seen[0], latsaw.Progress)
    assert (result.task, result.lattice.name, result.N, result.seed) == ("count", "cubic", 73, 1)
    assert (result.finished, result.warnings, result.notes) == (True, [], [])
    assert (result.exact_count, result.gamma, result.slope.long) == (None, None, 73)
    assert result.mu == result.mu_at(73)
    assert result.mu_star == result.mu_star_at(73)
    assert result.mu.total_error == math.hypot(result.mu.error, result.mu.systematic)
    assert abs(result.mu.deviation_from(result.lattice.mu)) < 4.5
    assert result.solution.estimate({73: 1}) == result.log_count
    assert result.settings["samples"] == 50_000
    assert list(result.table.columns) == COUNT_COLUMNS.split()
    assert result.estimates()["mu"] == result.mu
    assert result.to_json() == read_json(tmp_path)
    files = {"result.json", "table.csv", "mu.png", "a_N.png", "checkpoint.latsaw"}
    assert files <= {path.name for path in tmp_path.iterdir()}

    rebuilt = latsaw.CountResult(lattice=result.lattice, N=73, measurements=result.measurements)
    assert rebuilt.log_count == latsaw.load(tmp_path).log_count == result.log_count
    longer = latsaw.resume(tmp_path, samples=2e5, workers=1, plots=False)
    merged = latsaw.merge([longer, latsaw.count("cubic", 73, samples=5e4, seed=2)])
    assert isinstance(merged, latsaw.MergeResult)
    assert (len(merged.runs), merged.nu, merged.warnings) == (2, {}, [])
    assert merged.results[0].log_count.error < longer.log_count.error < result.log_count.error


def test_what_the_other_tasks_offer():
    size = latsaw.size("fcc", 20, samples=5e4, seed=1)
    assert isinstance(size, latsaw.SizeResult)
    quotient = size.end_to_end_squared.value / size.gyration_squared.value
    assert size.ratio.value == pytest.approx(quotient)
    assert 0 < size.acceptance.value < 1 < size.attempts

    walks = latsaw.walks("honeycomb", 30, walks=2, seed=1)
    assert (walks.N, walks.seed, walks.sites.shape) == (30, 1, (2, 31, 2))
    assert isinstance(walks.geometry, latsaw.Geometry)
    assert np.allclose(walks.cartesian(1), walks.sites[1] @ walks.geometry.basis)
    assert np.array_equal(latsaw.walk("honeycomb", 30, seed=1), walks.sites[0])

    assert latsaw.enumerate_walks("square", 11, budget="1min").counts == SQUARE_COUNTS
    verdict = latsaw.check([(1, 0), (0, 1)])
    assert (verdict.passed, verdict.findings[0].check) == (False, "group")
    with pytest.raises(latsaw.LatticeError):
        latsaw.count([(1, 0), (0, 1)])
    with pytest.raises(latsaw.LatsawError):
        latsaw.count(N=-1)


def test_the_helpers_behind_enumeration_and_geometry():
    from latsaw.lattices.resolve import find_lattice, refuse_disconnected
    from latsaw.lattices.symmetry import FullGroup

    from latsaw.kernel import count_extensions
    from latsaw.lattices.geometry import derive_geometry

    honeycomb = derive_geometry(find_lattice("honeycomb"), FullGroup())
    refuse_disconnected(honeycomb, 100)
    keys = [int(key) * 0x9E3779B97F4A7C15 % 2**64 for key in honeycomb.steps @ [1, 100]]
    assert count_extensions(keys, True, [1], 6) == [0, 3, 6, 12, 24, 48, 90]
    assert count_extensions(keys, True, [1, (1 + keys[0]) % 2**64], 6)[-1] == 30


@pytest.mark.parametrize("nothing", [None, "", 0, False])
def test_an_empty_value_means_what_it_did(nothing, tmp_path):
    words = dict.fromkeys(("pivot_sites", "warm_up", "sampler", "allocation"), nothing)
    result = latsaw.count(N=73, samples=1e3, plots=nothing, folder=tmp_path, **words)
    latsaw.resume(tmp_path, samples=2e3, plots=nothing)
    assert [result.settings[name] for name in words] == ["scale_free", "auto", "auto", "optimal"]
    assert not list(tmp_path.glob("*.png"))
