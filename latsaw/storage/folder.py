"""Exclusive use of a run folder."""

import errno
import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from latsaw.errors import LatsawError

LOCK_FILE = ".lock"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Makes the folder, and holds a lock that the system drops however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / LOCK_FILE).open("ab")
    except OSError as error:
        raise unwritable(folder, error) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error means a file system without locks, as some clusters have.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise LatsawError(
                    f"Another process is using {folder}. Wait for it to end, or use another folder."
                ) from None
        yield


def unwritable(folder: object, error: OSError) -> LatsawError:
    return LatsawError(
        f"Cannot write to {folder}: {error.strerror}. Choose another folder, "
        "as with hydra.run.dir=FOLDER."
    )
