"""Water and contaminant balances: everything that follows from a network's flows."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from waterplug.model.arrays import Floats, Flows, Limits, row_numbers, sum_by
from waterplug.model.network import Network

if TYPE_CHECKING:
    import pandas as pd


class Balance:
    """The flows in t/h and concentrations in ppm at every node of a network, by node name.

    ``inflow`` and ``outflow`` map a node to a flow; ``inlet`` and ``outlet`` map it to its
    concentration of each contaminant. A contaminant with no way out of a loop is infinite there.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        limits, flows = Limits.of(network), Flows.of(network)
        inflow = sum_by(flows.heads, flows.rates, len(limits))
        outflow = sum_by(flows.tails, flows.rates, len(limits))
        outlet = _outlet(limits, flows, outflow)
        carried = sum_by(flows.heads, flows.rates[:, None] * outlet[flows.tails], len(limits))
        inlet = carried / np.where(inflow > 0, inflow, 1.0)[:, None]

        names = list(row_numbers(network))
        self.inflow: dict[str, float] = dict(zip(names, inflow.tolist(), strict=True))
        self.outflow: dict[str, float] = dict(zip(names, outflow.tolist(), strict=True))
        self.inlet, self.outlet = (
            {
                name: dict(zip(network.contaminants, row, strict=True))
                for name, row in zip(names, table.tolist(), strict=True)
            }
            for table in (inlet, outlet)
        )
        self._yardstick = dict(zip(network.contaminants, limits.yardstick.tolist(), strict=True))

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each node: ``inflow``, ``outflow``, and ``X in`` and ``X out`` for each
        contaminant X."""
        import pandas as pd

        columns = {"inflow": self.inflow, "outflow": self.outflow}
        for side, table in (("in", self.inlet), ("out", self.outlet)):
            for name in self.network.contaminants:
                columns[f"{name} {side}"] = {node: row[name] for node, row in table.items()}
        return pd.DataFrame(columns).rename_axis("node")

    def through(self, node: str) -> float:
        """The flow that a node's flow limits apply to: its inflow, or a supply's outflow."""
        return (
            self.inflow[node] if self.network.by_name[node].kind.has_inlet else self.outflow[node]
        )

    def excess(self, contaminant: str, value: float, limit: float) -> float:
        """How far a concentration is over a limit, as a share of it; negative if under.

        A limit of 0 has no size, so 1 ppm stands in, or the contaminant's least limit if smaller.
        """
        return (value - limit) / (limit or self._yardstick[contaminant])


def _outlet(limits: Limits, flows: Flows, outflow: Floats) -> Floats:
    trapped = np.zeros(limits.load.shape, dtype=bool)
    for loop in _closed_loops(limits.by_outlet(flows), outflow):
        trapped[loop] = (limits.retained[loop] == 1).all(axis=0)
    if trapped.any():  # cutting these off keeps the matrix regular for all the others
        limits = replace(limits, retained=np.where(trapped, 0.0, limits.retained))
    try:
        outlet = limits.outlet_concentrations(flows)
    except np.linalg.LinAlgError:  # a way out too small for floating point
        return np.where(limits.is_fed[:, None], np.inf, limits.supplied)
    return np.where(trapped, np.inf, outlet) + 0.0


def _closed_loops(flows: Flows, outflow: Floats) -> list[list[int]]:
    """The groups of nodes that pass water only to each other."""
    pairs = list(zip(flows.tails.tolist(), flows.heads.tolist(), strict=True))
    feeders = defaultdict(list)
    for tail, head in pairs:
        feeders[head].append(tail)
    draining = set(frontier := np.flatnonzero(outflow <= 0).tolist())
    while frontier:
        reached = set(feeders[frontier.pop()]) - draining
        draining |= reached
        frontier.extend(reached)
    if len(draining) == len(outflow):
        return []

    import networkx as nx

    stuck: nx.DiGraph[int] = nx.DiGraph(pair for pair in pairs if pair[0] not in draining)
    return [sorted(loop) for loop in nx.attracting_components(stuck)]
