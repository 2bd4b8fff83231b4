"""Draws independent walks, in groups that each have a chain of their own."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from latsaw.keys import JOB, LENGTH, SAMPLER, SEED, WARM_UP, WORKERS
from latsaw.planning.plan import check_memory
from latsaw.running.monitor import Progress
from latsaw.samplers.interface import Options
from latsaw.samplers.single_walks import walk_samplers
from latsaw.tasks.interface import Job
from latsaw.tasks.walk.result import WalkResult

WORKING_COPIES = 4
"""Of one walk's sites, while they are converted, drawn or exported."""


def draw_walks(job: Job, count: int, formats: tuple[str, ...]) -> WalkResult:
    geometry, settings, monitor = job.model.geometry, job.settings, job.monitor
    length, start, abandoned = settings[LENGTH], time.process_time(), threading.Event()
    options = Options(warm_up=settings[WARM_UP])
    sampler = min(
        walk_samplers(job.model, settings[SAMPLER]),
        key=lambda each: each.drawing_seconds(geometry, length, options, count),
    )
    shape, group = (count, length + 1, geometry.steps.shape[1]), sampler.walks_a_drawing
    workers = min(settings[WORKERS], -(-count // group))
    chains = workers * sampler.bytes_needed(geometry, (length,)) if length else 0
    check_memory(chains + 8 * (count + WORKING_COPIES) * shape[1] * shape[2], length)
    sites, finished, doubtful = np.zeros(shape, geometry.steps.dtype), [0] * workers, [0] * workers

    def draw_share(worker: int) -> None:
        for first in range(worker * group, count if length else 0, workers * group):
            random = job.model.stream(settings[SEED], settings[JOB], "walk", length, first)
            drawing = sampler.drawing(geometry, length, options, random)
            for number in range(first, min(first + group, count)):
                while not drawing.advance():
                    if abandoned.is_set():
                        return
                sites[number] = geometry.sites(drawing.steps())
                finished[worker] += 1
                doubtful[worker] += drawing.is_doubtful

    nominal = sampler.drawing_seconds(geometry, length, options, count)
    with ThreadPoolExecutor(workers) as threads:
        shares = [threads.submit(draw_share, worker) for worker in range(workers)]
        try:
            while wait(shares, 0.1).not_done:
                spent, done = time.process_time() - start, sum(finished)
                total = count * spent / done if done > workers else nominal
                monitor.update(Progress("equilibrating", spent, max(total - spent, spent / 20)))
                if monitor.should_stop():
                    raise KeyboardInterrupt
        finally:
            abandoned.set()
    for share in shares:
        share.result()
    return WalkResult(
        geometry=geometry,
        terms=job.model.terms,
        sites=sites,
        seed=settings[SEED],
        cpu_seconds=time.process_time() - start,
        formats=formats,
        doubtful=sum(doubtful),
    )
