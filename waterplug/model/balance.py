"""Water and contaminant balances: everything that follows from a network's flows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from waterplug.model.arrays import Flows, Limits, row_numbers, sum_by
from waterplug.model.network import Network

if TYPE_CHECKING:
    import pandas as pd


class Balance:
    """The flows in t/h and concentrations in ppm at every node of a network, by node name.

    ``inflow`` and ``outflow`` map a node to a flow; ``inlet`` and ``outlet`` map it to its
    concentration of each contaminant. A contaminant with no way out of a loop is infinite there.
    ``outflow`` and ``outlet`` also have each membrane's reject.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        limits, flows = Limits.of(network), Flows.of(network)
        inflow = sum_by(flows.heads, flows.rates, len(limits))
        outflow = sum_by(flows.tails, flows.rates, len(limits))
        outlet = np.where(
            (limits.is_fed & (outflow <= 0))[:, None], 0.0, limits.concentrations(flows)
        )
        carried = sum_by(flows.heads, flows.rates[:, None] * outlet[flows.tails], len(limits))
        inlet = carried / np.where(inflow > 0, inflow, 1.0)[:, None]

        names = list(row_numbers(network))
        nodes = names[: len(network.nodes)]
        self.inflow: dict[str, float] = dict(zip(nodes, inflow.tolist(), strict=False))
        self.outflow: dict[str, float] = dict(zip(names, outflow.tolist(), strict=True))
        self.inlet, self.outlet = (
            {
                name: dict(zip(network.contaminants, row, strict=True))
                for name, row in zip(keys, table.tolist(), strict=False)
            }
            for keys, table in ((nodes, inlet), (names, outlet))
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

    def is_dry(self, node: str) -> bool:
        """Whether an operation has a load, and no water at all."""
        has_water = self.inflow[node] or self.outflow[node]
        return not has_water and any(map(self.network.by_name[node].pickup, self._yardstick))

    def is_unbuilt(self, node: str) -> bool:
        """Whether an optional treatment is left out, so that its flow limits do not apply."""
        treatment = self.network.by_name[node]
        if not treatment.optional or self.inflow[node]:
            return False
        return not (self.outflow[node] or self.outflow[treatment.reject_name or node])

    def excess(self, contaminant: str, value: float, limit: float) -> float:
        """How far a concentration is over a limit, as a share of it; negative if under.

        A limit of 0 has no size, so 1 ppm stands in, or the contaminant's least limit if smaller.
        """
        return (value - limit) / (limit or self._yardstick[contaminant])
