"""Amounts as users give them in flags, settings and arguments: ``3%``, ``2.5`` or ``2.5 m3/h``."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

from waterplug.model.errors import UsageError
from waterplug.model.units import Units, size_of
from waterplug.model.wording import figure, percent

_MOST_TOLERANCE, _LEAST_TOLERANCE = 0.05, 1e-12
_AMOUNT = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%|[^\W\d].*)?")


class Flow(NamedTuple):
    """A flow in ``unit``, or else in the units of the network that it is applied to."""

    value: float
    unit: str | None = None

    def in_tonnes_per_hour(self, units: Units) -> float:
        return (replace(units, flow=self.unit) if self.unit else units).to_model(self.value, "flow")


def _split(value: str | float) -> tuple[float, str | None] | None:
    parts = _AMOUNT.fullmatch(str(value).strip())
    return (float(parts[1]), parts[2]) if parts and math.isfinite(float(parts[1])) else None


def flow_from(value: str | float) -> Flow:
    parts = _split(value)
    if not parts or parts[1] == "%":
        raise UsageError(f"'{value}' is not a flow; write one such as 2.5 or '2.5 t/h'")
    if parts[1] and size_of(parts[1], "flow") is None:
        raise UsageError(f"'{parts[1]}' is no known unit of flow")
    return Flow(*parts)


def share_from(value: str | float, what: str, most: float) -> float:
    """``0.1%`` or ``0.001`` as a share. One so large that it must be a slip is refused."""
    parts = _split(value)
    if not parts or parts[1] not in (None, "%"):
        raise UsageError(f"'{value}' is not {what}; write a share such as 0.1% or 0.001")
    number, unit = parts
    share = number / 100 if unit else number
    if share > most:
        slip = "" if unit else f"; for {figure(number)} percent, write {figure(number)}%"
        raise UsageError(f"{what} of {percent(share)} is over the limit of {percent(most)}{slip}")
    return share


def share_or_flow_from(value: str | float, what: str, most: float = math.inf) -> float | Flow:
    """A share if it is written as a percentage, and otherwise a flow."""
    if not _split(value):
        raise UsageError(f"'{value}' is not {what}; write one such as 3%, 2.5 or '2.5 t/h'")
    return share_from(value, what, most) if str(value).strip().endswith("%") else flow_from(value)


def share_or_sum_from(value: str | float, what: str) -> tuple[float, float]:
    """A share if it is written as a percentage, and otherwise a sum of money; the other is 0."""
    parts = _split(value)
    if not parts or parts[1] not in (None, "%"):
        raise UsageError(f"'{value}' is not {what}; write one such as 1%, or a yearly sum as 5000")
    return (parts[0] / 100, 0.0) if parts[1] else (0.0, parts[0])


def sum_from(value: str | float) -> float:
    parts = _split(value)
    if not parts or parts[1]:
        raise UsageError(f"'{value}' is not a sum of money; write a plain number such as 650000")
    return parts[0]


def tolerance_from(value: str | float) -> float:
    return max(share_from(value, "a tolerance", _MOST_TOLERANCE), _LEAST_TOLERANCE)


def margin_from(value: str | float) -> float:
    return share_from(value, "a margin", 1)
