"""Finds the installed plugins, and keeps a faulty one from harming the rest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any

import pluggy

from waterplug import hookspecs
from waterplug.model.errors import PluginError, WaterplugError
from waterplug.model.notices import notice

if TYPE_CHECKING:
    from waterplug.formats.format import Format
    from waterplug.rule import Rule
    from waterplug.strategy import Strategy


class Registry:
    """The formats, strategies and rules on offer, by name. The first to claim a name keeps it."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.problems: list[str] = []
        self.providers: dict[tuple[str, str], str] = {}
        self._manager = pluggy.PluginManager("waterplug")
        self._manager.add_hookspecs(hookspecs)
        found = entry_points(group="waterplug")
        for entry in sorted(found, key=lambda entry: (not is_built_in(entry.module), entry.value)):
            with self._reporting(entry.module, "could not be loaded"):
                self._manager.register(entry.load(), entry.value)
        for plugin in extra:
            self._manager.register(plugin, getattr(plugin, "__name__", type(plugin).__name__))

    @cached_property
    def formats(self) -> dict[str, Format]:
        return self._gather("format", self._manager.hook.waterplug_formats, "recognise")

    @cached_property
    def strategies(self) -> dict[str, Strategy]:
        return self._gather("strategy", self._manager.hook.waterplug_strategies, "propose")

    @cached_property
    def rules(self) -> dict[str, Rule]:
        return self._gather("rule", self._manager.hook.waterplug_rules, "check")

    def _gather(self, noun: str, hook: pluggy.HookCaller, method: str) -> dict[str, Any]:
        gathered: dict[str, Any] = {}
        # One call per plugin, so that a failure has a name and spares the others.
        for implementation in hook.get_hookimpls():
            plugin = implementation.plugin_name
            with self._reporting(plugin, f"failed in {hook.name}"):
                for item in implementation.function() or ():  # type: ignore[attr-defined]
                    if not callable(getattr(item, method, None)) or not isinstance(item.name, str):
                        raise TypeError(f"{item!r} is not a {noun}")
                    if item.name in gathered:
                        owner = self.providers[noun, item.name]
                        self._report(
                            plugin, f"claims the {noun} name '{item.name}', taken by {owner}"
                        )
                    else:
                        gathered[item.name] = item
                        self.providers[noun, item.name] = plugin
        return gathered

    @contextmanager
    def _reporting(self, plugin: str, failure: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            self._report(plugin, f"{failure}: {type(error).__name__}: {error}")

    def _report(self, plugin: str, problem: str) -> None:
        self.problems.append(f"plugin {plugin} {problem}")
        notice(self.problems[-1])


def is_built_in(module: str) -> bool:
    return module.startswith("waterplug.")


@cache
def installed() -> Registry:
    """The registry of this environment's entry points."""
    return Registry()


@contextmanager
def blamed_on(noun: str, name: str) -> Iterator[None]:
    """Turn whatever a plugin raises by accident into an error that names it."""
    try:
        yield
    except WaterplugError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"the {noun} '{name}' failed: {type(error).__name__}: {error}") from error
