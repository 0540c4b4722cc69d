"""Recycles: the strongly connected components of the flow graph, by Kosaraju's algorithm.

networkx has this too, but takes too long to import for a check.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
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


def nested_recycles(
    flows: Sequence[tuple[Vertex, Vertex, float]],
    has_room: Callable[[list[Vertex], float], bool] = lambda *_: True,
) -> Iterator[tuple[list[Vertex], float]]:
    """Each recycle with the sum of the flows in it, and then the tighter recycles inside it.

    Those are what still circulates without its smallest flows. ``has_room`` says, of a recycle and
    its smallest flow, whether any are worth looking for.
    """
    pending = [(flows, 0.0)]
    while pending:
        among, least = pending.pop()
        groups = recycles([(tail, head) for tail, head, flow in among if flow > least])
        number_of = {vertex: number for number, group in enumerate(groups) for vertex in group}
        inside: list[list[tuple[Vertex, Vertex, float]]] = [[] for _ in groups]
        for tail, head, flow in among:
            if number_of.get(tail, -1) == number_of.get(head):
                inside[number_of[tail]].append((tail, head, flow))
        for group, own in zip(groups, inside, strict=True):
            rates = [flow for *_, flow in own]
            yield group, sum(rates)
            if has_room(group, min(rates)):
                pending.append((own, 2 * min(rate for rate in rates if rate > least)))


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
