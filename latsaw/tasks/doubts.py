"""Warnings about tours."""

from dataclasses import replace

import numpy as np

from latsaw.doubts import Doubt, RareWalksWarning
from latsaw.keys import DENSE, TEMPERING
from latsaw.model.model import Model
from latsaw.running.measurement import Measurement, TourMeasurement
from latsaw.samplers.perm.hazards import HIDDEN, force_acts_at_end, may_hide_walks
from latsaw.statistics.dominance import TourWeights
from latsaw.statistics.tours import Jackknife
from latsaw.weights.tables import CONTACTS

TOO_LOW = "likely too low"
"""Of a sum of weights that lacks its heaviest terms."""
LEANING = "likely biased towards the walks that are easy to grow"


def is_dense(tours: Measurement) -> bool:
    """Whether its tours are those of a Markov chain, as for a dense polymer."""
    return bool({DENSE, TEMPERING} & {*tours.sampler.split()})


def weights_in(log_sums: Jackknife, tours: TourMeasurement, model: Model) -> TourWeights:
    """Weights may be uneven for a harmless reason: few pressed walks end at the wall, and the dense
    chain stays longer in some shapes than in others."""
    weights = tours.weights(log_sums)
    is_pressed = force_acts_at_end(model.weights, tours.rung.top)
    return replace(weights, strictness=1) if is_pressed or is_dense(tours) else weights


def doubt_of_tours(tours: Measurement, model: Model) -> Doubt | None:
    if not isinstance(tours, TourMeasurement) or not tours.samples:
        return None
    model = model.linear if tours.rung.is_linear else model
    length, attracts = tours.rung.top, model.weights.strongest(CONTACTS) > 0
    if not np.isfinite(tours.log_weight.value):
        return Doubt(
            f"Too few tours have reached N={length} for an estimate. Give it more time, or take a "
            "smaller N.",
            RareWalksWarning,
            "no estimate",
        )
    verdict = TOO_LOW if tours.rung.numerator else LEANING
    effect = f"log Z is {verdict}" if tours.rung.numerator else f"The means are {verdict}"
    if attracts and not tours.rung.numerator:
        effect += ", which are too open and have too few contacts"
    if may_hide_walks(model.weights, length, tours.tours):
        return Doubt(f"{HIDDEN} {effect}.", RareWalksWarning, verdict)
    weights = weights_in(tours.log_weight, tours, model)
    if not weights.are_dominated:
        return None
    times = round(float(f"{np.nan_to_num(2 * weights.shortfall, nan=10):.1g}"))
    cause, other = "A few tours carry the weight", ""
    if is_dense(tours):
        cause = "The chain has made too few round trips, or has frozen in some"
    elif attracts:
        better = TEMPERING if model.polymer.sequence else DENSE
        other = f" sampler={better}, or task=scan, may reach dense walks better."
    return Doubt(
        f"{cause}: the {tours.tours:,} tours count as only "
        f"{weights.effective_tours:,.0f}, and far heavier ones may have been missed. {effect}, "
        f"perhaps by many times the error. Give it at least {times:,} times as long, or take a "
        f"smaller N.{other}",
        RareWalksWarning,
        verdict,
    )
