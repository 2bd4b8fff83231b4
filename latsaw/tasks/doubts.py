"""Warnings about tours."""

import numpy as np

from latsaw.model.model import Model
from latsaw.running.measurement import Measurement, TourMeasurement
from latsaw.samplers.growth.hazards import HIDDEN, may_hide_walks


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
    if not tours.is_dominated:
        return None
    weights = tours.weights(tours.log_weight)
    scan = " task=scan reaches dense walks better." if model.energies.contact > 0 else ""
    return (
        f"A few tours carry the weight. The {tours.tours:,} tours count as only "
        f"{weights.effective_tours:,.0f}, where it would take {weights.tours_needed:,.0f} to be "
        "sure that no far heavier ones were missed. The estimates may be off by several times "
        f"their errors. Give it much more time, or take a smaller N.{scan}"
    )
