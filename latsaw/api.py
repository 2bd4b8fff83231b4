"""The Python interface. It needs no Hydra, and writes and prints nothing unless asked.

Keywords are the command line's keys, which docs/usage.md explains, and two more: `folder`, where
to keep checkpoints and results, and `progress`, which is True for a display or a `Monitor`.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar, cast

from latsaw.analysis.counts import CountResult
from latsaw.analysis.merging import MergeResult
from latsaw.analysis.result import Result, SampledResult
from latsaw.analysis.sizes import SizeResult
from latsaw.analysis.stored import RESULT_FILE, read_results, stored_task
from latsaw.arrays import Integers
from latsaw.errors import LatsawError
from latsaw.lattices.resolve import LatticeLike, PathLike, amended, resolve
from latsaw.lattices.symmetry import SymmetryGroup
from latsaw.quantities import parse_whole
from latsaw.report.exports import checked_formats
from latsaw.report.progress import ProgressDisplay
from latsaw.report.saving import save
from latsaw.running.checkpoint import CHECKPOINT_FILE
from latsaw.running.folder import claimed
from latsaw.running.monitor import Monitor
from latsaw.settings import Settings
from latsaw.tasks import enumeration, sampling
from latsaw.tasks.check import CheckResult, check_lattice
from latsaw.tasks.enumeration import EnumerationResult
from latsaw.tasks.merge import Runs, merge_runs
from latsaw.tasks.walk import WalkResult, draw_walks

AnyResult = TypeVar("AnyResult", bound=Result)
Number = int | float | str


def count(
    lattice: LatticeLike = "cubic",
    N: Number = "auto",
    *,
    budget: Number | None = None,
    samples: Number | None = None,
    precision: Number | None = None,
    sampler: str = "auto",
    allocation: str = "optimal",
    pivot_sites: str = "scale_free",
    warm_up: str = "auto",
    exact_up_to: Number | None = None,
    exact_counts: PathLike | Sequence[int] | None = None,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = 0,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = True,
    progress: Monitor | bool = False,
) -> CountResult:
    """The number of walks c_N, and the connective constant μ."""
    keys = {
        "N": N,
        "budget": budget,
        "samples": samples,
        "precision": precision,
        "sampler": sampler,
        "allocation": allocation,
        "pivot_sites": pivot_sites,
        "warm_up": warm_up,
        "exact_up_to": exact_up_to,
        "seed": seed,
        "job": job,
        "workers": workers,
    }
    geometry = resolve(lattice, symmetry, exact_counts)
    result = _perform(
        lambda *at: sampling.start(geometry, "count", keys, *at), folder, progress, plots=plots
    )
    return cast(CountResult, result)


def size(
    lattice: LatticeLike,
    N: Number,
    *,
    budget: Number | None = None,
    samples: Number | None = None,
    warm_up: str = "auto",
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = 0,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
) -> SizeResult:
    """The mean squared end-to-end distance and radius of gyration."""
    keys = {"N": N, "budget": budget, "samples": samples, "warm_up": warm_up}
    keys |= {"seed": seed, "job": job, "workers": workers}
    geometry = resolve(lattice, symmetry)
    result = _perform(lambda *at: sampling.start(geometry, "size", keys, *at), folder, progress)
    return cast(SizeResult, result)


def walks(
    lattice: LatticeLike,
    N: Number,
    walks: Number = 1,
    *,
    formats: str | Sequence[str] | None = None,
    warm_up: str = "auto",
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = 0,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
) -> WalkResult:
    """Independent, equilibrated walks. With a folder, also a picture and files in `formats`."""
    settings = Settings.parse("walk", N=N, warm_up=warm_up, seed=seed, job=job, workers=workers)
    geometry, number = resolve(lattice, symmetry), parse_whole("walks", walks, 1, 10**9, "10")
    chosen = checked_formats(formats, geometry)
    return _perform(
        lambda _, monitor: draw_walks(geometry, settings, number, chosen, monitor),
        folder,
        progress,
        overwrites="walk",
    )


def walk(
    lattice: LatticeLike, N: Number, *, seed: Number | None = None, warm_up: str = "auto"
) -> Integers:
    """The N + 1 sites of one equilibrated walk, in the lattice's own integer coordinates."""
    return cast(Integers, walks(lattice, N, seed=seed, warm_up=warm_up).sites[0])


def enumerate_walks(
    lattice: LatticeLike,
    N: Number,
    *,
    budget: Number | None = None,
    symmetry: SymmetryGroup | str | None = None,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
) -> EnumerationResult:
    """The exact c_0 to c_N. It is refused at once if it would not fit a given budget."""
    settings = Settings.parse("enumerate", N=N, budget=budget, workers=workers)
    geometry = resolve(lattice, symmetry)
    return _perform(
        lambda _, monitor: enumeration.enumerate_walks(geometry, settings, monitor),
        folder,
        progress,
        overwrites="enumerate",
    )


def check(
    lattice: LatticeLike,
    *,
    exact_counts: PathLike | Sequence[int] | None = None,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
) -> CheckResult:
    """Whether a lattice can be sampled correctly, and its exact counts are right."""
    settings = Settings.parse("check", seed=seed, workers=workers)
    found = amended(lattice, symmetry, exact_counts)
    return _perform(
        lambda _, monitor: check_lattice(found, settings.seed, settings.workers, monitor),
        folder,
        progress,
        overwrites="check",
    )


def resume(
    folder: PathLike,
    *,
    budget: Number | None = None,
    samples: Number | None = None,
    precision: Number | None = None,
    workers: Number | None = None,
    plots: bool = True,
    progress: Monitor | bool = False,
) -> SampledResult:
    """Goes on with the run in a folder. A new budget is the total, with what is spent already."""
    path = Path(folder).expanduser()
    if not (path / CHECKPOINT_FILE).exists():
        raise LatsawError(
            f"There is no {CHECKPOINT_FILE} in {path}. Give the folder of one count or size run."
        )
    keys = {"budget": budget, "samples": samples, "precision": precision, "workers": workers}
    return _perform(
        lambda _, monitor: sampling.resume(path, keys, monitor), path, progress, plots=plots
    )


def merge(runs: Runs, *, folder: PathLike | None = None) -> MergeResult:
    """Combines results, or the runs in and below some folders."""
    return _perform(lambda *_: merge_runs(runs), folder, False, overwrites="merge")


def load(folder: PathLike) -> SampledResult:
    """The stored result of one run, or of a merge with one lattice and length."""
    path = Path(folder).expanduser()
    results = read_results(path / RESULT_FILE if path.is_dir() else path)
    if len(results) != 1:
        raise LatsawError(f"{path} holds {len(results)} sampled results. Read it with merge().")
    return results[0]


def _perform(
    task: Callable[[Path | None, Monitor], AnyResult],
    folder: PathLike | None,
    progress: Monitor | bool,
    overwrites: str | None = None,
    plots: bool = True,
) -> AnyResult:
    """A task with no checkpoint names itself in `overwrites`, and may replace its own kind."""
    path = None if folder is None else Path(folder).expanduser()
    with ExitStack() as stack:
        monitor = progress if isinstance(progress, Monitor) else Monitor()
        if progress is True:
            monitor = display = ProgressDisplay()
            stack.callback(display.close)
        if path:
            stack.enter_context(claimed(path))
            if overwrites and stored_task(path / RESULT_FILE) not in (None, overwrites):
                raise LatsawError(f"{path} holds another run's result. Choose an empty folder.")
        result = task(path, monitor)
        if path:
            save(result, path, plots)
    return result
