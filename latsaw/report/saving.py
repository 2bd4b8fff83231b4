"""Which files each kind of result leaves in its folder."""

import re
from pathlib import Path

from latsaw.analysis.counts import CountResult
from latsaw.analysis.merging import MergeResult
from latsaw.analysis.result import Result, SampledResult
from latsaw.report.exports import export
from latsaw.report.files import TABLE_FILE, write_json, write_table
from latsaw.report.picture import draw_walk
from latsaw.report.plots import plot_convergence, plot_exponent, plot_rung_errors
from latsaw.tasks.walk import WalkResult


def save(result: Result, folder: Path, plots: bool = True) -> None:
    write_json(result, folder)
    write_table(result.rows(), folder / TABLE_FILE)
    if isinstance(result, WalkResult):
        export(result, folder)
    # A run that was told to stop has only a moment left, and plots are slow.
    if plots and (not isinstance(result, SampledResult) or result.finished):
        _add_plots(result, folder)


def _add_plots(result: Result, folder: Path) -> None:
    if isinstance(result, WalkResult):
        draw_walk(result, folder / "walk.png")
    elif isinstance(result, MergeResult):
        plot_nu(result, folder)
        if len(result.results) == 1:
            _add_plots(result.results[0], folder)
    elif isinstance(result, CountResult) and result.log_count.known:
        plot_convergence(result, folder / "mu.png")
        if result.measurements:
            plot_rung_errors(result, folder / "a_N.png")
        if result.gamma:
            plot_exponent(result.gamma, result.lattice.name, folder / "gamma.png")


def plot_nu(result: MergeResult, folder: Path) -> None:
    fits = result.nu
    for lattice, fit in fits.items():
        suffix = "" if len(fits) == 1 else "-" + re.sub(r"\W", "_", lattice)
        plot_exponent(fit, lattice, folder / f"nu{suffix}.png")
