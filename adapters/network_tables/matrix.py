"""The matching matrix: a row for each node that sends water, a column for each that takes it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import TypeVar

from waterplug import Kind, Network
from waterplug import formats as kit

from .headers import (
    DASHES,
    header_rows,
    heading,
    is_remark,
    is_total,
    refuse_overlong,
    titles_above,
    unit_mentioned,
)
from .reader import TableReader, amount

_FLOW_CORNER = re.compile(r"(?:water|mass)?flow(?:s|rates?)?")
_AXES = re.compile(r"(?P<down>fromto|sources?(?:sink|demand)s?)|tofrom|(?:sink|demand)s?sources?")
_SAMPLE = 50

Item = TypeVar("Item")


def matrix_rows(network: Network) -> list[list[kit.Value]]:
    units, flows = network.units, network.flows
    senders = (node for node in network.nodes if node.kind.has_outlet)
    tails = [name for node in senders for name in (node.name, node.reject_name) if name]
    heads = [node.name for node in network.nodes if node.kind.has_inlet]
    rows: list[list[kit.Value]] = [[f"Flow ({units.flow})", *heads]]
    for tail in tails:
        rates = (flows.get((tail, head)) for head in heads)
        rows.append([tail, *(rate and units.from_model(rate, "flow") for rate in rates)])
    return rows


def find_matrix(sheet: kit.Sheet, lenient: bool = False) -> MatchingMatrix | None:
    """Many tables are grids of numbers, so one must also show that it is about water."""
    for row in header_rows(sheet):
        below = (cells for cells in sheet.rows[row : row + _SAMPLE] if cells)
        left = min(next(n for n, cell in enumerate(cells) if cell) for cells in below)
        matrix = MatchingMatrix(sheet, row, left)
        if (lenient or matrix.is_about_water()) and matrix.is_mostly_numbers():
            return matrix
    return None


def _sample(items: list[Item], first: int) -> list[Item]:
    """Both ends, where supplies and discharges stand, so that recognition stays quick."""
    return items[first : first + _SAMPLE] + items[max(first + _SAMPLE, len(items) - _SAMPLE) :]


def is_filler(text: str) -> bool:
    return not text or text in DASHES


@dataclass
class MatchingMatrix:
    """The corner is at ``header`` and ``left``. Reading fills in the rest."""

    sheet: kit.Sheet
    header: int
    left: int
    transposed: bool = False
    scale: float = 1.0
    names: tuple[dict[int, str], dict[int, str]] = field(default_factory=lambda: ({}, {}))
    totals: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    margins: list[kit.Cell] = field(default_factory=list)
    cells: list[kit.Cell] = field(default_factory=list)

    def is_about_water(self) -> bool:
        sheet, left = self.sheet, self.left
        across = [text for text in _sample(sheet.rows[self.header], left + 1) if text]
        down = [cells[left] for cells in _sample(sheet.rows, self.header + 1) if len(cells) > left]
        if kit.folded(sheet.text(self.header, left + 1)) == "to":
            return False  # a connection list with a fault
        kinds = [set(map(kit.usual_kind, names)) - {None} for names in (down, across)]
        if any(Kind.FRESHWATER in a and Kind.DISCHARGE in b for a, b in (kinds, kinds[::-1])):
            return True
        corner = heading(sheet.text(self.header, left))
        texts = [sheet.text(self.header, left), *titles_above(sheet, self.header)]
        has_unit = bool(unit_mentioned(texts, "flow"))
        named_flow = bool(_FLOW_CORNER.fullmatch(corner.key))
        if set(map(kit.folded, down)) & set(map(kit.folded, across)):
            return named_flow or has_unit or any(kinds)
        # With no name on both sides, it may be sources against demands, or a pump curve.
        plain = not any(heading(text).unit for text in across) and not all(
            map(kit.spelled_number, down)
        )
        return plain and has_unit and (named_flow or bool(_AXES.fullmatch(corner.key)))

    def is_mostly_numbers(self) -> bool:
        rows = _sample(self.sheet.rows, self.header + 1)
        body = [c for cells in rows for c in _sample(cells, self.left + 1) if not is_filler(c)]
        return sum(kit.spelled_number(cell) is not None for cell in body) >= len(body) / 3

    def read(self, reader: TableReader) -> None:
        sheet = self.sheet
        corner = heading(sheet.label(self.header, self.left))
        titles = [corner.label, *titles_above(sheet, self.header)]
        unit = corner.unit or unit_mentioned(titles, "flow")
        self.scale = reader.scale(unit, "flow", sheet.location(self.header, self.left))
        self.names, self.totals, self.margins, self.cells = ({}, {}), ([], []), [], []
        skipped = self._sort_labels(reader)
        self.transposed = self._is_transposed(reader, corner.key)
        reader.document.data.setdefault("connections", [])
        for row in self.names[0]:
            with reader.gathering():
                refuse_overlong(sheet, row, self.header)
            for column in range(self.left + 1, len(sheet.rows[row])):
                if sheet.rows[row][column] not in ("", "0") and column not in skipped:
                    with reader.gathering():
                        self._read_cell(reader, (row, column))

    def _sort_labels(self, reader: TableReader) -> set[int]:
        """Sort rows and columns into nodes, totals and margins; give the columns of no node."""
        sheet, header, left = self.sheet, self.header, self.left
        body = [
            row
            for row in range(header + 1, sheet.height)
            if sheet.rows[row] != sheet.rows[header]
            and (not is_remark(sheet.rows[row]) or reader.declares(sheet.text(row, left)))
        ]
        across = [n for n in range(left + 1, len(sheet.rows[header])) if sheet.text(header, n)]
        places = [(row, left) for row in body], [(header, column) for column in across]
        known = {kit.folded(sheet.text(*place)) for place in places[0]}
        for axis in (0, 1):
            seen: set[str] = set()
            for place in places[axis]:
                name, index = sheet.label(*place), place[axis]
                is_node = reader.kind_of(name) is not None
                if not is_node and is_total(name):
                    self.totals[axis].append(index)
                elif not is_node and heading(name).measures("concentration"):
                    self.margins.append(place)
                elif (
                    is_node
                    or not axis
                    or kit.folded(name) in known
                    or self._has_numbers(body, index)
                ):
                    if name in seen:
                        message = f"'{name}' heads two {('rows', 'columns')[axis]}"
                        raise sheet.error(*place, message, "keep one", "repeated-name")
                    seen.add(name or str(place))
                    self.names[axis][index] = name
        return set(across) - self.names[1].keys()

    def _has_numbers(self, rows: list[int], column: int) -> bool:
        """A column with an unknown heading and no numbers holds notes."""
        texts = (self.sheet.text(row, column) for row in rows)
        return any(kit.spelled_number(text) or text[:1] in ("=", *"0123456789") for text in texts)

    def _is_transposed(self, reader: TableReader, corner: str) -> bool:
        if axes := _AXES.fullmatch(corner):
            return not axes["down"]
        rows, columns = ({reader.kind_of(n) for n in names.values()} for names in self.names)

        def misfits(tails: set[Kind | None], heads: set[Kind | None]) -> bool:
            return any(k and not k.has_outlet for k in tails) or any(
                k and not k.has_inlet for k in heads
            )

        return misfits(rows, columns) and not misfits(columns, rows)

    def _read_cell(self, reader: TableReader, cell: kit.Cell) -> None:
        sheet, (row, column) = self.sheet, cell
        names = self.names[0][row], self.names[1].get(column, "")
        if not names[1] and not kit.spelled_number(sheet.text(*cell)):
            return  # a note beside the matrix
        if not (flow := amount(sheet, row, column, self.scale, None)):
            return
        if not all(names):
            message = f"this flow's {'column' if names[0] else 'row'} has no name"
            raise sheet.error(row, column, message, rule="schema")
        ends = ("to", "from") if self.transposed else ("from", "to")
        tail, head = names[::-1] if self.transposed else names
        keys = reader.document.add_connection(tail, head, flow, sheet.location(*cell))
        for end, place in zip(ends, ((row, self.left), (self.header, column)), strict=True):
            reader.document.locations[*keys, end] = sheet.location(*place)
        self.cells.append(cell)
