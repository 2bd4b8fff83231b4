"""Outside plugins, installed as a stranger's would be."""

import shutil
import subprocess
import sys

from support import ROOT, add_plugin, read_json, run_cli

TEMPLATE = ROOT / "plugins" / "template"


def test_the_template_installs_and_runs_under_a_launcher(tmp_path):
    source, site = shutil.copytree(TEMPLATE, tmp_path / "source"), tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, source], check=True, capture_output=True)
    assert (
        "mine"
        in run_cli(tmp_path, "--help", PYTHONPATH=str(site))
        .stdout.split("Lattices")[1]
        .split("Samplers")[0]
    )
    keys = ["hydra/launcher=joblib", "lattice=mine,triangular", "N=10", "hydra.sweep.dir=sweep"]
    run_cli(tmp_path, "-m", *keys, PYTHONPATH=str(site))
    assert [read_json(tmp_path / "sweep" / job)["exact_count"] for job in "01"] == ["4133166"] * 2


def test_outside_groups_samplers_and_allocations_are_chosen_by_name(tmp_path):
    source = """
        from latsaw.samplers.pivot import PivotSampler

        class Copycat(PivotSampler):
            name = "copycat"

        class LastOnly(latsaw.Allocation):
            name = "last_only"

            def shares(self, errors):
                return [0] * (len(errors) - 1) + [1]

        @latsaw.hookimpl
        def latsaw_samplers():
            return [Copycat()]

        @latsaw.hookimpl
        def latsaw_allocations():
            return [LastOnly()]

        @latsaw.hookimpl
        def latsaw_symmetry_groups():
            return [latsaw.GeneratedGroup("mirrors", [[[0, 1], [1, 0]], [[1, 0], [0, -1]]])]
    """
    add_plugin(tmp_path / "site", "extras", source)
    keys = ["sampler=copycat", "allocation=last_only", "symmetry=mirrors", "lattice=square"]
    keys += ["N=319", "samples=3e5", "hydra.run.dir=run"]
    run_cli(tmp_path, *keys, PYTHONPATH=str(tmp_path / "site"))
    first, last = read_json(tmp_path / "run")["rungs"]
    assert first["sampler"] == "copycat"
    assert last["samples"] > 10 * first["samples"]


def test_broken_and_clashing_plugins_are_named_and_stop_nothing(tmp_path):
    hook = "@latsaw.hookimpl\ndef latsaw_lattices({}):\n    return {}\n"
    square = "[latsaw.Lattice('BCC', [(1, 0), (-1, 0), (0, 1), (0, -1)])]"
    sources = {
        "fails_to_import": "import no_such_module",
        "fails_in_hook": hook.format("", "1 / 0"),
        "returns_junk": hook.format("", "['cubic']"),
        "wrong_signature": hook.format("surprise", "[]"),
        "misspelt_hook": hook.format("", "[]").replace("lattices", "latices"),
        "claims_bcc": hook.format("", square),
    }
    for name, source in sources.items():
        add_plugin(tmp_path / "site", name, source)
    done = run_cli(tmp_path, "lattice=bcc", "N=2", PYTHONPATH=str(tmp_path / "site"))
    assert "c_2 = 56" in done.stdout
    assert all(f"'{name}'" in done.stderr for name in sources)


def test_an_optional_hook_is_no_fault(tmp_path):
    source = "@latsaw.hookimpl(optionalhook=True)\ndef latsaw_futures():\n    return []\n"
    add_plugin(tmp_path / "site", "ahead", source)
    assert run_cli(tmp_path, "N=2", PYTHONPATH=str(tmp_path / "site")).stderr == ""
