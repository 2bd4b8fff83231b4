"""One job: from a composed config to a task, and its report.

Launchers pickle `run_job` by name, so it stays undecorated and outside __main__.
"""

import shlex
import shutil
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from latsaw.cli.messages import one_line_warnings, print_error
from latsaw.cli.schema import all_keys, groups
from latsaw.cli.signals import StoppableDisplay
from latsaw.cli.summary import ERROR_FILE
from latsaw.errors import LatsawError
from latsaw.keys import JOB, PLOTS
from latsaw.report.text import plain_console
from latsaw.settings import overlaid
from latsaw.storage.folder import claimed
from latsaw.storage.results import RESULT_FILE
from latsaw.tasks.interface import TASKS
from latsaw.tasks.result import Result
from latsaw.tasks.resuming import RESUME, resume_with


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
        _run({JOB.name: hydra.job.num} | _keys(config), folder, True, allow_bar=one_at_a_time)
    except Exception as error:  # the other jobs go on, and the summary reports this one
        (folder / ERROR_FILE).write_text(print_error(error) + "\n", encoding="utf-8")


def _keys(config: DictConfig) -> dict[str, Any]:
    """The keys that were set, on the command line or in a config."""
    values = cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))
    typed = {each.partition("=")[0].lstrip("+") for each in HydraConfig.get().overrides.task}
    keys = all_keys()
    for group in groups():
        if isinstance(values.get(group), dict) and "steps" not in values[group]:
            values[group] = values[group].get("name")
        # Hydra fills in every group. A default counts as set only if it was typed.
        if values.get(group) == keys[group].default and group not in typed:
            values[group] = None
    values = overlaid(values, {name: values.get(name) for name in typed})
    return {name: values[name] for name in keys if values.get(name) is not None}


def _run(keys: dict[str, Any], folder: Path, in_sweep: bool, allow_bar: bool) -> None:
    console, display = plain_console(), StoppableDisplay(allow_bar)
    resumed = Path(str(keys.pop(RESUME.name))) if RESUME.name in keys else None
    with display.listening():
        result = resume_with(resumed, display, **keys) if resumed else _start(keys, folder, display)
        task = TASKS.find(result.task)
        display.close()
        if resumed and folder.resolve() not in (resumed.resolve(), Path.cwd().resolve()):
            with claimed(folder):
                if not (folder / RESULT_FILE).exists():
                    task.save(result, folder, PLOTS.read(keys.get(PLOTS.name)))
        task.print(result, console)
        shown = shown_path(resumed or folder)
        if result.finished:
            console.print(f"Results are in {shown}", end="\n\n" if in_sweep else "\n")
        else:
            console.print(f"Saved. To go on: python -m latsaw {shlex.quote(f'resume={shown}')}")
    if result.failure:
        raise LatsawError(result.failure)


def _start(keys: dict[str, Any], folder: Path, display: StoppableDisplay) -> Result:
    known = all_keys()
    task = TASKS.find(keys.pop("task", known["task"].default))
    # A script may spell out a default that this task has no use for.
    unused = known.keys() - {key.name for key in task.keys}
    given = {k: value for k, value in keys.items() if k not in unused or value != known[k].default}
    result: Result = task.perform(folder, display, **given)
    return result


def _remove_if_unused(folder: Path) -> None:
    """Hydra makes the folder before the input is checked."""
    names = {entry.name for entry in folder.iterdir()}
    if ".hydra" in names and names <= {".hydra", ".lock"} and "outputs" in folder.parts[-3:-2]:
        shutil.rmtree(folder, ignore_errors=True)


def shown_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
