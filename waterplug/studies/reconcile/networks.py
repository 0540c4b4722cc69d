"""Networks from reconciled flows: of one period or their mean, or with a scenario for each."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from waterplug.io.meters.log import LEAK, LOSS, Meter
from waterplug.model.economics import Pipe
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import BASE, Network, Node, Scenario
from waterplug.model.notices import notice

Flows = Mapping[Meter, float | None]


def network_of(plant: Network, flows: Flows) -> Network:
    """Each node takes the flow and the loss that were found. A pipe that is dry is still built."""
    rates = {m.pair: _short(flow) for m, flow in flows.items() if m.pair and flow is not None}
    inflow, outflow = defaultdict[str, float](float), defaultdict[str, float](float)
    for (tail, head), rate in rates.items():
        outflow[tail] += rate
        inflow[head] += rate
    has_leak = any(flow for meter, flow in flows.items() if meter.key == LEAK)

    def found(node: Node) -> Node:
        name, values = node.name, dict[str, Any]()
        if name not in inflow and name not in outflow:
            return node
        if node.flow is not None or node.kind is Kind.DEMAND:
            values["flow"] = _short((inflow if node.kind.has_inlet else outflow)[name])
        loss, leak = (flows.get(Meter(name, None, key=key)) or 0.0 for key in (LOSS, LEAK))
        if node.kind in EQUIPMENT:
            values[LOSS] = _short(math.copysign(loss, node.water_loss) + leak)
        if node.limiting_flow is not None and not node.load and values[LOSS] != node.water_loss:
            values["load"] = {each: node.pickup(each) for each in plant.contaminants}
        if node.reject_name and not plant.has_limits and inflow[name]:
            share = _short(1 - outflow[node.reject_name] / inflow[name])
            values["recovery"] = min(max(share, 1e-9), 1 - 1e-9)
        return replace(node, **values)

    network = replace(plant, nodes=tuple(map(found, plant.nodes)), origin=None).with_flows(rates)
    if not (plant.has_limits or has_leak):
        return network
    pipes = {pipe.pair: pipe for pipe in plant.pipes}
    pipes |= {p: replace(pipes.get(p, Pipe(*p)), built=True) for p in rates if not rates[p]}
    others = tuple(replace(each, connections=()) for each in plant.scenarios)
    return replace(network, pipes=tuple(pipes.values()), scenarios=others, has_limits=True)


def with_periods(plant: Network, periods: Sequence[tuple[str, float, Flows]]) -> Network:
    """Each period is a name, a share and flows. One that no scenario is named for is the base."""
    given = {each.name: each for each in plant.scenarios}
    first = next((each for each in periods if each[0] not in given), periods[0])
    if first[0] != BASE:
        notice(f"the period {first[0]} is the base scenario")
    networks = {
        name: network_of(plant.by_scenario[name if name in given else BASE], flows)
        for name, _, flows in periods
    }
    base, scenarios = networks[first[0]], []
    for name, share, _ in periods:
        own, network = given.pop(name, Scenario(name)), networks[name]
        if name != first[0]:
            changes, idle = _changes(own, replace(base, scenarios=(own,)), network), _idle(network)
            changes = {node: each for node, each in changes.items() if node not in idle}
            scenarios.append(Scenario(name, _short(share), changes, idle, network.connections))
    # The periods make up the year, so any other scenario only has to run.
    scenarios += (replace(each, share=0.0, connections=()) for each in given.values())
    return replace(base, scenarios=tuple(scenarios), has_limits=True)


def _changes(own: Scenario, plant: Network, found: Network) -> dict[str, dict[str, Any]]:
    changes = {node: dict(values) for node, values in own.changes.items()}
    for node in plant.by_scenario[own.name].nodes:
        for key in ("flow", LOSS, "recovery"):
            if (value := getattr(found.by_name[node.name], key)) != getattr(node, key):
                changes.setdefault(node.name, {})[key] = value
    return changes


def _idle(network: Network) -> tuple[str, ...]:
    """The nodes that no water reaches, and that would otherwise need some."""
    used = {network.owners[end].name for pair in network.flows for end in pair}
    nodes = network.of_kind(*EQUIPMENT, Kind.SOURCE, Kind.DEMAND)
    return tuple(node.name for node in nodes if node.name not in used and not node.optional)


def _short(value: float) -> float:
    return float(f"{value:.10g}")
