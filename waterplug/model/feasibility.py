"""The one judge of whether a network meets its written limits: a function for each kind of fault.

They are the error rules of the design check, and they verify every result before it is accepted.
The arithmetic is in ``misses``.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from waterplug.model.balance import Balance, misses_of
from waterplug.model.equations import Outlet, flow_range
from waterplug.model.findings import Fault, Finding
from waterplug.model.kinds import Kind
from waterplug.model.misses import flow_miss
from waterplug.model.network import Connection, Network, Node
from waterplug.model.scenarios import in_scenario
from waterplug.model.tolerances import RESULT_TOLERANCE
from waterplug.model.water_balance import water_balance_faults
from waterplug.model.wording import arrow, counted, digits_to_tell_apart, listed, percent

# The rules about what is built, which concern all scenarios together.
OF_WHAT_IS_BUILT = ("one-of", "port-limit")


def faults(network: Network, tolerance: float = RESULT_TOLERANCE) -> list[Finding]:
    """Every written limit that the network misses by more than the share ``tolerance``.

    A scenario that has no flows of its own is passed over.
    """
    views = network.by_scenario
    if impossible := [each for view in views.values() for each in _impossible_connections(view)]:
        return impossible
    balances = {n: Balance(view) for n, view in views.items() if n not in network.lacking_flows}
    return [fault.finding for fault in judge_all(network, balances, tolerance)]


def judge_all(network: Network, balances: Mapping[str, Balance], tolerance: float) -> list[Fault]:
    """The faults of these scenarios, each with its name, and then those of what is built."""
    if not network.scenarios:
        return [fault for balance in balances.values() for fault in judge(balance, tolerance)]
    named = [
        fault._replace(finding=in_scenario(fault.finding, name))
        for name, balance in balances.items()
        for fault in judge(balance, tolerance)
        if fault.finding.rule not in OF_WHAT_IS_BUILT
    ]
    return named + faults_as_built(network)


def faults_as_built(network: Network) -> list[Fault]:
    return [*_alternatives(network), *_port_limits(network)]


def judge(balance: Balance, tolerance: float) -> list[Fault]:
    """The faults of a well-formed network: those of water first, as they cause the others."""
    return [
        *_forbidden_connections(balance.network),
        *_dry_operations(balance),
        *water_balance_faults(balance, tolerance),
        *_build_ups(balance, tolerance),
        *_flow_limits(balance, tolerance),
        *_pipe_capacities(balance.network, tolerance),
        *faults_as_built(balance.network),
        *_concentration_limits(balance, tolerance),
        *_load_limits(balance, tolerance),
    ]


def _impossible_connections(network: Network) -> Iterator[Finding]:
    """No reader lets these through, but a strategy's result has not been through a reader."""
    for connection in network.connections:
        pair, place = connection.pair, connection.location
        tail, head = network.owners.get(pair[0]), network.by_name.get(pair[1])
        if tail is None or head is None:
            yield Finding("unknown-name", f"{arrow(pair)} names an unknown node", place)
        elif not (tail.kind.has_outlet and head.kind.has_inlet):
            yield Finding("direction", f"{arrow(pair)} does not join an outlet to an inlet", place)
        elif not 0 <= connection.flow < math.inf:
            yield Finding("schema", f"{arrow(pair)} has a flow of {connection.flow}", place)


def _forbidden_connections(network: Network) -> Iterator[Fault]:
    bans = dict.fromkeys(network.locked_shut, ("locked at 0", "unlock it"))
    bans |= dict.fromkeys(network.forbidden, ("forbidden", "take the pair off the forbidden list"))
    for connection in network.connections:
        if connection.pair in bans:
            state, cure = bans[connection.pair]
            finding = Finding(
                "forbidden-connection",
                f"{arrow(connection.pair)} is {state} but carries "
                f"{network.units.show(connection.flow)}",
                connection.location,
                f"reroute the water, or {cure}",
            )
            yield Fault(finding, connection.to_node)


def _dry_operations(balance: Balance) -> Iterator[Fault]:
    for node in balance.network.of_kind(Kind.OPERATION):
        if balance.is_dry(node.name):
            finding = Finding(
                "dry-operation",
                f"{node.name} has a load but no water to carry it away",
                node.locate(),
                "connect its inlet and its outlet, or remove the operation",
            )
            yield Fault(finding, node.name)


def _build_ups(balance: Balance, tolerance: float) -> Iterator[Fault]:
    """A contaminant has no way out of a closed loop, or of a node that loses all its water."""
    network, misses = balance.network, misses_of(balance)
    # One that only fails to pass its water on has a fault of its water balance.
    boils_dry = (misses.water <= tolerance) | (misses.expected <= 0)
    is_trapped = ~np.isfinite(misses.outlet) | boils_dry[:, None] & (misses.left_behind > tolerance)
    trapped: dict[str, list[str]] = defaultdict(list)
    outlets = list(balance.outlet)
    for row, column in np.argwhere(is_trapped):
        trapped[network.contaminants[column]].append(outlets[row])
    places: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, nodes in trapped.items():
        places[tuple(nodes)].append(name)
    for where, names in places.items():
        finding = Finding(
            "build-up",
            f"{listed(names)} build{'s' if len(names) == 1 else ''} up without end in "
            f"{listed(where)}: no water carries {'it' if len(names) == 1 else 'them'} out",
            network.owners[where[0]].locate(),
            "add a purge to a discharge, or a treatment inside the loop",
        )
        yield Fault(finding, network.owners[where[0]].name)


