"""Limits that no network can meet, found by hand arithmetic before any solver runs."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.evolve.problem import EXACT
from waterplug.evolve.sizing import is_bounded_below
from waterplug.model.equations import Outlet
from waterplug.model.findings import Finding
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node


def impossible_limits(network: Network) -> list[Finding]:
    findings = [
        Finding(
            "impossible-limit",
            f"nothing says how much water {node.name} needs",
            node.locate(),
            "give it a max_out for a contaminant that it picks up, or a min_flow",
        )
        for node in network.of_kind(Kind.OPERATION)
        if not is_bounded_below(node, network.contaminants)
    ]
    for name in network.contaminants:
        cleanest = _cleanest(network, name)
        for node in network.of_kind(Kind.OPERATION, Kind.DEMAND):
            if node.flow or node.min_flow or any(map(node.pickup, network.contaminants)):
                findings.extend(_beyond_reach(network, node, name, cleanest))
    return findings


def _cleanest(network: Network, contaminant: str) -> float:
    """A floor under the concentration of any water in the plant."""
    if any(node.removal.get(contaminant) or node.water_loss < 0 for node in network.nodes):
        return 0.0
    supplies = network.of_kind(Kind.FRESHWATER, Kind.SOURCE)
    return min((node.concentration.get(contaminant, 0.0) for node in supplies), default=0.0)


def _beyond_reach(network: Network, node: Node, name: str, cleanest: float) -> Iterator[Finding]:
    show = network.units.of(name).show
    for key, verb in (("max_in", "take"), ("max_out", "leave with")):
        limit = getattr(node, key).get(name)
        loaded = key == "max_out" and node.pickup(name) > 0
        if limit is not None and (limit < cleanest * (1 - EXACT) or (loaded and limit <= cleanest)):
            yield Finding(
                "impossible-limit",
                f"{node.name} may {verb} at most {show(limit, 'concentration')} of {name}, but the "
                f"cleanest water has {show(cleanest, 'concentration')}"
                + (", and it adds a load" if loaded else ""),
                node.locate(key, name),
                "raise the limit, or add a cleaner supply or a treatment",
            )
            return
    limit, most = node.max_out.get(name), node.flow if node.flow is not None else node.max_flow
    if limit is not None and most is not None and limit > cleanest:
        needed = Outlet.main(node).inflow_needed(name, cleanest)
        if needed > most * (1 + EXACT):
            yield Finding(
                "impossible-limit",
                f"{node.name} needs at least {show(needed)} to keep {name} within "
                f"{show(limit, 'concentration')}, and can take only {show(most)}",
                node.locate("max_out", name),
                "raise its max_flow or its max_out",
                needed / most - 1 if most else None,
            )
