"""The opt-in rules: what a project asks of its networks beyond feasibility."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from waterplug.checks.scenario_rules import with_all_flows
from waterplug.checks.settings import settings_of
from waterplug.model.balance import Balance
from waterplug.model.costs import Costs
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import judge
from waterplug.model.findings import Finding
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Connection, Network, Pair
from waterplug.model.notices import notice
from waterplug.model.units import Quantity
from waterplug.model.wording import arrow, counted, digits_to_tell_apart, figure, listed, percent
from waterplug.rule import RuleContext


def removable_connection(context: RuleContext) -> Iterator[Finding]:
    # A move is judged by the limits, so they must be met to begin with.
    if context.faults or context.network.reading_faults(context.tolerance):
        return
    if context.network.lacking_flows:
        return
    from waterplug.evolve.pipeline import free_moves

    by_pair = _connections(context.network)
    try:
        steps = list(free_moves(context.network, context.tolerance))
    except InfeasibleError:
        notice("no moves were tried: the network meets its limits only within the tolerance")
        return
    for step in steps:
        for pair in step.removed:
            if connection := by_pair.pop(pair, None):
                yield Finding(
                    "removable-connection",
                    f"{arrow(pair)} can go at no cost in freshwater, by {step.strategy}",
                    connection.location,
                    step.description,
                )


def _connections(network: Network) -> dict[Pair, Connection]:
    """Each where the first scenario that uses it lists it."""
    firsts: dict[Pair, Connection] = {}
    for connection in (c for view in network.by_scenario.values() for c in view.connections):
        firsts.setdefault(connection.pair, connection)
    return firsts


def connection_budget(context: RuleContext) -> Iterator[Finding]:
    budget, count = settings_of(context).max_connections, len(context.network.peak_flows)
    if budget is not None and count > budget:
        yield Finding(
            "connection-budget",
            f"the network has {counted(count, 'connection')}, "
            f"{count - budget:,} over its budget of {budget:,}",
            hint="'waterplug simplify' looks for a network with fewer",
            miss=(count - budget) / (budget or 1),
        )


def freshwater_budget(context: RuleContext) -> Iterator[Finding]:
    if budget := settings_of(context).max_freshwater:
        most = budget.in_tonnes_per_hour(context.network.units)
        hint = "'waterplug design' finds the least freshwater that the limits allow"
        yield from _freshwater_over(most, "freshwater-budget", "its budget of", hint, context)


def cost_budget(context: RuleContext) -> Iterator[Finding]:
    if (most := settings_of(context).max_cost) is None:
        return
    if context.network.has_costs:
        hint = "'waterplug design' finds the least cost that the limits allow"
        yield from _cost_over(most, "cost-budget", "its budget of", hint, context)
    else:
        notice("max-cost is set, but this network has no prices or costs")


def baseline(context: RuleContext) -> Iterator[Finding]:
    old, new = settings_of(context).baseline, context.network
    if not isinstance(old, Network):
        return
    old = with_all_flows(old)
    before, after = len(old.peak_flows), len(new.peak_flows)
    if after > before:
        added = [c for pair, c in _connections(new).items() if pair not in old.peak_flows]
        yield Finding(
            "baseline",
            f"the network has {counted(after, 'connection')}, "
            f"{after - before:,} more than the baseline's {before:,}",
            added[0].location if added else None,
            f"new here: {listed(arrow(c.pair) for c in added)}",
            (after - before) / (before or 1),
        )
    supplies = {node.name for node in new.of_kind(Kind.FRESHWATER)}
    risen = [
        p
        for p, flow in new.peak_flows.items()
        if p[0] in supplies and flow > old.peak_flows.get(p, 0)
    ]
    hint = f"it rose in {listed(map(arrow, risen))}" if risen else "its supplies differ"
    yield from _freshwater_over(old.freshwater, "baseline", "the baseline's", hint, context)
    if new.has_costs and old.has_costs:
        was, now = Costs(old), Costs(new).breakdown
        hint = f"it rose most in {max(now, key=lambda part: now[part] - was.breakdown[part])}"
        yield from _cost_over(was.annual_cost, "baseline", "the baseline's", hint, context)
    elif new.has_costs:
        notice("the baseline has no prices or costs, so the annual cost was not compared")


def _cost_over(
    most: float, rule: str, whose: str, hint: str, context: RuleContext
) -> Iterator[Finding]:
    cost, currency = Costs(context.network).annual_cost, context.network.economics.currency
    if most * (1 + context.tolerance) < cost < math.inf:  # infinite is a build-up
        miss, digits = (cost - most) / (most or cost), digits_to_tell_apart(cost, most)
        message = (
            f"the network costs {f'{figure(cost, digits)} {currency}'.strip()} a year, "
            f"{percent(miss) + ' ' if most else ''}over {whose} {figure(most, digits)}"
        )
        yield Finding(rule, message, hint=hint, miss=miss)


def _freshwater_over(
    most: float, rule: str, whose: str, hint: str, context: RuleContext
) -> Iterator[Finding]:
    used, show = context.network.freshwater, context.network.units.show
    if used > most * (1 + context.tolerance):
        miss, digits = (used - most) / (most or used), digits_to_tell_apart(used, most)
        message = (
            f"the network uses {show(used, digits=digits)} of freshwater, "
            f"{percent(miss) + ' ' if most else ''}over {whose} {show(most, digits=digits)}"
        )
        yield Finding(rule, message, hint=hint, miss=miss)


def margin(context: RuleContext) -> Iterator[Finding]:
    """The limits must hold with every load and source concentration that much higher."""
    if not (wanted := settings_of(context).min_margin):
        return
    network, now = context.network, context.balance
    loaded = Balance(with_margin(network, wanted))
    faults = judge(loaded, context.tolerance)
    for rule, node, name in dict.fromkeys((f.rule, n, k) for f, n, k in faults if k is not None):
        for key in ("max_out",) if rule == "outlet-limit" else ("max_in", "max_load"):
            limit = getattr(network.by_name[node], key).get(name)
            value, high = (_measured(each, key, node, name) for each in (now, loaded))
            if limit is None or now.excess(name, value, limit) > context.tolerance:
                continue  # an error as it is
            if not context.tolerance < (miss := now.excess(name, high, limit)) < math.inf:
                continue
            quantity: Quantity = "load" if key == "max_load" else "concentration"
            show = partial(network.units.of(name).show, quantity=quantity)
            verb = "leaves with" if key == "max_out" else "receives"
            room = wanted * (limit - value) / (high - value)
            has = f"a margin of {percent(room)}" if room > context.tolerance else "no margin"
            yield Finding(
                "margin",
                f"{node} {verb} {name} at {show(value)}, with {has} to its limit of {show(limit)}",
                network.by_name[node].locate(key, name),
                f"with loads {percent(wanted)} higher it is at {show(high)}; "
                f"'waterplug simplify --margin {100 * wanted:g}%' makes room",
                miss,
            )


def _measured(balance: Balance, key: str, node: str, contaminant: str) -> float:
    value: float = (balance.outlet if key == "max_out" else balance.inlet)[node][contaminant]
    return value * balance.inflow[node] / 1000 if key == "max_load" else value
