"""What a key is, and the keys that tasks share. A key that one task alone reads is in its folder.

The settings, the Hydra schema, `--help`, and the defaults and docstrings of the Python functions
all come from these objects.
"""

import keyword
import math
import os
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, Literal, TypeVar, cast

from latsaw.errors import LatsawError
from latsaw.polymer import SHAPES
from latsaw.sequences.letters import read_sequence
from latsaw.sequences.tables import energy_or_table
from latsaw.utilities.code import Code, names_in, stored_text
from latsaw.utilities.machine import cores_available
from latsaw.utilities.quantities import (
    Unreadable,
    Vector,
    duration,
    energy,
    height,
    one_of,
    positive,
    switch,
    vector,
    whole,
)

MAX_LENGTH = 200_000_000
MAX_WORKERS = 4096
DEFAULT_SECONDS = 10.0
"""Of sampling, when no limit is given."""
AUTO = "auto"
DENSE = "dense"
"""The sampler for collapsed polymers."""
TEMPERING = "tempering"
"""The sampler for cold sequences."""
MIXTURE = "mixture"
"""The first word in the name of a scan's sampler, where that is made of others."""
FIT, SLOPE = "fit", "slope"
RESERVED = ("defaults", "experiment", "folder", "hydra", "progress", "self")
"""Names that Hydra or the Python functions use for themselves."""

Value = TypeVar("Value", covariant=True)
Number = int | float | str
"""As people type one: 1000000, 1e6 or "1_000_000"."""
ByLetters = Number | Mapping[Any, Any] | os.PathLike[str]
"""One energy, or a table of them by the letters of a sequence, such as {"AA": 1, "AB": -0.5}."""
Letters = str | os.PathLike[str]
"""A sequence, such as "HPHPPH" or "A20B20", or a FASTA file."""


@dataclass(frozen=True, eq=False)
class Key(Generic[Value]):
    """One thing that a user can set, as NAME=VALUE or as a keyword."""

    name: str
    parser: Callable[[Any], Value]
    """Raises ValueError for a bad value. It must accept what it returns, which runs store."""
    default: Any
    """As a user would give it. None leaves the key unset."""
    help: str
    """What it means, for `--help` and for docstrings. It has no first capital or last full stop."""
    _: KW_ONLY
    example: str = ""
    required: bool = False
    fresh: Callable[[], Value] | None = None
    """Makes a value where the default is not a constant."""
    form: Literal["plain", "path", "list", "paths", "vector", "group"] = "plain"
    """How the command line reads a value. A group is a plain value, or several in brackets."""
    choices: str = ""
    """The catalogue whose names the key takes. Hydra then has a config group for the key."""
    former: Any = None
    """What holds for runs that were stored before the key existed, if not its default."""
    holds_code: bool = False
    """Whether its value may have functions, which no run stores. See `SampledTask.recalled`."""
    is_term: bool = False
    """Whether the key changes what is counted, as an energy does. See `Model.terms`.

    Its default must be the value at which it has no effect, or None: walks are then plain.
    """
    is_optional: bool = False
    """Whether runs store it only where it is set, and it gives way to another of its name."""
    may_be_file: bool = False
    """Whether its parser reads a file, where the value is the name of one."""

    def __post_init__(self) -> None:
        name = self.name
        if not name.isidentifier() or name[0] == "_" or name in (*RESERVED, *keyword.kwlist):
            raise ValueError(f"'{name}' cannot be the name of a key")

    @property
    def advice(self) -> str:
        return f" Try {self.name}={self.example}." if self.example else ""

    def read(self, given: object) -> Value:
        """The checked value. None stands for the default."""
        value = self.default if given is None else given
        if value is None:
            return self.fresh() if self.fresh else cast(Value, None)
        try:
            return self.parser(value)
        except LatsawError:
            raise
        except (ValueError, TypeError) as error:
            reason = error if isinstance(error, Unreadable) else f"is not valid ({error})"
            raise LatsawError(f"{self.name}={value} {reason}.{self.advice}") from None


def as_given(value: Any) -> Any:
    """The parser of a key whose value can be checked only beside the lattice."""
    return value


def _word(
    name: str, parser: Callable[[Any], str], default: str, help: str, choices: str = ""
) -> Key[str]:
    """An empty word stands for the default, as it has since release 1.0."""
    return Key(name, lambda word: parser(word or default), default, help, choices=choices)


