"""`task=enumerate`: exact counts, and exact sums of weights."""

import itertools
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.exact.by_energy import enumerator_by_energy
from latsaw.exact.tally import is_soft
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Key, Letters, Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.model.terms import COUNTED, counted_coupling, with_wall_for
from latsaw.observables.interface import OBSERVABLES_KEY
from latsaw.report.figures import Figure, Figures, plot_columns
from latsaw.running.monitor import Monitor
from latsaw.settings import Settings, keywords
from latsaw.storage.results import write_table
from latsaw.tasks.docstrings import explained
from latsaw.tasks.enumeration.listing import copies_listed
from latsaw.tasks.enumeration.result import ENERGY, EnumerationResult
from latsaw.tasks.enumeration.running import (
    UNFINISHED_FILE,
    enumerators_for,
    keys_of_unfinished,
    quickest,
    refuse_other_count,
    tally_by,
)
from latsaw.tasks.enumeration.text import print_enumeration
from latsaw.tasks.enumeration.walks import LIST_WALKS, list_of, means_over, panel_for, write_walks
from latsaw.tasks.interface import Job, Task
from latsaw.tasks.measured import curve_figures, export_arrays

OVER: Key[str | None] = Key(
    "over",
    lambda value: ENERGY if str(value).strip().lower() == ENERGY else counted_coupling(value),
    None,
    "what to sort the walks by: contact, adsorption or overlap for the number of contacts, "
    "visits to the wall or overlaps, or energy",
    example="contact",
    form="group",
)


class EnumerationTask(Task[EnumerationResult]):
    result_type = EnumerationResult
    keys = (
        keys.LATTICE,
        keys.SYMMETRY,
        keys.LENGTH,
        *keys.MODEL,
        OVER,
        OBSERVABLES_KEY,
        LIST_WALKS,
        keys.BUDGET,
        keys.WORKERS,
        keys.PLOTS,
    )
    description = "the exact c_0 to c_N, or sums of weights, for short walks"

    def settings(self, given: Mapping[str, Any]) -> Settings:
        return super().settings(with_wall_for(OVER.read(given.get(OVER.name)), given))

    def varied(self, settings: Settings) -> Collection[str]:
        return [*filter(None, [settings[OVER]])]

    def check_input(self, job: Job) -> None:
        super().check_input(job)
        enumerators_for(job.model, ())
        panel_for(job)
        refuse_other_count(job)

    def unfinished_in(self, folder: Path) -> Mapping[str, Any] | None:
        return keys_of_unfinished(folder)

    def save(self, result: EnumerationResult, folder: Path, plots: bool = True) -> None:
        super().save(result, folder, plots)
        (folder / UNFINISHED_FILE).unlink(missing_ok=True)

    def run(self, job: Job) -> EnumerationResult:
        model, start, panel = job.model, time.process_time(), panel_for(job)
        in_use = [over for over, name in COUNTED.items() if is_soft(model.weights.couplings[name])]
        sorted_by = tuple(dict.fromkeys(filter(None, [job.settings[OVER], *in_use])))
        problem = model.geometry, model.weights, job.settings[keys.LENGTH]
        if by_energy := ENERGY in sorted_by:
            tally, sorted_by = tally_by(enumerator_by_energy(*problem), job), ()
        else:
            tally = tally_by(quickest(job, [COUNTED[over] for over in sorted_by]), job)
        result = EnumerationResult(
            lattice=model.lattice,
            counts=[total.walks for total in tally.by_length()],
            terms=model.terms,
            sorted_by=sorted_by,
            tally=tally if sorted_by or model.terms else None,
            by_energy=tally.by_energy() if by_energy else None,
            cpu_seconds=0.0,
        )
        walks = int(result.counts[-1] * copies_listed(model, job.settings[keys.LENGTH]))
        listed = list_of(job, walks, result.log_sums[-1]) if job.settings[LIST_WALKS] else None
        means = means_over(job, panel, walks, result.log_sums[-1]) if panel else None
        return replace(result, walks=listed, means=means, cpu_seconds=time.process_time() - start)

    def show(self, result: EnumerationResult, console: Console) -> None:
        print_enumeration(result, console)

    def export(self, result: EnumerationResult, folder: Path) -> None:
        for over in result.sorted_by:
            write_table(result.state_rows(over), folder / f"{result.name_of_states(over)}.csv")
        if result.by_energy:
            write_table(result.energy_rows(), folder / "states.csv")
        export_arrays(result.observables, folder)
        if result.walks:
            write_walks(result.walks, folder / "walks.csv")

    def figures(self, result: EnumerationResult) -> Figures:
        return curve_figures(
            result.observables, f"{result.model.name}, N = {len(result.counts) - 1}"
        )

    def sketch(self, result: EnumerationResult) -> "Figure":
        if result.terms:
            logs = enumerate(result.log_sums)
            sums = [{"n": n, "log Z_n": log} for n, log in logs if result.counts[n]]
            return plot_columns(sums, result.model.name)
        pairs = enumerate(itertools.pairwise([1, *result.counts]))
        rows = [{"n": n, "c_n / c_(n−1)": count / before} for n, (before, count) in pairs]
        return plot_columns(rows[1:] or rows, f"{result.lattice.name}: ratios that tend to μ")


@explained(
    EnumerationTask.keys,
    budget="the most CPU time that it may take. A count that is forecast to need more is refused",
)
def enumerate_walks(
    lattice: LatticeLike,
    N: Number | None = None,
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
    over: str | None = None,
    observables: Any = None,
    list_walks: bool = False,
    budget: Number | None = None,
    symmetry: SymmetryGroup | str | None = None,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> EnumerationResult:
    """Counts the walks of every length up to N exactly or, with energies, sums their weights.

    With a `folder`, a long count of plain walks that is stopped can be resumed.

    Returns
    -------
    EnumerationResult
        Its `counts` are c_0 to c_N, and `log_sums` are the logarithms of the partition functions.
        `observables` has exact means at N, and `states` has the walks as `over` sorts them.
    """
    return EnumerationTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[EnumerationTask]:
    return [EnumerationTask()]
