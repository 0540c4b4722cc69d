"""Where every node, label and line of a flowsheet goes.

Each connection has a port of its own on its node, with room beside it for its label, so labels
cannot collide. The work is done along and across the flow, whichever way that runs on the page.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from waterplug.model.network import Kind, Pair
from waterplug.render import sizes
from waterplug.render.alignment import Alignment
from waterplug.render.columns import SMALL, arrange
from waterplug.render.ordering import Lane, Slot
from waterplug.render.picture import Point
from waterplug.render.routing import End, route
from waterplug.render.sheet import Sheet
from waterplug.render.style import Water

# Every size across the flow is a whole number of rows, so no line takes a tiny step.
_ROW = 16.0
_LEAD = 8.0  # bare line on either side of a label
_STRETCH = 4 * _ROW  # how much broader than it needs a node may grow
ARROW = 9.0
_TOP, _FOOT = object(), object()  # the two edges of the sheet, or of a node


@dataclass(frozen=True)
class Port:
    pair: Pair
    is_inlet: bool

    @property
    def node(self) -> str:
        return self.pair[self.is_inlet]

    @property
    def other(self) -> str:
        return self.pair[not self.is_inlet]


class Frame(NamedTuple):
    """A centre, and a size along and across the flow."""

    centre: Point
    length: float
    breadth: float


class Run(NamedTuple):
    """A drawn line: a whole connection, or a stub with a tag that names its other end."""

    points: list[Point]
    labels: list[Point]
    tag: tuple[str, Frame] | None = None


@dataclass(frozen=True)
class Layout:
    down: bool
    size: Point
    frames: Mapping[str, Frame]
    runs: Mapping[Pair, list[Run]]

    def on_page(self, point: Point) -> Point:
        return _turned(point, self.down)


def lay_out(sheets: Sequence[Sheet], down: bool = False) -> Layout:
    """One layout with room for all of ``sheets``, so that a node is in the same place on each."""
    return _Planner(sheets, down).layout()


def _turned(point: Point, down: bool) -> Point:
    return (point[1], point[0]) if down else point


def _in_rows(size: float) -> float:
    return _ROW * math.ceil(size / _ROW)


def _largest(extents: Iterable[tuple[Hashable, Point]]) -> dict[Hashable, Point]:
    most: dict[Hashable, Point] = {}
    for key, (length, breadth) in extents:
        known = most.get(key, (0, 0))
        most[key] = max(known[0], length), max(known[1], breadth)
    return most


class _Planner:
    def __init__(self, sheets: Sequence[Sheet], down: bool) -> None:
        self.down = down
        boxes = [box for sheet in sheets for box in sheet.boxes.values()]
        pipes = [pipe for sheet in sheets for pipe in sheet.pipes.values()]
        self.pipes = {pipe.pair: pipe for pipe in pipes}
        self.kinds = kinds = {box.name: box.kind for box in boxes}
        self.columns, self.hubs = arrange(kinds, {p: pipe.flow for p, pipe in self.pipes.items()})
        self.order = {slot: n for each in self.columns.slots for n, slot in enumerate(each)}
        self.label = _largest((pipe.pair, _turned(sizes.of_label(pipe), down)) for pipe in pipes)
        self.tag = {name: _turned(sizes.of_tag(name), down) for name in kinds}
        self.content = _largest((box.name, _turned(sizes.of_box(box, down), down)) for box in boxes)
        self.ports: dict[tuple[str, bool], list[Port]] = defaultdict(list)
        for port in (Port(pair, is_inlet) for pair in self.pipes for is_inlet in (False, True)):
            if port.node not in self.hubs or port.other in self.hubs:
                self.ports[port.node, port.is_inlet].append(port)
        for ports in self.ports.values():
            ports.sort(key=self._port_order)

    def _is_stub(self, port: Port) -> bool:
        return port.pair not in self.columns.lanes

    def _is_labelled(self, port: Port) -> bool:
        """At its inlet, and at its outlet too where the eye could lose it on the way."""
        return port.is_inlet or self._is_stub(port) or len(self.pipes) > SMALL

    def _port_order(self, port: Port) -> tuple[float, float]:
        """Lines in the order of where they lead, then stubs; freshwater first, wastewater last."""
        pipe = self.pipes[port.pair]
        if self._is_stub(port):
            return {Water.FRESHWATER: -2, Water.REUSE: 2, Water.WASTEWATER: 3}[
                pipe.water
            ], -pipe.flow
        lanes = self.columns.lanes[port.pair]
        beside: Slot = lanes[-port.is_inlet] if lanes else port.other
        if self.columns.runs_back(port.pair):  # these nest round the node
            return (1 if self.order[beside] > self.order[port.node] else -1), -self.order[beside]
        return 0, self.order[beside]

    def _reach(self, port: Port) -> float:
        """How far from its node a port's label and tag go."""
        if self._is_stub(port):
            return self._stub_length(port) + self.tag[port.other][0]
        return ARROW + (self.label[port.pair][0] + _LEAD if self._is_labelled(port) else 0)

    def _stub_length(self, port: Port) -> float:
        """The same for all on one side of a node, so that their tags stand in line."""
        stubs = filter(self._is_stub, self.ports[port.node, port.is_inlet])
        return 2 * (ARROW + _LEAD / 2) + max(self.label[stub.pair][0] for stub in stubs)

    def _pitch(self, port: Port) -> float:
        label = self.label[port.pair][1] if self._is_labelled(port) else 0
        return _in_rows(max(label, self.tag[port.other][1] if self._is_stub(port) else 0) + 3)

    def _breadth(self, name: str) -> float:
        sides = (sum(map(self._pitch, self.ports[name, side])) for side in (False, True))
        return max(_in_rows(self.content[name][1]), max(sides) + _ROW)

    def _chain(self, pair: Pair) -> list[Port | Lane]:
        return [Port(pair, False), *self.columns.lanes[pair], Port(pair, True)]

    def _across(self) -> dict[Hashable, float]:
        """Where every lane, port and node edge lies. Nodes stretch to let lines run straight."""
        line = Alignment()
        for slots in self.columns.slots:
            edges = [_TOP]
            for slot in slots:
                edges += [slot, slot] if isinstance(slot, Lane) else [(slot, _TOP), (slot, _FOOT)]
            for above, below in zip(edges[::2], [*edges[1::2], _FOOT], strict=True):
                line.keep_apart(above, below, 0 if above is _TOP or below is _FOOT else _ROW)
        line.lower(_TOP, 1)
        line.lower(_FOOT, 0.3 + len(self.columns.lanes) ** 2 / 1000)
        for name in self.columns.column:
            self._fit_ports(name, line)
        for pair in self.columns.lanes:
            for one, other in pairwise(self._chain(pair)):
                both_lanes = isinstance(one, Lane) and isinstance(other, Lane)
                line.pull(one, other, 4 if both_lanes else 1 + self.pipes[pair].width / 10)
        for name in self.hubs:
            edge = _FOOT if self.columns.column[name] else _TOP
            line.pull(edge, (name, edge), 0.05)
        return line.solve()

    def _fit_ports(self, name: str, line: Alignment) -> None:
        top, foot, breadth = (name, _TOP), (name, _FOOT), self._breadth(name)
        line.keep_apart(top, foot, breadth)
        line.pull(top, foot, 0.35)
        if self.kinds[name] not in (Kind.FRESHWATER, Kind.DISCHARGE):  # those are like headers
            line.keep_apart(foot, top, -breadth - _STRETCH)
        for ports in (self.ports[name, False], self.ports[name, True]):
            halves: dict[Hashable, float] = {top: _ROW / 2}
            halves |= {port: self._pitch(port) / 2 for port in ports}
            halves[foot] = _ROW / 2
            for above, below in pairwise(halves):
                line.keep_apart(above, below, halves[above] + halves[below])
            offset = (breadth - sum(map(self._pitch, ports))) / 2
            for port in ports:  # evenly about the middle, unless a line has a better use for it
                line.pull(top, port, 0.03, offset + halves[port])
                line.pull(foot, port, 0.03, offset + halves[port] - breadth)
                offset += 2 * halves[port]

    def _channels(
        self, across: Mapping[Hashable, float]
    ) -> tuple[dict[int, float], dict[Pair, list[tuple[int, Point]]]]:
        """The width of the channel before each column, and each line's corners in them."""
        crossings: dict[int, dict[Pair, tuple[End, End]]] = defaultdict(dict)
        for pair in self.columns.lanes:
            chain, back = self._chain(pair), self.columns.runs_back(pair)
            for step, (one, other) in enumerate(pairwise(chain)):
                channel = self.columns.column[pair[0]] + 1 + (-step if back else step)
                starts_far = back and isinstance(one, Lane)
                ends_far = not back or isinstance(other, Port)
                ends = End(starts_far, across[one]), End(ends_far, across[other])
                crossings[channel][pair] = ends
        widths: dict[int, float] = {}
        corners: dict[Pair, list[tuple[int, Point]]] = defaultdict(list)
        for channel in sorted(crossings):
            widths[channel], routes = route(list(crossings[channel].values()))
            for pair, points in zip(crossings[channel], routes, strict=True):
                at = 0 if self.columns.runs_back(pair) else len(corners[pair])
                corners[pair][at:at] = [(channel, point) for point in points]
        return widths, corners

    def layout(self) -> Layout:
        across = self._across()
        widths, corners = self._channels(across)
        frames, banks, along = {}, {}, 0.0
        for number, slots in enumerate(self.columns.slots):
            names = [slot for slot in slots if isinstance(slot, str)]
            before, after = (
                max((self._reach(p) for name in names for p in self.ports[name, side]), default=0)
                for side in (True, False)
            )
            length = max((self.content[name][0] for name in names), default=0)
            banks[number] = along
            along += widths.get(number, _ROW if number else 0) + before + length
            for name in names:
                top, foot = across[name, _TOP], across[name, _FOOT]
                frames[name] = Frame((along - length / 2, (top + foot) / 2), length, foot - top)
            along += after
        banks[len(banks)] = along

        def beside(port: Port, distance: float) -> Point:
            centre, length, _ = frames[port.node]
            sign = -1 if port.is_inlet else 1
            return centre[0] + sign * (length / 2 + distance), across[port]

        def end(port: Port) -> Point:
            """An outlet starts under its node, whose edge may slope."""
            return beside(port, 0 if port.is_inlet else -frames[port.node].length / 2)

        def label(port: Port) -> Point:
            return beside(port, ARROW + _LEAD / 2 + self.label[port.pair][0] / 2)

        runs: dict[Pair, list[Run]] = defaultdict(list)
        for pair in self.columns.lanes:
            ports = Port(pair, False), Port(pair, True)
            bends = [(banks[channel] + x, y) for channel, (x, y) in corners[pair]]
            labels = [label(port) for port in ports if self._is_labelled(port)]
            runs[pair].append(Run([end(ports[0]), *bends, end(ports[1])], labels))
        for side in self.ports.values():
            for port in filter(self._is_stub, side):
                reach = self._stub_length(port)
                length, breadth = self.tag[port.other]
                tag = Frame(beside(port, reach + length / 2), length, breadth)
                points = [end(port), beside(port, reach)][:: -1 if port.is_inlet else 1]
                runs[port.pair].append(Run(points, [label(port)], (port.other, tag)))
        size = along + widths.get(len(self.columns.slots), 0), across[_FOOT]
        return Layout(self.down, size, frames, runs)
