"""Tables with a header row and then one row per stream: the plain list, and a topology."""

from __future__ import annotations

import re

from waterplug.formats.names import folded
from waterplug.formats.streams.panel import SUMS, Panel
from waterplug.formats.tables.sheet import Sheet

_NAMES = (r"(stream|arc)s?( ?(name|id|no\.?|number|tag))?", r"name|id|tag")
_FROM = r"(from|source|origin|src|supplier|upstream)( ?(block|unit|node))?"
_TO = r"(to|sink|destination|dest|target|receiver|downstream)( ?(block|unit|node))?"
_HEADER_WITHIN = 50


def row_panel(sheet: Sheet) -> Panel | None:
    """The first table with a column of stream names: with its From and To, if it has them."""
    for row, cells in enumerate(sheet.rows[:_HEADER_WITHIN]):
        keys = [folded(cell.replace("_", " ")).rstrip(":") for cell in cells[:200]]
        start, end = _column(keys, _FROM), _column(keys, _TO)
        ends = None if start is None or end is None else (start, end)
        # A bare "Name" says too little, unless From and To stand beside it.
        columns = (_column(keys, pattern) for pattern in (_NAMES if ends else _NAMES[:1]))
        names = next((column for column in columns if column is not None), None)
        if names is not None and sum(map(bool, keys)) > 1:
            panel = Panel(sheet, row, across=False)
            panel.header, panel.ends, panel.lines = names, ends, range(len(cells))
            _find_streams(panel)
            return panel
    return None


def _find_streams(panel: Panel) -> None:
    """Pass over notes, totals, repeated headers and a row of units."""
    rows, marks = panel.sheet.rows, (panel.header, *(panel.ends or ()))
    for row in range(panel.label_slot + 1, len(rows)):
        filled = list(filter(None, rows[row]))
        if not filled or rows[row] == rows[panel.label_slot] or folded(filled[0]) in SUMS:
            continue
        if any(folded(panel.text(line, row)) not in ("", "-", "unit", "units") for line in marks):
            panel.slots += [row] if len(filled) > 1 else []
        elif not panel.slots and panel.unit_slot is None:
            panel.unit_slot = row


def _column(keys: list[str], pattern: str) -> int | None:
    return next((n for n, key in enumerate(keys) if re.fullmatch(pattern, key)), None)
