"""The three hooks. Built-in formats, strategies and rules use them exactly as outside ones do."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from waterplug.formats.format import Format
    from waterplug.rule import Rule
    from waterplug.strategy import Strategy

hookspec = pluggy.HookspecMarker("waterplug")
hookimpl = pluggy.HookimplMarker("waterplug")


@hookspec
def waterplug_formats() -> Iterable[Format]:
    """Give the file formats that this plugin adds."""
    raise NotImplementedError


@hookspec
def waterplug_strategies() -> Iterable[Strategy]:
    """Give the evolution strategies that this plugin adds."""
    raise NotImplementedError


@hookspec
def waterplug_rules() -> Iterable[Rule]:
    """Give the design-check rules that this plugin adds."""
    raise NotImplementedError
