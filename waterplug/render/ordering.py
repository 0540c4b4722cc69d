"""Crossing minimisation: the order of nodes and dummy nodes in each column, by Graphviz dot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise

import graphviz

from waterplug.render import graphviz_engine
from waterplug.render.link import Link


@dataclass(frozen=True)
class DummyNode:
    """Room for a line to pass through a column: a lane."""

    link: Link
    column: int


Slot = str | DummyNode  # a node, by name, or a lane


class Columns:
    """``slots`` holds each column from top to bottom, and ``lanes`` each line's way through."""

    def __init__(self, column: Mapping[str, int], lines: Iterable[Link]) -> None:
        self.column = dict(column)
        self.lanes = {
            link: [DummyNode(link, number) for number in self._passed(link)] for link in lines
        }
        self.slots: list[list[Slot]] = [[] for _ in range(max(column.values(), default=0) + 1)]
        for name, number in column.items():
            self.slots[number].append(name)
        for link in self.lanes:
            for lane in self._lanes_between(link):
                self.slots[lane.column].append(lane)
        self._sort()

    def runs_back(self, link: Link) -> bool:
        return self.column[link.head] <= self.column[link.tail]

    def crossings(self) -> dict[Link, set[Link]]:
        """The other lines that each line cuts."""
        place = {slot: number for slots in self.slots for number, slot in enumerate(slots)}
        channels = defaultdict(list)
        for link in self.lanes:
            first = min(self.column[name] for name in link.ends)
            for channel, (left, right) in enumerate(pairwise(self._chain(link)), first):
                channels[channel].append((link, place[left], place[right]))
        cuts: dict[Link, set[Link]] = {link: set() for link in self.lanes}
        for steps in channels.values():
            for one, other in combinations(steps, 2):
                if (one[1] - other[1]) * (one[2] - other[2]) < 0:
                    cuts[one[0]].add(other[0])
                    cuts[other[0]].add(one[0])
        return cuts

    def _passed(self, link: Link) -> range:
        """A line that runs back has to pass its own two nodes as well."""
        start, end = self.column[link.tail], self.column[link.head]
        return range(start, end - 1, -1) if self.runs_back(link) else range(start + 1, end)

    def _lanes_between(self, link: Link) -> list[DummyNode]:
        """From left to right."""
        return self.lanes[link][-2:0:-1] if self.runs_back(link) else self.lanes[link]

    def _chain(self, link: Link) -> list[Slot]:
        """A line's slots from left to right; none if it stays in one column."""
        left, right = sorted(link.ends, key=self.column.__getitem__)
        same = self.column[left] == self.column[right]
        return [] if same else [left, *self._lanes_between(link), right]

    def _sort(self) -> None:
        """Let Graphviz order the columns so that few lines cross."""
        ids = {slot: f"s{n}" for n, slot in enumerate(s for slots in self.slots for s in slots)}
        graph = graphviz.Digraph(
            graph_attr={"splines": "false", "mclimit": "4", "nslimit": "2"},
            node_attr={"shape": "point", "label": ""},
        )
        for number, slots in enumerate(self.slots):
            with graph.subgraph(graph_attr={"rank": "same"}) as rank:
                for member in (f"c{number}", *(ids[slot] for slot in slots)):
                    rank.node(member)
        graph.edges(pairwise(f"c{number}" for number in range(len(self.slots))))
        graph.edges((ids[a], ids[b]) for link in self.lanes for a, b in pairwise(self._chain(link)))
        places = graphviz_engine.placed(graph)
        across = {slot: places[ids[slot]].x for slot in ids}
        for slots in self.slots:
            slots.sort(key=across.__getitem__)

        # A line turns back right beside its nodes, on the side that it passes.
        for link in filter(self.runs_back, self.lanes):
            lanes = self.lanes[link]
            for lane, name in {lanes[-1]: link.head, lanes[0]: link.tail}.items():
                below = (
                    len(lanes) < 3 or across[lanes[1 if lane == lanes[0] else -2]] >= across[name]
                )
                slots = self.slots[lane.column]
                slots.insert(slots.index(name) + below, lane)
