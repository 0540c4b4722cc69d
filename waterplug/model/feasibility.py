"""The one judge of whether a network meets its written limits: a function for each kind of miss.

They are the error rules of the design check, and they verify every result before it is accepted.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from waterplug.model.balance import Balance
from waterplug.model.equations import Outlet
from waterplug.model.findings import Finding
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import Connection, Network, Node
from waterplug.model.wording import arrow, digits_to_tell_apart, listed, percent

INPUT_TOLERANCE = 1e-3
RESULT_TOLERANCE = 1e-6


class Fault(NamedTuple):
    """A finding, with the node and the contaminant that it is about."""

    finding: Finding
    node: str
    contaminant: str | None = None


def faults(network: Network, tolerance: float = RESULT_TOLERANCE) -> list[Finding]:
    """Every written limit that the network misses by more than the share ``tolerance``."""
    if impossible := list(_impossible_connections(network)):
        return impossible
    return [fault.finding for fault in judge(Balance(network), tolerance)]


def judge(balance: Balance, tolerance: float) -> list[Fault]:
    """The faults of a well-formed network: those of water first, as they cause the others."""
    return [
        *_forbidden_connections(balance.network),
        *_dry_operations(balance),
        *_water_balances(balance, tolerance),
        *_build_ups(balance, tolerance),
        *_flow_limits(balance, tolerance),
        *_concentration_limits(balance, tolerance),
    ]


def _impossible_connections(network: Network) -> Iterator[Finding]:
    """No reader lets these through, but a strategy's result has not been through a reader."""
    for connection in network.connections:
        pair, place = connection.pair, connection.location
        tail, head = map(network.by_name.get, pair)
        if tail is None or head is None:
            yield Finding("unknown-name", f"{arrow(pair)} names an unknown node", place)
        elif not (tail.kind.has_outlet and head.kind.has_inlet):
            yield Finding("direction", f"{arrow(pair)} does not join an outlet to an inlet", place)
        elif not 0 <= connection.flow < math.inf:
            yield Finding("schema", f"{arrow(pair)} has a flow of {connection.flow}", place)


def _forbidden_connections(network: Network) -> Iterator[Fault]:
    banned = set(network.forbidden)
    for connection in network.connections:
        if connection.pair in banned:
            finding = Finding(
                "forbidden-connection",
                f"{arrow(connection.pair)} is forbidden but carries "
                f"{network.units.show(connection.flow)}",
                connection.location,
                "reroute the water, or take the pair off the forbidden list",
            )
            yield Fault(finding, connection.to_node)


def _dry_operations(balance: Balance) -> Iterator[Fault]:
    for node in balance.network.of_kind(Kind.OPERATION):
        if _is_dry(node, balance):
            finding = Finding(
                "dry-operation",
                f"{node.name} has a load but no water to carry it away",
                node.locate(),
                "connect its inlet and its outlet, or remove the operation",
            )
            yield Fault(finding, node.name)


def _is_dry(node: Node, balance: Balance) -> bool:
    if balance.inflow[node.name] or balance.outflow[node.name]:
        return False
    return any(map(node.pickup, balance.network.contaminants))


def _water_balances(balance: Balance, tolerance: float) -> Iterator[Fault]:
    show = balance.network.units.show
    for node in balance.network.of_kind(*EQUIPMENT):
        inflow, outflow = balance.inflow[node.name], balance.outflow[node.name]
        expected = Outlet.main(node).outflow(inflow)
        if expected > 0 and outflow > 0:
            size = expected
        else:  # nothing should leave, or nothing does: measure by what passes, up to 1 t/h
            size = max(abs(expected), min(max(inflow, outflow), 1.0))
        miss = abs(outflow - expected) / size if size else 0.0
        if miss > tolerance and not _is_dry(node, balance):
            digits = digits_to_tell_apart(outflow, expected)
            verb = "loses" if node.water_loss > 0 else "gains"
            loss = f", {verb} {show(abs(node.water_loss))}" if node.water_loss else ""
            share = f", {percent(miss)} out of balance" if expected > 0 else ""
            finding = Finding(
                "water-balance",
                f"{node.name} gets {show(inflow, digits=digits)}{loss} and sends on "
                f"{show(outflow, digits=digits)}{share}",
                node.locate(),
                f"{show(abs(outflow - expected))} {'more' if outflow > expected else 'less'} "
                "leaves than should; look for a water_loss, or a missing or mistyped connection",
                miss,
            )
            yield Fault(finding, node.name)


