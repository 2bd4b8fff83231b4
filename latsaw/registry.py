"""Finds what the plugins offer, by name. The built-in ones use the same hooks as any other.

Each hook's catalogue stands beside the class that it lists, so this file imports none of them.
"""

import warnings
from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points
from types import ModuleType, SimpleNamespace
from typing import Any, Generic, Protocol, TypeVar

import pluggy

from latsaw import hooks
from latsaw.errors import LatsawError

BUILT_IN: list[ModuleType] = []
"""The plugins inside the package, which `latsaw.built_in` lists."""
_CATALOGUES = SimpleNamespace()


class PluginWarning(UserWarning):
    """A plugin is broken, or claims a name that is taken. Everything else still works."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)


class Catalogue(Generic[Item]):
    """What one hook offers. Names ignore case, and the first plugin to claim one keeps it."""

    def __init__(
        self,
        kind: str,
        hook: str,
        item_type: type,
        adapt: Callable[[Any], Any] = lambda item: item,
    ) -> None:
        """`adapt` turns a simpler thing that a hook may return into an item."""
        self._adapt = adapt
        self.kind = kind
        self._hook = hook
        self._item_type = item_type
        self._claims = cache(self._collect)
        setattr(_CATALOGUES, hook.removeprefix("latsaw_"), self)

    @property
    def items(self) -> list[Item]:
        return list({item.name: item for item, _ in self._claims().values()}.values())

    @property
    def names(self) -> list[str]:
        return [item.name for item in self.items]

    def get(self, name: str) -> Item | None:
        claim = self._claims().get(name.strip().casefold())
        return claim[0] if claim else None

    def find(self, name: str, others: tuple[str, ...] = ()) -> Item:
        """`others` are further values that the key takes, for the error message."""
        if (item := self.get(name)) is None:
            known = ", ".join([*others, *self.names])
            raise LatsawError(f"Unknown {self.kind} '{name}'. Choose from: {known}.")
        return item

    def refresh(self) -> None:
        self._claims.cache_clear()

    def _collect(self) -> dict[str, tuple[Item, str]]:
        """Each name or alias, with its item and its plugin."""
        claims: dict[str, tuple[Item, str]] = {}
        # One plugin at a time, so that a broken one loses only its own items.
        for plugin in getattr(_manager().hook, self._hook).get_hookimpls():
            try:
                offered = list(map(self._adapt, plugin.function()))
                for item in offered:
                    if not isinstance(item, self._item_type) or not hasattr(item, "name"):
                        kind = self._item_type.__name__
                        raise TypeError(f"{self._hook} must return named {kind}s")
                    getattr(item, "check_definition", lambda: None)()
            except (Exception, SystemExit) as error:
                _warn_broken(plugin.plugin_name, error)
            else:
                for item in offered:
                    self._claim(claims, item, plugin.plugin_name)
        return claims

    def _claim(self, claims: dict[str, tuple[Item, str]], item: Item, plugin: str) -> None:
        for name in (item.name, *getattr(item, "aliases", ())):
            holder, owner = claims.setdefault(str(name).casefold(), (item, plugin))
            if holder is not item:
                message = (
                    f"Plugins '{owner}' and '{plugin}' both offer the {self.kind} '{name}'. "
                    f"The one from '{owner}' is used; rename or uninstall the other."
                )
                warnings.warn(message, PluginWarning, stacklevel=2)
                if name == item.name:
                    return


def _warn_broken(plugin: str, error: BaseException) -> None:
    message = f"Plugin '{plugin}' is broken, and was skipped: {type(error).__name__}: {error}"
    warnings.warn(message, PluginWarning, stacklevel=2)


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("latsaw")
    manager.add_hookspecs(hooks)
    for module in BUILT_IN:
        manager.register(module)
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
            if not plugin.optionalhook:  # as for a hook of a later release
                _warn_broken(plugin.plugin_name, NameError(f"there is no hook called {hook_name}"))
    return manager


def registry() -> SimpleNamespace:
    """Every catalogue, by the name of its hook: `registry().lattices`, and so on."""
    return _CATALOGUES


def register(plugin: object) -> None:
    """Adds a module or object with `hookimpl` functions to this process, with no package."""
    _manager().register(plugin)
    for catalogue in vars(_CATALOGUES).values():
        catalogue.refresh()
