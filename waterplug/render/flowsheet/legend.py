"""The title, totals, notes and legend round a painted flowsheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from waterplug.model.kinds import Kind
from waterplug.model.wording import listed
from waterplug.render.flowsheet import symbols
from waterplug.render.flowsheet.diagram import Diagram
from waterplug.render.flowsheet.painting import PaintedDiagram, arrow, badge
from waterplug.render.flowsheet.symbols import Water
from waterplug.render.graphics.captions import (
    KEY_WIDTH,
    Key,
    card,
    heading,
    keys_in_rows,
    text_line,
)
from waterplug.render.graphics.colours import FADED, GREY, RULE, WHITE
from waterplug.render.graphics.fonts import SMALL_SIZE, text_width
from waterplug.render.graphics.geometry import rectangle
from waterplug.render.graphics.shapes import Group, Picture, Stroke, stacked

_LEAST_WIDTH = 520.0
_MOST_NOTES = 30
_CHANGE_NAMES = {"remove": "removed", "add": "new", "re-rate": "re-rated", "keep": "unchanged"}
_NEUTRAL_WORDS = ("feed", "internal", "product")


def flowsheet_page(panel: PaintedDiagram, title: str = "") -> Picture:
    diagram = panel.diagram
    top = heading(title or diagram.title, diagram.totals)
    width = max(_LEAST_WIDTH, top.width, panel.picture.width)
    parts = [top, *_body(panel, width), _legend([panel], width)]
    return card(stacked(parts, 18), f"{diagram.title}: {diagram.totals}")


def before_and_after_page(panels: Sequence[PaintedDiagram]) -> Picture:
    title = panels[-1].diagram.title
    names = zip(("Before", "After"), panels, strict=True)
    tops = [heading(name, panel.diagram.totals, 14) for name, panel in names]
    width = max(_LEAST_WIDTH, *(each.width for each in (*tops, *(p.picture for p in panels))))
    parts = [text_line(title, 17, bold=True)]
    for top, panel in zip(tops, panels, strict=True):
        parts += [_ruled(top, width), *_body(panel, width)]
    parts.append(_legend(panels, width))
    return card(stacked(parts, 16), f"{title}, before and after")


def _ruled(picture: Picture, width: float) -> Picture:
    rule = Picture(width, 0, [Stroke([(0, 0), (width, 0)], RULE, 0.8)])
    return stacked([rule, picture], 10)


def _body(panel: PaintedDiagram, width: float) -> list[Picture]:
    diagram, picture = panel.diagram, panel.picture
    centred = Group(picture.marks, ((width - picture.width) / 2, 0))
    return [Picture(width, picture.height, [centred]), *_notes(diagram, width)]


def _notes(diagram: Diagram, width: float) -> list[Picture]:
    notes = [(str(number), note) for number, note in enumerate(diagram.notes, 1)]
    if len(notes) > _MOST_NOTES:
        more = len(notes) - _MOST_NOTES + 1
        notes[_MOST_NOTES - 1 :] = [("…", f"and {more} more; 'waterplug check' lists them all")]
    rows = []
    for number, note in notes:
        lines = wrapped_lines(note, SMALL_SIZE, width - 22)
        text = stacked((text_line(line, SMALL_SIZE) for line in lines), 4)
        marks = [*badge((7.5, 5), number), Group(text.marks, (22, 0))]
        rows.append(Picture(text.width + 22, text.height, marks))
    return [stacked(rows, 8)] if rows else []


def wrapped_lines(text: str, size: float, width: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" "):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _legend(panels: Sequence[PaintedDiagram], width: float) -> Picture:
    diagrams = [panel.diagram for panel in panels]
    remarks = [f"Flows in {diagrams[0].flow_unit}; the wider the line, the larger the flow."]
    remarks += dict.fromkeys(remark for diagram in diagrams for remark in diagram.remarks)
    tones = {c.tone for s in diagrams for box in s.boxes.values() for row in box.table for c in row}
    if tones:
        remarks.append("A concentration in bold is at its limit, and one with ! is over it.")
    remarks += dict.fromkeys(panel.remark for panel in panels if panel.remark)
    if unused := [name for name in diagrams[-1].unused if name not in diagrams[-1].boxes]:
        after = any(name in diagrams[0].boxes for name in unused)
        remarks.append(f"Unused{' after the change' if after else ''}: {listed(unused)}.")
    if not diagrams[-1].has_limits:
        remarks.append("With no limits file, the kinds of node are guessed.")
    lines = (
        text_line(line, SMALL_SIZE, GREY)
        for line in wrapped_lines(" ".join(remarks), SMALL_SIZE, width)
    )
    keys = keys_in_rows([*_node_keys(diagrams), *line_keys(panels)], width)
    return _ruled(stacked([keys, *lines], 4), width)


def _node_keys(diagrams: Sequence[Diagram]) -> Iterator[Key]:
    kinds = {box.kind for diagram in diagrams for box in diagram.boxes.values()}
    for kind in filter(kinds.__contains__, Kind):
        colour, fill, _ = symbols.LOOKS[kind]
        shape = Stroke(symbols.outline(kind, 22, 13), colour, 0.9, fill)
        yield [shape], "supply" if kind is Kind.FRESHWATER else kind.value
    if any(box.is_stopped for diagram in diagrams for box in diagram.boxes.values()):
        yield (
            [Stroke(rectangle((0, 0), 22, 13), FADED, 1.2, WHITE, symbols.STOPPED_DASH)],
            "stopped",
        )


def line_keys(panels: Sequence[PaintedDiagram]) -> Iterator[Key]:
    diagrams = [panel.diagram for panel in panels]
    pipes = [pipe for diagram in diagrams for pipe in diagram.pipes.values()]
    changes = {pipe.change for pipe in pipes} - {None}
    sample = [(-KEY_WIDTH / 2, 0.0), (KEY_WIDTH / 2, 0.0)]
    words = ("freshwater", "reuse", "wastewater")
    for water, word in zip(
        Water, words if diagrams[-1].has_limits else _NEUTRAL_WORDS, strict=True
    ):
        if any(pipe.water is water for pipe in pipes):
            yield arrow(sample, water, GREY if changes else water.colour, 1.8), word
    if any(pipe.is_occasional for pipe in pipes):
        yield (
            arrow(sample, Water.REUSE, GREY, 1.8, is_hollow=True),
            "hollow: only some scenarios use it",
        )
    if any(pipe.is_dry for pipe in pipes):
        yield arrow(sample, Water.REUSE, FADED, symbols.THINNEST), "dry"
    for change, name in _CHANGE_NAMES.items():
        if change in changes:
            colour = symbols.CHANGE_COLOURS[change]
            yield [Stroke(rectangle((0, 0), 18, 7), colour, 0.5, colour, radius=1)], name
    for word, colour in symbols.MARKERS.items():
        if any(pipe.marked == word for pipe in pipes):
            yield [Stroke(sample, colour, 10)], word
    if any(panel.has_stubs for panel in panels):
        tag = Stroke(rectangle((0, 0), 22, 12), GREY, 0.6, WHITE, radius=6)
        yield [tag], "the node at a line's other end"
