"""Plans `task=count`."""

import math
from collections.abc import Sequence

from latsaw.analysis.asymptotics import Extrapolator, Slope
from latsaw.lattices.geometry import Geometry
from latsaw.planning.ladder import Rung, top_of, weights_in
from latsaw.planning.plan import Plan, Target, make_plan
from latsaw.planning.planner import Planner
from latsaw.registry import registry
from latsaw.settings import Settings

AUTO = "auto"
LONGEST_AUTO = 20_000_000
OPEN_ENDED_SECONDS = 600.0
"""What a ladder is planned for, when `precision` alone limits the run."""


def plan_count(geometry: Geometry, settings: Settings) -> Plan:
    planner = _planner(geometry, settings)
    counts = geometry.lattice.exact_counts
    rough_mu = math.sqrt(counts[-1] / counts[-3])

    def targets_of(ladder: Sequence[Rung]) -> list[Target]:
        top = {top_of(ladder[-1].pieces): 1} if ladder else {}
        weights = weights_in(top, [rung.pieces for rung in ladder])
        return [
            Target(registry().samplers.find(rung.sampler), rung.pieces, weight, forecast)
            for rung, weight in zip(ladder, weights, strict=True)
            if (forecast := planner.forecast(rung.pieces))
        ]

    def seconds_for(targets: Sequence[Target]) -> float:
        if settings.precision is None or not targets:
            return settings.seconds or 0.0
        error = rough_mu * sum(each.error for each in targets) / top_of(targets[-1].pieces)
        return min(min(error / settings.precision, 1e9) ** 2, settings.seconds or math.inf)

    if settings.N is not None:
        length, targets = settings.N, targets_of(planner.ladder_to(settings.N))
    else:
        extrapolator = Extrapolator(geometry.dimension, counts)
        choices = [targets_of(ladder) for ladder in planner.ladders_for_mu(LONGEST_AUTO)]
        seconds = seconds_for(choices[-1])
        targets = min(choices, key=lambda each: _penalty(each, extrapolator, seconds))
        length = top_of(targets[-1].pieces)
    allocation = registry().allocations.find(settings.allocation)
    return make_plan(geometry, length, targets, settings, allocation, seconds_for(targets))


def _planner(geometry: Geometry, settings: Settings) -> Planner:
    catalogue = registry().samplers
    automatic = settings.sampler.casefold() == AUTO
    chosen = catalogue.find("pool" if automatic else settings.sampler, others=(AUTO,))
    # Two-piece rungs reach any length, so they finish what three-piece rungs cannot.
    samplers = [catalogue.find("pivot"), chosen]
    table_end = len(geometry.lattice.exact_counts) - 1
    seconds = settings.seconds or OPEN_ENDED_SECONDS
    return Planner(geometry, table_end, samplers, settings.options, seconds, insist=not automatic)


def _penalty(targets: Sequence[Target], extrapolator: Extrapolator, seconds: float) -> float:
    """The errors that a ladder is expected to leave in log μ."""
    sampling = seconds - sum(each.forecast.start_up_seconds for each in targets)
    if sampling <= 0:
        return math.inf

    def statistical_error(slope: Slope) -> float:
        # The rungs below the foot count in both lengths, and so cancel in part.
        lever = slope.long - slope.short / 2
        return sum(each.error for each in targets) / lever / math.sqrt(sampling)

    tops = [top_of(each.pieces) for each in targets]
    slope = extrapolator.best_slope(tops[-1], tops, statistical_error)
    return slope.penalty(statistical_error(slope))
