"""The limits that a result must meet beyond the written ones: equipment sizes and the margin."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations

from waterplug.model.balance import Balance
from waterplug.model.economics import Pipe
from waterplug.model.equations import Outlet
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network, Node
from waterplug.model.topology import upstream_first


def limiting_flow(node: Node) -> float | None:
    """The inflow at which an operation just carries its load from max_in to max_out, in t/h.

    The most that any contaminant needs counts. None if the limits do not tell.
    """
    return _flow_for_load(node) if node.limiting_flow is None else node.limiting_flow


def _flow_for_load(node: Node) -> float | None:
    flows = []
    for name, max_out in node.max_out.items():
        max_in = node.max_in.get(name, 0.0)
        if max_out > 0 and (node.pickup(name) > 0 or node.water_loss > 0):
            flows.append(Outlet.main(node).inflow_needed(name, max_in if max_in < max_out else 0.0))
    return max(flows, default=None)


def is_bounded_below(node: Node, contaminants: tuple[str, ...]) -> bool:
    """Whether anything says how little water a node needs."""
    least = node.flow if node.flow is not None else node.min_flow
    loaded = [name for name in contaminants if node.pickup(name) > 1e-12]
    if node.kind is not Kind.OPERATION or any(name in node.max_out for name in loaded):
        return True
    if loaded:
        return (least or 0) > max(node.water_loss, 0) or node.water_loss < 0
    # With no load, its job may be to evaporate or to condense.
    concentrates = node.water_loss > 0 and bool(node.max_out)
    return (
        least is not None or concentrates or (bool(node.water_loss) and node.max_flow is not None)
    )


def limits_in_force(network: Network, margin: float, stretch: float = 0.0) -> Network:
    """The network with its margin, and with sizes for its equipment.

    What runs already is sized for today's loads, and a new design for the margin's.
    """
    if network.connections:
        return with_margin(sized(network, stretch), margin)
    return sized(with_margin(network, margin))


def sized(network: Network, stretch: float = 0.0) -> Network:
    """The network with a max_flow on all equipment, so that none is silently upsized or dried.

    An operation takes the larger of its present throughput and its limiting flow, and a treatment
    its present throughput. ``stretch`` is the share by which a present throughput is in doubt.
    """
    balance, nodes, kept = Balance(network), [], []
    for node in network.nodes:
        present = balance.inflow[node.name] if network.connections else None
        if not is_bounded_below(node, network.contaminants):
            kept.append(node)
            node = _kept(node, present, stretch)
        elif node.kind in EQUIPMENT and node.flow is None and node.max_flow is None:
            node = replace(node, max_flow=_size(node, present, stretch))
        nodes.append(node)
    return replace(network, nodes=tuple(nodes), pipes=_without_new_recycles(network, kept, stretch))


def _kept(node: Node, present: float | None, stretch: float) -> Node:
    """An operation with nothing to say how little water it needs keeps its throughput."""
    flow = present or node.limiting_flow or 0.0
    if node.flow is not None or (not flow and node.water_loss):
        return node
    most = flow * (1 + stretch) if node.max_flow is None else node.max_flow
    return replace(node, min_flow=min(flow * (1 - stretch), most), max_flow=most)


def _without_new_recycles(network: Network, kept: list[Node], stretch: float) -> tuple[Pipe, ...]:
    """Such operations may not make up their flow with their own water, nor unloaded ones with
    each other's."""
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    unloaded = [n.name for n in kept if not any(n.pickup(k) > 1e-12 for k in network.contaminants)]
    if len(unloaded) > 1:
        unloaded.sort(key=upstream_first(network).__getitem__, reverse=True)
    for pair in [*((n.name, n.name) for n in kept), *combinations(unloaded, 2)]:
        pipe, present = pipes.get(pair, Pipe(*pair)), network.flows.get(pair, 0.0) * (1 + stretch)
        most = math.inf if pipe.max_flow is None else pipe.max_flow
        pipes[pair] = replace(pipe, max_flow=min(present, most))
    return tuple(pipes.values())


def _size(node: Node, present: float | None, stretch: float) -> float | None:
    """``present`` is None in a new design, where only complete limiting data size an operation."""
    known = limiting_flow(node) if node.kind is Kind.OPERATION else None
    if present is None:
        if known is None or node.max_out.keys() - node.max_in.keys():
            return None
        # A margin raises the load, and leaves the stated limiting flow behind.
        known = max(known, _flow_for_load(node) or 0) if node.load else known
    return max((present or 0) * (1 + stretch), known or 0, node.min_flow or 0, node.water_loss)
