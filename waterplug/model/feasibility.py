"""The one judge of whether a network meets its written limits: a function for each kind of miss.

Each takes a balance and a relative tolerance. They are the error rules of the design check, and
they verify every result before it is accepted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from waterplug.model.balance import Balance
from waterplug.model.findings import Finding
from waterplug.model.network import Kind, Network, Node
from waterplug.model.wording import arrow, digits_to_tell_apart, listed, percent

INPUT_TOLERANCE = 1e-3
RESULT_TOLERANCE = 1e-6


def water_balance(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """An operation or treatment sends on more or less water than it gets, after its loss."""
    show = balance.network.units.show
    for node in balance.network.of_kind(Kind.OPERATION, Kind.TREATMENT):
        inflow, outflow = balance.inflow[node.name], balance.outflow[node.name]
        expected = inflow - node.water_loss
        size = (min(expected, outflow) > 0 and expected) or max(inflow, outflow, abs(expected))
        miss = abs(outflow - expected) / size if size else 0.0
        if miss > tolerance and not _is_dry(node, balance):
            digits = digits_to_tell_apart(outflow, expected)
            verb = "loses" if node.water_loss > 0 else "gains"
            loss = f", {verb} {show(abs(node.water_loss))}" if node.water_loss else ""
            side = "more" if outflow > expected else "less"
            yield Finding(
                "water-balance",
                f"{node.name} gets {show(inflow, digits=digits)}{loss} and sends on "
                f"{show(outflow, digits=digits)}, {percent(miss)} out of balance",
                node.locate(),
                f"{show(abs(outflow - expected))} {side} leaves than should; "
                "look for a missing or mistyped connection, or set water_loss",
                miss,
            )


def forbidden_connection(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """A connection that the network bans carries water."""
    network = balance.network
    banned = set(network.forbidden)
    for connection in network.connections:
        if connection.pair in banned:
            yield Finding(
                "forbidden-connection",
                f"{arrow(connection.pair)} is forbidden but carries "
                f"{network.units.show(connection.flow)}",
                connection.location,
                "reroute the water, or take the pair off the forbidden list",
            )


def dry_operation(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """An operation has a load and no water."""
    for node in balance.network.of_kind(Kind.OPERATION):
        if _is_dry(node, balance):
            yield Finding(
                "dry-operation",
                f"{node.name} has a load but no water to carry it away",
                node.locate(),
                "connect its inlet and its outlet, or remove the operation",
            )


def build_up(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """A contaminant has no way out of a closed loop, or of a node that loses all its water."""
    network = balance.network
    trapped: dict[str, list[Node]] = {}
    for node in network.of_kind(Kind.OPERATION, Kind.TREATMENT):
        inflow = balance.inflow[node.name]
        boils_dry = (
            balance.outflow[node.name] == 0 and 0 < inflow * (1 - tolerance) <= node.water_loss
        )
        for name in network.contaminants:
            left_behind = balance.inlet[node.name][name] * (1 - node.removal.get(name, 0.0))
            if math.isinf(balance.outlet[node.name][name]) or (
                boils_dry
                and (node.pickup(name) or balance.excess(name, left_behind, 0) > tolerance)
            ):
                trapped.setdefault(name, []).append(node)
    places: dict[tuple[str, ...], list[str]] = {}
    for name, nodes in trapped.items():
        places.setdefault(tuple(node.name for node in nodes), []).append(name)
    for where, names in places.items():
        yield Finding(
            "build-up",
            f"{listed(names)} build{'s' if len(names) == 1 else ''} up without end: "
            f"no water leaves {'the loop through ' if len(where) > 1 else ''}{listed(where)}",
            network.by_name[where[0]].locate(),
            "add a purge to a discharge, or a treatment that removes it",
        )


def flow_limit(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """A node's flow is not its fixed flow, or is outside its min_flow or max_flow."""
    show = balance.network.units.show
    for node in balance.network.nodes:
        flow = balance.through(node.name)
        for key, signs in (("flow", (1, -1)), ("max_flow", (1,)), ("min_flow", (-1,))):
            limit = getattr(node, key)
            if limit is None or flow == limit:
                continue
            miss = max(sign * (flow - limit) for sign in signs) / (limit or flow)
            if miss > tolerance:
                digits = digits_to_tell_apart(flow, limit)
                side, cure = ("over", "less") if flow > limit else ("under", "more")
                yield Finding(
                    "flow-limit",
                    f"{node.name} {'gets' if node.kind.has_inlet else 'gives'} "
                    f"{show(flow, digits=digits)}, {percent(miss) + ' ' if limit else ''}{side} "
                    f"its {key} of {show(limit, digits=digits)}",
                    node.locate(key),
                    f"route {show(abs(flow - limit))} {cure} "
                    f"{'to' if node.kind.has_inlet else 'from'} it",
                    miss,
                )


