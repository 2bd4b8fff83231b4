"""`task=walk`: equilibrated walks, each from a chain of its own."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from latsaw.analysis.result import Result
from latsaw.arrays import Floats, Integers
from latsaw.kernel import Random, Walk
from latsaw.lattices.geometry import Geometry
from latsaw.planning.plan import check_memory
from latsaw.running.monitor import Monitor, Progress
from latsaw.running.track import stream_for
from latsaw.samplers.warm_up import WarmingWalk, warm_up_seconds
from latsaw.settings import Settings

WORKING_COPIES = 4
"""Of one walk's sites, while they are converted, drawn or exported."""


@dataclass(frozen=True, kw_only=True, repr=False)
class WalkResult(Result):
    task = "walk"
    geometry: Geometry
    sites: Integers
    """As [walk][site][coordinate], in the lattice's own coordinates."""
    seed: int
    cpu_seconds: float
    formats: tuple[str, ...]

    def __repr__(self) -> str:
        return f"WalkResult({self.geometry.lattice.name!r}, sites of shape {self.sites.shape})"

    @property
    def N(self) -> int:
        return int(self.sites.shape[1]) - 1

    def cartesian(self, walk: int = 0) -> Floats:
        """One walk's sites, with every bond of length 1."""
        return np.asarray(self.sites[walk] @ self.geometry.basis)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "walk": number,
                "end_to_end_squared": float(np.sum(positions[-1] ** 2)),
                "gyration_squared": float(positions.var(axis=0).sum()),
            }
            for number, positions in enumerate(map(self.cartesian, range(len(self.sites))))
        ]

    def contents(self) -> dict[str, Any]:
        return {
            "lattice": self.geometry.lattice.name,
            "N": self.N,
            "seed": self.seed,
            "cpu_seconds": self.cpu_seconds,
            "walks": len(self.sites),
            "basis": self.geometry.basis.tolist(),
        }


def draw_walks(
    geometry: Geometry, settings: Settings, count: int, formats: tuple[str, ...], monitor: Monitor
) -> WalkResult:
    length, start, abandoned = settings.length, time.process_time(), threading.Event()
    shape = (count, length + 1, geometry.steps.shape[1])
    workers = min(settings.workers, count)
    trees = workers * Walk.bytes_needed(geometry.tables, length)
    check_memory(trees + 8 * (count + WORKING_COPIES) * shape[1] * shape[2], length)
    sites, finished = np.zeros(shape, dtype=np.int64), [0] * workers

    def draw_share(worker: int) -> None:
        for number in range(worker, count, workers):
            labels = (geometry.lattice.steps, settings.job, "walk", length, number)
            random = Random(stream_for(settings.seed, *labels))
            warming = WarmingWalk(geometry, length, settings.warm_up)
            while not warming.warm:
                if abandoned.is_set():
                    return
                warming.advance(random)
            warming.walk.pivot(0, random.below(geometry.order))  # pivots keep the first step
            sites[number] = geometry.sites(warming.walk.save()[0])
            finished[worker] += 1

    nominal = warm_up_seconds(geometry, length, settings.warm_up)
    with ThreadPoolExecutor(workers) as threads:
        jobs = [threads.submit(draw_share, worker) for worker in range(workers)]
        try:
            while wait(jobs, 0.1).not_done:
                spent, done = time.process_time() - start, sum(finished)
                total = count * (spent / done if done > workers else nominal)
                monitor.update(Progress("equilibrating", spent, max(total - spent, spent / 20)))
                if monitor.should_stop():
                    raise KeyboardInterrupt
        finally:
            abandoned.set()
    for job in jobs:
        job.result()
    seconds = time.process_time() - start
    return WalkResult(
        geometry=geometry, sites=sites, seed=settings.seed, cpu_seconds=seconds, formats=formats
    )
