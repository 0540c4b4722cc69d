"""Finding what is known of routes: a list of pipes, or a matrix of distances or capacities."""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import get_close_matches

from waterplug import formats as kit

from ..keys import PIPE_HEADERS
from ..table_map import Table
from ..words import ENGLISH, key_matching
from ..words.cells import is_blank
from ..words.headings import Heading, heading
from ..words.money_units import is_about_money, metres_in
from ..words.translation import as_typed, original
from .connection_list import ConnectionList
from .guess import Guess
from .matrix import AXES, find_matrix, grid_table
from .titles import fields_of, is_remark, is_total, titles_above, unit_mentioned, with_units_row

_FROM = re.compile(r"(?i)(?:from|source|origin|src|upstream|supplier)\b.{0,12}")
_OF_DISTANCES = re.compile(r"(?i)\b(?:distance|length)s?\b")
_OF_CAPACITIES = re.compile(r"(?i)\bcapacit|\bmax(?:imum)?\.? (?:\w+ )?flows?\b")
_REMARK_ON_FLOWS = re.compile(r"(?i)\bflows?\b|\b(?:is|are) (?!in\b|given\b)")
_CORNER = re.compile(r"(?i)(?:pipe )?(?:distance|length)s?\b.{0,24}")


def pipe_key(header: Heading) -> str | None:
    return key_matching(ENGLISH["pipes"], header.key)


def _is_of_pipes(header: Heading) -> bool:
    return bool(pipe_key(header) or get_close_matches(header.key, ["length"], cutoff=0.8))


def find_pipes(sheet: kit.Sheet) -> list[PipeList | PipeMatrix]:
    """A list with a Flow column is of connections, and a matrix must say that it has distances."""
    tables: dict[int, PipeList | PipeMatrix] = {}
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
            tables.setdefault(row, PipeMatrix(sheet, row, range(row + 1, sheet.height), left))
    if not tables and (matrix := find_matrix(sheet)):
        titles = [sheet.text(matrix.header, matrix.left), *titles_above(sheet, matrix.header)[-1:]]
        if any(map(_OF_CAPACITIES.search, [*titles, sheet.name or ""])):
            rows = range(matrix.header + 1, sheet.height)
            return [PipeMatrix(sheet, matrix.header, rows, matrix.left, "capacities")]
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
            # Before figures, a bare m is a node's name.
            unit = corner.unit or ("" if any(map(kit.spelled_number, cells)) else corner.label)
            has_unit = len(filled) > 2 and metres_in(unit or "-")
            if (titles and is_corner) or has_unit:
                corners.append((row, left))
            titles = []
    return corners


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
        return [as_typed(self.sheet, row, column) for row in self.rows for column in self.ends]

    def mapped(self, guess: Guess) -> Table:
        sheet, keys = self.sheet, dict(zip(self.ends, ("from", "to"), strict=True))
        table = Table(original(sheet), "pipes", self.header, self.rows, range(len(self.headings)))
        with guess.gathering(is_fatal=True):
            keys |= {column: key for key, column in self._columns().items()}
        table.fields = fields_of(sheet, self.header, self.headings, keys)
        headers = range(self.header, self.rows.start)
        guess.understood |= {sheet.location(row, n) for row in headers for n in table.columns}
        for row in self.rows:
            tail, head = (sheet.text(row, column) for column in self.ends)
            if is_remark(sheet.rows[row]):
                table.skip[0].add(row)
            elif not (tail and head) and is_total(tail or head):
                table.totals[0].add(row)
        return table

    def _columns(self) -> dict[str, int]:
        sheet, at = self.sheet, dict[str, int]()
        for column, each in enumerate(self.headings):
            cells = [text for row in self.rows if not is_blank(text := sheet.text(row, column))]
            if key := pipe_key(each):
                if at.setdefault(key, column) != column:
                    message = (
                        f"columns {at[key] + 1} and {column + 1} both give '{PIPE_HEADERS[key]}'"
                    )
                    raise sheet.error(self.header, column, message, "keep one", "repeated-name")
            elif column not in self.ends and cells and not each.label.startswith("#"):
                close = get_close_matches(each.label.capitalize(), PIPE_HEADERS.values(), 1, 0.7)
                if close or is_about_money(each) or each.measures("flow"):
                    hint = "a pipe has a Length, a Max flow and Built, and piping's cost is a "
                    hint += "setting; start this header with # to have it ignored"
                    hint = f"did you mean '{close[0]}'?" if close else hint
                    raise sheet.error(
                        self.header, column, f"unknown column '{each.label}'", hint, "schema"
                    )
        return at


@dataclass
class PipeMatrix:
    """Names run along the row ``header`` and down the column ``left``."""

    sheet: kit.Sheet
    header: int
    rows: range
    left: int
    kind: str = "distances"

    @property
    def names(self) -> list[str]:
        return [as_typed(self.sheet, row, self.left) for row in self.rows]

    def mapped(self, guess: Guess) -> Table:
        sheet = self.sheet
        table = grid_table(sheet, self.kind, self.header, self.left, self.rows)
        table.skip[0].update(row for row in table.rows if is_remark(sheet.rows[row]))
        corner = heading(sheet.text(self.header, self.left))
        titles = [corner.label, *titles_above(sheet, self.header)[::-1][:2], sheet.name or ""]
        if self.kind == "capacities":
            table.unit = corner.unit or unit_mentioned(titles, "flow")
            table.is_reversed = bool((axes := AXES.fullmatch(corner.key)) and not axes["down"])
            return table
        words = [word for title in titles for word in re.findall(r"[^\W\d]+", title)]
        bracketed = (heading(title).unit for title in titles if _OF_DISTANCES.search(title))
        table.unit = (
            corner.unit
            or next(filter(metres_in, words), None)
            or next(filter(None, bracketed), None)
        )
        return table
