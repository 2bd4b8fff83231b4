"""Tasks from plugins get all that the bundled ones do."""

import csv
import inspect
import math

import numpy as np
import pytest
from support import ROOT, add_plugin, agrees, clockless, read_json, run_cli, weighted_walks

import latsaw
from latsaw.estimate import Estimate
from latsaw.lattices.resolve import resolve
from latsaw.tasks.interface import TASKS

TALLY = """
    from dataclasses import dataclass

    from latsaw import keys

    POWER = latsaw.Key("power", int, 2, "what to raise the number of steps to", example="3")

    @dataclass(frozen=True)
    class Tally(latsaw.Result):
        task = "tally"
        walks: int

        def rows(self):
            return [{"walks": self.walks}]

    class TallyTask(latsaw.Task):
        result_type = Tally
        keys = (keys.LATTICE, POWER)
        description = "counts random walks"
        examples = [("task=tally power=5", "walks of five steps")]

        def run(self, job):
            return Tally(job.model.geometry.coordination ** job.settings[POWER])

    @latsaw.hookimpl
    def latsaw_tasks():
        return [TallyTask()]
"""


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def site(tmp_path):
    add_plugin(tmp_path / "site", "tally", TALLY)
    add_plugin(tmp_path / "site", "outside", (ROOT / "tests" / "outside.py").read_text("utf-8"))
    return {"PYTHONPATH": str(tmp_path / "site")}


def test_a_task_in_one_file_is_listed_swept_and_saved(tmp_path, site):
    text = run_cli(tmp_path, "--help", **site).stdout
    assert "tally         counts random walks" in text
    assert "for task=tally: what to raise the number of steps to (default: 2)" in text
    assert "latsaw task=tally power=5" in text

    keys = ["task=tally", "lattice=square,fcc", "power=1,3", "hydra.sweep.dir=sweep"]
    done = run_cli(tmp_path, "-m", "hydra/launcher=joblib", *keys, **site)
    assert "1728" in done.stdout
    found = [read_json(tmp_path / "sweep" / job) for job in "0123"]
    assert [each["rows"][0]["walks"] for each in found] == [4, 64, 12, 1728]
    assert (found[3]["task"], found[3]["lattice"]) == ("tally", "fcc")
    assert table(tmp_path / "sweep" / "3" / "table.csv") == [{"walks": "1728"}]
    assert {row["status"] for row in table(tmp_path / "sweep" / "summary.csv")} == {"done"}


def test_its_keys_are_checked_like_any_other(tmp_path, site):
    for keys, advice in [
        (["task=tally", "power=many"], "Try power=3"),
        (["task=tally", "powr=3"], "Did you mean 'power'"),
        (["task=tally", "N=5"], "task=tally has no use for N"),
        (["N=5", "power=3"], "task=count has no use for power"),
    ]:
        assert advice in run_cli(tmp_path, *keys, status=1, **site).stderr


def test_a_task_with_chains_is_swept_resumed_and_merged(tmp_path, site):
    keys = ["task=ends", "lattice=square", "N=4", "samples=2e4", "seed=1", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, "-m", *keys, "turn=0,-1", "job=0,1", **site)
    rows = table(tmp_path / "sweep" / "summary.csv")
    assert all(float(row["backwards"]) < 0 < float(row["variance_error"]) for row in rows)

    before = read_json(tmp_path / "sweep" / "3")
    run_cli(tmp_path, "resume=sweep/3", "samples=1e5", **site)
    assert read_json(tmp_path / "sweep" / "3")["variance"]["error"] < before["variance"]["error"]

    done = run_cli(tmp_path, "task=merge", "runs=sweep", "hydra.run.dir=merged", **site)
    assert "square, turn=-1.0" in done.stdout
    merged = read_json(tmp_path / "merged")
    assert [part.get("terms") for part in merged["results"]] == [None, {"turn": -1}]
    assert len(merged["results"][0]["returns"]["error"]) == 4

    lacking = run_cli(tmp_path, "task=merge", "runs=sweep", status=1).stderr
    assert "Install that task's plugin" in lacking


def test_functions_of_means_meet_their_exact_values(with_outside, tmp_path):
    geometry = resolve("triangular")
    walks, weights = weighted_walks(geometry, 4, turn=-0.5)
    vectors = geometry.steps[walks] @ geometry.basis
    returns = -np.einsum("wsd,wd->ws", vectors, vectors[:, 0])
    keys = {"lattice": "triangular", "N": 4, "turn": -0.5, "samples": 3e5, "seed": 1}
    result = latsaw.run("ends", **keys, folder=tmp_path)

    found, mean = result.estimates(), np.average(returns.sum(axis=1), weights=weights)
    assert mean < 0 < found["backwards"].error < 0.02
    assert agrees(found["backwards"], mean)
    assert agrees(found["variance"], np.average((returns.sum(axis=1) - mean) ** 2, weights=weights))
    curve = map(Estimate, found["returns"].value, found["returns"].error)
    assert all(map(agrees, curve, np.average(returns, axis=0, weights=weights)))

    (stored,) = latsaw.load(tmp_path).measurements
    later = stored.estimate(lambda means: math.log(means["weight"] * 6**4))
    assert agrees(later, math.log(weights.sum()))
    assert latsaw.load(tmp_path).estimates()["variance"] == found["variance"]


def test_run_takes_a_bundled_task_by_name():
    keys = {"lattice": "bcc", "N": 20, "samples": 1e4, "seed": 1}
    assert clockless(latsaw.run("size", **keys)) == clockless(latsaw.size(**keys))
    with pytest.raises(latsaw.LatsawError, match="Choose from: count, size"):
        latsaw.run("weigh")


FUNCTIONS = {"walk": latsaw.walks, "enumerate": latsaw.enumerate_walks}


@pytest.mark.parametrize("task", TASKS.items, ids=TASKS.names)
def test_a_tasks_function_shows_its_keys_with_their_defaults(task):
    shown = dict(
        inspect.signature(FUNCTIONS.get(task.name) or getattr(latsaw, task.name)).parameters
    )
    assert shown.keys() - {"folder", "progress"} == {key.name for key in task.keys}
    assert all(
        shown[key.name].default in (key.default, inspect.Parameter.empty) for key in task.keys
    )
