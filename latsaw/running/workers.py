"""Runs the chains that are due, on threads. The kernel releases the GIL."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from latsaw.running.track import Track

TICK_SECONDS = 0.1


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
    lock, paused = threading.Lock(), threading.Event()

    def work() -> None:
        track = None
        while not paused.is_set():
            with lock:
                if track and track.due:
                    waiting.append(track)
                if not waiting:
                    return
                track = min(waiting, key=_urgency)
                waiting.remove(track)
            track.run_slice(paused.is_set)

    with ThreadPoolExecutor(workers, thread_name_prefix="latsaw") as threads:
        jobs = [threads.submit(work) for _ in range(min(workers, len(waiting)))]
        try:
            while True:
                done, running = wait(jobs, TICK_SECONDS, FIRST_EXCEPTION)
                for job in done:
                    job.result()
                if not running or not carry_on():
                    break
        finally:
            paused.set()
    for job in jobs:
        job.result()
