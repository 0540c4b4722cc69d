"""The width and height that each part of a flowsheet needs on the page."""

from __future__ import annotations

from waterplug.model.kinds import Kind
from waterplug.render.flowsheet.boxes import Box
from waterplug.render.flowsheet.diagram import Arrow
from waterplug.render.flowsheet.symbols import TIP
from waterplug.render.graphics.fonts import NAME_SIZE, SMALL_SIZE, text_width
from waterplug.render.graphics.geometry import Point

_NAME_HEIGHT = 15.5
ROW_HEIGHT = 13.5
TABLE_GAP = 6.0
_CELL_GAP = 8.0
_PADDING = 7.0


def of_label(pipe: Arrow) -> Point:
    bold = pipe.change in ("add", "remove")
    return max(
        text_width(text, SMALL_SIZE, bold) for text in {pipe.label, *pipe.variants}
    ) + 3, 12.5


def of_tag(name: str) -> Point:
    return text_width(name, SMALL_SIZE) + 10, 13


def table_columns(box: Box) -> list[float]:
    columns = zip(*box.table, strict=True)
    widths = [max(text_width(cell.text, SMALL_SIZE, True) for cell in each) for each in columns]
    return [width + _CELL_GAP * bool(number) for number, width in enumerate(widths)]


def heading_height(box: Box) -> float:
    return _NAME_HEIGHT + ROW_HEIGHT * len(box.details)


def content_height(box: Box) -> float:
    return heading_height(box) + (TABLE_GAP + ROW_HEIGHT * len(box.table) if box.table else 0)


def content_width(box: Box) -> float:
    return max(
        text_width(box.name, NAME_SIZE, bold=True),
        *(text_width(detail, SMALL_SIZE) for detail in set(box.details).union(*box.variants)),
        sum(table_columns(box)),
    )


def of_box(box: Box, down: bool) -> Point:
    # A point, a notch or a slope takes room from the text.
    tips = {Kind.OPERATION: 0, Kind.SOURCE: 2 * TIP}.get(box.kind, TIP)
    width, height = max(content_width(box), 36) + 2 * _PADDING, content_height(box) + 2 * _PADDING
    return (width + tips / 2, height + tips) if down else (width + tips, height)
