"""A run: a pilot, and then ever longer stages, each split by the errors measured so far."""

import math
import time
from collections.abc import Callable

import numpy as np

from latsaw.analysis.measurement import Measurement
from latsaw.lattices.geometry import Geometry
from latsaw.planning.allocation import fill_above
from latsaw.planning.plan import Plan
from latsaw.quantities import format_duration
from latsaw.registry import registry
from latsaw.running.monitor import Monitor, Progress
from latsaw.running.track import Track
from latsaw.running.workers import run_tracks
from latsaw.samplers.interface import Sampler
from latsaw.samplers.size import SizeSampler
from latsaw.settings import Settings

STAGE_GROWTH = 3
SAVE_SECONDS = 3.0
"""The least time between checkpoints."""
SAVE_SHARE = 0.015
"""Checkpoints are spaced out until they take no more of the time than this."""


def sampler_named(name: str) -> Sampler:
    return SizeSampler() if name == SizeSampler.name else registry().samplers.find(name)


class Run:
    def __init__(self, geometry: Geometry, settings: Settings, plan: Plan) -> None:
        self.geometry = geometry
        self.settings = settings
        self.plan = plan
        self._allocation = registry().allocations.find(settings.allocation)
        self._groups = [
            [
                Track(geometry, settings, sampler_named(each.sampler), each, number)
                for number in range(each.chains)
            ]
            for each in plan.assignments
        ]
        self.tracks = [track for group in self._groups for track in group]
        self.finished = False
        self._needed_for_precision = math.inf

    def measurements(self) -> list[Measurement]:
        return [
            Measurement(
                each.sampler, each.pieces, group[0].observables, tuple(t.record() for t in group)
            )
            for each, group in zip(self.plan.assignments, self._groups, strict=True)
        ]

    def execute(
        self, monitor: Monitor, error_of_mu: Callable[[], float], save: Callable[[], None] | None
    ) -> None:
        """Goes on until the limits are reached, or the monitor asks it to stop."""
        next_save = time.monotonic() + SAVE_SECONDS if save else math.inf
        announced = False

        def carry_on() -> bool:
            monitor.update(self._progress())
            return not monitor.should_stop() and time.monotonic() < next_save

        while not monitor.should_stop():
            if not any(track.due for track in self.tracks) and not self._open_stage(error_of_mu):
                self.finished = True
                return
            if not announced and self._needed_for_precision < math.inf:
                announced = True
                monitor.note(self._time_needed())
            monitor.update(self._progress())
            run_tracks(self.tracks, self.settings.workers, carry_on)
            if save and (start := time.monotonic()) >= next_save and not monitor.should_stop():
                save()
                now = time.monotonic()
                next_save = now + max(SAVE_SECONDS, (now - start) / SAVE_SHARE)

    @property
    def _spent(self) -> float:
        return math.fsum(track.spent for track in self.tracks)

    @property
    def _warm_up_seconds(self) -> float:
        return sum(track.warm_up_seconds for track in self.tracks)

    def _goal(self) -> float:
        """The seconds of sampling that the run is to end with."""
        seconds = self.settings.seconds or math.inf
        if self.settings.budget is not None:
            seconds -= self._warm_up_seconds
        return min(seconds, self._needed_for_precision)

    def _open_stage(self, error_of_mu: Callable[[], float]) -> bool:
        """Sets every chain's next target. False if there is nothing left to do."""
        spent = self._spent
        if not self.tracks:
            return False
        if self.settings.precision is not None:
            excess = min(1e100, error_of_mu() / self.settings.precision) ** 2  # NaN gives 1e100
            if excess <= 1:
                return False
            self._needed_for_precision = 1.04 * spent * excess
        goal = self._goal()
        if spent >= goal * (1 - 1e-9):
            return False

        errors = [
            abs(each.weight) * found.log_estimate().error * math.sqrt(sum(t.spent for t in group))
            for each, found, group in zip(
                self.plan.assignments, self.measurements(), self._groups, strict=True
            )
        ]
        # A rung that has no error yet is the one that needs time most.
        worst = max((error for error in errors if error > 0), default=1.0)
        shares = self._allocation.fractions(np.nan_to_num(errors, nan=worst))
        chains = [len(group) for group in self._groups]
        targets = fill_above(
            floors=np.array([track.spent for track in self.tracks]),
            proportions=np.repeat(shares / chains, chains),
            total=goal if goal < 1.5 * STAGE_GROWTH * spent else STAGE_GROWTH * spent,
        )
        for track, target in zip(self.tracks, targets.tolist(), strict=True):
            track.target = target
        return True

    def _time_needed(self) -> str:
        cpu_seconds = self._needed_for_precision
        cores = min(self.settings.workers, len(self.tracks))
        return (
            f"precision={self.settings.precision:g} needs about {format_duration(cpu_seconds)} of "
            f"CPU time: {format_duration(cpu_seconds / cores)} with workers={cores}."
        )

    def _progress(self) -> Progress:
        sampled = sum(track.cpu_seconds for track in self.tracks)
        warm_up_left = sum(
            max(track.assignment.warm_up_seconds - track.warm_up_seconds, 0)
            for track in self.tracks
            if not track.warm
        )
        spent, goal = self._spent, self._goal()
        if self.settings.budget is not None:
            goal -= warm_up_left
        sampling_left = max(goal - spent, 0) * (sampled / spent if spent else 1)
        activity = "sampling" if all(track.warm for track in self.tracks) else "warming up"
        return Progress(activity, self._warm_up_seconds + sampled, warm_up_left + sampling_left)
