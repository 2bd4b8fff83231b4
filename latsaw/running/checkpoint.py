"""A run's whole state in one file.

Format 2 is the line `latsaw checkpoint 2`, the SHA-256 of the rest in hexadecimal on a line, and
an uncompressed NumPy .npz archive. Its entry `header` is JSON; chain k's arrays are `k/NAME`.
Format 1 differs only in the array of a pool's chains, which that sampler converts.
"""

import dataclasses
import hashlib
import io
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from latsaw.errors import LatsawError
from latsaw.files import replacing
from latsaw.lattices.description import describe, describe_symmetry, stored_lattice
from latsaw.lattices.resolve import geometry_of
from latsaw.planning.plan import Assignment, Plan
from latsaw.running.run import Run
from latsaw.settings import Settings

CHECKPOINT_FILE = "checkpoint.latsaw"
CHECKPOINT_FORMAT = 2


def write_checkpoint(run: Run, path: Path) -> None:
    chains = []
    arrays: dict[str, Any] = {}
    for index, track in enumerate(run.tracks):
        numbers, state = track.save()
        chains.append(numbers)
        arrays |= {f"{index}/{name}": array for name, array in state.items()}
    header = {
        "lattice": describe(run.geometry.lattice) | {"symmetry": describe_symmetry(run.geometry)},
        "settings": dataclasses.asdict(run.settings),
        "plan": dataclasses.asdict(run.plan),
        "chains": chains,
    }
    write_archive(path, header, arrays)


def write_archive(path: Path, header: Any, arrays: dict[str, Any]) -> None:
    archive = io.BytesIO()
    np.savez(archive, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    with replacing(path) as file:
        digest = hashlib.sha256(archive.getbuffer()).hexdigest()
        file.write(f"latsaw checkpoint {CHECKPOINT_FORMAT}\n{digest}\n".encode())
        file.write(archive.getbuffer())


def read_archive(path: Path) -> tuple[Any, dict[str, Any]]:
    try:
        with path.open("rb") as file:
            title, digest, payload = file.readline(40), file.readline(80), file.read()
    except OSError as error:
        raise LatsawError(
            f"Cannot read {path}: {error.strerror}. Give the folder of a count or size run."
        ) from None
    version = re.fullmatch(rb"latsaw checkpoint (\d+)\n", title)
    if not version:
        raise LatsawError(f"{path} is not a latsaw checkpoint. Check the folder, or start anew.")
    if int(version[1]) > CHECKPOINT_FORMAT:
        raise LatsawError(
            f"{path} has format {int(version[1])}, from a newer latsaw. Upgrade to resume it."
        )
    if int(version[1]) < 1 or digest != f"{hashlib.sha256(payload).hexdigest()}\n".encode():
        raise _damaged(path, "its checksum is wrong")
    try:
        arrays = dict(np.load(io.BytesIO(payload), allow_pickle=False))
        return json.loads(arrays.pop("header").tobytes()), arrays
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy raise a dozen kinds
        raise _damaged(path, str(error)) from None


def read_checkpoint(path: Path, adjust: Callable[[Settings], Settings]) -> Run:
    """`adjust` turns the stored settings into those to go on with."""
    header, arrays = read_archive(path)
    try:
        stored = Settings.parse(**header["settings"])
        settings = adjust(stored)
        assignments = tuple(Assignment.from_json(each) for each in header["plan"]["assignments"])
        if sum(each.chains for each in assignments) != len(header["chains"]):
            raise ValueError("its plan and its chains do not match")
        geometry = geometry_of(stored_lattice(header["lattice"]))
        run = Run(geometry, settings, Plan(int(header["plan"]["length"]), assignments))
        states: dict[str, dict[str, Any]] = {}
        for key, array in arrays.items():
            owner, _, name = key.partition("/")
            states.setdefault(owner, {})[name] = array
        for index, (track, numbers) in enumerate(zip(run.tracks, header["chains"], strict=True)):
            track.restore(numbers, states[str(index)])
            if settings.limits != stored.limits:
                track.target = 0.0
    except LatsawError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise _damaged(path, f"{type(error).__name__}: {error}") from None
    return run


def _damaged(path: Path, reason: str) -> LatsawError:
    return LatsawError(
        f"{path} is damaged ({' '.join(reason.split())[:120]}). Restore a copy, or start a new "
        "run and merge it with this folder's result.json."
    )
