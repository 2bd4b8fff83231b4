"""Turns Ctrl-C and a scheduler's signals into a request to save and stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from latsaw.report.progress import ProgressDisplay

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
"""Slurm's warning is whichever of the last two `--signal` names. submitit asks for SIGUSR2."""


class Stopped(KeyboardInterrupt):
    """Not an Exception, so Hydra lets it end a whole sweep."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


class StoppableDisplay(ProgressDisplay):
    def __init__(self, allow_bar: bool) -> None:
        super().__init__(allow_bar)
        self._received: list[int] = []

    def should_stop(self) -> bool:
        return bool(self._received)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Holds signals back until the block has ended, and then acts on them."""

        def hold(number: int, frame: FrameType | None) -> None:
            self._received.append(number)

        in_main_thread = threading.current_thread() is threading.main_thread()
        earlier: dict[int, object] = {
            number: signal.signal(number, hold)
            for number in (STOP_SIGNALS if in_main_thread else ())
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # as by nohup
        }
        try:
            yield
        except KeyboardInterrupt:  # how a task with nothing to save gives up
            if not self._received:
                raise
        finally:
            self.close()
            for number, handler in earlier.items():
                signal.signal(number, handler or signal.SIG_DFL)  # type: ignore[arg-type]
        for number in dict.fromkeys(self._received):
            # A launcher's own handler is what requeues the job.
            if callable(handler := earlier[number]) and number != signal.SIGINT:
                handler(number, None)
        if self._received:
            raise Stopped(self._received[0])
