"""Connections whose cost needs a length that nothing gives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from waterplug.model.findings import Finding
from waterplug.model.network import Network, Pair
from waterplug.model.wording import arrow, listed


def missing_length_findings(
    network: Network, pairs: Iterable[Pair], more: str = ""
) -> list[Finding]:
    """One finding for each node that lacks a position, with ``more`` at the end of its hint."""
    by_node: dict[str, list[Pair]] = defaultdict(list)
    pairs = list(pairs)
    ends = [[n.name for n in map(network.owners.__getitem__, p) if not n.position] for p in pairs]
    for pair, names in zip(pairs, ends, strict=True):
        by_node[next((name for name in names if name in by_node), names[0])].append(pair)
    places = {connection.pair: connection.location for connection in network.connections}
    return [
        Finding(
            "missing-length",
            "piping is priced per metre, but nothing gives the length of "
            f"{listed(map(arrow, own), 3)}",
            network.by_name[name].locate() or places.get(own[0]),
            f"give {name} a position, or state the length under pipes{more}",
        )
        for name, own in by_node.items()
    ]
