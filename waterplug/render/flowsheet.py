"""Painting a diagram on its layout."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from waterplug.render import sizes, style
from waterplug.render.diagram import Arrow, Box, Diagram
from waterplug.render.layout import Layout, Run
from waterplug.render.layout_plan import ARROW
from waterplug.render.picture import (
    INK,
    Group,
    Mark,
    Picture,
    Point,
    Stroke,
    Text,
    disc,
    rectangle,
    towards,
)
from waterplug.render.style import NAME_SIZE, SMALL_SIZE, WHITE, Water

_BEND = 7.0
_HALO = 3.5  # the gap that one line cuts in another where they cross


def paint(diagram: Diagram, layout: Layout) -> Picture:
    """Thin lines go over thick ones, and nodes over the lines that start under them."""
    pipes = sorted(diagram.pipes.values(), key=lambda pipe: -pipe.width)
    marks = [
        *(_connection(pipe, layout, diagram.flow_unit) for pipe in pipes),
        *(_node(box, layout) for box in diagram.boxes.values()),
    ]
    return Picture(*layout.on_page(layout.size), marks)


def arrow(points: list[Point], water: Water, colour: str, width: float) -> list[Mark]:
    """A line in the style of its water, with a head at its last point."""
    tip = points[-1]
    base = towards(tip, points[-2], min(ARROW, 5.5 + width))
    spread = (2.4 + width * 0.65) / min(ARROW, 5.5 + width)
    dx, dy = (tip[1] - base[1]) * spread, (base[0] - tip[0]) * spread
    head = [tip, (base[0] + dx, base[1] + dy), (base[0] - dx, base[1] - dy)]
    # From the head backwards, so that no gap in the dashes falls next to it.
    shaft = [base, *reversed(points[:-1])]
    return [
        Stroke(shaft, colour, width, dash=water.dash(width), radius=_BEND),
        Stroke(head, colour, 0.3, fill=colour),
    ]


def badge(centre: Point, text: str) -> list[Mark]:
    return [
        disc(centre, 7.5, WHITE, style.RED),
        Text(centre, text, 9 if len(text) < 3 else 6.5, WHITE, bold=True),
    ]


def _connection(pipe: Arrow, layout: Layout, unit: str) -> Group:
    marks = [mark for run in layout.runs[pipe.link] for mark in _run(run, pipe, layout)]
    tooltip = f"{' → '.join(pipe.link.pair)}: {pipe.label} ({unit})"
    return Group(marks, tooltip=tooltip, attributes={"class": "connection"})


def _run(run: Run, pipe: Arrow, layout: Layout) -> Iterator[Mark]:
    colour, ground = pipe.colour, style.MARKER if pipe.marked else WHITE
    points = list(map(layout.on_page, run.points))
    yield Stroke(points, ground, 9 if pipe.marked else pipe.width + _HALO, radius=_BEND)
    yield from arrow(points, pipe.water, colour, pipe.width)
    stands_out = pipe.change in ("add", "remove")
    ink = style.GREY if pipe.change == "keep" else colour if stands_out or pipe.broken else INK
    for at in map(layout.on_page, run.labels):
        yield Stroke(rectangle(at, *sizes.of_label(pipe)), ground, 0.1, ground, radius=2)
        yield Text(at, pipe.label, SMALL_SIZE, ink, bold=stands_out)
    if run.tag:
        name, frame = run.tag
        at = layout.on_page(frame.centre)
        fill = WHITE if pipe.change else pipe.water.tint
        yield Stroke(rectangle(at, *sizes.of_tag(name)), colour, 0.6, fill, radius=6.5)
        yield Text(at, name, SMALL_SIZE)


def _node(box: Box, layout: Layout) -> Group:
    frame = layout.frames[box.name]
    colour, fill, _ = style.LOOKS[box.kind]
    if box.faded:
        colour, fill = style.FADED, WHITE
    shape = list(map(layout.on_page, style.outline(box.kind, frame.length, frame.breadth)))
    top = -sizes.content_height(box) / 2
    marks: list[Mark] = [
        Stroke(shape, *((style.RED, 2.5) if box.faults else (colour, 1.2)), fill, radius=2),
        Text((0, top + 7.5), box.name, NAME_SIZE, style.GREY if box.faded else INK, bold=True),
        *(
            Text((0, top + 21.5 + sizes.ROW_HEIGHT * line), detail, SMALL_SIZE, style.GREY)
            for line, detail in enumerate(box.details)
        ),
        *_table(box, top + sizes.heading_height(box) + sizes.TABLE_GAP),
    ]
    width, height = layout.on_page((frame.length, frame.breadth))
    room = max(1, int((height if layout.down else width) // 16) - 1)
    numbers = [str(number) for number in box.faults]
    for n, text in enumerate(numbers if len(numbers) <= room else [*numbers[: room - 1], "…"]):
        step = 14 + 16 * n
        marks += badge(
            (-width / 2, step - height / 2) if layout.down else (step - width / 2, -height / 2),
            text,
        )
    tooltip = f"{box.name} ({box.kind})"
    return Group(marks, layout.on_page(frame.centre), tooltip, {"class": "node"})


def _table(box: Box, top: float) -> Iterator[Mark]:
    if not box.table:
        return
    widths = sizes.table_columns(box)
    left, *rights = accumulate(widths, initial=-sum(widths) / 2)
    rule = top + sizes.ROW_HEIGHT - 0.5
    yield Stroke([(left, rule), (-left, rule)], style.FADED, 0.4)
    for number, (name, *cells) in enumerate(box.table):
        y = top + sizes.ROW_HEIGHT * (number + 0.5)
        yield Text((left, y), name.text, SMALL_SIZE, style.GREY, "start")
        for right, (text, tone) in zip(rights[1:], cells, strict=True):
            colour = {"quiet": style.GREY, "broken": style.RED}.get(tone, INK)
            yield Text((right, y), text, SMALL_SIZE, colour, "end", tone in ("binding", "broken"))
