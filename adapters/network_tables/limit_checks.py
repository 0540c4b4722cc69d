"""Checking the header of a limits table. A limit under a misspelt header must not vanish."""

from __future__ import annotations

from waterplug import Finding, InputError, Units
from waterplug import formats as kit

from .headers import DASHES, is_remark, refuse_overlong, titles_above, unit_mentioned
from .limit_columns import HEADERS, PER_CONTAMINANT, Column
from .limit_layout import LimitsTable
from .reader import TableReader

_OWN_UNITS = {
    "removal": (None, "fraction", "share", "ratio", "0-1", *DASHES, "%"),
    "molar_mass": (None, "kg/kmol", "g/mol"),
}


def checked_scales(reader: TableReader, block: LimitsTable) -> dict[int, float]:
    """Each column's factor to the document's units, or an error with all the header's faults."""
    block.sheet.label(block.header, 0)
    if block.name < 0:
        hint = "head it Name or Operation"
        raise block.error(block.columns[0], "the table has no column of names", hint)
    if block.is_transposed:
        _check_transposed(block)
    scales: dict[int, float] = {}
    findings: list[Finding] = []
    seen: dict[tuple[str | None, str | None], Column] = {}
    for column in block.columns:
        try:
            if column.key not in (None, "name"):
                _check_known(
                    block, column, seen.setdefault((column.key, column.contaminant), column)
                )
                scales[column.index] = _scale(reader, block, column)
            elif column.index != block.name and not column.is_note:
                _check_ignored(block, column)
        except InputError as error:
            findings += error.findings
    if findings:
        raise InputError(*findings)
    return scales


def _check_transposed(block: LimitsTable) -> None:
    """A stray separator, or a second row of names, would hand values to the wrong nodes."""
    sheet, (source, top, _) = block.sheet, block.sheet.in_file(0, 0)
    for column in block.known:
        refuse_overlong(source, top + column.index, top)
    names = [sheet.text(row, block.name) for row in block.rows]
    for column in block.columns:
        if block.name < column.index < block.known[-1].index and column.key in (None, "name"):
            cells = [sheet.text(row, column.index) for row in block.rows]
            after_gap = not source.rows[top + column.index - 1]
            if after_gap and any(cells) and cells != names and not column.is_note:
                message = "this row seems to start a table of other nodes"
                hint = "head it Operation or Source, say, or move that table to its own sheet"
                raise block.error(column, message, hint)


def _check_known(block: LimitsTable, column: Column, first: Column) -> None:
    label, unit = column.heading
    if first is not column:
        places = f"columns {first.index + 1} and {column.index + 1}"
        if block.is_transposed:
            lines = (block.sheet.location(block.header, c.index).line for c in (first, column))
            places = "rows {} and {}".format(*lines)
        message = f"{places} both give '{label}'"
        raise block.error(column, message, "keep one", "repeated-name")
    unnamed = column.key in PER_CONTAMINANT and not column.contaminant
    if unnamed and any(other.contaminant for other in block.columns):
        message = f"the column '{label}' names no contaminant, and other columns do"
        raise block.error(column, message, f"write '{label} Salt', say")
    if (units := _OWN_UNITS.get(column.key or "")) and (unit and unit.lower()) not in units:
        hint = f"use {units[-1]}, or no unit"
        raise block.error(column, f"'{unit}' is no unit of {label}", hint, "unit")


def _scale(reader: TableReader, block: LimitsTable, column: Column) -> float:
    if not (quantity := column.quantity):
        return 1.0
    unit = column.heading.unit
    # kg/d is a flow as well as a load, so only columns of the same quantity count.
    alike = (other for other in block.columns if other.quantity == quantity)
    if not unit and not any(other.heading.measures(quantity) for other in alike):
        unit = unit_mentioned(titles_above(block.sheet, block.header), quantity)
        if not unit and _invites_doubt(block, column, quantity):
            usual = getattr(Units(), quantity)
            message = f"the column '{column.heading.label}' names no unit; the default is {usual}"
            kit.notice(message, block.sheet.location(block.header, column.index))
    return reader.scale(unit, quantity, block.sheet.location(block.header, column.index))


def _invites_doubt(block: LimitsTable, column: Column, quantity: kit.Quantity) -> bool:
    """Beside flows in m3/d, a load with no unit may well be meant as kg/d."""
    unusual = any(
        other.heading.measures(kind)
        and kit.size_of(other.heading.unit or "", kind) != kit.size_of(getattr(Units(), kind), kind)
        for other in block.known
        for kind in [other.quantity]
        if kind
    )
    filled = any(block.sheet.text(row, column.index) for row in block.rows)
    return unusual and filled and quantity != "concentration"


def _check_ignored(block: LimitsTable, column: Column) -> None:
    sheet, label = block.sheet, column.heading.label
    filled = (row for row in block.rows if sheet.text(row, column.index))
    cells = [sheet.text(row, column.index) for row in filled if not is_remark(sheet.rows[row])]
    has_numbers = any(map(kit.spelled_number, cells))
    meant = column.likely_meant if cells and not column.key else None
    if meant and (has_numbers or meant not in [HEADERS.get(c.key or "") for c in block.known]):
        raise block.error(column, f"unknown column '{label}'", f"did you mean '{meant}'?")
    if has_numbers and (column.has_our_unit or (not label and column.index > block.name)):
        message = f"unknown column '{label}'" if label else "this column has no header"
        raise block.error(column, message, "start its header with # to have it ignored")
    if cells and all(map(kit.is_unit, cells)):
        hint = "put each unit of measure in its header, as in 'Load (kg/h)'"
        raise block.error(column, f"the column '{label}' holds units", hint, "unit")
    if has_numbers and column.index > block.name:
        kit.notice(f"the column '{label}' is ignored", sheet.location(block.header, column.index))
