"""The opt-in rules: what a project asks of its networks beyond feasibility."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from waterplug.checks.settings import settings_of
from waterplug.model.balance import Balance
from waterplug.model.costs import Costs
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import judge
from waterplug.model.findings import Finding
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.wording import arrow, counted, digits_to_tell_apart, figure, listed, percent
from waterplug.rule import RuleContext


def removable_connection(context: RuleContext) -> Iterator[Finding]:
    # A move is judged by the limits, so they must be met to begin with.
    if context.faults or context.network.reading_faults(context.tolerance):
        return
    from waterplug.evolve.pipeline import free_moves

    by_pair = {connection.pair: connection for connection in context.network.connections}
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


def connection_budget(context: RuleContext) -> Iterator[Finding]:
    budget, count = settings_of(context).max_connections, len(context.network.connections)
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
    before, after = len(old.connections), len(new.connections)
    if after > before:
        added = [c for c in new.connections if c.pair not in old.flows]
        yield Finding(
            "baseline",
            f"the network has {counted(after, 'connection')}, "
            f"{after - before:,} more than the baseline's {before:,}",
            added[0].location if added else None,
            f"new here: {listed(arrow(c.pair) for c in added)}",
            (after - before) / (before or 1),
        )
    supplies = {node.name for node in new.of_kind(Kind.FRESHWATER)}
    risen = [p for p, flow in new.flows.items() if p[0] in supplies and flow > old.flows.get(p, 0)]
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
    wanted, network, now = settings_of(context).min_margin, context.network, context.balance
    if not wanted:
        return
    loaded = Balance(with_margin(network, wanted))
    for finding, node, name in judge(loaded, context.tolerance):
        if name is None:
            continue
        show = partial(network.units.of(name).show, quantity="concentration")
        if finding.rule == "outlet-limit":
            verb, limit = "leaves with", network.by_name[node].max_out[name]
            value, high = now.outlet[node][name], loaded.outlet[node][name]
        else:
            verb, limit = "receives", network.by_name[node].max_in[name]
            value, high = now.inlet[node][name], loaded.inlet[node][name]
        if now.excess(name, value, limit) > context.tolerance:  # an error as it is
            continue
        room = wanted * (limit - value) / (high - value)
        has = f"a margin of {percent(room)}" if room > context.tolerance else "no margin"
        yield Finding(
            "margin",
            f"{node} {verb} {name} at {show(value)}, with {has} to its limit of {show(limit)}",
            finding.location,
            f"with loads {percent(wanted)} higher it is at {show(high)}; "
            f"'waterplug simplify --margin {100 * wanted:g}%' makes room",
            finding.miss,
        )
