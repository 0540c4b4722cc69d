"""Editing a table so that all else in its file stays."""

from __future__ import annotations

import re
from collections import defaultdict

from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import format_number
from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.creation import Rows
from waterplug.formats.tables.delimited import Delimited, guarded, quoted
from waterplug.formats.tables.grid import read_book
from waterplug.formats.tables.sheet import Sheet, Value
from waterplug.formats.tables.spelling import doubtful_mark, spelled_number
from waterplug.model.errors import UsageError

_PADDING = re.compile(r"(\s*)(.*\S)?(\s*)", re.DOTALL)


class BookEditor:
    """Gathers changes to the sheets of ``read_book(file)``, and gives the new bytes."""

    def __init__(self, file: InputFile) -> None:
        self._file, self._book = file, read_book(file)
        if not (self._book.delimited or self._book.is_xlsx):
            raise UsageError(
                f"{file.path} is an .xls workbook, which is read-only; save it as .xlsx"
            )
        self._changes = {sheet: SheetChanges(sheet) for sheet in self._book.sheets}
        self.new_sheets: dict[str, Rows] = {}

    def __getitem__(self, sheet: Sheet) -> SheetChanges:
        return self._changes[sheet]

    def formatted_tables(self, sheet: Sheet) -> list[tuple[range, range]]:
        """The rows and the columns of each range that a workbook formats as a table."""
        if self._book.delimited:
            return []
        from waterplug.formats.tables.ooxml.editing import formatted_tables

        return formatted_tables(self._file, str(sheet.name))

    def to_bytes(self) -> bytes:
        if table := self._book.delimited:
            line_end = self._file.line_end
            return self._file.encode(_edited_text(table, self[table.sheet], line_end))
        from waterplug.formats.tables.ooxml.editing import edited_workbook

        return edited_workbook(self._file, list(self._changes.values()), self.new_sheets)


def _edited_text(table: Delimited, changes: SheetChanges, usual_end: str) -> str:
    values: dict[int, dict[int, Value]] = defaultdict(dict)
    for (row, column), value in changes.values.items():
        values[row][column] = value
    rows, columns, height = changes.rows, changes.columns, len(table.records)
    reshaped = columns.deleted or columns.anchors
    records = []
    for row in rows.order(max([height, *(row + 1 for row in values if row not in rows.anchors)])):
        if row < height and row not in values and not (reshaped and table.sheet.rows[row]):
            records.append(table.records[row])
            continue
        models, line_end = table.written_cells(min(rows.model(row), height - 1))
        cells = dict(enumerate(models if row < height else [""] * len(models)))
        for column, value in values[row].items():
            model = "".join(models[columns.model(column) :][:1])
            cells[column] = _written(value, model, table)
        width = max(column + 1 for column in cells if column not in columns.anchors)
        texts = (cells.get(column, "") for column in columns.order(width))
        records.append(table.separator.join(texts) + line_end)
    ended = [r if r.endswith(("\r", "\n")) else r + usual_end for r in records]
    if ended and not table.records[-1].endswith(("\r", "\n")):
        ended[-1] = ended[-1].rstrip("\r\n")
    return table.preamble + "".join(ended)


def _written(value: Value, model: str, table: Delimited) -> str:
    """A cell with the padding and quoting of ``model``."""
    if value is None:
        return ""
    found = _PADDING.fullmatch(model)
    before, old, after = (found[1], found[2] or "", found[3]) if found else ("", "", "")
    if isinstance(value, str):
        text = guarded(value)
    else:
        text = format_number(value).replace(".", table.sheet.decimal_mark)
        if doubtful_mark(text) and (table.separator, table.sheet.decimal_mark) != (",", "."):
            text += "0"  # 6,1240 cannot be taken for thousands
    by_choice = old.startswith('"') and not (table.separator in old and spelled_number(old[1:-1]))
    return before + quoted(text, table.separator, by_choice) + after
