"""Numbers, durations and words, as people type and read them."""

import math
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

YEAR = 31_557_600
"""In seconds."""
LARGEST_ENERGY = 50
_UNITS = (
    (1e-3, "ms"),
    (1, "s sec secs second seconds"),
    (60, "m min mins minute minutes"),
    (3600, "h hr hrs hour hours"),
    (86400, "d day days"),
)
_SECONDS_IN = {name: seconds for seconds, names in _UNITS for name in names.split()}
_AMOUNT = r"(\d[\d_]*\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*([a-z]*)\s*"
_CLOCK = r"(?:(\d+)-)?(\d+):([0-5]\d)(?::([0-5]\d))?"


class Unreadable(ValueError):
    """From a parser. The message goes on from "KEY=VALUE", as in "is not a number"."""


def whole(least: int, most: int) -> Callable[[object], int]:
    """A parser that takes 1000000, 1e6 and 1_000_000 alike."""

    def parse(value: object) -> int:
        try:
            number = Decimal(str(value).strip())
        except InvalidOperation:
            number = Decimal("NaN")
        if not number.is_finite() or number != number.to_integral_value() or number < least:
            raise Unreadable(f"is not a whole number of {least} or more")
        if number > most:
            raise Unreadable(f"is too large. The largest is {most}")
        return int(number)

    return parse


def one_of(*words: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        word = str(value).strip().lower().replace("-", "_")
        if word not in words:
            raise Unreadable(f"is not known. Choose {' or '.join(words)}")
        return word

    return parse


def switch(value: object) -> bool:
    word = str(value).strip().lower()
    if word in ("false", "no", "n", "off", "0"):
        return False
    if word in ("true", "yes", "y", "on") or word.isdigit():
        return True
    raise Unreadable("is not known. Choose true or false")


def positive(value: object) -> float:
    number = real(value)
    if not 0 < number < math.inf:
        raise Unreadable("is not a positive number")
    return number


def positive_or_infinite(value: object) -> float:
    return math.inf if real(value) == math.inf else positive(value)


def energy(may_forbid: bool = False) -> Callable[[object], float]:
    """A parser for the logarithm of a weight. With `may_forbid`, -inf is a weight of 0."""

    def parse(value: object) -> float:
        number = real(value)
        if math.isnan(number):
            raise Unreadable("is not a number")
        if abs(number) > LARGEST_ENERGY and not (may_forbid and number == -math.inf):
            raise Unreadable(
                f"would overflow the weights. It is an energy in units of kT, from "
                f"-{LARGEST_ENERGY} to {LARGEST_ENERGY}{', or -inf' if may_forbid else ''}"
            )
        return number + 0.0  # -0.0 would be spelt as another model

    return parse


def height(value: object) -> float:
    number = real(value)
    if not number >= 0:
        raise Unreadable("is not a height of 0 or more")
    return number + 0.0


class Vector(tuple[float, ...]):
    """It is shown and stored as it is typed."""

    def __str__(self) -> str:
        return f"[{','.join(repr(each).removesuffix('.0') for each in self)}]"


def vector(value: Any, least: float, most: float) -> Vector:
    """From numbers, or from text such as [inf,4,4]."""
    entries = re.findall(r"[^\s,()\[\]]+", value) if isinstance(value, str) else value
    numbers = Vector(real(each) + 0.0 for each in entries) if np.iterable(entries) else Vector()
    if not numbers or any(map(math.isnan, numbers)):
        raise Unreadable("is not a list with a number for each axis")
    if not all(least <= each <= most for each in numbers):
        raise Unreadable(f"has a number that is not from {least:g} to {most:g}")
    return numbers


def real(value: object) -> float:
    """NaN for what is no number."""
    try:
        return float(str(value).replace("−", "-"))
    except ValueError:
        return math.nan


def duration(value: object) -> float:
    """In seconds. Clock forms are Slurm's: 1:30:00, 2-12:00:00, and 5:00 for five minutes."""
    text = str(value).strip().lower()
    seconds = math.nan
    if clock := re.fullmatch(_CLOCK, text):
        days, first, second, third = clock.groups()
        seconds = 60 * int(first) + int(second)
        if days or third:
            seconds = 86400 * int(days or 0) + 60 * seconds + int(third or 0)
    elif len(text) < 40 and re.fullmatch(f"(?:{_AMOUNT}){{1,4}}", text):
        amounts = re.findall(_AMOUNT, text)
        default_unit = "s" if len(amounts) == 1 else ""  # the 30 of 1h30 could be anything
        seconds = sum(
            float(amount.replace("_", "")) * _SECONDS_IN.get(unit or default_unit, math.nan)
            for amount, unit in amounts
        )
    if not 0 < seconds < math.inf:
        raise Unreadable("is not a positive time")
    return min(max(seconds, 1e-12), 1e30)  # beyond these a plan would overflow, and be no other


def format_duration(seconds: float) -> str:
    for unit, size in (("years", YEAR), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds:.2f} s"
