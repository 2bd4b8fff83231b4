"""The command line, run as a user runs it."""

import contextlib
import csv
import os
import pty
import subprocess

import hydra
import pytest
from support import LATTICES, SIGMAS, command, read_json, run_cli

from latsaw.cli.main import main
from latsaw.cli.schema import CONFIG_PACKAGE, register_configs, shipped_options
from latsaw.lattices.cubic import CUBIC
from latsaw.tasks.interface import TASKS


def test_the_main_job(tmp_path):
    done = run_cli(tmp_path, "lattice=cubic", "N=73", "samples=3e5", "seed=1", "plots=true")
    assert "c_73 = 2.1" in done.stdout
    assert "published 2.139271" in done.stdout
    (folder,) = tmp_path.glob("outputs/*/*")
    assert {"result.json", "table.csv", "a_N.png", "mu.png"} <= {p.name for p in folder.iterdir()}
    result = read_json(folder)
    assert (result["format"], result["task"], result["N"], result["seed"]) == (1, "count", 73, 1)
    assert {"version", "lattice", "cpu_seconds", "warnings", "mu_star"} <= result.keys()
    assert result["mu"].keys() == {"value", "error", "systematic"}
    assert {"pieces", "sampler", "ratio", "cpu_seconds"} <= result["rungs"][0].keys()
    deviation = result["log_count"]["value"] - CUBIC.published_log_counts[73].value
    assert abs(deviation) < SIGMAS * result["log_count"]["error"]


def test_help_lists_keys_lattices_and_examples(tmp_path):
    text = run_cli(tmp_path, "--help").stdout
    assert all(word in text for word in [*LATTICES, "budget", "exact_up_to", "Examples"])


def test_input_as_people_type_it(tmp_path):
    folder = tmp_path / "résultats [1]"
    run_cli(tmp_path, "lattice=SC", "N=1e1", "budget=1:30:00", f"hydra.run.dir={folder}")
    result = read_json(folder)
    assert (result["lattice"], result["N"], result["exact_count"]) == ("cubic", 10, "8809878")
    assert result["settings"]["budget"] == 5400


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["lattice=kagome"], "Choose from: cubic, bcc"),
        (["N=-3"], "whole number"),
        (["N=1,000"], "commas"),
        (["n=73"], "Did you mean 'N'"),
        (["73"], "KEY=VALUE"),
        (["budget=${x}"], "not a positive time"),
        (["N=1e7", "budget=1s"], "warm-up alone takes"),
        (["hydra.run.dir=/dev/null/run"], "Cannot write"),
        (["resume=nowhere"], "no checkpoint"),
        (["task=size", "N=10", "exact_up_to=3"], "no use for"),
        (["hydra.nonsense=1"], "nonsense"),
    ],
)
def test_bad_input_gets_a_short_answer(tmp_path, arguments, advice, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["latsaw", *arguments])
    with pytest.raises(SystemExit) as ending:
        main()
    message = capsys.readouterr().err
    assert ending.value.code == 1
    assert advice in message
    assert len(message.splitlines()) <= 2
    assert not list(tmp_path.rglob("*.*"))


def test_a_terminal_gets_a_bar_with_the_time_left(tmp_path):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        command("N=73", "budget=1.5", "workers=1"),
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"},
    )
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):  # how Linux reports the end of a terminal
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert process.wait() == 0
    assert "━" in shown.decode()
    assert "s left" in shown.decode()


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_sweep_survives_a_failed_job_and_keeps_streams_apart(tmp_path):
    keys = ["N=-1,147", "allocation=optimal,uniform", "samples=1e5", "seed=1"]
    run_cli(tmp_path, "-m", *keys, status=1)
    (folder,) = tmp_path.glob("outputs/*/*")
    assert [row["status"][:6] for row in summary(folder)] == ["failed", "failed", "done", "done"]
    assert (folder / "summary.png").exists()
    streams = {read_json(folder / job)["measurements"][0]["chains"][0]["stream"] for job in "23"}
    assert len(streams) == 2


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_launchers_share_the_cores(tmp_path, launcher):
    keys = ["lattice=bcc,fcc", "N=30", "samples=1e4", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, "-m", f"hydra/launcher={launcher}", *keys, LATSAW_CORES="2")
    assert [row["lattice"] for row in summary(tmp_path / "sweep")] == ["bcc", "fcc"]
    assert [read_json(tmp_path / "sweep" / job)["settings"]["workers"] for job in "01"] == [1, 1]


@pytest.mark.parametrize("name", shipped_options("experiment"))
def test_experiments_compose(name):
    register_configs()
    with hydra.initialize_config_module(CONFIG_PACKAGE, version_base="1.3"):
        config = hydra.compose("config", [f"experiment={name}"])
    keys = {key: config[key] for key in ("N", "budget", "samples")}
    assert TASKS.find(config.task.name).settings(keys | {"N": keys["N"] or 10}).seconds > 1


@pytest.mark.parametrize(("limit", "value"), [("samples", 1000), ("precision", 0.5)])
def test_a_typed_limit_replaces_that_of_an_experiment(tmp_path, limit, value):
    run_cli(tmp_path, "experiment=paper", "N=73", f"{limit}={value}", "hydra.run.dir=run")
    settings = read_json(tmp_path / "run")["settings"]
    assert (settings["budget"], settings[limit]) == (None, value)
