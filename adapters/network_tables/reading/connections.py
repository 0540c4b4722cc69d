"""Reading flows: from a list with a row for each connection, or from a matching matrix."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from waterplug import formats as kit

from ..table_map import Field, Table
from ..words.cells import is_blank, truth
from .reader import TableReader, amount, refuse_overlong

NEEDED = ("from", "to", "flow")


@dataclass
class FlowCells:
    """Where each of the document's connections stands, and what its figure was multiplied by.

    ``scale`` is that of a new cell. ``stated`` has each contaminant's column, with its scale.
    """

    table: Table
    scale: float = 1.0
    cells: list[kit.Cell] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    stated: dict[str, tuple[Field, float]] = field(default_factory=dict)


def read_list(reader: TableReader, table: Table) -> FlowCells:
    flow = next(each for each in table.fields if each.key == "flow")
    found = FlowCells(table, reader.scale(flow.unit, "flow", flow.place))
    for each in table.fields:
        if each.key == "concentration" and each.contaminant:
            scale = reader.scale(each.unit, "concentration", each.place, each.contaminant)
            found.stated[each.contaminant] = each, scale
    at = table.at
    for row in table.lines():
        if not all(is_blank(table.sheet.text(row, at[key])) for key in NEEDED):
            with reader.gathering():
                _read_row(reader, found, at, flow, row)
    return found


def _read_row(
    reader: TableReader, found: FlowCells, at: dict[str | None, int], flow: Field, row: int
) -> None:
    sheet, document = found.table.sheet, reader.document
    refuse_overlong(sheet, row, found.table.header)
    scale = reader.flow_scale(sheet, (row, flow.index), flow)
    rate = amount(sheet, row, flow.index, scale, None)
    for key in NEEDED:
        if not sheet.label(row, at[key]) or (key == "flow" and rate is None):
            hint = "each row needs From, To and Flow; a comment row starts with #"
            raise sheet.error(row, at[key], f"this row has no {key.title()}", hint, "schema")
    is_locked = truth(sheet, row, at.get("locked", -1), "Locked")
    more: dict[str, Any] = {"locked": True} if is_locked else {}
    for name, (each, size) in found.stated.items():
        if (value := amount(sheet, row, each.index, size, each.unit)) is not None:
            more.setdefault("concentration", {})[name] = value
    tail, head = sheet.text(row, at["from"]), sheet.text(row, at["to"])
    keys = document.add_connection(tail, head, rate or 0.0, sheet.location(row), **more)
    for key in NEEDED:
        document.locations[*keys, key] = sheet.location(row, at[key])
    for name in more.get("concentration", ()):
        place = sheet.location(row, found.stated[name][0].index)
        document.locations[*keys, "concentration", name] = place
    found.cells.append((row, flow.index))
    found.scales.append(scale)


def read_matrix(reader: TableReader, table: Table) -> FlowCells:
    sheet = table.sheet
    found = FlowCells(
        table, reader.scale(table.unit, "flow", sheet.location(table.header, table.left))
    )
    for axis, names in enumerate(grid_names(table)):
        seen: set[str] = set()
        for line, name in names.items():
            if name and name in seen:
                message = f"'{name}' heads two {('rows', 'columns')[axis]}"
                place = (line, table.left) if axis == 0 else (table.header, line)
                raise sheet.error(*place, message, "keep one", "repeated-name")
            seen.add(name)
    columns = table.lines(1)
    for row in table.lines():
        with reader.gathering():
            refuse_overlong(sheet, row, table.header)
        for column in columns:
            if sheet.text(row, column) not in ("", "0"):
                with reader.gathering():
                    _read_cell(reader, found, row, column)
    return found


def grid_names(table: Table) -> tuple[dict[int, str], dict[int, str]]:
    """The name of each row that is read, and of each column."""
    down = {row: table.sheet.label(row, table.left) for row in table.lines()}
    return down, {column: table.sheet.label(table.header, column) for column in table.lines(1)}


def _read_cell(reader: TableReader, found: FlowCells, row: int, column: int) -> None:
    table, sheet = found.table, found.table.sheet
    scale = reader.flow_scale(sheet, (row, column), Field(column, "flow", table.unit))
    if not (flow := amount(sheet, row, column, scale, None)):
        return
    ends = [(row, table.left), (table.header, column)]
    names = [sheet.text(*end) for end in ends]
    if not all(names):
        message = f"this flow's {'column' if names[0] else 'row'} has no name"
        raise sheet.error(row, column, message, rule="schema")
    order = -1 if table.is_reversed else 1
    tail, head = names[::order]
    keys = reader.document.add_connection(tail, head, flow, sheet.location(row, column))
    for key, end in zip(("from", "to"), ends[::order], strict=True):
        reader.document.locations[*keys, key] = sheet.location(*end)
    found.cells.append((row, column))
    found.scales.append(scale)
