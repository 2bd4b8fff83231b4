"""Fitted exponents, as text and as plots."""

import re
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console

from latsaw.analysis.exponents import ExponentFit
from latsaw.report.figures import Figures, log_scale, new_figure
from latsaw.report.numbers import comparison, fit_quality, with_error
from latsaw.report.text import print_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Exponents = Mapping[str, Mapping[str, ExponentFit]]
"""By the name of the exponent, and then of the model."""


def exponent_line(name: str, fit: ExponentFit) -> tuple[str, str, str]:
    remark = comparison(fit, fit.expected, with_error(fit.expected))
    return name, with_error(fit), f"{remark}; {fit_quality(fit)}"


def print_exponents(exponents: Exponents, console: Console) -> None:
    for fits in exponents.values():
        print_lines(
            console, [exponent_line(f"{f.symbol} on {name}", f) for name, f in fits.items()]
        )
        console.print()


def exponent_figures(exponents: Exponents) -> Figures:
    figures = {}
    for exponent, fits in exponents.items():
        for model, fit in fits.items():
            suffix = "" if len(fits) == 1 else "-" + re.sub(r"\W", "_", model)
            figures[exponent + suffix] = partial(plot_exponent, fit, model)
    return figures


def plot_exponent(fit: ExponentFit, model: str) -> "Figure":
    """With the fitted power divided out, so that the errors and the correction can be seen."""
    lengths, values, errors = np.array(fit.points).T
    scaled, used = np.exp(values - fit.power * np.log(lengths)), lengths >= fit.shortest_fitted
    span = np.geomspace(fit.shortest_fitted, lengths.max(), 100)
    with new_figure() as figure:
        axes = figure.subplots()
        for chosen, label in ((used, "measured"), (~used, "left out of the fit")):
            if chosen.any():
                bars = (scaled * errors)[chosen]
                axes.errorbar(lengths[chosen], scaled[chosen], bars, fmt="o", label=label)
        curve = np.exp(fit.log_curve(span) - fit.power * np.log(span))
        axes.plot(span, curve, color="grey", label=f"fit: {fit_quality(fit)}")
        log_scale(axes.xaxis)
        axes.set(xlabel="N", ylabel=f"{fit.quantity} × N^({-fit.power:.4f})")
        axes.set_title(f"{model}: {fit.symbol} = {with_error(fit)}")
        axes.legend()
    return figure
