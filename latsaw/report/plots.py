"""The plots of a count: each rung's a_N, and μ converging."""

from pathlib import Path

import numpy as np

from latsaw.analysis.asymptotics import scaling_in
from latsaw.analysis.counts import CountResult
from latsaw.analysis.exponents import ExponentFit
from latsaw.report.figures import figure_at, log_scale
from latsaw.report.numbers import fit_quality, with_error

ACCEPTANCE_EXPONENTS = {2: 0.19, 3: 0.11}
"""The paper's p, by dimension: a pivot succeeds with a probability that falls as N^−p."""
FEWEST_TO_FIT = 4


def predicted_slope(dimension: int) -> float:
    """Of log a_N against log N, from the paper's a_N ~ N^(−1 + (p + γ − 1) / 2)."""
    return -1 + (ACCEPTANCE_EXPONENTS.get(dimension, 0) + scaling_in(dimension).gamma.value - 1) / 2


def plot_rung_errors(result: CountResult, path: Path) -> None:
    points = [
        (each.sampler, max(each.pieces), row["a_N"], len(each.pieces))
        for each, row in zip(result.measurements, result.rows(), strict=False)
        if row["a_N"] > 0 and max(each.pieces) > 0
    ]
    with figure_at(path) as figure:
        axes = figure.subplots()
        for sampler in dict.fromkeys(point[0] for point in points):
            own = [point for point in points if point[0] == sampler]
            axes.plot([p[1] for p in own], [p[2] for p in own], "o", label=sampler)
        if paired := [point[1:3] for point in points if point[3] == 2]:
            lengths, errors = np.array(paired).T
            slope = predicted_slope(result.lattice.dimension)
            height = np.exp(np.mean(np.log(errors) - slope * np.log(lengths)))
            span = np.array([lengths.min() / 1.5, lengths.max() * 1.5])
            label = f"slope {slope:.2f}, predicted for two pieces"
            axes.plot(span, height * span**slope, "--", color="grey", label=label)
            if len(set(lengths)) >= FEWEST_TO_FIT:
                slope, intercept = np.polyfit(np.log(lengths), np.log(errors), 1)
                label = f"slope {slope:.2f}, fitted to two pieces"
                axes.plot(span, np.exp(intercept) * span**slope, color="grey", lw=0.8, label=label)
        if points:
            log_scale(axes.xaxis)
            log_scale(axes.yaxis)
            axes.legend()
        axes.set(xlabel="N, the steps in a rung's longest piece", ylabel="a_N  (√s)")
        axes.set_title(f"{result.lattice.name}: the error of (log ratio) / N after one second")


def plot_convergence(result: CountResult, path: Path) -> None:
    table_end = len(result.lattice.exact_counts) - 1
    lengths = [n for n in result.solution.lengths if n >= max(table_end, 1)]
    mus = [result.mu_at(n) for n in lengths]
    with figure_at(path) as figure:
        axes = figure.subplots()
        stars = [star for n in lengths if (star := result.mu_star_at(n))]
        if stars:
            values, errors = [s.value for s in stars], [s.error for s in stars]
            axes.errorbar(
                lengths, values, errors, fmt="o-", label="μ*_N, with its statistical error"
            )
        values, errors = [mu.value for mu in mus], [mu.total_error for mu in mus]
        axes.errorbar(
            lengths, values, errors, fmt="s", label="μ from lengths up to N, with both errors"
        )
        if published := result.lattice.mu:
            axes.axhline(published.value, color="grey", linewidth=0.8, label="published μ")
        log_scale(axes.xaxis)
        axes.set(xlabel="N", ylabel="connective constant")
        axes.set_title(f"{result.lattice.name}: convergence to μ")
        axes.legend()


def plot_exponent(fit: ExponentFit, lattice: str, path: Path) -> None:
    """With the fitted power divided out, so that the errors and the correction can be seen."""
    lengths, values, errors = np.array(fit.points).T
    scaled, used = np.exp(values - fit.power * np.log(lengths)), lengths >= fit.shortest_fitted
    span = np.geomspace(fit.shortest_fitted, lengths.max(), 100)
    with figure_at(path) as figure:
        axes = figure.subplots()
        for chosen, label in ((used, "measured"), (~used, "left out of the fit")):
            if chosen.any():
                bars = (scaled * errors)[chosen]
                axes.errorbar(lengths[chosen], scaled[chosen], bars, fmt="o", label=label)
        curve = np.exp(fit.log_curve(span) - fit.power * np.log(span))
        axes.plot(span, curve, color="grey", label=f"fit: {fit_quality(fit)}")
        log_scale(axes.xaxis)
        axes.set(xlabel="N", ylabel=f"{fit.quantity} × N^({-fit.power:.4f})")
        axes.set_title(f"{lattice}: {fit.symbol} = {with_error(fit)}")
        axes.legend()
