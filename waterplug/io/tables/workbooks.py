"""Reading xlsx and xls workbooks into sheets."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from waterplug.io.files import InputFile
from waterplug.io.tables.archive import open_archive
from waterplug.io.tables.sheet import MAX_CELLS, Cell, Sheet
from waterplug.model.errors import InputError, WaterplugError
from waterplug.model.findings import Finding

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_LITERALS = re.compile(r'"[^"]*"|\\.')


def read_xlsx(file: InputFile) -> list[Sheet]:
    """No sheets if the archive is no workbook."""
    archive = open_archive(file)
    if "xl/workbook.xml" not in archive.namelist():
        return []
    import openpyxl
    from openpyxl.utils import range_boundaries

    sheets = []
    with opening(file):
        values = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
        never_calculated = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        formulas: Any = None
        worksheet: Any
        for worksheet in values.worksheets:
            builder = _SheetBuilder(file, worksheet.title)
            empty_results = set()
            for cell in _cells(worksheet, builder):
                place = cell.row - 1, cell.column - 1
                if cell.value is not None:
                    shown = cell.number_format if cell.data_type == "n" else ""
                    builder.put(place, cell.value, shown or "", cell.data_type == "e")
                elif cell.data_type == "str":
                    empty_results.add(place)
            source = archive.read(worksheet._worksheet_path)
            if _FORMULA.search(source):
                formulas = formulas or openpyxl.load_workbook(io.BytesIO(file.data), read_only=True)
                cells = _cells(formulas[worksheet.title], builder)
                places = {(c.row - 1, c.column - 1) for c in cells if c.data_type == "f"}
                builder.mark_uncalculated(places - empty_results, never_calculated)
            for merged in _MERGED.findall(source):
                bounds: Any = range_boundaries(merged.decode())
                builder.merge(range(bounds[1] - 1, bounds[3]), range(bounds[0] - 1, bounds[2]))
            sheets.append(builder.sheet)
    return sheets


def read_xls(file: InputFile) -> list[Sheet]:
    import xlrd

    sheets = []
    with opening(file):
        book = xlrd.open_workbook(
            file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        for worksheet in book.sheets():
            builder = _SheetBuilder(file, worksheet.name)
            for row in range(worksheet.nrows):
                builder.spend(worksheet.row_len(row))
                for column, cell in enumerate(worksheet.row(row)):
                    value, shown = cell.value, ""
                    if cell.ctype == xlrd.XL_CELL_NUMBER:
                        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                        shown = style.format_str if style else ""
                    elif cell.ctype == xlrd.XL_CELL_DATE:
                        value = xlrd.xldate_as_datetime(value, book.datemode)
                    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                        value = bool(value)
                    elif cell.ctype == xlrd.XL_CELL_ERROR:
                        value = xlrd.error_text_from_code[value]
                    builder.put((row, column), value, shown, cell.ctype == xlrd.XL_CELL_ERROR)
            for top, bottom, left, right in worksheet.merged_cells:
                builder.merge(range(top, bottom), range(left, right))
            sheets.append(builder.sheet)
    return sheets


@contextmanager
def opening(file: InputFile) -> Iterator[None]:
    """The workbook libraries warn of what they skip, and raise anything at all on damage."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except WaterplugError:
        raise
    except Exception as error:
        message = f"the workbook cannot be opened: {' '.join(str(error).split())[:120]}"
        hint = "it may be damaged or have a password; save it again as a plain .xlsx"
        raise InputError(Finding("syntax", message, file.at(), hint)) from error


def _cells(worksheet: Any, builder: _SheetBuilder) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    worksheet.reset_dimensions()  # some programs state a size that would cut the table short
    for row in worksheet.iter_rows():
        builder.spend(len(row) or 1)
        yield from (cell for cell in row if cell is not EMPTY_CELL)


class _SheetBuilder:
    def __init__(self, file: InputFile, name: str) -> None:
        self.file, self.sheet = file, Sheet(str(file.path), name, [])
        self.spent = 0

    def spend(self, cells: int) -> None:
        self.spent += cells
        if self.spent > MAX_CELLS:
            message = f"the sheet {self.sheet.name} is over the limit of {MAX_CELLS:,} cells"
            raise InputError(Finding("too-large", message, self.file.at()))

    def put(self, place: Cell, value: Any, shown_as: str = "", is_error: bool = False) -> None:
        if type(value) in (int, float) and math.isfinite(value):
            self.sheet.numbers[place] = float(value)
            if "%" in shown_as and "%" in _LITERALS.sub("", shown_as):
                self.sheet.percents.add(place)
            # A name such as 007 or 1.10 may be a number that only its format shows in full.
            whole, _, decimals = shown_as.partition(".")
            text = f"{value:.15g}"
            if shown_as and not (whole + decimals).strip("0"):
                width = len(whole) + (len(decimals) + 1 if decimals else 0)
                padded = f"{value:0{width}.{len(decimals)}f}"
                text = padded if float(padded) == value else text
        else:
            text = str(value).strip()
        if is_error:
            self.sheet.unusable[place] = f"the cell shows the error {text}", "mend its formula"
        if text:
            self._write(place, text)

    def mark_uncalculated(self, formulas: set[Cell], never_calculated: bool) -> None:
        # Some libraries store 0 for every formula, and ask the spreadsheet to work them out.
        dummies = never_calculated and all(self.sheet.numbers.get(cell) == 0 for cell in formulas)
        for place in formulas:
            if dummies or not self.sheet.text(*place):
                self.sheet.numbers.pop(place, None)
                self._write(place, "=")
                self.sheet.unusable[place] = (
                    "the cell holds a formula with no saved result",
                    "open the workbook in a spreadsheet program and save it, or type the value",
                )

    def merge(self, rows: range, columns: range) -> None:
        """A number holds for its whole merged range. Text only runs down: across, it is a title."""
        sheet, first = self.sheet, (rows[0], columns[0])
        if not (text := sheet.text(*first)):
            return
        columns = columns if first in sheet.numbers else columns[:1]
        self.spend(len(rows) * len(columns))
        for place in ((row, column) for row in rows for column in columns):
            self._write(place, text)
            if first in sheet.numbers:
                sheet.numbers[place] = sheet.numbers[first]
            if first in sheet.percents:
                sheet.percents.add(place)
            if first in sheet.unusable:
                sheet.unusable[place] = sheet.unusable[first]

    def _write(self, place: Cell, text: str) -> None:
        (row, column), rows = place, self.sheet.rows
        while len(rows) <= row:
            rows.append([])
        if len(rows[row]) <= column:
            rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
