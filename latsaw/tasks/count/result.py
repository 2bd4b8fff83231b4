"""The result of `task=count`: c_N, μ, and the paper's Tables 1 and 2."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from latsaw.analysis.asymptotics import Extrapolator, Slope
from latsaw.analysis.exponents import ExponentFit, fit_exponent
from latsaw.analysis.scatter import FALSE_ALARMS
from latsaw.analysis.solution import Solution
from latsaw.estimate import UNKNOWN, Cause, Estimate, Extrapolation, causes_of
from latsaw.model.model import Withheld
from latsaw.model.tables import suspicion_of, twin_of
from latsaw.report.numbers import scientific
from latsaw.running.measurement import Measurement
from latsaw.statistics.chi_squared import chi_squared_tail
from latsaw.tasks.result import SampledResult

NO_MU = Extrapolation(math.nan, math.nan, math.nan)


@dataclass(frozen=True, kw_only=True, repr=False)
class CountResult(SampledResult):
    """The lattice's exact counts are those that the run was allowed to use."""

    task = "count"

    @cached_property
    def solution(self) -> Solution:
        rungs = [(each.rung, each.log_estimate()) for each in self.measurements]
        return Solution(self.model.exact_counts, rungs)

    @property
    def log_count(self) -> Estimate:
        return self.solution.estimate({self.N: 1})

    @property
    def exact_count(self) -> int | None:
        counts = self.model.exact_counts
        return counts[self.N] if len(counts) > self.N else None

    @property
    def withheld_count(self) -> int | None:
        """The exact c_N, where it is known and the run did not use it."""
        if self.exact_count is not None or not self.model.is_plain:
            return None
        if isinstance(own := self.lattice.published_log_counts.get(self.N), Withheld):
            return own.count
        twin = twin_of(self.lattice)
        return twin.exact_counts[self.N] if twin and len(twin.exact_counts) > self.N else None

    @cached_property
    def _extrapolator(self) -> Extrapolator | None:
        scaling = self.model.scaling
        return Extrapolator(scaling, self.model.exact_counts) if scaling else None

    @property
    def slope(self) -> Slope | None:
        """The two lengths that `mu` comes from."""
        return self._slope_to(self.N)

    def _slope_to(self, length: int) -> Slope | None:
        if self._extrapolator is None:
            return None
        return self._extrapolator.best_slope(
            length, self.solution.lengths, lambda slope: self._log_mu_along(slope).error
        )

    def _log_mu_along(self, slope: Slope) -> Estimate:
        rise, run = (
            self.solution.estimate({slope.long: 1, slope.short: -1}),
            slope.long - slope.short,
        )
        found = Estimate((rise.value - slope.offset) / run, rise.error / run)
        return found.caused_by(causes_of([(1 / run, rise)]))

    @property
    def mu(self) -> Extrapolation:
        """Unknown for a model with no scaling form."""
        return self.mu_at(self.N)

    def mu_at(self, length: int) -> Extrapolation:
        if (slope := self._slope_to(length)) is None:
            return NO_MU
        log_mu = self._log_mu_along(slope)
        mu = math.exp(log_mu.value)
        bound = Cause((self.model.identity, slope), is_systematic=True)
        causes = causes_of([(mu, log_mu)]) | {bound: mu * slope.systematic}
        return Extrapolation(mu, mu * log_mu.error, mu * slope.systematic).caused_by(causes)

    @property
    def mu_star(self) -> Estimate | None:
        return self.mu_star_at(self.N)

    def mu_star_at(self, length: int) -> Estimate | None:
        """The paper's μ*_N. It tends to μ, but is not an estimate of it."""
        if not (self._amplitude.known and self._stated_gamma.known and length):
            return None
        log_count = self.solution.estimate({length: 1})
        known = (self._stated_gamma.value - 1) * math.log(length) + math.log(self._amplitude.value)
        value = math.exp((log_count.value - known) / length)
        causes = causes_of([(value / length, log_count)])
        return Estimate(value, value * log_count.error / length).caused_by(causes)

    @cached_property
    def gamma(self) -> ExponentFit | None:
        """Fitted to the ladder's own B̃, where it has four or more. It has no part in `mu`."""
        if (scaling := self.model.scaling) is None:
            return None
        # B̃ ~ N^(1−γ), with N the sites in each half.
        doubling = (each for each in self.measurements if each.rung.doubles)
        points = [((each.rung.top + 1) // 2, each.log_estimate()) for each in doubling]
        return fit_exponent(
            points, "γ", "B̃", scaling.gamma, scaling.correction, slope=-1, intercept=1
        )

    @property
    def _stated_gamma(self) -> Estimate:
        scaling = self.model.scaling
        return scaling.paper_gamma or scaling.gamma if scaling else UNKNOWN

    @property
    def _amplitude(self) -> Estimate:
        return self.lattice.amplitude or UNKNOWN if self.model.is_plain else UNKNOWN

    @property
    def aim(self) -> tuple[str, float]:
        return ("μ", self.mu.error) if self.model.scaling else ("log c_N", self.log_count.error)

    def headline(self) -> dict[str, Estimate]:
        found = {"log_count": self.log_count, "mu": self.mu, "mu_star": self.mu_star}
        return {name: estimate for name, estimate in found.items() if estimate}

    def columns(self) -> dict[str, float]:
        return super().columns() | {"mu_systematic": self.mu.systematic}

    def summary_row(self) -> dict[str, Any]:
        exact = {} if self.exact_count is None else {"exact_count": str(self.exact_count)}
        return super().summary_row() | exact

    def doubts(self) -> list[str]:
        found, loops, chi_squared = [], self.solution.loops, self.solution.chi_squared
        if suspicion := suspicion_of(self.lattice):  # of a stored run; a new one is refused
            found.append(f"{suspicion} The estimates may be far off.")
        if loops and chi_squared_tail(chi_squared, loops) < FALSE_ALARMS:
            found.append(
                f"The ladders to N={self.N} on {self.model.name} disagree with each other or with "
                f"the exact counts: χ² = {chi_squared:.1f} for {loops}."
            )
        if not self.log_count.known:
            return [*found, "Some rungs have no samples yet, so there is no estimate."]
        if short := [each.pieces for each in self.measurements if each.is_too_short()]:
            found.append(
                f"Too short to trust: on {len(short)} of the rungs, from {short[0]} on, the run is "
                "not long beside the autocorrelation time. The error may be too small; give it "
                "more time."
            )
        return found

    def rows(self) -> list[dict[str, Any]]:
        if not self.measurements:
            return [self._length_columns(self.N)]
        weights = self.solution.weights({self.N: 1})
        variances = (weights * [each.log_estimate().error for each in self.measurements]) ** 2
        seconds = sum(each.cpu_seconds for each in self.measurements)
        return [
            {"N": each.rung.top}
            | _rung_columns(each)
            | self._length_columns(each.rung.top)
            | {
                "weight": float(weight),
                "time_share": each.cpu_seconds / seconds if seconds else math.nan,
                "error_share": float(variance / (np.nansum(variances) or math.nan)),
            }
            for each, weight, variance in zip(self.measurements, weights, variances, strict=True)
        ]

    def _length_columns(self, length: int) -> dict[str, Any]:
        log_count, mu = self.solution.estimate({length: 1}), self.mu_at(length)
        mantissa, exponent = scientific(log_count.value)
        spread = math.exp(min(log_count.error, 700))
        star, amplitude = self.mu_star_at(length) or UNKNOWN, self._amplitude
        scaling, steps = self.model.scaling, length or math.nan
        return {
            "N": length,
            "log_count": log_count.value,
            "log_count_error": log_count.error,
            "count_mantissa": mantissa,
            "count_exponent": exponent,
            "mantissa_low": mantissa / spread,
            "mantissa_high": mantissa * spread,
            "mu_star": star.value,
            "mu_star_error": star.error,
            # The last three columns of the paper's Table 2.
            "systematic_gamma": star.value * self._stated_gamma.error * math.log(steps) / steps,
            "systematic_amplitude": star.value * amplitude.error / (amplitude.value * steps),
            "systematic_scaling": steps ** -(scaling.correction + 1) if scaling else math.nan,
            "mu": mu.value,
            "mu_error": mu.error,
            "mu_systematic": mu.systematic,
        }

    def estimates(self) -> dict[str, Any]:
        rungs = [
            {
                "pieces": each.pieces,
                "sampler": each.sampler,
                "ratio": each.estimate(),
                "cpu_seconds": each.cpu_seconds,
                "samples": each.samples,
                "tau_int": each.tau_int(),
            }
            for each in self.measurements
        ]
        return {
            "log_count": self.log_count,
            "exact_count": None if self.exact_count is None else str(self.exact_count),
            "withheld_count": self.withheld_count and str(self.withheld_count),
            "mu": self.mu,
            "mu_lengths": self.slope and self.slope[:2],
            "mu_star": self.mu_star,
            "gamma": self.gamma,
            "rungs": rungs,
        }


def _rung_columns(rung: Measurement) -> dict[str, Any]:
    ratio = rung.estimate()
    return {
        "pieces": " ".join(map(str, rung.pieces)),
        "sampler": rung.sampler,
        "ratio": ratio.value,
        "ratio_error": ratio.error,
        "samples": rung.samples,
        "cpu_seconds": rung.cpu_seconds,
        "tau_int": rung.tau_int(),
        "cost": rung.cost(),
        "a_N": math.sqrt(rung.cost()) / max(*rung.pieces, 1),  # as the paper defines it
    }
