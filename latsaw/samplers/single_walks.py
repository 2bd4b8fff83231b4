"""Which samplers give single walks of a model, and what they serve."""

from collections.abc import Callable
from typing import TypeVar

from latsaw.errors import LatsawError
from latsaw.kernel import Random
from latsaw.keys import AUTO
from latsaw.lattices.geometry import Geometry
from latsaw.model.model import Model
from latsaw.samplers.interface import SAMPLERS, Drawing, Options, Sampler, WalkSampler
from latsaw.samplers.measuring.drawing import drawing_from
from latsaw.samplers.measuring.sampler import SizeSums

Made = TypeVar("Made")


def _offered(model: Model, name: str, use: str, make: Callable[[WalkSampler], Made]) -> list[Made]:
    """From the named sampler, or from each that does not refuse."""
    is_auto, found, refusals = name.strip().casefold() == AUTO, [], []
    for sampler in SAMPLERS.items if is_auto else [SAMPLERS.find(name, others=(AUTO,))]:
        try:
            if walks := sampler.for_single_walks(model):
                found.append(make(walks))
        except LatsawError as error:
            refusals.append(str(error))
    if not found:
        lacking = f"sampler={name} cannot {use}, as it gives no single walks. Leave it out."
        raise LatsawError(" ".join(dict.fromkeys(refusals)) or lacking)
    return found


def walk_samplers(model: Model, name: str) -> list[WalkSampler]:
    """Those that `sampler=NAME` allows, ready for the model. For plain walks, the first is best."""
    found = _offered(model, name, "measure or draw", lambda walks: walks)
    return (
        found[:1] if model.linear.is_plain else list({each.name: each for each in found}.values())
    )


def size_samplers(model: Model, name: str, steps: int) -> list[Sampler]:
    return [
        each if each.measures_sizes else SizeSums(each, model, steps)
        for each in walk_samplers(model, name)
    ]


def tour_samplers(model: Model, name: str, use: str = "scan") -> list[WalkSampler]:
    """Those whose walks come in independent tours."""

    def in_tours(walks: WalkSampler) -> WalkSampler:
        if not walks.in_tours:
            raise walks.refusal(f"it cannot {use}, as it makes no tours. Use sampler=auto.")
        return walks

    return _offered(model, name, use, in_tours)


def drawing_of(
    sampler: WalkSampler, geometry: Geometry, steps: int, options: Options, random: Random
) -> Drawing:
    own = sampler.drawing(geometry, steps, options, random)
    return own or drawing_from(
        lambda: sampler.source(geometry, steps, options, random), geometry, steps, random
    )
