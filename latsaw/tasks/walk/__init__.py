"""`task=walk`: equilibrated walks, as arrays, files and a picture."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.console import Console

from latsaw import keys
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Key, Letters, Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.model.room import refuse_if_no_walks
from latsaw.report.figures import Figures
from latsaw.running.monitor import Monitor
from latsaw.samplers.single_walks import walk_samplers
from latsaw.settings import keywords
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job, Task
from latsaw.tasks.walk import exports
from latsaw.tasks.walk.drawing import draw_walks
from latsaw.tasks.walk.picture import plot_walk
from latsaw.tasks.walk.result import WalkResult
from latsaw.utilities.quantities import whole

WALKS = Key("walks", whole(1, 10**9), 1, "how many walks to draw", example="10")
FORMATS = Key(
    "formats",
    lambda names: names if isinstance(names, str) else tuple(names),
    None,
    f"the kinds of file to write in the folder, from [{','.join(exports.WRITERS)}]. Without it, "
    "the first three or four are written",
    form="list",
)


class WalkTask(Task[WalkResult]):
    result_type = WalkResult
    keys = (
        *(keys.LATTICE, keys.SYMMETRY, keys.LENGTH, WALKS, *keys.MODEL, FORMATS),
        *(keys.SAMPLER, keys.WARM_UP, keys.SEED, keys.JOB, keys.WORKERS),
    )
    description = "equilibrated walks, drawn and exported"
    examples = (("task=walk N=1e6", "a picture of a walk, and its sites"),)
    export = staticmethod(exports.export)

    def check_input(self, job: Job) -> None:
        exports.checked_formats(job.settings[FORMATS], job.model.geometry)
        refuse_if_no_walks(job.model, job.settings[keys.LENGTH])
        walk_samplers(job.model, job.settings[keys.SAMPLER])

    def run(self, job: Job) -> WalkResult:
        formats = exports.checked_formats(job.settings[FORMATS], job.model.geometry)
        return draw_walks(job, job.settings[WALKS], formats)

    def show(self, result: WalkResult, console: Console) -> None:
        noun = result.model.polymer.noun
        walks = f"one {noun}" if len(result.sites) == 1 else f"{len(result.sites)} {noun}s"
        drawn = "" if result.model.linear.is_plain else ", drawn by weight"
        console.print(f"{result.model.name}, N = {result.N}: {walks}{drawn}, seed {result.seed}")

    def notes_on_files(self, result: WalkResult) -> list[str]:
        saved = f"Drawn in walk.png, and saved as {', '.join(result.formats) or 'nothing else'}."
        return [saved, *filter(None, [exports.note_on_coordinates(result)])]

    def figures(self, result: WalkResult) -> Figures:
        return {"walk": partial(plot_walk, result)}


@explained(WalkTask.keys)
def walks(
    lattice: LatticeLike,
    N: Number | None = None,
    walks: Number = WALKS.default,
    *,
    contact: ByLetters = 0.0,
    bend: Number = 0.0,
    wall: bool | None = None,
    slit: Number | None = None,
    adsorption: ByLetters | None = None,
    force: Number = 0.0,
    box: Sequence[Number] | str | None = None,
    start: Sequence[Number] | str | None = None,
    overlap: Number | None = None,
    avoid: str | None = None,
    energies: Any = None,
    shape: str | None = None,
    arms: Number | None = None,
    sequence: Letters | None = None,
    formats: str | Sequence[str] | None = None,
    sampler: str = keys.SAMPLER.default,
    warm_up: str = keys.WARM_UP.default,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
    **others: Any,
) -> WalkResult:
    """Draws independent conformations, each with the chance that its Boltzmann weight gives it.

    With a `folder`, it also writes a picture and files for other programs.

    Returns
    -------
    WalkResult
        Its `sites` are in the lattice's own coordinates, and `cartesian(k)` gives those of walk k
        in space.
    """
    return WalkTask().perform(**keywords(locals()))


@explained(WalkTask.keys, others="any other argument of `walks`")
def walk(
    lattice: LatticeLike,
    N: Number | None = None,
    *,
    seed: Number | None = None,
    warm_up: str = keys.WARM_UP.default,
    **others: Any,
) -> NDArray[Any]:
    """Draws one conformation.

    Returns
    -------
    numpy.ndarray
        The N + 1 sites, or the N of a ring, in the lattice's own coordinates. Those are whole
        numbers or, for a lattice with a cell, fractions of the cell's vectors.
    """
    return np.asarray(walks(lattice, N, seed=seed, warm_up=warm_up, **others).sites[0])


@hookimpl
def latsaw_tasks() -> list[WalkTask]:
    return [WalkTask()]
