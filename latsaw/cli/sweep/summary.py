"""One table and one plot that compare a sweep's jobs, made from the files that they left."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console

from latsaw.cli.schema import all_keys
from latsaw.cli.sweep.launch import DONE, FAILED, RECORDS, RUNNING, UNFINISHED, JobReport
from latsaw.errors import LatsawError
from latsaw.report.conclusions import conclusion_figures, conclusion_tables, print_conclusions
from latsaw.report.figures import log_scale, new_figure, save_figures
from latsaw.report.text import print_cells
from latsaw.storage.checkpoint import CHECKPOINT_FILE
from latsaw.storage.folder import superseding
from latsaw.storage.results import RESULT_FILE, write_table
from latsaw.tasks.families import NamedResult, conclusions_of, merge_families
from latsaw.tasks.result import SampledResult
from latsaw.tasks.sampling import summary_cells
from latsaw.tasks.stored import read_results
from latsaw.utilities.files import free_name, noting_names, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY_FILE = "summary.csv"
MOST_SHOWN = 40
"""A campaign's thousand jobs go to the file, but not to the screen or a legend."""


@dataclass(frozen=True)
class Line:
    name: str
    overrides: dict[str, str]
    status: str
    row: dict[str, Any]
    result: SampledResult | None


def summarise(folder: Path, reports: Sequence[JobReport], console: Console) -> None:
    if not reports:
        return
    with superseding(folder, record := folder / RECORDS / "summary.json"):
        with noting_names() as names:
            _compare([_line(report, folder) for report in reports], folder, console)
        with replacing(record) as file:
            file.write(json.dumps({"files": names}).encode())
    own = {(folder / report.folder).resolve() for report in reports}
    if others := [p for p in folder.glob(f"*/{RESULT_FILE}") if p.parent.resolve() not in own]:
        console.print(
            f"Other results in this folder: {len(others)}, such as {others[0].parent.name}. "
            "They are not in the summary, but a merge of the folder includes them."
        )


def _compare(jobs: Sequence[Line], folder: Path, console: Console) -> None:
    keys = dict.fromkeys(key for job in jobs for key in job.overrides)
    varied = [key for key in keys if len({job.overrides.get(key) for job in jobs}) > 1]
    columns = {"status", "cost", *(name for job in jobs for name in job.row)}
    columns |= {name for job in jobs if job.result for name in job.result.summary_row()}
    # A user's label may have the name of an estimate.
    heads = {key: key if key in all_keys() else free_name(key, columns, "_label") for key in varied}
    rows, cells = [], []
    for job in jobs:
        first = {"job": job.name} | {heads[key]: job.overrides.get(key, "") for key in varied}
        row: dict[str, Any] = first | {"status": job.status} | job.row
        shown = first | {name: str(value) for name, value in job.row.items()}
        if job.result:
            row |= job.result.summary_row() | {"cost": job.result.cost}
            shown |= summary_cells(job.result)
            shown |= {"cost": f"{job.result.cost:.1e}"} if job.result.aim[0] else {}
        rows.append(row)
        cells.append(shown | ({} if job.status == DONE else {"status": job.status[:60]}))
    write_table(rows, folder / SUMMARY_FILE)

    console.print(f"Sweep of {len(jobs)} jobs", style="bold")
    _conclude(jobs, folder, console)
    print_cells(console, cells[:MOST_SHOWN])
    labelled = [
        (" ".join(f"{key}={job.overrides.get(key)}" for key in varied) or job.name, job.result)
        for job in jobs
        if job.result and job.result.cost > 0
    ]
    if labelled:
        winner = min(labelled, key=lambda each: each[1].cost)[0]
        of = labelled[0][1].aim[0]
        comparable = (
            len({(r.task, r.model.identity, r.N) for _, r in labelled}) == 1 < len(labelled)
        )
        verdict = f" Lowest: {winner}." if comparable and set(varied) - {"job", "seed"} else ""
        console.print(f"Cost is the squared error of {of}, times CPU seconds.{verdict}")
        save_figures({"summary": partial(_plot, labelled[:MOST_SHOWN], of)}, folder)


def _conclude(jobs: Sequence[Line], folder: Path, console: Console) -> None:
    sources = [
        NamedResult(job.name, job.result) for job in jobs if job.result and job.result.concludes
    ]
    if conclusions := conclusions_of(merge_families(sources, notes=[], analysis={})[0]):
        console.print()
        print_conclusions(conclusions, console)
        save_figures(conclusion_figures(conclusions), folder)
        for name, rows in conclusion_tables(conclusions).items():
            write_table(rows, folder / name)


def _line(report: JobReport, sweep: Path) -> Line:
    """A run's file is read, since a job that was killed has saved more than it has reported."""
    path, result = sweep / (report.source or report.folder) / RESULT_FILE, None
    status = UNFINISHED if report.status == RUNNING else report.status
    status += f": {report.reason}" if report.reason else ""
    try:
        if report.began and (path.parent / CHECKPOINT_FILE).exists():
            result = next(iter(read_results(path)), None)
    except LatsawError as error:
        status = f"{FAILED}: {error}"
    return Line(report.folder, report.overrides, status, {} if result else report.row, result)


def _plot(jobs: Sequence[tuple[str, SampledResult]], quantity: str) -> "Figure":
    rungs = [(name, [m for m in r.measurements if m.rung.numerator]) for name, r in jobs]
    ladders = [(name, ladder) for name, ladder in rungs if len(ladder) > 1][:10]
    panels = 2 if ladders else 1
    with new_figure(6 * panels, max(4.2, 0.25 * len(jobs))) as figure:
        costs = figure.add_subplot(1, panels, 1)
        values = [result.cost for _, result in jobs]
        bars = costs.barh(range(len(jobs)), values, tick_label=[name for name, _ in jobs])
        costs.bar_label(bars, fmt="{:.1e}", padding=3)
        costs.margins(x=0.2)
        costs.invert_yaxis()
        costs.set(xlabel=f"error² of {quantity} × CPU seconds", title="Cost: lower is better")
        if ladders:
            taus = figure.add_subplot(1, panels, 2)
            for name, ladder in ladders:
                tops, times = [m.rung.top for m in ladder], [m.tau_int() for m in ladder]
                taus.plot(tops, times, "o-", label=name)
            log_scale(taus.xaxis)
            log_scale(taus.yaxis)
            taus.set(xlabel="N that the rung reaches", ylabel="τ_int, in samples")
            taus.set_title("Autocorrelation time")
            taus.legend(fontsize="small")
    return figure
