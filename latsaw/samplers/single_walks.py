"""Which sampler gives single walks of a model, for their sizes or to be drawn."""

from contextlib import suppress

from latsaw.errors import LatsawError
from latsaw.keys import AUTO
from latsaw.model.model import Model
from latsaw.samplers.growth.sampler import GrowthSizes
from latsaw.samplers.interface import WalkSampler
from latsaw.samplers.metropolis.sampler import MetropolisSampler
from latsaw.samplers.size import SizeSampler


def walk_samplers(model: Model, name: str) -> list[WalkSampler]:
    """Those that `sampler=NAME` allows, ready for the model."""
    pivots = SizeSampler() if model.is_plain else MetropolisSampler()
    named = {"pivot": pivots, pivots.name: pivots, "growth": GrowthSizes()}
    if (word := name.strip().casefold()) in named:
        return [named[word].for_model(model)]
    if word != AUTO:
        raise LatsawError(f"sampler={name} gives no single walks. Choose auto, pivot or growth.")
    found: list[WalkSampler] = []
    with suppress(LatsawError):
        found.append(pivots.for_model(model))
    return found if found and model.is_plain else [GrowthSizes().for_model(model), *found]
