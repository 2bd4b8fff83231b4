"""`task=merge`: runs combined, from their results or their folders."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rich.console import Console

from latsaw.doubts import Doubt
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import PathLike
from latsaw.keys import EXTRAPOLATION, Key
from latsaw.report.conclusions import conclusion_figures, print_conclusions
from latsaw.report.figures import Figure, Figures
from latsaw.report.text import print_cells
from latsaw.settings import keywords
from latsaw.storage.results import RESULT_FILE
from latsaw.tasks.docstrings import explained
from latsaw.tasks.families import NamedResult, merge_families
from latsaw.tasks.interface import Job, Task
from latsaw.tasks.merge.result import MergeResult
from latsaw.tasks.result import Result, SampledResult
from latsaw.tasks.sampling import sampled_task, summary_cells
from latsaw.tasks.stored import read_results, results_in

Runs = PathLike | Iterable[PathLike | SampledResult | MergeResult]


def _listed(runs: Any) -> list[PathLike | Result]:
    return [runs] if isinstance(runs, str) or not isinstance(runs, Iterable) else list(runs)


RUNS = Key(
    "runs",
    _listed,
    None,
    "a folder to search for runs, or a list of folders. In Python, results serve too",
    example="FOLDER",
    required=True,
    form="paths",
)


class MergeTask(Task[MergeResult]):
    result_type = MergeResult
    keys = (RUNS, EXTRAPOLATION)
    description = "runs combined, rung by rung"
    examples = (("task=merge runs=FOLDER", "combine every run below a folder"),)

    def run(self, job: Job) -> MergeResult:
        sources, problems = _sources(job.settings[RUNS])
        if not sources:
            nothing = (
                "No runs to merge were found. Give runs=FOLDER, or runs=[FOLDER,FOLDER]. "
                "Only the results of tasks that sample can be merged."
            )
            raise problems[0] if problems else LatsawError(nothing)
        notes: list[str] = [Doubt(f"Left out: {problem}") for problem in problems]
        results, cpu_seconds, scatter = merge_families(sources, notes, job.settings.values)
        runs = list(dict.fromkeys(source.name for source in sources))
        return MergeResult(
            results=results, runs=runs, cpu_seconds=cpu_seconds, notes=notes, scatter=scatter
        )

    def read(self, data: Mapping[str, Any]) -> list[SampledResult]:
        return [result for part in data["results"] for result in results_in(part)]

    def show(self, result: MergeResult, console: Console) -> None:
        scatter = f". Their scatter: {result.scatter}" if result.scatter else ""
        console.print(f"Runs merged: {len(result.runs)}{scatter}", end="\n\n")
        first, *others = result.results
        if others:
            rows = [{"lattice": part.model.name} | summary_cells(part) for part in result.results]
            print_conclusions(result.conclusions, console)
            print_cells(console, rows)
        else:
            sampled_task(first.task).show(first, console)

    def export(self, result: MergeResult, folder: Path) -> None:
        """Where the runs are all of one model, the files of the longest."""
        if len({(part.task, part.identity_on(part.model)) for part in result.results}) == 1:
            sampled_task(result.results[-1].task).export(result.results[-1], folder)

    def notes_on_files(self, result: MergeResult) -> list[str]:
        if len(result.results) > 1 and any(
            n.endswith(".csv") for n in result.origin.get("files", ())
        ):
            return [f"The CSV files beside table.csv are those of N={result.results[-1].N}."]
        return []

    def figures(self, result: MergeResult) -> Figures:
        first, *others = result.results
        own = {} if others else sampled_task(first.task).figures(first)
        return {**conclusion_figures(result.conclusions), **own}

    def sketch(self, result: MergeResult) -> Figure:
        first, *others = result.results
        return super().sketch(result) if others else first.plot()


def _sources(runs: Iterable[PathLike | Result]) -> tuple[list[NamedResult], list[LatsawError]]:
    sources, problems = [], []
    for number, run in enumerate(runs, start=1):
        if not isinstance(run, str | os.PathLike):
            sources += [NamedResult(f"result {number}", part) for part in run.parts()]
            if not run.parts():
                problems.append(LatsawError(f"Result {number} has no samples to merge: {run!r}."))
            continue
        for path in _result_files(Path(run).expanduser()):
            # One bad file among a thousand should not hold up the rest.
            try:
                name = str(path.parent if path.name == RESULT_FILE else path)
                sources += [NamedResult(name, result) for result in read_results(path)]
            except LatsawError as error:
                problems.append(error)
    return sources, problems


def _result_files(path: Path) -> list[Path]:
    if not path.exists():
        raise LatsawError(f"There is no folder {path}. Check the path in runs=.")
    return [path] if path.is_file() else sorted(path.rglob(RESULT_FILE))


@explained(
    MergeTask.keys, others="the keys that every task accepts and this one ignores, such as `seed`"
)
def merge(
    runs: Runs,
    *,
    extrapolation: str = EXTRAPOLATION.default,
    folder: PathLike | None = None,
    **others: Any,
) -> MergeResult:
    """Combines the samples of several runs, and fits exponents where they have several lengths.

    Returns
    -------
    MergeResult
        Its `results` has one result for each model and length.
    """
    return MergeTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[MergeTask]:
    return [MergeTask()]
