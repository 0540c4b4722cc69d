"""Changing the rows of a connection list."""

from __future__ import annotations

import math

from waterplug import Balance, Edit
from waterplug import formats as kit

from .connection_list import ConnectionList
from .totals import update_total


def edit_list(table: ConnectionList, changes: kit.SheetChanges, edit: Edit) -> None:
    column, removed = table.at["flow"], set(edit.removed)
    at = dict(table.at)
    locks = [*edit.relocked.values(), *(row.get("locked") for row in edit.added)]
    if "locked" not in at and any(locks):
        at["locked"] = changes.insert_column(len(table.headings) - 1)
        changes.set(table.header, at["locked"], "Locked")
    before, after = {}, {}
    for number, row in enumerate(table.rows):
        old = edit.document.data["connections"][number]["flow"]
        before[row] = old / table.scales[number]
        if number in removed:
            changes.delete_row(row)
            continue
        after[row] = edit.rerated.get(number, old) / table.scales[number]
        if number in edit.rerated:
            changes.set(row, column, kit.tidy(after[row]))
        if number in edit.relocked:
            changes.set(row, at["locked"], "yes" if edit.relocked[number] else None)
        for used in (*table.at.values(), *(column for column, _ in table.stated.values())):
            changes.pin(row, used)
        for name, value in edit.restated.get(number, {}).items():
            _state(table, changes, row, name, value)
    last = table.rows[-1] if table.rows else table.first_row - 1
    after[last] = after.get(last, 0.0) + _add_rows(table, at, changes, edit, last)
    freshwater = [edit.old.units.from_model(n.freshwater, "flow") for n in (edit.old, edit.new)]
    for previous, row in zip([-1, *table.total_rows], table.total_rows, strict=False):
        spans = (range(table.sheet.height), range(previous, row))
        sums = [
            [sum(flows.get(n, 0.0) for n in span) for flows in (before, after)] for span in spans
        ]
        update_total(changes, (row, column), [(old, new) for old, new in (*sums, freshwater)])


def _add_rows(
    table: ConnectionList, at: dict[str, int], changes: kit.SheetChanges, edit: Edit, last: int
) -> float:
    """Append the new connections after row ``last``, in its unit, and give their sum."""
    units, scale = edit.old.units, table.scales[-1] if table.rows else table.scale
    outlet = Balance(edit.new).outlet if table.stated and edit.added else {}
    for connection in edit.added:
        row = changes.insert_row(last)
        for role, value in (connection | {"flow": kit.tidy(connection["flow"] / scale)}).items():
            changes.set(row, at[role], "yes" if value is True else value)
        if kit.is_unit(unit := table.sheet.text(last, table.at.get("unit", -1))):
            changes.set(row, table.at["unit"], unit)
        for name in table.stated:
            value = units.of(name).from_model(outlet[connection["from"]][name], "concentration")
            _state(table, changes, row, name, value)
    return sum(float(connection["flow"]) for connection in edit.added) / scale


def _state(
    table: ConnectionList, changes: kit.SheetChanges, row: int, name: str, value: float
) -> None:
    column, scale = table.stated[name]
    changes.set(row, column, float(f"{value / scale:.8g}") if math.isfinite(value) else None)
