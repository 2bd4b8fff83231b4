"""Going on with the run in a folder, whatever its task."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from latsaw import keys
from latsaw.doubts import warn_of
from latsaw.errors import LatsawError
from latsaw.inputs.resolve import PathLike, amended, find_lattice, geometry_of
from latsaw.keys import Key, Number
from latsaw.model.model import Model
from latsaw.report.progress import watching
from latsaw.running.monitor import Monitor
from latsaw.running.run import Run
from latsaw.sequences.matching import matched
from latsaw.settings import keywords
from latsaw.storage.checkpoint import CHECKPOINT_FILE
from latsaw.storage.folder import claimed
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import TASKS, Task
from latsaw.tasks.result import SampledResult
from latsaw.tasks.sampling import adjustable, reopen, sampled_task

RESUME: Key[str | None] = Key(
    "resume",
    str,
    None,
    "the folder of a run to go on with. A new budget is the total, with what is spent already",
    form="path",
)


@explained(
    keys.SHARED,
    folder="the folder of the run",
    budget="the total CPU time, with what is spent already, if not the run's own limit",
    others="the run's own functions, as `observables` or `energies`, since no run stores those",
)
def resume(
    folder: PathLike,
    *,
    budget: Number | None = None,
    samples: Number | None = None,
    precision: Number | None = None,
    workers: Number | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> Any:
    """Goes on with the run in a folder.

    Returns
    -------
    Result
        The same kind as the run's own function gives.
    """
    return resume_with(**keywords(locals()))


def resume_with(folder: PathLike, progress: Monitor | bool, **given: Any) -> Any:
    """Takes any key at its stored value: people add resume= to the command that they first ran."""
    path, plots = Path(folder).expanduser(), keys.PLOTS.read(given.pop(keys.PLOTS.name, None))
    if not (path / CHECKPOINT_FILE).exists():
        new = {name: value for name, value in given.items() if value is not None}
        if (own := unfinished_task(path)) and new.pop("task", own.name) == own.name:
            stored = own.unfinished_in(path) or {}
            return own.perform(path, progress, **{**stored, **new, keys.PLOTS.name: plots})
        raise LatsawError(
            f"There is no {CHECKPOINT_FILE} in {path}. Give the folder of one run that can go on."
        )
    with watching(progress) as monitor, claimed(path):
        run = reopen(path, given)
        task = sampled_task(run.settings.task)
        changes = adjustable(given, task.adjustable)
        _refuse_changes(run, {name: given[name] for name in given if name not in changes})
        task.refuse_unused(changes)
        run.adjust(run.settings.changed(changes))
        result: SampledResult = task.carry_out(run, path, monitor)
        task.save(result, path, plots)
    warn_of(result.warnings)
    return result


def unfinished_task(folder: Path) -> Task[Any] | None:
    """The one that has saved its own progress there, with no checkpoint of chains."""
    return next((task for task in TASKS.items if task.unfinished_in(folder)), None)


def _refuse_changes(run: Run, given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        # A sweep numbers its jobs itself.
        if value is not None and name != keys.JOB.name and not _is_as_stored(run, name, value):
            *others, last = (key.name for key in sampled_task(run.settings.task).adjustable)
            raise LatsawError(
                f"{name} cannot change when a run is resumed. "
                f"Give only {', '.join(others)} or {last} beside resume."
            )


def _is_as_stored(run: Run, name: str, value: Any) -> bool:
    model, settings = run.model, run.settings
    match name:
        case "task":
            return bool(value == settings.task)
        case keys.LATTICE.name:
            identity_on = sampled_task(settings.task).result_of(run).identity_on
            return bool(identity_on(Model(find_lattice(value), model.terms)) == identity_on(model))
        case keys.OWN_ENERGIES.name if settings.keys.get(name) is keys.OWN_ENERGIES:
            return keys.OWN_ENERGIES.read(value) == settings[keys.OWN_ENERGIES]
        case keys.SYMMETRY.name:
            return geometry_of(amended(model.lattice, value, None)).order == model.geometry.order
        case keys.EXACT_COUNTS.name:
            return amended(model.lattice, None, str(value)) is model.lattice  # it adds nothing
        case keys.CONTACT.name | keys.ADSORPTION.name if model.polymer.sequence:
            read = settings.keys[name].read(value)
            return bool(matched(name, read, model.polymer.sequence) == settings.values[name])
    if name in settings.keys and settings.keys[name].holds_code:
        return set(settings.keys[name].read(value)) <= set(settings.values[name])
    return name in settings.keys and settings.keys[name].read(value) == settings.values[name]
