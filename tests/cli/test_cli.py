"""The command line, run as a user runs it."""

import contextlib
import os
import pty
import subprocess
import sys

import hydra
import pytest
from hydra.errors import MissingConfigException
from support import (
    LATTICES,
    ROOT,
    SIGMAS,
    command,
    contents_of,
    own_config_store,
    read_json,
    run_cli,
    run_here,
)

import latsaw
from latsaw.cli.main import VERSION_BASE
from latsaw.cli.messages import print_error
from latsaw.cli.schema import CONFIG_PACKAGE, register_configs, shipped_options
from latsaw.lattices.cubic import CUBIC
from latsaw.tasks.interface import TASKS


def test_the_main_job(tmp_path):
    done = run_cli(tmp_path, "lattice=cubic", "N=73", "samples=3e5", "seed=1", "plots=true")
    assert "c_73 = 2.1" in done.stdout
    assert "published 2.139271e49, " in done.stdout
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
        (["lattice=penrose"], "Choose from: cubic, bcc"),
        (["N=-3"], "whole number"),
        (["N=1,000"], "commas"),
        (["n=73"], "Did you mean 'N'"),
        (["73"], "KEY=VALUE"),
        (["budget=${x}"], "'x' not found"),
        (["N=${oc.env:LATSAW_UNSET}"], "'LATSAW_UNSET' not found"),
        (["N=8", "sequence=HPPHPHHPH"], "No energy depends"),
        (["+hp_sequence=HPPH"], "sequence="),
        (["+branches=3"], "arms=3 for a star"),
        (["shape=comb"], "star or ring"),
        (["+overlap=0.5"], "Give N"),
        (["N=9", "start=[0,2]"], "needs 3 numbers"),
        (["N=50", "wall=true", "sampler=metropolis"], "cannot count them"),
        (["task=scan", "N=9", "sampler=pool"], "cannot scan"),
        (["task=scan", "N=2300", "budget=2"], "warm-up alone takes"),
        (["lattice=missing.cif"], "Cannot read"),
        (["N=1e7", "budget=1s"], "warm-up alone takes"),
        (["hydra.run.dir=/dev/null/run"], "Cannot write"),
        (["resume=nowhere"], "no checkpoint"),
        (["task=size", "N=10", "exact_up_to=3"], "no use for"),
        (["hydra.nonsense=1"], "nonsense"),
        (["--lattice", "fcc"], "write lattice=fcc"),
        (["-N", "73"], "write N=73"),
        (["--exact-up-to=12", "N=30"], "write exact_up_to=12"),
        (["temperature=2"], "write contact="),
        (["+temperature=2"], "write contact="),
        (["-m", "+T=1,2"], "write contact="),
        (["+model.contact_energy=1"], "Write contact=0.5"),
        (["+wall_z=0"], "Write wall=true"),
        (["+T_c=1", "hydra.run.dir=${T_c}"], "write contact="),
        (["N=9", "contact=strong"], "not a number"),
        (["N=9", "contact=1e3"], "overflow"),
        (["contact=0.3"], "Give N"),
        (["+budgte=1"], "Did you mean 'budget'"),
        (["+n=73"], "Did you mean 'N'"),
        (["++length=73"], "Did you mean 'N'"),
        (["+lattice.basis=2"], "no effect"),
        (["task=enumerate", "N=60", "hydra.run.dir=a/b"], "needs about"),
    ],
)
def test_bad_input_gets_a_short_answer(tmp_path, arguments, advice):
    message = run_here(tmp_path, *arguments, status=1).stderr
    assert advice in message
    assert len(message.splitlines()) <= 2
    assert not list(tmp_path.iterdir())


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


@pytest.mark.parametrize("name", shipped_options("experiment"))
def test_experiments_compose(name):
    with own_config_store(), hydra.initialize_config_module(CONFIG_PACKAGE, **VERSION_BASE):
        register_configs()
        config = hydra.compose("config", [f"experiment={name}"])
    keys = {key: config[key] for key in ("N", "budget", "samples")}
    assert TASKS.find(config.task.name).settings(keys | {"N": keys["N"] or 10}).seconds > 1


