"""Reading, editing and creating the network tables of a whole file."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from waterplug import Document, Edit, Finding, InputError, InputFile, Network, ReadContext
from waterplug import formats as kit

from .classify import FlowTable, FoundTables, classify, hidden_sheets, shown_sheets
from .connection_list import list_rows
from .cost_cells import refuse_unsized
from .cost_units import is_about_money
from .economics_table import economics_rows
from .limit_layout import find_limits_tables
from .limit_reading import read_limits_tables
from .limit_rows import limit_rows
from .list_editing import edit_list
from .matrix import MatchingMatrix, find_matrix, matrix_rows
from .matrix_editing import edit_matrix
from .near_misses import near_miss
from .pipe_tables import pipe_key, pipe_rows
from .reader import TableReader
from .unusable_costs import without_costs


def read_tables(
    file: InputFile, context: ReadContext, holds: tuple[str, ...], expected: str
) -> Document:
    """The document's ``state`` is the table that holds the connections, if any does."""
    if hidden := hidden_sheets(file):
        kit.notice(hidden, file.at())

    def read(found: FoundTables) -> Document:
        def fallback(faults: Sequence[Finding]) -> Document | None:
            fewer = without_costs(found, faults) if "limits" in holds else None
            try:
                return read(fewer) if fewer and fewer.limits else None
            except InputError:
                return None

        try:
            document = _document(file, found, context, holds, expected)
        except InputError as error:
            if lesser := fallback(error.findings):
                return lesser
            raise
        document.fallback = fallback
        return document

    return read(file.parsed(classify))


def _document(
    file: InputFile, found: FoundTables, context: ReadContext, holds: tuple[str, ...], expected: str
) -> Document:
    sheets = shown_sheets(file)
    limits = found.limits if "limits" in holds else []
    flows = [table for kind in holds if kind != "limits" for table in getattr(found, kind)]
    sheets = [sheet for sheet in sheets if all(table.sheet is not sheet for table in found.costs)]
    # A file that the user has forced into a format need not look the part.
    if holds == ("limits",) and not limits:
        limits = [table for sheet in sheets for table in find_limits_tables(sheet, lenient=True)]
    if holds == ("matrices",) and not flows:
        flows = [matrix for sheet in sheets if (matrix := find_matrix(sheet, lenient=True))]
    if not (limits or flows):
        message = f"found no {expected}"
        finding = Finding("schema", message, file.at())
        if miss := near_miss(file, holds):
            finding = Finding("schema", f"{message}: {miss.message}", miss.location, miss.hint)
        raise InputError(kit.read_book(file).fault or finding)
    reader = TableReader(context)
    if limits:
        reader.document.findings += dict.fromkeys(found.warnings)
        for settings in found.economics:
            settings.read(reader)
        with reader.gathering():
            read_limits_tables(reader, limits)
        for place in found.unread:
            message = f"what looks like a table of limits at {place} is not read"
            hint = "give it a header with a Kind column and units, as in Name, Kind, Flow (t/h), "
            reader.warn_unread(message, place, f"{hint}COD (mg/L); or hide the sheet if it is void")
    _read_pipes(reader, found, bool(limits))
    with reader.gathering():
        refuse_unsized(reader)
    if flows:
        reader.document.state = table = _chosen(file, flows)
        with reader.gathering():
            table.read(reader)
    document = reader.finish()
    if limits and not document.has_nodes:
        raise limits[0].sheet.error(limits[0].header, 0, "the table has no rows", rule="schema")
    return document


def _read_pipes(reader: TableReader, found: FoundTables, has_limits: bool) -> None:
    """A table of costs or lengths that is of no known node, or not where it counts, is named."""
    unread = list(found.unread_costs)
    for table in found.pipes if has_limits else ():
        if any(map(reader.declares, table.names)):
            with reader.gathering():
                table.read(reader)
        elif any(table.names):
            unread.append(table.sheet.location(table.header))
    for place in () if reader.findings else unread:
        kit.notice("this table is not read, since it names none of the nodes in the limits", place)
    for other in () if has_limits else found.costs:
        message = "this table is not read, since settings and pipes belong with the limits"
        kit.notice(message, other.sheet.location(other.header))
    limits = None if has_limits else reader.context.limits
    has_costs = "piping" in reader.document.data or bool(limits and limits.piping)
    for each in found.lists:
        for column, header in enumerate(each.headings):
            if is_about_money(header) or (has_costs and pipe_key(header)):
                message = f"the column '{header.label}' is ignored in a list of connections; costs "
                message += "go with the limits, and pipes in a list with no Flow column"
                kit.notice(message, each.sheet.location(each.header, column))


def _chosen(file: InputFile, flows: list[FlowTable]) -> FlowTable:
    named = [table for table in flows if (table.sheet.name or "").casefold() == "connections"]
    if len(flows) > 1 and not named:
        message = (
            f"the sheets {kit.listed(str(table.sheet.name) for table in flows)} all hold flows"
        )
        hint = "name the one to read 'Connections'"
        raise InputError(Finding("repeated-name", message, file.at(), hint))
    return (named or flows)[0]


def edit_tables(file: InputFile, edit: Edit) -> bytes:
    table, editor = edit.document.state, kit.BookEditor(file)
    if table is None:  # a workbook of limits gains a sheet
        editor.new_sheets["Connections"] = list_rows(edit.new)
        return editor.to_bytes()
    if isinstance(table, MatchingMatrix):
        edit_matrix(table, editor[table.sheet], edit)
    else:
        edit_list(table, editor[table.sheet], edit)
    for block in file.parsed(classify).limits:  # a limit may be worked out from a flow
        for row, column in product(block.rows, block.known):
            sheet, *cell = block.sheet.in_file(row, column.index)
            editor[sheet].pin(*cell)
    for other in file.parsed(classify).flows:
        if other.sheet is not table.sheet:
            kit.notice("the flows on this sheet are not updated", other.sheet.location(0))
    return editor.to_bytes()


def new_sheets(network: Network, holds: tuple[str, ...], extension: str) -> dict[str, kit.Rows]:
    sheets: dict[str, kit.Rows] = {}
    if holds == ("limits",) or ("limits" in holds and network.has_limits):
        tables = limit_rows(network), economics_rows(network), pipe_rows(network)
        sheets = {
            n: rows
            for n, rows in zip(("Limits", "Economics", "Pipes"), tables, strict=True)
            if rows
        }
    if holds != ("limits",):
        return sheets | {
            "Connections": (matrix_rows if "matrices" in holds else list_rows)(network)
        }
    if extension != ".xlsx":  # in text, they stand below one another
        return {"Limits": [row for rows in sheets.values() for row in ([], *rows)][1:]}
    return sheets
