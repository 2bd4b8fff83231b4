"""The reader of a matrix of contact energies, as CSV or with spaces between its cells.

One line names the columns. Each line below is a row, which may begin with its own letter. A row
may have only the cells up to the diagonal, or only those from it on.
"""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from latsaw.errors import LatsawError
from latsaw.utilities.files import read_input

MOST_BYTES = 200_000
_NAMES = "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL"
AMINO_ACIDS = dict(zip(_NAMES.split(), "ARNDCQEGHILKMFPSTWYV", strict=True))
BLANKS = ("", "-", "NA", "NAN", "N/A")


class Line(NamedTuple):
    where: str
    cells: list[str]


def entries_in(path: Path) -> list[tuple[str, str]]:
    """Each pair of letters that has a cell, with its text."""
    lines = _lines(read_input(path, MOST_BYTES), path)
    heads = [k for k, line in enumerate(lines) if _columns(line.cells)]
    if not heads:
        raise LatsawError(
            f"{path} has no line that names the columns of a matrix. Begin with one such as "
            "',A,B', and go on with rows such as 'A,1,0.5'."
        )
    columns, rows = _columns(lines[heads[0]].cells), lines[heads[0] + 1 :]
    if len({*columns}) < len(columns) or len(rows) != len(columns):
        raise LatsawError(
            f"{path} has {len(rows)} rows below the columns {' '.join(columns)}. A matrix needs "
            "one row and one column for each letter."
        )
    found = _with_letters(rows, columns)
    # A short row is read by the triangle that all the rows have.
    sizes = [len(cells) for _, cells in found]
    is_upper = sizes == [len(columns) - columns.index(letter) for letter, _ in found]
    entries = [
        (letter + other, cell)
        for letter, cells in found
        for other, cell in zip(columns[columns.index(letter) * is_upper :], cells, strict=False)
        if cell.upper() not in BLANKS
    ]
    given = {pair for pair, _ in entries}
    for pair in (a + b for a in columns for b in columns):
        if not given & {pair, pair[::-1]}:
            raise LatsawError(f"{path} has no value for {pair}. Write 0 if it has no energy.")
    return entries


def _lines(text: str, path: Path) -> list[Line]:
    kept = [line.partition("#")[0] for line in re.sub(r"\Asep=.", "", text).splitlines()]
    last = next((line for line in reversed(kept) if re.search(r"\d", line)), "")
    marks = (mark for mark in "\t;|," if mark in last or sum(mark in line for line in kept) > 1)
    delimiter, found = next(marks, None), []
    for number, line in enumerate(kept, start=1):
        cells = next(csv.reader([line], delimiter=delimiter), []) if delimiter else line.split()
        # Where a comma is left within a cell, it is a decimal one.
        cells = [cell.strip().strip("\"'").replace(",", ".") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        found.append(Line(f"{path}, line {number}", cells))
    found = [line for line in found if line.cells]
    margin = min((next(k for k, c in enumerate(each.cells) if c) for each in found), default=0)
    return [Line(where, cells[margin:]) for where, cells in found]


def _letter(cell: str) -> str:
    """Empty if the cell names none."""
    name = cell.upper()
    return name if re.fullmatch("[A-Z]", name) else AMINO_ACIDS.get(name, "")


def _columns(cells: list[str]) -> list[str]:
    """Empty for any line but the one that names them. Its first cell may be any word."""
    corner, *others = map(_letter, cells)
    return [*filter(None, [corner]), *others] if others and all(others) else []


def _with_letters(rows: list[Line], columns: list[str]) -> list[tuple[str, list[str]]]:
    are_named = any(_letter(cells[0]) for _, cells in rows)
    left, found = [*columns], []
    for where, cells in rows:
        letter = _letter(cells[0]) if are_named else left[0]
        if letter not in left:
            raise LatsawError(f"{where}: the row '{cells[0]}' has no column, or comes twice.")
        if len(cells) - are_named > len(columns):
            raise LatsawError(f"{where}: the row has more cells than there are columns.")
        left.remove(letter)
        found.append((letter, cells[are_named:]))
    return found
