"""`task=enumerate`: exact counts."""

import math
import time
from dataclasses import dataclass
from typing import Any

from latsaw.analysis.result import Result
from latsaw.lattices.enumeration import Enumeration
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import Lattice
from latsaw.quantities import YEAR, format_duration
from latsaw.running.monitor import Monitor, Progress
from latsaw.settings import Settings

WALKS_FOR_A_TRIAL = 2e7
LONGEST_SECONDS = 100 * YEAR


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

    def rows(self) -> list[dict[str, Any]]:
        return [{"n": n, "count": count} for n, count in enumerate(self.counts)]

    def contents(self) -> dict[str, Any]:
        return {
            "lattice": self.lattice.name,
            "N": len(self.counts) - 1,
            "cpu_seconds": self.cpu_seconds,
            "counts": [str(count) for count in self.counts],
        }


def enumerate_walks(geometry: Geometry, settings: Settings, monitor: Monitor) -> EnumerationResult:
    start = time.process_time()
    enumeration = Enumeration(geometry, settings.length)
    if enumeration.walks_to_visit > 5 * WALKS_FOR_A_TRIAL:
        seconds = _seconds_needed(geometry, settings.length)
        if seconds > (settings.budget or LONGEST_SECONDS):
            raise geometry.lattice.refusal(
                f"enumerating N={settings.length} needs about {format_duration(seconds)} of CPU "
                "time. Choose a smaller N, or estimate c_N with task=count."
            )
        monitor.note(
            f"This needs about {format_duration(seconds)} of CPU time: "
            f"{format_duration(seconds / settings.workers)} with workers={settings.workers}."
        )

    def report(done: float) -> None:
        monitor.update(Progress("enumerating", done, 1 - done))
        if monitor.should_stop():
            raise KeyboardInterrupt

    counts = enumeration.run(settings.workers, report)
    return EnumerationResult(
        lattice=geometry.lattice, counts=counts, cpu_seconds=time.process_time() - start
    )


def _seconds_needed(geometry: Geometry, length: int) -> float:
    """Times a shorter enumeration. The time grows as the count does."""
    steps = 4
    while (trial := Enumeration(geometry, steps)).walks_to_visit < WALKS_FOR_A_TRIAL:
        steps += 1
    start = time.process_time()
    counts = trial.run()
    growth = math.sqrt(counts[-1] / counts[-3])
    return (time.process_time() - start) * math.pow(growth, length - steps)
