"""Seeded runs give what release 1.0 gave, and its files load, resume and merge."""

import json
import shutil
from pathlib import Path

import pytest
from pin import LONGER, RUNS, STORED, run, summary, without_clock
from support import read_json

import latsaw

DATA = Path(__file__).parents[1] / "data" / "release-1.0"
PINNED = json.loads((DATA / "runs.json").read_text())


def assert_same(found, pinned, path=()):
    """Sums to the bit, and estimates to rounding. Fields may have been added."""
    if isinstance(pinned, dict):
        for key in pinned:
            assert_same(found[key], pinned[key], (*path, key))
    elif isinstance(pinned, list):
        assert len(found) == len(pinned), path
        for index, item in enumerate(pinned):
            assert_same(found[index], item, (*path, index))
    elif isinstance(pinned, float) and "sums" not in path:
        assert found == pytest.approx(pinned, rel=1e-9, abs=1e-15), path
    else:
        assert found == pinned, path


@pytest.mark.parametrize("name", RUNS)
def test_a_seeded_run_gives_the_same_sums_and_estimates(name):
    assert_same(summary(run(*RUNS[name])), PINNED[name])


@pytest.mark.parametrize("name", STORED)
def test_a_stored_result_loads_whole(name):
    assert_same(
        latsaw.load(DATA / name).to_json(), read_json(DATA / name) | {"version": latsaw.__version__}
    )


@pytest.mark.parametrize("name", STORED)
def test_a_checkpoint_resumes_to_the_same_bits(name, tmp_path):
    folder = shutil.copytree(DATA / name, tmp_path / name)
    resumed = latsaw.resume(folder, samples=LONGER, workers=1, plots=False)
    assert_same(summary(resumed), PINNED[f"resumed {name}"])


@pytest.mark.parametrize("name", STORED)
def test_the_first_command_knows_its_own_folder(name, tmp_path):
    folder = shutil.copytree(DATA / name, tmp_path / name)
    again = run(*STORED[name], folder=folder)
    assert again.cpu_seconds == latsaw.load(DATA / name).cpu_seconds


def test_old_and_new_runs_merge_as_old_ones_did():
    second = [run(*case, seed=2) for case in STORED.values()]
    merged = latsaw.merge(
        [*(latsaw.load(DATA / name) for name in STORED), *second], extrapolation="slope"
    )
    assert_same(merged.to_json(), without_clock(read_json(DATA / "merge")))


def test_a_stored_merge_knows_the_streams_that_new_runs_repeat():
    merged = latsaw.merge(
        [DATA / "merge", *(run(*case) for case in STORED.values())], extrapolation="slope"
    )
    assert "counts once" in merged.warnings[0]
    pinned = without_clock(read_json(DATA / "merge")["results"])
    assert_same(merged.to_json()["results"], pinned)
