"""The result of `task=size`."""

from dataclasses import dataclass
from typing import Any

from latsaw.analysis.result import SampledResult
from latsaw.estimate import Estimate

OBSERVABLES = ("end_to_end_squared", "gyration_squared", "ratio", "acceptance")


@dataclass(frozen=True, kw_only=True, repr=False)
class SizeResult(SampledResult):
    """Squared sizes are in units of the step, over the N + 1 sites."""

    task = "size"

    def __repr__(self) -> str:
        return f"SizeResult({self.lattice.name!r}, N={self.N}, R_e²={self.end_to_end_squared})"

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
    def warnings(self) -> list[str]:
        found = super().warnings
        if not self.gyration_squared.known:
            found.append("There are no samples yet, so there is no estimate.")
        elif self.N and self.measurements[0].is_too_short("gyration_squared"):
            found.append(
                "Too short to trust: the run is not long beside the autocorrelation time. "
                "The errors may be too small; give it more time."
            )
        return found

    def estimates(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OBSERVABLES} | {
            "attempts": self.attempts,
            "tau_int": {name: self.measurements[0].tau_int(name) for name in OBSERVABLES[:2]},
        }

    def rows(self) -> list[dict[str, Any]]:
        row: dict[str, Any] = {"N": self.N}
        for name in OBSERVABLES:
            estimate = getattr(self, name)
            row |= {name: estimate.value, f"{name}_error": estimate.error}
        return [row | {"attempts": self.attempts}]
