"""The checks of a lattice, one after another."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from latsaw.errors import LatsawError
from latsaw.estimate import Estimate
from latsaw.lattices.connectivity import longest_checked
from latsaw.lattices.enumeration import first_counts
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.resolve import geometry_of, refuse_disconnected, refuse_wrong_counts
from latsaw.model.model import Model, with_table_up_to
from latsaw.model.tables import refuse_suspect_table
from latsaw.running.monitor import Monitor
from latsaw.tasks.check.result import Finding
from latsaw.tasks.count import CountTask

WALKS_TO_COUNT = 3e8
WALKS_TO_CONNECT = 200_000
MOST_SIGMAS = 4.5


def findings_on(lattice: Lattice, **keys: int) -> Iterator[Finding]:
    """`keys` go to the runs that test the samplers."""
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
    trend = ", and the rest follow their trend" if len(lattice.exact_counts) > compared else ""

    def check_counts() -> None:
        refuse_wrong_counts(lattice, lattice.exact_counts, counts, "Its table")
        refuse_suspect_table(lattice)

    yield _attempt(
        "counts",
        check_counts,
        f"the given ones match enumeration up to n = {compared - 1}{trend}"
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
    length, task = len(counts) - 1, CountTask()
    model = Model.on(with_table_up_to(geometry, counts, length // 2 + 1))
    run = task.new_run(model, task.settings(keys | {"N": length, "samples": 1e6}))
    found = task.carry_out(run, None, Monitor()).log_count
    sigmas = abs(found.deviation_from(Estimate(math.log(counts[-1]), 1e-12)))
    detail = f"c_{length} to a relative {found.error:.0e}, {sigmas:.1f}σ from the exact count"
    return Finding(f"sampler={keys['sampler']}", sigmas < MOST_SIGMAS, detail)
