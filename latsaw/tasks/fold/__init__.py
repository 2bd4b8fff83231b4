"""`task=fold`: a search for the conformations of the lowest energy."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Key, Letters, Number
from latsaw.polymer import Polymer
from latsaw.report.figures import Figures
from latsaw.running.monitor import Monitor
from latsaw.running.run import Run
from latsaw.samplers.folding.search import Annealing
from latsaw.settings import Settings, keywords
from latsaw.tasks.docstrings import explained
from latsaw.tasks.fold import report
from latsaw.tasks.fold.result import TARGET, FoldResult
from latsaw.tasks.fold.watch import Watch
from latsaw.tasks.interface import Job
from latsaw.tasks.sampling import SampledTask
from latsaw.tasks.walk import FORMATS, exports
from latsaw.tasks.walk.picture import plot_walk
from latsaw.utilities.quantities import whole
from latsaw.weights.scales import largest_energy

LONGEST = 5000
"""Steps, of all arms together. Folds are told apart by the distances between all their monomers."""
SMALLEST = 1e-4
"""Far smaller energies could not be told from the rounding of their sums."""
LENGTH = Key(
    keys.LENGTH.name,
    whole(1, LONGEST),
    None,
    "the number of steps, which follows from a sequence",
    example="30, or a sequence of two or more letters",
    required=True,
)


class FoldTask(SampledTask[FoldResult]):
    result_type = FoldResult
    keys = (
        *(keys.LATTICE, LENGTH, *keys.MODEL, TARGET, FORMATS, keys.BUDGET, keys.SAMPLES),
        *(keys.SEED, keys.JOB, keys.WORKERS, keys.PLOTS),
    )
    adjustable = (*SampledTask.adjustable, TARGET, FORMATS)
    own_sampler = Annealing()
    description = "a search for the lowest energy, such as the ground state of a lattice protein"
    examples = (("task=fold lattice=square sequence=HPHPPHHPHPPHPHHPPHPH", "its best folds"),)
    show = staticmethod(report.show)
    cells = staticmethod(report.cells)

    def settings(self, given: Mapping[str, Any]) -> Settings:
        """For a sequence of H and P, the energy is minus its H–H contacts unless told otherwise."""
        is_hp = Polymer(sequence=keys.SEQUENCE.read(given.get(keys.SEQUENCE.name)) or "").is_hp
        if is_hp and not keys.CONTACT.read(given.get(keys.CONTACT.name)):
            given = {**given, keys.CONTACT.name: 1.0}
        return super().settings(given)

    def check_input(self, job: Job) -> None:
        super().check_input(job)
        exports.checked_formats(job.settings[FORMATS], job.model.geometry)
        self.samplers(job.model, job.settings)
        if job.model.polymer.steps(job.settings[LENGTH]) > LONGEST:
            raise LatsawError(f"task=fold takes up to {LONGEST:,} steps, of all arms together.")
        if largest_energy(job.model.weights) < SMALLEST:
            raise LatsawError(
                f"task=fold needs an energy to lower, which is finite and at least {SMALLEST:g} in "
                "size. Give a key such as contact=1."
            )

    def carry_out(self, run: Run, folder: Path | None, monitor: Monitor) -> FoldResult:
        exports.checked_formats(run.settings[FORMATS], run.model.geometry)
        return super().carry_out(run, folder, Watch(monitor, run, self.result_of(run)))

    def result_of(self, run: Run) -> FoldResult:
        result = super().result_of(run)
        return replace(result, finished=result.finished or result.needs_no_more)

    def export(self, result: FoldResult, folder: Path) -> None:
        report.export(result, folder)

    def notes_on_files(self, result: FoldResult) -> list[str]:
        return report.notes_on_files(result)

    def figures(self, result: FoldResult) -> Figures:
        if result.energy == math.inf:
            return {}
        return {"fold": partial(plot_walk, result.walks, f"energy {result.energy:.10g}")}


@explained(FoldTask.keys)
def fold(
    lattice: LatticeLike,
    sequence: Letters | None = None,
    *,
    N: Number | None = None,
    contact: ByLetters = 0.0,
    bend: Number = 0.0,
    wall: bool | None = None,
    slit: Number | None = None,
    adsorption: ByLetters | None = None,
    force: Number = 0.0,
    box: Sequence[Number] | str | None = None,
    start: Sequence[Number] | str | None = None,
    overlap: Number | None = None,
    avoid: str | None = None,
    energies: Any = None,
    shape: str | None = None,
    arms: Number | None = None,
    target: Number | None = None,
    formats: str | Sequence[str] | None = None,
    budget: Number | None = None,
    samples: Number | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> FoldResult:
    """Searches for the lowest `energy` of a polymer, and gives the `sites` of the folds with it.

    For a sequence of H and P, the energy is minus the number of H–H contacts. Other letters need a
    table, such as `contact={"AA": 1, "AB": -0.5}`. The search ends with its budget, at `target`, or
    soon after it has found an energy that is proved to be the lowest.

    Returns
    -------
    FoldResult
        Its `energy` is the lowest that was found, and `sites` has the folds with that energy.
    """
    return FoldTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[FoldTask]:
    return [FoldTask()]
