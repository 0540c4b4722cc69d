"""Simplify, check and draw industrial water-reuse networks."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from waterplug.model.display import Displayable

if TYPE_CHECKING:
    from waterplug.hookspecs import hookimpl
    from waterplug.io.reading import read
    from waterplug.io.writing import write

# Each name loads on first use, so that a command pays only for what it needs.
_HOMES = {
    "hookimpl": "hookspecs",
    "simplify": "evolve.simplifying",
    "tradeoff": "evolve.tracing",
    "design": "evolve.designing",
    "check": "checks.running",
    "draw": "render.drawing",
    "read": "io.reading",
    "write": "io.writing",
}

__all__ = ["hookimpl", "read", "write"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'waterplug' has no attribute '{name}'")
    return getattr(import_module(f"waterplug.{_HOMES[name]}"), name)


Displayable.painter = lambda thing: import_module("waterplug.render.notebook").mime_bundle(thing)
