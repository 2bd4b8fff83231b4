"""Hydra's schema and config groups, made from the keys of the installed tasks."""

from dataclasses import field, make_dataclass
from importlib.resources import files
from typing import Any

from hydra.core.config_store import ConfigStore

from latsaw.keys import SHARED, Key
from latsaw.registry import Catalogue, registry
from latsaw.tasks.interface import TASKS, every_key
from latsaw.tasks.resuming import RESUME

CONFIG_PACKAGE = "latsaw_conf"
EXPERIMENT = "experiment"
"""A config group of Hydra's alone, which no task reads."""


def common_keys() -> list[Key[Any]]:
    """Those that belong to no one task."""
    task = Key("task", str, TASKS.names[0], "a name from the list above", choices="tasks")
    return [task, *SHARED, RESUME]


def all_keys() -> dict[str, Key[Any]]:
    return {key.name: key for key in common_keys()} | every_key()


def groups() -> dict[str, Catalogue[Any]]:
    """The keys that are config groups, with the catalogue of each."""
    return {name: getattr(registry(), k.choices) for name, k in all_keys().items() if k.choices}


def shipped_options(group: str) -> list[str]:
    folder = files(CONFIG_PACKAGE) / group
    entries = folder.iterdir() if folder.is_dir() else ()
    return sorted(entry.name.removesuffix(".yaml") for entry in entries)


def offer(group: str, name: str) -> str:
    """Makes a name an option of a group. Returns the option, which Hydra can always parse."""
    option = "".join(c if c.isascii() and (c.isalnum() or c in "_-") else "_" for c in name)
    if option not in shipped_options(group):
        node = {"name": name.replace("${", r"\${")}
        ConfigStore.instance().store(group=group, name=option, node=node)
    return option


def register_configs() -> None:
    keys, store = all_keys(), ConfigStore.instance().store
    # Values stay as typed, and None where unset: the task parses them, and knows their defaults.
    fields: list[tuple[str, Any, Any]] = [
        (name, Any, field(default_factory=dict) if key.choices else field(default=None))
        for name, key in keys.items()
    ]
    store(name="schema", node=make_dataclass("Config", fields))
    for group, catalogue in groups().items():
        for name in catalogue.names:
            offer(group, name)
    defaults = [{group: keys[group].default} for group in groups()]
    store(name="default_choices", node={"defaults": [*defaults, "_self_"]})
