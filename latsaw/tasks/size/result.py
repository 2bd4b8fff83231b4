"""The result of `task=size`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from latsaw.analysis.exponents import ExponentFit, fit_exponent
from latsaw.estimate import Estimate
from latsaw.tasks.result import SampledResult

OBSERVABLES = ("end_to_end_squared", "gyration_squared", "ratio", "acceptance")


@dataclass(frozen=True, kw_only=True, repr=False)
class SizeResult(SampledResult):
    """Squared sizes are in units of the step, over the N + 1 sites."""

    task = "size"
    exponent = "nu"
    slowest = "gyration_squared"

    @property
    def end_to_end_squared(self) -> Estimate:
        return self._size("end_to_end_squared")

    @property
    def gyration_squared(self) -> Estimate:
        return self._size("gyration_squared")

    @property
    def ratio(self) -> Estimate:
        """⟨R_e²⟩ / ⟨R_g²⟩."""
        return self.measurements[0].estimate("ratio")

    @property
    def acceptance(self) -> Estimate:
        """Of pivots at the sites between the ends, by any symmetry but the identity."""
        return self.measurements[0].estimate("acceptance")

    @property
    def attempts(self) -> int:
        return self.measurements[0].samples

    def _size(self, name: str) -> Estimate:
        return self.measurements[0].estimate(name) if self.N else Estimate(0.0, 0.0)

    @property
    def aim(self) -> tuple[str, float]:
        return "⟨R_e²⟩, relative", self.measurements[0].log_estimate("end_to_end_squared").error

    @property
    def cost(self) -> float:
        return self.measurements[0].cost("end_to_end_squared")

    @classmethod
    def fit_exponent(cls, results: Sequence[Self]) -> ExponentFit | None:
        """ν, from ⟨R_e²⟩ ~ N^2ν."""
        if (scaling := results[0].model.scaling) is None:
            return None
        points = [(r.N, r.measurements[0].log_estimate("end_to_end_squared")) for r in results]
        return fit_exponent(
            points, "ν", "⟨R_e²⟩", scaling.nu, scaling.correction, slope=1 / 2, intercept=0
        )

    def doubts(self) -> list[str]:
        return super().doubts() if self.N else []

    def estimates(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OBSERVABLES} | {
            "attempts": self.attempts,
            "tau_int": {name: self.measurements[0].tau_int(name) for name in OBSERVABLES[:2]},
        }

    def rows(self) -> list[dict[str, Any]]:
        return [row | {"attempts": self.attempts} for row in super().rows()]
