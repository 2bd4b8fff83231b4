"""Numbers and durations, as people type and read them."""

import math
import re
from decimal import Decimal, InvalidOperation

from latsaw.errors import LatsawError

YEAR = 31_557_600
"""In seconds."""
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


def parse_whole(key: str, value: object, least: int, most: int, example: str) -> int:
    """Takes 1000000, 1e6 and 1_000_000 alike."""
    try:
        number = Decimal(str(value).strip())
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or number != number.to_integral_value() or number < least:
        raise LatsawError(
            f"{key}={value} is not a whole number of {least} or more. Try {key}={example}."
        )
    if number > most:
        raise LatsawError(f"{key}={value} is too large. The largest is {key}={most}.")
    return int(number)


def parse_positive(key: str, value: object, example: str) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise LatsawError(f"{key}={value} is not a positive number. Try {key}={example}.")
    return number


def parse_duration(key: str, value: object) -> float:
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
        raise LatsawError(
            f"{key}={value} is not a positive time. Try {key}=30s, 10min, 1.5h or 1:30:00."
        )
    return seconds


def format_duration(seconds: float) -> str:
    for unit, size in (("years", YEAR), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds:.2f} s"
