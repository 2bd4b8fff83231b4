"""The reader of sequences: typed out, with repeats, or as FASTA."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from latsaw.errors import LatsawError
from latsaw.utilities.files import read_input

MOST_MONOMERS = 1_000_000
MOST_BYTES = 4_000_000
_TOKEN = re.compile(r"(?:(?P<letter>[A-Za-z])|(?P<close>[)\]]))(?:[_^]?(?P<times>[0-9]+))?|\S")


def is_file(value: object) -> bool:
    return os.path.isfile(os.path.expanduser(str(value)))  # noqa: PTH111, PTH113, for any length


def read_sequence(value: object) -> str:
    """A capital letter for each monomer."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        value = "".join(map(str, value))
    text, source = str(value).strip(), "The sequence"
    is_fasta = text.startswith(">") or "\n" in text
    if isinstance(value, os.PathLike) or is_file(text) or (not is_fasta and {*text} & {*"./"}):
        source, text = f"The sequence in {text}", read_input(Path(text).expanduser(), MOST_BYTES)
    if not (found := _expanded(_only_record(text, source), source)):
        raise LatsawError(f"{source} has no letters. Give one for each monomer, as in HPHPPH.")
    return found


def _only_record(text: str, source: str) -> str:
    """Without FASTA's title and comments, and the star that may end a protein."""
    lines = [line.strip() for line in unicodedata.normalize("NFKC", text).splitlines()]
    if (records := sum(line.startswith(">") for line in lines)) > 1:
        raise LatsawError(f"{source} has {records} FASTA records. Keep one polymer in each file.")
    kept = "\n".join(line for line in lines if not line.startswith((">", ";", "#")))
    return kept.rstrip().removesuffix("*")


def _expanded(text: str, source: str) -> str:
    groups: list[list[str]] = [[]]
    monomers = 0
    for token in _TOKEN.finditer(text):
        if token[0] in "([":
            groups.append([])
        elif token["letter"] or (token["close"] and groups[1:]):
            unit = token["letter"].upper() if token["letter"] else "".join(groups.pop())
            times = int((token["times"] or "1")[:12])
            monomers += times if token["letter"] else len(unit) * (times - 1)
            if monomers > MOST_MONOMERS:
                raise LatsawError(f"{source} is too long. It may have {MOST_MONOMERS:,} monomers.")
            groups[-1].append(unit * times)
        elif token[0] != "-":
            near = " ".join(text[max(token.start() - 8, 0) : token.end() + 8].split())
            raise LatsawError(
                f"{source} has a stray '{token[0]}', in '{near}'. Give a letter for each monomer. "
                "A number repeats the letter or the bracket just before it, as in A20(HP)10."
            )
    if groups[1:]:
        raise LatsawError(f"{source} has a bracket that is never closed.")
    return "".join(groups[0])
