"""Changing the rows of a connection list."""

from __future__ import annotations

import math
from itertools import chain, repeat

from waterplug import Balance, Edit
from waterplug import formats as kit

from ..reading.connections import FlowCells
from .side_tables import Surroundings
from .totals import update_total


def edit_list(
    flows: FlowCells, changes: kit.SheetChanges, edit: Edit, around: Surroundings
) -> None:
    table, at, removed = flows.table, flows.table.at, set(edit.removed)
    column, rows = at["flow"], [row for row, _ in flows.cells]
    last = _last_row(flows)
    would_part = bool(edit.added) and around.spans(last, last + 1)
    free = _remove_rows(flows, changes, around, [rows[n] for n in sorted(removed)], would_part)
    locks = [*edit.relocked.values(), *(row.get("locked") for row in edit.added)]
    if "locked" not in at and any(locks):
        at["locked"] = changes.insert_column(table.columns.stop - 1)
        changes.set(table.header, at["locked"], "Locked")
    before, after = {}, {}
    for number, row in enumerate(rows):
        old = edit.document.data["connections"][number]["flow"]
        before[row] = old / flows.scales[number]
        if number in removed:
            continue
        after[row] = edit.rerated.get(number, old) / flows.scales[number]
        if number in edit.rerated:
            changes.set(row, column, kit.tidy(after[row]))
        if number in edit.relocked:
            changes.set(row, at["locked"], "yes" if edit.relocked[number] else None)
        for used in (each for each in table.fields if each.key):
            changes.pin(row, used.index)
            if used.units_at >= 0:
                changes.pin(row, used.units_at)
        for name, value in edit.restated.get(number, {}).items():
            _state(flows, changes, row, name, value)
    added = _add_rows(flows, at, changes, edit, free)
    if would_part and len(added) > len(free):
        message = f"the list gains rows, which leave a gap in what stands in {around.label}"
        kit.notice(message, table.sheet.location(last))
    _update_totals(flows, changes, edit, before, after, added)


def _remove_rows(
    flows: FlowCells,
    changes: kit.SheetChanges,
    around: Surroundings,
    removed: list[int],
    would_part: bool,
) -> list[int]:
    """Delete the rows, or else empty them to spare a side table. It gives those that are free.

    ``would_part`` says that rows added after the last would cut through a side table.
    """
    sheet = flows.table.sheet
    if doubtful := around.doubtful_cells(removed):
        texts = kit.listed((f"'{sheet.text(*cell)}'" for cell in doubtful), len(doubtful))
        message = f"the cells {texts} go with their connections; if they are another table's, "
        kit.notice(f"{message}put an empty column before it", sheet.location(*doubtful[0]))
    if not any(would_part or around.spans(row, row) for row in removed):
        for row in removed:
            changes.delete_row(row)
        return []
    for row in removed:
        changes.empty_row(row, around.own, range(flows.cells[0][0], flows.cells[-1][0] + 1))
        for column in around.read & around.own:
            changes.pin(row, column)
    message = f"what stands in {around.label} is taken for another table and stays, so the rows of "
    message += "removed connections are emptied or given to new ones"
    kit.notice(message, sheet.location(*min(around.beside)))
    # A new connection must not come by a lock or a unit that was left behind.
    return [row for row in removed if not any(sheet.text(row, n) for n in around.read - around.own)]


def _add_rows(
    flows: FlowCells,
    at: dict[str | None, int],
    changes: kit.SheetChanges,
    edit: Edit,
    free: list[int],
) -> dict[int, float]:
    """Put the new connections in the ``free`` rows, and then after the last. It gives the flows."""
    units, table, added = edit.old.units, flows.table, {}
    scales = {row: scale for (row, _), scale in zip(flows.cells, flows.scales, strict=True)}
    units_at = max(each.units_at for each in table.fields)
    outlet = Balance(edit.new).outlet if flows.stated and edit.added else {}
    places = chain(free, map(changes.insert_row, repeat(_last_row(flows))))
    for connection, row in zip(edit.added, places, strict=False):
        model = changes.rows.model(row)  # whose unit it takes
        added[row] = connection["flow"] / scales.get(model, flows.scale)
        for role, value in (connection | {"flow": kit.tidy(added[row])}).items():
            changes.set(row, at[role], "yes" if value is True else value)
        if kit.is_unit(unit := table.sheet.text(model, units_at)):
            changes.set(row, units_at, unit)
        for name in flows.stated:
            value = units.of(name).from_model(outlet[connection["from"]][name], "concentration")
            _state(flows, changes, row, name, value)
    return added


def _update_totals(
    flows: FlowCells,
    changes: kit.SheetChanges,
    edit: Edit,
    before: dict[int, float],
    kept: dict[int, float],
    added: dict[int, float],
) -> None:
    """A subtotal keeps to its own rows, as a formula over them would."""
    table, after = flows.table, kept | added
    totals, column = sorted(table.totals[0]), table.at["flow"]
    old, new = (edit.old.units.from_model(n.freshwater, "flow") for n in (edit.old, edit.new))
    for previous, row in zip([-1, *totals], totals, strict=False):
        own = [n for n in before if previous < n < row]
        meanings = [
            (sum(before.values()), sum(after.values())),
            (sum(before[n] for n in own), sum(after.get(n, 0.0) for n in own)),
            (old, new),
        ]
        if update_total(changes, (row, column), meanings) != 1:
            continue
        place = table.sheet.location(row, column)
        if added.keys() & own:
            kit.notice("this subtotal takes in new connections, in the rows of removed ones", place)
        if added.keys() - before.keys() and _last_row(flows) in own:
            kit.notice("this subtotal leaves out the new connections that stand above it", place)


def _last_row(flows: FlowCells) -> int:
    return flows.cells[-1][0] if flows.cells else flows.table.rows.start - 1


def _state(flows: FlowCells, changes: kit.SheetChanges, row: int, name: str, value: float) -> None:
    column, scale = flows.stated[name]
    changes.set(row, column.index, float(f"{value / scale:.8g}") if math.isfinite(value) else None)
