"""Starts, resumes and stores the tasks that run chains: `count` and `size`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from latsaw.analysis.counts import CountResult
from latsaw.analysis.result import SampledResult
from latsaw.analysis.stored import RESULT_FILE, SAMPLED
from latsaw.errors import LatsawError
from latsaw.lattices.geometry import Geometry
from latsaw.quantities import format_duration
from latsaw.report.files import write_json
from latsaw.running.checkpoint import CHECKPOINT_FILE, read_checkpoint, write_checkpoint
from latsaw.running.monitor import Monitor
from latsaw.running.run import Run
from latsaw.settings import LIMITS, Settings
from latsaw.tasks.count import plan_count
from latsaw.tasks.size import plan_size

ADJUSTABLE = (*LIMITS, "workers")
"""The keys that may change when a run is resumed."""
TRIVIAL_COUNTS = 2
"""c_0 to c_2 follow from the number of steps, so `exact_up_to` never hides them."""


def start(
    geometry: Geometry, task: str, keys: Mapping[str, Any], folder: Path | None, monitor: Monitor
) -> SampledResult:
    """Where the folder holds this same run, as after a requeue, it goes on from there."""
    settings = Settings.parse(task, **keys)
    if settings.exact_up_to is not None:
        counts = geometry.lattice.exact_counts[: max(settings.exact_up_to, TRIVIAL_COUNTS) + 1]
        lattice = dataclasses.replace(geometry.lattice, exact_counts=counts)
        geometry = dataclasses.replace(geometry, lattice=lattice)

    if folder and (folder / CHECKPOINT_FILE).exists():
        free = ADJUSTABLE if keys.get("seed") is not None else (*ADJUSTABLE, "seed")
        wanted = {key: value for key, value in vars(settings).items() if key not in free}
        run = _reopen(folder, keys, wanted)
        if _identity(run.geometry) != _identity(geometry):
            raise _other_run(
                folder, f"its own lattice, group or table ({run.geometry.lattice.name})"
            )
        monitor.note(f"{folder} holds this run already. Going on from its checkpoint.")
    elif folder and (folder / RESULT_FILE).exists():
        raise LatsawError(f"{folder} holds another run's result. Choose an empty folder.")
    else:
        plan = (plan_count if task == "count" else plan_size)(geometry, settings)
        run = Run(geometry, settings, plan)
    return _carry_out(run, folder, monitor)


def resume(folder: Path, keys: Mapping[str, Any], monitor: Monitor) -> SampledResult:
    return _carry_out(_reopen(folder, keys, {}), folder, monitor)


def _reopen(folder: Path, keys: Mapping[str, Any], wanted: Mapping[str, Any]) -> Run:
    def adjust(stored: Settings) -> Settings:
        for key, value in wanted.items():
            if getattr(stored, key) != value:
                raise _other_run(folder, f"{key}={getattr(stored, key)}")
        return stored.changed(**{key: keys.get(key) for key in ADJUSTABLE})

    return read_checkpoint(folder / CHECKPOINT_FILE, adjust)


def _identity(geometry: Geometry) -> object:
    return geometry.lattice.steps, geometry.lattice.exact_counts, geometry.order


def _other_run(folder: Path, difference: str) -> LatsawError:
    return LatsawError(
        f"{folder} holds another run, with {difference}. Choose an empty folder, "
        f"or go on with that run by resume={folder}."
    )


def _carry_out(run: Run, folder: Path | None, monitor: Monitor) -> SampledResult:
    def save() -> None:
        if folder:
            write_checkpoint(run, folder / CHECKPOINT_FILE)
            write_json(_result_of(run), folder)

    def error_of_mu() -> float:
        result = _result_of(run)
        return result.mu.error if isinstance(result, CountResult) else 0.0

    save()  # a folder that cannot be written shows up before any work is done
    try:
        run.execute(monitor, error_of_mu, save if folder else None)
    except KeyboardInterrupt:
        save()
        raise
    save()
    return _result_of(run)


def _result_of(run: Run) -> SampledResult:
    settings = run.settings
    result = SAMPLED[settings.task](
        lattice=run.geometry.lattice,
        N=run.plan.length,
        measurements=run.measurements(),
        seed=settings.seed,
        settings=dataclasses.asdict(settings),
        finished=run.finished,
    )
    notes = []
    if settings.budget and result.cpu_seconds > 1.2 * settings.budget + 0.5:
        notes.append(
            f"The run has taken {format_duration(result.cpu_seconds)}, which is over its budget. "
            "No chain stops before its warm-up and pilot are done."
        )
    if run.finished and settings.precision and isinstance(result, CountResult):
        if result.mu.error > settings.precision:
            notes.append("The budget ran out before μ reached the precision asked for.")
        elif result.mu.systematic > settings.precision:
            notes.append("μ's systematic error is over the precision asked for. Use a larger N.")
    return dataclasses.replace(result, notes=notes)
