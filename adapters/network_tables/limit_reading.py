"""From the rows of limits tables to nodes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from waterplug import Kind
from waterplug import formats as kit

from . import limit_cells as cells
from .header_words import is_unmodelled, wording
from .headers import DASHES, heading, is_remark, is_total, is_unit_of, refuse_overlong, squashed
from .limit_blocks import LimitsTable
from .limit_checks import check_freshwater_notes, checked_units, minimum_error, warn_unmodelled
from .limit_columns import (
    COSTS,
    FLOWS,
    PER_CONTAMINANT,
    QUALITIES,
    SECTION_OF,
    SHARES,
    Column,
    columns_of,
)
from .limit_costs import cost_in
from .limit_kinds import RowKinds
from .limit_nodes import SOLE_CONTAMINANT, NodeData
from .reader import TableReader, amount, share

# The columns that say how to read the others.
_LABELS = ("kind", "contaminant", "unit", "units", "parameter", "value")
_BOTH_SIDES = {Kind.SOURCE, Kind.DEMAND}
_OTHER_KINDS = ("network", "component", "reject")


def read_limits_tables(reader: TableReader, blocks: list[LimitsTable]) -> None:
    nodes = NodeData(reader)
    for block in _with_sources(blocks):
        with reader.gathering():
            _LimitsReader(reader, nodes, block).read()
    nodes.finish()
    if not any(each.get("concentration") for each in nodes.data.get("freshwater", {}).values()):
        for sheet in dict.fromkeys(block.sheet.in_file(0, 0)[0] for block in blocks):
            check_freshwater_notes(reader, sheet, list(nodes.mentions))


def _with_sources(blocks: list[LimitsTable]) -> list[LimitsTable]:
    """Beside demands whose headers say 'Max', a table whose headers do not is of sources."""

    def qualities(block: LimitsTable) -> set[str | None]:
        return {key for key in block.at if key in QUALITIES}

    if not any(block.kind is Kind.DEMAND and qualities(block) == {"max_in"} for block in blocks):
        return blocks
    return [
        replace(block, kind=Kind.SOURCE)
        if not (block.kind or block.tags or block.at.keys() & {"kind", "load", "max_in"})
        and "flow" in block.at
        else block
        for block in blocks
    ]


class _LimitsReader:
    def __init__(self, reader: TableReader, nodes: NodeData, block: LimitsTable) -> None:
        self.reader, self.nodes, self.block, self.sheet = reader, nodes, block, block.sheet
        self.columns, self.at = block.known, block.at
        self.kinds = RowKinds(block, nodes.kinds)
        self.units: dict[int, str | None] = {}
        self.node: str | None = None
        self.skipping = False
        self.unmodelled: set[str] = set()

    def read(self) -> None:
        self.units = checked_units(self.reader, self.nodes, self.block)
        for row in self.block.rows:
            with self.reader.gathering():
                self._read_row(row)

    @cached_property
    def _loaded(self) -> set[str]:
        """The contaminants that have a load. Whatever their names, they are meant to mix."""
        text, at = self.sheet.text, self.at
        rows = (row for row in self.block.rows if text(row, at.get("load", -1))[:1].isdigit())
        return {kit.folded(text(row, at["contaminant"])) for row in rows}

    def _text(self, row: int, key: str) -> str:
        text = self.sheet.label(row, self.at.get(key, -1))
        return "" if text in DASHES else text

    def _read_row(self, row: int) -> None:
        sheet, block = self.sheet, self.block
        name, kind = sheet.label(row, block.name), self._text(row, "kind")
        values = [
            sheet.text(row, column.index)
            for column in self.columns
            if column.key not in ("kind", "units")
        ]
        is_bare = not any(values) and not (name and kind)
        if is_bare and self.kinds.is_heading(row):
            self.node = None
            return
        is_void = name in DASHES or block.is_half  # the shorter of two lists, or no such half
        is_nil = all(
            cells.is_blank(v) or (block.is_half and (v == "0" or cells.says_nothing(v)))
            for v in values
        )
        if (is_void and is_nil) or (is_bare and not (name or kind)):
            return
        if not kind and (is_bare or name) and is_remark(sheet.rows[row]):
            return
        if (
            self.node
            and not name
            and {block.kind_in(row), self.nodes.kinds[self.node]} == _BOTH_SIDES
        ):
            name = self.node  # a process's outlet, in the row below its inlet
        if name or self._is_total(row, name, kind):
            self.skipping = True  # until the node is known to be sound
            if self._is_total(row, name, kind) or self._read_other(row, name, squashed(kind)):
                return
            self._start_node(row, name, kind)
            self.skipping = False
        if self.skipping:
            return
        refuse_overlong(sheet, row, block.header)
        if self.node is None or (
            not name and kind and block.kind_in(row) is not self.nodes.kinds[self.node]
        ):
            raise sheet.error(row, block.name, "this row has no name", rule="schema")
        if "value" in self.at:
            self._read_parameter(row, self.node)
        contaminant, unit = self._contaminant_in(row, self.node)
        for column in self.columns:
            if contaminant is not None or column.key not in (*PER_CONTAMINANT, "bare"):
                with self.reader.gathering():
                    self._read_cell(row, column, self.node, contaminant or "", unit)

    def _read_parameter(self, row: int, node: str) -> None:
        """Where each value has a row, its parameter and unit are as a header to it."""
        text, index = self._text(row, "parameter"), self.at["value"]
        if not self._text(row, "value") or not self._is_modelled(row, "parameter"):
            return
        unit = self._text(row, "unit") or self.units[index]
        (column,) = columns_of([f"{text} ({unit})" if unit and not heading(text).unit else text])
        if column.key in (None, "name", "kind", "contaminant", "unit"):
            hint = "write Flow, Load COD or Max inlet COD, say, with a unit; a # before it skips it"
            message = f"unknown parameter '{text}'"
            raise self.sheet.error(row, self.at["parameter"], message, hint, "schema")
        self._read_cell(row, replace(column, index=index), node, "", None)

    def _is_modelled(self, row: int, key: str) -> bool:
        """Whether to read a row, by the contaminant or the parameter that it names."""
        text, place = self._text(row, key), self.sheet.location(row, self.at[key])
        roles, name = wording(heading(text).label)
        if (
            key == "contaminant"
            and "min" not in roles
            and is_unit_of(self._text(row, "unit"), "concentration")
        ):
            return True
        if text.startswith("#"):
            return False
        if key == "contaminant" and kit.folded(text) in self._loaded:
            return True
        if is_unmodelled(name):
            if name not in self.unmodelled:
                warn_unmodelled(self.reader, text, place)
            self.unmodelled.add(name)
            return False
        if "min" in roles and name:
            raise minimum_error(text, place)
        return True

    def _contaminant_in(self, row: int, node: str) -> tuple[str | None, str | None]:
        """A long table's contaminant and its own unit. The name is None if it is not to be read."""
        if not (text := self._text(row, "contaminant")):
            return "", None
        place = self.sheet.location(row, self.at["contaminant"])
        name, unit = text, self._text(row, "unit") or None
        if not self._is_modelled(row, "contaminant"):
            return None, None
        if not unit and heading(text).measures("concentration"):
            name, unit = heading(text)
        name = self.nodes.contaminant(name, self._mentioner(node), place)
        if unit:
            at = self.at["unit" if self._text(row, "unit") else "contaminant"]
            self.reader.scale(unit, "concentration", self.sheet.location(row, at), name)
            self._refuse_two_units(row, text, unit)
        return name, unit

    def _mentioner(self, node: str) -> str:
        """A process may be both a demand and a source, and spell a contaminant in two ways."""
        is_twin = self.nodes.kinds[node] is Kind.SOURCE and node in self.nodes.data.get(
            "demands", ()
        )
        return f"{node} outlet" if is_twin else node

    def _refuse_two_units(self, row: int, contaminant: str, own: str) -> None:
        """Under a header in mg/L, the figures for 'TDS (g/L)' may be in either."""
        size = kit.size_of(own, "concentration")
        for column in self.columns:
            unit = column.heading.unit if column.quantity == "concentration" else None
            if size and unit and kit.size_of(unit, "concentration") != size:
                message = f"'{contaminant}' has its own unit, {own}, but its column has {unit}"
                hint = "take the unit out of the headers, and give each contaminant its own"
                raise self.sheet.error(row, self.at["contaminant"], message, hint, "unit")

    def _is_total(self, row: int, name: str, kind: str) -> bool:
        """'Total reflux condenser' is a node if it has limits, where 'Total flow' has none."""
        limits = (column for column in self.columns if column.key in QUALITIES)
        has_limits = any(
            not cells.is_blank(self.sheet.text(row, column.index)) for column in limits
        )
        if not name:
            labels = (
                column for column in self.block.columns if column.key in (None, "name", "kind")
            )
            return any(is_total(self.sheet.text(row, c.index)) for c in labels if not c.is_note)
        words = name.split()[1:]
        is_sum = not has_limits or not words or all(not wording(word).name for word in words)
        is_stated = bool(kind) and (kind in tuple(Kind) or has_limits or kind in _OTHER_KINDS)
        return is_total(name) and is_sum and not is_stated

    def _read_other(self, row: int, name: str, kind: str) -> bool:
        """Rows that are no node: the network's title, a component's molar mass, a reject's ban."""
        place = self.sheet.location(row, self.block.name)
        if kind == "network":
            self.nodes.put(("name",), name, place)
        elif kind == "component":
            mass = self.sheet.number(row, self.at.get("molar_mass", -1))
            self.nodes.put(("molar_masses", name), mass, place, may_repeat=True)
        elif kind == "reject":
            if any(
                self.sheet.text(row, c.index)
                for c in self.columns
                if c.key not in ("kind", "forbidden")
            ):
                message = "a membrane's reject follows from its recovery, and has only Forbidden to"
                hint = "if this is a stream of known flow and quality, make its kind source"
                raise self.sheet.error(row, self.at["kind"], message, hint, "schema")
            if heads := self._text(row, "forbidden"):
                self.nodes.bans.append((name, heads, place))
        return kind in _OTHER_KINDS

    def _start_node(self, row: int, name: str, stated: str) -> None:
        nodes, sheet = self.nodes, self.sheet
        kind = self.kinds.of(row, name, stated)
        known = nodes.kinds.get(name, kind)
        if known is not kind and {known, kind} != {Kind.SOURCE, Kind.DEMAND}:
            message = f"'{name}' is already a node, of the kind {known}"
            raise sheet.error(row, self.block.name, message, "rename one of them", "repeated-name")
        nodes.kinds[name] = kind
        nodes.data.setdefault(SECTION_OF[kind], {}).setdefault(name, {})
        nodes.locations.setdefault((SECTION_OF[kind], name), sheet.location(row, self.block.name))
        self.node = name

    def _read_cell(
        self, row: int, column: Column, node: str, contaminant: str, unit: str | None
    ) -> None:
        text, place = self.sheet.label(row, column.index), self.sheet.location(row, column.index)
        nodes, kind = self.nodes, self.nodes.kinds[node]
        if cells.is_blank(text) or column.key in _LABELS:
            return
        is_outside = kind in (Kind.FRESHWATER, Kind.DISCHARGE)
        if is_outside and column.key in (*FLOWS, "limiting_flow") and cells.says_any_flow(text):
            return
        key = self.kinds.key_for(column, kind, row)
        if key.startswith("max_") and cells.says_no_limit(text):
            return
        keys: tuple[str, ...] = (SECTION_OF[kind], node, key)
        if key == "forbidden":
            nodes.bans.append((node, text, place))
        elif key == "one_of":
            nodes.add_alternative(node, text, place)
        elif key in COSTS:
            if found := cost_in(self.reader, self.block, row, column, kind):
                keys = (*keys[:2], *found[0])
                if key == "load_price":
                    keys += (contaminant or self._contaminant_of(row, column, node),)
                nodes.put(keys, found[1], place, may_repeat=True)
        elif key == "streams":
            nodes.add_streams(keys, list(filter(None, map(str.strip, text.split(";")))), place)
        elif key == "molar_mass":
            name = contaminant or self._contaminant_of(row, column, node)
            nodes.put(("molar_masses", name), self._value(row, column), place, may_repeat=True)
        elif key in PER_CONTAMINANT:
            name = contaminant or self._contaminant_of(row, column, node)
            nodes.put((*keys, name), self._value(row, column, name, unit), place)
        else:  # a merged or copied cell gives a node's flow on each of its rows
            nodes.put(keys, self._value(row, column), place, may_repeat=True)

    def _value(
        self, row: int, column: Column, contaminant: str = "", own_unit: str | None = None
    ) -> float | None:
        sheet, cell, unit = self.sheet, (row, column.index), column.heading.unit
        unit = unit or self.units[column.index]
        if column.key in SHARES:
            return share(sheet, cell, unit)
        if not (quantity := column.quantity):
            return amount(sheet, *cell, 1.0, unit)
        text, place = sheet.text(*cell), sheet.location(self.block.header, column.index)
        around = cells.affixes_of(text)
        if around.is_minimum:
            raise minimum_error(f"{column.heading.label} {text}", sheet.location(*cell))
        if around.unit:
            unit, place = around.unit, sheet.location(*cell)
        elif own := sheet.text(row, column.units_at):
            unit, place = own, sheet.location(row, column.units_at)
        elif column.units_at >= 0 and not unit:
            raise sheet.error(row, column.units_at, "this row has no unit", rule="unit")
        elif quantity == "concentration":
            unit = own_unit or unit
        scale = self.reader.scale(unit, quantity, place, contaminant)
        if cells.says_nothing(text):
            return 0.0
        if cells.says_not_available(text):
            message = f"'{text}' is not a number"
            hint = "give the figure if it is unknown; an empty cell is no limit, or a content of 0"
            raise sheet.error(*cell, message, hint)
        return amount(sheet, *cell, scale, unit, around.suffix, around.prefix)

    def _contaminant_of(self, row: int, column: Column, node: str) -> str:
        if "contaminant" in self.at:
            message = f"this row gives a {column.heading.label} but no contaminant"
            raise self.sheet.error(row, self.at["contaminant"], message, rule="schema")
        place = self.sheet.location(self.block.header, column.index)
        if not column.contaminant:
            self.nodes.unnamed = place
        name = column.contaminant or SOLE_CONTAMINANT
        name = self.nodes.contaminant(name, self._mentioner(node), place)
        self.nodes.header_names.add(name)
        return name
