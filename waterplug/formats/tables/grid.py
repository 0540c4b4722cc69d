"""The sheets of a file, whatever kind of table it is."""

from __future__ import annotations

from dataclasses import dataclass

from waterplug.formats.decoding import COMPOUND_FILE, ZIP
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.delimited import Delimited, split_text
from waterplug.formats.tables.sheet import Sheet
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding


@dataclass(frozen=True)
class Book:
    """A file's sheets; none if it is no table. ``fault`` is why a workbook could not be opened.

    A text table has one sheet, and ``delimited`` says how it was written.
    """

    sheets: tuple[Sheet, ...] = ()
    delimited: Delimited | None = None
    is_xlsx: bool = False
    fault: Finding | None = None


def read_book(file: InputFile, one_column: bool = False) -> Book:
    """The tables in CSV, TSV, pasted text, xlsx or xls. This parses once, and never raises.

    Text with no separator is no table, unless ``one_column`` is true.
    """
    book = file.parsed(_parse_book)
    return Book((split_text(file).sheet,)) if one_column and not book.sheets else book


def _parse_book(file: InputFile) -> Book:
    try:
        if file.data.startswith(ZIP):
            from waterplug.formats.tables.xlsx import read_xlsx

            return Book(tuple(read_xlsx(file)), is_xlsx=True)
        if file.data.startswith(COMPOUND_FILE):
            from waterplug.formats.tables.xls import read_xls

            return Book(tuple(read_xls(file)))
    except InputError as error:
        return Book(fault=error.findings[0])
    text = file.text
    structured = file.path.suffix.lower() in (".yaml", ".yml", ".json") and ":" in text
    if structured or text.startswith("<?xml") or not any(mark in text for mark in ",;\t|"):
        return Book()
    delimited = split_text(file)
    return Book((delimited.sheet,), delimited)