def inlet_limit(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """Water enters an operation, demand or treatment dirtier than its max_in."""
    for node in balance.network.of_kind(Kind.OPERATION, Kind.DEMAND, Kind.TREATMENT):
        yield from _over_limit("inlet-limit", node, "max_in", balance, tolerance)


def outlet_limit(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """Water leaves an operation or treatment dirtier than its max_out."""
    for node in balance.network.of_kind(Kind.OPERATION, Kind.TREATMENT):
        yield from _over_limit("outlet-limit", node, "max_out", balance, tolerance)


def discharge_limit(balance: Balance, tolerance: float) -> Iterator[Finding]:
    """Water is discharged dirtier than the discharge's max_in."""
    for node in balance.network.of_kind(Kind.DISCHARGE):
        yield from _over_limit("discharge-limit", node, "max_in", balance, tolerance)


# Causes come before their effects.
JUDGES: tuple[Callable[[Balance, float], Iterator[Finding]], ...] = (
    forbidden_connection,
    dry_operation,
    water_balance,
    build_up,
    flow_limit,
    inlet_limit,
    outlet_limit,
    discharge_limit,
)


def faults(network: Network, tolerance: float = RESULT_TOLERANCE) -> list[Finding]:
    """Every written limit that the network misses by more than ``tolerance``."""
    balance = Balance(network)
    return [finding for judge in JUDGES for finding in judge(balance, tolerance)]


def _is_dry(node: Node, balance: Balance) -> bool:
    if balance.inflow[node.name] or balance.outflow[node.name]:
        return False
    return any(map(node.pickup, balance.network.contaminants))


def _over_limit(
    rule: str, node: Node, key: str, balance: Balance, tolerance: float
) -> Iterator[Finding]:
    show = balance.network.units.show
    at_inlet = key == "max_in"
    for name, limit in getattr(node, key).items():
        value = (balance.inlet if at_inlet else balance.outlet)[node.name][name]
        miss = balance.excess(name, value, limit)
        if miss > tolerance and math.isfinite(value):  # build-up reports the infinite ones
            digits = digits_to_tell_apart(value, limit)
            yield Finding(
                rule,
                f"{node.name} {'receives' if at_inlet else 'leaves with'} {name} at "
                f"{show(value, 'concentration', digits)}, {percent(miss) + ' ' if limit else ''}"
                f"over its limit of {show(limit, 'concentration', digits)}",
                node.locate(key, name),
                (_inlet_hint if at_inlet else _outlet_hint)(node, name, balance),
                miss,
            )


def _inlet_hint(node: Node, contaminant: str, balance: Balance) -> str:
    show = balance.network.units.show
    feeds = [c for c in balance.network.connections if c.to_node == node.name]
    limit = node.max_in[contaminant]
    worst = max(feeds, key=lambda c: c.flow * (balance.outlet[c.from_node][contaminant] - limit))
    return (
        f"most of the excess comes from {worst.from_node} ({show(worst.flow)} at "
        f"{show(balance.outlet[worst.from_node][contaminant], 'concentration')}); "
        "take less of that, or add cleaner water"
    )


def _outlet_hint(node: Node, contaminant: str, balance: Balance) -> str:
    show = balance.network.units.show
    limit, inflow = node.max_out[contaminant], balance.inflow[node.name]
    kept = balance.inlet[node.name][contaminant] * (1 - node.removal.get(contaminant, 0.0))
    if kept >= limit:
        return "no amount of this inlet water is enough; it needs cleaner water"
    needed = (1000 * node.pickup(contaminant) + limit * node.water_loss) / (limit - kept)
    if needed <= inflow:
        return "less water leaves it than should; mend its water balance first"
    digits = digits_to_tell_apart(needed, inflow)
    return f"it needs at least {show(needed, digits=digits)} and gets {show(inflow, digits=digits)}"
