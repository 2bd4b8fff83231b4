"""Reads exact counts from an OEIS b-file or a two-column table, as people save them."""

import csv
import re
import unicodedata
from pathlib import Path

from latsaw.errors import LatsawError
from latsaw.files import read_text

SPREADSHEET_DIGITS = 15
_GROUPED = re.compile(r"\d{1,3}(?:([ ,.'’_])\d{3})(?:\1\d{3})*")  # noqa: RUF001
_ADVICE = "Save the counts as text, with every digit."


def read_counts(path: Path) -> list[int]:
    """c_0, c_1 and so on. The file may begin at n = 0 or n = 1, and its rows be in any order."""
    counts: dict[int, int] = {}
    text = unicodedata.normalize("NFKC", read_text(path, digits_only=True)).replace("\x1a", "")
    rows = [(number, _cells(line)) for number, line in enumerate(text.splitlines(), start=1)]
    rows = [(number, cells) for number, cells in rows if cells]
    is_data = [len(cells) > 1 and _whole(cells[0]) is not None for _, cells in rows]
    for index, (number, cells) in enumerate(rows):
        where = f"{path}, line {number}"
        numeric = re.match(r"[-+]?\d", cells[-1]) is not None
        if not (is_data[index] and (counts or numeric)):
            # A title or header may come first, and a note last, but nothing that may be a count.
            if counts and (cells[0][0].isdigit() or (numeric and any(is_data[index:]))):
                raise LatsawError(f"{where}: expected n and c_n, and found '{' '.join(cells)}'.")
            continue
        length, count = _whole(cells[0]), _count(cells[1:], where)
        if length is not None and counts.setdefault(length, count) != count:
            raise LatsawError(f"{where}: n = {length} appears twice, with different counts.")
    if not counts:
        raise LatsawError(
            f"{path} has no counts. Give just two columns in plain digits, n and then c_n: '3 150'."
        )
    counts.setdefault(0, 1)
    if missing := [n for n in range(len(counts)) if n not in counts]:
        raise LatsawError(f"{path} lacks n = {missing[0]}. Give every count up to the last.")
    ordered = [counts[n] for n in range(len(counts))]
    _refuse_rounded(ordered, path)
    return ordered


def _cells(line: str) -> list[str]:
    line = "".join(c for c in line.partition("#")[0] if unicodedata.category(c) != "Cf").strip(" ")
    if line.lower().startswith("sep="):
        return []
    # The first mark after n is the delimiter; later ones may only group digits.
    mark = re.match(r"""[\s|]*["']?[^\t;,|\s]*["']?( *[\t;,|])""", line)
    if mark:
        cells = next(csv.reader([line], delimiter=mark[1][-1], skipinitialspace=True))
    else:
        cells = line.split(maxsplit=1)
    return [cell for cell in (cell.strip().lstrip("=").strip("\"' ") for cell in cells) if cell]


def _whole(text: str) -> int | None:
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    found = re.fullmatch(r"\+?(\d{1,4000})(?:[.,]0{1,2})?", text)
    return int(found[1]) if found else None


def _count(cells: list[str], where: str) -> int:
    text = ",".join(cells)  # digits grouped by commas, without quotes, arrive as several cells
    if re.fullmatch(r"[\d.,]+[eE][-+]?\d+", text):
        raise LatsawError(f"{where}: {text} has been rounded, as spreadsheets do. {_ADVICE}")
    count = _whole(text) if len(cells) == 1 or _GROUPED.fullmatch(text) else None
    if not count:
        raise LatsawError(f"{where}: '{text}' is not a count. Give two columns, n and then c_n.")
    return count


def _refuse_rounded(counts: list[int], path: Path) -> None:
    """One long count may end in zeros by chance. It takes a spreadsheet to do it to them all."""
    long = {n: count for n, count in enumerate(counts) if count >= 10**SPREADSHEET_DIGITS}
    spare_digits = {n: len(str(count)) - SPREADSHEET_DIGITS for n, count in long.items()}
    zeros = [n for n, count in long.items() if count % 10 ** spare_digits[n] == 0]
    all_zeros = len(zeros) == len(long) and sum(spare_digits.values()) >= 3
    huge = [n for n, count in long.items() if count >= 2**58]
    all_doubles = all(float(counts[n]) == counts[n] for n in huge if counts[n] < 2**1000)
    suspects = zeros if all_zeros else [n for n in zeros if spare_digits[n] >= 5]
    if suspects := suspects or (huge if len(huge) > 1 and all_doubles else []):
        raise LatsawError(
            f"{path}: the count at n = {suspects[0]} has been rounded to about "
            f"{SPREADSHEET_DIGITS} digits, as spreadsheets do. {_ADVICE}"
        )
