"""What a network costs: annual cost = operating cost + annual factor × capital."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from waterplug.model.arrays import Flows, Limits
from waterplug.model.network import Network
from waterplug.model.tariff import Tariff

if TYPE_CHECKING:
    import pandas as pd

_PIPE_KEYS = ("from", "to", "length", "flow", "built", "capital", "operating_cost")


class Costs:
    """A network's ``capital``, and its ``operating_cost`` and ``annual_cost`` for a year.

    ``breakdown`` splits the annual cost into ``water``, ``discharge``, ``treatment`` and ``pipes``.
    ``pipes`` is the bill of pipes: for each connection its ``from``, ``to``, ``length`` in metres
    (None if unknown), ``flow`` in t/h, ``built``, ``capital`` and ``operating_cost``.
    """

    def __init__(self, network: Network) -> None:
        tariff, flows = Tariff.of(network), Flows.of(network)
        items = tariff.items(flows, Limits.of(network).concentrations(flows))
        sums = {name: (float(a.sum()), float(b.sum())) for name, (a, b) in items.items()}
        self.capital: float = sum(capital for capital, _ in sums.values())
        self.operating_cost: float = sum(operating for _, operating in sums.values())
        self.annual_cost: float = self.operating_cost + tariff.annual_factor * self.capital
        self.breakdown: dict[str, float] = {
            name: operating + tariff.annual_factor * capital
            for name, (capital, operating) in sums.items()
        }
        columns = (tariff.lengths(*flows[:2]), flows.rates, tariff.is_built(*flows[:2]))
        rows = zip(network.flows, *(c.tolist() for c in (*columns, *items["pipes"])), strict=True)
        self.pipes: list[dict[str, Any]] = [
            dict(
                zip(_PIPE_KEYS, (*pair, None if math.isnan(length) else length, *rest), strict=True)
            )
            for pair, length, *rest in rows
        ]

    def to_dataframe(self) -> pd.DataFrame:
        """The bill of pipes, with a row for each connection."""
        import pandas as pd

        return pd.DataFrame(self.pipes, columns=list(_PIPE_KEYS))
