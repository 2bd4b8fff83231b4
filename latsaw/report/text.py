"""Estimates as value(error), and lines and tables on a console that may lack some symbols."""

import codecs
import io
import math
import os
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment

from latsaw.estimate import Estimate, Extrapolation, Quoted

MISSING = "–"
PLAIN: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False, "soft_wrap": True}
"""Names from users and plugins are never read as markup, and long lines stay whole."""
SPELL_OUT = "latsaw.spell"
"""The name of an error handler for encoders, which puts symbols in plain letters."""
SPELLINGS = {
    **{"σ": " sigma", "⟨": "<", "⟩": ">", "²": "^2", "×": "x", "√": "sqrt ", "±": "+-"},
    **{"−": "-", "–": "-", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "\N{COMBINING TILDE}": "~"},
}


def with_error(estimate: Estimate) -> str:
    return Estimate.__str__(estimate)


def with_systematic(estimate: Extrapolation) -> str:
    return str(estimate)


def scientific(logarithm: float) -> tuple[float, int]:
    """The mantissa and power of ten of a number too large for a float."""
    if math.isnan(logarithm):
        return math.nan, 0
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    return 10**fraction, int(exponent)


def count_from_log(log_count: Estimate) -> str:
    if not log_count.known:
        return MISSING
    if isinstance(log_count, Quoted):
        return log_count.text
    if log_count.error > 0.2:  # too wide for a symmetric interval on the mantissa
        decades = Estimate(log_count.value / math.log(10), log_count.error / math.log(10))
        return f"10^{with_error(decades)}"
    mantissa, exponent = scientific(log_count.value)
    return f"{with_error(Estimate(mantissa, mantissa * log_count.error))}e{exponent}"


def comparison(ours: Estimate, published: Estimate, shown: str, kind: str = "published") -> str:
    if math.isnan(published.error):
        return f"{kind} {shown}, with no error"
    apart = f", {abs(ours.deviation_from(published)):.1f}σ away" if ours.known else ""
    return f"{kind} {shown}{apart}"


def percent(fraction: float) -> str:
    return MISSING if math.isnan(fraction) else f"{fraction:.1%}"


def rough(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:.0f}" if value >= 100 else f"{value:.2g}"


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit at once, as when Ctrl-C ends `tee`. There is still work to save."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


def plain_console(stderr: bool = False) -> Console:
    console = _Console(stderr=stderr, **PLAIN)
    if not console.is_terminal:
        console.width = 200
    return console


def printed(show: Callable[[Console], None]) -> str:
    text = io.StringIO()
    show(Console(file=text, width=200, force_jupyter=False, color_system=None, **PLAIN))
    return "\n".join(line.rstrip() for line in text.getvalue().rstrip().splitlines())


@dataclass(frozen=True)
class Grid:
    """A table. It is printed whole, so that a notebook can show it as one."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        from rich import box  # slow to load, and many callers print nothing
        from rich.padding import Padding
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for header in self.headers:
            table.add_column(spelt(header, console.encoding), justify="right", overflow="fold")
        for row in self.rows:
            table.add_row(*(spelt(cell, console.encoding) for cell in row))
        yield Padding(table, (1, 0, 1, 2), expand=False)


@dataclass(frozen=True)
class Lines:
    """Aligned lines of a name, a value and a remark."""

    rows: Sequence[tuple[str, str, str]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        shown = [[spelt(text, console.encoding) for text in line] for line in self.rows]
        widths = [max((len(line[column]) for line in shown), default=0) for column in (0, 1)]
        for name, value, remark in shown:
            line = f"  {name:<{widths[0]}} = {value:<{widths[1]}}"
            yield Segment(line if remark else line.rstrip(), console.get_style("bold"))
            yield Segment(f"   {remark}".rstrip() + "\n")


def print_table(console: Console, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    console.print(Grid(headers, list(rows)), soft_wrap=False)


def print_lines(console: Console, lines: Sequence[tuple[str, str, str]]) -> None:
    """Aligned lines of a name, a value and a remark."""
    console.print(Lines(lines), crop=False)


def print_cells(console: Console, rows: Sequence[dict[str, str]]) -> None:
    headers = list(dict.fromkeys(header for row in rows for header in row))
    print_table(console, headers, ([row.get(header, "") for header in headers] for row in rows))


def _spelling(symbol: str) -> str:
    if symbol in SPELLINGS:
        return SPELLINGS[symbol]
    name = unicodedata.name(symbol, "")
    if name.startswith("GREEK") and "WITH" not in name:
        return name.split()[-1].lower() if symbol.islower() else name.split()[-1].title()
    # Any other may be part of a path, which must not pass for another.
    return symbol.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def spelt(text: str, encoding: str) -> str:
    """As it will be shown, for whatever must know its width."""
    return text.encode(encoding, SPELL_OUT).decode(encoding)
