"""Which files each kind of result leaves in its folder."""

from pathlib import Path

from latsaw.analysis.counts import CountResult
from latsaw.analysis.merging import MergeResult
from latsaw.analysis.result import Result, SampledResult
from latsaw.report.files import TABLE_FILE, write_json, write_table
from latsaw.report.plots import plot_convergence, plot_rung_errors


def save(result: Result, folder: Path) -> None:
    write_json(result, folder)
    write_table(result.rows(), folder / TABLE_FILE)
    # A run that was told to stop has only a moment left, and plots are slow.
    if not isinstance(result, SampledResult) or result.finished:
        _plot(result, folder)


def _plot(result: Result, folder: Path) -> None:
    if isinstance(result, MergeResult) and len(result.results) == 1:
        _plot(result.results[0], folder)
    elif isinstance(result, CountResult) and result.log_count.known:
        plot_convergence(result, folder / "mu.png")
        if result.measurements:
            plot_rung_errors(result, folder / "a_N.png")
