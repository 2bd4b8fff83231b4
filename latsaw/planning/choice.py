"""Which samplers a run is planned with."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from latsaw.errors import LatsawError
from latsaw.keys import AUTO, DEFAULT_SECONDS
from latsaw.model.model import Model
from latsaw.planning.plan import Offer, start_up_penalty
from latsaw.rung import Rung
from latsaw.samplers.interface import SAMPLERS, Options, Sampler
from latsaw.settings import Settings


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


def best_offer(samplers: Sequence[Sampler], model: Model, rung: Rung, settings: Settings) -> Offer:
    """The one that is forecast to leave the least error, once its warm-up is paid for."""
    options, seconds = Options.of(settings), settings.seconds or DEFAULT_SECONDS
    forecasts = ((each, each.forecast(model.geometry, rung.pieces, options)) for each in samplers)
    offers = [Offer(sampler, rung, forecast) for sampler, forecast in forecasts if forecast]
    if not offers:
        raise samplers[0].refusal(f"it cannot sample N={rung.top} on {model.name}.")

    def error(offer: Offer) -> float:
        return offer.weighted(1).error * start_up_penalty(offer.forecast.start_up_seconds / seconds)

    return min(offers, key=error)


def _supporting(model: Model, reaching_every_length: bool) -> Iterator[Sampler]:
    for sampler in SAMPLERS.items:
        with suppress(LatsawError):
            if sampler.rungs_offered().reaches_every_length == reaching_every_length:
                yield sampler.for_model(model)
