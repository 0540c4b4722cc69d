"""Painting a diagram on its layout."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from waterplug.model.wording import listed
from waterplug.render.flowsheet import sizes, symbols
from waterplug.render.flowsheet.boxes import Box
from waterplug.render.flowsheet.diagram import Arrow, Diagram
from waterplug.render.flowsheet.layout.ports import ARROW
from waterplug.render.flowsheet.layout.sugiyama import Layout, Run, lay_out
from waterplug.render.flowsheet.symbols import Water
from waterplug.render.graphics.colours import FADED, GREY, INK, RED, WHITE, paler
from waterplug.render.graphics.fonts import NAME_SIZE, SMALL_SIZE
from waterplug.render.graphics.geometry import Point, rectangle, towards
from waterplug.render.graphics.shapes import Group, Mark, Picture, Stroke, Text, disc

_MOST_SHARED = 14  # connections; with more, room for the others' lines costs more than it helps
_BEND = 7.0
_HALO = 3.5  # the gap that one line cuts in another where they cross
_WALL = 1.1  # of a hollow line, on each side


class PaintedDiagram(NamedTuple):
    """A painted diagram. ``remark`` tells the legend's reader how it was laid out."""

    diagram: Diagram
    picture: Picture
    remark: str = ""
    has_stubs: bool = False


def flowsheet_panels(diagrams: Sequence[Diagram], down: bool = False) -> list[PaintedDiagram]:
    """Small diagrams have their nodes in the same places. Unused nodes are left out."""
    diagrams = [diagram.without(diagram.unused) for diagram in diagrams]
    links = {link for diagram in diagrams for link in diagram.pipes}
    shared = lay_out(diagrams, down) if len(links) <= _MOST_SHARED else None
    return [paint(diagram, shared or lay_out([diagram], down)) for diagram in diagrams]


def paint(diagram: Diagram, layout: Layout) -> PaintedDiagram:
    """Thin lines go over thick ones, and nodes over the lines that start under them."""
    marks: list[Mark] = []
    for pipe in sorted(diagram.pipes.values(), key=lambda pipe: -pipe.width):
        runs = (mark for run in layout.runs[pipe.link] for mark in _run(run, pipe, layout))
        marks.append(connection(pipe, runs, diagram.flow_unit))
    marks += [_framed(box, layout) for box in diagram.boxes.values()]
    return PaintedDiagram(
        diagram,
        Picture(*layout.on_page(layout.size), marks),
        f"Connections of {listed(layout.hubs)} are drawn as stubs." if layout.hubs else "",
        any(run.tag for link in diagram.pipes for run in layout.runs[link]),
    )


def arrow(
    points: list[Point], water: Water, colour: str, width: float, is_hollow: bool = False
) -> list[Mark]:
    """A line in the style of its water, with a head at its last point."""
    bore = 0.6 + 0.7 * width
    width = bore + 2 * _WALL if is_hollow else width
    tip = points[-1]
    base = towards(tip, points[-2], min(ARROW, 5.5 + width))
    spread = (2.4 + width * 0.65) / min(ARROW, 5.5 + width)
    dx, dy = (tip[1] - base[1]) * spread, (base[0] - tip[0]) * spread
    head = [tip, (base[0] + dx, base[1] + dy), (base[0] - dx, base[1] - dy)]
    # From the head backwards, so that no gap in the dashes falls next to it.
    shaft = [base, *reversed(points[:-1])]
    outer = Stroke(shaft, colour, width, dash=water.dash(width), radius=_BEND)
    if is_hollow:
        # A pale core, or it would look like the gap between two lines.
        return [
            outer,
            Stroke(shaft, paler(colour), bore, radius=_BEND),
            Stroke(head, colour, 1, WHITE),
        ]
    return [outer, Stroke(head, colour, 0.3, fill=colour)]


def badge(centre: Point, text: str) -> list[Mark]:
    return [
        disc(centre, 7.5, WHITE, RED),
        Text(centre, text, 9 if len(text) < 3 else 6.5, WHITE, bold=True),
    ]


def connection(pipe: Arrow, marks: Iterable[Mark], unit: str) -> Group:
    tooltip = f"{' → '.join(pipe.link.pair)}: {pipe.label} ({unit})"
    return Group(list(marks), tooltip=tooltip, attributes={"class": "connection"})


