"""Follows water through the treatments to its users: who pays for it, and how much is reused.

A treatment mixes what it takes, so each of its outlets has the same origins. An operation uses
water, so what it gives is its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from waterplug.io.meters.log import Meter
from waterplug.model.arrays import Floats, Flows, Indices, Mask, sum_by
from waterplug.model.costs import running_of
from waterplug.model.equations import outlets_of
from waterplug.model.kinds import Kind
from waterplug.model.network import Network

HEADINGS = ("water", "treatment", "discharge", "pipes")
_USERS = (Kind.OPERATION, Kind.DEMAND)


class UserCost(NamedTuple):
    """A node's part of the yearly operating cost under each heading, and its mean flow in t/h."""

    node: str
    flow: float
    costs: Mapping[str, float]

    @property
    def total(self) -> float:
        return sum(self.costs.values())


class WaterAccount(NamedTuple):
    """In t/h: all that comes in, what goes to discharges, and the rest. None where it is unknown.

    ``reuse`` is the share of what operations and demands take that is not freshwater.
    """

    withdrawal: float | None
    discharge: float | None
    consumption: float | None
    reuse: float | None


class _Tracing:
    """For each connection, the shares of its water that reach each user next, or came from each."""

    def __init__(self, network: Network) -> None:
        self.nodes, index = network.nodes, {node.name: n for n, node in enumerate(network.nodes)}
        owner = np.array([index[outlet.node.name] for outlet in outlets_of(network)], dtype=np.intp)
        tails, self.heads, self.rates = Flows.of(network)
        self.tails, self.passes = owner[tails], self.of_kind(Kind.TREATMENT)
        self.inflow, self.outflow = (self.by_node(ends) for ends in (self.heads, self.tails))

    def of_kind(self, *kinds: Kind) -> Mask:
        return np.array([node.kind in kinds for node in self.nodes], dtype=bool)

    def by_node(self, ends: Indices, values: Floats | None = None) -> Floats:
        return sum_by(ends, self.rates if values is None else values, len(self.nodes))

    def _ways(self, is_forward: bool) -> tuple[Indices, Indices, Floats]:
        """Each connection's near and far end, and its share of a treatment at the near one."""
        near, far = (self.tails, self.heads) if is_forward else (self.heads, self.tails)
        whole = np.maximum(self.inflow, self.outflow) if is_forward else self.inflow
        return near, far, np.where(self.passes[near], self.rates / whole[near], 0.0)

    def carried(self, amounts: Floats, is_forward: bool) -> Floats:
        """What each connection carries, once the ``amounts`` that reach a treatment go on with
        its water, downstream or upstream."""
        near, far, shares = self._ways(is_forward)
        return (
            amounts + shares * self._gathered(near, far, shares, self.by_node(far, amounts))[near]
        )

    def mixed(self, values: Floats, is_forward: bool) -> Floats:
        """For each connection, the mean of some connections' ``values`` where its water next
        leaves the treatments, or where it entered them."""
        near, far, shares = self._ways(is_forward)
        ending = np.where(self.passes[far], 0.0, values)
        return ending + self._gathered(far, near, shares, self.by_node(near, shares * ending))[far]

    def _gathered(self, start: Indices, end: Indices, shares: Floats, own: Floats) -> Floats:
        """What each treatment has, if it gets these shares of what the others have."""
        count, place = int(self.passes.sum()), np.cumsum(self.passes) - 1
        inner, passed = self.passes[start] & self.passes[end], np.zeros((count, count))
        np.add.at(passed, (place[end[inner]], place[start[inner]]), shares[inner])
        gathered = np.zeros(len(self.nodes))
        gathered[self.passes] = np.linalg.lstsq(np.eye(count) - passed, own[self.passes], None)[0]
        return gathered

    def charged(self, costs: Floats) -> Floats:
        """What each node pays of a cost on each connection."""
        is_used = self.of_kind(*_USERS)[self.heads]
        reaching = self.mixed(is_used.astype(float), is_forward=True)
        back = self.carried(costs * (1 - reaching), is_forward=False)
        # Freshwater that a treatment wastes has had no user, so those that it serves pay for it.
        is_wasted = self.of_kind(Kind.FRESHWATER)[self.tails] & (reaching > 1e-9)
        onward = costs + np.where(is_wasted, back / np.maximum(reaching, 1e-9), 0.0)
        paid = self.by_node(self.heads, self.carried(onward, is_forward=True) * is_used)
        return paid + self.by_node(self.tails, back * ~(is_wasted | self.passes[self.tails]))


