"""What a few new connections save in a plant that is built."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from waterplug.model.display import Displayable
from waterplug.model.economics import Pipe
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.result import totals
from waterplug.model.wording import arrow, counted

if TYPE_CHECKING:
    import pandas as pd


def as_built(network: Network) -> Network:
    """The network with its connections, and the treatments that run, marked as built."""
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    pipes |= {pair: replace(pipes.get(pair, Pipe(*pair)), built=True) for pair in network.flows}
    running = {head for _, head in network.flows}
    nodes = (
        replace(node, built=True) if node.kind is Kind.TREATMENT and node.name in running else node
        for node in network.nodes
    )
    return replace(network, nodes=tuple(nodes), pipes=tuple(pipes.values()))


@dataclass(frozen=True)
class Retrofit(Displayable):
    """The best network found for each number of new connections, fewest first.

    A number is left out if fewer new connections save as much.
    """

    before: Network = field(repr=False)
    points: tuple[Network, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False

    def point(self, new: int) -> Network:
        """The best network found with at most this many new connections."""
        built = {pipe.pair for pipe in as_built(self.before).pipes if pipe.built}
        for network in reversed(self.points):
            if len(network.flows.keys() - built) <= new:
                return network
        raise UsageError(f"no network with {counted(new, 'new connection')} was found")

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h, and what is built costs no capital."""
        plant = as_built(self.before)
        before = totals(plant)
        return {
            "before": before,
            "points": [_row(plant, before, network) for network in self.points],
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each point, with the keys of ``--json``. Lists of names are joined as text."""
        import pandas as pd

        rows = [
            {key: value for key, value in row.items() if key != "cost_breakdown"}
            | {key: "; ".join(map(arrow, row[key])) for key in ("pipes", "left_dry")}
            | {"treatments": "; ".join(row["treatments"])}
            for row in self.to_dict()["points"]
        ]
        return pd.DataFrame(rows)


def _row(plant: Network, before: Mapping[str, Any], network: Network) -> dict[str, Any]:
    built = {pipe.pair for pipe in plant.pipes if pipe.built}
    pipes = [list(pair) for pair in network.flows if pair not in built]
    running = {head for _, head in network.flows}
    after = totals(plant.with_flows(network.flows))
    row = {
        "new": len(pipes),
        **after,
        "freshwater_saved": before["freshwater"] - after["freshwater"],
        "pipes": pipes,
        "treatments": [
            node.name
            for node in plant.of_kind(Kind.TREATMENT)
            if node.name in running and not node.built
        ],
        "left_dry": [list(pair) for pair in plant.flows if pair not in network.flows],
    }
    if plant.has_costs:
        saving = (before["operating_cost"] or 0.0) - after["operating_cost"]
        row |= {
            "yearly_saving": saving,
            "payback": after["capital"] / saving if saving > 0 else None,
        }
    return row
