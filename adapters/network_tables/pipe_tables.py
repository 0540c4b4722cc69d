"""What is known of routes, whether or not water takes them: a list of pipes, or of distances."""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from waterplug import Location, Network
from waterplug import formats as kit

from .connection_list import ConnectionList
from .cost_units import is_about_money, length_scale, metres_in
from .headers import (
    Heading,
    heading,
    is_remark,
    is_total,
    refuse_overlong,
    titles_above,
    truth,
    with_units_row,
)
from .limit_cells import is_blank
from .reader import TableReader, amount

_COLUMNS = re.compile(
    r"(?P<length>(?:pipe|route)?(?:length|distance))"
    r"|(?P<max_flow>(?:max|maximum)flow(?:rate)?|(?:pipe|flow|max)?capacity)"
    r"|(?P<built>(?:already|is)?built|existing|exists|installed)"
)
_HEADERS = {"length": "Length", "max_flow": "Max flow", "built": "Built"}
_FROM = re.compile(r"(?i)(?:from|source|origin|src|upstream|supplier)\b.{0,12}")
_OF_DISTANCES = re.compile(r"(?i)\b(?:distance|length)s?\b")
_REMARK_ON_FLOWS = re.compile(r"(?i)\bflows?\b|\b(?:is|are) (?!in\b|given\b)")
_CORNER = re.compile(r"(?i)(?:pipe )?(?:distance|length)s?\b.{0,24}")


def pipe_rows(network: Network) -> list[list[kit.Value]]:
    """No rows where the network has no pipes."""
    header = ["From", "To", "Length (m)", f"Max flow ({network.units.flow})", "Built"]
    rows = [
        [
            pipe["from"],
            pipe["to"],
            pipe.get("length"),
            pipe.get("max_flow"),
            *["yes"] * ("built" in pipe),
        ]
        for pipe in kit.network_data(network).get("pipes", ())
    ]
    return [[*header], *rows] if rows else []


def pipe_key(header: Heading) -> str | None:
    found = _COLUMNS.fullmatch(header.key)
    return found.lastgroup if found else None


def _is_of_pipes(header: Heading) -> bool:
    return bool(pipe_key(header) or get_close_matches(header.key, ["length"], cutoff=0.8))


def find_pipes(sheet: kit.Sheet) -> list[PipeList | DistanceMatrix]:
    """A list with a Flow column is of connections, and a matrix must say that it has distances."""
    tables: dict[int, PipeList | DistanceMatrix] = {}
    for row in (n for n, cells in enumerate(sheet.rows) if any(map(_FROM.fullmatch, cells[:10]))):
        joined = with_units_row(sheet, sheet.rows[row], row + 1)
        headings = list(map(heading, joined or sheet.rows[row]))
        at = ConnectionList(sheet, row, row + 1, headings).at
        is_named = "pipe" in (sheet.name or "").casefold()
        if (
            {"from", "to"} <= at.keys()
            and "flow" not in at
            and (is_named or any(map(_is_of_pipes, headings)))
        ):
            rows = range(row + 1 + bool(joined), sheet.height)
            tables[row] = PipeList(sheet, row, rows, headings, (at["from"], at["to"]))
    corners = [cell for cell in sheet.labels_like(_CORNER) if _starts_table(sheet, *cell)]
    for row, left in [*corners, *_titled_corners(sheet)]:
        across = [text for text in sheet.rows[row][left + 1 :] if text]
        is_grid = across and not any(kit.is_unit(heading(text).unit or "") for text in across)
        is_flows = heading(sheet.text(row, left)).measures("flow")
        if (
            is_grid
            and not is_flows
            and not ({"from", "to"} <= {kit.folded(t) for t in sheet.rows[row]})
        ):
            tables.setdefault(row, DistanceMatrix(sheet, row, range(row + 1, sheet.height), left))
    return list(tables.values())


