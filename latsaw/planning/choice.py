"""Which samplers a ladder is planned with."""

from collections.abc import Iterator
from contextlib import suppress

from latsaw.errors import LatsawError
from latsaw.keys import AUTO
from latsaw.model.model import Model
from latsaw.samplers.interface import SAMPLERS, Sampler


def choose_samplers(model: Model, name: str) -> tuple[Sampler, Sampler | None]:
    """One that reaches every length, and perhaps one for the bottom of the ladder.

    Each is the one named, or else the first of its kind that supports the model.
    """
    if name.casefold() == AUTO:
        base = next(_supporting(model, reaching_every_length=False), None)
    else:
        base = SAMPLERS.find(name, others=(AUTO,)).for_model(model)
        if base.rungs_offered().reaches_every_length:
            return base, None
    finisher = next(_supporting(model, reaching_every_length=True), None)
    if finisher is None:
        raise LatsawError(f"No installed sampler reaches every length for {model.name}.")
    return finisher, base


def _supporting(model: Model, reaching_every_length: bool) -> Iterator[Sampler]:
    for sampler in SAMPLERS.items:
        with suppress(LatsawError):
            if sampler.rungs_offered().reaches_every_length == reaching_every_length:
                yield sampler.for_model(model)
