"""Warnings about tours."""

from dataclasses import replace

import numpy as np

from latsaw.model.model import Model
from latsaw.running.measurement import Measurement, TourMeasurement
from latsaw.samplers.growth.hazards import HIDDEN, force_acts_at_end, may_hide_walks
from latsaw.statistics.dominance import Weights
from latsaw.statistics.tours import Jackknife


def weights_in(log_sums: Jackknife, tours: TourMeasurement, model: Model) -> Weights:
    """Pressed walks have uneven weights just because few end at the wall, which is harmless."""
    weights = tours.weights(log_sums)
    is_pressed = force_acts_at_end(model.geometry.periodic_graph, model.energies, tours.rung.top)
    return replace(weights, strictness=1) if is_pressed else weights


def doubt_of_tours(tours: Measurement, model: Model) -> str | None:
    if not isinstance(tours, TourMeasurement) or not tours.samples:
        return None
    length = tours.rung.top
    if not np.isfinite(tours.log_weight.value):
        return (
            f"Too few tours have reached N={length} for an estimate. Give it more time, or take a "
            "smaller N."
        )
    if may_hide_walks(model.geometry.periodic_graph, model.energies, length, tours.tours):
        return HIDDEN
    weights = weights_in(tours.log_weight, tours, model)
    if not weights.are_dominated:
        return None
    times = round(float(f"{np.nan_to_num(2 * weights.shortfall, nan=10):.1g}"))
    scan = " task=scan reaches dense walks better." if model.energies.contact > 0 else ""
    return (
        f"A few tours carry the weight: the {tours.tours:,} tours count as only "
        f"{weights.effective_tours:,.0f}, and far heavier ones may have been missed. The estimates "
        f"may be off by several times their errors. Give it at least {times:,} "
        f"times as long, or take a smaller N.{scan}"
    )
