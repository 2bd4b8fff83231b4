"""`task=scan`: all values of one or two couplings, from one run."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Key, Letters, Number
from latsaw.model.couplings import Couplings
from latsaw.model.model import Model
from latsaw.model.terms import with_wall_for
from latsaw.observables.interface import with_observables
from latsaw.planning.plan import Plan, Target, best_offer, make_plan
from latsaw.rung import Rung
from latsaw.running.monitor import Monitor
from latsaw.samplers.interface import Sampler
from latsaw.samplers.scan.sampler import ScanSamplers, scan_samplers
from latsaw.sequences.tables import Table
from latsaw.settings import Settings, keywords
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job
from latsaw.tasks.sampling import SampledTask
from latsaw.tasks.scan import report
from latsaw.tasks.scan.plane import PlaneResult
from latsaw.tasks.scan.result import BETWEEN, OVER, OWN_OBSERVABLES, ScanResult
from latsaw.utilities.quantities import whole

STATES_FILE = report.STATES_FILE
MIXTURES_SHARE = 2 / 3
"""Of the time, beside flatPERM."""
SOUND_TOURS = 800
"""The effective sample size that each anchor must have in prospect."""
START_UP_SHARE = 0.4
LONGEST = 100_000
"""Memory grows as N², and is checked, but so does the time that one good tour takes."""
LENGTH = Key(
    keys.LENGTH.name,
    whole(1, LONGEST),
    None,
    f"the number of steps, from 1 to {LONGEST:,}",
    example="100",
    required=True,
)


class ScanTask(SampledTask[ScanResult]):
    result_type = ScanResult
    keys = (
        *(keys.LATTICE, LENGTH, OVER, BETWEEN, OWN_OBSERVABLES, *keys.MODEL, keys.BUDGET),
        *(keys.SAMPLES, keys.SAMPLER, keys.SEED, keys.JOB, keys.WORKERS, keys.PLOTS),
    )
    description = "the free energy, specific heat and size at every value of one or two couplings"
    examples = (("task=scan lattice=square N=60", "the collapse of an attracting walk"),)
    show = staticmethod(report.show)
    cells = staticmethod(report.cells)
    figures = staticmethod(report.figures)

    def result_type_for(
        self, terms: Mapping[str, Hashable], settings: Mapping[str, Any]
    ) -> type[ScanResult]:
        return PlaneResult if OVER.read(settings.get(OVER.name)).split()[1:] else ScanResult

    def settings(self, given: Mapping[str, Any]) -> Settings:
        names = OVER.read(given.get(OVER.name)).split()
        settings = super().settings(
            reduce(lambda own, name: with_wall_for(name, own), names, given)
        )
        for name in names:
            if isinstance(settings.values.get(name), Table):
                raise LatsawError(
                    f"over={name} covers every value of one number, and {name} is a table here. "
                    "Take over=temperature, which scales the whole table."
                )
            if settings.values.get(name):
                raise LatsawError(
                    f"task=scan covers every value of {name}. Leave out {name}={given[name]}."
                )
        return settings

    def varied(self, settings: Settings) -> Collection[str]:
        return settings[OVER].split()

    def check_input(self, job: Job) -> None:
        super().check_input(job)
        self.samplers(job.model, job.settings)

    def _offered(self, model: Model, settings: Settings) -> ScanSamplers:
        couplings = Couplings(model, settings[OVER], settings[BETWEEN])
        couplings.check()
        observables = settings[OWN_OBSERVABLES] or ()
        return scan_samplers(couplings, settings[LENGTH], settings[keys.SAMPLER], observables)

    def samplers(self, model: Model, settings: Settings) -> Sequence[Sampler]:
        flat, mixtures, _ = self._offered(model, settings)
        return [*filter(None, [flat]), *mixtures]

    def plan(self, model: Model, settings: Settings) -> Plan:
        """The mixture takes as many anchors as the time allows, or all `between` two values."""
        flat, mixtures, needs_flat = self._offered(model, settings)
        rung, seconds = Rung((settings[LENGTH],)), settings.seconds or keys.DEFAULT_SECONDS
        share = MIXTURES_SHARE if flat and needs_flat else 1.0

        def target(sampler: Sampler) -> Target:
            return best_offer([sampler], model, rung, settings)

        def is_affordable(mixture: Sampler) -> bool:
            own = target(mixture)
            start_up = own.forecast.start_up_seconds if flat else own.forecast.warm_up_seconds
            return max(SOUND_TOURS * own.cost, start_up / START_UP_SHARE) < share * seconds

        chosen = next(filter(is_affordable, reversed(mixtures)), None)
        if flat and not chosen:
            targets = [target(flat)]
        elif flat and chosen and needs_flat:
            targets = [replace(target(flat), share=1 - share), replace(target(chosen), share=share)]
        else:
            targets = [target(mixtures[-1] if settings[BETWEEN] else chosen or mixtures[0])]
        return make_plan(model, rung.top, targets, settings, seconds)

    def recalled(self, stored: Mapping[str, Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
        return with_observables(super().recalled(stored, given), given)

    def print_in_sweep(self, result: ScanResult, console: Console) -> None:
        report.show_range(result, console)
        self.print_doubts(result, console)

    def export(self, result: ScanResult, folder: Path) -> None:
        report.export(result, folder)


@explained(ScanTask.keys)
def scan(
    lattice: LatticeLike,
    N: Number | None = None,
    over: str | Sequence[str] = OVER.default,
    *,
    between: Any = None,
    observables: Any = None,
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
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> ScanResult:
    """Estimates the density of states, which gives the polymer at every value of a coupling.

    Returns
    -------
    ScanResult
        `result.at(coupling)` gives the free energy, the specific heat and the sizes at one value,
        and `result.plot()` draws them. With two couplings it is a `PlaneResult`.
    """
    return ScanTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[ScanTask]:
    return [ScanTask()]
