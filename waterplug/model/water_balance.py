"""Whether water balances: at each outlet, and round each recycle."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.model.balance import Balance
from waterplug.model.equations import Outlet, outlets_of
from waterplug.model.findings import Fault, Finding
from waterplug.model.kinds import EQUIPMENT
from waterplug.model.network import Network
from waterplug.model.recycles import nested_recycles
from waterplug.model.wording import digits_to_tell_apart, listed, percent

_ADVICE = "look for a water_loss, or a missing or mistyped connection"


def water_balance_faults(balance: Balance, tolerance: float) -> Iterator[Fault]:
    """A node that is out of balance by itself is not reported again with its recycle."""
    network, gaps, reported = balance.network, dict[str, float](), set[str]()
    for outlet in outlets_of(network):
        node = outlet.node
        if node.kind not in EQUIPMENT or balance.is_dry(node.name) or balance.is_unbuilt(node.name):
            continue
        inflow, outflow = balance.inflow[node.name], balance.outflow[outlet.name]
        gaps[node.name] = gaps.get(node.name, 0.0) + outflow - outlet.outflow(inflow)
        if (miss := _miss(inflow, outflow, outlet.outflow(inflow))) > tolerance:
            reported.add(node.name)
            yield Fault(_outlet_finding(outlet, balance, miss), node.name)

    def could_hide_a_gap(group: list[str], smallest_flow: float) -> bool:
        return sum(abs(gaps[name]) for name in group) > tolerance * smallest_flow

    flows = [
        (network.owners[tail].name, head, flow) for (tail, head), flow in network.flows.items()
    ]
    inner = [(tail, head, flow) for tail, head, flow in flows if tail in gaps and head in gaps]
    if not could_hide_a_gap(list(gaps), min(network.flows.values(), default=0.0)):
        return
    for group, circulating in nested_recycles(inner, could_hide_a_gap):
        entering = sum(balance.inflow[name] for name in group) - circulating
        expected = entering - sum(network.by_name[name].water_loss for name in group)
        leaving = expected + sum(gaps[name] for name in group)
        # What is left of the circulating flow after subtraction is no flow.
        entering, leaving, expected = (
            flow if abs(flow) > 1e-13 * circulating else 0.0
            for flow in (entering, leaving, expected)
        )
        if (miss := _miss(entering, leaving, expected)) > tolerance and reported.isdisjoint(group):
            reported.update(group)
            group = sorted(group, key=lambda name: -abs(gaps[name]))
            finding = _recycle_finding(network, group, (entering, leaving, expected), miss)
            yield Fault(finding, group[0])


def _miss(inflow: float, outflow: float, expected: float) -> float:
    if expected > 0 and outflow > 0:
        size = expected
    else:  # nothing should leave, or nothing does: measure by what passes, up to 1 t/h
        size = max(abs(expected), min(max(inflow, outflow), 1.0))
    return abs(outflow - expected) / size if size else 0.0


def _outlet_finding(outlet: Outlet, balance: Balance, miss: float) -> Finding:
    node, show = outlet.node, balance.network.units.show
    inflow, outflow = balance.inflow[node.name], balance.outflow[outlet.name]
    expected = outlet.outflow(inflow)
    digits = digits_to_tell_apart(outflow, expected)
    gets = f"{node.name} gets {show(inflow, digits=digits)}"
    gap = f"{show(abs(outflow - expected))} {'more' if outflow > expected else 'less'}"
    share = f", {percent(miss)} out of balance" if expected > 0 else ""
    hint = f"{gap} leaves than should; {_ADVICE}"
    if node.recovery is None:
        sends = f"{_loss(node.water_loss, balance.network)} and sends on"
    else:
        sends = f", so {outlet.name} should give {show(expected, digits=digits)}, and gives"
        hint = f"{gap} leaves than its recovery of {percent(node.recovery)} sends that way"
        if not outflow:
            hint = f"that water has nowhere to go; add a connection from '{outlet.name}'"
    message = f"{gets}{sends} {show(outflow, digits=digits)}{share}"
    return Finding("water-balance", message, node.locate(), hint, miss)


def _recycle_finding(
    network: Network, group: list[str], flows: tuple[float, float, float], miss: float
) -> Finding:
    (entering, leaving, expected), show = flows, network.units.show
    digits = digits_to_tell_apart(leaving, expected)
    return Finding(
        "water-balance",
        f"the recycle through {listed(group)} gets {show(entering, digits=digits)}"
        f"{_loss(entering - expected, network)} and sends on {show(leaving, digits=digits)}"
        + (f", {percent(miss)} out of balance" if expected > 0 else ""),
        network.by_name[group[0]].locate(),
        f"{show(abs(leaving - expected))} {'more' if leaving > expected else 'less'} leaves than "
        f"should, so its concentrations are wrong too; {_ADVICE}",
        miss,
    )


def _loss(water_loss: float, network: Network) -> str:
    verb = "loses" if water_loss > 0 else "gains"
    return f", {verb} {network.units.show(abs(water_loss))}" if water_loss else ""
