"""`task=size`: the mean squared size of walks."""

from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.hooks import hookimpl
from latsaw.keys import Number
from latsaw.lattices.resolve import LatticeLike, PathLike
from latsaw.lattices.symmetry import SymmetryGroup
from latsaw.report.numbers import with_error
from latsaw.report.text import print_lines
from latsaw.running.monitor import Monitor
from latsaw.samplers.size import SizeSampler
from latsaw.settings import keywords
from latsaw.tasks.sampling import SampledTask, print_title
from latsaw.tasks.size.result import SizeResult


class SizeTask(SampledTask[SizeResult]):
    result_type = SizeResult
    own_sampler = SizeSampler()
    keys = (
        *(keys.LATTICE, keys.SYMMETRY, keys.LENGTH, keys.BUDGET, keys.SAMPLES, keys.WARM_UP),
        *(keys.SEED, keys.JOB, keys.WORKERS),
    )
    description = "the mean squared end-to-end distance and radius of gyration"
    examples = (("task=size lattice=square N=1000", "the mean squared size of walks"),)

    def show(self, result: SizeResult, console: Console) -> None:
        print_title(result, console)
        lines = [
            ("⟨R_e²⟩", with_error(result.end_to_end_squared), "end to end, in steps squared"),
            ("⟨R_g²⟩", with_error(result.gyration_squared), "radius of gyration"),
            ("ratio", with_error(result.ratio), ""),
            ("acceptance", with_error(result.acceptance), f"of {result.attempts:,} attempts"),
        ]
        print_lines(console, lines)
        console.print()

    def cells(self, result: SizeResult) -> dict[str, str]:
        return {
            "⟨R_e²⟩": with_error(result.end_to_end_squared),
            "⟨R_g²⟩": with_error(result.gyration_squared),
        }


def size(
    lattice: LatticeLike,
    N: Number,
    *,
    budget: Number | None = None,
    samples: Number | None = None,
    warm_up: str = keys.WARM_UP.default,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
    **others: Any,
) -> SizeResult:
    """The mean squared end-to-end distance and radius of gyration."""
    return SizeTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[SizeTask]:
    return [SizeTask()]
