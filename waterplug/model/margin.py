"""A safety margin: the same network on a dirtier day."""

from __future__ import annotations

from dataclasses import replace

from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node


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

    return replace(network, nodes=tuple(map(raised, network.nodes))) if margin else network
