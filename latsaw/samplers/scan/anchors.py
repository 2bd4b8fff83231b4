"""The *anchors* of a scan: the values of its couplings at which walks are sampled."""

import math
from typing import NamedTuple

import numpy as np

from latsaw.errors import LatsawError
from latsaw.model.couplings import Couplings
from latsaw.samplers.interface import Forecast, Options, WalkSampler, competing
from latsaw.samplers.perm.crowding import FROZEN, slowing
from latsaw.samplers.single_walks import tour_samplers
from latsaw.utilities.arrays import Floats
from latsaw.weights.scales import typical_attraction

APART = {1: 2.5, 2: 3.5}
"""By the number of couplings, the spacing of the anchors times √N. The numbers of neighbours then
differ by about two of their standard deviations."""
WIDEST = 0.8


class Anchor(NamedTuple):
    strengths: Floats
    sampler: WalkSampler
    """The best there, and ready for the model there."""
    forecast: Forecast
    rivals: frozenset[str]
    """The names of all that might have been."""

    @property
    def cost(self) -> float:
        return self.forecast.variance * self.forecast.seconds


def anchor_strengths(couplings: Couplings, steps: int) -> Floats:
    """They lie evenly on a scale of asinh, since a strong coupling leaves less to vary."""
    strengths = couplings.strengths(couplings.grid(2001 if len(couplings) == 1 else 201))
    apart = min(APART[len(couplings)] / math.sqrt(steps), WIDEST)
    places = np.arcsinh(strengths / couplings.scales) / apart
    low, high = places.min(axis=0), places.max(axis=0)
    origin = np.where((low < 1 / 2) & (high > -1 / 2), 0, (low + high) / 2)
    nodes = np.unique(np.rint(places - origin), axis=0) + origin
    found = couplings.scales * np.sinh(apart * nodes)
    return np.asarray(found.clip(strengths.min(axis=0), strengths.max(axis=0)).round(6) + 0.0)


def anchors_for(couplings: Couplings, length: int, name: str) -> list[Anchor]:
    """From the cheapest. Those that the samplers of that name refuse are left out."""
    found, refusals = list[Anchor](), list[LatsawError]()
    every = anchor_strengths(couplings, couplings.model.polymer.steps(length))
    for strengths in sorted(every, key=lambda each: abs(each / couplings.scales).sum().round(6)):
        model = couplings.model_at(strengths)
        geometry, weights = model.geometry, model.weights
        if found and typical_attraction(weights) > FROZEN:
            continue
        try:
            weights.refuse_overflowing_contacts()
            samplers = competing(tour_samplers(model, name), geometry, (length,))
        except LatsawError as error:
            refusals.append(error)
            continue
        rivals, slower = frozenset(each.name for each in samplers), slowing(weights, length)
        offers = [
            Anchor(strengths, each, forecast._replace(variance=forecast.variance * slower), rivals)
            for each in samplers
            if (forecast := each.forecast(geometry, (length,), Options()))
        ]
        found += sorted(offers, key=lambda each: each.cost)[:1]
    if not found:
        raise next(iter(refusals), LatsawError(f"sampler={name} cannot scan N={length}."))
    return sorted(found, key=lambda each: float(f"{each.cost:.2g}"))
