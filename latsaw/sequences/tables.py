"""Energies by letter, or by pair of letters, as the keys `adsorption` and `contact` take them."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from latsaw.errors import LatsawError
from latsaw.sequences.letters import is_file
from latsaw.sequences.matrix_file import entries_in
from latsaw.utilities.arrays import Floats
from latsaw.utilities.quantities import Unreadable, energy

_ENTRY = r"""['"]?([A-Za-z](?:-?[A-Za-z])*)['"]?\s*[:=]\s*([^\s,;:=\]}]+)"""


class Table(tuple[tuple[str, float], ...]):
    """Each entry has one letter, or two in the order of the alphabet, and their energy."""

    source = ""
    """Where it is from, if it is a whole matrix, which may have more letters than the sequence."""

    def __str__(self) -> str:
        return f"[{','.join(f'{name}:{value!r}'.removesuffix('.0') for name, value in self)}]"

    @property
    def letters(self) -> set[str]:
        return {letter for name, _ in self for letter in name}

    def as_array(self, letters: str) -> Floats:
        """By the places of the letters, with 0 for what it does not name."""
        found = np.zeros([len(letters)] * len(self[0][0]))
        for name, value in self:
            place = tuple(map(letters.index, name))
            found[place] = found[place[::-1]] = value
        return found


def energy_or_table(width: int) -> Callable[[Any], float | Table]:
    """A parser. An entry of the table has so many letters."""
    number = energy(may_forbid=True)

    def parse(value: Any) -> float | Table:
        if isinstance(value, Table):
            return value
        if width == 2 and _names_file(value):
            found = _table_of(entries_in(Path(str(value)).expanduser()), width)
            found.source = str(value)
            return found
        is_table = bool(re.search("[:=]", value)) if isinstance(value, str) else np.iterable(value)
        if not is_table:
            return number(value)
        found = _table_of(_entries(value), width)
        found.source = "a DataFrame" * hasattr(value, "columns")
        return found

    return parse


def _names_file(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, os.PathLike)
    is_number = re.fullmatch(r"[-+−\d._e\s]*(inf\w*)?", value, re.IGNORECASE)
    return not is_number and (is_file(value) or bool(re.search(r"\.[A-Za-z]{3}$", value)))


def _entries(value: Any) -> Iterator[tuple[str, Any]]:
    """From text, a dict, a dict of dicts such as a DataFrame, or a list of any of those."""
    if isinstance(value, str):
        if rest := re.sub(rf"{_ENTRY}|[\s,;\[\]{{}}]", "", value):
            raise Unreadable(f"has '{rest}' where letters, a colon and a number should be")
        yield from re.findall(_ENTRY, value)
    elif isinstance(value, Mapping) or hasattr(value, "items"):
        for name, each in value.items():
            own = "".join(map(str, name)) if isinstance(name, tuple) else str(name)
            inner = _entries(each) if hasattr(each, "items") else [("", each)]
            yield from ((own + other, entry) for other, entry in inner)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _entries(each)
    else:
        raise Unreadable("is neither a number nor a table by letters")


def _table_of(entries: Iterable[tuple[str, Any]], width: int) -> Table:
    found: dict[str, tuple[str, float]] = {}
    for given, entry in entries:
        name = re.sub(r"[\s-]", "", given).upper()
        if not re.fullmatch("[A-Z]" * width, name):
            wanted = "a pair of letters, such as AB" if width == 2 else "one letter"
            raise Unreadable(f"has an entry for '{given}', which should be {wanted}")
        try:
            value = energy(may_forbid=True)(entry)
        except Unreadable as error:
            raise Unreadable(f"has {entry} for {name}, which {error}") from None
        earlier, other = found.setdefault("".join(sorted(name)), (name, value))
        if other != value and earlier == name:
            raise Unreadable(f"has two entries for {name}")
        if other != value:
            raise LatsawError(
                f"The matrix of contacts is not symmetric: {earlier} is {other}, and {name} is "
                f"{value}. A contact has no direction, so give one value, or one triangle."
            )
    return Table(sorted((name, value) for name, (_, value) in found.items()))
