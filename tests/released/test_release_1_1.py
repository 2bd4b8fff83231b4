"""Release 1.1's interface is all still there, and its seeded runs give the same bits."""

import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import pytest
from pin_1_1 import RESUMED, RUNS, described, resumed, run
from support import pinned_leaves

from latsaw.cli.schema import all_keys, shipped_options
from latsaw.registry import registry

DATA = Path(__file__).parent / "1.1"
PINNED = json.loads((DATA / "runs.json").read_text())
INTERFACE = json.loads((DATA / "interface.json").read_text())


def assert_same(found, pinned):
    """What the fit gives, but for μ itself, has only five digits that are the same with every
    linear algebra library."""
    for path, new, old in pinned_leaves(found, pinned):
        is_fitted = {"mu", "amplitude", "surprise"} & set(path) and path[-2:] != ("mu", "value")
        slack = 1e-4 if is_fitted else 1e-6 if "error" in path else 1e-9
        is_rounded = isinstance(old, float)
        assert new == (pytest.approx(old, rel=slack, abs=1e-12) if is_rounded else old), path


def assert_repeats(found, pinned):
    if pinned.get("json", {}).get("over") == "contact":
        # Release 1.1 trusted flatPERM too far among dense walks, and tried few couplings there.
        kept = {name: part for name, part in pinned["json"].items() if "trusted" not in name}
        pinned = pinned | {"json": kept}
    assert set(pinned.get("columns", ())) <= set(found.get("columns", ()))
    assert_same(found, {name: part for name, part in pinned.items() if name != "columns"})


@pytest.mark.parametrize("name", RUNS)
def test_a_seeded_run_gives_the_same_bits(name, monkeypatch):
    # Release 1.1 gave every independent walk a warm-up, as only long ones get now.
    monkeypatch.setattr("latsaw.samplers.tree.dimerization.MOST_CHOICES", 0)
    assert_repeats(run(name), PINNED[name])


@pytest.mark.parametrize("name", RESUMED)
def test_a_resumed_run_gives_the_same_bits(name):
    assert_repeats(resumed(name), PINNED[f"resumed {name}"])


def takes_every_old_call(found, pinned):
    """Positions and defaults stay, and whatever is new has a default. An old one may gain one."""
    found = [name if (name := each.partition("=")[0]) in pinned else each for each in found]
    positional = pinned[: pinned.index("*")] if "*" in pinned else pinned
    positional = [each for each in positional if not each.startswith("**")]
    is_optional = all("=" in each or each[0] == "*" for each in found if each not in pinned)
    keeps_names = set(pinned) - {"*"} <= set(found)
    return found[: len(positional)] == positional and keeps_names and is_optional


def test_every_function_class_and_hook_takes_the_old_calls():
    broken = []
    for path, pinned in INTERFACE.items():
        found = described(path) if path.startswith("latsaw.") else None
        if isinstance(pinned, list) and path.startswith("latsaw."):
            broken += [path] * (not takes_every_old_call(found, pinned))
        elif isinstance(pinned, dict) and path.startswith("latsaw."):
            broken += [
                f"{path}.{name}"
                for name, old in pinned.items()
                if name not in found or (old and not takes_every_old_call(found[name], old))
            ]
    assert broken == []


def test_every_helper_is_there_and_takes_its_old_parameters():
    def fits(function, pinned):
        names = [each.partition("=")[0] for each in pinned]
        keywords = names[names.index("*") + 1 :] if "*" in names else []
        positional = [each for each in names if each not in keywords and each[0] != "*"]
        keywords = dict.fromkeys(each for each in keywords if each[0] != "*")
        bound = inspect.signature(function).bind(*positional, **keywords).arguments
        return all(bound.get(name, name) == name for name in positional)

    broken = []
    for path, pinned in json.loads((DATA / "helpers.json").read_text()).items():
        found = pkgutil.resolve_name(path)
        if isinstance(pinned, list):
            broken += [path] * (not fits(found, pinned))
            continue
        members = described(path)
        for name, old in pinned.items():
            if not (fits(getattr(found, name), old) if old else name in members):
                broken.append(f"{path}.{name}")
    assert broken == []


@pytest.mark.parametrize(
    "found", [["b", "a"], ["a", "b=1"], ["a", "b=2", "c"], ["a", "*", "b=2"], ["a"]], ids=str
)
def test_a_changed_signature_would_be_seen(found):
    assert takes_every_old_call(["a", "b=2", "*", "c=3"], ["a", "b=2"])
    assert not takes_every_old_call(found, ["a", "b=2"])


def test_every_module_can_be_imported():
    assert all(map(importlib.import_module, INTERFACE["modules"]))


def test_every_name_and_key_is_known():
    for kind, names in INTERFACE["names"].items():
        assert [name for name in names if not getattr(registry(), kind).get(name)] == []
    for task, names in INTERFACE["keys"].items():
        assert set(names) <= {key.name for key in registry().tasks.find(task).keys}
    assert INTERFACE["defaults"].items() <= {n: k.default for n, k in all_keys().items()}.items()
    assert set(INTERFACE["experiments"]) <= set(shipped_options("experiment"))
