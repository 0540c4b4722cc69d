"""What a user asks of a run, checked and in the model's units."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, Required, TypedDict

from waterplug.model.amounts import (
    Flow,
    flow_from,
    margin_from,
    share_or_flow_from,
    share_or_sum_from,
    tolerance_from,
)
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.strategy import METHODS

_MOST_NEW = 1000


class Allowance(NamedTuple):
    """How far a figure may rise: by a ``share`` of itself, plus an ``amount``."""

    share: float = 0.0
    amount: float = 0.0

    def over(self, figure: float) -> float:
        return figure * (1 + self.share) + self.amount


UNLIMITED = Allowance(amount=math.inf)


class Arguments(TypedDict, total=False):
    """A question's keyword arguments as the user gave them, which repeat its run."""

    objective: Required[str]
    extra_freshwater: str | float | None
    extra_cost: str | float | None
    method: str
    new_connections: bool
    recycle: Required[bool]
    min_flow: Required[str | float]
    margin: Required[str | float]
    tolerance: str | float
    repair: bool
    time_limit: Required[float | None]
    seed: Required[int]
    new: int
    max_inlets: int
    max_outlets: int
    survive: tuple[str, ...]


@dataclass(frozen=True)
class Request:
    """Flows are in t/h. ``objective`` is ``connections``, ``freshwater`` or ``cost``.

    An allowance of None was not given. ``whole_front`` asks for every connection count within the
    allowance, not only the fewest. A retrofit has at most ``new`` connections that are not built.
    ``max_inlets`` and ``max_outlets`` are for all equipment.
    """

    method: str = "search"
    objective: str = "connections"
    extra_freshwater: Allowance | None = None
    extra_cost: Allowance | None = None
    new_connections: bool = True
    recycle: bool = True
    least_flow: float = 0.0
    margin: float = 0.0
    tolerance: float = INPUT_TOLERANCE
    repair: bool = False
    time_limit: float | None = None
    seed: int = 0
    whole_front: bool = False
    new: int | None = None
    max_inlets: int | None = None
    max_outlets: int | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise UsageError(f"'{self.method}' is not a method; choose from {', '.join(METHODS)}")
        if not isinstance(self.seed, int) or self.seed < 0:
            raise UsageError(f"'{self.seed}' is not a seed; give a whole number of 0 or more")
        if self.new is not None and not (isinstance(self.new, int) and 0 <= self.new <= _MOST_NEW):
            raise UsageError(
                f"'{self.new}' new connections cannot be; give from 0 to {_MOST_NEW:,}"
            )
        for ports in (self.max_inlets, self.max_outlets):
            if ports is not None and not (isinstance(ports, int) and ports > 0):
                raise UsageError(f"'{ports}' is not a number of connections; give 1 or more")
        seconds = self.time_limit
        if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < 1e9):
            raise UsageError(f"'{seconds}' is not a time limit; give seconds, more than 0")

    @classmethod
    def of(cls, settings: Arguments, network: Network) -> Request:
        water, money = settings.get("extra_freshwater"), settings.get("extra_cost")
        if not network.has_costs and (money is not None or settings["objective"] == "cost"):
            raise UsageError("this network has no prices or costs, so there is no cost to go by")
        return cls(
            settings.get("method", cls.method),
            settings["objective"],
            None if water is None else _freshwater_allowance(water, network),
            None if money is None else Allowance(*share_or_sum_from(money, "an allowance")),
            settings.get("new_connections", cls.new_connections),
            settings["recycle"],
            flow_from(settings["min_flow"]).in_tonnes_per_hour(network.units),
            margin_from(settings["margin"]),
            tolerance_from(settings.get("tolerance", cls.tolerance)),
            settings.get("repair", cls.repair),
            settings["time_limit"],
            settings["seed"],
            new=settings.get("new"),
            max_inlets=settings.get("max_inlets"),
            max_outlets=settings.get("max_outlets"),
        )

    def spends_money(self, has_costs: bool) -> bool:
        """Whether the expense is the annual cost, and not freshwater."""
        if self.objective != "connections":
            return self.objective == "cost"
        return has_costs and (self.extra_cost is not None or self.extra_freshwater is None)


def _freshwater_allowance(extra: str | float, network: Network) -> Allowance:
    amount = share_or_flow_from(extra, "an allowance")
    if isinstance(amount, Flow):
        return Allowance(amount=amount.in_tonnes_per_hour(network.units))
    return Allowance(share=amount)
