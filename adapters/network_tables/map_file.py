"""From a map file's plain data, which its schema has passed, to the map."""

from __future__ import annotations

import re
from functools import reduce
from operator import attrgetter
from typing import Any

from waterplug import Document, Finding, InputError, InputFile, Kind
from waterplug import formats as kit

from .keys import HEADERS, LABELS, PIPE_HEADERS, SETTINGS, TERMS
from .table_map import FLOW_KINDS, GRID_KINDS, READING_VALUES, Field, Table, TableMap

Keys = tuple[str | int, ...]
_NODE_KEYS = [
    *LABELS,
    *(key for key in HEADERS if key not in (*LABELS, "fixed_flow", "cost")),
    "rate",
]
_MEANING = attrgetter("key", "contaminant", "scenario", "period", "meter")
_OF_READINGS = ("from", "to", "meter", "period", "uncertainty", "hours", "days", "concentration")
# For each kind of table: the keys that it needs, and all that it may have.
_KEYS = {
    "connections": (
        ("from", "to", "flow"),
        ["from", "to", "flow", "locked", "concentration", "scenario", "uncertainty"],
    ),
    "readings": ((), [*_OF_READINGS, *READING_VALUES]),
    "scenarios": (("scenario",), ["scenario", "share", "stopped"]),
    "pipes": (("from", "to"), ["from", "to", *PIPE_HEADERS]),
    "settings": ((), [*SETTINGS, *(f"piping.per_metre.{term}" for term in TERMS)]),
}


def index_of(line: str | int) -> int:
    """A column's letters or a row's number as an index from 0."""
    text = str(line).upper()
    return (int(text) if text.isdigit() else reduce(lambda n, c: 26 * n + ord(c) - 64, text, 0)) - 1


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def corners(cells: str) -> tuple[int, int, int, int | None]:
    """The first column and row of a range such as A3:D9, and the last. A3:D has no last row."""
    (left, top), *last = re.findall(r"([A-Za-z]+)(\d*)", cells)
    right, foot = last[0] if last else (left, top)
    return index_of(left), index_of(top), index_of(right), index_of(foot) if foot else None


def map_of(file: InputFile, source: Document) -> TableMap:
    """Raises ``InputError``, located in the map, where it does not fit the file."""
    tables = [_TableEntry(file, source, n).table() for n in range(len(source.data["tables"]))]
    for number, table in enumerate(tables):
        table.scenario = source.data["tables"][number].get("scenario")
        others = (each.scenario for each in tables[:number] if each.kind in FLOW_KINDS)
        if table.kind in FLOW_KINDS and table.scenario in others:
            place, hint = source.locate(("tables", number)), "keep one, or give each its scenario"
            raise InputError(Finding("schema", "a second table holds flows", place, hint))
    is_exact = str(source.data.get("exact")).lower() == "true"
    return TableMap(tables, is_exact, source.data.get("base"))


