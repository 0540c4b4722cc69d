"""Cell references in formulas and ranges, and where they point once rows and columns move."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.sheet import Cell

_COLUMN, _ROW = r"\$?[A-Z]{1,3}", r"\$?[1-9]\d{0,6}"
_REFERENCE = re.compile(
    r'"[^"]*"|'  # text in a formula is passed over
    r"(?<![\w.$\]!])(?P<sheet>(?:'(?:[^']|'')+'|[\w.]+)!)?"
    rf"(?P<cells>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})"
    r"(?![\w(!\[])"
)
_EVERY = (0, 2**21)


class Area(NamedTuple):
    """A rectangle of cells, with its first and last row and column counted from 0."""

    sheet: str
    rows: tuple[int, int]
    columns: tuple[int, int]
    is_range: bool

    def holds(self, cell: Cell) -> bool:
        return (
            self.rows[0] <= cell[0] <= self.rows[1]
            and self.columns[0] <= cell[1] <= self.columns[1]
        )

    @property
    def grows(self) -> tuple[bool, bool]:
        """Whether it runs down, and across, and so takes in what is appended in that direction."""
        down, across = self.rows[0] < self.rows[1], self.columns[0] < self.columns[1]
        return (down, across) if down or across else (self.is_range, self.is_range)


def areas_in(formula: str, sheet: str) -> Iterator[Area]:
    """The cells that a formula on ``sheet`` names."""
    return (_area(found, sheet) for found in _REFERENCE.finditer(formula) if found["cells"])


def without_references(formula: str) -> str:
    return _REFERENCE.sub("", formula)


def moved(formula: str, sheet: str, changes: Mapping[str, SheetChanges], grow: bool = True) -> str:
    """A formula or range on ``sheet``, naming the same cells after the changes, or ``#REF!``."""

    def one(found: re.Match[str]) -> str:
        if not found["cells"] or (area := _area(found, sheet)).sheet not in changes:
            return found[0]
        down, across = area.grows
        rows = changes[area.sheet].rows.span(*area.rows, grow and down)
        columns = changes[area.sheet].columns.span(*area.columns, grow and across)
        if not rows or not columns:
            return "#REF!"
        corners = []
        for end, corner in enumerate(found["cells"].split(":")):
            corner = re.sub(r"\d+", str(min(rows[end] + 1, 2**20)), corner)
            letters = get_column_letter(min(columns[end] + 1, 2**14))
            corners.append(re.sub(r"[A-Z]+", letters, corner))
        return (found["sheet"] or "") + ":".join(corners)

    return _REFERENCE.sub(one, formula)


def _area(found: re.Match[str], sheet: str) -> Area:
    if named := found["sheet"]:
        sheet = named[1:-2].replace("''", "'") if named.startswith("'") else named[:-1]
    rows = [int(digits) - 1 for digits in re.findall(r"\d+", found["cells"])] or _EVERY
    letters = re.findall(r"[A-Z]+", found["cells"])
    columns = [column_index_from_string(name) - 1 for name in letters] or _EVERY
    return Area(sheet, (min(rows), max(rows)), (min(columns), max(columns)), ":" in found["cells"])
