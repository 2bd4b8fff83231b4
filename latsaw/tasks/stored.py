"""Reads result.json back, by way of the task that wrote it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from latsaw.doubts import warn_of
from latsaw.errors import LatsawError
from latsaw.inputs.resolve import PathLike
from latsaw.storage.results import RESULT_FILE, MissingPlugin, read_json, stored_task
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import TASKS
from latsaw.tasks.result import SampledResult


@explained((), folder="the folder of the run, or its result.json")
def load(folder: PathLike) -> SampledResult:
    """Reads the result of one run, or of a merge that has one lattice and length.

    Returns
    -------
    SampledResult
        The same kind as the run's own function gave.
    """
    path = Path(folder).expanduser()
    file = path / RESULT_FILE if path.is_dir() else path
    if path.is_dir() and not file.exists() and any(path.glob(f"*/{RESULT_FILE}")):
        raise LatsawError(f"{path} holds the folders of runs. Load one, or merge() them all.")
    results = read_results(file)
    if not results:
        beside = sorted(p.name for p in file.parent.iterdir() if p.suffix in (".npy", ".csv"))
        raise LatsawError(
            f"{path} is from task={stored_task(file)}, which has no estimates to load. Read its "
            f"files as they are, with json, NumPy or pandas: {', '.join([file.name, *beside])}."
        )
    if len(results) > 1:
        raise LatsawError(f"{path} holds {len(results)} sampled results. Read it with merge().")
    warn_of(results[0].warnings)
    return results[0]


def read_results(path: Path) -> list[SampledResult]:
    """The sampled results in a file. It may hold one, several or none."""
    return read_json(path, results_in)


def results_in(data: Mapping[str, Any]) -> list[SampledResult]:
    if task := TASKS.get(data["task"]):
        return task.read(data)
    raise MissingPlugin(f"is from task={data['task']}. Install that task's plugin to read it.")