def _starts_table(sheet: kit.Sheet, row: int, column: int) -> bool:
    """In a row of figures within a table, Length is a node's name."""
    cells, above = sheet.rows[row], sheet.rows[row - 1] if row else []
    is_apart = len(above) - above.count("") < 2
    return not any(cells[:column]) and (is_apart or not any(map(kit.spelled_number, cells)))


def _titled_corners(sheet: kit.Sheet) -> list[kit.Cell]:
    """The corner under each title of distances, or of the first table of a sheet so named."""
    titles = [-1] * bool(_OF_DISTANCES.search(sheet.name or ""))
    corners = []
    for row, cells in enumerate(sheet.rows[:3000]):
        filled = [text for text in cells if text]
        is_title = len(filled) == 1 and _OF_DISTANCES.search(filled[0]) and filled[0][0] not in "#*"
        if is_title and not _REMARK_ON_FLOWS.search(filled[0]):
            titles = [row]
        elif len(filled) > 1:
            below = next((row for row in sheet.rows[row + 1 : row + 3] if row), cells)
            left = min(next(n for n, text in enumerate(each) if text) for each in (cells, below))
            corner = heading(sheet.text(row, left))
            is_corner = not corner.label or re.match("(?i)from|to|node|name|unit", corner.label)
            has_unit = len(filled) > 2 and metres_in(corner.unit or corner.label or "-")
            if (titles and is_corner) or has_unit:
                corners.append((row, left))
            titles = []
    return corners


def _put(
    reader: TableReader, pair: tuple[str, str], places: dict[str, Location], **values: Any
) -> None:
    """A pipe's length may come from a matrix, and its capacity from a list."""
    pipes, locations = reader.document.data.setdefault("pipes", []), reader.document.locations
    number = reader.pipe_numbers.setdefault((kit.folded(pair[0]), kit.folded(pair[1])), len(pipes))
    if number < len(pipes) and any(
        pipes[number].get(key, value) != value for key, value in values.items()
    ):
        number = len(pipes)  # the network's assembly says that it is listed twice
    if number == len(pipes):
        pipes.append({"from": pair[0], "to": pair[1]})
    pipes[number] |= values
    locations.setdefault(("pipes", number), places["from"])
    for key, place in places.items():
        locations.setdefault(("pipes", number, key), place)


@dataclass
class PipeList:
    """A row for each pipe. ``ends`` are the columns From and To."""

    sheet: kit.Sheet
    header: int
    rows: range
    headings: list[Heading]
    ends: tuple[int, int]

    @property
    def names(self) -> list[str]:
        return [self.sheet.text(row, column) for row in self.rows for column in self.ends]

    def read(self, reader: TableReader) -> None:
        sheet, at = self.sheet, self._columns()
        units = {
            key: (self.headings[n].unit, sheet.location(self.header, n)) for key, n in at.items()
        }
        scales = {}
        if "length" in at:
            scales["length"] = length_scale(*units["length"])
        if "max_flow" in at:
            scales["max_flow"] = reader.scale(units["max_flow"][0], "flow", units["max_flow"][1])
        for row in self.rows:
            tail, head = (sheet.text(row, column) for column in self.ends)
            if is_remark(sheet.rows[row]) or (not (tail and head) and is_total(tail or head)):
                continue
            with reader.gathering():
                refuse_overlong(sheet, row, self.header)
                if not (tail and head):
                    raise sheet.error(
                        row, self.ends[bool(tail)], "a pipe needs From and To", rule="schema"
                    )
                sizes = {
                    key: amount(sheet, row, at[key], scale, None) for key, scale in scales.items()
                }
                values: dict[str, Any] = {k: size for k, size in sizes.items() if size is not None}
                if truth(sheet, row, at.get("built", -1), "Built"):
                    values["built"] = True
                columns = at | {"from": self.ends[0], "to": self.ends[1]}
                _put(
                    reader,
                    (tail, head),
                    {k: sheet.location(row, n) for k, n in columns.items()},
                    **values,
                )

    def _columns(self) -> dict[str, int]:
        sheet, at = self.sheet, dict[str, int]()
        for column, each in enumerate(self.headings):
            cells = [text for row in self.rows if not is_blank(text := sheet.text(row, column))]
            if key := pipe_key(each):
                if at.setdefault(key, column) != column:
                    message = f"columns {at[key] + 1} and {column + 1} both give '{_HEADERS[key]}'"
                    raise sheet.error(self.header, column, message, "keep one", "repeated-name")
            elif column not in self.ends and cells and not each.label.startswith("#"):
                close = get_close_matches(each.label.capitalize(), _HEADERS.values(), 1, 0.7)
                if close or is_about_money(each) or each.measures("flow"):
                    hint = "a pipe has a Length, a Max flow and Built, and piping's cost is a "
                    hint += "setting; start this header with # to have it ignored"
                    hint = f"did you mean '{close[0]}'?" if close else hint
                    raise sheet.error(
                        self.header, column, f"unknown column '{each.label}'", hint, "schema"
                    )
                if any(map(kit.spelled_number, cells)):
                    kit.notice(
                        f"the column '{each.label}' is ignored", sheet.location(self.header, column)
                    )
        return at


