"""Applying changes to an xlsx workbook. openpyxl moves no formats or references, so this does."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

import openpyxl
from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.table import TableColumn

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import open_archive, packed
from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.creation import Rows
from waterplug.formats.tables.formulas import copied_formula, settle_formulas
from waterplug.formats.tables.references import moved
from waterplug.formats.tables.sheet import Value
from waterplug.formats.tables.workbook_cells import opening
from waterplug.formats.tables.workbook_saving import add_sheets, put, saved_members
from waterplug.model.notices import notice
from waterplug.model.wording import listed

Changes = Mapping[str, SheetChanges]

_FRAGILE_PARTS = {
    "xl/media/": "pictures",
    "xl/drawings/drawing": "drawings",
    "xl/charts/chart": "charts",
    "xl/slicers/": "slicers",
    "xl/embeddings/": "embedded objects",
    "xl/threadedComments/": "comment threads",
}


def edited_workbook(file: InputFile, sheets: list[SheetChanges], new: Mapping[str, Rows]) -> bytes:
    changes = {str(each.sheet.name): each for each in sheets}
    before = open_archive(file).namelist()
    with opening(file):
        workbook = openpyxl.load_workbook(
            io.BytesIO(file.data), rich_text=True, keep_vba="xl/vbaProject.bin" in before
        )
    results: dict[str, dict[str, Value]] = {title: {} for title in changes}
    for (title, (row, column)), result in settle_formulas(workbook, changes).items():
        letters = get_column_letter(changes[title].columns.position(column) + 1)
        results[title][f"{letters}{changes[title].rows.position(row) + 1}"] = result
    for name in workbook.defined_names.values():
        name.attr_text = moved(name.attr_text or "", "", changes)
    for worksheet in workbook.worksheets:
        _edit_sheet(worksheet, changes)
    add_sheets(workbook, new)
    workbook.calculation.fullCalcOnLoad = True
    members = saved_members(workbook, results)
    lost = [
        noun
        for start, noun in _FRAGILE_PARTS.items()
        if sum(n.startswith(start) for n in before) > sum(n.startswith(start) for n in members)
    ]
    if lost:
        notice(f"the edited workbook lacks {listed(lost)} that this one has", file.at())
    return packed(members)


def _edit_sheet(worksheet: Any, changes: Changes) -> None:
    edit = changes[worksheet.title]
    rows, columns = edit.rows, edit.columns
    merged = _unmerge(worksheet, edit)
    if rows.deleted or rows.anchors or columns.deleted or columns.anchors:
        _move_cells(worksheet, edit)
        _move_sizes(worksheet, edit)
    for (row, column), value in edit.values.items():
        if row not in rows.deleted and column not in columns.deleted:
            cell = worksheet.cell(rows.position(row) + 1, columns.position(column) + 1)
            if cell.data_type != "f" or (row, column) not in edit.totals:
                put(cell, value)
    for area in merged:
        if ":" in (area := moved(area, worksheet.title, changes, grow=False)):
            worksheet.merge_cells(area)
    _move_ranges(worksheet, changes)


def _unmerge(worksheet: Any, edit: SheetChanges) -> list[str]:
    """Take merged ranges apart, and give those to put together again once the cells have moved."""
    kept = []
    for area in list(worksheet.merged_cells.ranges):
        first = worksheet.cell(area.min_row, area.min_col)
        places = [(row - 1, column - 1) for row, column in area.cells]
        rewritten = any(place in edit.values for place in places)
        styles = {place: copy(worksheet.cell(*place)._style) for place in area.cells}
        worksheet.unmerge_cells(area.coord)
        for (row, column), style in styles.items():
            cell = worksheet.cell(row, column)
            cell._style = style
            # Any of them may be the first once rows are gone, or be left to stand alone.
            if cell is not first and (edit.sheet.text(row - 1, column - 1) or not rewritten):
                cell._value, cell.data_type = first._value, first.data_type
        if not rewritten:
            kept.append(area.coord)
    return kept


def _move_cells(worksheet: Any, edit: SheetChanges) -> None:
    old, rows, columns = worksheet._cells, edit.rows, edit.columns
    worksheet._cells = {}
    new_rows, new_columns = (
        {model: [n for n in axis.anchors if axis.model(n) == model] for model in models}
        for axis in (rows, columns)
        for models in [set(map(axis.model, axis.anchors))]
    )
    for (row, column), cell in old.items():
        row, column = row - 1, column - 1
        cell.row, cell.column = rows.position(row) + 1, columns.position(column) + 1
        stays = row not in rows.deleted and column not in columns.deleted
        if stays:
            worksheet._cells[cell.row, cell.column] = cell
            if cell.hyperlink:
                cell.hyperlink.ref = cell.coordinate
        for down in (row, *new_rows.get(row, ())):
            for across in (column, *new_columns.get(column, ())):
                gone = down in rows.deleted or across in columns.deleted
                if (down, across) != (row, column) and not gone:
                    new = worksheet.cell(rows.position(down) + 1, columns.position(across) + 1)
                    new._style = copy(cell._style)
                    if stays and across == column:
                        new.value = copied_formula(cell, new)


def _move_sizes(worksheet: Any, edit: SheetChanges) -> None:
    heights = {row - 1: size for row, size in worksheet.row_dimensions.items()}
    widths = {
        column - 1: size
        for size in worksheet.column_dimensions.values()
        for column in range(size.min or 0, (size.max or 0) + 1)
    }
    if edit.rows.deleted or edit.rows.anchors:
        worksheet.row_dimensions.clear()
        for position, row in enumerate(edit.rows.order(max(heights, default=0) + 1), 1):
            if edit.rows.model(row) in heights:
                size = worksheet.row_dimensions[position] = copy(heights[edit.rows.model(row)])
                size.index = position
    if edit.columns.deleted or edit.columns.anchors:
        worksheet.column_dimensions.clear()
        order = edit.columns.order(max(widths, default=0) + 1)[: 2**14]
        for position, column in enumerate(order, 1):
            if edit.columns.model(column) in widths:
                size = copy(widths[edit.columns.model(column)])
                size.index, size.min, size.max = get_column_letter(position), position, position
                worksheet.column_dimensions[size.index] = size


def _move_ranges(worksheet: Any, changes: Changes) -> None:
    def move(text: Any) -> str:
        return moved(str(text), worksheet.title, changes)

    def remaining(ranges: Any) -> str:
        return move(ranges).replace("#REF!", "").strip()

    formats, worksheet.conditional_formatting = (
        worksheet.conditional_formatting,
        ConditionalFormattingList(),
    )
    for group in formats:
        for rule in group.rules if remaining(group.sqref) else ():
            rule.formula = list(map(move, rule.formula))
            worksheet.conditional_formatting.add(remaining(group.sqref), rule)
    for check in worksheet.data_validations.dataValidation:
        check.sqref = remaining(check.sqref)
        check.formula1 = check.formula1 and move(check.formula1)
        check.formula2 = check.formula2 and move(check.formula2)
    for name in worksheet.defined_names.values():
        name.attr_text = move(name.attr_text)
    if worksheet.print_area:
        worksheet.print_area = remaining(worksheet.print_area).strip(",") or None
    filters = [worksheet.auto_filter, *(table.autoFilter for table in worksheet.tables.values())]
    for holder in (*filters, *worksheet.tables.values()):
        if holder and holder.ref:
            holder.ref, holder.sortState = remaining(holder.ref) or None, None
    for table in list(worksheet.tables.values()):
        _rename_columns(worksheet, table)
    for source in _chart_sources(worksheet):
        source.f = move(source.f)


def _rename_columns(worksheet: Any, table: Any) -> None:
    """Excel refuses a table whose list of columns differs from its header cells."""
    if not table.ref:
        del worksheet.tables[table.name]
    elif len(header := worksheet[table.ref][0]) != len(table.tableColumns):
        old = {column.name: column for column in table.tableColumns}
        table.tableColumns = [
            old.get(str(cell.value)) or TableColumn(id=0, name=str(cell.value)) for cell in header
        ]
        for number, column in enumerate(table.tableColumns, 1):
            column.id = number


def _chart_sources(worksheet: Any) -> Iterator[Any]:
    for series in (s for chart in worksheet._charts for part in chart._charts for s in part.series):
        for data in (series.val, series.cat, series.xVal, series.yVal, series.tx):
            yield from filter(None, (getattr(data, kind, None) for kind in ("numRef", "strRef")))
