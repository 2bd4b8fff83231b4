"""Sweeps report their own jobs truly, and lose none of them, under every launcher."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support import command, contents_of, read_json, read_table, run_cli

from latsaw.storage.folder import FolderInUse, claimed

LONG = ["N=73", "budget=1h", "workers=1", "hydra.sweep.dir=sweep"]
TWO_AT_ONCE = {
    "basic": [],
    "joblib": ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"],
    "submitit_local": ["hydra/launcher=submitit_local", "hydra.sweeper.max_batch_size=2"],
}


def summary(folder):
    return read_table(folder / "summary.csv")


def statuses(folder):
    return [row["status"].partition(":")[0] for row in summary(folder)]


def test_a_sweep_survives_a_failed_job_and_keeps_streams_apart(tmp_path):
    keys = ["N=-1,147", "allocation=optimal,uniform", "samples=1e5", "seed=1"]
    run_cli(tmp_path, "-m", *keys, status=1)
    (folder,) = tmp_path.glob("outputs/*/*")
    assert statuses(folder) == ["failed", "failed", "done", "done"]
    assert "whole number" in (folder / "0" / "error.txt").read_text()
    assert (folder / "summary.png").exists()
    streams = {read_json(folder / job)["measurements"][0]["chains"][0]["stream"] for job in "23"}
    assert len(streams) == 2


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_launchers_share_the_cores(tmp_path, launcher):
    keys = ["lattice=bcc,fcc", "N=30", "samples=1e4", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, "-m", f"hydra/launcher={launcher}", *keys, LATSAW_CORES="2")
    assert [row["lattice"] for row in summary(tmp_path / "sweep")] == ["bcc", "fcc"]
    assert [read_json(tmp_path / "sweep" / job)["settings"]["workers"] for job in "01"] == [1, 1]


def test_a_sweep_needs_no_hydra_folders_and_takes_the_folder_of_a_run(tmp_path):
    keys = ["N=10,-5", "hydra.output_subdir=null", "hydra.run.dir=here"]
    done = run_cli(tmp_path, "-m", *keys, status=1)
    assert [path.name for path in tmp_path.iterdir()] == ["here"]
    assert statuses(tmp_path / "here") == ["done", "failed"]
    assert not list(tmp_path.rglob(".hydra"))
    assert done.stdout.count("8809878") == 2


def test_exact_counts_are_shown_exactly(tmp_path):
    done = run_cli(tmp_path, "-m", "task=count,enumerate", "N=10,11", "hydra.sweep.dir=sweep")
    assert done.stdout.partition("Sweep of")[2].count(" 8809878") == 2
    rows = summary(tmp_path / "sweep")
    assert [row["exact_count"] for row in rows] == ["8809878", "41934150"] * 2
    assert " 8809878 " in run_cli(tmp_path, "task=merge", "runs=sweep").stdout


def test_a_second_sweep_reports_only_its_own_jobs(tmp_path):
    keys = ["-m", "task=size", "samples=1e4", "seed=1", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, *keys, "N=30,40,50,60")
    assert (tmp_path / "sweep" / "nu.png").exists()
    done = run_cli(tmp_path, *keys, "N=30,40")
    assert [row["N"] for row in summary(tmp_path / "sweep")] == ["30", "40"]
    assert not {"nu.png", "exponents.csv"} & {path.name for path in (tmp_path / "sweep").iterdir()}
    assert "Other results in this folder: 2" in done.stdout


def test_a_refused_sweep_changes_nothing(tmp_path):
    run_cli(tmp_path, "-m", "N=3,4", "hydra.sweep.dir=sweep")
    before = contents_of(tmp_path)
    run_cli(tmp_path, "-m", "N=5,-6,-7", "hydra.sweep.dir=sweep", status=1)
    assert contents_of(tmp_path) == before


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_begun(folder):
    return (folder / ".hydra" / "overrides.yaml").exists()


def is_free(folder):
    with suppress(FolderInUse), claimed(folder):
        return True
    return False


@contextmanager
def running(folder, *keys, jobs="0"):
    """A sweep in a process group of its own, once some of its jobs have begun."""
    with subprocess.Popen(
        command("-m", *keys),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            wait_until(lambda: all(has_begun(folder / "sweep" / job) for job in jobs))
            time.sleep(0.3)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("launcher", "jobs", "begun", "send", "number"),
    [
        ("basic", 3, "0", os.kill, signal.SIGTERM),
        ("joblib", 5, "01", os.kill, signal.SIGTERM),
        ("joblib", 5, "01", os.killpg, signal.SIGINT),
        ("joblib", 1, "0", os.killpg, signal.SIGINT),
        ("submitit_local", 4, "01", os.kill, signal.SIGTERM),
    ],
    ids=["basic", "joblib, TERM", "joblib, Ctrl-C", "idle workers", "submitit"],
)
def test_a_stopped_sweep_saves_starts_no_more_and_resumes(
    tmp_path, launcher, jobs, begun, send, number
):
    folder, keys = tmp_path / "sweep", [*TWO_AT_ONCE[launcher], f"job=range({jobs})", *LONG]
    with running(tmp_path, *keys, jobs=begun) as process:
        send(process.pid, number)
        output, _ = process.communicate(timeout=120)
        assert all(is_free(folder / job) for job in begun)
    assert process.returncode == 128 + number, output
    assert "Traceback" not in output
    assert output.rstrip().endswith("To go on: python -m latsaw resume=sweep")
    assert statuses(folder) == ["unfinished"] * len(begun)
    assert sorted(path.parent.name for path in folder.glob("*/result.json")) == list(begun)
    first = read_json(folder / "0")
    assert first["cpu_seconds"] > 0

    moved = shutil.move(folder, tmp_path / "moved")
    run_cli(tmp_path, f"resume={moved}", "samples=1e4")
    assert statuses(tmp_path / "moved") == ["done"] * jobs
    assert read_json(tmp_path / "moved" / "0")["seed"] == first["seed"]
    assert not folder.exists()


def test_the_jobs_of_a_killed_sweep_save_and_end(tmp_path):
    with running(tmp_path, *TWO_AT_ONCE["joblib"], "job=range(5)", *LONG, jobs="01") as process:
        process.kill()
        process.wait()
        wait_until(lambda: all(is_free(tmp_path / "sweep" / job) for job in "01"))
        time.sleep(1)
    assert len(list(tmp_path.glob("sweep/*/result.json"))) == 2


def test_launching_a_running_sweep_again_leaves_it_alone(tmp_path):
    with running(tmp_path, "job=0,1", *LONG) as process:
        again = run_cli(tmp_path, "-m", "job=0,1", *LONG, status=1)
        process.terminate()
        process.communicate(timeout=120)
    assert "Another process is using" in again.stderr
    assert not list(tmp_path.rglob("error.txt"))
    assert statuses(tmp_path / "sweep") == ["unfinished"]


def test_a_resumed_sweep_keeps_its_keys_and_its_walks(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "net.yaml").write_text("steps: [[1, 0], [0, 1], [-1, 0], [0, -1]]")
    run_cli(tmp_path / "work", "-m", "task=walk", "N=5,6", "lattice=net.yaml", "hydra.sweep.dir=s")
    folder = tmp_path / "work" / "s"
    seed = read_json(folder / "0")["seed"]
    shutil.rmtree(folder / "1")
    assert "N cannot change" in run_cli(tmp_path, "resume=work/s", "N=7", status=1).stderr
    run_cli(tmp_path, "resume=work/s", "N=5,6")
    assert (read_json(folder / "0")["seed"], read_json(folder / "1")["N"]) == (seed, 6)


def test_a_sweep_with_no_record_says_how_to_go_on(tmp_path):
    keys = ["-m", "N=40,41", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, *keys, "samples=1e3")
    shutil.rmtree(tmp_path / "sweep" / ".sweep")
    assert "Run that command again" in run_cli(tmp_path, "resume=sweep", status=1).stderr
    assert "Going on from its checkpoint" in run_cli(tmp_path, *keys, "samples=2e3").stderr


def test_a_resumed_sweep_takes_no_other_sweeps_runs_for_its_own(tmp_path):
    run_cli(tmp_path, "-m", "N=3", "hydra.sweep.dir=sweep")
    run_cli(tmp_path, "-m", "lattice=fcc", "N=3,4", "hydra.sweep.dir=sweep", status=1)
    run_cli(tmp_path, "resume=sweep", status=1)
    assert statuses(tmp_path / "sweep") == ["failed", "done"]


@pytest.mark.parametrize(
    "place",
    [
        ["hydra.sweep.dir=sweep", "hydra.sweep.subdir=${hydra.job.override_dirname}"],
        ["hydra.sweep.dir=sweep/${N}"],
        ["+tag=a,b", "hydra.run.dir=sweep/${tag}"],
    ],
    ids=str,
)
def test_jobs_in_named_folders_go_on_where_they_are(tmp_path, place):
    run_cli(tmp_path, "-m", "N=40,41", "samples=1e3", *place)
    seeds = {path.parent: read_json(path.parent)["seed"] for path in tmp_path.rglob("result.json")}
    assert len(summary(tmp_path / "sweep")) == len(seeds) > 1
    run_cli(tmp_path, "resume=sweep", "samples=2e3")
    assert {path.parent for path in tmp_path.rglob("result.json")} == seeds.keys()
    for folder, seed in seeds.items():
        assert (read_json(folder)["seed"], read_json(folder)["settings"]["samples"]) == (seed, 2000)


def test_a_resume_that_is_refused_changes_nothing(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    config = "hydra: {run: {dir: sweep}, sweeper: {params: {samples: '1000,2000'}}}"
    (tmp_path / "mine" / "experiment" / "two.yaml").write_text(f"# @package _global_\n{config}")
    run_cli(tmp_path, "-m", "-cd", "mine", "experiment=two", "N=40")
    before = contents_of(tmp_path)
    for change in ("budget=5", "workers=abc", "hydra.sweep.dir=elsewhere"):
        run_cli(tmp_path, "resume=sweep", change, status=1)
    assert contents_of(tmp_path) == before
    assert "Sweep of 2 jobs" in run_cli(tmp_path, "resume=sweep").stdout


def test_a_sweep_keeps_files_that_it_did_not_write(tmp_path):
    (tmp_path / "nu.png").write_text("the user's own")
    run_cli(tmp_path, "-m", "N=-1,-2", "hydra.run.dir=.", status=1)
    assert [path.name for path in tmp_path.iterdir()] == ["nu.png"]
    for _ in range(2):
        run_cli(tmp_path, "-m", "N=1,2", "hydra.run.dir=.")
    assert (tmp_path / "nu.png").exists()


def test_a_sweep_of_resumed_runs_keeps_its_copies_current(tmp_path):
    run_cli(tmp_path, "N=40", "samples=1e3", "hydra.run.dir=run")
    done = run_cli(tmp_path, "-m", "resume=run", "samples=2e3", "hydra.sweep.dir=sweep")
    assert "Other results" not in done.stdout
    run_cli(tmp_path, "resume=sweep", "samples=3e3")
    assert read_json(tmp_path / "sweep" / "0")["settings"]["samples"] == 3000


@pytest.mark.parametrize(("launcher", "begun"), [("basic", "0"), ("joblib", "01")])
def test_ctrl_c_that_also_ends_the_reader_of_the_output_loses_nothing(tmp_path, launcher, begun):
    with running(tmp_path, *TWO_AT_ONCE[launcher], "job=range(3)", *LONG, jobs=begun) as process:
        process.stdout.close()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(timeout=60) == 128 + signal.SIGINT
    assert statuses(tmp_path / "sweep") == ["unfinished"] * len(begun)


def controller_of(folder):
    """submitit's local launcher names a job after the process that watches it."""
    (job,) = (folder / ".submitit").glob("[0-9]*")
    return int(job.name)


