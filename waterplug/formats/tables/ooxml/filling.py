"""Giving new rows the formulas of their columns."""

from __future__ import annotations

import re
from collections.abc import Iterator

from waterplug.formats.tables.extent import table_columns
from waterplug.formats.tables.ooxml.formulas import Formula, Formulas
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.names import Names
from waterplug.formats.tables.ooxml.package import WorkbookParts
from waterplug.formats.tables.ooxml.references import (
    Changes,
    address,
    areas_in,
    breaks,
    moved,
    reads_other_rows,
    shifted,
)
from waterplug.formats.tables.ooxml.worksheet import Worksheet, followers
from waterplug.formats.tables.sheet import Cell

_OWN_ROW = re.compile(r"\bROW\(\)", re.IGNORECASE)


def fill_new_rows(
    package: WorkbookParts, sheet: Worksheet, changes: Changes, formulas: Formulas, names: Names
) -> list[Cell]:
    """Call it once the cells and tables have moved. It gives the cells that it has filled."""
    if not sheet.changes.rows.anchors:
        return []
    written, filled = set(map(sheet.position, sheet.changes.values)), []
    for at, text, is_array, metadata in (
        *_from_tables(package, sheet),
        *_from_above(sheet, changes, formulas.on(sheet), names),
    ):
        if at not in written and not (cell := sheet.made(at)).children:
            cell.add("f", text, **({"t": "array", "ref": address(at)} if is_array else {}))
            cell.set("cm", metadata or None)
            filled.append(at)
    return filled


def _from_tables(package: WorkbookParts, sheet: Worksheet) -> Iterator[tuple[Cell, str, bool, str]]:
    """An Excel table keeps the formula of a calculated column, as its first row has it."""
    new_rows = sorted(row for rows in followers(sheet.changes.rows).values() for row in rows)
    for table in map(package.root, package.linked(sheet.part, "table")):
        (area,) = areas_in(table.get("ref"), sheet.key)
        top = area.rows[0] + int(table.get("headerRowCount", "1"))
        rows = [row for row in new_rows if top <= row <= area.rows[1]]
        written = {sheet.position(at)[1] for at in sheet.changes.values}
        if not any(area.holds((top, column)) for column in written):
            continue  # it stands beside the list, and only gains empty rows
        for column, entry in enumerate(table.within("tableColumn"), area.columns[0]):
            formula: Element | None = entry.find("calculatedColumnFormula")
            if formula and formula.text and not breaks("", formula.text):
                for at in ((row, column) for row in rows):
                    text = shifted(formula.text, (top, column), at)
                    yield at, text, formula.get("array") in ("1", "true"), ""


def _from_above(
    sheet: Worksheet, changes: Changes, formulas: list[Formula], names: Names
) -> Iterator[tuple[Cell, str, bool, str]]:
    """Copy the last row's formulas, but for those of a side table and those for that row only."""
    axis, columns = sheet.changes.rows, table_columns(sheet.changes)
    by_place = {formula.at: formula for formula in formulas}
    written = {column for row, column in sheet.changes.values if row in axis.anchors}
    new_rows = followers(axis)
    for formula in formulas:
        row, column = formula.at
        if row not in new_rows or column in sheet.changes.columns.deleted:
            continue
        if formula.output.size > 1 or formula.element.get("t") == "dataTable":
            continue
        relative = [
            shifted(text, (0, 0), formula.at) for text in names.relative(formula.text, sheet.key)
        ]
        whole = ",".join([formula.spelled_out, *relative])
        if reads_other_rows(",".join([formula.text, *relative]), sheet.key, row):
            continue
        earlier = [by_place.get((n, column)) for n in range(axis.starts.get(row, row), row)]
        is_repeated = any(
            other and shifted(other.text, other.at, formula.at) == formula.text for other in earlier
        )
        reads_row = bool(_OWN_ROW.search(whole)) or any(
            area.sheet == sheet.key and area.rows[1] == row and area.holds((row, n))
            for area in areas_in(whole, sheet.key)
            for n in written
        )
        # Any one of these signs alone is found in side tables too.
        if (column in columns) + (is_repeated or not earlier) + reads_row < 2:
            continue
        for new in new_rows[row]:
            at = new, sheet.changes.columns.position(column)
            text = moved(formula.text, sheet.key, changes, (formula.at, at))
            if not breaks(formula.text, text):
                yield at, text, formula.element.get("t") == "array", formula.cell.get("cm")