def user_costs(network: Network) -> list[UserCost]:
    """Supply and treatment are charged to the user that the water goes on to, and what goes to a
    discharge to the user that it came from. They add up to the operating cost."""
    sums: dict[str, Floats] = defaultdict(lambda: np.zeros(len(network.nodes)))
    for share, view in (each for each in network.weighted if each[0] and each[1].connections):
        _, tariff, flows, outlet = running_of(share, view)
        tracing, items = _Tracing(view), tariff.items(flows, outlet)
        by_connection = {heading: operating for heading, (_, operating) in items.items()}
        per_tonne = tariff.hours * tariff.treatments.per_tonne
        by_connection["treatment"] = per_tonne[flows.heads] * flows.rates
        for heading, costs in by_connection.items():
            if not np.isfinite(costs).all():  # a contaminant that builds up has no price
                return []
            paid = tracing.charged(costs)
            # Water that only circulates among treatments has no user.
            if (left := costs.sum() - paid.sum()) > 1e-9 * costs.sum():
                paid[tracing.heads[np.argmax(costs * tracing.passes[tracing.heads])]] += left
            sums[heading] += share * paid
        sums["flow"] += share * np.where(tracing.inflow > 0, tracing.inflow, tracing.outflow)
    found = (
        UserCost(node.name, float(sums["flow"][n]), {k: float(sums[k][n]) for k in HEADINGS})
        for n, node in enumerate(network.nodes)
    )
    users = {node.name for node in network.of_kind(*_USERS)}
    return [each for each in found if each.total > 1e-9 or (each.flow and each.node in users)]


def water_account(network: Network, flows: Mapping[Meter, float | None]) -> WaterAccount:
    """``flows`` says which are unknown. A meter on a whole node may give their sum all the same."""

    def total(side: int, *kinds: Kind) -> float | None:
        parts: dict[str, dict[object, float | None]] = {n.name: {} for n in network.of_kind(*kinds)}
        wholes = {m.node: flow for m, flow in flows.items() if not m.pair and m[side]}
        for meter, flow in flows.items():
            if meter.pair and meter.pair[side] in parts:
                parts[meter.pair[side]][meter.pair] = flow
        sums = [
            wholes.get(name) if None in own.values() else sum(filter(None, own.values()))
            for name, own in parts.items()
        ]
        return None if None in sums else float(sum(filter(None, sums)))

    entering, leaving = total(0, Kind.FRESHWATER, Kind.SOURCE), total(1, Kind.DISCHARGE)
    if entering is None or leaving is None:
        return WaterAccount(entering, leaving, None, None)
    rest = entering - leaving if abs(entering - leaving) > 1e-8 * entering else 0.0
    is_known = network.connections and None not in flows.values()
    return WaterAccount(entering, leaving, rest, _reuse(network) if is_known else None)


def _reuse(network: Network) -> float | None:
    tracing = _Tracing(network)
    is_reused = ~tracing.of_kind(Kind.FRESHWATER)[tracing.tails]
    taken = tracing.rates * tracing.of_kind(*_USERS)[tracing.heads]
    reused = taken @ tracing.mixed(is_reused.astype(float), is_forward=False)
    return round(float(reused / taken.sum()), 12) if taken.any() else None
