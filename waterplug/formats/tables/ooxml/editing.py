"""Applying changes to a workbook, part by part."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from waterplug.formats.input_file import InputFile
from waterplug.formats.losses import report_loss
from waterplug.formats.tables.archive import open_archive
from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.extent import cells_beside, mark_starts
from waterplug.formats.tables.ooxml.charts import Charts
from waterplug.formats.tables.ooxml.creation import Rows, add_sheet
from waterplug.formats.tables.ooxml.drawings import move_cell_links, move_drawings
from waterplug.formats.tables.ooxml.emptying import is_gone
from waterplug.formats.tables.ooxml.filling import fill_new_rows
from waterplug.formats.tables.ooxml.formulas import Formulas
from waterplug.formats.tables.ooxml.list_objects import move_tables, table_areas
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.merged_cells import settle_merged_cells
from waterplug.formats.tables.ooxml.names import Names
from waterplug.formats.tables.ooxml.package import WORKBOOK, WorkbookParts
from waterplug.formats.tables.ooxml.ranges import move_ranges
from waterplug.formats.tables.ooxml.references import (
    Area,
    Changes,
    address,
    areas_in,
    breaks,
    moved,
    moved_name,
    references_in,
)
from waterplug.formats.tables.ooxml.worksheet import Worksheet, put
from waterplug.formats.tables.sheet import Cell, Sheet
from waterplug.formats.tables.workbook_cells import opening
from waterplug.model.notices import notice
from waterplug.model.wording import listed

# The children of a workbook that come before its calculation settings.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def edited_workbook(file: InputFile, sheets: list[SheetChanges], new: Mapping[str, Rows]) -> bytes:
    """The workbook with the changes made and the ``new`` sheets added."""
    with opening(file):
        package = WorkbookParts(open_archive(file))
        if any(
            each.values
            or each.rows.deleted
            or each.columns.deleted
            or each.rows.anchors
            or each.columns.anchors
            for each in sheets
        ):
            _edit(package, {str(each.sheet.name): each for each in sheets})
        for name, rows in new.items():
            add_sheet(package, name, rows)
        if package.linked("", "origin"):
            report_loss("the workbook's digital signature no longer holds")
        return package.to_bytes()


def formatted_tables(file: InputFile, sheet: str) -> list[tuple[range, range]]:
    with opening(file):
        areas = table_areas(WorkbookParts(open_archive(file)), sheet)
    return [(range(a.rows[0], a.rows[1] + 1), range(a.columns[0], a.columns[1] + 1)) for a in areas]


def _edit(package: WorkbookParts, by_name: Mapping[str, SheetChanges]) -> None:
    workbook, links = package.root(WORKBOOK), package.links(WORKBOOK)
    parts = {s.get("name"): links[s.link] for s in workbook.within("sheet") if s.link in links}
    # A sheet that was not read may still name the cells of one that was.
    worksheets = set(package.linked(WORKBOOK, "worksheet"))
    sheets = {
        name.casefold(): Worksheet(
            part, package.root(part), by_name.get(name) or SheetChanges(Sheet("", name, []))
        )
        for name, part in parts.items()
        if part in worksheets
    }
    changes = {key: sheet.changes for key, sheet in sheets.items() if sheet.is_changed}
    names = Names(package, sheets.values())
    formulas = Formulas(sheets, names)
    for sheet in sheets.values():
        if sheet.is_changed:
            mark_starts(sheet.changes)
            if lost := listed(map(sheet.label, cells_beside(sheet.changes))):
                report_loss(f"the cells {lost} go with their deleted rows")
            settle_merged_cells(sheet)
    formulas.settle()
    filled = {}
    for sheet in sheets.values():
        move_ranges(sheet, changes)
        if sheet.is_changed:
            _edit_cells(sheet)
        move_tables(package, sheet, changes)
        filled[sheet.key] = fill_new_rows(package, sheet, changes, formulas, names)
        move_drawings(package, sheet, changes)
        sheet.close()
    if formulas.finish() or any(filled.values()):
        _ask_for_calculation(workbook)

    charts = Charts(package, sheets, names, formulas)
    for name, part in parts.items():
        charts.move_charts(part, name)
        for drawing in package.linked(part, "drawing") if part not in worksheets else ():
            move_cell_links(package.root(drawing), name, changes)
    charts.move_pivot_tables()
    _move_names(workbook, changes)
    _move_calculation_chain(package, sheets, filled)
    if package.linked(WORKBOOK, "vbaProject") and any(s.is_reshaped for s in sheets.values()):
        notice("the macros are kept as they are, so cell addresses in them do not follow the cells")


def _edit_cells(sheet: Worksheet) -> None:
    if sheet.is_reshaped:
        sheet.move()
    for at, value in sheet.changes.values.items():
        now = sheet.position(at)
        if sheet.survives(at) and (value is not None or sheet.cell(now)):
            cell = sheet.made(now)
            if not (at in sheet.changes.totals and cell.find("f")):
                put(cell, value)


def _move_names(workbook: Element, changes: Changes) -> None:
    for name in workbook.within("definedName"):
        old, title = name.text, name.get("name")
        is_built_in = title.startswith("_xlnm.")  # a print area or its like
        name.text = moved(old, "", changes) if is_built_in else moved_name(old, changes)
        if breaks(old, name.text) and is_built_in:
            name.text = ",".join(map(str, references_in(name.text)))
            if not name.text:
                name.remove("definedNames")
        elif breaks(old, name.text):
            report_loss(f"the name {title} stood for {old}, which is deleted")
        elif any(a.sheet in changes and is_gone(a, changes[a.sheet]) for a in _fixed_areas(old)):
            report_loss(f"the name {title} stood for {old}, whose row is removed from the list")


def _fixed_areas(name: str) -> list[Area]:
    """In a name, a row with no ``$`` is a distance."""
    return [each.area("") for each in references_in(name) if all(b.is_fixed for b in each.rows)]


def _ask_for_calculation(workbook: Element) -> None:
    if not (settings := workbook.find("calcPr")):
        children, settings = list(workbook.children), workbook.new("calcPr")
        before = max(n for n, child in enumerate(children) if child.tag in _BEFORE_CALCULATION)
        workbook.children = [*children[: before + 1], settings, *children[before + 1 :]]
    # With "1", as some libraries write it, the reader would take a true 0 for a missing result.
    settings.set("fullCalcOnLoad", "true")


def _move_calculation_chain(
    package: WorkbookParts, sheets: Mapping[str, Worksheet], filled: Mapping[str, Iterable[Cell]]
) -> None:
    """Excel takes a workbook for damaged if this list names a cell that has no formula."""
    entries = package.root(WORKBOOK).within("sheet")
    keys = {entry.get("sheetId"): entry.get("name").casefold() for entry in entries}
    for part in package.linked(WORKBOOK, "calcChain"):
        chain, kept = package.root(part), []
        number = last_kept = ""  # an entry without a sheet is on that of the entry before
        for entry in chain.within("c"):
            number = entry.get("i", number)
            if sheet := sheets.get(keys.get(number, "")):
                at = areas_in(entry.get("r"), sheet.key)[0].first
                cell = sheet.cell(sheet.position(at)) if sheet.survives(at) else None
                if not cell or not cell.find("f"):
                    continue
                entry.set("r", address(sheet.position(at)))
            if number != last_kept:
                entry.set("i", last_kept := number)
            kept.append(entry)
        for number, key in keys.items():
            kept += (chain.new("c", r=address(at), i=number) for at in filled.get(key, ()))
        chain.children = kept
        if not kept:
            package.remove(part, WORKBOOK)
