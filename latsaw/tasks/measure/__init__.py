"""`task=measure`: the means of any functions of walks."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Letters, Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.model.model import Model
from latsaw.observables.interface import OBSERVABLES_KEY, with_observables
from latsaw.planning.plan import Plan, best_offer, check_budget, check_memory, make_plan
from latsaw.report.figures import Figures
from latsaw.report.text import print_lines
from latsaw.rung import Rung
from latsaw.running.monitor import Monitor
from latsaw.samplers.interface import Sampler, WalkSampler, competing
from latsaw.samplers.measuring.sampler import MOST_FOR_MARKOV_CHAINS, MeasuringSampler
from latsaw.samplers.single_walks import tour_samplers, walk_samplers
from latsaw.settings import Settings, keywords
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job
from latsaw.tasks.measure.result import MeasureResult
from latsaw.tasks.measured import curve_figures, export_arrays, lines_of
from latsaw.tasks.sampling import SampledTask, doubts_of_relaxation, print_title


def _measuring(
    walks: Iterable[WalkSampler], model: Model, settings: Settings
) -> list[MeasuringSampler]:
    length, observables = settings[keys.LENGTH], settings[OBSERVABLES_KEY] or ()
    by_clock = settings[keys.SAMPLES] is None
    return [MeasuringSampler(each, model, length, observables, by_clock) for each in walks]


class MeasureTask(SampledTask[MeasureResult]):
    result_type = MeasureResult
    keys = (
        *(keys.LATTICE, keys.SYMMETRY, keys.LENGTH, OBSERVABLES_KEY, *keys.MODEL, keys.BUDGET),
        *(keys.SAMPLES, keys.SAMPLER, keys.WARM_UP, keys.SEED, keys.JOB, keys.WORKERS, keys.PLOTS),
    )
    description = "the means of observables, built in or your own"
    examples = (("task=measure N=99 observables=[asphericity]", "the mean shape of walks"),)

    def check_input(self, job: Job) -> None:
        if not job.settings[OBSERVABLES_KEY]:
            raise LatsawError(f"task=measure needs observables.{OBSERVABLES_KEY.advice}")
        if not job.settings[keys.LENGTH]:
            raise LatsawError("N=0 leaves nothing to measure. Give N=1 or more.")
        super().check_input(job)
        self.samplers(job.model, job.settings)

    def samplers(self, model: Model, settings: Settings) -> Sequence[Sampler]:
        walks = walk_samplers(model, settings[keys.SAMPLER])
        with suppress(LatsawError):
            walks += tour_samplers(model, settings[keys.SAMPLER])
        return _measuring({each.name: each for each in walks}.values(), model, settings)

    def plan(self, model: Model, settings: Settings) -> Plan:
        # Planning tries the observables on whole walks, so first see what bare walks would need.
        rung, name = Rung((settings[keys.LENGTH],)), settings[keys.SAMPLER]
        bare = walk_samplers(model, name)
        check_budget([best_offer(bare, model, rung, settings)], settings[keys.BUDGET])
        samplers = _measuring(bare, model, settings)
        check_memory(min(s.bytes_needed(model.geometry, rung.pieces) for s in samplers), rung.top)
        if any(each.needs_tours for each in competing(samplers, model.geometry, rung.pieces)):
            use = f"measure more than {MOST_FOR_MARKOV_CHAINS} numbers for each walk"
            samplers = _measuring(tour_samplers(model, name, use), model, settings)
        target = best_offer(samplers, model, rung, settings)
        return make_plan(model, rung.top, [target], settings, settings.seconds or 0.0)

    def notes(self, result: MeasureResult, settings: Settings) -> list[str]:
        samplers = self.samplers(result.model, settings)
        return super().notes(result, settings) + doubts_of_relaxation(samplers, result)

    def recalled(self, stored: Mapping[str, Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
        return with_observables(super().recalled(stored, given), given)

    def show(self, result: MeasureResult, console: Console) -> None:
        print_title(result, console)
        unseen = [name for name in result.rare_entries if not result.observables[name].value]
        seen = {name: each for name, each in result.observables.items() if name not in unseen}
        print_lines(console, lines_of(seen))
        notes = [
            f"Errors are one standard error, from {result.walks:,} {result.model.polymer.noun}s."
        ]
        if rare := [name for name in result.rare_entries if name in seen]:
            notes.append(f"Seen too seldom to trust: {', '.join(rare)}.")
        if unseen:
            notes.append(f"Never seen, and so rare but not impossible: {', '.join(unseen)}.")
        console.print("".join(f"\n  {note}" for note in notes), end="\n\n")

    def cells(self, result: MeasureResult) -> dict[str, str]:
        found = super().cells(result)
        return {name: cell for name, cell in found.items() if name not in result.entries[2:]}

    def export(self, result: MeasureResult, folder: Path) -> None:
        export_arrays(result.observables, folder)

    def figures(self, result: MeasureResult) -> Figures:
        return curve_figures(result.observables, f"{result.model.name}, N = {result.N}")


@explained(MeasureTask.keys)
def measure(
    lattice: LatticeLike,
    N: Number | None = None,
    observables: Any = None,
    *,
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
    sequence: Letters | None = None,
    budget: Number | None = None,
    samples: Number | None = None,
    sampler: str = keys.SAMPLER.default,
    warm_up: str = keys.WARM_UP.default,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> MeasureResult:
    """The means of some observables over walks, with their errors.

    `observables` lists names and functions, or maps names to functions. A function gets Cartesian
    sites of shape (walks, N + 1, d), and returns a number or an array for each walk. A star has
    its centre, and then the N sites of each arm.

    Returns
    -------
    MeasureResult
        Its `observables` map each name to an estimate of the mean.
    """
    return MeasureTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[MeasureTask]:
    return [MeasureTask()]
