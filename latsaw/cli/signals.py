"""Turns Ctrl-C and a scheduler's signals into a request to save and stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
"""Slurm's warning is whichever of the last two `--signal` names. submitit asks for SIGUSR2."""


class Stopped(KeyboardInterrupt):
    """Not an Exception, so Hydra lets it end a whole sweep."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextmanager
def handling(act: Callable[[int], None]) -> Iterator[None]:
    """Calls `act` with the number of each stop signal that arrives within the block."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    earlier: dict[int, Any] = {
        number: signal.signal(number, lambda received, _: act(received))
        for number in (STOP_SIGNALS if in_main_thread else ())
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # as by nohup
    }
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler or signal.SIG_DFL)


def outlive_stop_signals() -> None:
    """For a worker between jobs. If it died, its pool would kill the others before they save."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
