"""Finds what the plugins offer, by name. The built-in ones use the same hooks as any other.

Each hook's catalogue stands beside the class that it lists, so this file imports none of them.
"""

import copy
import warnings
from collections.abc import Callable, Collection
from functools import cache
from importlib.metadata import entry_points
from types import ModuleType, SimpleNamespace
from typing import Any, Generic, Protocol, TypeVar

import pluggy

from latsaw import hooks
from latsaw.errors import LatsawError

BUILT_IN: list[ModuleType] = []
"""The plugins inside the package, which `latsaw.built_in` lists."""
BUNDLED = ("latsaw.", "latsaw_plugins.")
"""How the modules of latsaw's own plugins begin."""
RESERVED: dict[str, Collection[str]] = {}
"""By hook, the names that were latsaw's when that hook came out. No user can have had those first.
Every name that latsaw has added since gives way to a user's."""
_CATALOGUES = SimpleNamespace()


class PluginWarning(UserWarning):
    """A plugin is broken, or claims a name that is taken. Everything else still works."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)


class Catalogue(Generic[Item]):
    """What one hook offers. Names ignore case, and the first plugin to claim one keeps it.

    latsaw's own plugins come first, but claim a name that a user's has only if it is `RESERVED`.
    """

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

    def is_reserved(self, name: str) -> bool:
        return name.casefold() in RESERVED.get(self._hook, ())

    def refresh(self) -> None:
        self._claims.cache_clear()

    def _collect(self) -> dict[str, tuple[Item, str]]:
        """Each name or alias, with its item and its plugin."""
        claims: dict[str, tuple[Item, str]] = {}
        offers = self._offers()
        users = {
            name.casefold()
            for item, plugin in offers
            if not _is_bundled(plugin)
            for name in _names_of(item)
            if not self.is_reserved(name)
        }
        for item, plugin in offers:
            if kept := _without_names(item, users if _is_bundled(plugin) else ()):
                self._claim(claims, kept, plugin.plugin_name)
        return claims

    def _offers(self) -> list[tuple[Item, pluggy.HookImpl]]:
        offers = []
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
                offers += [(item, plugin) for item in offered]
        return offers

    def _claim(self, claims: dict[str, tuple[Item, str]], item: Item, plugin: str) -> None:
        for name in _names_of(item):
            holder, owner = claims.setdefault(name.casefold(), (item, plugin))
            if holder is not item:
                message = (
                    f"Plugins '{owner}' and '{plugin}' both offer the {self.kind} '{name}'. "
                    f"The one from '{owner}' is used; rename or uninstall the other."
                )
                warnings.warn(message, PluginWarning, stacklevel=2)
                if name == item.name:
                    return


def _is_bundled(plugin: pluggy.HookImpl) -> bool:
    return getattr(plugin.plugin, "__name__", "").startswith(BUNDLED)


def _names_of(item: Named) -> list[str]:
    return [str(name) for name in (item.name, *getattr(item, "aliases", ()))]


def _without_names(item: Item, taken: Collection[str]) -> Item | None:
    """One that loses its own name goes by the first alias that is left."""
    left = [name for name in _names_of(item) if name.casefold() not in taken]
    if left == _names_of(item) or not left:
        return item if left else None
    vars(renamed := copy.copy(item)).update(name=left[0], aliases=tuple(left[1:]))
    return renamed


def _warn_broken(plugin: str, error: BaseException) -> None:
    message = f"Plugin '{plugin}' is broken, and was skipped: {type(error).__name__}: {error}"
    warnings.warn(message, PluginWarning, stacklevel=2)


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("latsaw")
    manager.add_hookspecs(hooks)
    for module in BUILT_IN:
        manager.register(module)
    # The bundled plugins go first, so that no outside one can take a reserved name.
    found = sorted(
        entry_points(group="latsaw"),
        key=lambda entry: (not entry.value.startswith(BUNDLED), entry.name, entry.value),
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
    """Adds a plugin to this process, with no need to install a package.

    Parameters
    ----------
    plugin : module or object
        It has functions that are marked with `hookimpl`.
    """
    _manager().register(plugin)
    for catalogue in vars(_CATALOGUES).values():
        catalogue.refresh()