class _TableEntry:
    def __init__(self, file: InputFile, source: Document, number: int) -> None:
        self.file, self.source, self.keys = file, source, ("tables", number)
        self.data: dict[str, Any] = source.data["tables"][number]

    def error(self, keys: Keys, message: str, hint: str | None = None) -> InputError:
        return InputError(Finding("schema", message, self.source.locate((*self.keys, *keys)), hint))

    def table(self) -> Table:
        data, sheet, kind = self.data, self._sheet(), self.data.get("kind")
        left, top, right, foot = corners(data["cells"])
        foot = sheet.height - 1 if foot is None else min(foot, sheet.height - 1)
        if top > sheet.height or right < left or foot < top - 1 or left >= sheet.width:
            last = f"{letters(max(sheet.width - 1, 0))}{sheet.height}"
            raise self.error(("cells",), f"{data['cells']} is no range within A1:{last}")
        rows, columns = range(top, foot + 1), range(left, right + 1)
        lists = [[str(line) for line in data.get(key, ())] for key in ("skip", "totals")]
        skip, totals = (
            ({index_of(n) for n in each if n.isdigit()}, {index_of(n) for n in each if n.isalpha()})
            for each in lists
        )
        if kind in GRID_KINDS:
            corner, header, *_ = corners(data["names"]) if "names" in data else (left - 1, top - 1)
            if min(corner, header) < 0:
                raise self.error(("cells",), "these cells leave no room for names above and beside")
            table = Table(sheet, kind, header, rows, columns, [], skip, totals, corner)
            table.unit, table.is_reversed = data.get("unit"), data.get("senders") == "columns"
            return table
        is_turned = "rows" in data or kind == "settings"
        if is_turned:  # a transposed sheet starts with a row for titles
            sheet, rows, columns = sheet.transposed(0), range(left + 1, right + 2), rows
            skip, totals = (({n + 1 for n in each[1]}, set()) for each in (skip, totals))
        # In text, the widest row above is the header, which shows where a stray separator is.
        above = [n for n, width in enumerate(sheet.widths[: rows.start]) if width >= columns.stop]
        header = max(above, key=sheet.widths.__getitem__, default=-1)
        header = header if sheet.widths else rows.start - 1
        table = Table(sheet, kind, header, rows, columns, skip=skip, totals=totals)
        table.fields = self._fields(table, "rows" if is_turned else "columns")
        table.kinds = data.get("kinds", {})
        for key, meanings in (
            ("contaminants", table.contaminants),
            ("parameters", table.parameters),
        ):
            for text, meaning in data.get(key, {}).items():
                meanings[text] = self._field((key, text), -1, meaning, table)
        return table

    def _sheet(self) -> kit.Sheet:
        book = kit.read_book(self.file, one_column=True)
        sheets = {kit.folded(sheet.name or ""): sheet for sheet in book.sheets}
        name = self.data.get("sheet")
        if len(sheets) == 1 and (name is None or "" in sheets):
            return book.sheets[0]
        if kit.folded(name or "") not in sheets:
            message = f"{self.file.path.name} has no sheet '{name}'" if name else "name its sheet"
            hint = kit.suggest(name or "", (sheet.name or "" for sheet in book.sheets))
            raise InputError(book.fault) if book.fault else self.error(("sheet",), message, hint)
        return sheets[kit.folded(name or "")]

    def _fields(self, table: Table, axis: str) -> list[Field]:
        fields: list[Field] = []
        given = self.data.get(axis, {}).values()
        table_keys = [each if isinstance(each, str) else each.get("key") for each in given]
        for line, meaning in self.data.get(axis, {}).items():
            if index_of(line) not in table.columns:
                raise self.error((axis, line), f"{line} is outside the cells {self.data['cells']}")
            each = self._field((axis, line), index_of(line), meaning, table)
            # Two columns may share a limit, each for some of the nodes.
            may_repeat = (
                each.key in (None, "period")
                or (table.kind == "readings" and "period" in table_keys)
                or (table.is_of_nodes and each.key not in LABELS)
            )
            if not may_repeat and _MEANING(each) in map(_MEANING, fields):
                raise self.error((axis, line), f"'{each.key}' is given twice", "keep one")
            fields.append(each)
        keys = {each.key for each in fields}
        needed = [*_KEYS.get(table.kind or "", (("name",), ()))[0], *["kind"] * (not table.kind)]
        needed += ["parameter", "value"] * bool(keys & {"parameter", "value"})
        if table.kind == "readings" and not keys & {"from", "to", "meter"}:
            needed.append("period")
        for key in needed:
            if key not in keys:
                hint = (
                    f"give the table a kind, such as {kit.listed(Kind)}" if key == "kind" else None
                )
                raise self.error((axis,), f"none of this table's {axis} has the key '{key}'", hint)
        return sorted(fields, key=lambda each: each.index)

    def _field(self, keys: Keys, index: int, meaning: str | dict[str, str], table: Table) -> Field:
        given = {"key": meaning} if isinstance(meaning, str) else meaning
        key = given.get("key", "contaminant" if keys[0] == "contaminants" else "")
        known = _KEYS.get(table.kind or "", ((), _NODE_KEYS))[1]
        if key not in (*known, "ignore"):
            raise self.error(keys, f"'{key}' is no key of this table", kit.suggest(key, known))
        if not table.is_of_nodes and key == "concentration" and "contaminant" not in given:
            raise self.error(keys, "this concentration names no contaminant")
        if "scenario" in given and not (key == "flow" or (table.is_of_nodes and key not in LABELS)):
            raise self.error(keys, f"'{key}' cannot be given for one scenario")
        return Field(
            index,
            None if key == "ignore" else key,
            given.get("unit"),
            given.get("contaminant"),
            index_of(given["units_in"]) if "units_in" in given else -1,
            key,
            self.source.locate((*self.keys, *keys)),
            *map(given.get, ("scenario", "period", "meter")),
        )
