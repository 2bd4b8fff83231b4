"""Turns arguments as people type them into overrides that Hydra's grammar takes."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from omegaconf import OmegaConf

from latsaw.cli.folders import shown_path
from latsaw.cli.schema import (
    CONFIG_PACKAGE,
    EXPERIMENT,
    all_keys,
    groups,
    is_users_own,
    name_of_option,
    offer,
    shipped_options,
)
from latsaw.errors import LatsawError
from latsaw.inputs.description import is_file_name
from latsaw.inputs.resolve import lattice_named
from latsaw.keys import LATTICE
from latsaw.utilities.misspelling import advice_on

FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")
SWEEPING = ("-m", "--multirun", "hydra.mode=MULTIRUN")
OWN_FOLDERS = ("-cd", "--config-dir", "-cp", "--config-path")
OWN_CONFIGS = (*OWN_FOLDERS, "-cn", "--config-name")
CALLBACK = "++hydra.callbacks.sweep._target_=latsaw.cli.sweep.SweepStart"
HYDRA_FUNCTION = re.compile(r"(range|choice|glob|sort|shuffle|int|float|str)\(.*\)")
VARIABLE = re.compile(r"(\$\{oc\.decode:)?(?P<variable>\$\{oc\.env:[^{}]*\})(?(1)\})")
"""Any oc.decode around it goes too, since typed text is parsed anyway."""


def with_environment(arguments: Sequence[str]) -> list[str]:
    """Puts in each ${oc.env:NAME} at once, so that it serves wherever typed text does."""

    def value(found: re.Match[str]) -> str:
        text = OmegaConf.create({"value": found["variable"]}).value
        return "null" if text is None else str(text)

    return [VARIABLE.sub(value, each) if key_of(each) in _names() else each for each in arguments]


def own_folders(arguments: Sequence[str]) -> list[Traversable]:
    """Where the arguments tell Hydra to look for the user's configs."""
    places = []
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        key, _, value = argument.partition("=")
        if key in OWN_FOLDERS:
            places.append(value or following)
        elif key_of(key) == "hydra.searchpath":
            places += map(_unquoted, _split(value.strip("[]")))
    folders: list[Traversable] = []
    for place in places:
        with suppress(ImportError, TypeError, ValueError):  # Hydra reports it
            package = place.removeprefix("pkg://").replace("/", ".")
            is_package = place.startswith("pkg://")
            folders.append(files(package) if is_package else Path(place.removeprefix("file://")))
    return [folder for folder in folders if folder != files(CONFIG_PACKAGE)]


def normalise(arguments: Sequence[str]) -> list[str]:
    if {"-sc", "--shell-completion"} & set(arguments):
        return list(arguments)
    sweeping = any(each in SWEEPING for each in arguments)
    # With configs of the user's own, only Hydra can tell which names exist.
    strict = not any(each.startswith((*OWN_CONFIGS, "hydra.searchpath")) for each in arguments)
    flags: list[str] = []
    overrides: list[str] = [] if strict else [CALLBACK]
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        key, equals, value = argument.partition("=")
        if argument.startswith("-"):
            _refuse_key_as_flag(key, value or following)
            flags.append(argument)
        elif argument.startswith("~"):
            overrides.append(argument)
        elif not equals:
            if not (flags and flags[-1].startswith("-")):
                raise LatsawError(
                    f"'{argument}' is not of the form KEY=VALUE. Try N=73, or --help."
                )
            flags.append(argument)
        else:
            overrides.append(f"{key}={_value(key_of(key), value.strip(), sweeping, strict)}")
            if strict and key not in _names() and not re.search(r"[+~./@]", key):
                advice = advice_on(key, _names(), closeness=0.6) or "--help lists the keys."
                raise LatsawError(f"Unknown key '{key}'. {advice}")
    return [*overrides, *_resume_defaults(overrides, sweeping), *flags]


def key_of(argument: str) -> str:
    return argument.partition("=")[0].lstrip("+")


def as_typed(overrides: Sequence[str]) -> dict[str, str]:
    """A job's overrides by their keys, with files under their own names again."""
    found = {key_of(each): each.partition("=")[2].strip("'") for each in overrides}
    for group in found.keys() & groups():
        name = name_of_option(group, found[group])
        found[group] = str(shown_path(Path(name))) if is_file_name(name) else name
    return found


def _names() -> list[str]:
    return [*all_keys(), EXPERIMENT]


