"""`task=enumerate`: exact counts."""

import itertools
import math
import time
from typing import TYPE_CHECKING, Any

from rich.console import Console

from latsaw import keys
from latsaw.hooks import hookimpl
from latsaw.keys import Number
from latsaw.lattices.enumeration import Enumeration
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.resolve import LatticeLike, PathLike
from latsaw.lattices.symmetry import SymmetryGroup
from latsaw.quantities import YEAR, format_duration
from latsaw.report.figures import plot_columns
from latsaw.report.text import print_table
from latsaw.running.monitor import Monitor, Progress
from latsaw.settings import keywords
from latsaw.tasks.enumeration.result import EnumerationResult
from latsaw.tasks.interface import Job, Task

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WALKS_FOR_A_TRIAL = 2e7
LONGEST_SECONDS = 100 * YEAR


class EnumerationTask(Task[EnumerationResult]):
    result_type = EnumerationResult
    keys = (keys.LATTICE, keys.SYMMETRY, keys.LENGTH, keys.BUDGET, keys.WORKERS)
    description = "the exact c_0 to c_N, for short walks"

    def run(self, job: Job) -> EnumerationResult:
        geometry = job.model.geometry
        length, workers = job.settings[keys.LENGTH], job.settings[keys.WORKERS]
        start = time.process_time()
        enumeration = Enumeration(geometry, length)
        if enumeration.walks_to_visit > 5 * WALKS_FOR_A_TRIAL:
            seconds = _seconds_needed(geometry, length)
            if seconds > (job.settings[keys.BUDGET] or LONGEST_SECONDS):
                raise geometry.lattice.refusal(
                    f"enumerating N={length} needs about {format_duration(seconds)} of CPU "
                    "time. Choose a smaller N, or estimate c_N with task=count."
                )
            job.monitor.note(
                f"This needs about {format_duration(seconds)} of CPU time: "
                f"{format_duration(seconds / workers)} with workers={workers}."
            )

        def report(done: float) -> None:
            job.monitor.update(Progress("enumerating", done, 1 - done))
            if job.monitor.should_stop():
                raise KeyboardInterrupt

        counts = enumeration.run(workers, report)
        return EnumerationResult(
            lattice=geometry.lattice, counts=counts, cpu_seconds=time.process_time() - start
        )

    def show(self, result: EnumerationResult, console: Console) -> None:
        seconds = format_duration(result.cpu_seconds)
        console.print(f"{result.lattice.name}: exact counts, in {seconds}")
        print_table(console, ("n", "c_n"), ((str(n), str(c)) for n, c in enumerate(result.counts)))

    def sketch(self, result: EnumerationResult) -> "Figure":
        pairs = enumerate(itertools.pairwise([1, *result.counts]))
        rows = [{"n": n, "c_n / c_(n−1)": count / before} for n, (before, count) in pairs]
        return plot_columns(rows[1:] or rows, f"{result.lattice.name}: ratios that tend to μ")


def _seconds_needed(geometry: Geometry, length: int) -> float:
    """Times a shorter enumeration. The time grows as the count does."""
    steps = 4
    while (trial := Enumeration(geometry, steps)).walks_to_visit < WALKS_FOR_A_TRIAL:
        steps += 1
    start = time.process_time()
    counts = trial.run()
    growth = math.sqrt(counts[-1] / counts[-3])
    return (time.process_time() - start) * math.pow(growth, length - steps)


def enumerate_walks(
    lattice: LatticeLike,
    N: Number,
    *,
    budget: Number | None = None,
    symmetry: SymmetryGroup | str | None = None,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
    **others: Any,
) -> EnumerationResult:
    """The exact c_0 to c_N. It is refused at once if it would not fit a given budget."""
    return EnumerationTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[EnumerationTask]:
    return [EnumerationTask()]
