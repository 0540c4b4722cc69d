"""Limits with a column for each node, turned so that they read like any other table."""

from __future__ import annotations

from dataclasses import dataclass, field

from waterplug.formats.tables.headers import squashed, titles_above
from waterplug.formats.tables.limit_columns import TELLING, columns_of
from waterplug.formats.tables.sheet import Cell, Sheet, trimmed
from waterplug.formats.tables.spelling import spelled_number
from waterplug.model.findings import Location

_MOST_LABEL_COLUMNS = 3
_MOST_ROWS = 3000
_CORNERS = ("", "unit", "units", "uom", "contaminant", "component", "parameter", "quantity")


@dataclass(eq=False)
class TurnedSheet(Sheet):
    """``source`` from its row ``top`` down, below one row that holds the titles above it."""

    source: Sheet = field(kw_only=True)
    top: int = field(kw_only=True)

    def in_file(self, row: int, column: int) -> tuple[Sheet, int, int]:
        return self.source, self.top + column, max(row - 1, 0)

    def location(self, row: int, column: int = 0) -> Location:
        return self.source.location(*self.in_file(row, column)[1:])


def turned(sheet: Sheet) -> TurnedSheet | None:
    """The sheet turned over, if labels such as Load and Max inlet run down its left side."""
    if sheet.height > _MOST_ROWS:
        return None
    top = next((n for n, row in enumerate(sheet.rows) if len(row) - row.count("") > 1), 0)
    body = sheet.rows[top:]
    left = min((next(n for n, text in enumerate(row) if text) for row in body if row), default=0)
    labels = [left]
    while len(labels) < _MOST_LABEL_COLUMNS and _is_corner(sheet, top, labels[-1] + 1):
        labels.append(labels[-1] + 1)
    first = labels[-1] + 1
    numeric = (row for row in body[1:60] if any(map(spelled_number, row[first : first + 20])))
    sides = (" ".join(filter(None, row[left:first])) for row in numeric)
    if len({columns_of([side])[0].key for side in sides} & set(TELLING)) < 2:
        return None

    rows = [
        [sheet.text(n, column) for n in range(top, sheet.height)] for column in range(sheet.width)
    ]
    corner = rows[left][0] if columns_of(rows[left][:1])[0].kind else "Name"
    for column in labels:
        rows[column][0] = corner

    def moved(cell: Cell) -> Cell:
        return cell[1] + 1, cell[0] - top

    return TurnedSheet(
        sheet.file,
        sheet.name,
        list(map(trimmed, [[" ".join(titles_above(sheet, top))], *rows])),
        separator=sheet.separator,
        numbers={moved(cell): number for cell, number in sheet.numbers.items()},
        percents=set(map(moved, sheet.percents)),
        unusable={moved(cell): why for cell, why in sheet.unusable.items()},
        fault=sheet.fault,
        source=sheet,
        top=top,
    )


def _is_corner(sheet: Sheet, top: int, column: int) -> bool:
    below = (sheet.text(row, column) for row in range(top + 1, sheet.height))
    return squashed(sheet.text(top, column)) in _CORNERS and not any(t[:1].isdigit() for t in below)
