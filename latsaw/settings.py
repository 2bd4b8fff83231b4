"""What the user asked for, checked and in one form."""

import dataclasses
import secrets
from dataclasses import dataclass
from typing import Any

from latsaw.errors import LatsawError
from latsaw.machine import cores_available
from latsaw.quantities import parse_duration, parse_positive, parse_whole
from latsaw.samplers.interface import Options

MAX_LENGTH = 200_000_000
MAX_WORKERS = 4096
DEFAULT_SECONDS = 10.0
"""Of sampling, when no limit is given."""
SECONDS_A_SAMPLE = 1e-6
"""`samples` counts work in this unit of nominal time, whatever the sampler."""
LIMITS = ("budget", "samples", "precision")


@dataclass(frozen=True)
class Settings:
    """docs/usage.md explains the keys. `parse` makes one from values as people type them."""

    task: str
    N: int | None
    """None is `auto`."""
    budget: float | None
    samples: int | None
    precision: float | None
    sampler: str
    allocation: str
    pivot_sites: str
    warm_up: str
    exact_up_to: int | None
    seed: int
    job: int
    """Keeps the random streams of a sweep's jobs apart, where they share a seed."""
    workers: int

    @classmethod
    def parse(cls, task: str, **given: Any) -> "Settings":
        def optional(key: str, parser: Any, *arguments: Any) -> Any:
            return None if given.get(key) is None else parser(key, given[key], *arguments)

        def word(key: str, default: str, *others: str) -> str:
            text = str(given.get(key) or default).strip().lower().replace("-", "_")
            if text not in (default, *others):
                choices = " or ".join((default, *others))
                raise LatsawError(f"{key}={given[key]} is not known. Choose {choices}.")
            return text

        if unknown := set(given) - {field.name for field in dataclasses.fields(cls)}:
            raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
        if str(given.get("N")).strip().lower() == "auto":
            given["N"] = None
        seed = optional("seed", parse_whole, 0, 2**128, "1")
        settings = cls(
            task=task,
            N=optional("N", parse_whole, 0, MAX_LENGTH, "73"),
            budget=optional("budget", parse_duration),
            samples=optional("samples", parse_whole, 1, 10**20, "1e6"),
            precision=optional("precision", parse_positive, "1e-5"),
            sampler=str(given.get("sampler") or "auto"),
            allocation=str(given.get("allocation") or "optimal"),
            pivot_sites=word("pivot_sites", "scale_free", "uniform"),
            warm_up=word("warm_up", "auto", "paper"),
            exact_up_to=optional("exact_up_to", parse_whole, 0, MAX_LENGTH, "12"),
            # Below 2^53, so that any reader of JSON keeps every digit.
            seed=secrets.randbits(53) if seed is None else seed,
            job=optional("job", parse_whole, 0, 2**32 - 1, "0") or 0,
            workers=optional("workers", parse_whole, 1, MAX_WORKERS, "2") or cores_available(),
        )
        settings._check_combination()
        return settings

    def _check_combination(self) -> None:
        if self.budget is not None and self.samples is not None:
            raise LatsawError("Give budget or samples, not both.")
        if self.precision is not None and self.task != "count":
            raise LatsawError(f"precision is the error of μ. For task={self.task}, give a budget.")

    def changed(self, **given: Any) -> "Settings":
        """With other limits or workers. A new limit replaces all the old ones."""
        kept = dataclasses.asdict(self)
        given = {key: value for key, value in given.items() if value is not None}
        if given.keys() & LIMITS:
            kept |= dict.fromkeys(LIMITS)
        kept["workers"] = None  # this may be another machine
        return Settings.parse(**(kept | given))

    @property
    def length(self) -> int:
        if self.N is None:
            example = 12 if self.task == "enumerate" else 1000
            raise LatsawError(f"task={self.task} needs a length. Try N={example}.")
        return self.N

    @property
    def limits(self) -> tuple[float | None, ...]:
        return self.budget, self.samples, self.precision

    @property
    def options(self) -> Options:
        return Options(self.pivot_sites, self.warm_up, self.sampler.casefold() == "pivot")

    @property
    def seconds(self) -> float | None:
        """The time that the limits allow, real or nominal. None where `precision` alone decides."""
        if self.samples is not None:
            return self.samples * SECONDS_A_SAMPLE
        return DEFAULT_SECONDS if self.budget is None and self.precision is None else self.budget
