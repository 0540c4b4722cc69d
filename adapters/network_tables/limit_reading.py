"""From the rows of limits tables to nodes."""

from __future__ import annotations

from waterplug import Kind
from waterplug import formats as kit

from .headers import DASHES, heading, is_remark, is_total, refuse_overlong, squashed
from .limit_checks import checked_scales
from .limit_columns import KINDS, PER_CONTAMINANT, SECTION_OF, Column
from .limit_layout import LimitsTable
from .limit_nodes import NodeData
from .reader import TableReader, amount

SOLE_CONTAMINANT = "C"
_NO_LIMIT = ("no limit", "unlimited", "∞")


def read_limits_tables(reader: TableReader, blocks: list[LimitsTable]) -> None:
    nodes = NodeData(reader)
    for block in blocks:
        with reader.gathering():
            _LimitsReader(reader, nodes, block).read()
    nodes.finish()


class _LimitsReader:
    def __init__(self, reader: TableReader, nodes: NodeData, block: LimitsTable) -> None:
        self.reader, self.nodes, self.block, self.sheet = reader, nodes, block, block.sheet
        self.columns = block.known
        self.at = {column.key: column.index for column in self.columns}
        self.scales: dict[int, float] = {}
        self.kind = block.kind
        self.node: str | None = None
        self.skipping = self.told_of_flow = False

    def read(self) -> None:
        self.scales = checked_scales(self.reader, self.block)
        for row in self.block.rows:
            with self.reader.gathering():
                self._read_row(row)

    def _text(self, row: int, key: str) -> str:
        text = self.sheet.label(row, self.at.get(key, -1))
        return "" if text in DASHES else text

    def _read_row(self, row: int) -> None:
        sheet, block = self.sheet, self.block
        name, kind = sheet.label(row, block.name), self._text(row, "kind")
        filled = any(sheet.text(row, column.index) for column in self.columns)
        if not (filled or name) or (name and not kind and is_remark(sheet.rows[row])):
            return
        if not filled and squashed(name) in KINDS and not kit.usual_kind(name):
            self.kind, self.node = KINDS[squashed(name)], None  # a heading such as 'Demands'
            return
        if name:
            self.skipping = True  # until the node is known to be sound
            if (not kind and self._is_total(row, name)) or self._read_other(
                row, name, squashed(kind)
            ):
                return
            self._start_node(row, name, kind)
            self.skipping = False
        if self.skipping:
            return
        refuse_overlong(sheet, row, block.header)
        if self.node is None or (not name and self._differs(kind)):
            raise sheet.error(row, block.name, "this row has no name", rule="schema")
        if contaminant := self._text(row, "contaminant"):
            place = sheet.location(row, self.at["contaminant"])
            self._refuse_own_unit(row, contaminant)
            contaminant = self.nodes.contaminant(contaminant, self.node, place)
        for column in self.columns:
            with self.reader.gathering():
                self._read_cell(row, column, self.node, contaminant)

    def _refuse_own_unit(self, row: int, contaminant: str) -> None:
        """'TDS (g/L)' must not be read in the mg/L of its columns."""
        own = heading(contaminant).unit or ""
        if size := kit.size_of(own, "concentration"):
            for column in self.columns:
                unit = column.heading.unit or "ppm"
                if (
                    column.quantity == "concentration"
                    and kit.size_of(unit, "concentration") != size
                ):
                    message = f"'{contaminant}' has its own unit, but each column has only one"
                    hint = "convert this row to the unit in the headers, and drop its own"
                    raise self.sheet.error(row, self.at["contaminant"], message, hint, "unit")

    def _is_total(self, row: int, name: str) -> bool:
        """'Total reflux condenser' is a node if it has limits, where 'Total flow' has none."""
        limits = (column for column in self.columns if column.key in ("max_in", "max_out"))
        has_limits = any(self.sheet.text(row, column.index) for column in limits)
        return is_total(name) and not (has_limits and " " in name)

    def _differs(self, kind: str) -> bool:
        return bool(kind) and KINDS.get(squashed(kind)) is not self.nodes.kinds[self.node or ""]

    def _read_other(self, row: int, name: str, kind: str) -> bool:
        """Rows that are no node: the network's title, and a component's molar mass."""
        place = self.sheet.location(row, self.block.name)
        if kind == "network":
            self.nodes.put(("name",), name, place)
        elif kind == "component":
            mass = self.sheet.number(row, self.at.get("molar_mass", -1))
            self.nodes.put(("molar_masses", name), mass, place, may_repeat=True)
        return kind in ("network", "component")

    def _start_node(self, row: int, name: str, stated: str) -> None:
        nodes, sheet = self.nodes, self.sheet
        kind = KINDS.get(squashed(stated)) if stated else nodes.kinds.get(name)
        if not stated and not kind:
            has_load = any(self._text(row, key) for key in ("load", "limiting_flow", "flow"))
            default = self.kind or (None if "kind" in self.at else Kind.OPERATION)
            kind = (None if has_load else kit.usual_kind(name)) or default
        if kind is None:
            message = f"unknown kind '{stated}'" if stated else f"{name} has no kind"
            raise sheet.error(row, self.at["kind"], message, kit.suggest(stated, Kind), "schema")
        if (known := nodes.kinds.setdefault(name, kind)) is not kind or (
            self.kind not in (None, Kind.OPERATION, kind) and not (stated or kit.usual_kind(name))
        ):
            message = f"'{name}' is already a node, of the kind {known}"
            raise sheet.error(row, self.block.name, message, "rename one of them", "repeated-name")
        nodes.data.setdefault(SECTION_OF[kind], {}).setdefault(name, {})
        nodes.locations.setdefault((SECTION_OF[kind], name), sheet.location(row, self.block.name))
        self.node = name

    def _read_cell(self, row: int, column: Column, node: str, contaminant: str) -> None:
        text, place = self.sheet.label(row, column.index), self.sheet.location(row, column.index)
        if not text or text in DASHES or column.key in ("kind", "contaminant"):
            return
        nodes, kind = self.nodes, self.nodes.kinds[node]
        key = self._key_for(column, kind, row)
        if key.startswith("max_") and text.casefold() in _NO_LIMIT:
            return
        keys: tuple[str, ...] = (SECTION_OF[kind], node, key)
        if key == "forbidden":
            nodes.bans.append((node, text, place))
        elif key == "streams":
            nodes.add_streams(keys, list(filter(None, map(str.strip, text.split(";")))), place)
        elif key == "molar_mass":
            name = contaminant or self._contaminant_of(row, column, node)
            nodes.put(("molar_masses", name), self._value(row, column), place, may_repeat=True)
        elif key in PER_CONTAMINANT:
            name = contaminant or self._contaminant_of(row, column, node)
            nodes.put((*keys, name), self._value(row, column), place)
        else:  # a merged or copied cell gives a node's flow on each of its rows
            nodes.put(keys, self._value(row, column), place, may_repeat=True)

    def _value(self, row: int, column: Column) -> float | None:
        sheet, cell, unit = self.sheet, (row, column.index), column.heading.unit
        if column.key != "removal":
            return amount(sheet, *cell, self.scales.get(column.index, 1.0), unit)
        share = sheet.number(*cell, suffix="%") or 0.0
        in_percent = cell not in sheet.percents and (unit == "%" or sheet.text(*cell).endswith("%"))
        return kit.tidy(share / 100) if in_percent else share

    def _contaminant_of(self, row: int, column: Column, node: str) -> str:
        if "contaminant" in self.at:
            message = f"this row gives a {column.heading.label} but no contaminant"
            raise self.sheet.error(row, self.at["contaminant"], message, rule="schema")
        place = self.sheet.location(self.block.header, column.index)
        return self.nodes.contaminant(column.contaminant or SOLE_CONTAMINANT, node, place)

    def _key_for(self, column: Column, kind: Kind, row: int) -> str:
        """What a loosely headed column means for this kind of node."""
        key = column.key or ""
        if key in ("bare", "concentration") and not (kind.has_inlet and kind.has_outlet):
            return "max_in" if kind.has_inlet else "concentration"
        if key == "max_out" and not kind.has_inlet:  # what a supply gives out is its quality
            return "concentration"
        if key == "bare":
            hint = "head it 'Max inlet Salt (ppm)', say, or start its header with # to ignore it"
            raise self.block.error(column, f"unknown column '{column.heading.label}'", hint)
        if key != "flow" or kind is not Kind.OPERATION or "limiting_flow" in self.at:
            return "flow" if key == "fixed_flow" else key
        has_load = any(c.key == "load" and self.sheet.text(row, c.index) for c in self.columns)
        if "kind" in self.at and has_load:
            return "flow"
        if not self.told_of_flow:
            message = (
                "an operation's Flow is read as its limiting flow; a Fixed flow column fixes it"
            )
            kit.notice(message, self.sheet.location(self.block.header, column.index))
            self.told_of_flow = True
        return "limiting_flow"
