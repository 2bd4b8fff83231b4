"""The section Parameters of a task's docstring, in NumPy's style, from the keys' own help."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

from latsaw.keys import Key

Function = TypeVar("Function", bound=Callable[..., Any])

WIDTH = 84
RETURNS = "Returns\n-------"
BESIDE_KEYS = {
    "folder": "a folder to save the run in. Without one, nothing is written",
    "progress": "True shows how far the run is. A `Monitor` is told that instead, and can stop it",
    "others": "the keys that plugins add, such as those of their energies",
}
PLAIN_NAMES = {"Mapping": "dict", "Sequence": "list", "PathLike": "path", "Any": "object"}


def explained(keys: Iterable[Key[Any]], /, **own: str) -> Callable[[Function], Function]:
    """`own` explains the parameters that are not keys, or that mean something else here."""
    meanings = BESIDE_KEYS | {key.name: key.help for key in keys} | own

    def explain(function: Function) -> Function:
        parameters = inspect.signature(function).parameters.values()
        entries = [f"{_heading(each)}\n{_paragraph(meanings[each.name])}" for each in parameters]
        summary, returns, rest = inspect.cleandoc(function.__doc__ or "").partition(RETURNS)
        section = "\n".join(["Parameters", "----------", *entries])
        function.__doc__ = f"{summary.rstrip()}\n\n{section}\n\n{returns}{rest}"
        return function

    return explain


def _heading(parameter: inspect.Parameter) -> str:
    if parameter.kind is parameter.VAR_KEYWORD:
        return f"**{parameter.name}"
    *others, last = dict.fromkeys(_names_of(parameter.annotation))
    types = f"{', '.join(others)} or {last}" if others else last
    if parameter.default is parameter.empty:
        return f"{parameter.name} : {types}"
    default = "optional" if parameter.default is None else f"default {parameter.default!r}"
    return f"{parameter.name} : {types}, {default}"


def _names_of(annotation: Any) -> list[str]:
    origin = get_origin(annotation) or annotation
    if origin in (Union, UnionType):
        return [name for each in get_args(annotation) for name in _names_of(each)]
    return [] if origin is NoneType else [PLAIN_NAMES.get(origin.__name__, origin.__name__)]


def _paragraph(meaning: str) -> str:
    sentences = f"{meaning[0].upper()}{meaning[1:]}."
    return textwrap.indent(textwrap.fill(sentences, WIDTH, break_on_hyphens=False), "    ")
