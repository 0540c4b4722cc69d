"""What a network file says of money and pipework. Sums are in its own currency."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from waterplug.model.findings import Location

HOURS_IN_A_YEAR = 8760.0


@dataclass(frozen=True)
class Cost:
    """Capital ``fixed`` + ``scale`` × F ** ``exponent``, with F in t/h, and ``per_tonne`` to run.

    For piping, ``per_metre`` holds the same terms again, for each metre, with the same exponent.
    """

    fixed: float = 0.0
    scale: float = 0.0
    exponent: float = 1.0
    per_tonne: float = 0.0
    per_metre: Cost | None = None

    def __bool__(self) -> bool:
        return bool(self.fixed or self.scale or self.per_tonne or self.per_metre)


@dataclass(frozen=True)
class Economics:
    """How costs add up: annual cost = ``hours`` × operating cost per hour + factor × capital.

    The factor is ``annual_factor``, or else follows from ``interest`` (a share) and ``years``.
    """

    currency: str = ""
    hours: float = HOURS_IN_A_YEAR
    annual_factor: float | None = None
    interest: float | None = None
    years: float | None = None


def capital_recovery_factor(economics: Economics) -> float | None:
    """The share of capital to pay each year: i / (1 − (1 + i) ** −n), unless it is stated."""
    interest, years = economics.interest, economics.years
    if economics.annual_factor is not None or interest is None or years is None:
        return economics.annual_factor
    return float(interest / (1 - (1 + interest) ** -years)) if interest > 1e-9 else 1 / years


@dataclass(frozen=True)
class Pipe:
    """What is known of a route, whether or not water takes it.

    ``length`` is in metres and ``max_flow`` in t/h. A ``built`` pipe costs no capital.
    """

    from_node: str
    to_node: str
    length: float | None = None
    max_flow: float | None = None
    built: bool = False
    location: Location | None = field(default=None, compare=False, repr=False)

    @property
    def pair(self) -> tuple[str, str]:
        return self.from_node, self.to_node


def stated_values(record: Cost | Economics | Pipe) -> dict[str, Any]:
    """The values that differ from their defaults, under the keys of a network file."""
    values = {
        each.name.removesuffix("_node"): getattr(record, each.name)
        for each in fields(record)
        if each.compare and getattr(record, each.name) != each.default
    }
    return {k: stated_values(v) if isinstance(v, Cost) else v for k, v in values.items()}
