"""`task=count`: the number of walks c_N, and the connective constant μ."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar

from latsaw import keys
from latsaw.doubts import Doubt
from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.inputs.resolve import LatticeLike, PathLike
from latsaw.keys import ByLetters, Letters, Number
from latsaw.lattices.groups.symmetry import SymmetryGroup
from latsaw.model.model import Model
from latsaw.model.terms import built_in
from latsaw.planning.plan import Plan
from latsaw.polymer import LINEAR
from latsaw.running.monitor import Monitor
from latsaw.samplers.interface import SAMPLERS
from latsaw.settings import Settings, keywords
from latsaw.tasks.count import report, shape_report
from latsaw.tasks.count.plan import LENGTH_OR_AUTO, plan_count
from latsaw.tasks.count.result import CountResult, write_counts
from latsaw.tasks.count.shape_plan import plan_shape_count
from latsaw.tasks.count.shape_result import ShapeCountResult
from latsaw.tasks.docstrings import explained
from latsaw.tasks.interface import Job
from latsaw.tasks.result import SampledResult
from latsaw.tasks.sampling import SampledTask

Found = TypeVar("Found")

KEYS = (
    *(keys.LATTICE, keys.SYMMETRY, keys.EXACT_COUNTS, keys.EXACT_UP_TO, LENGTH_OR_AUTO),
    *(*keys.MODEL, *keys.LIMITS, keys.TOTAL_BUDGET, keys.EXTRAPOLATION),
    *(keys.SAMPLER, keys.ALLOCATION, keys.PIVOT_SITES, keys.WARM_UP),
    *(keys.SEED, keys.JOB, keys.WORKERS, keys.PLOTS),
)


def _by_shape(linear: Callable[..., Found], other: Callable[..., Found]) -> Callable[..., Found]:
    """For functions of a result."""

    @wraps(linear)
    def either(result: SampledResult, *args: Any, **named: Any) -> Found:
        return (other if isinstance(result, ShapeCountResult) else linear)(result, *args, **named)

    return either


class CountTask(SampledTask[Any]):
    result_type = CountResult
    keys = KEYS
    description = "the number of walks c_N, and the connective constant μ"
    examples = (
        ("lattice=cubic N=73", "c_73, in a few seconds"),
        ("lattice=fcc budget=10min", "the best μ for ten CPU minutes"),
        ("N=30 exact_up_to=12", "an estimate to test against the exact c_30"),
        ("lattice=square N=200 contact=0.6", "log Z of attracting walks, and its growth rate"),
        ("arms=3 budget=1min", "the exponent γ_3 of stars"),
        ("shape=ring N=1000", "the number of rings, which are self-avoiding polygons"),
        ("-m N=73,147 allocation=optimal,uniform", "a sweep, with a summary"),
    )
    show = staticmethod(_by_shape(report.show, shape_report.show))
    cells = staticmethod(_by_shape(report.cells, shape_report.cells))
    export = staticmethod(_by_shape(write_counts, shape_report.export))
    figures = staticmethod(_by_shape(report.figures, shape_report.figures))

    @staticmethod
    def plan(model: Model, settings: Settings) -> Plan:
        return (plan_count if model.polymer.shape == LINEAR else plan_shape_count)(model, settings)

    def result_type_for(
        self, terms: Mapping[str, Hashable], settings: Mapping[str, Any]
    ) -> type[SampledResult]:
        if not (own := [key.name for key in (keys.ARMS, keys.SHAPE) if built_in(key, terms)]):
            return super().result_type_for(terms, settings)
        if self.name != ShapeCountResult.task:
            raise LatsawError(f"task={self.name} counts only linear chains. Leave out {own[0]}.")
        return ShapeCountResult

    def check_input(self, job: Job) -> None:
        super().check_input(job)
        self.result_type_for(job.model.terms, job.settings.values)

    def notes(self, result: CountResult | ShapeCountResult, settings: Settings) -> list[str]:
        if isinstance(result, ShapeCountResult):
            return super().notes(result, settings)
        found, precision = [], settings[keys.PRECISION]
        is_auto = settings[LENGTH_OR_AUTO] is None
        left = result.mu.whole_error if result.is_for_fit else result.mu.systematic
        if result.finished and precision and precision < left and result.shortfall(precision) <= 1:
            advice = "Start a new run, planned for it." if is_auto else "Use a larger N, or N=auto."
            found.append(f"μ's systematic error keeps it from the precision asked for. {advice}")
        if settings[keys.TOTAL_BUDGET] and not is_auto:
            found.append("total_budget has no effect with a given N, which fixes the rungs.")
        named = SAMPLERS.get(settings[keys.SAMPLER])
        used = {each.sampler for each in result.measurements}
        if named and used and named.name not in used:
            found.append(
                f"Sampler '{named.name}' can measure no rung on the way to N={result.N}, "
                f"so '{min(used)}' measured them all."
            )
        return [*super().notes(result, settings), *map(Doubt, found)]


@explained(CountTask.keys)
def count(
    lattice: LatticeLike = keys.LATTICE.default,
    N: Number = LENGTH_OR_AUTO.default,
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
    budget: Number | None = None,
    samples: Number | None = None,
    precision: Number | None = None,
    total_budget: Number | None = None,
    extrapolation: str = keys.EXTRAPOLATION.default,
    sampler: str = keys.SAMPLER.default,
    allocation: str = keys.ALLOCATION.default,
    pivot_sites: str = keys.PIVOT_SITES.default,
    warm_up: str = keys.WARM_UP.default,
    exact_up_to: Number | None = None,
    exact_counts: PathLike | Sequence[int] | None = None,
    symmetry: SymmetryGroup | str | None = None,
    seed: Number | None = None,
    job: Number = keys.JOB.default,
    workers: Number | None = None,
    folder: PathLike | None = None,
    plots: bool = keys.PLOTS.default,
    progress: Monitor | bool = False,
    **others: Any,
) -> CountResult | Any:
    """Estimates the number of self-avoiding walks c_N, and the connective constant μ.

    With energies or walls, it estimates the partition function Z_N and its growth rate.

    Returns
    -------
    CountResult or ShapeCountResult
        Its `log_count` is the natural logarithm of c_N or Z_N, and `mu` is μ. Each is an
        `Estimate`, with a `value` and an `error`. Stars and rings give a `ShapeCountResult`,
        which for a star with N left out has the exponent γ_f as `gamma`.
    """
    return CountTask().perform(**keywords(locals()))


@hookimpl
def latsaw_tasks() -> list[CountTask]:
    return [CountTask()]
