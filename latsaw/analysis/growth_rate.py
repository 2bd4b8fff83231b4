"""The growth rate μ = lim Z(n)^(1/n) of a model whose exponents are not known.

It comes from log Z(n) = a + n log μ + g log n through three lengths, with g left free. The bound on
what that leaves out has two parts. One is the drift of μ from the same fit at half the lengths.
The other is for a crossover that has not begun by N, such as to a slit that walks do not yet
fill. docs/energies.md has the evidence.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from latsaw.arrays import Floats, Integers
from latsaw.estimate import Estimate, Extrapolation

SHORTEST = 32
DRIFTS = 4
"""A globule's surface term decays most slowly, as n^(−1/3) in log μ. It leaves 3.8 drifts."""
UNSEEN_CROSSOVER = 0.5
"""Such a crossover changes log Z(N) by less than about this."""
NO_POWER = 0.03
"""With g surely nearer to 0 than this, a confined or pulled walk has become a string of blobs."""

Combination = Callable[[Floats], Estimate]
"""Gives the sum of coefficient × log Z(n), from a coefficient for each length."""


class GrowthRate(NamedTuple):
    mu: Extrapolation
    lengths: tuple[int, int]


def growth_rate(lengths: Integers, combine: Combination, may_be_string: bool) -> GrowthRate | None:
    """None where the walks are too short."""
    if lengths[-1] < SHORTEST:
        return None
    # On many lattices Z(n) alternates with the parity of n.
    even = np.flatnonzero(lengths % 2 == 0)
    eighth, quarter, half, whole = (
        even[abs(lengths[even] - lengths[-1] / part).argmin()] for part in (8, 4, 2, 1)
    )

    def fit(*places: int) -> Floats:
        """The coefficients of a, of log μ, and with three places of g."""
        n, coefficients = lengths[list(places)], np.zeros((len(places), len(lengths)))
        coefficients[:, places] = np.linalg.inv(np.array([n**0, n, np.log(n)][: len(n)]).T)
        return coefficients

    (_, late, power), (_, early, _) = fit(quarter, half, whole), fit(eighth, quarter, half)
    g = combine(power)
    if may_be_string and abs(g.value) + 2 * g.error < NO_POWER:
        # A power that has escaped notice leaves one drift in the slope.
        late, early = fit(half, whole)[1], fit(quarter, half)[1]
        bound = 2 * abs(combine(late - early).value)
    else:
        drift = combine(late - early)
        bound = DRIFTS * max(abs(drift.value) - drift.error, 0) + UNSEEN_CROSSOVER / lengths[whole]
    log_mu = combine(late)
    if not log_mu.known:
        return None
    mu = math.exp(log_mu.value)
    found = Extrapolation(mu, mu * log_mu.error, mu * math.expm1(min(bound, 100)))
    return GrowthRate(found, (int(lengths[quarter]), int(lengths[whole])))