def _refuse_key_as_flag(flag: str, value: str) -> None:
    word = flag.lstrip("-").replace("-", "_").lower()
    for name in _names():
        if word == name.lower():
            shown = value if value and not re.match(r"-\D|[\w.]+=", value) else "VALUE"
            raise LatsawError(f"{flag} is not a flag. Keys have no dashes: write {name}={shown}.")


def _resume_defaults(overrides: Sequence[str], sweeping: bool) -> list[str]:
    given = {key_of(each): each.partition("=")[2] for each in overrides}
    # A resumed run stays in its own folder, and keeps the config that it was started with.
    if not sweeping and given.get("resume", "null") != "null" and not given.keys() & FOLDERS:
        return ["hydra.run.dir=.", "hydra.output_subdir=null"]
    return []


def _value(key: str, value: str, sweeping: bool, strict: bool) -> str:
    if key in FOLDERS:
        return quoted(path_in(value), interpolate=True)
    if key not in _names() or HYDRA_FUNCTION.fullmatch(value) or value == "null":
        return value
    known = all_keys().get(key)
    if not value:
        raise LatsawError(f"{key}= has no value. It takes: {known.help if known else 'a name'}.")
    if known and known.form in ("list", "paths", "vector"):
        lists = re.split(r"(?<=\])\s*,\s*(?=\[|any$)|(?<=^any),", _unquoted(value))
        if len(lists) > 1 and not sweeping:
            raise LatsawError(f"{key}={value} has several values. Add -m to sweep over them.")
        if known.form == "vector":
            return ",".join(quoted(each, interpolate=True) for each in lists)
        return ",".join(map(_quoted_list, lists if len(lists) > 1 else [value]))
    parts = _split(value)
    if known and known.form == "group" and re.search(r"\[|(?<!\$)\{", value):
        parts = re.findall(r"(?:\[[^\]]*\]|\{[^}]*\}|[^,])+", value)
    if len(parts) > 1 and (not sweeping or any(re.fullmatch(r"0\d\d", p) for p in parts[1:])):
        raise LatsawError(
            f"{key}={value} has commas. Write numbers without them, and add -m to sweep "
            "over a list."
        )
    if not known or known.choices:
        return ",".join(_option(key, _unquoted(part), strict) for part in parts)
    if known.form == "path":
        return ",".join(map(_quoted_path, parts))
    # Hydra would round a long number with an exponent, and cannot read most other characters.
    plain = re.compile(r"-?\d+|[\w.:+-]{1,8}|[a-z_]+", re.ASCII)
    return ",".join(
        part if plain.fullmatch(part) else quoted(_unquoted(part), interpolate=True)
        for part in parts
    )


def _quoted_list(text: str) -> str:
    paths = _split(text.removeprefix("[").removesuffix("]") if text[0] == "[" else text)
    return f"[{','.join(map(_quoted_path, filter(None, paths)))}]"


def _quoted_path(text: str) -> str:
    path = path_in(text)
    return quoted(path, interpolate=not os.path.exists(path))  # noqa: PTH110, it takes any length


def _split(value: str) -> list[str]:
    if "," not in value or (len(value) < 250 and Path(path_in(value)).exists()):
        return [value]
    return [
        part.strip()
        for part in re.findall(r"""\s*(?:'[^']*'|"[^"]*"|(?:\$\{[^}]*\}|[^,])+)""", value)
    ]


def _option(group: str, name: str, strict: bool) -> str:
    if group == LATTICE.name and is_file_name(name):
        return offer(group, str(Path(path_in(name)).absolute()))
    if is_users_own(group, name):
        return name
    shipped = shipped_options(group)
    if name.lower() in shipped:
        return name.lower()
    try:
        if catalogue := groups().get(group):
            others = tuple(option for option in shipped if option not in catalogue.names)
            found = lattice_named(name) if group == LATTICE.name else catalogue.find(name, others)
            return offer(group, found.name)
        raise LatsawError(f"Unknown {group} '{name}'. Choose from: {', '.join(shipped)}.")
    except LatsawError:
        if strict:
            raise
        return name


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def path_in(text: str) -> str:
    text = _unquoted(text)
    return str(Path.home()) + text[1:] if text == "~" or text.startswith("~/") else text


def quoted(text: str, interpolate: bool = False) -> str:
    if not interpolate:
        text = re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + (m[2] and r"\'"), text) + "'"
