"""What all of a network's scenarios share, and the scenarios that a user can ask for by name."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from waterplug.model.errors import UsageError
from waterplug.model.findings import Finding, suggest
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import BASE, Network, Node, Pair, Scenario

MOST_SCENARIOS = 200
# The kinds of node that ``stress`` and ``--survive all`` stop.
STOPPING = (*EQUIPMENT, Kind.SOURCE, Kind.DEMAND)


def scenario_words(name: str) -> str:
    return "the base scenario" if name == BASE else f"the scenario {name}"


def in_scenario(finding: Finding, name: str) -> Finding:
    return replace(finding, message=f"in {scenario_words(name)}, {finding.message}")


def about_scenario(text: str, name: str, network: Network) -> str:
    return f"in {scenario_words(name)}, {text}" if network.scenarios else text


def scenario_named(network: Network, name: str) -> Network:
    """One scenario, in any letter case, as a network that has none."""
    return network.by_scenario[_one_of(network.by_scenario, name, "scenario")]


def scenario_name(network: Network, typed: str | None) -> str | None:
    """A scenario's name as the network spells it; None if none is meant, or there are no others."""
    name = None if typed is None else _one_of(network.by_scenario, typed, "scenario")
    return name if network.scenarios else None


def laid_pipes(network: Network) -> dict[Pair, None]:
    """The connections that any scenario uses, and the pipes that are built though they are dry."""
    return dict.fromkeys([*network.peak_flows, *(p.pair for p in network.pipes if p.built)])


def at_peak(network: Network) -> Network:
    """The base with every scenario's connections at their largest flows. They need not balance."""
    if not network.scenarios:
        return network
    return network.by_scenario[BASE].with_flows(network.peak_flows)


def with_flows_of(network: Network, other: Network) -> Network:
    """A copy with the other's flows in each scenario that they share, unless it lacks them."""
    for name, view in other.by_scenario.items():
        if name in network.shares and name not in other.lacking_flows:
            network = network.with_flows(view.flows, name)
    return network


def nodes_to_stop(network: Network, names: Iterable[str]) -> list[str]:
    """These, or ``all``, as the network spells them, less those whose stoppage is a scenario."""
    nodes = (
        node
        for name in names
        for node in (
            [each.name for each in network.of_kind(*STOPPING)]
            if name.casefold() == "all" and name not in network.by_name
            else [_one_of(network.by_name, name, "node")]
        )
    )
    known = {each.stopped for each in network.scenarios if not each.changes}
    return [node for node in dict.fromkeys(nodes) if (node,) not in known]


def surviving(network: Network, names: Iterable[str]) -> Network:
    """With a scenario for the stoppage of each of the ``nodes_to_stop``."""
    new = [Scenario(f"{node} stopped", stopped=(node,)) for node in nodes_to_stop(network, names)]
    if taken := [each.name for each in new if each.name in network.shares]:
        raise UsageError(f"the scenario {taken[0]} is more than that stoppage; rename it")
    if (count := len(network.scenarios) + len(new)) > MOST_SCENARIOS:
        raise UsageError(f"that makes {count} scenarios; the limit is {MOST_SCENARIOS}")
    return replace(network, scenarios=(*network.scenarios, *new)) if new else network


def with_port_limits(network: Network, inlets: int | None, outlets: int | None) -> Network:
    """With these for all equipment, unless a node's own are lower."""

    def lower(*limits: int | None) -> int | None:
        return min((each for each in limits if each is not None), default=None)

    def capped(node: Node) -> Node:
        own = lower(node.max_inlets, inlets), lower(node.max_outlets, outlets)
        return replace(node, max_inlets=own[0], max_outlets=own[1])

    if inlets is None and outlets is None:
        return network
    nodes = (capped(node) if node.kind in EQUIPMENT else node for node in network.nodes)
    return replace(network, nodes=tuple(nodes))


def _one_of(known: Iterable[str], name: str, noun: str) -> str:
    names = list(known)
    alike = [each for each in names if each.casefold() == name.casefold()]
    if name not in names and len(alike) != 1:
        raise UsageError(f"there is no {noun} '{name}'; {suggest(name, names)}")
    return name if name in names else alike[0]
