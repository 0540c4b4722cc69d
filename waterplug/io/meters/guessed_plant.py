"""The nodes of a site that has no limits yet, by where their water goes and by their names."""

from __future__ import annotations

import re
from collections.abc import Collection

from waterplug.formats.names import NameIndex, folded, reject_among, usual_kind
from waterplug.model.kinds import Kind
from waterplug.model.network import Node, Pair

_DISCHARGE = re.compile(r"drain|sewer|effluent|outfall|waste|discharge|river|\b(?:ww|e|w|ws)tp\b")
# What passes water on, and does not use it.
_NO_USER = re.compile(
    r"\b(?:tank|header|manifold|main|sump|pit|basin|reservoir|junction|mixer|splitter|softener"
    r"|filters?|clarifier|treatment|ro|uf|nf|daf|mbr|(?:ww|e|w)tp)\b"
)


def guessed_nodes(pairs: Collection[Pair]) -> tuple[Node, ...]:
    """Where some ends are named as drains, the others are demands.

    A membrane's recovery is only a stand-in, until there are flows to give it.
    """
    senders, takers = ({pair[end] for pair in pairs} for end in (0, 1))
    names = dict.fromkeys(name for pair in pairs for name in pair)
    supplies = NameIndex(name for name in names if name not in takers)
    rejects = {name: reject_among(name, supplies) for name in senders & takers}
    drains = {n for n in takers - senders if usual_kind(n) or _DISCHARGE.search(folded(n))}

    def node(name: str) -> Node:
        if name not in takers:
            return Node(name, Kind.FRESHWATER)
        if name not in senders:
            return Node(name, Kind.DEMAND if drains and name not in drains else Kind.DISCHARGE)
        if reject := rejects[name]:
            own = None if reject == f"{name} reject" else reject
            return Node(name, Kind.TREATMENT, recovery=0.5, reject=own)
        return Node(name, Kind.TREATMENT if _NO_USER.search(folded(name)) else Kind.OPERATION)

    outlets = set(rejects.values())
    nodes = (node(name) for name in names if name not in outlets)
    return tuple(sorted(nodes, key=lambda each: list(Kind).index(each.kind)))
