"""Reading old binary workbooks."""

from __future__ import annotations

import io

import xlrd

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.sheet import Sheet
from waterplug.formats.tables.workbook_cells import SheetBuilder, opening


def read_xls(file: InputFile) -> list[Sheet]:
    sheets = []
    with opening(file):
        book = xlrd.open_workbook(
            file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        for worksheet in book.sheets():
            builder = SheetBuilder(file, worksheet.name)
            for row in range(worksheet.nrows):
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
            builder.sheet.is_hidden = bool(worksheet.visibility)
            rows = sorted(worksheet.rowinfo_map.items())
            builder.sheet.hidden_rows = [row for row, about in rows if about.hidden]
            sheets.append(builder.sheet)
    return sheets
