"""Recycles: the strongly connected components of the flow graph, by Kosaraju's algorithm.

networkx has this too, but takes too long to import for a check.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def components(
    vertices: Iterable[Vertex], edges: Sequence[tuple[Vertex, Vertex]]
) -> list[list[Vertex]]:
    """The components, upstream ones first. Each is ordered from where water enters it."""
    downstream: dict[Vertex, list[Vertex]] = defaultdict(list)
    upstream: dict[Vertex, list[Vertex]] = defaultdict(list)
    for tail, head in reversed(edges):
        downstream[tail].append(head)
        upstream[head].append(tail)

    seen: set[Vertex] = set()
    finished = [vertex for start in vertices for vertex in _finishing(start, downstream, seen)]
    place = {vertex: number for number, vertex in enumerate(reversed(finished))}
    seen.clear()
    found = (sorted(_finishing(start, upstream, seen), key=place.__getitem__) for start in place)
    return list(filter(None, found))


def recycles(edges: Sequence[tuple[Vertex, Vertex]]) -> list[list[Vertex]]:
    """The components that water circulates in: of several nodes, or of one that feeds itself."""
    looped = {tail for tail, head in edges if tail == head}
    found = components((tail for tail, _ in edges), edges)
    return [group for group in found if len(group) > 1 or group[0] in looped]


def _finishing(
    start: Vertex, neighbours: Mapping[Vertex, list[Vertex]], seen: set[Vertex]
) -> Iterator[Vertex]:
    """The vertices that a depth-first search newly reaches from ``start``, as it leaves each."""
    stack = [] if start in seen else [(start, iter(neighbours[start]))]
    seen.add(start)
    while stack:
        for vertex in stack[-1][1]:
            if vertex not in seen:
                seen.add(vertex)
                stack.append((vertex, iter(neighbours[vertex])))
                break
        else:
            yield stack.pop()[0]
