"""Cycle removal and layer assignment: each node's column, and which connections are stubs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping

import networkx as nx

from waterplug.model.kinds import Kind
from waterplug.render.flowsheet.layout.alignment import Alignment
from waterplug.render.flowsheet.layout.ordering import Columns
from waterplug.render.flowsheet.link import Link

MOST_WHOLE = 32  # up to this many connections and nodes, every connection is a whole line
_MOST_WHOLE_COLUMNS = 10  # but a longer chain is cut, to go on below
_HUB = 3  # a supply or discharge with this many connections is drawn as stubs
_LONGEST = 3  # columns that a line may span
_MOST_CUTS = (12, 6, 3)  # lines that one may cross, in each round of thinning
_ROWS_PER_COLUMN = 8.5  # ports in the height that a column's width calls for, on a landscape page


def arrange(kinds: Mapping[str, Kind], flows: Mapping[Link, float]) -> tuple[Columns, list[str]]:
    """The columns, and the hubs: supplies and discharges that stand only for their stubs."""
    ends, by_flow = _ends(kinds), _largest_first(flows)
    if max(len(flows), len(kinds)) <= MOST_WHOLE:
        column = _ranks(_forward_graph(kinds, by_flow, len(kinds)), ends)
        if max(column.values(), default=0) < _MOST_WHOLE_COLUMNS:
            return _ordered(column, by_flow), []

    leaving, entering = (Counter(link.ends[end] for link in flows) for end in (0, 1))
    hubs = [name for name in ends if leaving[name] + entering[name] >= _HUB]
    rows = {name: max(leaving[name], entering[name], 2) + 2 for name in kinds if name not in hubs}
    count = max(1, round(math.sqrt(sum(rows.values()) / _ROWS_PER_COLUMN)))
    lines = [link for link in by_flow if set(link.ends).isdisjoint(hubs)]
    # Keep a feed or product by its node.
    lines.sort(key=lambda link: set(link.ends).isdisjoint(ends))
    column = _ranks(_forward_graph(rows, lines, max(count + 1, 6)), {})
    crowded = len(lines) > 1.5 * len(rows)
    for most in _MOST_CUTS:
        spans = {link: column[link.head] - column[link.tail] for link in lines}
        lines = [p for p in lines if (0 if crowded else -_LONGEST) < spans[p] <= _LONGEST]
        column = _spread(column, lines, rows, count)
        lines = _thinned(Columns(column, lines).crossings(), flows, most)
    columns = Columns(column, lines)
    columns.slots[0][:0] = supplies = [name for name in hubs if kinds[name].has_outlet]
    columns.slots[-1] += [name for name in hubs if name not in supplies]
    columns.column |= {name: 0 if name in supplies else len(columns.slots) - 1 for name in hubs}
    return columns, hubs


def whole(kinds: Mapping[str, Kind], flows: Mapping[Link, float]) -> Columns:
    """Columns in which every connection is a whole line, however many there are."""
    by_flow = _largest_first(flows)
    return _ordered(_ranks(_forward_graph(kinds, by_flow, len(kinds)), _ends(kinds)), by_flow)


def _ends(kinds: Mapping[str, Kind]) -> dict[str, Kind]:
    return {n: kind for n, kind in kinds.items() if kind in (Kind.FRESHWATER, Kind.DISCHARGE)}


def _largest_first(flows: Mapping[Link, float]) -> list[Link]:
    return sorted(flows, key=lambda link: -flows[link])


def _ordered(column: Mapping[str, int], lines: list[Link]) -> Columns:
    columns = Columns(column, lines)
    if len(lines) <= MOST_WHOLE:
        columns.untangle()
    return columns


def _forward_graph(names: Iterable[str], links: list[Link], most: int) -> nx.DiGraph[str]:
    """The links, in order of merit, that can all run forward within ``most`` columns."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(names)
    above, below = dict.fromkeys(graph, 0), dict.fromkeys(graph, 0)

    def deepen(depths: dict[str, int], name: str, depth: int, onward: nx.DiGraph[str]) -> None:
        if depth > depths[name]:
            depths[name] = depth
            for other in onward.successors(name):
                deepen(depths, other, depth + 1, onward)

    upstream = graph.reverse(copy=False)
    for tail, head, _ in links:
        if above[tail] + below[head] + 2 <= most and not nx.has_path(graph, head, tail):
            graph.add_edge(tail, head)
            deepen(above, head, above[tail] + 1, graph)
            deepen(below, tail, below[head] + 1, upstream)
    return graph


def _ranks(forward: nx.DiGraph[str], pinned: Mapping[str, Kind]) -> dict[str, int]:
    """Columns that keep lines short, with the ``pinned`` nodes in the first and the last."""
    line, last = Alignment(), object()
    for name in forward:
        line.keep_apart(name, last, 0)
        line.lower(name, 0.001)
    line.lower(last, 10_000)
    for tail, head in forward.edges:
        line.keep_apart(tail, head, 1)
        line.pull(tail, head, 1)
    for name, kind in pinned.items():
        if kind.has_inlet:
            line.pull(name, last, 100)
        else:
            line.lower(name, 100)
    position = line.solve()
    return {name: round(position[name]) for name in forward}


def _spread(
    start: Mapping[str, int], lines: list[Link], rows: Mapping[str, int], count: int
) -> dict[str, int]:
    """Slide each separate part, no farther than it must go, to a column with room for it."""
    graph = nx.Graph([link.ends for link in lines])
    graph.add_nodes_from(start)
    parts = sorted(nx.connected_components(graph), key=len, reverse=True)
    count = max(count, max(start.values(), default=0) + 1)
    column: dict[str, int] = {}
    load: Counter[int] = Counter()
    for part in parts:
        room = max(sum(rows.values()) / count, *load.values(), 0)
        own: Counter[int] = Counter()
        for name in part:
            own[start[name]] += rows[name]
        options = (
            (max(room, *(load[at + by] + own[at] for at in own)), abs(by), by)
            for by in range(-min(own), count - max(own))
        )
        shift = min(options)[-1]
        column |= {name: start[name] + shift for name in part}
        load.update({at + shift: height for at, height in own.items()})
    used = sorted(load)
    return {name: used.index(column[name]) for name in start}


def _thinned(cuts: dict[Link, set[Link]], flows: Mapping[Link, float], most: int) -> list[Link]:
    """Drop lines, small and much-crossed ones first, until none crosses more than ``most``."""
    while tangled := [link for link in cuts if len(cuts[link]) > most]:
        worst = max(tangled, key=lambda link: len(cuts[link]) / (flows[link] ** 0.25 or 1))
        for other in cuts.pop(worst):
            cuts[other].discard(worst)
    return list(cuts)
