"""A file of meter readings in two steps, and any limits that stand on its other sheets."""

from __future__ import annotations

from dataclasses import replace

from waterplug import Document, InputError, InputFile, ReadContext
from waterplug import formats as kit

from .guessing.book import guess_map
from .guessing.classify import classify, hidden_sheets, shown_sheets, tables_in
from .guessing.guess import Guess
from .guessing.readings import guess_readings, has_header_of_log, is_whole
from .guessing.unread_cells import warn_of_unread_cells
from .map_file import map_of
from .reading.book import read_by_map
from .reading.readings import read_readings
from .table_map import Table, TableMap
from .words.translation import original

_KINDS = ("readings", "connections")


def readings_tables(file: InputFile) -> list[Table]:
    found: TableMap = map_of(file, file.map) if file.map else file.parsed(guess_readings)
    return [table for table in found.tables if table.kind in _KINDS]


def needs_reconciling(file: InputFile, by_header: bool = False) -> bool:
    """Whether it has what only readings have: uncertainties, periods or unmetered connections.

    Those last may be a slip in a list of flows, so ``by_header`` they do not count.
    """
    tables = readings_tables(file)
    return any(map(has_header_of_log, tables)) or not (by_header or all(map(is_whole, tables)))


def guess_of_limits(file: InputFile) -> Guess:
    used = {table.sheet for table in readings_tables(file)}
    others = [sheet for sheet in shown_sheets(file) if original(sheet) not in used]
    found = replace(tables_in(file, others), lists=[], matrices=[], sheets=others)
    if not (found.limits and file.parsed(classify).limits):
        return Guess()
    guess = guess_map(file, found, ReadContext(), ("limits",), "limits")
    names = {sheet.name for sheet in used}
    guess.warnings = [w for w in guess.warnings if not (w.location and w.location.sheet in names)]
    return guess


def limits_beside_readings(file: InputFile) -> Document | None:
    guess = Guess() if file.map else file.parsed(guess_of_limits)
    if guess.faults:
        raise InputError(*dict.fromkeys(guess.faults))
    found: TableMap = map_of(file, file.map) if file.map else guess
    found = replace(found, tables=[table for table in found.tables if table.kind not in _KINDS])
    if not any(table.is_of_nodes for table in found.tables):
        return None
    document = read_by_map(found, ReadContext())
    document.findings[:0] = guess.warnings
    return document


def readings_document(
    file: InputFile, context: ReadContext, dates: str | None, values: str | None
) -> Document:
    if file.map:
        return read_readings(map_of(file, file.map), context, dates, values)
    guess = replace(file.parsed(guess_readings), warnings=[])
    if guess.faults:
        raise InputError(*guess.faults)
    if hidden := hidden_sheets(file):
        kit.notice(hidden, file.at())
    document = read_readings(guess, context, dates, values)
    if guess.unitless and not values:
        message = "these figures have no unit, and are read as flows"
        kit.notice(f"{message}; if they are amounts in m3, add --values", guess.unitless)
    of_limits = {original(table.sheet) for table in file.parsed(guess_of_limits).tables}
    sheets = (original(sheet) for sheet in shown_sheets(file))
    warn_of_unread_cells(guess, [sheet for sheet in sheets if sheet not in of_limits])
    document.findings += guess.warnings
    return document
