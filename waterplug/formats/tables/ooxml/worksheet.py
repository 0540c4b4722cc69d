"""The cells of a worksheet's XML: reading, setting and moving them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property

from openpyxl.utils import column_index_from_string

from waterplug.formats.tables.changes import AxisChanges, SheetChanges
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.references import SIZE, Area, address
from waterplug.formats.tables.ooxml.strings import encoded
from waterplug.formats.tables.sheet import Cell, Value
from waterplug.model.errors import UsageError

_NOT_INHERITED = {"hidden", "collapsed"}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Worksheet:
    """A sheet's part. Its cells go by their old places until ``move``, and then by their new."""

    def __init__(self, part: str, root: Element, changes: SheetChanges) -> None:
        self.part, self.root, self.changes = part, root, changes
        self.name = str(changes.sheet.name)
        self.key = self.name.casefold()
        self._data = root.find("sheetData") or root.new("sheetData")
        self._cells: dict[int, dict[int, Element]] = {}
        self._rearranged: set[int] = set()

    @property
    def is_reshaped(self) -> bool:
        return has_moves(self.changes.rows) or has_moves(self.changes.columns)

    @cached_property
    def _rows(self) -> dict[int, Element]:
        rows: dict[int, Element] = {}
        number = 0
        for row in self._data.children:
            number = int(row.get("r") or number + 1)
            if (first := rows.setdefault(number - 1, row)) is not row and self.is_changed:
                first.children = [*first.children, *row.children]
        return rows

    @property
    def is_changed(self) -> bool:
        return self.is_reshaped or bool(self.changes.values)

    def position(self, cell: Cell) -> Cell:
        """Where a cell ends up; for a deleted one, where the next does."""
        return self.changes.rows.position(cell[0]), self.changes.columns.position(cell[1])

    def survives(self, cell: Cell) -> bool:
        changes = self.changes
        return cell[0] not in changes.rows.deleted and cell[1] not in changes.columns.deleted

    def loses(self, cell: Cell) -> bool:
        """Whether what a cell stood for goes: it is deleted, or its row of a list is emptied."""
        return not self.survives(cell) or cell in self.changes.emptied

    def label(self, cell: Cell) -> str:
        return f"{self.name}!{address(cell)}"

    def cell(self, at: Cell) -> Element | None:
        return self._cells_of(at[0]).get(at[1])

    def cells_in(self, area: Area) -> Iterator[tuple[Cell, Element]]:
        first, last = area.rows
        for row in range(first, last + 1) if last - first < len(self._rows) else self._rows:
            for column, cell in self._cells_of(row).items() if first <= row <= last else ():
                if area.holds((row, column)):
                    yield (row, column), cell

    def formulas(self) -> Iterator[tuple[Cell, Element, Element]]:
        """The place, the cell and the ``f`` element of each formula."""
        for row, element in self._rows.items():
            for column, cell in self._cells_of(row).items() if element.may_hold("f") else ():
                if formula := cell.find("f"):
                    yield (row, column), cell, formula

    def made(self, at: Cell) -> Element:
        """The cell, made with the look of its row or column if the sheet has none there."""
        row, column = at
        if row >= SIZE[0] or column >= SIZE[1]:
            message = f"a sheet holds at most {SIZE[0]:,} rows and {SIZE[1]:,} columns"
            raise UsageError(f"{message}; write a .csv file")
        if row not in self._rows:
            self._rows[row] = self._data.new("row", r=row + 1)
        if column not in (cells := self._cells_of(row)):
            element, styles = self._rows[row], self._column_styles
            cells[column] = element.new("c", r=address(at))
            own = element.get("s") if element.get("customFormat") in ("1", "true") else ""
            if style := own or next((s for columns, s in styles if column in columns), ""):
                cells[column].set("s", style)
            self._rearranged.add(row)
        return cells[column]

    def move(self) -> None:
        """Delete and insert rows and columns. A new one looks like the one that it follows."""
        rows, columns = self.changes.rows, self.changes.columns
        new_rows, new_columns = followers(rows), followers(columns)
        old_rows, moved_rows, moved_cells = self._rows, {}, {}
        position = cache(columns.position)
        for row, element in old_rows.items():
            now = rows.position(row)
            if now == row and not (has_moves(columns) or row in new_rows or row in rows.deleted):
                moved_rows[row] = element
                continue
            cells = {}
            for column, cell in self._cells_of(row).items():
                if column not in columns.deleted:
                    cells[position(column)] = cell
                for new in new_columns.get(column, ()):
                    cells[new] = _blank(cell, "r", "s")
            if row not in rows.deleted:
                moved_rows[now], moved_cells[now] = element, cells
            for new in new_rows.get(row, ()):
                moved_rows[new] = _blank(element, *element.attributes.keys() - _NOT_INHERITED)
                moved_cells[new] = {at: _blank(cell, "r", "s") for at, cell in cells.items()}
        kept = {row: self._cells[row] for row in moved_rows.keys() & self._cells.keys()}
        self._rows, self._cells = moved_rows, kept | moved_cells
        self._rearranged = (self._rearranged & moved_rows.keys()) | moved_cells.keys()
        self.__dict__.pop("_column_styles", None)

    def close(self) -> None:
        """Put the rows and cells in order, with their numbers wherever those are needed."""
        if not (self._rearranged or self.is_reshaped):
            return
        rows = sorted(row for row in self._rows if row < SIZE[0])
        for before, row in zip([-1, *rows], rows, strict=False):
            if self._rows[row].get("r") or row != before + 1:
                self._rows[row].set("r", row + 1)
            if row in self._rearranged:
                self._close_row(row)
        self._data.children = [self._rows[row] for row in rows]

    def _close_row(self, row: int) -> None:
        element, cells = self._rows[row], self._cells[row]
        columns = sorted(column for column in cells if column < SIZE[1])
        for before, column in zip([-1, *columns], columns, strict=False):
            if column != before + 1 or cells[column].get("r"):
                cells[column].set("r", address((row, column)))
        others = [child for child in element.children if child.tag != "c"]
        element.children = [*(cells[column] for column in columns), *others]
        spans = [int(number) - 1 for number in re.findall(r"\d+", element.get("spans"))]
        if spans and columns and (columns[0] < spans[0] or spans[-1] < columns[-1]):
            element.set("spans", f"{columns[0] + 1}:{columns[-1] + 1}")

    def _cells_of(self, row: int) -> dict[int, Element]:
        if row not in self._rows:
            return {}
        if row not in self._cells:
            cells = self._cells[row] = {}
            column = -1
            for cell in self._rows[row].children:
                if cell.tag == "c":
                    letters = cell.get("r").rstrip("0123456789")
                    column = column_index_from_string(letters) - 1 if letters else column + 1
                    cells[column] = cell
        return self._cells[row]

    @cached_property
    def _column_styles(self) -> list[tuple[range, str]]:
        return [
            (range(int(column.get("min")) - 1, int(column.get("max"))), column.get("style"))
            for column in self.root.within("col")
            if column.get("style")
        ]


