"""What a network costs: annual cost = operating cost + annual factor × capital."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from waterplug.model.arrays import Flows, Limits, peak_of
from waterplug.model.economics import Pipe
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.tariff import Running, Tariff, items_over

if TYPE_CHECKING:
    import pandas as pd

_PIPE_KEYS = ("from", "to", "length", "flow", "built", "capital", "operating_cost")


class Costs:
    """A network's ``capital``, and its ``operating_cost`` and ``annual_cost`` for a year.

    ``breakdown`` splits the annual cost into ``water``, ``discharge``, ``treatment`` and ``pipes``.
    ``pipes`` is the bill of pipes: for each connection its ``from``, ``to``, ``length`` in metres
    (None if unknown), ``flow`` in t/h, ``built``, ``capital`` and ``operating_cost``.

    With scenarios, capital is for the largest flows, and operating cost is a mean by share.
    """

    def __init__(self, network: Network) -> None:
        scenarios = [running_of(share, each) for share, each in network.weighted]
        tariff, flows = scenarios[0].tariff, peak_of([each.flows for each in scenarios])
        items = items_over(scenarios)
        sums = {name: (float(a.sum()), float(b.sum())) for name, (a, b) in items.items()}
        self.capital: float = sum(capital for capital, _ in sums.values())
        self.operating_cost: float = sum(operating for _, operating in sums.values())
        self.annual_cost: float = self.operating_cost + tariff.annual_factor * self.capital
        self.breakdown: dict[str, float] = {
            name: operating + tariff.annual_factor * capital
            for name, (capital, operating) in sums.items()
        }
        columns = (tariff.lengths(*flows[:2]), flows.rates, tariff.is_built(*flows[:2]))
        lists = (column.tolist() for column in (*columns, *items["pipes"]))
        rows = zip(network.peak_flows, *lists, strict=True)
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


def running_of(share: float, network: Network) -> Running:
    flows = Flows.of(network)
    return Running(share, Tariff.of(network), flows, Limits.of(network).concentrations(flows))


def totals(network: Network) -> dict[str, Any]:
    """The figures by which networks are compared, with flows in t/h."""
    figures: dict[str, Any] = {
        "connections": len(network.peak_flows),
        "freshwater": network.freshwater,
        "throughput": network.throughput,
    }
    if network.has_costs:
        costs = Costs(network)
        sums = {key: getattr(costs, key) for key in ("annual_cost", "capital", "operating_cost")}
        # A contaminant that builds up has no price, and JSON has no infinity.
        is_finite = math.isfinite(costs.annual_cost)
        figures |= sums | {"cost_breakdown": costs.breakdown} if is_finite else dict.fromkeys(sums)
    return figures


def scenario_totals(network: Network) -> list[dict[str, Any]]:
    """Each scenario's share, freshwater and flows in t/h, and the cost of a whole year of it."""
    return [
        {
            "name": name,
            "share": network.shares[name],
            "freshwater": view.freshwater,
            **(
                {"operating_cost": totals(view).get("operating_cost", 0)}
                if network.has_costs
                else {}
            ),
            "connections": [
                {"from": a, "to": b, "flow": flow} for (a, b), flow in view.flows.items()
            ],
        }
        for name, view in network.by_scenario.items()
    ]


def as_built(network: Network) -> Network:
    """The network with its connections, and the treatments that run, marked as built."""
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    pipes |= {p: replace(pipes.get(p, Pipe(*p)), built=True) for p in network.peak_flows}
    running = {head for _, head in network.peak_flows}
    nodes = (
        replace(node, built=True) if node.kind is Kind.TREATMENT and node.name in running else node
        for node in network.nodes
    )
    return replace(network, nodes=tuple(nodes), pipes=tuple(pipes.values()))
