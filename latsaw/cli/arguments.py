"""Turns arguments as people type them into overrides that Hydra's grammar takes."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path

from latsaw.cli.schema import all_keys, groups, offer, shipped_options
from latsaw.errors import LatsawError
from latsaw.keys import LATTICE
from latsaw.lattices.description import SUFFIXES

EXPERIMENT = "experiment"
"""A config group of Hydra's alone, which no task reads."""
FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")
OWN_CONFIGS = ("-cd", "--config-dir", "-cp", "--config-path", "-cn", "--config-name")
HYDRA_FUNCTION = re.compile(r"(range|choice|glob|sort|shuffle|int|float|str)\(.*\)")


def normalise(arguments: Sequence[str]) -> list[str]:
    sweeping = any(each in ("-m", "--multirun", "hydra.mode=MULTIRUN") for each in arguments)
    # With configs of the user's own, only Hydra can tell which names exist.
    strict = not any(each.startswith((*OWN_CONFIGS, "hydra.searchpath")) for each in arguments)
    flags: list[str] = []
    overrides: list[str] = []
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if argument.startswith("-") or not equals:
            if not argument.startswith(("-", "~")) and not (flags and flags[-1].startswith("-")):
                raise LatsawError(
                    f"'{argument}' is not of the form KEY=VALUE. Try N=73, or --help."
                )
            (overrides if argument.startswith("~") else flags).append(argument)
        else:
            overrides.append(f"{key}={_value(key.lstrip('+'), value.strip(), sweeping, strict)}")
            if strict and key not in _names() and not re.search(r"[+~./@]", key):
                raise _unknown_key(key)
    return [*overrides, *_resume_defaults(overrides, sweeping), *flags]


def _names() -> list[str]:
    return [*all_keys(), EXPERIMENT]


def _unknown_key(key: str) -> LatsawError:
    known = {name.lower(): name for name in _names()}
    close = difflib.get_close_matches(key.lower(), known, n=1)
    advice = f"Did you mean '{known[close[0]]}'?" if close else "--help lists the keys."
    return LatsawError(f"Unknown key '{key}'. {advice}")


def _resume_defaults(overrides: Sequence[str], sweeping: bool) -> list[str]:
    """A resumed run stays in its own folder, and keeps the config that it was started with."""
    given = dict(override.partition("=")[::2] for override in overrides)
    if sweeping or given.get("resume", "null") == "null" or "hydra.run.dir" in given:
        return []
    return ["hydra.run.dir=.", "hydra.output_subdir=null"]


def _value(key: str, value: str, sweeping: bool, strict: bool) -> str:
    if key in FOLDERS:
        return _quoted(_path(value), interpolate=True)
    if key not in _names() or HYDRA_FUNCTION.fullmatch(value) or value == "null":
        return value
    known = all_keys().get(key)
    if not value:
        raise LatsawError(f"{key}= has no value. It takes: {known.help if known else 'a name'}.")
    if known and known.form == "list":
        paths = _split(value.removeprefix("[").removesuffix("]") if value[0] == "[" else value)
        return f"[{','.join(_quoted(_path(path)) for path in paths)}]"
    parts = _split(value)
    if len(parts) > 1 and (not sweeping or any(re.fullmatch(r"0\d\d", p) for p in parts[1:])):
        raise LatsawError(
            f"{key}={value} has commas. Write numbers without them, and add -m to sweep "
            "over a list."
        )
    if not known or known.choices:
        return ",".join(_option(key, _unquoted(part), strict) for part in parts)
    if known.form == "path":
        return ",".join(_quoted(_path(part)) for part in parts)
    # Hydra would round a long number with an exponent, and cannot read most other characters.
    plain = re.compile(r"-?\d+|[\w.:+-]{1,8}|[a-z_]+", re.ASCII)
    return ",".join(part if plain.fullmatch(part) else _quoted(_unquoted(part)) for part in parts)


def _split(value: str) -> list[str]:
    if "," not in value or (len(value) < 250 and Path(_path(value)).exists()):
        return [value]
    return [part.strip() for part in re.findall(r"""\s*(?:'[^']*'|"[^"]*"|[^,]+)""", value)]


def _option(group: str, name: str, strict: bool) -> str:
    if group == LATTICE.name and name.lower().endswith(SUFFIXES):
        return offer(group, str(Path(_path(name)).absolute()))
    shipped = shipped_options(group)
    if name.lower() in shipped:
        return name.lower()
    try:
        if catalogue := groups().get(group):
            others = tuple(option for option in shipped if option not in catalogue.names)
            return offer(group, catalogue.find(name, others).name)
        raise LatsawError(f"Unknown {group} '{name}'. Choose from: {', '.join(shipped)}.")
    except LatsawError:
        if strict:
            raise
        return name


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _path(text: str) -> str:
    text = _unquoted(text)
    return str(Path.home()) + text[1:] if text == "~" or text.startswith("~/") else text


def _quoted(text: str, interpolate: bool = False) -> str:
    if not interpolate:
        text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + (m[2] and r"\'"), text) + "'"
