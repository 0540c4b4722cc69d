"""From an openpyxl workbook to bytes."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from html import escape
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from waterplug.formats.tables.archive import packed
from waterplug.formats.tables.sheet import Value
from waterplug.model.errors import UsageError

_MAX_COLUMNS = 16_384
_FORMULA_CELL = re.compile(r'<c r="(\w+)"([^>]*)>(<f[^>]*/>|<f[^>]*>[^<]*</f>)<v ?(?:/>|></v>)')


def put(cell: Any, value: Value) -> None:
    """Set a cell. Text stays text, even if it starts like a formula."""
    if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
        raise UsageError(f"a workbook cannot hold the control character in {value!r}")
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True


def new_workbook(sheets: Mapping[str, Sequence[Sequence[Value]]]) -> bytes:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "waterplug"
    workbook.properties.created = workbook.properties.modified = datetime(2000, 1, 1)
    add_sheets(workbook, sheets)
    return packed(saved_members(workbook, {}))


def add_sheets(workbook: Workbook, sheets: Mapping[str, Sequence[Sequence[Value]]]) -> None:
    for name, rows in sheets.items():
        if max(map(len, rows), default=0) > _MAX_COLUMNS:
            raise UsageError(f"a sheet holds at most {_MAX_COLUMNS:,} columns; write a .csv file")
        worksheet = workbook.create_sheet(name)
        widths: dict[int, int] = {}
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if value not in (None, ""):
                    put(worksheet.cell(row, column), value)
                    widths[column] = max(widths.get(column, 8), len(str(value)))
        for column, width in widths.items():
            worksheet.cell(1, column).font = Font(name="Calibri", size=11, bold=True)
            worksheet.column_dimensions[get_column_letter(column)].width = min(width, 40) + 2
        worksheet.freeze_panes = "A2"


def saved_members(
    workbook: Workbook, results: Mapping[str, Mapping[str, Value]]
) -> dict[str, bytes]:
    """The files of the archive. openpyxl saves no formula's result, so ``results`` are put in."""
    buffer = io.BytesIO()
    ExcelWriter(workbook, zipfile.ZipFile(buffer, "w")).save()
    archive = zipfile.ZipFile(buffer)
    members = {name: archive.read(name) for name in archive.namelist()}
    for worksheet in workbook.worksheets:
        if known := results.get(worksheet.title):
            path = worksheet.path.lstrip("/")
            text = _FORMULA_CELL.sub(partial(_with_result, known), members[path].decode())
            members[path] = text.encode()
    return members


def _with_result(results: Mapping[str, Value], cell: re.Match[str]) -> str:
    name, attributes, formula = cell.groups()
    if (result := results.get(name)) is None:
        return cell[0]
    kind = ' t="str"' if isinstance(result, str) else ""
    attributes = re.sub(r' t="\w+"', "", attributes) + kind
    return f'<c r="{name}"{attributes}>{formula}<v>{escape(str(result))}</v>'
