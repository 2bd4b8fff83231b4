"""Exclusive use of a run folder."""

import errno
import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from latsaw.errors import LatsawError

LOCK_FILE = ".lock"
CLOCK_SLACK_SECONDS = 2.0
"""Copying a folder leaves the times of its files in any order."""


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


def remove_listed(folder: Path, record: Path) -> None:
    """Clears away the `files` that a JSON record lists, which would pass for the next result's.

    One that has been changed since is the user's own, and stays.
    """
    with suppress(OSError, ValueError, TypeError, LookupError):
        listed, written = json.loads(record.read_bytes())["files"], record.stat().st_mtime
        for path in list(folder.iterdir()):
            if path.name in listed and path.stat().st_mtime < written + CLOCK_SLACK_SECONDS:
                path.unlink()