@pytest.mark.parametrize(
    ("typed", "limits"),
    [
        (["samples=1000"], [None, 1000, None]),
        (["precision=0.5"], [120, None, 0.5]),
        (["precision=0.5", "budget=null"], [None, None, 0.5]),
    ],
)
def test_an_experiments_budget_gives_way_to_samples_and_caps_a_precision(tmp_path, typed, limits):
    run_here(tmp_path, "experiment=gamma", "N=73", *typed, "hydra.run.dir=run")
    settings = read_json(tmp_path / "run")["settings"]
    assert [settings[name] for name in ("budget", "samples", "precision")] == limits


def test_a_label_is_let_by_with_a_warning(tmp_path):
    done = run_cli(tmp_path, "N=3", "+run=2", "+tag=first", "+seeds=out", "hydra.run.dir=${seeds}")
    assert [line.split("'")[1] for line in done.stderr.splitlines()] == ["run", "tag", "seeds"]
    assert "tag: first" in (tmp_path / "out" / ".hydra" / "config.yaml").read_text()


def test_an_added_key_that_ours_refer_to_is_in_use(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    (tmp_path / "mine" / "experiment" / "by.yaml").write_text("# @package _global_\nN: ${length}\n")
    done = run_cli(tmp_path, "-cd", "mine", "experiment=by", "+length=3")
    assert ("c_3 = 150" in done.stdout, done.stderr) == (True, "")


def test_a_typo_in_an_experiment_is_named(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    (tmp_path / "mine" / "experiment" / "typo.yaml").write_text("# @package _global_\nbudgte: 5\n")
    message = run_here(tmp_path, "-cd", "mine", "experiment=typo", status=1).stderr
    assert "'experiment/typo' has the unknown key 'budgte'. Did you mean 'budget'?" in message


def test_shell_completion(tmp_path):
    def output(*arguments, **environment):
        line = [sys.executable, "-m", "latsaw", *arguments]
        return subprocess.check_output(line, cwd=tmp_path, env=os.environ | environment, text=True)

    assert "complete -o" in output("-sc", "install=bash")
    assert "lattice=fcc" in output("-sc", "query=bash", COMP_LINE="latsaw lattice=f")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_symbols_are_spelt_out_where_they_cannot_be_shown(tmp_path, encoding):
    keys = ["-m", "task=count,size", "N=73", "samples=1e4"]
    done = subprocess.run(
        command(*keys),
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": encoding},
        stdout=subprocess.PIPE,
    )
    text = done.stdout.decode(encoding)
    assert all(word in text for word in ["mu   = 4.68", " sigma away", "tau_int", "<R_e"])
    assert not set("?\\") & set(text)


def test_a_withheld_count_is_shown_beside_its_estimate(tmp_path):
    exact = str(CUBIC.exact_counts[30])
    keys = ["N=30", "exact_up_to=12", "samples=1e4", "hydra.run.dir=run"]
    assert f"exact {exact}, " in run_cli(tmp_path, *keys).stdout
    assert f"exact {exact}, " in run_cli(tmp_path, "resume=run").stdout
    assert read_json(tmp_path / "run")["withheld_count"] == exact


def test_a_single_run_takes_the_folder_of_a_sweep(tmp_path):
    run_cli(tmp_path, "N=3", "hydra.sweep.dir=here")
    assert [path.name for path in tmp_path.iterdir()] == ["here"]
    assert read_json(tmp_path / "here")["N"] == 3


@pytest.mark.parametrize("keys", [["N=4"], ["N=-1"], ["task=walk", "N=3"]], ids=str)
def test_a_refused_command_changes_nothing(tmp_path, keys):
    run_here(tmp_path, "N=3", "hydra.run.dir=run")
    before = contents_of(tmp_path)
    assert {"config.yaml", "hydra.yaml", "overrides.yaml"} <= {path.name for path in before}
    run_here(tmp_path, *keys, "hydra.run.dir=run", status=1)
    assert contents_of(tmp_path) == before


def test_values_may_come_from_the_environment_or_from_other_keys(tmp_path):
    keys = ["N=${oc.env:NN}", "lattice=${oc.env:NET,fcc}", "+turn=7", "seed=${turn}"]
    run_here(tmp_path, *keys, "hydra.run.dir=run", NN="1e1", NET="square")
    result = read_json(tmp_path / "run")
    assert (result["exact_count"], result["seed"]) == ("44100", 7)
    assert "c_2 = 132" in run_here(tmp_path, *keys, NN="2").stdout


def test_a_value_from_the_environment_may_be_decoded_or_null(tmp_path):
    keys = ["N=${oc.decode:${oc.env:NN}}", "seed=${oc.env:NO_SUCH_SEED,null}"]
    assert "c_2 = 30" in run_here(tmp_path, *keys, NN="2").stdout


def test_relative_paths_hold_when_hydra_changes_the_directory(tmp_path):
    (tmp_path / "net.yaml").write_text("steps: [[1, 0], [0, 1], [-1, 0], [0, -1]]")
    (tmp_path / "counts.txt").write_text("1, 4, 12, 36")
    moving = "hydra.job.chdir=true"
    keys = ["lattice=net.yaml", "exact_counts=counts.txt", "N=30", "samples=1e3"]
    run_here(tmp_path, moving, *keys, "hydra.run.dir=a/run")
    run_here(tmp_path, moving, "resume=a/run", "samples=2e4", "hydra.run.dir=copy")
    run_here(tmp_path, moving, "task=merge", "runs=a", "hydra.run.dir=merged")
    counts = [read_json(tmp_path / name)["log_count"] for name in ("a/run", "copy", "merged")]
    assert counts[0] == counts[1] == counts[2]
    run_here(tmp_path, "-m", moving, *keys, "job=0,1", "hydra.sweep.dir=sweep")


@pytest.mark.parametrize(
    ("keys", "used"),
    [
        (["task=size", "wall=true", "sampler=metropolis"], "metropolis"),
        (["task=size", "sampler=Metropolis"], "size"),
        (["task=size", "sampler=PERM"], "growth"),
        (["contact=0.2", "sampler=perm"], "growth"),
        (["task=scan", "sampler=flatPERM"], "flat_growth"),
    ],
)
def test_samplers_go_by_the_fields_names(tmp_path, keys, used):
    run_here(tmp_path, *keys, "N=20", "samples=1e3", "hydra.run.dir=run")
    assert read_json(tmp_path / "run")["measurements"][0]["sampler"] == used


def test_a_warning_is_printed_once(tmp_path):
    done = run_cli(tmp_path, "N=300", "contact=1.5", "samples=1e4", "seed=1")
    assert (done.stdout.count("log Z is likely too low"), done.stderr) == (1, "")


def test_no_published_value_gets_an_error_that_its_source_lacks(tmp_path):
    printed = run_here(tmp_path, "lattice=4.6.12", "N=5", "hydra.run.dir=run").stdout
    assert "published 1.7871, with no error\n" in printed
    assert "published 1.7871, with" in run_here(tmp_path, "resume=run").stdout
    old = ROOT / "outputs" / "reference" / "constants" / "cross" / "fit"
    assert read_json(old)["lattice_data"]["mu"]["error"] > 0
    assert "published 1.7871, with" in str(latsaw.load(old))


@pytest.mark.parametrize("launcher", ["joblib", "submitit"])
def test_the_advice_on_a_missing_launcher_keeps_the_installed_hydra(launcher, capsys):
    print_error(
        MissingConfigException(f"In 'hydra/config': Could not find 'hydra/launcher/{launcher}'")
    )
    advice = capsys.readouterr().err
    assert f"pip install hydra-{launcher}-launcher" in advice
    assert f"hydra-core=={hydra.__version__}" in advice
