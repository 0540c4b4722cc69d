"""Simplify, check and draw industrial water-reuse networks.

The names in ``__all__``, and ``waterplug.testing``, are the public API. All else is private.
Flows are in t/h, concentrations in ppm and loads in kg/h.
"""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waterplug.model.display import Displayable

if TYPE_CHECKING:
    from waterplug.api import design, simplify, tradeoff
    from waterplug.checks.checker import check
    from waterplug.formats.document import Document
    from waterplug.formats.format import Edit, Format, ReadContext
    from waterplug.formats.input_file import InputFile
    from waterplug.hookspecs import hookimpl
    from waterplug.io.frames_and_graphs import from_dataframe, from_networkx
    from waterplug.io.reading import read
    from waterplug.io.writing import write
    from waterplug.model.balance import Balance
    from waterplug.model.changes import Change
    from waterplug.model.errors import (
        InfeasibleError,
        InputError,
        PluginError,
        UnknownFormatError,
        UsageError,
        WaterplugError,
    )
    from waterplug.model.findings import Finding, Location
    from waterplug.model.kinds import Kind
    from waterplug.model.network import Connection, Network, Node
    from waterplug.model.result import Proof, Result, Step, Tradeoff
    from waterplug.model.units import Units
    from waterplug.render.drawing import draw
    from waterplug.render.report import write_report
    from waterplug.rule import Rule, RuleContext
    from waterplug.strategy import Context, Move, Strategy

__all__ = [
    "Balance",
    "Change",
    "Connection",
    "Context",
    "Document",
    "Edit",
    "Finding",
    "Format",
    "InfeasibleError",
    "InputError",
    "InputFile",
    "Kind",
    "Location",
    "Move",
    "Network",
    "Node",
    "PluginError",
    "Proof",
    "ReadContext",
    "Result",
    "Rule",
    "RuleContext",
    "Step",
    "Strategy",
    "Tradeoff",
    "Units",
    "UnknownFormatError",
    "UsageError",
    "WaterplugError",
    "check",
    "design",
    "draw",
    "from_dataframe",
    "from_networkx",
    "hookimpl",
    "read",
    "simplify",
    "tradeoff",
    "write",
    "write_report",
]

# Each name loads on first use, so that a command pays only for what it needs.
_HOMES = {
    "rule": "Rule RuleContext",
    "checks.checker": "check",
    "api": "design simplify tradeoff",
    "strategy": "Context Move Strategy",
    "hookspecs": "hookimpl",
    "formats.document": "Document",
    "formats.input_file": "InputFile",
    "formats.format": "Edit Format ReadContext",
    "io.frames_and_graphs": "from_dataframe from_networkx",
    "io.reading": "read",
    "io.writing": "write",
    "model.balance": "Balance",
    "model.changes": "Change",
    "model.errors": (
        "InfeasibleError InputError PluginError UnknownFormatError UsageError WaterplugError"
    ),
    "model.findings": "Finding Location",
    "model.kinds": "Kind",
    "model.network": "Connection Network Node",
    "model.result": "Proof Result Step Tradeoff",
    "model.units": "Units",
    "render.drawing": "draw",
    "render.report": "write_report",
}

# Python started in a checkout imports this folder, whatever is installed. There, adapters and
# schemas lie beside the package and not in it.
if not Path(__file__).with_name("adapters").is_dir():
    __path__.append(str(Path(__file__).parent.parent))


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # hidden, so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"waterplug.{home}"), name)
        raise AttributeError(f"module 'waterplug' has no attribute '{name}'")


Displayable.painter = lambda thing: import_module("waterplug.render.notebook").mime_bundle(thing)
