"""Choosing an enumerator by its forecast, and running it with progress and checkpoints."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.exact.doubling import LengthDoubling
from latsaw.exact.interface import Enumerator
from latsaw.exact.plain import PlainBacktracking
from latsaw.exact.rings import RingBacktracking
from latsaw.exact.tally import Tally
from latsaw.exact.weighted import WeightedBacktracking
from latsaw.inputs.description import describe, describe_symmetry, stored_lattice
from latsaw.model.model import Model
from latsaw.running.monitor import Progress
from latsaw.running.run import SAVE_SECONDS
from latsaw.storage.checkpoint import read_archive, write_archive
from latsaw.tasks.interface import Job
from latsaw.utilities.quantities import YEAR, format_duration

UNFINISHED_FILE = "enumeration.latsaw"
"""It has the form of a checkpoint, with a header alone, and is removed when the count is done."""
LONGEST_SECONDS = 100 * YEAR
SECONDS_WORTH_A_NOTE = 0.5
SECONDS_WORTH_A_RIVAL = 0.05
ENUMERATORS: tuple[tuple[type[Enumerator], ...], ...] = (
    (PlainBacktracking, LengthDoubling),
    (WeightedBacktracking,),
    (RingBacktracking,),
)
"""The fastest first. Those of one row handle the same models, and their forecasts decide."""


def enumerators_for(model: Model, sorted_by: Sequence[str]) -> Sequence[type[Enumerator]]:
    for rivals in ENUMERATORS:
        handles = rivals[0].handles
        if not (unhandled := model.unhandled(handles)) and {*sorted_by} <= {*handles}:
            return rivals
    raise LatsawError(f"Enumeration knows no {' or '.join(unhandled)}, and would ignore it.")


def quickest(job: Job, sorted_by: Sequence[str]) -> Enumerator:
    """It goes on from what the job's folder holds."""
    model, saved, made = job.model, _saved_for(job), list[Enumerator]()
    for each in enumerators_for(model, sorted_by):
        made.append(each(model.geometry, model.weights, job.settings[keys.LENGTH], sorted_by))
        if each.__name__ in saved:
            made[-1].restore(saved[each.__name__])
            job.monitor.note(f"{job.folder} holds part of this count. Going on from there.")
            return made[-1]
    for enumerator in made:
        if enumerator.seconds_needed < SECONDS_WORTH_A_RIVAL:
            return enumerator
    return min(made, key=lambda enumerator: enumerator.seconds_needed)


def tally_by(enumerator: Enumerator, job: Job) -> Tally:
    if enumerator.seconds_needed > SECONDS_WORTH_A_NOTE:
        _announce_or_refuse(job, enumerator.seconds_needed)
    monitor, next_save = job.monitor, time.monotonic() + SAVE_SECONDS

    def report(done: float) -> None:
        nonlocal next_save
        monitor.update(Progress("enumerating", done, 1 - done))
        if monitor.should_stop():
            raise KeyboardInterrupt
        if monitor.should_save() or time.monotonic() >= next_save:
            _save(enumerator, job)
            next_save = time.monotonic() + SAVE_SECONDS

    try:
        return enumerator.run(job.settings[keys.WORKERS], report)
    except (KeyboardInterrupt, MemoryError):
        if _save(enumerator, job):
            monitor.note(f"Saved. To go on, use resume={job.folder}")
        raise


def keys_of_unfinished(folder: Path) -> dict[str, Any] | None:
    if not (folder / UNFINISHED_FILE).exists():
        return None
    header, _ = read_archive(folder / UNFINISHED_FILE)
    return {keys.LATTICE.name: stored_lattice(header["lattice"]), keys.LENGTH.name: header["N"]}


def refuse_other_count(job: Job) -> None:
    """A count that is unfinished may only be taken to the same length or further."""
    if stored := job.folder and keys_of_unfinished(job.folder):
        lattice, length = stored[keys.LATTICE.name], stored[keys.LENGTH.name]
        is_plain = job.model.is_plain and not job.settings.given.get("over")
        if not is_plain or lattice.graph != job.lattice.graph or job.settings[keys.LENGTH] < length:
            raise LatsawError(
                f"{job.folder} holds an unfinished count, of N={length} on {lattice.name}. Choose "
                f"an empty folder, or go on with that count by resume={job.folder}."
            )


def _save(enumerator: Enumerator, job: Job) -> bool:
    if not job.folder or (saved := enumerator.save()) is None:
        return False
    model = job.model
    header = {
        "lattice": describe(model.lattice) | {"symmetry": describe_symmetry(model.geometry)},
        "N": job.settings[keys.LENGTH],
        "saved": {type(enumerator).__name__: saved},
    }
    write_archive(job.folder / UNFINISHED_FILE, header, {})
    return True


def _saved_for(job: Job) -> dict[str, Any]:
    path = job.folder and job.folder / UNFINISHED_FILE
    return dict(read_archive(path)[0]["saved"]) if path and path.exists() else {}


def _announce_or_refuse(job: Job, seconds: float) -> None:
    length, workers = job.settings[keys.LENGTH], job.settings[keys.WORKERS]
    if seconds > (job.settings[keys.BUDGET] or LONGEST_SECONDS):
        wanted = "c_N" if job.model.is_plain else "Z_N"
        raise job.model.lattice.refusal(
            f"enumerating N={length} needs about {format_duration(seconds)} of CPU "
            f"time. Choose a smaller N, or estimate {wanted} with task=count."
        )
    job.monitor.note(
        f"This needs about {format_duration(seconds)} of CPU time: "
        f"{format_duration(seconds / workers)} with workers={workers}."
    )
