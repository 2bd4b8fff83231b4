"""Reads result.json back."""

import json
from pathlib import Path
from typing import Any

from latsaw.analysis.counts import CountResult
from latsaw.analysis.measurement import Measurement
from latsaw.analysis.result import RESULT_FORMAT, SampledResult
from latsaw.analysis.sizes import SizeResult
from latsaw.errors import LatsawError
from latsaw.files import read_text
from latsaw.lattices.description import stored_lattice

RESULT_FILE = "result.json"
SAMPLED: dict[str, type[SampledResult]] = {"count": CountResult, "size": SizeResult}


def read_results(path: Path) -> list[SampledResult]:
    """The sampled results in a file: one for a run, several for a merge, none for other tasks."""
    damaged = LatsawError(f"{path} is damaged, or is not a latsaw result. Move it out of the way.")
    text = read_text(path)
    try:
        data = json.loads(text)
        if (found := data["format"]) <= RESULT_FORMAT:
            parts = data.get("results", [data])
            return [_result_from(part) for part in parts if part["task"] in SAMPLED]
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise damaged from None
    raise LatsawError(f"{path} has format {found}, from a newer latsaw. Upgrade to read it.")


def stored_task(path: Path) -> str | None:
    """The task that wrote a file. None if there is no file, and "" if it cannot be told."""
    try:
        return str(json.loads(read_text(path))["task"]) if path.exists() else None
    except (ValueError, LookupError, TypeError):
        return ""


def _result_from(data: Any) -> SampledResult:
    result = SAMPLED[data["task"]](
        lattice=stored_lattice(data["lattice_data"]),
        N=int(data["N"]),
        measurements=tuple(Measurement.from_json(each) for each in data["measurements"]),
        seed=data["seed"],
        settings=dict(data["settings"]),
        finished=bool(data["finished"]),
    )
    result.estimates()  # fails now, and not in mid-merge, if the parts do not fit together
    return result
