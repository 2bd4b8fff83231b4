"""The rungs of a count: a ladder to a given length, or whichever give the best μ."""

import math
from collections.abc import Sequence

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.model.model import Model
from latsaw.planning.design import Designer
from latsaw.planning.plan import ROUGHEST_TOURS, Plan, Target, make_plan
from latsaw.planning.planner import Planner
from latsaw.scaling.asymptotics import Extrapolator, Slope
from latsaw.scaling.curve import Curve
from latsaw.settings import Settings
from latsaw.utilities.quantities import format_duration

LONGEST_AUTO = 20_000_000
LENGTH_OR_AUTO = keys.Key(
    keys.LENGTH.name,
    lambda value: None if str(value).strip().lower() == keys.AUTO else keys.LENGTH.parser(value),
    keys.AUTO,
    "the number of steps. With auto, the run measures the lengths that give the best μ for "
    "its time",
    example="73",
)
SHORTEST_SECONDS, LONGEST_SECONDS = 0.1, 1e12
"""The range of times that a plan for a `precision` is sought in."""
SHORTEST_FOR_A_RATE, LONGEST_FOR_A_RATE = 128, 100_000


def plan_count(model: Model, settings: Settings) -> Plan:
    length, curve = settings[LENGTH_OR_AUTO], model.curve
    needs_length = length is None and not model.is_plain
    if curve is None and (settings[keys.PRECISION] or needs_length):
        advice = "Give N." if needs_length else "Give a budget or samples in place of precision."
        raise LatsawError(
            f"No scaling form is known for {model.name}, so there is no μ to plan for. {advice}"
        )
    total, seconds = settings[keys.TOTAL_BUDGET], settings.seconds
    if total and seconds and total < seconds:
        raise LatsawError(
            f"total_budget is {format_duration(total)}, which is less than the "
            f"{format_duration(seconds)} of this one job. Give the CPU time of all jobs together."
        )

    planner = Planner(model, settings)
    if length is None and curve and settings[keys.EXTRAPOLATION] == keys.FIT:
        targets, seconds = _rungs_for_fit(planner, curve, settings)
    elif length is None and curve is None:
        targets, seconds = _longest_sound(planner, model, settings), settings.seconds or 0.0
    else:
        targets = _ladder(planner, model, settings)
        seconds = _seconds_for(targets, model, settings)
    length = targets[-1].rung.top if targets else length or 0
    return make_plan(model, length, targets, settings, seconds)


def _rungs_for_fit(
    planner: Planner, curve: Curve, settings: Settings
) -> tuple[list[Target], float]:
    """With the seconds that they are expected to take."""
    ladder, loose = planner.long_ladder(LONGEST_AUTO), planner.loose_rungs(LONGEST_AUTO)
    precision, most = settings[keys.PRECISION], settings.seconds or LONGEST_SECONDS
    seconds = min(SHORTEST_SECONDS, most) if precision else most
    while True:
        jobs = jobs_of(seconds, settings)
        targets, error = Designer(curve, ladder, loose, seconds, jobs).design()
        excess = error * math.sqrt(jobs) * curve.mu / (precision or math.inf)
        if excess <= 1 or seconds >= most:
            return targets, seconds
        # The error falls more slowly than 1 / √time, so this step is not too long.
        seconds = min(seconds * max(4, min(excess, 1e6) ** 2), most)


def _longest_sound(planner: Planner, model: Model, settings: Settings) -> list[Target]:
    """The ladder to the longest walks whose count can still be measured well.

    With no scaling form μ is a growth rate, whose systematic error falls with the length.
    """
    allowed = ROUGHEST_TOURS * math.sqrt(settings.seconds or keys.DEFAULT_SECONDS)
    length = max(SHORTEST_FOR_A_RATE, 2 * len(model.exact_counts))
    while sum(each.error for each in planner.ladder_to(2 * length)) < allowed:
        if (length := 2 * length) >= LONGEST_FOR_A_RATE:
            break
    return planner.ladder_to(length)


def _ladder(planner: Planner, model: Model, settings: Settings) -> list[Target]:
    length = settings[LENGTH_OR_AUTO]
    if length is not None or model.scaling is None:
        return planner.ladder_to(length or 0)
    extrapolator = Extrapolator(model.scaling, model.exact_counts)
    choices = planner.ladders_for_mu(LONGEST_AUTO)
    seconds = _seconds_for(choices[-1], model, settings)
    jobs = jobs_of(seconds, settings)
    return min(choices, key=lambda each: _penalty(each, extrapolator, seconds, jobs))


def jobs_of(seconds: float, settings: Settings) -> float:
    """How many jobs of this length the campaign has."""
    return max(1, (settings[keys.TOTAL_BUDGET] or 0) / seconds)


def _seconds_for(ladder: Sequence[Target], model: Model, settings: Settings) -> float:
    precision, counts = settings[keys.PRECISION], model.exact_counts
    if precision is None or not ladder:
        return settings.seconds or 0.0
    rough_mu = math.sqrt(counts[-1] / counts[-3])
    error = rough_mu * sum(each.error for each in ladder) / ladder[-1].rung.top
    return min(min(error / precision, 1e9) ** 2, settings.seconds or math.inf)


def _penalty(
    ladder: Sequence[Target], extrapolator: Extrapolator, seconds: float, jobs: float
) -> float:
    """The errors that a ladder is expected to leave in the slope."""
    sampling = jobs * (seconds - sum(each.forecast.start_up_seconds for each in ladder))
    if sampling <= sum(each.seconds_to_be_sound for each in ladder):
        return math.inf

    def statistical_error(slope: Slope) -> float:
        # The rungs below the foot count in both lengths, and so cancel in part.
        lever = slope.long - slope.short / 2
        return sum(each.error for each in ladder) / lever / math.sqrt(sampling)

    tops = [each.rung.top for each in ladder]
    slope = extrapolator.best_slope(tops[-1], tops, statistical_error)
    return slope.penalty(statistical_error(slope))
