"""A table with one connection in each row."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from waterplug import Network
from waterplug import formats as kit

from .headers import (
    DASHES,
    Heading,
    header_rows,
    heading,
    is_remark,
    is_total,
    refuse_overlong,
    titles_above,
    truth,
    unit_mentioned,
    with_units_row,
)
from .reader import TableReader, amount
from .totals import is_sum

_NODE = "(?:node|unit|operation|process|name|id)?"
_ROLES = re.compile(
    rf"(?P<from>(?:from|source|origin|src|supplier|upstream){_NODE})"
    rf"|(?P<to>(?:to|sink|destination|dest|dst|target|receiver|downstream){_NODE})"
    r"|(?P<flow>(?:water|mass|volume|volumetric)?flow(?:s|rates?)?)"
    r"|(?P<locked>(?:is)?locked|lock|fixed)"
    r"|(?P<unit>(?:flow)?units?(?:ofmeasure)?|uom)"
)
_FLOW_BY_UNIT = ("", "f", "q", "rate", "amount", "quantity", "value", "water")
NEEDED = ("from", "to", "flow")


def list_rows(network: Network) -> list[list[kit.Value]]:
    units, any_locked = network.units, any(c.locked for c in network.listed_connections)
    rows: list[list[kit.Value]] = [["From", "To", f"Flow ({units.flow})", *["Locked"] * any_locked]]
    for c in network.listed_connections:
        rows.append([*c.pair, units.from_model(c.flow, "flow"), *["yes"] * c.locked])
    return rows


def find_list(sheet: kit.Sheet) -> ConnectionList | None:
    """The list in a sheet, even if one of its three columns is misspelt or missing."""
    near_miss = None
    for row in header_rows(sheet):
        texts = sheet.rows[row]
        if not any(_role(heading(text)) in ("from", "to") for text in texts[:30]):
            continue
        joined = with_units_row(sheet, texts, row + 1)
        table = ConnectionList(
            sheet, row, row + 1 + bool(joined), list(map(heading, joined or texts))
        )
        if table.is_complete:
            return table
        near_miss = near_miss or (table if table.is_near_miss else None)
    return near_miss


def _role(column: Heading) -> str | None:
    found = _ROLES.fullmatch(column.key)
    return found.lastgroup if found else None


@dataclass
class ConnectionList:
    """Reading fills in ``rows`` and ``scales``, parallel to the document's connections."""

    sheet: kit.Sheet
    header: int
    first_row: int
    headings: list[Heading]
    scale: float = 1.0
    units_by_row: bool = False
    rows: list[int] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    total_rows: list[int] = field(default_factory=list)
    stated: dict[str, tuple[int, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.roles: dict[str, list[int]] = {}
        for column, each in enumerate(self.headings):
            if role := _role(each):
                self.roles.setdefault(role, []).append(column)
        for role, columns in self.roles.items():  # beside From, a Source column is a citation
            literal = [n for n in columns if self.headings[n].key == role]
            self.roles[role] = literal if literal and role in ("from", "to") else columns
        by_unit = [
            column
            for column, each in enumerate(self.headings)
            if each.key in _FLOW_BY_UNIT and each.measures("flow")
        ]
        if {"source", "target", "value"} <= {each.key for each in self.headings}:
            # The links of a Sankey diagram.
            by_unit = by_unit or [n for n, each in enumerate(self.headings) if each.key == "value"]
        if by_unit:
            self.roles.setdefault("flow", by_unit)
        self.at = {role: columns[0] for role, columns in self.roles.items()}

    @property
    def is_complete(self) -> bool:
        """Sources and sinks side by side, each with its flow, are limits instead."""
        if not all(role in self.at for role in NEEDED):
            return False
        first, second = sorted((self.at["from"], self.at["to"]))
        return not first < self.at["flow"] < second < self.roles["flow"][-1]

    @property
    def is_near_miss(self) -> bool:
        missing = [role for role in NEEDED if role not in self.at]
        if len(missing) != 1:
            return False
        keys = [each.key for each in self.headings]
        has_flow_unit = any(each.measures("flow") for each in self.headings)
        rows = range(self.first_row, self.first_row + 20)
        flows = [self.sheet.text(row, self.at.get("flow", -1)) for row in rows]
        if self.at.get("flow") == 0 and any(map(kit.usual_kind, flows)):
            return False  # the corner of a matrix
        if get_close_matches(missing[0], keys, cutoff=0.75):
            return True
        if missing != ["flow"]:
            return has_flow_unit and bool({"from", "to"} & {*keys})
        has_freshwater = any(kit.usual_kind(self.sheet.text(row, self.at["from"])) for row in rows)
        has_amounts = any(key in _FLOW_BY_UNIT[1:] for key in keys)
        return has_flow_unit or (has_freshwater and has_amounts)

    def read(self, reader: TableReader) -> None:
        self.rows, self.scales, self.total_rows = [], [], []
        self._check_header()
        sheet, column = self.sheet, self.at["flow"]
        unit = self.headings[column].unit or unit_mentioned(
            titles_above(sheet, self.header), "flow"
        )
        self.scale = reader.scale(unit, "flow", sheet.location(self.header, column))
        units = (sheet.text(row, self.at.get("unit", -1)) for row in range(sheet.height))
        self.units_by_row = not unit and "unit" in self.at and any(map(kit.is_unit, units))
        self._find_stated(reader)
        header_cells = sheet.rows[self.header : self.first_row]
        headers = [[cell.casefold() for cell in cells] for cells in header_cells]
        reader.document.data.setdefault("connections", [])
        for row in range(self.first_row, sheet.height):
            cells = sheet.rows[row]
            if [cell.casefold() for cell in cells] not in headers:
                with reader.gathering():
                    self._read_row(reader, row, unit)

    def _check_header(self) -> None:
        sheet = self.sheet
        sheet.label(self.header, 0)
        for role in NEEDED:
            if role not in self.at:
                known = self.at.values()
                others = [each.label for n, each in enumerate(self.headings) if n not in known]
                close = get_close_matches(role.title(), others, n=1, cutoff=0.5)
                hint = (
                    f"rename '{close[0]}'" if close else "the columns are From, To and Flow (t/h)"
                )
                message = f"the table has no {role.title()} column"
                raise sheet.error(self.header, 0, message, hint, "schema")
        for role, columns in self.roles.items():
            if len(columns) > 1 and role != "unit":
                message = (
                    f"columns {columns[0] + 1} and {columns[1] + 1} both give '{role.title()}'"
                )
                raise sheet.error(self.header, columns[1], message, "keep one", "repeated-name")
        for column, each in enumerate(self.headings):
            if "locked" not in self.at and get_close_matches(each.key, ["locked"], cutoff=0.8):
                message = (
                    f"the column '{each.label}' is ignored; {kit.suggest(each.label, ['Locked'])}"
                )
                kit.notice(message, sheet.location(self.header, column))

    def _find_stated(self, reader: TableReader) -> None:
        self.stated = {}
        for column, each in enumerate(self.headings):
            if not each.measures("concentration") or reader.contaminants is None:
                continue
            place = self.sheet.location(self.header, column)
            bare = re.sub(r"(?i)^conc(entration)?\.? (of )?| conc(entration)?\.?$", "", each.label)
            name = reader.contaminants.find(each.label) or reader.contaminants.find(bare)
            if name is None:
                kit.notice(f"the column '{each.label}' names no contaminant, and is ignored", place)
            elif name in self.stated:
                message = f"two columns give the concentration of {name}"
                raise self.sheet.error(self.header, column, message, "keep one", "repeated-name")
            else:
                self.stated[name] = column, reader.scale(each.unit, "concentration", place, name)

    def _read_row(self, reader: TableReader, row: int, unit: str | None) -> None:
        sheet, at, scale = self.sheet, self.at, self.scale
        tail, head, flow_text = (sheet.text(row, at[role]) for role in NEEDED)
        if (not (tail or head) and flow_text in ("", *DASHES)) or is_remark(sheet.rows[row]):
            return
        if not (tail and head) and self._is_total(reader, row, tail or head):
            self.total_rows.append(row)
            return
        refuse_overlong(sheet, row, self.header)
        if self.units_by_row and not sheet.text(row, at["unit"]):
            raise sheet.error(row, at["unit"], "this row has no unit, and others do", rule="unit")
        # Under a header that names the unit, a Unit column may well mean a plant unit.
        if (own_unit := sheet.label(row, at.get("unit", -1))) and (
            not unit or kit.is_unit(own_unit)
        ):
            scale = reader.scale(own_unit, "flow", sheet.location(row, at["unit"]))
        flow = amount(sheet, row, at["flow"], scale, None)
        for role in NEEDED:
            if not sheet.label(row, at[role]) or (role == "flow" and flow is None):
                hint = "each row needs From, To and Flow; a comment row starts with #"
                raise sheet.error(row, at[role], f"this row has no {role.title()}", hint, "schema")
        is_locked = truth(sheet, row, at.get("locked", -1), "Locked")
        more: dict[str, Any] = {"locked": True} if is_locked else {}
        for name, (column, size) in self.stated.items():
            if (value := amount(sheet, row, column, size, self.headings[column].unit)) is not None:
                more.setdefault("concentration", {})[name] = value
        document = reader.document
        keys = document.add_connection(tail, head, flow or 0.0, sheet.location(row), **more)
        for role in NEEDED:
            document.locations[*keys, role] = sheet.location(row, at[role])
        for name in more.get("concentration", ()):
            document.locations[*keys, "concentration", name] = sheet.location(
                row, self.stated[name][0]
            )
        self.rows.append(row)
        self.scales.append(scale)

    def _is_total(self, reader: TableReader, row: int, name: str) -> bool:
        if name:
            return is_total(name) and not reader.declares(name)
        flows = (connection["flow"] for connection in reader.document.data["connections"])
        labelled = any(map(is_total, self.sheet.rows[row]))
        return labelled or is_sum(self.sheet, (row, self.at["flow"]), math.fsum(flows))