LATTICE = Key(
    "lattice",
    as_given,
    "cubic",
    "the lattice: a name such as cubic, square or fcc, or a YAML, JSON, CIF or POSCAR file",
    choices="lattices",
)
LENGTH = Key(
    "N",
    whole(0, MAX_LENGTH),
    None,
    "the number of steps in a walk or a ring, or in each arm of a star",
    example="12",
    required=True,
)
CONTACT: Key[Any] = Key(
    "contact",
    energy_or_table(2),
    0.0,
    "the attraction, in kT, of two monomers that are neighbours but are not bonded, as in the"
    " interacting self-avoiding walk (ISAW). A negative value repels, and -inf forbids. A "
    "sequence takes a table by letters: [AA:1,AB:-0.5], a dict, or a CSV matrix",
    example="0.5",
    form="group",
    is_term=True,
    may_be_file=True,
)
BEND = Key(
    "bend",
    energy(),
    0.0,
    "the stiffness of a semiflexible chain: a turn by θ costs bend × (1 − cos θ), in kT",
    example="1",
    is_term=True,
)
WALL: Key[bool | None] = Key(
    "wall",
    switch,
    None,
    "whether a wall keeps every site at a height of 0 or more. The height is the last coordinate",
    is_term=True,
)
SLIT: Key[float | None] = Key(
    "slit",
    height,
    None,
    "the width of a slit: two walls keep every site at a height from 0 to this",
    example="2",
    is_term=True,
)
ADSORPTION: Key[Any] = Key(
    "adsorption",
    energy_or_table(1),
    None,
    "the attraction, in kT, of each monomer that lies in the wall. It implies the wall. A "
    "sequence takes a table by letters: [A:0.5], or a dict",
    example="0.5",
    form="group",
    is_term=True,
)
FORCE = Key(
    "force",
    energy(),
    0.0,
    "the force that pulls the last site up, in kT for each step length",
    example="0.5",
    is_term=True,
)
BUDGET: Key[float | None] = Key(
    "budget",
    duration,
    None,
    "the CPU time to spend, over all workers, in seconds or as 30s, 10min or 1.5h. With no "
    f"limit given, a run samples for {DEFAULT_SECONDS:g} s after its warm-up",
    example="30s, 10min, 1.5h or 1:30:00",
)
SAMPLES: Key[int | None] = Key(
    "samples",
    whole(1, 10**20),
    None,
    "a fixed amount of work in place of a budget, so that a seeded run can be repeated "
    "exactly. 1e6 takes about a second",
    example="1e6",
)
PRECISION: Key[float | None] = Key(
    "precision",
    positive,
    None,
    "the run stops once sampling leaves no more error than this in μ",
    example="1e-5",
)
TOTAL_BUDGET: Key[float | None] = Key(
    "total_budget",
    duration,
    None,
    "the CPU time of a whole campaign of runs that will be merged. With N=auto, this run then"
    " measures the lengths that are best for the campaign",
    example="600h",
)
EXTRAPOLATION = Key(
    "extrapolation",
    one_of(FIT, SLOPE),
    FIT,
    "how μ is found: fit uses all the data at once, and slope uses two lengths",
    former=SLOPE,
)
SAMPLER = _word(
    "sampler",
    str,
    AUTO,
    "the Monte Carlo method: pivot (the pivot algorithm), pool, growth (PERM), dense, "
    "tempering, or a plugin's. With auto, latsaw takes the best that it knows",
    "samplers",
)
ALLOCATION = _word(
    "allocation",
    str,
    "optimal",
    "how the time is shared among the measured ratios of counts: optimal, floored or uniform",
    "allocations",
)
PIVOT_SITES = _word(
    "pivot_sites",
    one_of("scale_free", "uniform"),
    "scale_free",
    "where two joined walks are pivoted: scale_free, which favours sites near the joint, or "
    "uniform",
)
WARM_UP = _word(
    "warm_up",
    one_of(AUTO, "paper"),
    AUTO,
    "the length of the warm-up: auto, or paper for 20 N successful pivots however long the walk is",
)
SYMMETRY = Key(
    "symmetry",
    as_given,
    None,
    "the symmetry group that pivots are drawn from, if not the lattice's own",
)
EXACT_UP_TO: Key[int | None] = Key(
    "exact_up_to",
    whole(0, MAX_LENGTH),
    None,
    "exact counts beyond this length are ignored, so that an estimate can be tested against them",
    example="12",
)
EXACT_COUNTS = Key(
    "exact_counts",
    as_given,
    None,
    "your own exact counts, which extend the lattice's: an OEIS b-file, a table or a list",
    form="path",
)
SEED = Key(
    "seed",
    whole(0, 2**128),
    None,
    "a whole number that fixes the random numbers. Without it a fresh one is drawn, and is "
    "recorded",
    example="1",
    fresh=lambda: secrets.randbits(53),  # so that any reader of JSON keeps every digit
)
JOB = Key(
    "job",
    whole(0, 2**32 - 1),
    0,
    "a number that gives runs with one seed different random numbers. A sweep sets it",
    example="0",
)
WORKERS = Key(
    "workers",
    whole(1, MAX_WORKERS),
    None,
    "the number of threads, if not one for each core that this process may use",
    example="2",
    fresh=cores_available,
)
PLOTS = Key(
    "plots",
    lambda value: switch(value) if value and isinstance(value, str) else bool(value),
    True,
    "whether to save plots in the run's folder, which takes a second or two",
)

