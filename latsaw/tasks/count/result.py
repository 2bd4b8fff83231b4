"""The result of `task=count`: its estimates, with their doubts, as they are reported."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from latsaw.analysis.asymptotics import COVERAGE
from latsaw.analysis.scatter import FALSE_ALARMS
from latsaw.estimate import Estimate
from latsaw.keys import FIT, LENGTH, SLOPE
from latsaw.model.tables import suspicion_of
from latsaw.statistics.chi_squared import chi_squared_tail
from latsaw.storage.formats import RESULT_FORMAT
from latsaw.tasks.count import tables
from latsaw.tasks.count.estimates import CountEstimates
from latsaw.tasks.result import times_as_long


@dataclass(frozen=True, kw_only=True, repr=False)
class CountResult(CountEstimates):
    task = "count"

    @property
    def aim(self) -> tuple[str, float]:
        return ("μ", self.mu.error) if self.model.scaling else ("log c_N", self.log_count.error)

    def shortfall(self, precision: float) -> float:
        if not (self.fit and self.is_fitted):
            return super().shortfall(precision)
        if self.settings.get(LENGTH.name) is None:
            return self.fit.shortfall(precision)
        # The exact counts may give μ at once, but a given N asks for a measurement too.
        errors = self._mu_by_slope(self.N).error, self.mu.error
        return max(times_as_long(error, precision) for error in errors)

    @property
    def cost(self) -> float:
        """It includes the model's part of the error, which the fit trades against the rest."""
        of_model = self.mu.systematic / COVERAGE if self.is_fitted else 0
        return super().cost + of_model**2 * self.cpu_seconds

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
            return [*found, "Some rungs have no samples yet, so there is no estimate of c_N."]
        if short := [each.pieces for each in self.measurements if each.is_too_short()]:
            found.append(
                f"Too short to trust: on {len(short)} of the rungs, from {short[0]} on, the run is "
                "not long beside the autocorrelation time. The error may be too small; give it "
                "more time."
            )
        return found + self._doubts_of_mu()

    def _doubts_of_mu(self) -> list[str]:
        if self.fit is None:
            return []
        if not self.is_fitted:
            left_out = "The rungs to N={} do not touch, so μ's slope ends at {} steps."
            return [] if self.is_direct else [left_out.format(self.N, max(self._reached))]
        rungs, chi_squared = self.fit.rungs, self.fit.chi_squared
        if not rungs or chi_squared_tail(chi_squared, len(rungs)) >= FALSE_ALARMS:
            return []
        worst = int(np.nanargmax(abs(self.fit.surprises)))
        (rung, _), surprise = self._log_ratios[worst], abs(self.fit.surprises[worst])
        return [
            f"The fit fails its test on {self.model.name}: χ² = {chi_squared:.1f} for "
            f"{len(rungs)}, and the rung {rung.pieces} is {surprise:.1f}σ from its prediction. "
            "The errors of μ and A may be too small. Check the exact counts, and compare with "
            "extrapolation=slope."
        ]

    def rows(self) -> list[dict[str, Any]]:
        return tables.rung_rows(self)

    def contents(self) -> dict[str, Any]:
        # A release that knows only ladders would make nothing of rungs that do not touch.
        return super().contents() | ({} if self.is_direct else {"format": RESULT_FORMAT})

    def estimates(self) -> dict[str, Any]:
        rungs = [
            {
                "pieces": each.pieces,
                "sampler": each.sampler,
                "ratio": each.estimate(),
                "cpu_seconds": each.cpu_seconds,
                "samples": each.samples,
                "tau_int": each.tau_int(),
                "surprise": self.fit.surprises[k] if self.fit else None,
            }
            for k, each in enumerate(self.measurements)
        ]
        return {
            "log_count": self.log_count,
            "exact_count": None if self.exact_count is None else str(self.exact_count),
            "withheld_count": self.withheld_count and str(self.withheld_count),
            "mu": self.mu,
            "extrapolation": FIT if self.is_fitted else SLOPE,
            "mu_lengths": self.mu_lengths,
            "amplitude": self.amplitude,
            "mu_star": self.mu_star,
            "gamma": self.gamma,
            "rungs": rungs,
        }
