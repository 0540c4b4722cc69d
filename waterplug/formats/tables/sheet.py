"""One grid of cells, whatever kind of file it came from."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

from waterplug.formats.numbers import narrowed
from waterplug.formats.tables.spelling import decimal_marks, doubtful_mark, spelled_number
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location
from waterplug.model.notices import notice

Cell = tuple[int, int]
Value = str | float | None

MAX_CELLS = 5_000_000


@dataclass(eq=False)
class Sheet:
    """A grid of cells. Rows and columns count from 0, and a cell outside the grid is empty.

    ``rows`` holds each cell's trimmed text, without the empty cells at the end of a row. ``name``
    is None in a text file, where ``lines`` gives the line on which each row starts and ``widths``
    its count of cells, empty or not. In a workbook, ``numbers`` holds the numeric cells,
    ``percents`` those shown as a percentage, ``shown_units`` the text that a cell's number
    format shows beside it, and ``unusable`` says why a cell has no value.
    ``fault`` is why the rows cannot be trusted, if so. A workbook may hide the whole sheet,
    or the ``hidden_rows``.
    """

    file: str
    name: str | None
    rows: list[list[str]]
    lines: Sequence[int] = ()
    widths: list[int] = field(default_factory=list)
    separator: str = ""
    numbers: dict[Cell, float] = field(default_factory=dict)
    percents: set[Cell] = field(default_factory=set)
    unusable: dict[Cell, tuple[str, str]] = field(default_factory=dict)
    fault: Finding | None = None
    shown_units: dict[Cell, str] = field(default_factory=dict, init=False, repr=False)
    is_hidden: bool = field(default=False, init=False, repr=False)
    hidden_rows: list[int] = field(default_factory=list, init=False, repr=False)
    _column_marks: dict[int, set[str]] = field(default_factory=dict, init=False, repr=False)
    _source: tuple[Sheet, int] | None = field(default=None, init=False, repr=False)
    _has_assumed: bool = field(default=False, init=False, repr=False)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def usual_mark(self) -> str | None:
        """The decimal mark that goes with the separator. Text in a workbook may have either."""
        return {"": None, ";": ","}.get(self.separator, ".")

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def text(self, row: int, column: int) -> str:
        """What the cell shows. This never raises, so it suits recognition."""
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return ""

    def label(self, row: int, column: int) -> str:
        """Like ``text``, but an error if the cell holds no value that can be trusted."""
        if self.fault:
            raise InputError(self.fault)
        if self.unusable and (row, column) in self.unusable:
            raise self.error(row, column, *self.unusable[row, column])
        return self.text(row, column)

    def number(self, row: int, column: int, suffix: str = "", prefix: str = "") -> float | None:
        """The cell's number, less a ``suffix`` or ``prefix`` such as ``%``; None if it is empty."""
        if self.numbers and (row, column) in self.numbers:
            return self.numbers[row, column]
        if not (shown := self.label(row, column)):
            return None
        text = shown.removesuffix(suffix).removeprefix(prefix).strip()
        if mark := doubtful_mark(text):
            return self._doubtful_number(row, column, text, mark)
        if spelled := spelled_number(text):
            return spelled[0]
        hint = "write a plain number such as 1234.5; its unit of measure goes in the header"
        raise self.error(row, column, f"'{shown[:60]}' is not a number", hint)

    def location(self, row: int, column: int = 0) -> Location:
        """The place of a cell. In a text file the column is the cell's, not the character's."""
        sheet, row, column = self.in_file(row, column)
        line = sheet.lines[row] if 0 <= row < len(sheet.lines) else row + 1
        return Location(self.file, line, column + 1, self.name)

    def labels_like(self, pattern: re.Pattern[str]) -> Iterator[Cell]:
        """The cells that match, of the first two in each row that hold anything. This is quick."""
        for row, cells in enumerate(self.rows):
            for text in islice(filter(None, cells), 2):
                if pattern.fullmatch(text):
                    yield row, cells.index(text)

    def transposed(self, top: int, end: int | None = None) -> Sheet:
        """A copy whose rows are the columns from ``top`` to ``end``, below a row for titles."""

        def moved(cell: Cell) -> Cell:
            return cell[1] + 1, cell[0] - top

        span = range(self.height)[top:end]
        rows = ([self.text(n, k) for n in span] for k in range(self.width))
        sheet = Sheet(self.file, self.name, [[], *map(trimmed, rows)], separator=self.separator)
        sheet.numbers = {moved(cell): number for cell, number in self.numbers.items()}
        sheet.percents = set(map(moved, self.percents))
        sheet.shown_units = {moved(cell): unit for cell, unit in self.shown_units.items()}
        sheet.unusable = {moved(cell): why for cell, why in self.unusable.items()}
        sheet.fault, sheet._source = self.fault, (self, top)
        return sheet

    def in_file(self, row: int, column: int) -> tuple[Sheet, int, int]:
        """The file's own sheet, row and column for a cell. They differ in a transposed sheet."""
        if self._source:
            return self._source[0], self._source[1] + column, max(row - 1, 0)
        return self, row, column

    def error(
        self, row: int, column: int, message: str, hint: str | None = None, rule: str = "syntax"
    ) -> InputError:
        """An error at a cell, for the caller to raise."""
        return InputError(Finding(rule, message, self.location(row, column), hint))

    @cached_property
    def decimal_mark(self) -> str:
        """The mark to write new numbers with."""
        return next(iter(self._marks)) if len(self._marks) == 1 else self.usual_mark or "."

    @cached_property
    def _marks(self) -> set[str]:
        if not self.numbers:
            return decimal_marks(chain.from_iterable(self.rows))
        return set().union(*map(self._marks_in, range(self.width)))

    def _marks_in(self, column: int) -> set[str]:
        if column not in self._column_marks:
            rows = (row for row in range(self.height) if (row, column) not in self.numbers)
            self._column_marks[column] = decimal_marks(self.text(row, column) for row in rows)
        return self._column_marks[column]

    @cached_property
    def _grouping_marks(self) -> set[str | None]:
        """The marks of doubtful numbers that end in 00, in a column with a plain whole number."""
        columns = ([self.text(row, n) for row in range(self.height)] for n in range(self.width))
        return {
            doubtful_mark(text)
            for texts in columns
            if any(text.isdigit() and len(text) in (2, 3) for text in texts)
            for text in texts
            if text.endswith("00")
        }

    def _doubtful_number(self, row: int, column: int, text: str, mark: str) -> float:
        """Other numbers settle what 1,234 means: those in its column, or else in the sheet."""
        as_decimal, as_grouped = readings = [narrowed(text).replace(mark, new) for new in (".", "")]
        nearby = self._marks_in(column)
        marks = nearby or self._marks
        # A format that pads 26 to 26,000 would pad the 850 in the same column too.
        if not marks and self.usual_mark not in (mark, None) and mark in self._grouping_marks:
            return self._assumed((row, column), text, as_grouped, as_decimal)
        if not marks and mark == self.usual_mark:
            is_plain = self.separator == ","
            return float(as_decimal) if is_plain else self._assumed((row, column), text, *readings)
        if len(nearby) == 1 < len(self._marks):  # its column may hold one slip of the finger
            return self._assumed((row, column), text, *readings[:: 1 if mark in nearby else -1])
        if marks == {mark}:
            return float(as_decimal)
        # A name such as 1.10 in another column is too little to overturn the usual mark.
        if len(marks) == 1 and (nearby or mark != self.usual_mark):
            return float(as_grouped)
        message = f"'{text}' is ambiguous: it may mean {as_decimal} or {as_grouped}"
        hint = f"write {as_grouped} with no thousands separator, or {text}0 for the smaller number"
        raise self.error(row, column, message, hint)

    def _assumed(self, cell: Cell, text: str, meant: str, other: str) -> float:
        if not self._has_assumed:
            message = f"'{text}' is read as {meant}; if it means {other}, write that"
            notice(message, self.location(*cell))
            self._has_assumed = True
        return float(meant)


def trimmed(cells: list[str]) -> list[str]:
    """``cells`` without the empty ones at the end."""
    while cells and not cells[-1]:
        cells.pop()
    return cells
