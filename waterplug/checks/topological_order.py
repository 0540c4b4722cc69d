"""A topological order of the nodes. networkx takes too long to import for a check."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from waterplug.model.network import Network


def upstream_first(network: Network) -> dict[str, int]:
    """A rank for each node, in order: after all upstream of it that share no recycle with it.

    This is Kosaraju's algorithm, with each recycle ordered from where water enters it.
    """
    downstream: dict[str, list[str]] = {node.name: [] for node in network.nodes}
    upstream: dict[str, list[str]] = {node.name: [] for node in network.nodes}
    for tail, head in reversed(list(network.flows)):
        downstream[tail].append(head)
        upstream[head].append(tail)

    seen: set[str] = set()
    finished = [name for start in downstream for name in _finishing(start, downstream, seen)]
    place = {name: number for number, name in enumerate(reversed(finished))}
    seen.clear()
    recycles = (sorted(_finishing(start, upstream, seen), key=place.__getitem__) for start in place)
    return {name: rank for rank, name in enumerate(name for names in recycles for name in names)}


def _finishing(start: str, neighbours: Mapping[str, list[str]], seen: set[str]) -> Iterator[str]:
    """The nodes that a depth-first search newly reaches from ``start``, as it leaves each."""
    stack = [] if start in seen else [(start, iter(neighbours[start]))]
    seen.add(start)
    while stack:
        unseen = next((name for name in stack[-1][1] if name not in seen), None)
        if unseen is None:
            yield stack.pop()[0]
        else:
            seen.add(unseen)
            stack.append((unseen, iter(neighbours[unseen])))
