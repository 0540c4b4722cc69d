"""Changing the rows of a connection list, which may hold the flows of several scenarios."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from waterplug import Balance, Edit
from waterplug import formats as kit

from ..reading.connections import FlowCells
from ..table_map import Field, Table
from .side_tables import Surroundings
from .totals import update_total

Figures = dict[int, float]  # by row


def edit_list(
    table: Table, flows: dict[str, FlowCells], edits: dict[str, Edit], editor: kit.BookEditor
) -> list[Field]:
    """Both ``flows`` and ``edits`` are by scenario. It gives the columns that it adds."""
    own = _ListEditor(table, flows, editor)
    own.edit(edits)
    return own.new_fields


class _ListEditor:
    """A list ``is_wide`` if each scenario has a column of flows. Then they share the rows."""

    def __init__(self, table: Table, flows: dict[str, FlowCells], editor: kit.BookEditor) -> None:
        self.table, self.flows, self.at = table, dict(flows), table.at
        self.changes = changes = editor[table.sheet]
        self.rows = sorted({row for each in flows.values() for row, _ in each.cells})
        self.last = max(self.rows, default=table.rows.start - 1)
        formatted = editor.formatted_tables(table.sheet)
        self.around = Surroundings(table, self.rows, changes.pinned, formatted)
        self.is_wide = any(each.scenario for each in table.fields)
        self.new_fields: list[Field] = []
        self.row_of = {
            _pair(*(table.sheet.text(row, self.at[end]) for end in ("from", "to"))): row
            for row in (self.rows if self.is_wide else ())
        }
        self.before: dict[int, Figures] = defaultdict(dict)  # by column
        for each in flows.values():
            for row, column in each.cells:
                self.before[column][row] = table.sheet.number(row, column) or 0.0
        self.after = defaultdict(dict, {column: dict(own) for column, own in self.before.items()})

    def edit(self, edits: dict[str, Edit]) -> None:
        changes, sheet = self.changes, self.table.sheet
        edits = {name: each for name, each in edits.items() if name in self.flows or each.added}
        self._add_columns(edits)
        removed = [self.flows[name].cells[n] for name, own in edits.items() for n in own.removed]
        for row, column in removed:
            del self.after[column][row]
        pairs = [_pair(row["from"], row["to"]) for each in edits.values() for row in each.added]
        staying = {row for own in self.after.values() for row, flow in own.items() if flow}
        shut = [_pair(*pair) for each in edits.values() for pair in each.new.locked_shut]
        staying.update(self.row_of[pair] for pair in pairs + shut if pair in self.row_of)
        gone = {row for row, _ in removed} - staying
        for row, column in removed:
            if row not in gone:
                changes.set(row, column, None)
        would_part = bool(pairs) and self.around.spans(self.last, self.last + 1)
        free = self._remove_rows(sorted(gone), would_part)
        for row in (row for row in self.rows if row not in gone):
            for used in (each for each in self.table.fields if each.key):
                changes.pin(row, used.index)
                if used.units_at >= 0:
                    changes.pin(row, used.units_at)
        added: set[int] = set()
        for name, edit in edits.items():
            self._change_rows(self.flows[name], edit)
            added |= self._add_rows(self.flows[name], edit, free)
        if would_part and added - {*self.rows}:
            message = (
                f"the list gains rows, which leave a gap in what stands in {self.around.label}"
            )
            kit.notice(message, sheet.location(self.last))
        for column in self.before:
            own = [e for name, e in edits.items() if self.flows[name].flow.index == column]
            self._update_totals(column, own, added)

    def _add_columns(self, edits: dict[str, Edit]) -> None:
        model, end = next(iter(self.flows.values())), self.table.columns.stop - 1
        for name in (name for name in edits if name not in self.flows):
            flow = model.flow
            if self.is_wide:
                label = f"Flow {name}" + f" ({flow.unit})" * bool(flow.unit)
                after = max(each.index for each in self.table.fields if each.key == "flow")
                flow = self._add_column(replace(flow, scenario=name, label=label), after)
            elif "scenario" not in self.at:
                self._add_column(Field(end, "scenario", label="Scenario"), end)
            stated = {} if self.is_wide else model.stated
            self.flows[name] = FlowCells(self.table, name, flow, model.scale, stated=stated)
        locks = (
            lock
            for each in edits.values()
            for lock in (*each.relocked.values(), *(row.get("locked") for row in each.added))
        )
        if "locked" not in self.at and any(locks):
            self._add_column(Field(end, "locked", label="Locked"), end)

    def _add_column(self, field: Field, after: int) -> Field:
        self.new_fields.append(field := replace(field, index=self.changes.insert_column(after)))
        self.changes.set(self.table.header, field.index, field.label)
        self.at[field.key] = field.index
        return field

    def _remove_rows(self, removed: list[int], would_part: bool) -> list[int]:
        """Delete the rows, or else empty them to spare a side table. It gives those that are free.

        ``would_part`` says that rows added after the last would cut through a side table.
        """
        sheet, changes, around = self.table.sheet, self.changes, self.around
        if doubtful := around.doubtful_cells(removed):
            texts = kit.listed((f"'{sheet.text(*cell)}'" for cell in doubtful), len(doubtful))
            message = f"the cells {texts} go with their connections; if they are another table's, "
            kit.notice(f"{message}put an empty column before it", sheet.location(*doubtful[0]))
        if not any(would_part or around.needs(row) for row in removed):
            for row in removed:
                changes.delete_row(row)
            return []
        for row in removed:
            changes.empty_row(row, around.own, range(self.rows[0], self.last + 1))
            for column in around.read & around.own:
                changes.pin(row, column)
        message = f"what stands in {around.label} is taken for another table and stays, so the "
        message += "rows of removed connections are emptied or given to new ones"
        kit.notice(message, sheet.location(*min(around.beside)))
        # A new connection must not come by a lock or a unit that was left behind.
        left = around.read - around.own
        return [row for row in removed if not any(sheet.text(row, n) for n in left)]

    def _change_rows(self, flows: FlowCells, edit: Edit) -> None:
        for number, flow in edit.rerated.items():
            self._set_flow(*flows.cells[number], flow / flows.scales[number])
        for number, locked in edit.relocked.items():
            self.changes.set(flows.cells[number][0], self.at["locked"], "yes" if locked else None)
        for number, values in edit.restated.items():
            for name, value in values.items():
                self._state(flows, flows.cells[number][0], name, value)

    def _add_rows(self, flows: FlowCells, edit: Edit, free: list[int]) -> set[int]:
        """Put new connections in the ``free`` rows, and then after the last of their scenario."""
        units, table, changes, at, added = edit.old.units, self.table, self.changes, self.at, set()
        column, units_at = flows.flow.index, max(each.units_at for each in table.fields)
        scales = {
            row: scale
            for each in self.flows.values()
            if each.flow.index == column or units_at >= 0
            for (row, _), scale in zip(each.cells, each.scales, strict=True)
        }
        last = self.last if self.is_wide or not flows.cells else flows.cells[-1][0]
        label = table.sheet.text(last, at.get("scenario", -1)) if flows.cells else flows.scenario
        outlet = Balance(edit.new).outlet if flows.stated and edit.added else {}
        for connection in edit.added:
            pair = _pair(connection["from"], connection["to"])
            if (row := self.row_of.get(pair)) is None:
                added.add(row := free.pop(0) if free else changes.insert_row(last))
                self.row_of |= {pair: row} if self.is_wide else {}
                for role, value in (connection | {"scenario": label or None}).items():
                    if role in at and role != "flow":
                        changes.set(row, at[role], "yes" if value is True else value)
                if kit.is_unit(unit := table.sheet.text(changes.rows.model(row), units_at)):
                    changes.set(row, units_at, unit)
            elif connection.get("locked"):
                changes.set(row, at["locked"], "yes")
            scale = scales.get(changes.rows.model(row), flows.scale)  # it takes that row's unit
            self._set_flow(row, column, connection["flow"] / scale)
            for name in flows.stated:
                value = units.of(name).from_model(outlet[connection["from"]][name], "concentration")
                self._state(flows, row, name, value)
        return added

    def _set_flow(self, row: int, column: int, figure: float) -> None:
        self.after[column][row] = figure
        self.changes.set(row, column, kit.tidy(figure))

    def _state(self, flows: FlowCells, row: int, name: str, value: float) -> None:
        column, scale = flows.stated[name]
        figure = float(f"{value / scale:.8g}") if math.isfinite(value) else None
        self.changes.set(row, column.index, figure)

    def _update_totals(self, column: int, edits: list[Edit], added: set[int]) -> None:
        """A subtotal keeps to its own rows, as a formula over them would."""
        before, after = self.before[column], self.after[column]
        totals, anchors = sorted(self.table.totals[0]), self.changes.rows.anchors
        freshwater = [
            (
                old.units.from_model(old.freshwater, "flow"),
                old.units.from_model(new.freshwater, "flow"),
            )
            for old, new in (
                (each.old.by_scenario[kit.BASE], each.new.by_scenario[kit.BASE]) for each in edits
            )
        ]
        for previous, row in zip([-1, *totals], totals, strict=False) if edits else ():
            own = [n for n in self.rows if previous < n < row]
            meanings = [
                (sum(before.values()), sum(after.values())),
                (sum(before.get(n, 0.0) for n in own), sum(after.get(n, 0.0) for n in own)),
                *freshwater,
            ]
            if update_total(self.changes, (row, column), meanings) != 1:
                continue
            place = self.table.sheet.location(row, column)
            if added.intersection(own):
                kit.notice(
                    "this subtotal takes in new connections, in the rows of removed ones", place
                )
            if any(anchors.get(n) in own for n in added):
                kit.notice(
                    "this subtotal leaves out the new connections that stand above it", place
                )


def _pair(tail: str, head: str) -> tuple[str, str]:
    return kit.folded(tail), kit.folded(head)