def line(points: list[Point], pipe: Arrow) -> Iterator[Mark]:
    ground = symbols.MARKERS.get(pipe.marked, WHITE)
    yield Stroke(
        points,
        ground,
        10 if pipe.marked else pipe.width + _HALO + _WALL * pipe.is_occasional,
        radius=_BEND,
    )
    width = symbols.THINNEST if pipe.is_dry else pipe.width
    yield from arrow(points, pipe.water, pipe.colour, width, pipe.is_occasional)


def label(at: Point, pipe: Arrow) -> Iterator[Mark]:
    ground, stands_out = symbols.MARKERS.get(pipe.marked, WHITE), pipe.change in ("add", "remove")
    ink = GREY if pipe.change == "keep" else pipe.colour if stands_out or pipe.broken else INK
    ink = FADED if pipe.is_dry and not pipe.change else ink
    yield Stroke(rectangle(at, *sizes.of_label(pipe)), ground, 0.1, ground, radius=2)
    text = Text(at, pipe.label, SMALL_SIZE, ink, bold=stands_out)
    yield _by_scenario(text, () if pipe.change else pipe.variants)


def _by_scenario(text: Text, variants: Sequence[str]) -> Mark:
    """A report's script puts in the variant for the scenario that its reader picks."""
    return Group([text], attributes={"data-variants": "|".join(variants)}) if variants else text


def node(box: Box, marks: Iterable[Mark], centre: Point) -> Group:
    return Group(list(marks), centre, f"{box.name} ({box.kind})", {"class": "node"})


def shape(box: Box, outline: list[Point]) -> Stroke:
    colour, fill = (FADED, WHITE) if box.faded else symbols.LOOKS[box.kind][:2]
    fill = symbols.MARKERS.get(box.marked, fill)
    dash = symbols.STOPPED_DASH if box.is_stopped else None
    return Stroke(outline, *((RED, 2.5) if box.faults else (colour, 1.2)), fill, dash, radius=2)


def content(box: Box) -> Iterator[Mark]:
    """A node's name, details and table, about their centre."""
    top = -sizes.content_height(box) / 2
    yield Text((0, top + 7), box.name, NAME_SIZE, GREY if box.faded else INK, bold=True)
    for row, detail in enumerate(box.details):
        text = Text((0, top + 22 + sizes.ROW_HEIGHT * row), detail, SMALL_SIZE, GREY)
        yield _by_scenario(text, box.variants[row] if row < len(box.variants) else ())
    yield from _table(box, top + sizes.heading_height(box) + sizes.TABLE_GAP)


def _run(run: Run, pipe: Arrow, layout: Layout) -> Iterator[Mark]:
    yield from line(list(map(layout.on_page, run.points)), pipe)
    for at in run.labels:
        yield from label(layout.on_page(at), pipe)
    if run.tag:
        name, frame = run.tag
        at = layout.on_page(frame.centre)
        fill = WHITE if pipe.change or pipe.is_dry else pipe.water.tint
        yield Stroke(rectangle(at, *sizes.of_tag(name)), pipe.colour, 0.6, fill, radius=6.5)
        yield Text(at, name, SMALL_SIZE, FADED if pipe.is_dry and not pipe.change else INK)


def _framed(box: Box, layout: Layout) -> Group:
    frame = layout.frames[box.name]
    outline = symbols.outline(box.kind, frame.length, frame.breadth)
    marks = [shape(box, list(map(layout.on_page, outline))), *content(box)]
    width, height = layout.on_page((frame.length, frame.breadth))
    room = max(1, int((height if layout.down else width) // 16) - 1)
    numbers = [str(number) for number in box.faults]
    for n, text in enumerate(numbers if len(numbers) <= room else [*numbers[: room - 1], "…"]):
        step = 14 + 16 * n
        marks += badge(
            (-width / 2, step - height / 2) if layout.down else (step - width / 2, -height / 2),
            text,
        )
    return node(box, marks, layout.on_page(frame.centre))


def _table(box: Box, top: float) -> Iterator[Mark]:
    if not box.table:
        return
    widths = sizes.table_columns(box)
    left, *rights = accumulate(widths, initial=-sum(widths) / 2)
    rule = top + sizes.ROW_HEIGHT - 0.5
    yield Stroke([(left, rule), (-left, rule)], FADED, 0.4)
    for number, (name, *cells) in enumerate(box.table):
        y = top + sizes.ROW_HEIGHT * (number + 0.5)
        yield Text((left, y), name.text, SMALL_SIZE, GREY, "start")
        for right, (text, tone) in zip(rights[1:], cells, strict=True):
            colour = {"quiet": GREY, "broken": RED}.get(tone, INK)
            yield Text((right, y), text, SMALL_SIZE, colour, "end", tone in ("binding", "broken"))
