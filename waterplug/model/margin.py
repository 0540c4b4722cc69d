"""A safety margin: the same network on a dirtier day."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node

_RAISED = {Kind.OPERATION: "load", Kind.SOURCE: "concentration"}


def with_margin(network: Network, margin: float) -> Network:
    """The network with every load and source concentration higher by a share."""

    def raised(node: Node) -> Node:
        if node.kind is Kind.OPERATION:
            load = {name: node.pickup(name) * (1 + margin) for name in network.contaminants}
            return replace(node, load=load)
        if node.kind is Kind.SOURCE:
            dirtier = {name: value * (1 + margin) for name, value in node.concentration.items()}
            return replace(node, concentration=dirtier)
        return node

    def changed(name: str, changes: Mapping[str, Any]) -> dict[str, Any]:
        key = _RAISED.get(network.by_name[name].kind)
        return {
            own: {k: each * (1 + margin) for k, each in value.items()} if own == key else value
            for own, value in changes.items()
        }

    if not margin:
        return network
    scenarios = (
        replace(each, changes={name: changed(name, own) for name, own in each.changes.items()})
        for each in network.scenarios
    )
    return replace(network, nodes=tuple(map(raised, network.nodes)), scenarios=tuple(scenarios))
