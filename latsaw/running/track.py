"""One chain, with its random stream, its batches and its share of the clock. Threads run them."""

import dataclasses
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from latsaw.errors import LatsawError
from latsaw.keys import JOB, SAMPLES, SEED
from latsaw.model.model import Model
from latsaw.planning.plan import Assignment
from latsaw.samplers.interface import PILOT_BLOCKS, Chain, Options, Sampler, State, part_of
from latsaw.settings import Settings
from latsaw.statistics.batches import Batches
from latsaw.statistics.chains import RATIO, ChainRecord, spread_of
from latsaw.statistics.functions import width_of
from latsaw.statistics.tours import TourBatches, TourRecord
from latsaw.utilities.threads import Stopped, on_threads

SLICE_SECONDS = 0.1
"""A worker stays this long with one chain, so that its tables stay in the cache."""
NUMBERS_KEPT = 2**15
"""Wide samples have fewer batches in a result, which keeps its file small."""


class Track:
    def __init__(
        self,
        model: Model,
        settings: Settings,
        sampler: Sampler,
        assignment: Assignment,
        number: int,
    ) -> None:
        geometry, pieces, options = model.geometry, assignment.rung.pieces, Options.of(settings)
        self.assignment = assignment
        self._sampler = sampler
        self.observables = sampler.observables(geometry, pieces)
        self.means = sampler.named_means(geometry, pieces)
        self.axes = sampler.axes(geometry, pieces)
        if assignment.rung.numerator and RATIO not in self.observables:
            raise sampler.refusal(f'it has no observable called "{RATIO}".')
        widths = {len(observable.powers) for observable in self.observables.values()}
        widths |= {width_of(self.means)} if self.means else set()
        if len(widths) != 1:
            raise sampler.refusal("its observables and named means must describe the same sums.")
        self.warm = False
        self.warm_up_seconds = 0.0
        self.cpu_seconds = 0.0
        self.target = 0.0
        """The chain is due to run until `spent` reaches this."""
        self.nominal_clock = settings[SAMPLES] is not None
        # Chains that could differ in any draw get different streams: merging relies on that.
        moves = (geometry.order, dataclasses.astuple(options))
        labels = (*moves, settings[JOB], sampler.name, pieces, number)
        self._random = model.stream(settings[SEED], *labels)
        self._stream = f"{self._random.state[0]:016x}{self._random.state[1]:016x}"
        width = widths.pop()
        self._batches = (
            TourBatches(width, assignment.chains)
            if sampler.in_tours
            else Batches(width, sampler.keeps_products)
        )
        # A long walk takes a while to set up, so the worker that first runs it does that.
        self._chain: Chain | None = None
        self._start = partial(sampler.start, geometry, pieces, options, self._random)

    @property
    def samples(self) -> int:
        return self._batches.blocks * self.assignment.block

    @property
    def spent(self) -> float:
        """Seconds of sampling, on the clock that the run's limit is in."""
        if self.nominal_clock:
            return self.samples * self.assignment.sample_seconds
        return self.cpu_seconds

    @property
    def piloted(self) -> bool:
        return self._batches.blocks >= PILOT_BLOCKS

    @property
    def due(self) -> bool:
        return not self.piloted or self.spent < self.target

    def run_slice(self, interrupted: Callable[[], bool]) -> None:
        start = now = time.thread_time()
        chain = self._chain = self._chain or self._start()
        while self.due and now - start < SLICE_SECONDS and not interrupted():
            before = now
            if self.warm:
                block: Any = chain.sample(self.assignment.block)
                try:
                    self._batches.add(block)
                except ValueError as error:
                    raise self._sampler.refusal(f"{error}.") from None
                self.cpu_seconds += (now := time.thread_time()) - before
            else:
                self.warm = bool(chain.warm_up())
                self.warm_up_seconds += (now := time.thread_time()) - before

    @property
    def findings(self) -> Mapping[str, Any] | None:
        """A plugin's chain need not derive from `Chain`."""
        return self._chain.findings() if isinstance(self._chain, Chain) else None

    def record(self) -> ChainRecord:
        common: dict[str, Any] = {
            "stream": self._stream,
            "samples": self.samples,
            "cpu_seconds": self.cpu_seconds,
            "warm_up_seconds": self.warm_up_seconds,
        }
        if isinstance(self._batches, TourBatches):
            return TourRecord.of(self._batches.rows, self._batches.powers.copy(), **common)
        batches, sums = self._batches.finished, self._batches.sums
        kept = self._batches.finished_within(NUMBERS_KEPT)
        return ChainRecord(
            **common,
            sums=tuple(sums.totals.tolist()),
            spreads={name: spread_of(o, batches, sums) for name, o in self.observables.items()},
            batches=tuple(map(tuple, kept.tolist())) if self.means else (),
            findings=self.findings,
        )

    def save(self) -> tuple[dict[str, Any], State]:
        numbers: dict[str, Any] = {
            "stream": self._stream,
            "started": self._chain is not None,
            "warm": self.warm,
            "warm_up_seconds": self.warm_up_seconds,
            "cpu_seconds": self.cpu_seconds,
            "target": self.target,
            "blocks": self._batches.blocks,
        }
        if not self._sampler.keeps_products:
            numbers["means"] = list(self.means.items())
        chain = self._chain.save() if self._chain else {}
        arrays = {f"chain.{name}": array for name, array in chain.items()}
        return numbers, {"random": self._random.state.copy(), **self._batches.save(), **arrays}

    def restore(self, numbers: Mapping[str, Any], arrays: State) -> None:
        for name, shape in numbers.get("means", ()):
            if self.means.get(name) != tuple(shape):
                raise LatsawError(
                    f"'{name}' now has another shape than the {tuple(shape)} of the stored run. "
                    "Give the function that the run began with."
                )
        self._stream = str(numbers["stream"])
        self.warm = bool(numbers["warm"])
        self.warm_up_seconds = float(numbers["warm_up_seconds"])
        self.cpu_seconds = float(numbers["cpu_seconds"])
        self.target = float(numbers["target"])
        self._batches.restore(arrays, int(numbers["blocks"]))
        if numbers["started"]:
            self._chain = self._start()
            self._chain.restore(part_of(arrays, "chain"))
        elif self.warm:
            raise ValueError("a stored chain is warm, but has no walks")
        self._random.restore(arrays["random"])


def _urgency(track: Track) -> tuple[bool, float]:
    """Lowest first: long warm-ups, then whichever chain is furthest behind its share."""
    if not track.piloted:
        return False, -track.assignment.warm_up_seconds
    return True, track.spent / track.target


def run_tracks(tracks: Sequence[Track], workers: int, carry_on: Callable[[], bool]) -> None:
    """Returns when no chain is due, or soon after `carry_on`, called on each tick, says no.

    The order in which chains run has no effect on what they draw.
    """
    waiting = [track for track in tracks if track.due]
    lock = threading.Lock()

    def work(_: int, is_paused: Stopped) -> None:
        track = None
        while not is_paused():
            with lock:
                if track and track.due:
                    waiting.append(track)
                if not waiting:
                    return
                track = min(waiting, key=_urgency)
                waiting.remove(track)
            track.run_slice(is_paused)

    list(on_threads(work, range(min(workers, len(waiting))), workers, carry_on))
