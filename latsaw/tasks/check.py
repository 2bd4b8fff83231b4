"""`task=check`: whether a lattice is sound, for the author of its plugin."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from latsaw.analysis.counts import CountResult
from latsaw.analysis.result import Result
from latsaw.errors import LatsawError
from latsaw.estimate import Estimate
from latsaw.lattices.connectivity import longest_checked
from latsaw.lattices.enumeration import first_counts
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.resolve import geometry_of, refuse_disconnected, refuse_wrong_counts
from latsaw.running.monitor import Monitor
from latsaw.tasks import sampling

WALKS_TO_COUNT = 3e8
WALKS_TO_CONNECT = 200_000
MOST_SIGMAS = 4.5


class Finding(NamedTuple):
    check: str
    passed: bool
    detail: str


@dataclass(frozen=True, kw_only=True, repr=False)
class CheckResult(Result):
    task = "check"
    lattice: Lattice
    findings: list[Finding]
    seed: int
    cpu_seconds: float

    def __repr__(self) -> str:
        return f"CheckResult({self.lattice.name!r}, passed={self.passed})"

    @property
    def passed(self) -> bool:
        return all(finding.passed for finding in self.findings)

    def rows(self) -> list[dict[str, Any]]:
        return [finding._asdict() for finding in self.findings]

    def contents(self) -> dict[str, Any]:
        return {
            "lattice": self.lattice.name,
            "seed": self.seed,
            "cpu_seconds": self.cpu_seconds,
            "passed": self.passed,
            "checks": self.rows(),
        }


def check_lattice(lattice: Lattice, seed: int, workers: int, monitor: Monitor) -> CheckResult:
    start, findings = time.process_time(), []
    for finding in _findings(lattice, {"seed": seed, "workers": workers}):
        findings.append(finding)
        if monitor.should_stop():
            raise KeyboardInterrupt
    seconds = time.process_time() - start
    return CheckResult(lattice=lattice, findings=findings, seed=seed, cpu_seconds=seconds)


def _findings(lattice: Lattice, keys: dict[str, int]) -> Iterator[Finding]:
    try:
        geometry = geometry_of(lattice)
    except LatsawError as error:
        yield Finding("group", False, str(error))
        return
    yield Finding(
        "group", True, f"its generators permute the steps, and close at order {geometry.order}"
    )
    sublattices = ", on two sublattices" if geometry.alternating else ""
    yield Finding("steps", True, f"all {geometry.coordination} form one orbit{sublattices}")

    counts = first_counts(geometry, WALKS_TO_COUNT)
    compared = min(len(counts), len(lattice.exact_counts))
    yield _attempt(
        "counts",
        lambda: refuse_wrong_counts(lattice, lattice.exact_counts, counts, "Its table"),
        f"the given ones match enumeration up to n = {compared - 1}"
        if compared
        else f"none are given; enumeration finds {', '.join(map(str, counts[:7]))}, ...",
    )
    yield _attempt(
        "pivots",
        lambda: refuse_disconnected(geometry, WALKS_TO_CONNECT),
        f"they connect all walks of up to {longest_checked(geometry, WALKS_TO_CONNECT)} steps",
    )
    for sampler in ("pivot", "pool"):
        yield _sampled(geometry, counts, {"sampler": sampler, **keys})


def _attempt(check: str, action: Callable[[], None], success: str) -> Finding:
    try:
        action()
    except LatsawError as error:
        return Finding(check, False, str(error))
    return Finding(check, True, success)


def _sampled(geometry: Geometry, counts: list[int], keys: dict[str, Any]) -> Finding:
    length = len(counts) - 1
    lattice = dataclasses.replace(geometry.lattice, exact_counts=counts[: length // 2 + 2])
    shortened = dataclasses.replace(geometry, lattice=lattice)
    result = sampling.start(
        shortened, "count", keys | {"N": length, "samples": 1e6}, None, Monitor()
    )
    found = cast(CountResult, result).log_count
    sigmas = abs(found.deviation_from(Estimate(math.log(counts[-1]), 1e-12)))
    detail = f"c_{length} to a relative {found.error:.0e}, {sigmas:.1f}σ from the exact count"
    return Finding(f"sampler={keys['sampler']}", sigmas < MOST_SIGMAS, detail)
