"""The result of `task=enumerate`."""

from dataclasses import dataclass
from typing import Any

from latsaw.lattices.lattice import Lattice
from latsaw.tasks.result import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class EnumerationResult(Result):
    task = "enumerate"
    lattice: Lattice
    counts: list[int]
    """From c_0 on."""
    cpu_seconds: float

    def __repr__(self) -> str:
        return f"EnumerationResult({self.lattice.name!r}, counts={self.counts})"

    @property
    def warnings(self) -> list[str]:
        pairs = zip(self.counts, self.lattice.exact_counts, strict=False)
        wrong = [n for n, (found, given) in enumerate(pairs) if found != given]
        return [f"The lattice's own table has another c_{n}." for n in wrong]

    def summary_row(self) -> dict[str, Any]:
        return {"N": len(self.counts) - 1, "exact_count": str(self.counts[-1])}

    def rows(self) -> list[dict[str, Any]]:
        return [{"n": n, "count": count} for n, count in enumerate(self.counts)]

    def contents(self) -> dict[str, Any]:
        return {
            "lattice": self.lattice.name,
            "N": len(self.counts) - 1,
            "cpu_seconds": self.cpu_seconds,
            "counts": [str(count) for count in self.counts],
        }
