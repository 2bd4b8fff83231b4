"""Finds what the plugins offer, by name. The built-in ones use the same hooks as any other."""

import importlib
import warnings
from functools import cache
from importlib.metadata import entry_points
from typing import Any, Generic, Protocol, TypeVar

import pluggy

from latsaw import hooks
from latsaw.errors import LatsawError
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.symmetry import SymmetryGroup
from latsaw.planning.allocation import Allocation
from latsaw.samplers.interface import Sampler

BUILT_IN = (
    "latsaw.lattices.cubic",
    "latsaw.lattices.symmetry",
    "latsaw.planning.allocation",
    "latsaw.samplers.pivot",
    "latsaw.samplers.pool",
)


class PluginWarning(UserWarning):
    """A plugin is broken, or claims a name that is taken. Everything else still works."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)


class Catalogue(Generic[Item]):
    """What one hook offers. Names ignore case, and the first plugin to claim one keeps it."""

    def __init__(self, kind: str, hook: pluggy.HookCaller, item_type: type) -> None:
        self.kind = kind
        self.items: list[Item] = []
        self._claims: dict[str, tuple[Item, str]] = {}
        # One plugin at a time, so that a broken one loses only its own items.
        for plugin in hook.get_hookimpls():
            try:
                offered = list(plugin.function())  # type: ignore[call-overload]
                for item in offered:
                    if not isinstance(item, item_type) or not hasattr(item, "name"):
                        raise TypeError(f"{hook.name} must return named {item_type.__name__}s")
            except (Exception, SystemExit) as error:
                _warn_broken(plugin.plugin_name, error)
            else:
                for item in offered:
                    self._add(item, plugin.plugin_name)

    @property
    def names(self) -> list[str]:
        return [item.name for item in self.items]

    def find(self, name: str, others: tuple[str, ...] = ()) -> Item:
        """`others` are further values that the key takes, for the error message."""
        claim = self._claims.get(name.strip().casefold())
        if claim is None:
            known = ", ".join([*others, *self.names])
            raise LatsawError(f"Unknown {self.kind} '{name}'. Choose from: {known}.")
        return claim[0]

    def _add(self, item: Item, plugin: str) -> None:
        for name in (item.name, *getattr(item, "aliases", ())):
            holder, owner = self._claims.setdefault(str(name).casefold(), (item, plugin))
            if holder is not item:
                message = (
                    f"Plugins '{owner}' and '{plugin}' both offer the {self.kind} '{name}'. "
                    f"The one from '{owner}' is used; rename or uninstall the other."
                )
                warnings.warn(message, PluginWarning, stacklevel=2)
                if name == item.name:
                    return
        self.items.append(item)


def _warn_broken(plugin: str, error: BaseException) -> None:
    message = f"Plugin '{plugin}' is broken, and was skipped: {type(error).__name__}: {error}"
    warnings.warn(message, PluginWarning, stacklevel=2)


class Registry:
    def __init__(self, manager: pluggy.PluginManager) -> None:
        hook = manager.hook
        self.lattices = Catalogue[Lattice]("lattice", hook.latsaw_lattices, Lattice)
        self.symmetry_groups = Catalogue[SymmetryGroup](
            "symmetry group", hook.latsaw_symmetry_groups, SymmetryGroup
        )
        self.samplers = Catalogue[Sampler]("sampler", hook.latsaw_samplers, Sampler)
        self.allocations = Catalogue[Allocation]("allocation", hook.latsaw_allocations, Allocation)
        self.groups: dict[str, Catalogue[Any]] = {
            each.kind: each for each in (self.lattices, self.samplers, self.allocations)
        }


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("latsaw")
    manager.add_hookspecs(hooks)
    for module in BUILT_IN:
        manager.register(importlib.import_module(module), module)
    # The bundled plugins go first, so that no outside one can take their names.
    found = sorted(
        entry_points(group="latsaw"),
        key=lambda entry: (not entry.value.startswith("latsaw_plugins."), entry.name, entry.value),
    )
    for entry in found:
        name = entry.name if entry.name == entry.value else f"{entry.name} ({entry.value})"
        try:
            if not manager.is_registered(plugin := entry.load()):
                manager.register(plugin, name)
        except (Exception, SystemExit) as error:
            _warn_broken(name, error)
            if manager.has_plugin(name):
                manager.unregister(name=name)
    for hook_name, hook in vars(manager.hook).items():
        for plugin in () if hook.has_spec() else hook.get_hookimpls():
            _warn_broken(plugin.plugin_name, NameError(f"there is no hook called {hook_name}"))
    return manager


@cache
def registry() -> Registry:
    return Registry(_manager())


def register(plugin: object) -> None:
    """Adds a module or object with `hookimpl` functions to this process, with no package."""
    _manager().register(plugin)
    registry.cache_clear()
