"""The warnings: things that break no limit, and that an engineer would still ask about."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from waterplug.checks.scenario_rules import each_scenario, named_if_several
from waterplug.checks.settings import settings_of
from waterplug.model.amounts import Flow
from waterplug.model.balance import Balance
from waterplug.model.feasibility import judge
from waterplug.model.findings import Fault, Finding
from waterplug.model.kinds import Kind
from waterplug.model.limit_warnings import unbound_limits, unprotected_nodes
from waterplug.model.network import Connection, Pair
from waterplug.model.wording import arrow, percent
from waterplug.rule import RuleContext


def no_limits(context: RuleContext) -> Iterator[Finding]:
    if not context.network.has_limits:
        yield Finding(
            "no-limits",
            "there is no limits file, so only the mass balance was checked",
            hint="'waterplug init' starts one; name it NAME.limits.yaml, or give it with --limits",
        )


def unbound_limit(context: RuleContext) -> Iterator[Finding]:
    return unbound_limits(context.network)


def unprotected_node(context: RuleContext) -> Iterator[Finding]:
    return unprotected_nodes(context.network)


def trickle_connection(context: RuleContext) -> Iterator[Finding]:
    return _in_every_use(_trickles, context)


def self_recycle(context: RuleContext) -> Iterator[Finding]:
    return _in_every_use(_needless_recycles, context)


def _in_every_use(
    find: Callable[[RuleContext], Iterator[tuple[Pair, Finding]]], context: RuleContext
) -> Iterator[Finding]:
    """A connection is worth having if any scenario makes good use of it."""
    firsts, justified = dict[Pair, Finding](), set[Pair]()
    for name, own in each_scenario(context):
        found = dict(find(own))
        justified |= own.network.flows.keys() - found.keys()
        for pair, finding in found.items():
            firsts.setdefault(pair, named_if_several(finding, name, context))
    return (finding for pair, finding in firsts.items() if pair not in justified)


def _trickles(context: RuleContext) -> Iterator[tuple[Pair, Finding]]:
    network, balance, trickle = context.network, context.balance, settings_of(context).trickle
    show = network.units.show
    for connection in network.connections:
        tail, head = connection.pair
        share = connection.flow / (min(balance.outflow[tail], balance.inflow[head]) or 1.0)
        if isinstance(trickle, Flow):
            least = trickle.in_tonnes_per_hour(network.units)
            size, measure = connection.flow / least if least else 1.0, f"less than {show(least)}"
        else:
            size = share / trickle if trickle else 1.0
            measure = f"at most {percent(share)} of the flow at either end"
        if 1 - size > context.tolerance and not connection.locked:
            finding = Finding(
                "trickle-connection",
                f"{arrow(connection.pair)} carries only {show(connection.flow)}, {measure}",
                connection.location,
                "it is hard to meter and may not be worth a pipe; "
                "'waterplug simplify' tries to do without it",
                1 - size,
            )
            yield connection.pair, finding


def _needless_recycles(context: RuleContext) -> Iterator[tuple[Pair, Finding]]:
    network = context.network
    recycles = [c for c in network.connections if c.from_node == c.to_node and not c.locked]
    if not recycles:
        return
    present = {
        _key(fault): fault.finding.miss for fault in judge(context.balance, context.tolerance)
    }

    def harmed_without(dropped: list[Connection]) -> set[str]:
        rest = network.with_flows({**network.flows, **{c.pair: 0.0 for c in dropped}})
        return {
            fault.node
            for fault in judge(Balance(rest), context.tolerance)
            if _key(fault) not in present
            or (fault.finding.miss or 0) > (present[_key(fault)] or 0) + context.tolerance
        }

    # Round an operation it changes nothing at the outlet, so all of those can be tried at once.
    operations = {node.name for node in network.of_kind(Kind.OPERATION)}
    harmed = harmed_without([c for c in recycles if c.to_node in operations])
    for connection in recycles:
        name = connection.to_node
        needed = name in harmed if name in operations else bool(harmed_without([connection]))
        if not needed:
            finding = Finding(
                "self-recycle",
                f"{name} recycles {network.units.show(connection.flow)} to itself, "
                "and no limit needs that",
                connection.location,
                "remove it; if the equipment needs the flow, give it a min_flow",
            )
            yield connection.pair, finding


def _key(fault: Fault) -> tuple[str, str, str | None]:
    return fault.finding.rule, fault.node, fault.contaminant


def unused_node(context: RuleContext) -> Iterator[Finding]:
    network = context.network
    used = {end for pair, flow in network.peak_flows.items() if flow for end in pair}
    for node in network.nodes:
        needs_water = node.flow or node.min_flow or node.water_loss  # those are errors
        loaded = any(map(node.pickup, network.contaminants))
        if not (node.name in used or needs_water or loaded):
            noun = "freshwater supply" if node.kind is Kind.FRESHWATER else node.kind
            yield Finding(
                "unused-node",
                f"the {noun} {node.name} has no connection",
                node.locate(),
                "connect it, or remove it",
            )


def freshwater_to_discharge(context: RuleContext) -> Iterator[Finding]:
    network = context.network
    for connection in network.connections:
        tail, head = (network.owners[name] for name in connection.pair)
        if tail.kind is Kind.FRESHWATER and head.kind is Kind.DISCHARGE and not connection.locked:
            yield Finding(
                "freshwater-to-discharge",
                f"{arrow(connection.pair)} discharges {network.units.show(connection.flow)} "
                "of freshwater unused",
                connection.location,
                f"if it is there to dilute {head.name}, treat the effluent instead"
                if head.max_in
                else "remove it, and save that much freshwater",
                connection.flow / (network.freshwater or 1.0),
            )
