"""Reading xlsx workbooks.

openpyxl reads the parts that describe the workbook. The cells are read here, because it takes
three passes to give their values, formulas and merged ranges, and each is slower than this one.
"""

from __future__ import annotations

import io
from contextlib import suppress
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import open_archive
from waterplug.formats.tables.sheet import Cell, Sheet
from waterplug.formats.tables.workbook_cells import SheetBuilder, opening

_SPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _VALUE, _FORMULA, _MERGED, _TEXT, _RUN, _INLINE = (
    _SPACE + tag for tag in ("row", "v", "f", "mergeCell", "t", "r", "is")
)


def read_xlsx(file: InputFile) -> list[Sheet]:
    """No sheets if the archive is no workbook."""
    archive = open_archive(file)
    if "xl/workbook.xml" not in archive.namelist():
        return []
    with opening(file):
        package = _Package(file)
        never_calculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        sheets = []
        for name, path, state in package.sheet_paths:
            sheet = package.sheet(SheetBuilder(file, name), archive.read(path), never_calculated)
            sheet.is_hidden = state in ("hidden", "veryHidden")
            sheets.append(sheet)
        return sheets


class _Package:
    def __init__(self, file: InputFile) -> None:
        from openpyxl import utils
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles import numbers, stylesheet
        from openpyxl.utils.datetime import from_excel

        reader: Any = ExcelReader(io.BytesIO(file.data), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        stylesheet.apply_stylesheet(reader.archive, reader.wb)
        own = dict(enumerate(reader.wb._number_formats, numbers.BUILTIN_FORMATS_MAX_SIZE))
        known = numbers.BUILTIN_FORMATS | own
        self.formats = {
            str(n): known.get(s.numFmtId, "") for n, s in enumerate(reader.wb._cell_styles)
        }
        self.dates = {style for style, text in self.formats.items() if numbers.is_date_format(text)}
        self.strings, self.utils = reader.shared_strings, utils
        self.as_date = partial(from_excel, epoch=reader.wb.epoch)
        self.sheet_paths = [
            (sheet.name, link.target, sheet.state)
            for sheet, link in reader.parser.find_sheets()
            if link.Type.endswith("/worksheet")
        ]

    def sheet(self, builder: SheetBuilder, source: bytes, never_calculated: bool) -> Sheet:
        if b"<!DOCTYPE" in source[:10_000].replace(b"\0", b""):
            raise ValueError("a sheet declares XML entities")
        formulas: set[Cell] = set()
        merged, row = [], -1
        for _, element in iterparse(io.BytesIO(source)):
            if element.tag == _ROW:
                row = int(element.get("r", row + 2)) - 1
                self._read_row(builder, element, row, formulas)
                if element.get("hidden") in ("1", "true"):
                    builder.sheet.hidden_rows.append(row)
                element.clear()
            elif element.tag == _MERGED:
                merged.append(element.get("ref", ""))
        builder.mark_uncalculated(formulas, never_calculated)
        for area in merged:
            bounds: Any = self.utils.range_boundaries(area)
            builder.merge(range(bounds[1] - 1, bounds[3]), range(bounds[0] - 1, bounds[2]))
        return builder.sheet

    def _read_row(
        self, builder: SheetBuilder, cells: Element, row: int, formulas: set[Cell]
    ) -> None:
        column = -1
        for cell in cells:
            letters = cell.get("r", "").rstrip("0123456789")
            column = self.utils.column_index_from_string(letters) - 1 if letters else column + 1
            kind, text, style = cell.get("t", "n"), cell.findtext(_VALUE), cell.get("s", "0")
            # A formula whose saved result is empty text has been worked out.
            if cell.find(_FORMULA) is not None and (text or kind != "str"):
                formulas.add((row, column))
            if kind == "inlineStr":
                parts = (f"{_INLINE}/{_TEXT}", f"{_INLINE}/{_RUN}/{_TEXT}")
                text = "".join(part.text or "" for path in parts for part in cell.iterfind(path))
            if text:
                value = self._value(kind, text, style)
                builder.put((row, column), value, self.formats.get(style, ""), kind == "e")

    def _value(self, kind: str, text: str, style: str) -> object:
        if kind == "n" and style in self.dates:
            with suppress(OverflowError, ValueError):
                return self.as_date(float(text))
        if kind == "n":
            return float(text)
        if kind == "s":
            return self.strings[int(text)]
        return text == "1" if kind == "b" else text
