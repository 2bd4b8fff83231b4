"""Reading users' text files, and writing our own without ever leaving half of one."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from latsaw.errors import LatsawError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, digits_only: bool = False) -> str:
    """In UTF-8, 16 or 32. Where only the digits matter, any code page will do as well."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise LatsawError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if digits_only:
            return data.decode("cp1252", errors="replace")
        raise LatsawError(f"{path} is not Unicode text. Save it as UTF-8.") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole and on the disk."""
    draft = path.with_name(f".{path.name}.partial")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise LatsawError(
            f"Cannot write {path}: {error.strerror}. Any earlier version is whole. "
            "Free some space, or choose a folder that you may write to."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
