"""The error of a mean over correlated data, by Wolff's Γ method (hep-lat/0306017)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from latsaw.arrays import Floats

WINDOW_FACTOR = 2.0
"""Wolff's S: how many times slower than τ_int the slowest mode is taken to be."""


class Correlation(NamedTuple):
    variance: float
    """Of one term, with its correlations: the variance of the mean, times the length."""
    tau_int: float
    """½ + Σ ρ(t), in terms."""
    window: int = 0
    """The last lag in that sum, or 0 where it showed only noise."""


def correlation_of(series: Floats) -> Correlation:
    length = len(series)
    deviations = series - series.mean()

    def autocovariance(lag: int) -> float:
        # Exact summation gives the same bits on any processor.
        return math.fsum((deviations[lag:] * deviations[: length - lag]).tolist()) / (length - lag)

    if length < 2 or (plain := autocovariance(0)) == 0:
        return Correlation(0.0, 0.5)
    total, window = plain, 0
    for window in range(1, length // 2 + 1):
        total += 2 * autocovariance(window)
        tau_int = total / (2 * plain)
        if tau_int <= 0.5:
            break
        # Stop where the tail that is left out has fallen below the noise that more lags add.
        slowest = WINDOW_FACTOR / math.log((2 * tau_int + 1) / (2 * tau_int - 1))
        if math.exp(-window / slowest) < slowest / math.sqrt(window * length):
            break
    # The factor makes up for the estimated mean. A negative correlation here can only be noise.
    summed, least = total * (1 + (2 * window + 1) / length), plain * length / (length - 1)
    total = max(summed, least)
    return Correlation(total, total / (2 * plain), window if summed > least else 0)


def covariance_of(series: Sequence[Floats]) -> Floats:
    """As `variance`, for each pair. All get the widest window that any needs, so that a sum in
    which their noise cancels gets its own small error."""
    window, length = max(correlation_of(each).window for each in series), len(series[0])
    deviations = np.array(series) - np.mean(series, axis=1, keepdims=True)

    def lagged(lag: int) -> Floats:
        rows = [(one[lag:] * deviations[:, : length - lag]).sum(axis=1) for one in deviations]
        return np.asarray(np.array(rows) / (length - lag))

    total = lagged(0) * length / (length - 1)
    further = sum((each + each.T for each in map(lagged, range(1, window + 1))), 0 * total)
    summed = (total + further) * (1 + 2 * window / length)
    # In a short series, noise may take a sum far below what independent terms would give.
    return np.asarray(
        summed if (summed.diagonal() >= total.diagonal() / 2).all() else total * (1 + 2 * window)
    )
