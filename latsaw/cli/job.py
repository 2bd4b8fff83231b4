"""One job: from a composed config to a call of the Python interface, and its report.

Launchers pickle `run_job` by name, so it stays undecorated and outside __main__.
"""

import inspect
import shlex
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from latsaw import api
from latsaw.analysis.result import Result, SampledResult
from latsaw.analysis.stored import RESULT_FILE
from latsaw.cli.messages import one_line_warnings, print_error
from latsaw.cli.schema import MEANINGS
from latsaw.cli.signals import StoppableDisplay
from latsaw.errors import LatsawError
from latsaw.lattices.resolve import amended, find_lattice
from latsaw.report.saving import save
from latsaw.report.sweep import ERROR_FILE
from latsaw.report.text import plain_console, print_result
from latsaw.running.folder import claimed
from latsaw.settings import Settings
from latsaw.tasks.check import CheckResult

TASKS: dict[str, Callable[..., Result]] = {
    "count": api.count,
    "size": api.size,
    "walk": api.walks,
    "enumerate": api.enumerate_walks,
    "merge": api.merge,
    "check": api.check,
}
DEFAULTS = {"task": "count", "lattice": "cubic", "sampler": "auto", "allocation": "optimal"}
EXAMPLES = {"N": "12", "runs": "FOLDER"}
HARMLESS = ("seed", "job", "workers", "budget", "samples", "plots")
"""Scripts pass these to every task. One that has no use for them lets them by."""


def run_job(config: DictConfig) -> None:
    hydra = HydraConfig.get()
    folder = Path(hydra.runtime.output_dir)
    one_line_warnings()
    if hydra.mode != RunMode.MULTIRUN:
        try:
            _run(_keys(config), folder, in_sweep=False, allow_bar=True)
        except LatsawError as error:
            _remove_if_unused(folder)
            print_error(error)
            raise SystemExit(1) from None  # Hydra would print a line of its own for an Exception
        return
    plain_console().print(f"Job {hydra.job.num}: {' '.join(hydra.overrides.task)}", style="bold")
    try:
        (folder / ERROR_FILE).unlink(missing_ok=True)
        one_at_a_time = hydra.launcher._target_.endswith("BasicLauncher")
        _run({"job": hydra.job.num} | _keys(config), folder, True, allow_bar=one_at_a_time)
    except Exception as error:  # the other jobs go on, and the summary reports this one
        (folder / ERROR_FILE).write_text(print_error(error) + "\n", encoding="utf-8")


def _keys(config: DictConfig) -> dict[str, Any]:
    """The keys that were set. The defaults of the groups count as set only if they were typed."""
    values = cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))
    typed = {override.partition("=")[0] for override in HydraConfig.get().overrides.task}
    for limit, other in (("budget", "samples"), ("samples", "budget")):
        if limit in typed and values[limit] is not None and other not in typed:
            values[other] = None  # a typed limit replaces that of an experiment
    for group, default in DEFAULTS.items():
        if isinstance(values[group], dict) and "steps" not in values[group]:
            values[group] = values[group]["name"]
        if values["resume"] is not None and values[group] == default and group not in typed:
            values[group] = None
    return {key: value for key, value in values.items() if key in MEANINGS and value is not None}


def _run(keys: dict[str, Any], folder: Path, in_sweep: bool, allow_bar: bool) -> None:
    console, display = plain_console(), StoppableDisplay(allow_bar)
    resumed = Path(str(keys.pop("resume"))) if "resume" in keys else None
    task = api.resume if resumed else TASKS[keys["task"]]
    arguments = _arguments(task, keys | {"folder": resumed or folder, "progress": display}, resumed)
    with display.listening():
        result = task(**arguments)
        display.close()
        if resumed and folder.resolve() not in (resumed.resolve(), Path.cwd().resolve()):
            with claimed(folder):
                if not (folder / RESULT_FILE).exists():
                    save(result, folder, keys.get("plots", True))
        print_result(result, console)
        shown = shown_path(resumed or folder)
        if isinstance(result, SampledResult) and not result.finished:
            console.print(f"Saved. To go on: python -m latsaw {shlex.quote(f'resume={shown}')}")
        else:
            console.print(f"Results are in {shown}", end="\n\n" if in_sweep else "\n")
    if isinstance(result, CheckResult) and not result.passed:
        raise LatsawError(next(each.detail for each in result.findings if not each.passed))


def _arguments(
    task: Callable[..., Result], keys: dict[str, Any], resumed: Path | None
) -> dict[str, Any]:
    """The keys that the task takes. Any other that was set would be silently ignored: refuse it."""
    parameters = inspect.signature(task).parameters
    for key, value in keys.items():
        unused = key not in (*parameters, "progress")
        if resumed and unused and key != "job":
            if not _is_as_stored(resumed, key, value):
                raise LatsawError(
                    f"{key} cannot change when a run is resumed. Give only budget, samples, "
                    "precision or workers beside resume."
                )
        elif unused and value != DEFAULTS.get(key) and key not in ("task", *HARMLESS):
            raise LatsawError(f"task={keys['task']} has no use for {key}. Leave it out.")
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in keys:
            raise LatsawError(f"task={keys['task']} needs {name}. Try {name}={EXAMPLES[name]}.")
    return {key: value for key, value in keys.items() if key in parameters}


def _is_as_stored(folder: Path, key: str, value: object) -> bool:
    """People resume by adding resume= to the command that they first ran."""
    if not (folder / RESULT_FILE).exists():
        return True
    stored = api.load(folder)
    if key == "lattice":
        return find_lattice(cast(Any, value)).steps == stored.lattice.steps
    if key == "exact_counts":
        return amended(stored.lattice, None, str(value)) is stored.lattice  # it adds nothing
    if key not in stored.settings:
        return False
    wanted = Settings.parse(**{**stored.settings, key: value})
    return bool(getattr(wanted, key) == stored.settings[key])


def _remove_if_unused(folder: Path) -> None:
    """Hydra makes the folder before the input is checked."""
    names = {entry.name for entry in folder.iterdir()}
    if ".hydra" in names and names <= {".hydra", ".lock"} and "outputs" in folder.parts[-3:-2]:
        shutil.rmtree(folder, ignore_errors=True)


def shown_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
