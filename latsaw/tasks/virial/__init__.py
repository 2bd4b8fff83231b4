"""`task=virial`: the second virial coefficient of a dilute solution."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rich.console import Console

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Letters, Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.model.model import Model
from latsaw.report.text import print_lines, with_error
from latsaw.running.monitor import Monitor
from latsaw.samplers.interface import Sampler
from latsaw.samplers.measuring.virial import Pairs
from latsaw.samplers.single_walks import walk_samplers
from latsaw.samplers.tree.size import SizeSampler
from latsaw.samplers.tree.virial import HitOrMiss
from latsaw.settings import Settings, keywords
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job
from latsaw.tasks.sampling import SampledTask, doubts_of_relaxation, print_title
from latsaw.tasks.virial.result import VirialResult

LABELS = {
    "second_virial": ("B₂", "the second virial coefficient, in sites"),
    "A2": ("A2", "B₂ as a volume, over ⟨R_g²⟩^(d/2)"),
    "interpenetration": ("Ψ", "the interpenetration ratio, 2 A2 / (4π)^(d/2)"),
    "gyration_squared": ("⟨R_g²⟩", "radius of gyration, in steps squared"),
}


class VirialTask(SampledTask[VirialResult]):
    result_type = VirialResult
    keys = (
        *(keys.LATTICE, keys.SYMMETRY, keys.LENGTH, keys.CONTACT, keys.BEND, keys.FORCE),
        *(keys.OVERLAP, keys.OWN_ENERGIES, keys.SHAPE, keys.ARMS, keys.SEQUENCE),
        *(keys.BUDGET, keys.SAMPLES, keys.SAMPLER, keys.WARM_UP, keys.SEED, keys.JOB, keys.WORKERS),
    )
    description = "the second virial coefficient, and the interpenetration ratio"
    examples = (("task=virial N=1000", "the volume that one polymer excludes to another"),)

    def check_input(self, job: Job) -> None:
        if job.model.polymer.is_ring:
            raise LatsawError("task=virial takes linear chains and stars. Leave out shape=ring.")
        if unhandled := " or ".join(job.model.unhandled(Pairs.handles)):
            raise LatsawError(
                f"task=virial needs polymers that move freely, and {unhandled} holds them in place."
            )
        if not job.settings[keys.LENGTH]:
            raise LatsawError("N=0 leaves nothing to sample. Give N=1 or more.")
        super().check_input(job)
        self.samplers(job.model, job.settings)

    def samplers(self, model: Model, settings: Settings) -> Sequence[Sampler]:
        sources = walk_samplers(model, settings[keys.SAMPLER])
        found: list[Sampler] = [Pairs(each, model, settings[keys.LENGTH]) for each in sources]
        if any(each.name == SizeSampler.name for each in sources):
            with suppress(LatsawError):
                found.append(HitOrMiss().for_model(model))
        return found

    def notes(self, result: VirialResult, settings: Settings) -> list[str]:
        samplers = self.samplers(result.model, settings)
        return super().notes(result, settings) + doubts_of_relaxation(samplers, result)

    def show(self, result: VirialResult, console: Console) -> None:
        print_title(result, console)
        found = result.headline()
        print_lines(console, [(a, with_error(found[name]), b) for name, (a, b) in LABELS.items()])
        console.print()

    def cells(self, result: VirialResult) -> dict[str, str]:
        return {LABELS[name][0]: with_error(each) for name, each in result.headline().items()}


@explained(VirialTask.keys)
def virial(
    lattice: LatticeLike,
    N: Number | None = None,
    *,
    contact: ByLetters = 0.0,
    bend: Number = 0.0,
    force: Number = 0.0,
    overlap: Number | None = None,
    energies: Any = None,
    shape: str | None = None,
    arms: Number | None = None,
    sequence: Letters | None = None,
    budget: Number | None = None,
    samples: Number | None = None,
    sampler: str = keys.SAMPLER.default,
    warm_up: str = keys.WARM_UP.default,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    progress: Monitor | bool = False,
    **others: Any,
) -> VirialResult:
    """Estimates the second virial coefficient B₂ of two linear or star polymers.

    `contact` and `overlap` act between the two polymers, as they do within each.

    Returns
    -------
    VirialResult
        Its `second_virial` is B₂, in sites. `A2` and `interpenetration` are its dimensionless
        forms.
    """
    return VirialTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[VirialTask]:
    return [VirialTask()]
