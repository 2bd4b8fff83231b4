"""`resume=FOLDER`, where that holds a sweep: the sweep's own command again, with any new limits."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from latsaw.cli.arguments import FOLDERS, SWEEPING, key_of, path_in
from latsaw.cli.launch import Command, Launch
from latsaw.cli.sweep import HYDRA_RECORD
from latsaw.errors import LatsawError
from latsaw.files import read_text
from latsaw.keys import ADJUSTABLE, LIMITS, PLOTS
from latsaw.storage.checkpoint import CHECKPOINT_FILE
from latsaw.tasks.resuming import RESUME


def command_for(typed: Sequence[str]) -> Command:
    """What the typed arguments stand for. Unless they resume a sweep, that is themselves."""
    values = (each.partition("=")[2] for each in typed if key_of(each) == RESUME.name)
    folder = next((Path(path_in(value)).absolute() for value in values if value), None)
    first = folder and not (folder / CHECKPOINT_FILE).is_file() and _stored_command(folder)
    if not first:
        return Command(list(typed), str(Path.cwd()))
    new = [each for each in typed if key_of(each) not in (RESUME.name, *FOLDERS)]
    changes = [each for each in new if each not in (*first.arguments, *SWEEPING)]
    replaced = {*FOLDERS, *map(_changeable, changes)}
    if replaced & (limits := {key.name for key in LIMITS}):
        replaced |= limits
        changes += [each for each in new if key_of(each) in limits and each not in changes]
    if "hydra/launcher" in replaced:
        replaced |= {key_of(e) for e in first.arguments if key_of(e).startswith("hydra.launcher.")}
    kept = [each for each in first.arguments if key_of(each) not in replaced]
    for each in [*changes, *(set(first.arguments) - set(kept))]:
        if not key_of(each).startswith("hydra") and "," in each:
            raise LatsawError(f"A resumed sweep keeps its jobs, so it cannot change {each}.")
    directory = first.directory if Path(first.directory).is_dir() else str(Path.cwd())
    return Command([*kept, *changes, f"hydra.sweep.dir={folder}"], directory, resumed=True)


def _changeable(argument: str) -> str:
    key, names = key_of(argument), [key.name for key in (*ADJUSTABLE, PLOTS)]
    if key not in names and not key.startswith(("hydra/launcher", "hydra.launcher.")):
        raise LatsawError(
            f"{key} cannot change when a sweep is resumed. "
            f"Give only {', '.join(names)} or the launcher beside resume."
        )
    return key


def _stored_command(folder: Path) -> Command | None:
    try:
        if launch := Launch.latest_in(folder):
            return launch.command
        if not (folder / HYDRA_RECORD).is_file():
            return None
        # Release 1.0 left only Hydra's own record.
        hydra = yaml.safe_load(read_text(folder / HYDRA_RECORD))["hydra"]
        overrides = [*hydra["overrides"]["task"], *hydra["overrides"]["hydra"]]
        return Command(overrides, hydra["runtime"]["cwd"])
    except (ValueError, TypeError, LookupError, yaml.YAMLError):
        raise LatsawError(
            f"The record of the sweep in {folder} is damaged. Run its first command again."
        ) from None
