"""Blank figures in the house style. Matplotlib is slow to load, so it loads on first use."""

from __future__ import annotations

import math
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

    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: _power_of_ten(value))
    axis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))


def _power_of_ten(value: float) -> str:
    power = math.log10(value)
    if abs(power) < 3.5 or abs(power - round(power)) > 1e-6:
        return f"{value:g}"
    return "10" + str(round(power)).translate(SUPERSCRIPTS)
