"""A site plan: each node at its position, to scale, with its connections drawn between.

Positions leave no room for boxes, so a node is a small shape, and its text goes beside it. Each
text takes the first place that is clear, or else the least covered: greedy label placement.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from waterplug.model.errors import UsageError
from waterplug.model.wording import figure, listed
from waterplug.render.flowsheet import painting, sizes, symbols
from waterplug.render.flowsheet.boxes import Box
from waterplug.render.flowsheet.diagram import Arrow, Diagram
from waterplug.render.flowsheet.link import Link
from waterplug.render.flowsheet.painting import PaintedDiagram
from waterplug.render.graphics.colours import GREY, OUTLINE
from waterplug.render.graphics.fonts import SMALL_SIZE
from waterplug.render.graphics.geometry import Point, rectangle, round_step, towards
from waterplug.render.graphics.shapes import Group, Mark, Picture, Stroke, Text

_SHAPE = 26.0, 18.0
_NEAREST = 46.0  # between two shapes, which leaves room for an arrow
_SIDE_PER_NODE = 210.0  # times the root of their number: the longer side of the plan
_LEAST_SIDE = 900.0
_CLEARANCE = 22.0  # between a line and the centre of a node that it only passes
_BOWS = (0, 24, -24, 48, -48, 72, -72)  # how far a line may bend from the straight, in turn
_STEP = 7.0  # between the points of a line
_CELL = 4.0  # of the grid that records what is taken
_BORDER = 400.0  # round the nodes, where lines and text may go
_ON_SHAPE, _ON_TEXT, _ON_LINE = 200, 20, 1  # how bad it is to meet each; a shape hides a label
_HAZE = "#ffffffd8"  # behind a name, so that a line under it shows but does not strike it out


def site_panels(diagrams: Sequence[Diagram]) -> list[PaintedDiagram]:
    """A plan for each diagram, all on one scale."""
    diagrams = [
        each.without([name for name in each.unused if not each.boxes[name].position])
        for each in diagrams
    ]
    boxes = [box for diagram in diagrams for box in diagram.boxes.values()]
    positions = {box.name: box.position for box in boxes if box.position}
    if missing := list(dict.fromkeys(box.name for box in boxes if box.name not in positions)):
        raise UsageError(
            f"a site plan needs a position for every node in use, and {listed(missing, 12)} "
            f"{'has' if len(missing) == 1 else 'have'} none; give each 'position: [x, y]' in metres"
        )
    places, scale = _to_scale(positions)
    remark = "Nodes are at their positions, with y upwards. Lines show what is joined, not routes."
    if _move_apart(places):
        remark += " Nodes that would overlap are moved apart."
    return [PaintedDiagram(each, _picture(each, places, scale), remark) for each in diagrams]


def _to_scale(positions: Mapping[str, Point]) -> tuple[dict[str, Point], float]:
    """Places on the page, and how many points stand for a metre."""
    xs, ys = zip(*positions.values() or [(0.0, 0.0)], strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys)) or 1
    scale = max(_LEAST_SIDE, _SIDE_PER_NODE * math.sqrt(len(positions))) / span
    return {
        name: (_BORDER + scale * (x - min(xs)), _BORDER + scale * (max(ys) - y))
        for name, (x, y) in positions.items()
    }, scale


def _move_apart(places: dict[str, Point]) -> bool:
    """Move each node that crowds an earlier one to the nearest free place. Was there any?"""
    taken = np.array([], dtype=complex)
    moved = False
    for name, (x, y) in places.items():
        turn = 0
        while len(taken) and np.abs(taken - complex(*places[name])).min() < _NEAREST:
            turn, moved = turn + 1, True
            reach = 6 * math.sqrt(turn)  # Fermat's spiral, which covers the plane evenly
            places[name] = x + reach * math.cos(2.4 * turn), y + reach * math.sin(2.4 * turn)
        taken = np.append(taken, complex(*places[name]))
    return moved


class _Ground:
    """How much is already drawn on each cell of the page."""

    def __init__(self, places: Iterable[Point]) -> None:
        side = max(map(max, places), default=0) + 2 * _BORDER
        self._cells = np.zeros((int(side / _CELL),) * 2, dtype=np.int32)
        self.corners: list[Point] = []

    def take(self, centre: Point, size: Point, weight: int) -> None:
        self._under(centre, size)[...] += weight
        self.corners += rectangle(centre, *size)[::2]

    def place(self, options: Iterable[Point], size: Point) -> Point:
        """Take the best of ``options``, the earlier of which are preferred."""
        ranked = enumerate(options)
        _, centre = min(ranked, key=lambda each: self._under(each[1], size).sum() + each[0] / 4)
        self.take(centre, size, _ON_TEXT)
        return centre

    def _under(self, centre: Point, size: Point) -> np.ndarray:
        first, last = rectangle(centre, *size)[::2]
        x, y = (
            slice(int(max(first[n], 0) / _CELL), int(max(last[n], 0) / _CELL) + 1) for n in (0, 1)
        )
        return self._cells[x, y]


def _picture(diagram: Diagram, places: Mapping[str, Point], scale: float) -> Picture:
    places = {name: places[name] for name in diagram.boxes}
    ground, lines = _Ground(places.values()), _lines(diagram, places)
    for place in places.values():
        ground.take(place, (_SHAPE[0] + 4, _SHAPE[1] + 4), _ON_SHAPE)
    for points in lines.values():
        for point in points:
            ground.take(point, (4, 4), _ON_LINE)
        ground.take(points[-1], (10, 10), _ON_TEXT // 2)  # its arrowhead
    # A loop is too short to offer a choice, so its label is placed before the names are.
    loops = [pipe for link, pipe in diagram.pipes.items() if link.tail == link.head]
    labels = [mark for pipe in loops for mark in _label(pipe, lines[pipe.link], ground)]
    nodes = [_node(box, places[name], ground) for name, box in diagram.boxes.items()]

    pipes = sorted(diagram.pipes.values(), key=lambda pipe: -pipe.width)
    marks: list[Mark] = []
    for pipe in pipes:
        *shaft, neck, tip = lines[pipe.link]
        corners = [*shaft[:: 1 + len(shaft) // 20], neck, tip]  # enough to look smooth
        marks.append(painting.connection(pipe, painting.line(corners, pipe), diagram.flow_unit))
    for pipe in sorted(pipes, key=lambda pipe: len(lines[pipe.link])):  # short lines choose first
        if pipe not in loops:
            labels += _label(pipe, lines[pipe.link], ground)

    xs, ys = zip(*ground.corners or [(0.0, 0.0)], strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    bar = Group(list(_scale_bar(scale)), (0, height + 22))
    return Picture(
        max(width, 240), height + 28, [Group([*marks, *labels, *nodes], (-min(xs), -min(ys))), bar]
    )


def _label(pipe: Arrow, points: list[Point], ground: _Ground) -> Iterator[Mark]:
    along = sorted(points, key=lambda point: math.dist(point, points[len(points) // 2]))
    size = sizes.of_label(pipe)
    beside = [spot for point in along[:3] for spot in _round(point, (0, 0), size, gap=2)]
    return painting.label(ground.place([*along, *beside], size), pipe)


def _lines(diagram: Diagram, places: Mapping[str, Point]) -> dict[Link, list[Point]]:
    """Straight, or bowed to pass another node or to part from a line between the same two."""
    centres = np.array(list(places.values()))
    row = {name: number for number, name in enumerate(places)}
    bows: set[tuple[str, str, float]] = set()
    loops: Counter[str] = Counter()
    lines = {}
    for link in diagram.pipes:
        if link.tail == link.head:
            loops[link.tail] += 1
            lines[link] = _loop(places[link.tail], 8 + 7 * loops[link.tail])
            continue
        first, last = sorted(link.ends)
        others = np.delete(centres, [row[first], row[last]], axis=0)
        options = []
        for bow in (each for each in _BOWS if (first, last, each) not in bows):
            arc = _arc(places[first], places[last], bow)
            gaps = np.linalg.norm(others[:, None] - np.array(arc), axis=2).min(axis=1)
            options.append((int((gaps < _CLEARANCE).sum()), bow, arc))
            if not options[-1][0]:
                break
        _, bow, arc = min(options, key=lambda option: option[0])
        bows.add((first, last, bow))
        lines[link] = _clipped(arc if first == link.tail else arc[::-1])
    return lines


def _arc(start: Point, end: Point, bow: float) -> list[Point]:
    """A parabola whose middle is ``bow`` to one side, or less where its ends are close."""
    (x, y), length = start, math.dist(start, end)
    dx, dy, bend = end[0] - x, end[1] - y, 4 * bow / max(length, 110)
    shares = np.linspace(0, 1, math.ceil(length / _STEP) + 1).tolist()
    return [
        (x + t * (dx - bend * dy * (1 - t)), y + t * (dy + bend * dx * (1 - t))) for t in shares
    ]


def _loop(centre: Point, radius: float) -> list[Point]:
    angles = np.linspace(0, 2 * math.pi, 25).tolist()
    x, y = centre
    return _clipped([(x + radius * math.sin(a), y - radius * (1 - math.cos(a))) for a in angles])


def _clipped(points: list[Point]) -> list[Point]:
    """From under the first node to the edge of the last, with a straight end for the arrowhead."""
    end = points[-1]
    last = max(n for n, point in enumerate(points) if math.dist(point, end) > 25)
    dx, dy = (max(abs(points[last][n] - end[n]), 1e-9) for n in (0, 1))
    share = min(_SHAPE[0] / 2 / dx, _SHAPE[1] / 2 / dy)
    return [*points[: last + 1], towards(end, points[last], share * math.hypot(dx, dy))]


def _round(centre: Point, inner: Point, size: Point, gap: float) -> Iterator[Point]:
    """Centres for a text of ``size`` round something of size ``inner``."""
    sides = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
    dx, dy = ((inner[n] + size[n]) / 2 + gap for n in (0, 1))
    for x, y in sides:
        inset = 5 * abs(x * y)
        yield centre[0] + x * (dx - inset), centre[1] + y * (dy - inset)


def _node(box: Box, place: Point, ground: _Ground) -> Group:
    size = sizes.content_width(box), sizes.content_height(box)
    x, y = ground.place(_round(place, _SHAPE, size, gap=6), size)
    backing = Stroke(rectangle((0, 0), *size), _HAZE, 0.1, _HAZE, radius=3)
    text = Group([backing, *painting.content(box)], (x - place[0], y - place[1]))
    marks: list[Mark] = [text, painting.shape(box, symbols.outline(box.kind, *_SHAPE))]
    if box.faults:
        marks += painting.badge((0, 0), str(box.faults[0]) if len(box.faults) == 1 else "…")
    return painting.node(box, marks, place)


def _scale_bar(scale: float) -> Iterator[Mark]:
    metres = round_step(70 / scale)
    end = metres * scale
    yield Stroke([(0, -4), (0, 0), (end, 0), (end, -4)], OUTLINE, 1.2)
    yield Text((end + 6, -1), f"{figure(metres)} m", SMALL_SIZE, GREY, "start")
