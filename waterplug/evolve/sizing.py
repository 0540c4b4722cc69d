"""What a result must respect beyond the written limits: equipment sizes, margins and piping."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.model.arrays import Flows, Limits, Mask, row_numbers
from waterplug.model.balance import Balance
from waterplug.model.equations import Outlet
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import Network, Node


def limiting_flow(node: Node) -> float | None:
    """The inflow at which an operation just carries its load from max_in to max_out, in t/h.

    The most that any contaminant needs counts. None if the limits do not tell.
    """
    if node.limiting_flow is not None:
        return node.limiting_flow
    flows = []
    for name, max_out in node.max_out.items():
        max_in = node.max_in.get(name, 0.0)
        if max_out > 0 and (node.pickup(name) or node.water_loss > 0):
            flows.append(Outlet.main(node).inflow_needed(name, max_in if max_in < max_out else 0.0))
    return max(flows, default=None)


def is_bounded_below(node: Node, contaminants: tuple[str, ...]) -> bool:
    """Whether anything stops a loaded operation's water from dwindling to nothing."""
    loaded = [name for name in contaminants if node.pickup(name)]
    least = max(node.flow or 0, node.min_flow or 0) - node.water_loss
    return not loaded or least > 0 or any(name in node.max_out for name in loaded)


def sized(network: Network, stretch: float = 0.0) -> Network:
    """The network with a max_flow on all equipment, so that none is silently upsized.

    An operation takes the larger of its present throughput and its limiting flow, and a treatment
    its present throughput. ``stretch`` is the share by which a present throughput is in doubt.
    """
    balance = Balance(network)

    def size(node: Node) -> Node:
        if node.kind not in EQUIPMENT or node.flow is not None:
            return node
        present = balance.inflow[node.name]
        if present and not is_bounded_below(node, network.contaminants):
            node = replace(node, min_flow=min(present * (1 - stretch), node.max_flow or np.inf))
        if node.max_flow is not None:
            return node
        known = limiting_flow(node) if node.kind is Kind.OPERATION else None
        if not network.connections and (known is None or node.max_out.keys() - node.max_in.keys()):
            return node  # a new design has no equipment yet, and nothing else sizes this
        largest = max(present * (1 + stretch), known or 0, node.min_flow or 0, node.water_loss)
        return replace(node, max_flow=largest)

    return replace(network, nodes=tuple(map(size, network.nodes)))


def built(network: Network) -> Mask:
    """For each pair of nodes, whether the network connects them."""
    flows = Flows.of(network)
    existing = np.zeros((len(row_numbers(network)),) * 2, dtype=bool)
    existing[flows.tails, flows.heads] = True
    return existing


def problem_of(network: Network, request: Request) -> Problem:
    limits, flows = Limits.of(network), Flows.of(network)
    index = row_numbers(network)
    existing = built(network)

    allowed = limits.has_outlet[:, None] & limits.has_inlet & request.new_connections
    discharges = np.isin(list(index), [node.name for node in network.of_kind(Kind.DISCHARGE)])
    allowed &= ~(limits.is_freshwater[:, None] & discharges)
    # A self-recycle only helps to treat water again, or to keep up a least flow.
    pointless = np.flatnonzero((limits.retained == 1).all(axis=1) & (limits.min_flow == 0))
    allowed[pointless, pointless] = False
    allowed |= existing
    for tail, head in network.forbidden:
        allowed[index[tail], index[head]] = False

    locked = np.array([connection.locked for connection in network.connections], dtype=bool)
    return Problem(limits, allowed, existing, flows.where(locked), request.least_flow)
