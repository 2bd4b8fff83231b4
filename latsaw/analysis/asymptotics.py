"""From counts at finite lengths to μ, through c_n ~ A μ^n n^(γ−1) (1 + corrections)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latsaw.arrays import Floats
from latsaw.estimate import Published

PAPER_GAMMA = Published(1.15696, 1e-5, "as used by Clisby 2013")
"""μ*_N is defined with this value, so that it can be compared with the paper's Table 2."""

COVERAGE = 2.5
"""The systematic error is this many standard deviations of the fitted correction."""
SYSTEMATIC_WEIGHT = 2
"""Choices of length dislike systematic error more than statistical, which more time can cure."""


@dataclass(frozen=True)
class Scaling:
    """The form of c_n in one dimension."""

    gamma: Published
    nu: Published
    correction: float
    """The leading correction falls as n to minus this power."""
    oscillation: float
    """So does the leading term in (−1)^n, from the antiferromagnetic singularity."""
    log_power: float = 0.0
    """c_n has a further factor of log n to this power."""

    def singular_part(self, length: float) -> float:
        """What L(n) has beyond n log μ, a constant, and terms that vanish."""
        logarithm = math.log(length)
        return (self.gamma.value - 1) * logarithm + self.log_power * math.log(logarithm + 1)

    def correction_terms(self, lengths: Sequence[int]) -> Floats:
        """A column for each term that vanishes, scaled so that its coefficient is of order 1."""
        n = np.array(lengths, dtype=float)[:, None]
        # A spread of powers stands for the higher terms, whose exponents are not well known.
        powers = np.array([0, 0.05, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3])
        sizes = np.array([1, 0.2, 0.2, 1, 0.5, 1, 1, 2, 2, 4])
        columns = [
            0.3 * sizes * n ** -(self.correction + powers),
            0.3 * (-1) ** n * sizes * n ** -(self.oscillation + powers),
            self.gamma.error * np.log(n),
        ]
        if self.log_power:
            inverse = 1 / (np.log(n) + 1)
            columns += [0.3 * inverse ** np.arange(1, 5), 0.1 * inverse * np.log(inverse)]
        return np.hstack(columns)


def scaling_in(dimension: int) -> Scaling:
    if dimension == 2:
        source = "Nienhuis's conjecture"
        return Scaling(Published(43 / 32, 0, source), Published(3 / 4, 0, source), 1, 59 / 32)
    if dimension == 3:
        gamma = Published(1.15695300, 9.5e-7, "Clisby 2017, arXiv:1701.08415")
        nu = Published(0.587597, 7e-6, "Clisby 2010, arXiv:1002.0494")
        return Scaling(gamma, nu, correction=0.528, oscillation=1.92)
    gamma, nu = Published(1, 0, "mean field"), Published(1 / 2, 0, "mean field")
    if dimension == 4:
        return Scaling(gamma, nu, correction=0.5, oscillation=2, log_power=1 / 4)
    # In six dimensions the correction is log n / n, which a slightly lower power covers.
    return Scaling(gamma, nu, {5: 0.5, 6: 0.8}.get(dimension, 1), dimension / 2)


class Slope(NamedTuple):
    """log μ = (L(long) − L(short) − offset) / (long − short), give or take `systematic`."""

    short: int
    long: int
    offset: float
    systematic: float

    def penalty(self, statistical_error: float) -> float:
        """What a choice of lengths keeps low, given the error of log μ that sampling leaves."""
        return math.hypot(statistical_error, SYSTEMATIC_WEIGHT * self.systematic)


class Extrapolator:
    """Fits the corrections to scaling to the exact counts, and to those alone.

    The sampled counts then enter μ only through one slope, whose statistical error is plain.
    """

    def __init__(self, dimension: int, exact_counts: Sequence[int]) -> None:
        self._scaling = scaling_in(dimension)
        self._table_end = len(exact_counts) - 1
        lengths = range(1, len(exact_counts))
        remainders = np.array(
            [math.log(exact_counts[n]) - self._scaling.singular_part(n) for n in lengths]
        )
        self._coordination = exact_counts[1]
        n = np.array(lengths, dtype=float)
        roughness = np.array([self._roughness(length) for length in lengths])
        terms = self._scaling.correction_terms(lengths)
        design = np.column_stack([terms, np.ones_like(n), n]) / roughness[:, None]
        # A unit Gaussian prior on each correction, and none on log A or log μ.
        prior = np.eye(terms.shape[1], design.shape[1])
        solver = np.linalg.pinv(np.vstack([design, prior]))[: terms.shape[1]]
        self._coefficients = solver[:, : len(n)] @ (remainders / roughness)
        self._spread = solver

    def _roughness(self, length: int) -> float:
        """What no smooth term describes. It lasts longest where the shortest loops are long."""
        branching = self._coordination - 1
        return (0.2 * math.exp(-length * min(branching, 4) / 6) + 0.5 / length**4) / branching

    def best_slope(
        self, length: int, known: Iterable[int], statistical_error: Callable[[Slope], float]
    ) -> Slope:
        """For a run that reaches `length` by way of the `known` lengths."""
        long = max(length, self._table_end)
        # A long lever keeps the statistical error low, and a high foot the systematic one.
        lowest = min(self._table_end, long // 2)
        feet = [lowest, *(n for n in known if lowest < n <= long // 4)]
        slopes = (self._slope(foot, long) for foot in feet)
        return min(slopes, key=lambda slope: slope.penalty(statistical_error(slope)))

    def _slope(self, short: int, long: int) -> Slope:
        terms = self._scaling.correction_terms([short, long])
        change = terms[1] - terms[0]
        singular = self._scaling.singular_part(long) - self._scaling.singular_part(short)
        doubt = math.hypot(float(np.linalg.norm(change @ self._spread)), self._roughness(short))
        # Linear algebra rounds differently from one processor to the next. Hide that.
        offset = singular + round(float(change @ self._coefficients), 8)
        return Slope(short, long, offset, float(f"{COVERAGE * doubt / (long - short):.3g}"))
