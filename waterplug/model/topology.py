"""The bipartite graph of outlets and inlets: loops, subsets and the connection target.

After Li and Chang, Chem. Eng. Sci. 66 (2011) 558-562:
connections = outlets + inlets + independent loops − subsets.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

from waterplug.model.network import Network, Pair
from waterplug.model.recycles import components

if TYPE_CHECKING:
    import networkx as nx


class Port(NamedTuple):
    """A node's outlet or inlet: a row or a column of the matching matrix."""

    side: Literal["outlet", "inlet"]
    node: str


def outlets(network: Network) -> list[str]:
    """The rows of the matching matrix: outlets that send water, in the network's order."""
    used = {connection.from_node for connection in network.connections}
    names = (name for node in network.nodes for name in (node.name, node.reject_name) if name)
    return [name for name in names if name in used]


def inlets(network: Network) -> list[str]:
    """The columns of the matching matrix: nodes that take water, in the network's order."""
    used = {connection.to_node for connection in network.connections}
    return [node.name for node in network.nodes if node.name in used]


def target(network: Network) -> int:
    """Outlets + inlets − 1. A rule of thumb: a network in several subsets goes below it."""
    return max(len(outlets(network)) + len(inlets(network)) - 1, 0)


def upstream_first(network: Network) -> dict[str, int]:
    """A rank for each node, in order: after all upstream of it that share no recycle with it."""
    edges = [(network.owners[tail].name, head) for tail, head in network.flows]
    ordered = (name for group in components(network.by_name, edges) for name in group)
    return {name: rank for rank, name in enumerate(ordered)}


def port_graph(pairs: Iterable[Pair]) -> nx.Graph[Port]:
    import networkx as nx

    return nx.Graph((Port("outlet", tail), Port("inlet", head)) for tail, head in pairs)


def connections_along(ports: Sequence[Port]) -> tuple[Pair, ...]:
    """The connections that a walk over ports passes, in order."""
    return tuple(
        (first.node, second.node) if first.side == "outlet" else (second.node, first.node)
        for first, second in pairwise(ports)
    )


def loops(network: Network) -> list[tuple[Pair, ...]]:
    """A set of independent loops, each as its connections in order round the loop."""
    import networkx as nx

    cycles = nx.cycle_basis(port_graph(network.flows))
    return [connections_along([*cycle, cycle[0]]) for cycle in cycles]


def subsets(network: Network) -> list[tuple[Pair, ...]]:
    """The connections of each part of the matching matrix that stands on its own."""
    import networkx as nx

    parts = list(nx.connected_components(port_graph(network.flows)))
    part_of = {port: number for number, ports in enumerate(parts) for port in ports}
    members: list[list[Pair]] = [[] for _ in parts]
    for pair in network.flows:
        members[part_of[Port("outlet", pair[0])]].append(pair)
    return [tuple(pairs) for pairs in members]
