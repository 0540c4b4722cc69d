"""Reading nodes and their limits. A row with no name continues the node above it."""

from __future__ import annotations

from dataclasses import replace

from waterplug import Kind
from waterplug import formats as kit

from ..keys import (
    BOTH_SIDES,
    COSTS,
    LABELS,
    OTHER_KINDS,
    PER_CONTAMINANT,
    QUANTITY_OF,
    SECTION_OF,
    SHARES,
)
from ..table_map import Field, Table
from ..words import cells
from .money import node_cost
from .nodes import SOLE_CONTAMINANT, NodeData
from .reader import TableReader, amount, refuse_overlong, share
from .scenarios import refuse_group_labels


def read_limits(reader: TableReader, tables: list[Table]) -> None:
    nodes, above = NodeData(reader), None
    for table in tables:
        with reader.gathering():
            rows = _NodeRows(reader, nodes, table)
            if above and (above.sheet, above.table.rows.stop) == (table.sheet, table.rows.start):
                rows.node = above.node
            (above := rows).read()
    nodes.finish()


def _within(scenario: str | None) -> tuple[str, ...]:
    return ("scenarios", scenario) if scenario else ()


class _NodeRows:
    def __init__(self, reader: TableReader, nodes: NodeData, table: Table) -> None:
        self.reader, self.nodes, self.table, self.sheet = reader, nodes, table, table.sheet
        self.columns = [each for each in table.fields if each.key not in (None, *LABELS)]
        self.at = table.at
        self.node: str | None = None
        self.scenario: str | None = None
        self.is_skipping = False

    def read(self) -> None:
        refuse_group_labels(self.table, "name")
        for column in self.columns:
            if quantity := QUANTITY_OF.get(column.key):
                self.reader.scale(column.unit, quantity, column.place)
        for row in self.table.lines():
            if any(
                self._text(row, index)
                for index in (*self.at.values(), *(c.index for c in self.columns))
            ):
                with self.reader.gathering():
                    self._read_row(row)

    def _text(self, row: int, column: int) -> str:
        text = self.sheet.label(row, column)
        return "" if cells.is_blank(text) else text

    def _read_row(self, row: int) -> None:
        sheet, at, known = self.sheet, self.at, self.nodes.kinds
        name, stated = sheet.label(row, at["name"]), self._text(row, at.get("kind", -1))
        kind = self.table.kinds.get(stated, stated.casefold()) if stated else None
        if self.node and not name and {kind, known[self.node]} == BOTH_SIDES:
            name = self.node  # a process's outlet, in the row below its inlet
        label = self._text(row, at.get("scenario", -1))
        if name or label:
            place = sheet.location(row, at.get("scenario", at["name"]))
            self.scenario = self.reader.scenario(label or self.table.scenario, place)
        if name:
            self.is_skipping = True  # until the node is known to be sound
            if kind in OTHER_KINDS:
                return self._read_other(row, name, kind)
            self._start_node(
                row, name, kind or self.table.kind or (self.scenario and known.get(name))
            )
            self.is_skipping = False
        if self.is_skipping:
            return None
        refuse_overlong(sheet, row, self.table.header)
        if self.node is None or (not name and kind and kind != known[self.node]):
            raise sheet.error(row, at["name"], "this row has no name", rule="schema")
        columns, contaminant = self.columns, self._contaminant_in(row, self.node)
        if self._text(row, at.get("value", -1)):
            columns = [self._parameter_in(row), *columns]
        for column in columns:
            if column.key and (contaminant.key or column.key not in PER_CONTAMINANT):
                with self.reader.gathering():
                    self._read_cell(row, column, self.node, contaminant)
        return None

    def _read_other(self, row: int, name: str, kind: str) -> None:
        """The network's title, a component's molar mass, or a reject's ban."""
        place = self.sheet.location(row, self.at["name"])
        if kind == "network":
            self.nodes.put(("name",), name, place)
        elif kind == "component":
            mass = self.sheet.number(row, self.at.get("molar_mass", -1))
            self.nodes.put(("molar_masses", name), mass, place, may_repeat=True)
        elif any(self.sheet.text(row, c.index) for c in self.columns if c.key != "forbidden"):
            message = "a membrane's reject follows from its recovery, and has only Forbidden to"
            hint = "if this is a stream of known flow and quality, make its kind source"
            raise self.sheet.error(row, self.at["kind"], message, hint, "schema")
        elif heads := self._text(row, self.at.get("forbidden", -1)):
            self.nodes.bans.append((name, heads, place))

    def _start_node(self, row: int, name: str, stated: str | None) -> None:
        nodes, sheet, column = self.nodes, self.sheet, self.at["name"]
        if stated not in tuple(Kind):
            message = f"unknown kind '{stated}'" if stated else f"{name} has no kind"
            hint = kit.suggest(stated or "", Kind)
            raise sheet.error(row, self.at.get("kind", column), message, hint, "schema")
        kind = Kind(str(stated))
        known = nodes.kinds.get(name, kind)
        if known is not kind and {known, kind} != BOTH_SIDES:
            message = f"'{name}' is already a node, of the kind {known}"
            raise sheet.error(row, column, message, "rename one of them", "repeated-name")
        nodes.kinds[name] = kind
        nodes.holder((*_within(self.scenario), SECTION_OF[kind], name), sheet.location(row, column))
        self.node = name

    def _parameter_in(self, row: int) -> Field:
        """Where each value has a row, its parameter is as a header to it."""
        text = self._text(row, self.at["parameter"])
        if text not in self.table.parameters:
            hint = "write Flow, Load COD or Max inlet COD, say, with a unit; a # before it skips it"
            message = f"unknown parameter '{text}'"
            raise self.sheet.error(row, self.at["parameter"], message, hint, "schema")
        place = self.sheet.location(self.table.header, self.at["value"])
        return replace(self.table.parameters[text], index=self.at["value"], label=text, place=place)

    def _contaminant_in(self, row: int, node: str) -> Field:
        """A long table's contaminant, with its own unit. It has no key if it is not to be read."""
        column = self.at.get("contaminant", -1)
        text = self._text(row, column)
        meant = self.table.contaminants.get(text, Field(column, "contaminant", None, text))
        if not (text and meant.key):
            return meant
        name = self.nodes.contaminant(
            meant.contaminant or text, node, self.sheet.location(row, column)
        )
        own = self._text(row, self.at.get("unit", -1))
        if unit := own or meant.unit:
            place = self.sheet.location(row, self.at["unit"] if own else column)
            self.reader.scale(unit, "concentration", place, name)
            self._refuse_two_units(row, text, unit)
        return replace(meant, contaminant=name, unit=unit)

    def _refuse_two_units(self, row: int, contaminant: str, own: str) -> None:
        """Under a header in mg/L, the figures for 'TDS (g/L)' may be in either."""
        size = kit.size_of(own, "concentration")
        for column in self.columns:
            unit = column.unit if QUANTITY_OF.get(column.key) == "concentration" else None
            if size and unit and kit.size_of(unit, "concentration") != size:
                message = f"'{contaminant}' has its own unit, {own}, but its column has {unit}"
                hint = "take the unit out of the headers, and give each contaminant its own"
                raise self.sheet.error(row, self.at["contaminant"], message, hint, "unit")

    def _read_cell(self, row: int, column: Field, node: str, contaminant: Field) -> None:
        text, place = self._text(row, column.index), self.sheet.location(row, column.index)
        nodes, kind, key = self.nodes, self.nodes.kinds[node], str(column.key)
        if key == "concentration" and not kind.has_outlet:  # what a sink may have
            key = "max_in"
        is_open = kind in (Kind.FRESHWATER, Kind.DISCHARGE) and key.endswith("flow")
        if not text:
            return
        scenario = self.scenario
        if column.scenario:
            scenario = self.reader.scenario(column.scenario, column.place or place)
        keys = (*_within(scenario), SECTION_OF[kind], node, key)

        def name() -> str:
            return contaminant.contaminant or self._contaminant_of(row, column, node)

        if (is_open and cells.says_any_flow(text)) or (
            key.startswith("max_") and cells.says_no_limit(text)
        ):
            if scenario:  # None stands for no limit, until the base's is known
                nodes.put((*keys, name()) if key in PER_CONTAMINANT else keys, None, place, True)
        elif key == "forbidden":
            nodes.bans.append((node, text, place))
        elif key == "one_of":
            nodes.add_alternative(node, text, place)
        elif key in COSTS:
            if found := node_cost(self.reader, self.sheet, row, column, kind):
                keys = (*keys[:-1], *found[0], *([name()] if key == "load_price" else []))
                nodes.put(keys, found[1], place, may_repeat=True)
        elif key == "streams":
            nodes.add_streams(keys, list(filter(None, map(str.strip, text.split(";")))), place)
        elif key == "molar_mass":
            nodes.put(("molar_masses", name()), self._value(row, column), place, may_repeat=True)
        elif key in PER_CONTAMINANT:
            own = name()
            nodes.put((*keys, own), self._value(row, column, own, contaminant.unit), place)
        else:  # a merged or copied cell gives a node's flow on each of its rows
            nodes.put(keys, self._value(row, column), place, may_repeat=True)

    def _value(
        self, row: int, column: Field, contaminant: str = "", own_unit: str | None = None
    ) -> float | None:
        sheet, cell = self.sheet, (row, column.index)
        if column.key in (*SHARES, "rate"):
            return share(sheet, cell, column.unit)
        if not (quantity := QUANTITY_OF.get(column.key)):
            return amount(sheet, *cell, 1.0, column.unit)
        text = sheet.text(*cell)
        around = cells.affixes_of(text)
        if around.is_minimum:
            raise cells.minimum_error(f"{column.label} {text}", sheet.location(*cell))
        if own_unit and quantity == "concentration":
            column = replace(column, unit=own_unit)
        unit, place = self.reader.unit_of(sheet, row, column, around.unit)
        scale = self.reader.scale(unit, quantity, place, contaminant)
        if cells.says_nothing(text):
            return 0.0
        if cells.says_not_available(text):
            hint = "give the figure if it is unknown; an empty cell is no limit, or a content of 0"
            raise sheet.error(*cell, f"'{text}' is not a number", hint)
        return amount(sheet, *cell, scale, unit, around.suffix, around.prefix)

    def _contaminant_of(self, row: int, column: Field, node: str) -> str:
        if "contaminant" in self.at:
            message = f"this row gives a {column.label} but no contaminant"
            raise self.sheet.error(row, self.at["contaminant"], message, rule="schema")
        place = column.place or self.sheet.location(row, column.index)
        if not column.contaminant:
            self.nodes.unnamed = place
        return self.nodes.contaminant(column.contaminant or SOLE_CONTAMINANT, node, place)
