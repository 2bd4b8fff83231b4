"""Draws independent walks, each from a chain of its own."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from latsaw.kernel import Walk
from latsaw.keys import JOB, LENGTH, SEED, WARM_UP, WORKERS
from latsaw.planning.plan import check_memory
from latsaw.running.monitor import Progress
from latsaw.samplers.warm_up import WarmingWalk, warm_up_seconds
from latsaw.tasks.interface import Job
from latsaw.tasks.walk.result import WalkResult

WORKING_COPIES = 4
"""Of one walk's sites, while they are converted, drawn or exported."""


def draw_walks(job: Job, count: int, formats: tuple[str, ...]) -> WalkResult:
    geometry, settings, monitor = job.model.geometry, job.settings, job.monitor
    length, start, abandoned = settings[LENGTH], time.process_time(), threading.Event()
    shape = (count, length + 1, geometry.steps.shape[1])
    workers = min(settings[WORKERS], count)
    trees = workers * Walk.bytes_needed(geometry.tables, length)
    check_memory(trees + 8 * (count + WORKING_COPIES) * shape[1] * shape[2], length)
    sites, finished = np.zeros(shape, dtype=np.int64), [0] * workers

    def draw_share(worker: int) -> None:
        for number in range(worker, count, workers):
            random = job.model.stream(settings[SEED], settings[JOB], "walk", length, number)
            warming = WarmingWalk(geometry, length, settings[WARM_UP])
            while not warming.warm:
                if abandoned.is_set():
                    return
                warming.advance(random)
            warming.walk.pivot(0, random.below(geometry.order))  # pivots keep the first step
            sites[number] = geometry.sites(warming.walk.save()[0])
            finished[worker] += 1

    nominal = warm_up_seconds(geometry, length, settings[WARM_UP])
    with ThreadPoolExecutor(workers) as threads:
        shares = [threads.submit(draw_share, worker) for worker in range(workers)]
        try:
            while wait(shares, 0.1).not_done:
                spent, done = time.process_time() - start, sum(finished)
                total = count * (spent / done if done > workers else nominal)
                monitor.update(Progress("equilibrating", spent, max(total - spent, spent / 20)))
                if monitor.should_stop():
                    raise KeyboardInterrupt
        finally:
            abandoned.set()
    for share in shares:
        share.result()
    seconds = time.process_time() - start
    return WalkResult(
        geometry=geometry, sites=sites, seed=settings[SEED], cpu_seconds=seconds, formats=formats
    )