def _build_ups(balance: Balance, tolerance: float) -> Iterator[Fault]:
    """A contaminant has no way out of a closed loop, or of a node that loses all its water."""
    network = balance.network
    trapped: dict[str, list[str]] = defaultdict(list)
    for node in network.of_kind(*EQUIPMENT):
        inflow, outflow = balance.inflow[node.name], balance.outflow[node.name]
        boils_dry = outflow == 0 and 0 < inflow * (1 - tolerance) <= node.water_loss
        for name in network.contaminants:
            left_behind = balance.inlet[node.name][name] * Outlet.main(node).retained(name)
            if not math.isfinite(balance.outlet[node.name][name]) or (
                boils_dry
                and (node.pickup(name) or balance.excess(name, left_behind, 0) > tolerance)
            ):
                trapped[name].append(node.name)
    places: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, nodes in trapped.items():
        places[tuple(nodes)].append(name)
    for where, names in places.items():
        finding = Finding(
            "build-up",
            f"{listed(names)} build{'s' if len(names) == 1 else ''} up without end in "
            f"{listed(where)}: no water carries {'it' if len(names) == 1 else 'them'} out",
            network.by_name[where[0]].locate(),
            "add a purge to a discharge, or a treatment inside the loop",
        )
        yield Fault(finding, where[0])


def _flow_limits(balance: Balance, tolerance: float) -> Iterator[Fault]:
    show = balance.network.units.show
    for node in balance.network.nodes:
        flow = balance.through(node.name)
        for key, signs in (("flow", (1, -1)), ("max_flow", (1,)), ("min_flow", (-1,))):
            limit = getattr(node, key)
            if limit is None or flow == limit:
                continue
            miss = max(sign * (flow - limit) for sign in signs) / (limit or min(flow, 1.0))
            if miss > tolerance:
                digits = digits_to_tell_apart(flow, limit)
                side, cure = ("over", "less") if flow > limit else ("under", "more")
                finding = Finding(
                    "flow-limit",
                    f"{node.name} {'gets' if node.kind.has_inlet else 'gives'} "
                    f"{show(flow, digits=digits)}, {percent(miss) + ' ' if limit else ''}{side} "
                    f"its {key} of {show(limit, digits=digits)}",
                    node.locate(key),
                    f"route {show(abs(flow - limit))} {cure} "
                    f"{'to' if node.kind.has_inlet else 'from'} it",
                    miss,
                )
                yield Fault(finding, node.name)


def _concentration_limits(balance: Balance, tolerance: float) -> Iterator[Fault]:
    show = balance.network.units.show
    feeds = feeds_of(balance.network)
    for node in balance.network.nodes:
        for key, values in (("max_in", balance.inlet), ("max_out", balance.outlet)):
            for name, limit in getattr(node, key).items():
                value = values[node.name][name]
                miss = balance.excess(name, value, limit)
                if miss <= tolerance or not math.isfinite(value):  # infinite is a build-up
                    continue
                if key == "max_out":
                    rule, verb = "outlet-limit", "leaves with"
                    hint = _outlet_hint(node, name, balance)
                else:
                    rule = "discharge-limit" if node.kind is Kind.DISCHARGE else "inlet-limit"
                    verb, hint = "receives", _inlet_hint(feeds[node.name], name, limit, balance)
                digits = digits_to_tell_apart(value, limit)
                message = (
                    f"{node.name} {verb} {name} at {show(value, 'concentration', digits)}, "
                    f"{percent(miss) + ' ' if limit else ''}"
                    f"over its limit of {show(limit, 'concentration', digits)}"
                )
                finding = Finding(rule, message, node.locate(key, name), hint, miss)
                yield Fault(finding, node.name, name)


def feeds_of(network: Network) -> dict[str, list[Connection]]:
    """The connections into each node."""
    feeds: dict[str, list[Connection]] = {node.name: [] for node in network.nodes}
    for connection in network.connections:
        feeds[connection.to_node].append(connection)
    return feeds


def _inlet_hint(feeds: list[Connection], contaminant: str, limit: float, balance: Balance) -> str:
    show = balance.network.units.show
    worst = max(feeds, key=lambda c: c.flow * (balance.outlet[c.from_node][contaminant] - limit))
    return (
        f"the excess comes {'mostly ' if len(feeds) > 1 else ''}from {worst.from_node} "
        f"({show(worst.flow)} at "
        f"{show(balance.outlet[worst.from_node][contaminant], 'concentration')}); "
        "take less of that, or add cleaner water"
    )


def _outlet_hint(node: Node, contaminant: str, balance: Balance) -> str:
    show = balance.network.units.show
    inflow = balance.inflow[node.name]
    needed = Outlet.main(node).inflow_needed(contaminant, balance.inlet[node.name][contaminant])
    if math.isinf(needed):
        return "no amount of this inlet water is enough; it needs cleaner water"
    if needed <= inflow:
        return "less water leaves it than should; mend its water balance first"
    digits = digits_to_tell_apart(needed, inflow)
    return f"it needs at least {show(needed, digits=digits)} and gets {show(inflow, digits=digits)}"
