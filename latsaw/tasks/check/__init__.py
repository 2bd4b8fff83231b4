"""`task=check`: whether a lattice is sound, for the author of its plugin."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike, amended
from latsaw.keys import Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.lattices.lattice import Lattice
from latsaw.report.figures import Figures
from latsaw.running.monitor import Monitor
from latsaw.settings import keywords
from latsaw.tasks.check.findings import findings_on
from latsaw.tasks.check.picture import plot_lattice
from latsaw.tasks.check.result import CheckResult
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job, Task


class CheckTask(Task[CheckResult]):
    result_type = CheckResult
    keys = (keys.LATTICE, keys.SYMMETRY, keys.EXACT_COUNTS, keys.SEED, keys.WORKERS, keys.PLOTS)
    description = "how a lattice is understood, which samplers suit it, and whether its counts hold"
    examples = (("task=check lattice=mine.yaml", "whether your own lattice is sound"),)

    def check_input(self, job: Job) -> None:
        _lattice_of(job)  # an unsound one is a finding, and no reason to refuse

    def run(self, job: Job) -> CheckResult:
        lattice, seed = _lattice_of(job), job.settings[keys.SEED]
        start, findings = time.process_time(), []
        for finding in findings_on(lattice, seed=seed, workers=job.settings[keys.WORKERS]):
            findings.append(finding)
            if job.monitor.should_stop():
                raise KeyboardInterrupt
        seconds = time.process_time() - start
        return CheckResult(lattice=lattice, findings=findings, seed=seed, cpu_seconds=seconds)

    def show(self, result: CheckResult, console: Console) -> None:
        for check, passed, detail in result.findings:
            verdict = "ok" if passed else "FAILED"
            console.print(f"  {verdict:<6} {check:<15} {detail}", style=None if passed else "red")
        console.print(f"\n{result.lattice.name} is {'sound' if result.passed else 'not sound'}.")

    def figures(self, result: CheckResult) -> Figures:
        return {"lattice": partial(plot_lattice, result.lattice)}


def _lattice_of(job: Job) -> Lattice:
    return amended(job.lattice, job.settings[keys.SYMMETRY], job.settings[keys.EXACT_COUNTS])


@explained(CheckTask.keys)
def check(
    lattice: LatticeLike,
    *,
    exact_counts: PathLike | Sequence[int] | None = None,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> CheckResult:
    """Says how a lattice is understood, and tests its exact counts and the samplers on it.

    Returns
    -------
    CheckResult
        Printing it gives the report, and `plot()` draws the lattice.
    """
    return CheckTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[CheckTask]:
    return [CheckTask()]