@dataclass
class DistanceMatrix:
    """Names run along the row ``header`` and down the column ``left``."""

    sheet: kit.Sheet
    header: int
    rows: range
    left: int

    @property
    def names(self) -> list[str]:
        return [self.sheet.text(row, self.left) for row in self.rows]

    def read(self, reader: TableReader) -> None:
        """A distance holds both ways unless each has its own, wherever water could go."""
        sheet, lengths = self.sheet, self._lengths(reader)
        mirrored = {(b, a): each for (a, b), each in lengths.items() if (b, a) not in lengths}
        for (tail, head), (length, row, column) in (lengths | mirrored).items():
            kinds = reader.kind_of(tail), reader.kind_of(head)
            ends = [sheet.location(row, self.left), sheet.location(self.header, column)]
            if (tail, head) in mirrored:
                ends.reverse()
            if None in kinds:  # the network's assembly names the unknown node
                is_route = (tail, head) in lengths
            else:
                is_route = all(
                    kind and (kind.has_outlet, kind.has_inlet)[n] for n, kind in enumerate(kinds)
                )
            if is_route:
                places = {"from": ends[0], "to": ends[1], "length": sheet.location(row, column)}
                _put(reader, (tail, head), places, length=length)

    def _scale(self) -> float:
        sheet = self.sheet
        corner = heading(sheet.label(self.header, self.left))
        titles = [corner.label, *titles_above(sheet, self.header)[::-1][:2], sheet.name or ""]
        words = [word for title in titles for word in re.findall(r"[^\W\d]+", title)]
        bracketed = (heading(title).unit for title in titles if _OF_DISTANCES.search(title))
        unit = (
            corner.unit
            or next(filter(metres_in, words), None)
            or next(filter(None, bracketed), None)
        )
        return length_scale(unit, sheet.location(self.header, self.left))

    def _lengths(self, reader: TableReader) -> dict[tuple[str, str], tuple[float, int, int]]:
        """Each stated length, with its row and column."""
        sheet, scale = self.sheet, self._scale()
        lengths: dict[tuple[str, str], tuple[float, int, int]] = {}
        for row in self.rows:
            for column in range(
                self.left + 1, 0 if is_remark(sheet.rows[row]) else len(sheet.rows[row])
            ):
                pair = sheet.label(row, self.left), sheet.label(self.header, column)
                with reader.gathering():
                    if (length := amount(sheet, row, column, scale, None)) is None:
                        continue
                    if not all(pair) or pair in lengths:
                        fault = (
                            "is given twice" if all(pair) else "lacks a name for its row or column"
                        )
                        raise sheet.error(row, column, f"this distance {fault}", rule="schema")
                    lengths[pair] = length, row, column
        # Zeros may fill the empty half of a triangle.
        filler = {
            (a, b)
            for (a, b), each in lengths.items()
            if not each[0] and lengths.get((b, a), each)[0]
        }
        return {pair: each for pair, each in lengths.items() if pair not in filler}
