"""Finds the runs for `task=merge`."""

from collections.abc import Iterable
from pathlib import Path

from latsaw.analysis.merging import MergeResult, Source, merge_results
from latsaw.analysis.result import SampledResult
from latsaw.analysis.stored import RESULT_FILE, read_results
from latsaw.errors import LatsawError
from latsaw.lattices.resolve import PathLike

Runs = PathLike | Iterable[PathLike | SampledResult | MergeResult]


def merge_runs(runs: Runs) -> MergeResult:
    sources: list[Source] = []
    problems: list[LatsawError] = []
    listed = [runs] if isinstance(runs, str) or not isinstance(runs, Iterable) else runs
    for number, run in enumerate(listed, start=1):
        if isinstance(run, SampledResult | MergeResult):
            parts = run.results if isinstance(run, MergeResult) else [run]
            sources += [(f"result {number}", part) for part in parts]
            continue
        for path in _result_files(Path(run).expanduser()):
            # One bad file among a thousand should not hold up the rest.
            try:
                name = str(path.parent if path.name == RESULT_FILE else path)
                sources += [(name, result) for result in read_results(path)]
            except LatsawError as error:
                problems.append(error)
    if not sources:
        nothing = "No count or size runs were found. Give runs=FOLDER, or runs=[FOLDER,FOLDER]."
        raise problems[0] if problems else LatsawError(nothing)
    return merge_results(sources, [f"Left out: {problem}" for problem in problems])


def _result_files(path: Path) -> list[Path]:
    if not path.exists():
        raise LatsawError(f"There is no folder {path}. Check the path in runs=.")
    return [path] if path.is_file() else sorted(path.rglob(RESULT_FILE))
