"""What differs between the connections of two networks, and a step from one to the other."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from waterplug.model.costs import totals
from waterplug.model.network import Network, Pair


class Change(NamedTuple):
    """One connection to remove, add or re-rate, with its flows in t/h."""

    action: Literal["remove", "add", "re-rate"]
    pair: Pair
    before: float
    after: float


def same_flow(first: float, second: float) -> bool:
    """Equal but for the digits that a change of units disturbs."""
    return math.isclose(first, second, rel_tol=1e-10)


def changes_between(old: Network, new: Network) -> list[Change]:
    """Removals first, then additions, then new rates. With scenarios, of the peak flows."""
    before, after = old.peak_flows, new.peak_flows
    return [
        *(Change("remove", pair, flow, 0.0) for pair, flow in before.items() if pair not in after),
        *(Change("add", pair, 0.0, flow) for pair, flow in after.items() if pair not in before),
        *(
            Change("re-rate", pair, flow, after[pair])
            for pair, flow in before.items()
            if pair in after and not same_flow(flow, after[pair])
        ),
    ]


def _pairs(changes: list[Change], action: str) -> tuple[Pair, ...]:
    return tuple(change.pair for change in changes if change.action == action)


@dataclass(frozen=True)
class Step:
    """One accepted move. ``route`` is the loop or path that flow was shifted along, in order."""

    strategy: str
    description: str
    before: Network = field(repr=False)
    after: Network = field(repr=False)
    route: tuple[Pair, ...] = ()

    @property
    def removed(self) -> tuple[Pair, ...]:
        """The ``(from, to)`` of each connection that the step removed."""
        return _pairs(changes_between(self.before, self.after), "remove")

    @property
    def added(self) -> tuple[Pair, ...]:
        """The ``(from, to)`` of each connection that the step opened."""
        return _pairs(changes_between(self.before, self.after), "add")

    def to_dict(self) -> dict[str, Any]:
        """The step as plain data, with the totals after it in t/h."""
        return {
            "strategy": self.strategy,
            "description": self.description,
            "removed": [list(pair) for pair in self.removed],
            "added": [list(pair) for pair in self.added],
            "route": [list(pair) for pair in self.route],
            **totals(self.after),
        }
