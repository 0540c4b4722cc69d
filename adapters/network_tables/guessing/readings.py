"""Finding meter readings: lists of meters, and logs with a row or a column for each period."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from waterplug import Finding, InputFile
from waterplug import formats as kit

from ..table_map import READING_VALUES, Table
from ..words.cells import is_blank
from ..words.dates import is_time
from ..words.translation import original
from .classify import shown_sheets
from .guess import Guess
from .readings_header import ReadingsHeader

_MOST_TITLES, _TITLES_BETWEEN = 50, 3


def guess_readings(file: InputFile) -> Guess:
    guess = Guess()
    headers = [each for sheet in shown_sheets(file) for each in _headers(sheet)]
    tags = {kit.folded(text) for each in headers for text in each.tags}
    tables = [table for each in headers if (table := each.mapped(tags))]
    logs = _chosen(guess, file, list(filter(_has_values, tables)))
    lacks_ends = any("from" not in table.at for table in logs)
    lists = (table for table in tables if logs and not _has_values(table))
    telling = ("meter", "uncertainty", "concentration")
    guess.tables = [t for t in lists if lacks_ends or not t.at.keys().isdisjoint(telling)] + logs
    for table in guess.tables:
        rows = [*range(table.header, table.rows.start), *table.totals[0]]
        guess.understood |= {table.sheet.location(row, n) for row in rows for n in table.columns}
        values = [each for each in table.fields if each.key == "reading"]
        if values and not any(each.unit or each.units_at >= 0 for each in values):
            guess.unitless = values[0].place
    return guess


def _has_values(table: Table) -> bool:
    return not table.at.keys().isdisjoint(READING_VALUES)


def _chosen(guess: Guess, file: InputFile, tables: list[Table]) -> list[Table]:
    """Logs go together, and so do sheets that are named for their periods. Others are rivals."""
    logs = [t for t in tables if "period" in t.at or any(each.period for each in t.fields)]
    snapshots = [table for table in tables if table not in logs]
    if len(tables) > 1 and all(is_time(table.sheet.name or "") for table in snapshots):
        for table in snapshots:
            period = table.sheet.name
            table.fields = [
                replace(f, period=period) if f.key in READING_VALUES else f for f in table.fields
            ]
        return tables
    named = [t for t in snapshots if "uncertainty" in t.at or t.sheet.name == "Connections"]
    if not logs and len(rivals := named or snapshots) > 1:
        places = kit.listed(str(table.sheet.location(table.header)) for table in rivals)
        hint = "choose one with --sheet or a map, or name each sheet for its month"
        guess.faults.append(Finding("repeated-name", f"{places} all hold flows", file.at(), hint))
    return logs or named or snapshots


def has_header_of_log(table: Table) -> bool:
    """A list in which each row has a date of its own is only a list."""
    rows, at = table.lines(), table.at
    periods = {table.sheet.text(row, at.get("period", -1)) for row in rows}
    ends = {tuple(table.sheet.text(row, at.get(end, -1)) for end in ("from", "to")) for row in rows}
    columns = {each.period for each in table.fields if each.key in READING_VALUES}
    is_log = len(columns) > 1 or (len(periods) > 1 and len(ends) < len(rows))
    return is_log or not at.keys().isdisjoint(("uncertainty", "volume", "total"))


def is_whole(table: Table) -> bool:
    """Whether each row has its From, its To and its figure."""
    columns = [each.index for each in table.fields if each.key in ("from", "to", *READING_VALUES)]
    blanks = ({is_blank(table.sheet.text(row, n)) for n in columns} for row in table.lines())
    return all(len(each) < 2 for each in blanks)


def _headers(english: kit.Sheet) -> Iterator[ReadingsHeader]:
    """A later table on the same sheet stands under an empty row, and any title."""
    sheet, found, gap = original(english), list[ReadingsHeader](), -1
    for row, cells in enumerate(sheet.rows):
        gap = gap if cells else row
        is_first = not found and row < _MOST_TITLES
        is_next = row - gap <= _TITLES_BETWEEN and not (found and found[-1].row > gap)
        if len(cells) > 1 and (is_first or is_next):
            header = ReadingsHeader(sheet, english, row)
            found += [header] * bool(header.has_ends or header.roles["period"])
    for header, end in zip(found, [*(each.row for each in found[1:]), sheet.height], strict=False):
        header.rows = range(header.rows.start, end)
        yield header
