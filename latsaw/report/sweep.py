"""One table and one plot that compare a sweep's jobs, made from the files that they left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from rich.console import Console

from latsaw.analysis.counts import CountResult
from latsaw.analysis.exponents import ExponentFit
from latsaw.analysis.merging import headline, merge_results
from latsaw.analysis.result import SampledResult
from latsaw.analysis.sizes import SizeResult
from latsaw.analysis.stored import RESULT_FILE, read_results
from latsaw.errors import LatsawError
from latsaw.files import read_text
from latsaw.report.figures import figure_at, log_scale
from latsaw.report.files import write_table
from latsaw.report.saving import plot_nu
from latsaw.report.text import headline_cells, print_cells, print_nu

ERROR_FILE = "error.txt"
SUMMARY_FILE = "summary.csv"
MOST_SHOWN = 40
"""A campaign's thousand jobs go to the file, but not to the screen or a legend."""


@dataclass(frozen=True)
class Job:
    name: str
    overrides: dict[str, str]
    status: str
    result: SampledResult | None


def summarise(folder: Path, console: Console) -> bool:
    """Says whether every job finished."""
    paths = sorted(folder.glob("**/.hydra/overrides.yaml"), key=lambda p: (len(str(p)), p))
    jobs = [_read_job(path, folder) for path in paths]
    if not jobs:
        return True
    keys = dict.fromkeys(key for job in jobs for key in job.overrides)
    varied = [key for key in keys if len({job.overrides.get(key) for job in jobs}) > 1]
    rows, cells = [], []
    for job in jobs:
        first = {"job": job.name} | {key: job.overrides.get(key, "") for key in varied}
        row: dict[str, Any] = first | {"status": job.status}
        shown = dict(first)
        if job.result:
            row |= headline(job.result) | {"cost": cost_of(job.result)}
            shown |= headline_cells(job.result) | {"cost": f"{cost_of(job.result):.1e}"}
        rows.append(row)
        cells.append(shown | ({} if job.status == "done" else {"status": job.status[:60]}))
    write_table(rows, folder / SUMMARY_FILE)

    console.print(f"Sweep of {len(jobs)} jobs", style="bold")
    print_cells(console, cells[:MOST_SHOWN])
    labelled = [
        (" ".join(f"{key}={job.overrides.get(key)}" for key in varied) or job.name, job.result)
        for job in jobs
        if job.result and cost_of(job.result) > 0
    ]
    if labelled:
        winner = min(labelled, key=lambda each: cost_of(each[1]))[0]
        of = "μ" if isinstance(labelled[0][1], CountResult) else "⟨R_e²⟩, relative"
        comparable = len({(r.task, r.lattice.name, r.N) for _, r in labelled}) == 1 < len(labelled)
        verdict = f" Lowest: {winner}." if comparable and set(varied) - {"job", "seed"} else ""
        console.print(f"Cost is the squared error of {of}, times CPU seconds.{verdict}")
        _plot(labelled[:MOST_SHOWN], of, folder / "summary.png")
    sizes = [(job.name, job.result) for job in jobs if isinstance(job.result, SizeResult)]
    if sizes and (merged := merge_results(sizes)).nu:
        console.print()
        print_nu(merged, console)
        plot_nu(merged, folder)
        write_table([_fit_row(*each) for each in merged.nu.items()], folder / "exponents.csv")
    return all(job.status == "done" for job in jobs)


def _fit_row(lattice: str, fit: ExponentFit) -> dict[str, Any]:
    details = ("chi_squared", "degrees_of_freedom", "p_value", "shortest_fitted")
    row = {"lattice": lattice, "nu": fit.value, "nu_error": fit.error}
    return row | {name: getattr(fit, name) for name in details}


def cost_of(result: SampledResult) -> float:
    if isinstance(result, SizeResult):
        return result.measurements[0].cost("end_to_end_squared")
    return result.mu.error**2 * result.cpu_seconds if isinstance(result, CountResult) else math.nan


def _read_job(overrides_file: Path, sweep: Path) -> Job:
    folder = overrides_file.parent.parent
    pairs = (str(each).partition("=") for each in yaml.safe_load(read_text(overrides_file)) or [])
    overrides = {key.lstrip("+"): value.strip("'") for key, _, value in pairs}
    result, status = None, "no result"
    try:
        if (folder / ERROR_FILE).exists():
            status = f"failed: {read_text(folder / ERROR_FILE).strip()}"
        elif (folder / RESULT_FILE).exists():
            result = next(iter(read_results(folder / RESULT_FILE)), None)
            status = "unfinished" if result and not result.finished else "done"
    except LatsawError as error:
        status = f"failed: {error}"
    return Job(str(folder.relative_to(sweep)), overrides, status, result)


def _plot(jobs: Sequence[tuple[str, SampledResult]], quantity: str, path: Path) -> None:
    ladders = [(name, r.table) for name, r in jobs if len(r.measurements) > 1][:10]
    panels = 2 if ladders else 1
    with figure_at(path, 6 * panels, max(4.2, 0.25 * len(jobs))) as figure:
        costs = figure.add_subplot(1, panels, 1)
        values = [cost_of(result) for _, result in jobs]
        bars = costs.barh(range(len(jobs)), values, tick_label=[name for name, _ in jobs])
        costs.bar_label(bars, fmt="{:.1e}", padding=3)
        costs.margins(x=0.2)
        costs.invert_yaxis()
        costs.set(xlabel=f"error² of {quantity} × CPU seconds", title="Cost: lower is better")
        if ladders:
            taus = figure.add_subplot(1, panels, 2)
            for name, table in ladders:
                taus.plot(table["N"], table["tau_int"], "o-", label=name)
            log_scale(taus.xaxis)
            log_scale(taus.yaxis)
            taus.set(xlabel="N that the rung reaches", ylabel="τ_int, in samples")
            taus.set_title("Autocorrelation time")
            taus.legend(fontsize="small")
