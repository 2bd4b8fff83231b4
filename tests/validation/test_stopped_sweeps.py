"""A sweep that is stopped loses none of its jobs, under any launcher."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support import command, read_json, run_cli, statuses, summary

from latsaw.storage.folder import FolderInUse, claimed

LONG = ["N=73", "budget=1h", "workers=1", "hydra.sweep.dir=sweep"]


TWO_AT_ONCE = {
    "basic": [],
    "joblib": ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"],
    "submitit_local": ["hydra/launcher=submitit_local", "hydra.sweeper.max_batch_size=2"],
}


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


def signal_the_job(folder, number=signal.SIGUSR2):
    """By default, as Slurm warns of the time limit."""
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):  # a process may end meanwhile
            if f"PPid:\t{controller_of(folder)}\n" in status.read_text():
                os.kill(int(status.parent.name), number)


@needs_proc
def test_a_job_that_is_not_requeued_is_unfinished(tmp_path):
    folder = tmp_path / "sweep"
    with running(tmp_path, *TIMING_OUT, "N=73", "budget=1h", "hydra.sweep.dir=sweep") as process:
        for _ in range(4):  # it is requeued three times
            wait_until(lambda: has_begun(folder / "0"))
            shutil.rmtree(folder / "0" / ".hydra")
            signal_the_job(folder)
        output, _ = process.communicate(timeout=120)
    (row,) = summary(folder)
    assert row["status"].startswith("unfinished: Job not requeued")
    assert float(row["cpu_seconds"]) == read_json(folder / "0")["cpu_seconds"]
    assert (process.returncode, "resume=sweep" in output) == (1, True)
    assert "completed successfully" not in log_of(folder)
    assert not (folder / "0" / "error.txt").exists()


@needs_proc
def test_a_task_with_no_checkpoint_is_not_requeued_at_its_time_limit(tmp_path):
    keys = ["task=enumerate", "N=22", "wall=true", "hydra.sweep.dir=sweep"]
    with running(tmp_path, *TIMING_OUT, *keys) as process:
        signal_the_job(tmp_path / "sweep")
        process.communicate(timeout=120)
    assert "keeps no checkpoint" in summary(tmp_path / "sweep")[0]["status"]
    assert (process.returncode, log_of(tmp_path / "sweep").count("Job 0:")) == (1, 1)


@needs_proc
def test_a_count_by_length_doubling_is_requeued_and_goes_on(tmp_path):
    folder = tmp_path / "sweep"
    with running(tmp_path, *TIMING_OUT, "task=enumerate", "N=23", "hydra.sweep.dir=sweep") as job:
        wait_until(lambda: has_begun(folder / "0"))
        signal_the_job(folder)
        job.communicate(timeout=300)
    assert (job.returncode, "Going on from there" in log_of(folder)) == (0, True)
    assert read_json(folder / "0")["counts"][-1] == "5245988215191414"


@needs_proc
def test_a_job_that_is_killed_leaves_the_others_to_finish(tmp_path):
    """As after scancel, it leaves submitit no result."""
    folder, limits = tmp_path / "sweep", ["samples=1e12,1e4", "N=73", "hydra.sweep.dir=sweep"]
    one_by_one = ["hydra/launcher=submitit_local", "hydra.sweeper.max_batch_size=1", "workers=1"]
    with running(tmp_path, *one_by_one, *limits) as process:
        signal_the_job(folder, signal.SIGKILL)
        output, _ = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in output) == (1, False), output
    assert statuses(folder) == ["unfinished", "done"]
    assert "with no result" in summary(folder)[0]["status"]
    assert output.rstrip().endswith("To go on: python -m latsaw resume=sweep")