SHARED: tuple[Key[Any], ...] = tuple(each for each in globals().values() if isinstance(each, Key))
"""All of the above, in the order of `--help`."""
ENERGIES: tuple[Key[Any], ...] = (CONTACT, BEND, WALL, SLIT, ADSORPTION, FORCE)
"""The terms that `model.energies` holds. Walls are among them, as infinite energies."""

ANY, SITES, BONDS = "any", "sites", "bonds"
FARTHEST_START = 1e6


def _start(value: Any) -> Vector | str:
    is_any = isinstance(value, str) and value.strip().lower() == ANY
    return ANY if is_any else vector(value, -FARTHEST_START, FARTHEST_START)


def _repulsion(value: Any) -> float:
    return math.inf if str(value).strip().lower().lstrip("+.") == "inf" else energy()(value)


def _energy_names(given: Any) -> tuple[str, ...] | None:
    if isinstance(given, str) and not isinstance(given, Code):
        given = names_in(given)
    found = []
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(each, str) and not hasattr(each, "add_to"):
            raise LatsawError(
                f"{getattr(each, '__name__', each)!r} is not an energy. Wrap a function in "
                "latsaw.SiteEnergy, latsaw.StepEnergy or latsaw.TurnEnergy."
            )
        found.append(stored_text(each) if isinstance(each, str) else Code.holding(each))
    return tuple(sorted(found)) or None


def _optional(
    name: str, parser: Callable[[Any], Value], help: str, **more: Any
) -> Key[Value | None]:
    return Key(name, parser, None, help, is_term=True, is_optional=True, **more)


BOX = _optional(
    "box",
    lambda value: vector(value, 0, math.inf),
    "the sides of a box: along each axis, walls keep every site from 0 to this. With inf an "
    "axis is open, so [inf,4,4] is a tube",
    example="[inf,4,4]",
    form="vector",
)
START = _optional(
    "start",
    _start,
    "the coordinates of the first site, if it is not the origin. With any, results are summed"
    " over every first site within the walls",
    example="[0,2,2] or start=any",
    form="vector",
)
OVERLAP = _optional(
    "overlap",
    _repulsion,
    "the cost, in kT, of each pair of monomers on one site, as in the Domb–Joyce model. 0 "
    "gives random walks",
    example="0.5",
)
AVOID = _optional(
    "avoid",
    one_of(SITES, BONDS),
    "what a walk may not use twice: sites, as usual, or bonds, which gives trails",
)
OWN_ENERGIES = _optional(
    "energies",
    _energy_names,
    "a list of your own energies, each a SiteEnergy, StepEnergy or TurnEnergy. One may also "
    "be given as FILE.py:NAME, or by the name that a plugin gives it",
    example="[mine.py:trap]",
    form="list",
    holds_code=True,
)
SHAPE = _optional(
    "shape",
    one_of(*SHAPES),
    "the shape of the polymer: linear, as usual, star, or ring, which has N steps and N sites",
)
ARMS = _optional(
    "arms",
    whole(1, 1000),
    "the number of arms, which makes the polymer a star with N steps in each arm",
    example="3",
)
SEQUENCE = _optional(
    "sequence",
    read_sequence,
    "a letter for each monomer, as HPHPPH, A20B20, (HP)10 or a FASTA file. N follows from it",
    example="HPHPPH",
    may_be_file=True,
)
MODEL: tuple[Key[Any], ...] = (
    *ENERGIES,
    *(BOX, START, OVERLAP, AVOID, OWN_ENERGIES, SHAPE, ARMS, SEQUENCE),
)
"""Every term. A task that lists these also takes the keys of plugins' energies."""
LIMITS = (BUDGET, SAMPLES, PRECISION)
ADJUSTABLE = (*LIMITS, WORKERS)
"""These may change when a run is resumed."""
HARMLESS = (SEED, JOB, WORKERS, BUDGET, SAMPLES, PLOTS)
"""Scripts pass these to every task. One that has no use for them lets them by."""
