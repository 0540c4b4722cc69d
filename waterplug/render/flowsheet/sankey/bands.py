"""Where a Sankey diagram's bars stand, and the middle line of each band.

A column is as broad as its names, which stand above their bars. Bands run straight through it, and
bend only in the channels between columns, so that none crosses a name.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import pairwise

from waterplug.render.flowsheet.layout.alignment import Alignment
from waterplug.render.flowsheet.layout.layering import whole
from waterplug.render.flowsheet.layout.ordering import DummyNode, Slot
from waterplug.render.flowsheet.link import Link
from waterplug.render.flowsheet.sankey.content import Sankey
from waterplug.render.graphics.geometry import Point

BAR = 10.0
_WIDEST_BAR, _FULLEST_COLUMN = 150.0, 300.0
_GAP, _LEAST_CHANNEL, _INNER_RADIUS, _STEPS = 17.0, 56.0, 5.0, 20

Port = tuple[Link, bool]  # a band's end: at its head, or else at its tail


class Bands:
    """``names`` has the size of each node's name. ``bars`` gives its middle, top and height."""

    def __init__(self, sankey: Sankey, names: Mapping[str, Point]) -> None:
        self.columns = columns = whole(sankey.kinds, sankey.flows)
        self._place = {slot: n for slots in columns.slots for n, slot in enumerate(slots)}
        self._sides: dict[tuple[str, bool], list[Link]] = defaultdict(list)
        for link in sankey.flows:
            self._sides[link.tail, False].append(link)
            self._sides[link.head, True].append(link)
        through = {
            name: max(
                sum(map(sankey.flows.__getitem__, self._sides[name, end])) for end in (False, True)
            )
            for name in sankey.kinds
        }
        fullest = max(
            sum(through[s] if isinstance(s, str) else sankey.flows[s.link] for s in slots)
            for slots in columns.slots
        )
        room = _FULLEST_COLUMN + 6 * max(map(len, columns.slots))
        self.scale = min(_WIDEST_BAR / max(through.values()), room / fullest)
        self.widths = {link: flow * self.scale for link, flow in sankey.flows.items()}
        heights = {name: flow * self.scale for name, flow in through.items()}
        self._offsets = self._port_offsets()
        self._level = self._levels(heights, names)
        self._turns: dict[Port, float] = {}
        self._lay_columns(names)
        self.bars = {
            name: (sum(self._zones[number]) / 2, self._level[name], heights[name])
            for name, number in columns.column.items()
        }
        self.lines = {link: self._line(link) for link in sankey.flows}

    def _port_offsets(self) -> dict[Port, float]:
        """Bands that turn back leave on the outside, the tightest turn outermost."""
        offsets = {}
        for (name, is_head), links in self._sides.items():

            def rank(link: Link, name: str = name, is_head: bool = is_head) -> tuple[int, int]:
                chain: list[Slot] = [link.tail, *self.columns.lanes[link], link.head]
                place = self._place[chain[-2 if is_head else 1]]
                if not self.columns.runs_back(link):
                    return 0, place
                return 1 if place > self._place[name] else -1, -place

            top = 0.0
            for link in sorted(links, key=rank):
                offsets[link, is_head] = top + self.widths[link] / 2
                top += self.widths[link]
        return offsets

    def _levels(
        self, heights: Mapping[str, float], names: Mapping[str, Point]
    ) -> dict[Hashable, float]:
        """The top of each bar, and the middle of each lane."""
        line, top, foot = Alignment(), object(), object()
        for slots in self.columns.slots:
            last: Hashable = top
            below = -_GAP
            for slot in slots:
                half = self.widths[slot.link] / 2 if isinstance(slot, DummyNode) else 0.0
                line.keep_apart(
                    last, slot, below + _GAP + (names[slot][1] if isinstance(slot, str) else half)
                )
                last, below = slot, heights[slot] if isinstance(slot, str) else half
            line.keep_apart(last, foot, below)
        line.lower(top, 1)
        line.lower(foot, 2 + len(self.widths) / 2)
        for link, lanes in self.columns.lanes.items():
            stops: list[tuple[Slot, float]] = [(link.tail, self._offsets[link, False])]
            stops += [*((lane, 0.0) for lane in lanes), (link.head, self._offsets[link, True])]
            for (one, first), (other, second) in pairwise(stops):
                is_lane = isinstance(one, DummyNode) and isinstance(other, DummyNode)
                line.pull(
                    one, other, (1 + is_lane) * (0.5 + self.widths[link] / 10), first - second
                )
        level = line.solve()
        self.height = level[foot]
        return level

    def _ys(self, link: Link) -> list[float]:
        tail, head = (
            self._level[link.ends[end]] + self._offsets[link, end] for end in (False, True)
        )
        return [tail, *(self._level[lane] for lane in self.columns.lanes[link]), head]

    def _lay_columns(self, names: Mapping[str, Point]) -> None:
        """Each column has a zone, and beside it a track for every band that turns there."""
        turning: dict[tuple[int, bool], list[tuple[float, Link]]] = defaultdict(list)
        lengths: dict[int, float] = defaultdict(lambda: _LEAST_CHANNEL)
        for link, width in self.widths.items():
            rises = [abs(b - a) for a, b in pairwise(self._ys(link))]
            for rise, (channel, (_, side), (_, other)) in zip(
                rises, self.columns.steps(link), strict=True
            ):
                if side == other:
                    turning[channel - (side > 0), side < 0].append((rise, link))
                else:  # long enough that its inner edge does not fold
                    lengths[channel] = max(
                        lengths[channel], (3.2 * width * rise) ** 0.5, 0.4 * rise
                    )
        self._zones: list[Point] = []
        self._straights: list[Point] = []
        x = 0.0
        for number, slots in enumerate(self.columns.slots):
            before, after = (self._tracks(turning[number, end], end) for end in (True, False))
            x += lengths[number] * bool(number)
            breadth = max([BAR, *(names[slot][0] for slot in slots if isinstance(slot, str))])
            self._zones.append((x + before, x + before + breadth))
            self._straights.append((x, x := x + before + breadth + after))
        self.width = x

    def _tracks(self, turns: list[tuple[float, Link]], is_head: bool) -> float:
        """Turns that share no level share a track."""
        laid: list[tuple[float, float, float]] = []
        for _, link in sorted(turns):
            width, ys = self.widths[link], self._ys(link)
            low, high = sorted(ys[-2:] if is_head else ys[:2])
            low, high = low - width / 2, high + width / 2
            beside = (reach + 3 for a, b, reach in laid if a < high - 0.1 and low < b - 0.1)
            start = max(beside, default=_INNER_RADIUS)
            self._turns[link, is_head] = start + width / 2
            laid.append((low, high, start + width))
        return max((reach for *_, reach in laid), default=0.0)

    def _line(self, link: Link) -> list[Point]:
        ys, width = self._ys(link), self.widths[link]
        points = [(self.bars[link.tail][0], ys[0])]
        for (a, b), (channel, (_, side), (_, other)) in zip(
            pairwise(ys), self.columns.steps(link), strict=True
        ):
            if side == other:
                reach = self._turns[link, side < 0]
                x = self._zones[channel - (side > 0)][side > 0] + side * reach
                points += _turn(x, a, b, min(abs(b - a) / 2, reach, width / 2 + 14), side)
            elif abs(b - a) > 0.01:
                start, end = (self._straights[channel - 1][1], self._straights[channel][0])[::side]
                shares = (step / _STEPS for step in range(_STEPS + 1))
                points += [
                    (start + t * (end - start), a + t * t * (3 - 2 * t) * (b - a)) for t in shares
                ]
        return [*points, (self.bars[link.head][0], ys[-1])]


def _turn(x: float, start: float, end: float, radius: float, side: int) -> list[Point]:
    """Two quarter circles, on the right (1) or the left (-1), with a straight at ``x`` between."""
    sign, centre = math.copysign(1, end - start), x - side * radius
    angles = [step * math.pi / _STEPS for step in range(_STEPS // 2 + 1)]
    arc = [
        (centre + side * radius * math.sin(a), sign * radius * (1 - math.cos(a))) for a in angles
    ]
    return [*((at, start + dy) for at, dy in arc), *((at, end - dy) for at, dy in arc[::-1])]
