"""Crossing minimisation: the order of nodes and dummy nodes in each column, by Graphviz dot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise

import graphviz

from waterplug.model.network import Pair
from waterplug.render import graphviz_engine


@dataclass(frozen=True)
class DummyNode:
    """Room for a line to pass through a column: a lane."""

    pair: Pair
    column: int


Slot = str | DummyNode  # a node, by name, or a lane


class Columns:
    """``slots`` holds each column from top to bottom, and ``lanes`` each line's way through."""

    def __init__(self, column: Mapping[str, int], lines: Iterable[Pair]) -> None:
        self.column = dict(column)
        self.lanes = {
            pair: [DummyNode(pair, number) for number in self._passed(pair)] for pair in lines
        }
        self.slots: list[list[Slot]] = [[] for _ in range(max(column.values(), default=0) + 1)]
        for name, number in column.items():
            self.slots[number].append(name)
        for pair in self.lanes:
            for lane in self._lanes_between(pair):
                self.slots[lane.column].append(lane)
        self._sort()

    def runs_back(self, pair: Pair) -> bool:
        return self.column[pair[1]] <= self.column[pair[0]]

    def crossings(self) -> dict[Pair, set[Pair]]:
        """The other lines that each line cuts."""
        place = {slot: number for slots in self.slots for number, slot in enumerate(slots)}
        channels = defaultdict(list)
        for pair in self.lanes:
            first = min(self.column[name] for name in pair)
            for channel, (left, right) in enumerate(pairwise(self._chain(pair)), first):
                channels[channel].append((pair, place[left], place[right]))
        cuts: dict[Pair, set[Pair]] = {pair: set() for pair in self.lanes}
        for steps in channels.values():
            for one, other in combinations(steps, 2):
                if (one[1] - other[1]) * (one[2] - other[2]) < 0:
                    cuts[one[0]].add(other[0])
                    cuts[other[0]].add(one[0])
        return cuts

    def _passed(self, pair: Pair) -> range:
        """A line that runs back has to pass its own two nodes as well."""
        start, end = self.column[pair[0]], self.column[pair[1]]
        return range(start, end - 1, -1) if self.runs_back(pair) else range(start + 1, end)

    def _lanes_between(self, pair: Pair) -> list[DummyNode]:
        """From left to right."""
        return self.lanes[pair][-2:0:-1] if self.runs_back(pair) else self.lanes[pair]

    def _chain(self, pair: Pair) -> list[Slot]:
        """A line's slots from left to right; none if it stays in one column."""
        left, right = sorted(pair, key=self.column.__getitem__)
        same = self.column[left] == self.column[right]
        return [] if same else [left, *self._lanes_between(pair), right]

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
        graph.edges((ids[a], ids[b]) for pair in self.lanes for a, b in pairwise(self._chain(pair)))
        places = graphviz_engine.placed(graph)
        across = {slot: places[ids[slot]].x for slot in ids}
        for slots in self.slots:
            slots.sort(key=across.__getitem__)

        # A line turns back right beside its nodes, on the side that it passes.
        for pair in filter(self.runs_back, self.lanes):
            lanes = self.lanes[pair]
            for lane, name in {lanes[-1]: pair[1], lanes[0]: pair[0]}.items():
                below = (
                    len(lanes) < 3 or across[lanes[1 if lane == lanes[0] else -2]] >= across[name]
                )
                slots = self.slots[lane.column]
                slots.insert(slots.index(name) + below, lane)
