"""What a Sankey diagram shows: every flow, and the water that each node loses or lacks."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import Network
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.render.flowsheet.link import Link

LOST, GAINED, UNACCOUNTED = "lost", "gained", "unaccounted"


class Sankey(NamedTuple):
    """``flows`` are in t/h. ``gaps`` has the word for each end that is no node of the network."""

    kinds: dict[str, Kind]
    flows: dict[Link, float]
    gaps: dict[str, str]

    @property
    def fresh(self) -> set[str]:
        """The supplies, and the treatments that get nothing but their water."""
        fresh = {n for n, kind in self.kinds.items() if kind in (Kind.FRESHWATER, Kind.TREATMENT)}
        while used := {b for a, b, _ in self.flows if b in fresh and a not in fresh}:
            fresh -= used
        return fresh


def sankey_of(network: Network) -> Sankey:
    """With scenarios, it is of their mean by share."""
    flows: dict[Link, float] = defaultdict(float)
    inflow, outflow, losses = (defaultdict[str, float](float) for _ in range(3))
    for share, view in (each for each in network.weighted if each[0]):
        for pair, flow in view.flows.items():
            flows[link := Link.of(pair, network)] += share * flow
            outflow[link.tail] += share * flow
            inflow[link.head] += share * flow
        for name in {head for _, head in view.flows}:
            losses[name] += share * view.by_name[name].water_loss
    kinds = {n.name: n.kind for n in network.nodes if inflow[n.name] or outflow[n.name]}
    gaps = {}
    for name in [name for name, kind in kinds.items() if kind in EQUIPMENT]:
        loss, missing = losses[name], inflow[name] - outflow[name] - losses[name]
        for word, flow in ((LOST if loss > 0 else GAINED, loss), (UNACCOUNTED, missing)):
            if abs(flow) > INPUT_TOLERANCE * max(inflow[name], outflow[name]):
                gaps[end := f"{name}\n{word}"] = word  # no node's name has a line break
                kinds[end] = Kind.DEMAND if flow > 0 else Kind.SOURCE
                flows[Link(name, end) if flow > 0 else Link(end, name)] = abs(flow)
    return Sankey(kinds, dict(flows), gaps)
