"""New CSV, TSV and xlsx files from rows of text and numbers."""

from __future__ import annotations

import codecs
from collections.abc import Mapping, Sequence

from waterplug.formats.numbers import format_number
from waterplug.formats.tables.delimited import guarded, quoted
from waterplug.formats.tables.sheet import Value
from waterplug.model.errors import UsageError

Rows = Sequence[Sequence[Value]]


def create_book(sheets: Mapping[str, Rows], extension: str) -> bytes:
    """A workbook for ``.xlsx``; otherwise the one sheet as text, with tabs for .tsv and .txt."""
    if extension == ".xlsx":
        from waterplug.formats.tables.ooxml.creation import new_workbook

        return new_workbook(sheets)
    if extension in (".xls", ".xlsm", ".ods", ".yaml", ".yml", ".json"):
        raise UsageError(f"a table cannot be written as {extension}; use .csv, .tsv or .xlsx")
    if len(sheets) > 1:
        raise UsageError("several sheets need a workbook; end the name in .xlsx")
    (rows,) = sheets.values()
    separator = "\t" if extension in (".tsv", ".tab", ".txt") else ","
    width = max(map(len, rows), default=0)
    padded = ([*row, *[None] * (width - len(row))] for row in rows)
    text = "".join(separator.join(map(_written, row)) + "\n" for row in padded)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode()


def _written(value: Value) -> str:
    if isinstance(value, str):
        # A spreadsheet that splits on another separator must not find a formula either.
        return quoted(guarded(value), ",", always=";" in value or "\t" in value)
    return "" if value is None else format_number(value)
