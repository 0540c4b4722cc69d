"""What an evolution gives back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from waterplug.model.changes import Change, changes_between
from waterplug.model.costs import Costs
from waterplug.model.display import Displayable
from waterplug.model.errors import UsageError
from waterplug.model.network import Network, Pair
from waterplug.model.topology import target

if TYPE_CHECKING:
    import pandas as pd


def totals(network: Network) -> dict[str, Any]:
    """The figures by which networks are compared, with flows in t/h."""
    figures: dict[str, Any] = {
        "connections": len(network.connections),
        "freshwater": network.freshwater,
        "throughput": network.throughput,
    }
    if network.has_costs:
        costs = Costs(network)
        sums = {key: getattr(costs, key) for key in ("annual_cost", "capital", "operating_cost")}
        # A contaminant that builds up has no price, and JSON has no infinity.
        is_finite = math.isfinite(costs.annual_cost)
        figures |= sums | {"cost_breakdown": costs.breakdown} if is_finite else dict.fromkeys(sums)
    return figures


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


@dataclass(frozen=True)
class Proof:
    """What the exact method established: no network has fewer than ``lower_bound`` connections.

    ``optimal`` is true only if the result has that many. Where the aim was the least annual cost,
    no network costs less than ``cost_bound``.
    """

    lower_bound: int
    optimal: bool
    cost_bound: float | None = None


@dataclass(frozen=True)
class Result(Displayable):
    """A network before and after ``simplify`` or ``design``, and how it got there.

    ``freshwater_limit`` in t/h and ``cost_limit`` are the most that the result was allowed; where
    there was no such limit they are infinite and None. ``one_fewer`` is the best network found with
    fewer connections still, whatever the allowance, and ``bargain`` one with several fewer for
    little more. No network has fewer than ``lower_bound``, and for a design none takes less
    than ``freshwater_bound`` t/h. ``settings`` holds the keyword arguments that repeat the run.
    """

    before: Network = field(repr=False)
    after: Network = field(repr=False)
    steps: tuple[Step, ...]
    freshwater_limit: float
    settings: Mapping[str, Any] = field(default_factory=dict)
    one_fewer: Network | None = field(default=None, repr=False)
    proof: Proof | None = None
    interrupted: bool = False
    _: KW_ONLY
    cost_limit: float | None = None
    lower_bound: int = 0
    bargain: Network | None = field(default=None, repr=False)
    freshwater_bound: float | None = None

    @property
    def target(self) -> int:
        """Outlets + inlets − 1: of the input, or of a design."""
        return target(self.before if self.before.connections else self.after)

    @property
    def changes(self) -> list[Change]:
        """The connections to remove, add and re-rate."""
        return changes_between(self.before, self.after)

    def to_dataframe(self) -> pd.DataFrame:
        """The changes: ``action``, ``from``, ``to``, and ``before`` and ``after`` in t/h."""
        import pandas as pd

        columns = ["action", "from", "to", "before", "after"]
        return pd.DataFrame(self.to_dict()["changes"], columns=columns)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h."""
        return {
            "before": totals(self.before),
            "after": totals(self.after),
            "target": self.target,
            "lower_bound": self.lower_bound,
            **({} if self.before.connections else {"freshwater_bound": self.freshwater_bound}),
            "freshwater_limit": self.freshwater_limit
            if math.isfinite(self.freshwater_limit)
            else None,
            **({"cost_limit": self.cost_limit} if self.after.has_costs else {}),
            "steps": [step.to_dict() for step in self.steps],
            "changes": [
                {"action": action, "from": tail, "to": head, "before": before, "after": after}
                for action, (tail, head), before, after in self.changes
            ],
            "one_fewer": self.one_fewer and totals(self.one_fewer),
            "bargain": self.bargain and totals(self.bargain),
            "proof": self.proof and vars(self.proof),
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }


@dataclass(frozen=True)
class Tradeoff(Displayable):
    """The network of least freshwater or cost for each connection count, most connections first."""

    before: Network = field(repr=False)
    points: tuple[Network, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False

    def point(self, connections: int) -> Network:
        """The best network found with at most this many connections."""
        for network in self.points:
            if len(network.connections) <= connections:
                return network
        fewest = len(self.points[-1].connections)
        raise UsageError(
            f"no network with {connections} connections was found; the fewest is {fewest}"
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h; what is ``extra`` is over the input's."""
        before, points = totals(self.before), list(map(totals, self.points))
        for point in points:
            point["extra_freshwater"] = point["freshwater"] - before["freshwater"]
            if before.get("annual_cost") is not None:
                point["extra_cost"] = point["annual_cost"] - before["annual_cost"]
        return {
            "before": before,
            "points": points,
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each point, with the keys of ``--json``."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["points"]).drop(
            columns="cost_breakdown", errors="ignore"
        )