def has_moves(axis: AxisChanges) -> bool:
    return bool(axis.deleted or axis.anchors)


def followers(axis: AxisChanges) -> dict[int, list[int]]:
    """For each old row or column, where the new ones that look like it end up."""
    found = defaultdict(list)
    for new in axis.anchors.keys() - axis.deleted:
        found[axis.model(new)].append(axis.position(new))
    return dict(found)


def check_text(text: str) -> None:
    if _CONTROL_CHARACTER.search(text):
        raise UsageError(f"a workbook cannot hold the control character in {text!r}")


def put(cell: Element, value: Value) -> None:
    """Set a cell, and keep its look. Text goes in the cell, so that the shared strings stay."""
    cell.children = []
    for attribute in ("t", "cm", "vm"):
        cell.set(attribute, None)
    if isinstance(value, str) and value:
        check_text(value)
        cell.set("t", "inlineStr")
        text = cell.add("is").add("t", encoded(value))
        if value != value.strip():
            text.set("xml:space", "preserve")
    elif isinstance(value, int | float):
        cell.add("v", number_text(value))


def put_result(cell: Element, result: float | None) -> None:
    """Set the saved result of a formula, or take it away."""
    formula, is_dynamic = cell.find("f"), cell.get("cm")
    put(cell, result)
    cell.children = [*filter(None, [formula]), *cell.children]
    cell.set("cm", is_dynamic or None)


def number_text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _blank(model: Element, *attributes: str) -> Element:
    kept = {name: value for name, value in model.attributes.items() if name in attributes}
    element = model.new(model.tag, **kept)
    element.lead = model.lead if model.lead.isspace() else ""
    return element
