"""The settings that hold for one file, and how their values are spelt."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from waterplug.io.numbers import parse_number
from waterplug.model.errors import UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import Severity, suggest
from waterplug.model.network import Network
from waterplug.model.units import Units, size_of
from waterplug.model.wording import figure, percent
from waterplug.registry import installed

MAX_TOLERANCE = 0.05
_ROUNDING_ERROR = 1e-12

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
    "topology": "A stream table does not say where its streams go",
    "molar-mass": "A mole-based stream table lacks a component's molar mass",
    "missing-flow": "A stream has no flow",
    "hierarchy": "A stream listed on both sides of a hierarchy cannot be joined",
    "flow-variable": "It is unclear which variables of a solver's result are the flows",
    "solver-status": "The solver itself reports no feasible solution",
}


class Flow(NamedTuple):
    """A flow in ``unit``, or else in the units of the network that it is applied to."""

    value: float
    unit: str | None = None

    def in_tonnes_per_hour(self, units: Units) -> float:
        return (Units(flow=self.unit) if self.unit else units).to_model(self.value, "flow")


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
    min_margin: float | None = None
    baseline: Path | Network | None = None
    limits: Path | Network | None = None
    topology: Path | None = None
    flow: tuple[str, ...] = ()
    format: str | None = None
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
        return {key: getattr(self, key) for key in ("limits", "format", "topology", "flow")}


def parsed(values: Mapping[str, Any]) -> dict[str, Any]:
    """Flags, arguments or a file's values as fields of ``Settings``, less those not given."""
    return {
        key: _PARSERS[key](value) if key in _PARSERS else value
        for key, value in values.items()
        if value is not None and value != ()
    }


def tolerance_from(value: str | float) -> float:
    """``0.1%`` or ``0.001`` as a share. One so lax that it must be a slip is refused."""
    return max(_share(value, "a tolerance", MAX_TOLERANCE), _ROUNDING_ERROR)


def _share(value: str | float, what: str, most: float) -> float:
    text = str(value).strip()
    number = parse_number(text.removesuffix("%"))
    if number is None or number < 0:
        raise UsageError(f"'{value}' is not {what}; write a share such as 0.1% or 0.001")
    share = number / 100 if text.endswith("%") else number
    if share > most:
        slip = "" if text.endswith("%") else f"; for {figure(number)} percent, write {text}%"
        raise UsageError(f"{what} of {percent(share)} is over the limit of {percent(most)}{slip}")
    return share


def _flow(value: str | float) -> Flow:
    parts = re.fullmatch(r"([\d.]+(?:[eE][+-]?\d+)?)\s*([^\W\d].*)?", str(value).strip())
    number = parse_number(parts[1]) if parts else None
    if parts is None or number is None:
        raise UsageError(f"'{value}' is not a flow; write one such as 110 or '110 t/h'")
    if parts[2] and size_of(parts[2], "flow") is None:
        raise UsageError(f"'{parts[2]}' is no known unit of flow")
    return Flow(number, parts[2])


def _trickle(value: str | float) -> float | Flow:
    return _share(value, "a trickle", 1) if str(value).strip().endswith("%") else _flow(value)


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


def _severities(value: Mapping[str, Severity]) -> Mapping[str, Severity]:
    return {name: severity for names, severity in value.items() for name in _optional_rules(names)}


def _path(value: str | Path | Network) -> Path | Network:
    return value if isinstance(value, Network) else Path(value)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "select": _selected_rules,
    "extend_select": _rules,
    "ignore": _optional_rules,
    "severity": _severities,
    "tolerance": tolerance_from,
    "trickle": _trickle,
    "max_connections": _count,
    "max_freshwater": _flow,
    "min_margin": lambda value: _share(value, "a margin", 1),
    "baseline": _path,
    "limits": _path,
    "topology": _path,
    "flow": lambda value: (value,) if isinstance(value, str) else tuple(value),
}
