"""Work on threads, which run side by side since the kernel releases the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

TICK_SECONDS = 0.1
JOBS_AHEAD = 8
"""For each worker."""

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Stopped = Callable[[], bool]


def on_threads(
    work: Callable[[Item, Stopped], Outcome],
    items: Iterable[Item],
    workers: int,
    carry_on: Callable[[], bool] = lambda: True,
) -> Generator[Outcome, None, None]:
    """The outcomes in the order of the items, so that no sum depends on the threads.

    `carry_on` is called while the caller waits. Long work asks its second argument whether to end
    early. It is told to once `carry_on` says no or raises, or any work raises.
    """
    stopped, pending = threading.Event(), deque[Future[Outcome]]()

    def guarded(item: Item) -> Outcome:
        try:
            return work(item, stopped.is_set)
        except BaseException:
            stopped.set()
            raise

    def first_outcome() -> Outcome:
        while not stopped.is_set() and wait([pending[0]], TICK_SECONDS).not_done:
            if not carry_on():
                stopped.set()
        return pending.popleft().result()

    threads = ThreadPoolExecutor(workers, thread_name_prefix="latsaw")
    try:
        for item in items:
            pending.append(threads.submit(guarded, item))
            if len(pending) > JOBS_AHEAD * workers:
                yield first_outcome()
        while pending:
            yield first_outcome()
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)
