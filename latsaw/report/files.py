"""result.json and table.csv."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from latsaw.analysis.result import Result
from latsaw.analysis.stored import RESULT_FILE
from latsaw.files import replacing

TABLE_FILE = "table.csv"


def write_json(result: Result, folder: Path) -> None:
    with replacing(folder / RESULT_FILE) as file:
        file.write(json.dumps(result.to_json(), indent=1, allow_nan=False).encode() + b"\n")


def write_table(rows: Sequence[Mapping[str, Any]], path: Path) -> None:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    with replacing(path) as file:
        file.write(text.getvalue().encode(errors="replace"))


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return None if isinstance(value, float) and math.isnan(value) else value
