"""Reading flows: from a list with a row for each connection, or from a matching matrix."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from waterplug import formats as kit

from ..table_map import Field, Table
from ..words.cells import is_blank, truth
from .reader import TableReader, amount, refuse_overlong
from .scenarios import refuse_group_labels

NEEDED = ("from", "to", "flow")


@dataclass
class FlowCells:
    """Where each of a scenario's connections stands, and what its figure was multiplied by.

    ``scale`` is that of a new cell. ``stated`` has each contaminant's column, with its scale.
    """

    table: Table
    scenario: str
    flow: Field
    scale: float = 1.0
    cells: list[kit.Cell] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    stated: dict[str, tuple[Field, float]] = field(default_factory=dict)


def read_list(reader: TableReader, table: Table) -> dict[str, FlowCells]:
    """Each scenario has its own table, or column of flows, or name in a column of scenarios."""
    sheet, at, stated = table.sheet, table.at, {}
    columns = [each for each in table.fields if each.key == "flow"]
    scales = [reader.scale(each.unit, "flow", each.place) for each in columns]
    for each in table.fields:
        if each.key == "concentration" and each.contaminant:
            scale = reader.scale(each.unit, "concentration", each.place, each.contaminant)
            stated[each.contaminant] = each, scale
    refuse_group_labels(table, "from")
    found: dict[str, FlowCells] = {}

    def cells_for(number: int, row: int) -> FlowCells:
        flow, label = columns[number], sheet.label(row, at.get("scenario", -1))
        place = sheet.location(max(row, table.header), at.get("scenario", flow.index))
        label = flow.scenario or ("" if is_blank(label) else label)
        name = reader.scenario(label or table.scenario, place) or kit.BASE
        if name not in found:  # beside several flows, a concentration is the base's
            own = stated if len(columns) == 1 or name == kit.BASE else {}
            found[name] = FlowCells(table, name, flow, scales[number], stated=own)
        return found[name]

    for number in range(len(columns)) if "scenario" not in at else ():
        cells_for(number, -1)
    for row in table.lines():
        filled = [n for n, each in enumerate(columns) if not is_blank(sheet.text(row, each.index))]
        if filled or not all(is_blank(sheet.text(row, at[key])) for key in ("from", "to")):
            with reader.gathering():
                for number in filled or [0]:
                    _read_row(reader, cells_for(number, row), at, row, len(columns) > 1)
    return found or {kit.BASE: cells_for(0, -1)}


def _read_row(
    reader: TableReader, found: FlowCells, at: dict[str | None, int], row: int, is_wide: bool
) -> None:
    sheet, document, flow = found.table.sheet, reader.document, found.flow
    refuse_overlong(sheet, row, found.table.header)
    scale, at = reader.flow_scale(sheet, (row, flow.index), flow), at | {"flow": flow.index}
    rate = amount(sheet, row, flow.index, scale, None)
    for key in NEEDED:
        if not sheet.label(row, at[key]) or (key == "flow" and rate is None):
            hint = "each row needs From, To and Flow; a comment row starts with #"
            others = (each.index for each in found.table.fields if not each.key)
            if key == "flow" and any(kit.spelled_number(sheet.text(row, n)) for n in others):
                hint += "; if another column is a scenario's, declare that in a table of scenarios"
            raise sheet.error(row, at[key], f"this row has no {key.title()}", hint, "schema")
    is_locked = truth(sheet, row, at.get("locked", -1), "Locked")
    more: dict[str, Any] = {"scenario": found.scenario}
    if is_locked and (found.scenario == kit.BASE or not is_wide):
        more["locked"] = True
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


def read_matrix(reader: TableReader, table: Table) -> dict[str, FlowCells]:
    sheet, place = table.sheet, table.sheet.location(table.header, table.left)
    scenario = reader.scenario(table.scenario, place) or kit.BASE
    scale = reader.scale(table.unit, "flow", place)
    found = FlowCells(table, scenario, Field(-1, "flow", table.unit), scale)
    for axis, names in enumerate(grid_names(table)):
        seen: set[str] = set()
        for line, name in names.items():
            if name and name in seen:
                message = f"'{name}' heads two {('rows', 'columns')[axis]}"
                cell = (line, table.left) if axis == 0 else (table.header, line)
                raise sheet.error(*cell, message, "keep one", "repeated-name")
            seen.add(name)
    columns = table.lines(1)
    for row in table.lines():
        with reader.gathering():
            refuse_overlong(sheet, row, table.header)
        for column in columns:
            if sheet.text(row, column) not in ("", "0"):
                with reader.gathering():
                    _read_cell(reader, found, row, column)
    return {scenario: found}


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
    keys = reader.document.add_connection(
        tail, head, flow, sheet.location(row, column), scenario=found.scenario
    )
    for key, end in zip(("from", "to"), ends[::order], strict=True):
        reader.document.locations[*keys, key] = sheet.location(*end)
    found.cells.append((row, column))
    found.scales.append(scale)
