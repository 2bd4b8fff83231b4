"""What a key is. The settings, the Hydra schema, `--help`, and the defaults and docstrings of the
Python functions all come from these objects."""

import keyword
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, Literal, TypeVar, cast

from latsaw.errors import LatsawError
from latsaw.utilities.quantities import Unreadable

RESERVED = ("defaults", "experiment", "folder", "hydra", "progress", "self")
"""Names that Hydra or the Python functions use for themselves."""

Value = TypeVar("Value", covariant=True)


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
