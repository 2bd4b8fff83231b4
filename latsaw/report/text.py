"""Results as they are printed."""

from collections.abc import Iterable, Sequence
from functools import singledispatch

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from latsaw.analysis.counts import CountResult
from latsaw.analysis.exponents import ExponentFit
from latsaw.analysis.merging import MergeResult
from latsaw.analysis.result import Result, SampledResult
from latsaw.analysis.sizes import SizeResult
from latsaw.estimate import Estimate
from latsaw.quantities import format_duration
from latsaw.report.numbers import (
    comparison,
    count_from_log,
    fit_quality,
    percent,
    rough,
    with_error,
    with_systematic,
)
from latsaw.tasks.check import CheckResult
from latsaw.tasks.enumeration import EnumerationResult
from latsaw.tasks.walk import WalkResult


def plain_console(stderr: bool = False) -> Console:
    """Names from users and plugins are never read as markup, and long lines stay whole."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 200
    return console


def print_result(result: Result, console: Console) -> None:
    show(result, console)
    for warning in result.warnings:
        console.print(f"Warning: {warning}", style="yellow")


def print_table(console: Console, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console.print(Padding(table, (1, 0, 1, 2), expand=False), soft_wrap=False)


def print_lines(console: Console, lines: Sequence[tuple[str, str, str]]) -> None:
    """Aligned lines of a name, a value and a remark."""
    widths = [max(len(line[column]) for line in lines) for column in (0, 1)]
    for name, value, remark in lines:
        console.print(f"  {name:<{widths[0]}} = {value:<{widths[1]}}", style="bold", end="")
        console.print(f"   {remark}".rstrip())


def _print_title(result: SampledResult, console: Console) -> None:
    title = f"{result.lattice.name}, N = {result.N}"
    if result.measurements:
        title += f": {format_duration(result.cpu_seconds)} of CPU time"
        title += "" if result.seed is None else f", seed {result.seed}"
    console.print(title + ("" if result.finished else " (unfinished)"), end="\n\n")


@singledispatch
def show(result: Result, console: Console) -> None:
    raise NotImplementedError


@show.register
def _show_count(result: CountResult, console: Console) -> None:
    _print_title(result, console)
    lattice, mu, log_count = result.lattice, result.mu, result.log_count
    published = lattice.published_log_counts.get(result.N)
    if result.exact_count is not None:
        lines = [(f"c_{result.N}", str(result.exact_count), "exact")]
    else:
        remark = comparison(log_count, published, count_from_log(published)) if published else ""
        lines = [(f"c_{result.N}", count_from_log(log_count), remark)]
    remark = comparison(mu, lattice.mu, with_error(lattice.mu)) if lattice.mu else ""
    lines.append(("μ", with_systematic(mu), remark))
    if result.gamma:
        lines.append(_exponent_line("γ", result.gamma))
    print_lines(console, lines)
    console.print("\n  Errors are one standard error. μ has two: (statistical)(systematic).")
    if mu.systematic > 2 * mu.error:
        console.print("  The systematic error falls with N; N=auto gives the best μ for the time.")
    if result.measurements:
        print_table(
            console,
            ("N", "pieces", "sampler", "ratio", "τ_int", "time", "variance"),
            (
                (
                    str(row["N"]),
                    row["pieces"].replace(" ", ", "),
                    row["sampler"],
                    with_error(Estimate(row["ratio"], row["ratio_error"])),
                    rough(row["tau_int"]),
                    percent(row["time_share"]),
                    percent(row["error_share"]),
                )
                for row in result.rows()
            ),
        )


@show.register
def _show_size(result: SizeResult, console: Console) -> None:
    _print_title(result, console)
    print_lines(
        console,
        [
            ("⟨R_e²⟩", with_error(result.end_to_end_squared), "end to end, in steps squared"),
            ("⟨R_g²⟩", with_error(result.gyration_squared), "radius of gyration"),
            ("ratio", with_error(result.ratio), ""),
            ("acceptance", with_error(result.acceptance), f"of {result.attempts:,} attempts"),
        ],
    )
    console.print()


@show.register
def _show_merge(result: MergeResult, console: Console) -> None:
    console.print(f"Runs merged: {len(result.runs)}", end="\n\n")
    if len(result.results) == 1:
        show(result.results[0], console)
        return
    rows = [{"lattice": part.lattice.name} | headline_cells(part) for part in result.results]
    print_cells(console, rows)
    print_nu(result, console)


def _exponent_line(name: str, fit: ExponentFit) -> tuple[str, str, str]:
    remark = comparison(fit, fit.expected, with_error(fit.expected))
    return name, with_error(fit), f"{remark}; {fit_quality(fit)}"


def print_nu(result: MergeResult, console: Console) -> None:
    if fits := result.nu:
        print_lines(console, [_exponent_line(f"ν on {name}", fit) for name, fit in fits.items()])
        console.print()


@show.register
def _show_enumeration(result: EnumerationResult, console: Console) -> None:
    console.print(f"{result.lattice.name}: exact counts, in {format_duration(result.cpu_seconds)}")
    print_table(console, ("n", "c_n"), ((str(n), str(c)) for n, c in enumerate(result.counts)))


@show.register
def _show_walk(result: WalkResult, console: Console) -> None:
    walks = "one walk" if len(result.sites) == 1 else f"{len(result.sites)} walks"
    console.print(f"{result.geometry.lattice.name}, N = {result.N}: {walks}, seed {result.seed}")
    console.print(f"Drawn in walk.png, and saved as {', '.join(result.formats) or 'nothing else'}.")


@show.register
def _show_check(result: CheckResult, console: Console) -> None:
    for check, passed, detail in result.findings:
        verdict = "ok" if passed else "FAILED"
        console.print(f"  {verdict:<6} {check:<14} {detail}", style=None if passed else "red")
    console.print(f"\n{result.lattice.name} is {'sound' if result.passed else 'not sound'}.")


def headline_cells(result: SampledResult) -> dict[str, str]:
    cells = {"N": str(result.N)}
    if isinstance(result, CountResult):
        cells |= {"c_N": count_from_log(result.log_count), "μ": with_systematic(result.mu)}
    elif isinstance(result, SizeResult):
        cells["⟨R_e²⟩"] = with_error(result.end_to_end_squared)
        cells["⟨R_g²⟩"] = with_error(result.gyration_squared)
    return cells | {"CPU": format_duration(result.cpu_seconds)}


def print_cells(console: Console, rows: Sequence[dict[str, str]]) -> None:
    headers = list(dict.fromkeys(header for row in rows for header in row))
    print_table(console, headers, ([row.get(header, "") for header in headers] for row in rows))
