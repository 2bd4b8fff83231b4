"""Finds a cheap ladder from the exact table to a length.

A ladder has a *spine* of three-piece rungs at the bottom, which may be empty, and two-piece rungs
above. Spines come from a beam search; each is finished in a few ways, and the least forecast
error wins. Nothing here reads the clock, so one config always gives one ladder.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from latsaw.errors import LatsawError
from latsaw.lattices.geometry import Geometry
from latsaw.planning.ladder import Rung, footing_of, top_of, weights_in
from latsaw.samplers.interface import Forecast, Options, Pieces, Sampler

Ladder = tuple[Pieces, ...]

BEAM = 40
MIDDLES_TRIED = 10
RELUCTANCE = 1000
"""With `insist`, a two-piece rung's error counts this many times over."""


class Planner:
    """Plans with up to one sampler for each number of pieces.

    `seconds` is the time to plan for. With `insist`, three-piece rungs are
    used wherever they can be, and not only where they win.
    """

    def __init__(
        self,
        geometry: Geometry,
        table_end: int,
        samplers: Sequence[Sampler],
        options: Options,
        seconds: float,
        insist: bool = False,
    ) -> None:
        self._table_end = table_end
        self._samplers = {sampler.piece_count: sampler for sampler in samplers}
        self._seconds = seconds
        self._reluctance = RELUCTANCE if insist else 1

        @cache
        def forecast(pieces: Pieces) -> Forecast | None:
            return self._samplers[len(pieces)].forecast(geometry, pieces, options)

        self.forecast = forecast

    def ladder_to(self, length: int) -> list[Rung]:
        if length <= self._table_end:
            return []
        ladders = (
            ladder for spine in self._spines(length) for ladder in self._finishes(spine, length)
        )
        return self._best(ladders)

    def ladders_for_mu(self, longest: int) -> Iterator[list[Rung]]:
        """The best spine for very long walks, cut off or doubled to ever greater lengths."""
        far = 2**20

        def score(spine: Ladder) -> float:
            return self._error(self._doubled(spine, far)) * self._start_up_penalty(spine)

        spine = min(self._spines(far), key=score)
        ladder = self._doubled(spine, longest)
        for rungs in range(1, len(ladder) + 1):
            yield self._best([_needed(ladder[:rungs], top_of(ladder[rungs - 1]))])

    def _best(self, ladders: Iterable[Ladder]) -> list[Rung]:
        best = min(ladders, key=self._score)
        for pieces in best:
            if self.forecast(pieces) is None:
                name = self._samplers[len(pieces)].name
                raise LatsawError(f"Sampler '{name}' cannot measure the rung {pieces}.")
        return [Rung(self._samplers[len(pieces)].name, pieces) for pieces in best]

    def _error(self, ladder: Ladder, foot: int = 0) -> float:
        """Σ a_i for the slope from `foot` to the top: its error after one second."""
        top = top_of(ladder[-1])
        total = 0.0
        for pieces, weight in zip(ladder, weights_in({top: 1, foot: -1}, ladder), strict=True):
            forecast = self.forecast(pieces)
            if forecast is None:
                return math.inf
            scale = self._reluctance if len(pieces) == 2 else 1
            total += scale * abs(weight) * math.sqrt(forecast.variance * forecast.seconds)
        return total / (top - foot)

    def _score(self, ladder: Ladder) -> float:
        return self._error(ladder) * self._start_up_penalty(ladder)

    def _start_up_penalty(self, ladder: Ladder) -> float:
        """Warm-ups and pilots eat into a short run."""
        fixed = sum(found.start_up_seconds for found in map(self.forecast, ladder) if found)
        share = fixed / self._seconds
        return 1 + share / 2 + 2 * share**2  # the square allows for a slower machine

    def _top(self, spine: Ladder) -> int:
        return top_of(spine[-1]) if spine else self._table_end

    def _known(self, spine: Ladder) -> list[int]:
        return [*range(self._table_end + 1), *map(top_of, spine)]

    def _spines(self, length: int) -> Iterator[Ladder]:
        beam: list[Ladder] = [()]
        while beam:
            yield from beam
            longer = [
                (*spine, pieces)
                for spine in (beam if 3 in self._samplers else ())
                for pieces in self._next_rungs(spine)
                if top_of(pieces) < length and self.forecast(pieces)
            ]
            beam = sorted(longer, key=self._error_to_climb)[:BEAM]

    def _next_rungs(self, spine: Ladder) -> list[Pieces]:
        """Equal arms, which reach from the top to a middle of a quarter to two thirds of it."""
        top = self._top(spine)
        middles = [known for known in self._known(spine) if top / 4 <= known <= top * 2 / 3]
        stride = -(-len(middles) // MIDDLES_TRIED) or 1
        return [(top - middle, middle, top - middle) for middle in middles[::-stride]]

    def _error_to_climb(self, spine: Ladder) -> float:
        """Compares spines of different heights, by the error of the slope that comes next."""
        top = self._top(spine)
        foot = min(self._known(spine), key=lambda known: abs(known - 0.4 * top))
        return self._error(spine, foot) / math.log(top / self._table_end)

    def _finishes(self, spine: Ladder, length: int) -> Iterator[Ladder]:
        yield self._joined_up(spine, length)
        if 3 not in self._samplers:
            return
        # One more three-piece rung may land on a length that doubles to the target, or nearly.
        top, known = self._top(spine), self._known(spine)
        base = length
        while base >= 2 * top:
            base = (base - 1) // 2
        arm, lengths = base - top, set(known)
        middles = [m for m in known if m < top and m + arm in lengths] if arm > 0 else []
        options = [(top - m, m, arm) for m in middles if self.forecast((top - m, m, arm))]
        for pieces in sorted(options, key=lambda last: self._error((*spine, last)))[:1]:
            yield self._joined_up((*spine, pieces), length)

    def _doubled(self, spine: Ladder, length: int) -> Ladder:
        """The paper's rungs on top of a spine, as far as they stay within a length."""
        ladder = spine
        while 2 * (top := self._top(ladder)) + 1 <= length:
            ladder += ((top, top),)
        return ladder

    def _joined_up(self, spine: Ladder, length: int) -> Ladder:
        """Doubles as far as it can, and joins on the longest known walks to make up the rest."""
        ladder = self._doubled(spine, length)
        known = self._known(ladder)
        rest = length
        joins = []
        while rest not in known:
            longest = max(found for found in known if found < rest)
            joins.append((longest, rest := rest - longest - 1))
        return _needed(sorted([*ladder, *joins], key=top_of), length)


def _needed(ladder: Sequence[Pieces], length: int) -> Ladder:
    """Without the rungs that the length does not rest on."""
    wanted, kept = {length}, []
    for pieces in reversed(ladder):
        if top_of(pieces) in wanted:
            wanted.update(foot for foot, _ in footing_of(pieces))
            kept.append(pieces)
    return tuple(reversed(kept))
