"""Exclusive use of a run folder."""

import errno
import fcntl
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from latsaw.errors import LatsawError

LOCK_FILE = ".lock"


class FolderInUse(LatsawError):
    """Another process holds the folder's lock."""


@contextmanager
def claimed(folder: Path, shown_as: Path | None = None) -> Iterator[None]:
    """Makes the folder, and holds a lock that the system drops however the process ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / LOCK_FILE).open("ab")
    except OSError as error:
        raise unwritable(shown_as or folder, error) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error means a file system without locks, as some clusters have.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise FolderInUse(
                    f"Another process is using {shown_as or folder}. "
                    "Wait for it to end, or use another folder."
                ) from None
        yield


def unwritable(folder: object, error: OSError) -> LatsawError:
    return LatsawError(
        f"Cannot write to {folder}: {error.strerror}. Choose another folder, "
        "as with hydra.run.dir=FOLDER."
    )


def remove_matching(folder: Path, pattern: str) -> None:
    """Clears away the files of an earlier result, which would pass for those of the next."""
    for path in folder.iterdir():
        if re.fullmatch(pattern, path.name) and path.is_file():
            path.unlink()
