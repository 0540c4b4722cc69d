"""The settings that hold for one file, and how their values are spelt."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

from waterplug.model.amounts import (
    Flow,
    flow_from,
    margin_from,
    share_or_flow_from,
    sum_from,
    tolerance_from,
)
from waterplug.model.errors import UsageError
from waterplug.model.findings import Severity, suggest
from waterplug.model.network import Network
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.registry import installed
from waterplug.rule import RuleContext

# A file with one of these has not been read whole, so none can be turned off.
READING_RULES = {
    "cannot-check": "A missing file, a bad setting or a failing plugin stopped the check",
    "unknown-format": "The file is in no known layout, or fits several",
    "too-large": "The file is past a stated limit of size",
    "syntax": "The file cannot be parsed",
    "schema": "A key or value is missing, unknown or out of range",
    "unit": "A unit of measure is unknown",
    "unknown-name": "A node or contaminant is not declared",
    "repeated-name": "A name, key or connection is given twice",
    "direction": "Water leaves a node with no outlet, or enters one with no inlet",
    "missing-length": "Piping is priced per metre, and a connection has no length",
    "topology": "A stream table does not say where its streams go",
    "molar-mass": "A mole-based stream table lacks a component's molar mass",
    "missing-flow": "A stream has no flow",
    "hierarchy": "A stream listed on both sides of a hierarchy cannot be joined",
    "flow-variable": "It is unclear which variables of a solver's result are the flows",
    "solver-status": "The solver itself reports no feasible solution",
}


@dataclass(frozen=True)
class Settings:
    """The keys of ``settings.schema.json``, parsed. ``together`` holds a whole result's files."""

    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    severity: Mapping[str, Severity] = field(default_factory=dict)
    strict: bool = False
    tolerance: float = INPUT_TOLERANCE
    trickle: float | Flow = 0.01
    max_connections: int | None = None
    max_freshwater: Flow | None = None
    max_cost: float | None = None
    min_margin: float | None = None
    survive: tuple[str, ...] | None = None
    baseline: Path | Network | None = None
    limits: Path | Network | None = None
    topology: Path | None = None
    flow: tuple[str, ...] = ()
    format: str | None = None
    map: Path | None = None
    sheet: tuple[str, ...] = ()
    together: tuple[Path, ...] = ()

    def updated(self, values: Mapping[str, Any]) -> Settings:
        """These settings under more particular ones. Lists of exceptions add up, but naming a
        rule to run lifts an earlier ``ignore`` of it."""
        if not values:
            return self
        wanted = (*values.get("select", ()), *values.get("extend_select", ()))
        inherited = () if "select" in values else self.extend_select
        joined = {
            "extend_select": (*inherited, *values.get("extend_select", ())),
            "ignore": (*(n for n in self.ignore if n not in wanted), *values.get("ignore", ())),
            "severity": {**self.severity, **values.get("severity", {})},
        }
        return replace(self, **{**values, **joined})

    @property
    def reading(self) -> dict[str, Any]:
        """The keyword arguments of ``read``."""
        keys = "limits", "format", "topology", "flow", "map", "sheet"
        return {key: getattr(self, key) for key in keys}


def parsed(values: Mapping[str, Any]) -> dict[str, Any]:
    """Flags, arguments or a file's values as fields of ``Settings``, less those not given."""
    return {
        key: _PARSERS[key](value) if key in _PARSERS else value
        for key, value in values.items()
        if value is not None and value != ()
    }


def _names(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _count(value: float) -> int:
    if not isinstance(value, int | float) or value < 0 or value % 1:
        raise UsageError(f"'{value}' is not a number of connections")
    return int(value)


def _rules(value: str | Iterable[str]) -> tuple[str, ...]:
    lists = [value] if isinstance(value, str) else value
    names = tuple(name for text in lists for name in text.replace(",", " ").split())
    known = installed().rules
    for name in names:
        if name not in known:
            raise UsageError(f"no rule is named '{name}'; {suggest(name, known)}")
    return names


def _selected_rules(value: str | Iterable[str]) -> tuple[str, ...]:
    if not (names := _rules(value)):
        raise UsageError("select names no rule, so nothing would be checked")
    return names


def _optional_rules(value: str | Iterable[str]) -> tuple[str, ...]:
    names = _rules(value)
    for name in names:
        if name in READING_RULES:
            raise UsageError(f"'{name}' is always an error: a file with it has not been checked")
    return names


def _path(value: str | Path | Network) -> Path | Network:
    if isinstance(value, Network):
        return value
    if "\0" in str(value):
        raise UsageError("a file's name cannot hold a null character")
    return Path(value)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "select": _selected_rules,
    "extend_select": _rules,
    "ignore": _optional_rules,
    "severity": lambda value: {n: level for k, level in value.items() for n in _optional_rules(k)},
    "tolerance": tolerance_from,
    "trickle": lambda value: share_or_flow_from(value, "a trickle", 1),
    "max_connections": _count,
    "max_freshwater": flow_from,
    "max_cost": sum_from,
    "min_margin": margin_from,
    "survive": _names,
    "baseline": _path,
    "limits": _path,
    "topology": _path,
    "map": _path,
    "flow": _names,
    "sheet": _names,
}


def settings_of(context: RuleContext) -> Settings:
    """The settings in force, for the built-in rules."""
    return cast(Settings, context._settings)
