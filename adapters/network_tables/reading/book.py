"""Reading all the tables of a map into one document."""

from __future__ import annotations

from waterplug import Document, ReadContext

from ..table_map import FLOW_KINDS, ROUTE_KINDS, TableMap
from .connections import FlowCells, read_list, read_matrix
from .limits import read_limits
from .money import refuse_unsized
from .omissions import warn_of_omissions
from .pipes import read_pipe_list, read_pipe_matrix
from .reader import TableReader
from .scenarios import check_base_share, declare_scenarios, read_scenarios
from .settings import read_settings, settle_calendar


def read_by_map(table_map: TableMap, context: ReadContext) -> Document:
    """The document's ``state`` is the map, and the cells that hold each scenario's flows."""
    reader, tables = TableReader(context, table_map), table_map.tables
    if log := next((table for table in tables if table.kind == "readings"), None):
        raise log.sheet.error(log.rows.start, 0, "the map has these as readings", rule="schema")
    flows: dict[str, FlowCells] = {}
    limits = [table for table in tables if table.is_of_nodes]
    if not limits and context.limits:
        reader.take_calendar_of(context.limits)
    for table in (table for table in tables if table.kind == "settings"):
        read_settings(reader, table)
    with reader.gathering():
        settle_calendar(reader)
    if table_map.is_exact:
        reader.hours_in = {}
    declaring = [table for table in tables if table.kind == "scenarios"]
    for table in declaring:
        declare_scenarios(reader, table)
    reader.knows_scenarios = bool(declaring and limits)
    if limits:
        with reader.gathering():
            read_limits(reader, limits)
    for table in declaring:
        read_scenarios(reader, table)
    with reader.gathering():
        check_base_share(reader)
    reader.knows_scenarios = bool(limits and reader.document.data.get("scenarios"))
    for table in tables:
        with reader.gathering():
            if table.kind in ROUTE_KINDS:
                (read_pipe_list if table.kind == "pipes" else read_pipe_matrix)(reader, table)
            elif table.kind in FLOW_KINDS:
                reader.document.data.setdefault("connections", [])
                found = (read_list if table.kind == "connections" else read_matrix)(reader, table)
                if twice := found.keys() & flows.keys():
                    message = f"a second table holds flows of the scenario {min(twice)}"
                    raise table.sheet.error(table.header, 0, message, "keep one", "repeated-name")
                flows |= found
    with reader.gathering():
        refuse_unsized(reader)
    document = reader.finish()
    if limits and not document.has_nodes:
        raise limits[0].sheet.error(limits[0].header, 0, "the table has no rows", rule="schema")
    if not table_map.is_exact:
        warn_of_omissions(document)
    document.state = table_map, flows
    return document