def _flow_limits(balance: Balance, tolerance: float) -> Iterator[Fault]:
    show = balance.network.units.show
    for node, miss in zip(balance.network.nodes, misses_of(balance).flow.tolist(), strict=False):
        if miss <= tolerance:
            continue
        flow, (least, most) = balance.through(node.name), flow_range(node)
        limit, key = (most, "max_flow") if flow > most else (least, "min_flow")
        side, cure = ("over", "less") if flow > most else ("under", "more")
        key, digits = "flow" if limit == node.flow else key, digits_to_tell_apart(flow, limit)
        finding = Finding(
            "flow-limit",
            f"{node.name} {'gets' if node.kind.has_inlet else 'gives'} "
            f"{show(flow, digits=digits)}, {percent(miss) + ' ' if limit else ''}{side} "
            f"its {key} of {show(limit, digits=digits)}",
            node.locate(key),
            f"route {show(abs(flow - limit))} {cure} {'to' if node.kind.has_inlet else 'from'} it",
            miss,
        )
        yield Fault(finding, node.name)


def _pipe_capacities(network: Network, tolerance: float) -> Iterator[Fault]:
    show = network.units.show
    capacities = {pipe.pair: pipe.max_flow for pipe in network.pipes if pipe.max_flow is not None}
    for connection in network.connections:
        flow, most = connection.flow, capacities.get(connection.pair, math.inf)
        if flow > most and (miss := float(flow_miss(flow, most))) > tolerance:
            digits = digits_to_tell_apart(flow, most)
            finding = Finding(
                "pipe-capacity",
                f"{arrow(connection.pair)} carries {show(flow, digits=digits)}, "
                f"{percent(miss) + ' ' if most else ''}over the pipe's max_flow of "
                f"{show(most, digits=digits)}",
                connection.location,
                f"send {show(flow - most)} another way",
                miss,
            )
            yield Fault(finding, connection.to_node)


def _alternatives(network: Network) -> Iterator[Fault]:
    fed = {head for (_, head), flow in network.peak_flows.items() if flow}
    for group in network.one_of:
        if len(used := [name for name in group if name in fed]) > 1:
            finding = Finding(
                "one-of",
                f"{listed(used)} are used, but at most one of {listed(group)} may be",
                network.by_name[used[1]].locate(),
                "send the water through one of them, or take the others off the one_of list",
            )
            yield Fault(finding, used[1])


def _port_limits(network: Network) -> Iterator[Fault]:
    for end, key, noun in ((1, "max_inlets", "inlet"), (0, "max_outlets", "outlet")):
        others = defaultdict(list)
        for pair in network.peak_flows:
            others[pair[end]].append(pair[1 - end])
        for node in network.nodes:
            if (most := getattr(node, key)) is not None and len(own := others[node.name]) > most:
                finding = Finding(
                    "port-limit",
                    f"{node.name} has {counted(len(own), noun)}, over its {key} of {most}",
                    node.locate(key),
                    f"it is joined to {listed(own)}; remove {len(own) - most} of these",
                )
                yield Fault(finding, node.name)


def _load_limits(balance: Balance, tolerance: float) -> Iterator[Fault]:
    network, misses = balance.network, misses_of(balance).max_load
    for row, column in np.argwhere((misses > tolerance) & np.isfinite(misses)).tolist():
        node, name, miss = network.nodes[row], network.contaminants[column], misses[row, column]
        load = balance.inlet[node.name][name] * balance.inflow[node.name] / 1000
        limit, show = node.max_load[name], network.units.of(name).show
        digits = digits_to_tell_apart(load, limit)
        finding = Finding(
            "discharge-limit",
            f"{node.name} receives {show(load, 'load', digits)} of {name}, "
            f"{percent(miss) + ' ' if limit else ''}over its max_load of "
            f"{show(limit, 'load', digits)}",
            node.locate("max_load", name),
            f"remove {show(load - limit, 'load')} by treatment, or send it elsewhere; "
            "dilution does not help",
            float(miss),
        )
        yield Fault(finding, node.name, name)


def _concentration_limits(balance: Balance, tolerance: float) -> Iterator[Fault]:
    network, misses = balance.network, misses_of(balance)
    feeds, columns = feeds_of(network), {name: k for k, name in enumerate(network.contaminants)}
    sides = ("max_in", balance.inlet, misses.max_in), ("max_out", balance.outlet, misses.max_out)
    for row, node in enumerate(network.nodes):
        for key, values, excess in sides:
            for name, limit in getattr(node, key).items():
                value, miss = values[node.name][name], float(excess[row, columns[name]])
                if miss <= tolerance or not math.isfinite(value):  # infinite is a build-up
                    continue
                if key == "max_out":
                    rule, verb = "outlet-limit", "leaves with"
                    hint = _outlet_hint(node, name, balance)
                else:
                    rule = "discharge-limit" if node.kind is Kind.DISCHARGE else "inlet-limit"
                    verb, hint = "receives", _inlet_hint(feeds[node.name], name, limit, balance)
                digits = digits_to_tell_apart(value, limit)
                show = network.units.of(name).show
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
    show = balance.network.units.of(contaminant).show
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
