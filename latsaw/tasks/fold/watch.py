"""Shows the best energy of a search while it runs, and ends it once that is low enough."""

import math
import time

from latsaw.running.monitor import Monitor, Progress
from latsaw.running.run import Run
from latsaw.samplers.folding.finds import Finds, is_lower, is_same
from latsaw.tasks.fold.result import FoldResult


class Watch(Monitor):
    """It passes all else on to the caller's monitor."""

    def __init__(self, monitor: Monitor, run: Run, result: FoldResult) -> None:
        """`result` is the run's at any time, and knows what is enough."""
        self._monitor, self._run, self._result = monitor, run, result
        self._noted, self._start = math.inf, time.monotonic()

    def _best(self) -> tuple[float, int]:
        """The lowest energy, and how many attempts have found it."""
        found = (track.findings for track in self._run.tracks)
        every = [Finds.from_data({**each, "folds": ()}) for each in found if each]
        energy = min((each.energy for each in every), default=math.inf)
        return energy, sum(each.times for each in every if is_same(each.energy, energy))

    def update(self, progress: Progress) -> None:
        energy, times = self._best()
        if is_lower(energy, self._noted):
            self._noted = energy
            self.note(
                f"Best so far: energy {energy:.10g}, at {time.monotonic() - self._start:.1f} s"
            )
        found = f", best {energy:.10g}, found {times}×" if times else ""
        self._monitor.update(progress._replace(activity=f"folding{found}"))

    def note(self, message: str) -> None:
        self._monitor.note(message)

    def should_save(self) -> bool:
        return self._monitor.should_save()

    def should_stop(self) -> bool:
        return self._monitor.should_stop() or self._result.is_enough(*self._best())
