"""The ladder of a count: to a given length, or to the one that gives the best μ."""

import math
from collections.abc import Sequence

from latsaw.analysis.asymptotics import Extrapolator, Slope
from latsaw.errors import LatsawError
from latsaw.keys import AUTO, LENGTH, PRECISION, Key
from latsaw.model.model import Model
from latsaw.planning.plan import Plan, Target, make_plan
from latsaw.planning.planner import Planner
from latsaw.settings import Settings

LONGEST_AUTO = 20_000_000
LENGTH_OR_AUTO = Key(
    LENGTH.name,
    lambda value: None if str(value).strip().lower() == AUTO else LENGTH.parser(value),
    AUTO,
    "auto gives the best μ for the budget",
    example="73",
)


def plan_count(model: Model, settings: Settings) -> Plan:
    length, precision, counts = settings[LENGTH_OR_AUTO], settings[PRECISION], model.exact_counts
    scaling = model.scaling
    if scaling is None and (length is None or precision):
        raise LatsawError(
            f"No scaling form is known for {model.name}, so there is no μ to plan for. "
            "Give N, and a budget or samples."
        )

    def seconds_for(targets: Sequence[Target]) -> float:
        if precision is None or not targets:
            return settings.seconds or 0.0
        rough_mu = math.sqrt(counts[-1] / counts[-3])
        error = rough_mu * sum(each.error for each in targets) / targets[-1].rung.top
        return min(min(error / precision, 1e9) ** 2, settings.seconds or math.inf)

    planner = Planner(model, settings)
    if length is None and scaling:
        extrapolator, choices = Extrapolator(scaling, counts), planner.ladders_for_mu(LONGEST_AUTO)
        seconds = seconds_for(choices[-1])
        targets = min(choices, key=lambda each: _penalty(each, extrapolator, seconds))
    else:
        targets = planner.ladder_to(length or 0)
    length = targets[-1].rung.top if targets else length or 0
    return make_plan(model, length, targets, settings, seconds_for(targets))


def _penalty(targets: Sequence[Target], extrapolator: Extrapolator, seconds: float) -> float:
    """The errors that a ladder is expected to leave in log μ."""
    sampling = seconds - sum(each.forecast.start_up_seconds for each in targets)
    if sampling <= 0:
        return math.inf

    def statistical_error(slope: Slope) -> float:
        # The rungs below the foot count in both lengths, and so cancel in part.
        lever = slope.long - slope.short / 2
        return sum(each.error for each in targets) / lever / math.sqrt(sampling)

    tops = [each.rung.top for each in targets]
    slope = extrapolator.best_slope(tops[-1], tops, statistical_error)
    return slope.penalty(statistical_error(slope))