def log_of(folder):
    return "".join(path.read_text() for path in sorted(folder.glob(".submitit/*/*log*")))


def test_under_submitit_sigterm_saves_and_the_job_goes_on(tmp_path):
    folder = tmp_path / "sweep"
    with running(tmp_path, "hydra/launcher=submitit_local", *LONG) as process:
        for _ in range(2):
            saved = read_json(folder / "0")["cpu_seconds"]
            os.kill(controller_of(folder), signal.SIGTERM)  # which passes it on
            wait_until(lambda before=saved: read_json(folder / "0")["cpu_seconds"] > before)
            time.sleep(0.5)
        assert (process.poll(), is_free(folder / "0")) == (None, False)


needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it finds the job in /proc")
TIMING_OUT = ["hydra/launcher=submitit_local", "hydra.launcher.timeout_min=5", "workers=1"]


def warn_of_time_limit(folder):
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):  # a process may end meanwhile
            if f"PPid:\t{controller_of(folder)}\n" in status.read_text():
                os.kill(int(status.parent.name), signal.SIGUSR2)


@needs_proc
def test_a_job_that_is_not_requeued_is_unfinished(tmp_path):
    folder = tmp_path / "sweep"
    with running(tmp_path, *TIMING_OUT, "N=73", "budget=1h", "hydra.sweep.dir=sweep") as process:
        for _ in range(4):  # it is requeued three times
            wait_until(lambda: has_begun(folder / "0"))
            shutil.rmtree(folder / "0" / ".hydra")
            warn_of_time_limit(folder)
        output, _ = process.communicate(timeout=120)
    (row,) = summary(folder)
    assert row["status"].startswith("unfinished: Job not requeued")
    assert float(row["cpu_seconds"]) == read_json(folder / "0")["cpu_seconds"]
    assert (process.returncode, "resume=sweep" in output) == (1, True)
    assert "completed successfully" not in log_of(folder)
    assert not (folder / "0" / "error.txt").exists()


@needs_proc
def test_a_task_with_no_checkpoint_is_not_requeued_at_its_time_limit(tmp_path):
    keys = ["task=enumerate", "N=22", "hydra.sweep.dir=sweep"]
    with running(tmp_path, *TIMING_OUT, *keys) as process:
        warn_of_time_limit(tmp_path / "sweep")
        process.communicate(timeout=120)
    assert "keeps no checkpoint" in summary(tmp_path / "sweep")[0]["status"]
    assert (process.returncode, log_of(tmp_path / "sweep").count("Job 0:")) == (1, 1)
