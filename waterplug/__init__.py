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
    from waterplug.checks.rule import Rule, RuleContext
    from waterplug.checks.running import check
    from waterplug.evolve.designing import design
    from waterplug.evolve.simplifying import simplify
    from waterplug.evolve.strategy import Context, Move, Strategy
    from waterplug.evolve.tracing import tradeoff
    from waterplug.hookspecs import hookimpl
    from waterplug.io.document import Document
    from waterplug.io.files import InputFile
    from waterplug.io.format import Edit, Format, ReadContext
    from waterplug.io.objects import from_dataframe, from_networkx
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
    from waterplug.model.network import Connection, Kind, Network, Node
    from waterplug.model.result import Proof, Result, Step, Tradeoff
    from waterplug.model.units import Units
    from waterplug.render.drawing import draw
    from waterplug.render.report import write_report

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
    "checks.rule": "Rule RuleContext",
    "checks.running": "check",
    "evolve.designing": "design",
    "evolve.simplifying": "simplify",
    "evolve.strategy": "Context Move Strategy",
    "evolve.tracing": "tradeoff",
    "hookspecs": "hookimpl",
    "io.document": "Document",
    "io.files": "InputFile",
    "io.format": "Edit Format ReadContext",
    "io.objects": "from_dataframe from_networkx",
    "io.reading": "read",
    "io.writing": "write",
    "model.balance": "Balance",
    "model.changes": "Change",
    "model.errors": (
        "InfeasibleError InputError PluginError UnknownFormatError UsageError WaterplugError"
    ),
    "model.findings": "Finding Location",
    "model.network": "Connection Kind Network Node",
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
