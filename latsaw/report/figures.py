"""Blank figures in the house style. Matplotlib is slow to load, so it loads on first use."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latsaw.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STYLE: Any = {
    "text.parse_math": False,  # a dollar sign in a lattice's name stays one
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "errorbar.capsize": 2,
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def figure_at(path: Path, width: float = 6.4, height: float = 4.2) -> Iterator[Figure]:
    """Saves on leaving. It keeps clear of pyplot, and so of the caller's own figures."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
        yield figure
        with replacing(path) as file:
            figure.savefig(file, format="png")


def log_scale(axis: Any) -> None:
    """Labels such as 10⁻⁶ and 300: the default ones are math text, which is turned off."""
    from matplotlib.ticker import LogFormatter

    class SparseLabels(LogFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos) and _label(x)

    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: _label(value))
    axis.set_minor_formatter(SparseLabels(minor_thresholds=(1, 0.4)))


def _label(value: float) -> str:
    mantissa, power = f"{value:.2e}".split("e")
    if abs(int(power)) <= 3:
        return f"{value:g}"
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{factor}10{str(int(power)).translate(SUPERSCRIPTS)}"
