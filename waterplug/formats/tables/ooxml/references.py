"""Cell references in formulas and ranges, and where they point once rows and columns move."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

from waterplug.formats.tables.changes import AxisChanges, SheetChanges
from waterplug.formats.tables.sheet import Cell

# By the sheet's name in lower case, as formulas may spell it in any.
Changes = Mapping[str, SheetChanges]

BROKEN = "#REF!"
SIZE = (2**20, 2**14)  # a sheet's rows and columns

# \w misses the vowel and tone marks of Thai or Hindi, which need no quotes in a sheet's name.
WORD, LETTER = r"(?:[\w.]|[^\x00-\x7f])", r"(?:[^\W\d]|[^\x00-\x7f])"
_COLUMN, _ROW = r"\$?(?:[A-Z]{1,2}|[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D])", r"\$?[1-9][0-9]{0,6}"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
TOKEN = re.compile(
    r'"[^"]*"|#(?:N/A|[A-Z/0_]+[!?])|'  # text and errors are passed over
    rf"(?<!{WORD})(?<!\$)(?P<sheet>(?:'(?:[^']|'')+'|\[\d+\]{WORD}*+|{WORD}++(?::{WORD}++)?)!)?"
    rf"(?:(?P<cells>{_COLUMN}{_ROW}(?::(?P=sheet)?{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|"
    rf"{_ROW}:{_ROW})(?!{WORD}|[(!\[])|#REF!|"
    rf"(?P<name>(?:{LETTER}|\\)(?:{WORD}|[\\?])*+)(?!\()(?P<columns>{_BRACKETS})?)|{_BRACKETS}",
    re.IGNORECASE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?", re.IGNORECASE)


class Area(NamedTuple):
    """A rectangle of cells, with its first and last row and column counted from 0."""

    sheet: str
    rows: tuple[int, int]
    columns: tuple[int, int]
    is_range: bool = True

    def __str__(self) -> str:
        first, last = address(self.first), address((self.rows[1], self.columns[1]))
        return first if first == last else f"{first}:{last}"

    @property
    def first(self) -> Cell:
        return self.rows[0], self.columns[0]

    @property
    def size(self) -> int:
        return (self.rows[1] - self.rows[0] + 1) * (self.columns[1] - self.columns[0] + 1)

    @property
    def grows(self) -> tuple[bool, bool]:
        """Whether it runs down, and across, and so may take in what is appended there."""
        down, across = self.rows[0] < self.rows[1], self.columns[0] < self.columns[1]
        return (down, across) if down or across else (self.is_range, self.is_range)

    def takes_in(self, changes: SheetChanges) -> tuple[bool, bool]:
        """Whether it gains appended rows, and columns. A range over part of a list does not."""
        down, across = self.grows
        return (
            down and not changes.rows.is_part(*self.rows),
            across and not changes.columns.is_part(*self.columns),
        )

    def cells(self) -> Iterator[Cell]:
        rows, columns = (range(first, last + 1) for first, last in (self.rows, self.columns))
        return product(rows, columns)

    def holds(self, cell: Cell) -> bool:
        return (
            self.rows[0] <= cell[0] <= self.rows[1]
            and self.columns[0] <= cell[1] <= self.columns[1]
        )

    def overlaps(self, other: Area) -> bool:
        corner = max(self.rows[0], other.rows[0]), max(self.columns[0], other.columns[0])
        return self.sheet == other.sheet and self.holds(corner) and other.holds(corner)

    def moved(self, changes: SheetChanges, grows: tuple[bool, bool]) -> Area | None:
        rows = _span(changes.rows, self.rows, grows[0], SIZE[0])
        columns = _span(changes.columns, self.columns, grows[1], SIZE[1])
        return self._replace(rows=rows, columns=columns) if rows and columns else None

    def is_touched(self, changes: SheetChanges) -> bool:
        """Whether it gains or loses cells, or one of them gets another value."""
        (down, across), values = self.takes_in(changes), changes.values
        if changes.rows.changes_within(*self.rows, down):
            return True
        if changes.columns.changes_within(*self.columns, across):
            return True
        if self.size < len(values):
            return any(cell in values for cell in self.cells())
        return any(map(self.holds, values))


class Bound(NamedTuple):
    """A row or column as a reference gives it: ``$5`` is fixed, and ``5`` is not."""

    at: int
    is_fixed: bool


class Reference(NamedTuple):
    """A reference as it is spelled. Whole columns have no ``rows``, and a cell has one of each."""

    prefix: str
    rows: list[Bound]
    columns: list[Bound]

    @classmethod
    def of(cls, token: re.Match[str]) -> Reference:
        prefix, rows, columns = token["sheet"] or "", [], []
        for corner in token["cells"].replace(prefix, "").split(":"):
            fixes_column, letters, fixes_row, digits = _CORNER.findall(corner)[0]
            if letters:
                columns.append(Bound(column_index_from_string(letters) - 1, bool(fixes_column)))
            if digits:
                rows.append(Bound(int(digits) - 1, bool(fixes_row)))
        return cls(prefix, sorted(rows, key=_index), sorted(columns, key=_index))

    def __str__(self) -> str:
        corners = [""] * max(len(self.rows), len(self.columns))
        for end, (column, is_fixed) in enumerate(self.columns):
            corners[end] += "$" * is_fixed + get_column_letter(column + 1)
        for end, (row, is_fixed) in enumerate(self.rows):
            corners[end] += "$" * is_fixed + str(row + 1)
        return self.prefix + ":".join(corners)

    def area(self, sheet: str) -> Area:
        rows, columns = (
            (bounds[0].at, bounds[-1].at) if bounds else (0, size - 1)
            for bounds, size in zip((self.rows, self.columns), SIZE, strict=True)
        )
        is_range = max(len(self.rows), len(self.columns)) > 1
        return Area(sheet_named(self.prefix) or sheet, rows, columns, is_range)


def address(cell: Cell) -> str:
    return f"{get_column_letter(cell[1] + 1)}{cell[0] + 1}"


def sheet_named(prefix: str) -> str:
    name = prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1]
    return name.casefold()


def references_in(formula: str) -> Iterator[Reference]:
    return (Reference.of(token) for token in TOKEN.finditer(formula) if token["cells"])


def areas_in(formula: str, sheet: str) -> list[Area]:
    """The cells that a formula on ``sheet`` names."""
    return [reference.area(sheet) for reference in references_in(formula)]


def without_references(formula: str) -> str:
    """What is left of a formula without its references, text and error values."""
    return TOKEN.sub(lambda token: token["name"] or "", formula)


def reads_other_rows(formula: str, sheet: str, row: int) -> bool:
    """Whether a copy one row down would read other cells than those of its own row."""
    return any(
        (reference.area(sheet).sheet, bound.at) != (sheet, row)
        for reference in references_in(formula)
        for bound in reference.rows
        if not bound.is_fixed
    )


def breaks(before: str, after: str) -> bool:
    return after.count(BROKEN) > before.count(BROKEN)


def moved(formula: str, sheet: str, changes: Changes, host: tuple[Cell, Cell] | None = None) -> str:
    """A formula on ``sheet``, naming the same cells after the changes, or ``#REF!``.

    ``host`` is the formula's own cell, before and after. What names its own row keeps to it, as
    does the end of a running total such as ``$C$2:C5``. Columns do the same.
    """

    def one(reference: Reference) -> Reference | None:
        area = reference.area(sheet)
        if not (edit := changes.get(area.sheet)):
            return reference
        axes = []
        for n, (bounds, axis) in enumerate(
            ((reference.rows, edit.rows), (reference.columns, edit.columns))
        ):
            span = _span(axis, (area.rows, area.columns)[n], area.takes_in(edit)[n], SIZE[n])
            if bounds and host and area.sheet == sheet and bounds[-1] == (host[0][n], False):
                if bounds[0].is_fixed:
                    span = min(axis.position(bounds[0].at), host[1][n]), host[1][n]
                elif bounds[0] == bounds[-1]:
                    span = host[1][n], host[1][n]
            if not span:
                return None
            axes.append([Bound(at, old.is_fixed) for at, old in zip(span, bounds, strict=False)])
        return Reference(reference.prefix, *axes)

    return _rewritten(formula, one)


def moved_name(formula: str, changes: Changes) -> str:
    """Like ``moved``, for a defined name. There a bound with no ``$`` is a distance, and stays."""

    def one(reference: Reference) -> Reference | None:
        area = reference.area("")
        if not (edit := changes.get(area.sheet)):
            return reference
        axes = []
        for n, (bounds, axis) in enumerate(
            ((reference.rows, edit.rows), (reference.columns, edit.columns))
        ):
            if not all(bound.is_fixed for bound in bounds):
                axes.append([Bound(axis.position(b.at), True) if b.is_fixed else b for b in bounds])
            elif span := _span(axis, (area.rows, area.columns)[n], area.takes_in(edit)[n], SIZE[n]):
                axes.append([Bound(at, True) for at in span[: len(bounds)]])
            else:
                return None
        return Reference(reference.prefix, *axes)

    return _rewritten(formula, one)


def shifted(formula: str, origin: Cell, cell: Cell) -> str:
    """The formula of ``origin``, as it reads when copied to ``cell``."""

    def one(reference: Reference) -> Reference:
        rows, columns = (
            [
                bound if bound.is_fixed else Bound((bound.at + to - start) % size, False)
                for bound in bounds
            ]
            for bounds, start, to, size in zip(
                (reference.rows, reference.columns), origin, cell, SIZE, strict=True
            )
        )
        return Reference(reference.prefix, rows, columns)

    return _rewritten(formula, one)


def _rewritten(formula: str, rewrite: Callable[[Reference], Reference | None]) -> str:
    def one(token: re.Match[str]) -> str:
        if not token["cells"] or (new := rewrite(old := Reference.of(token))) == old:
            return token[0]
        return str(new) if new else old.prefix + BROKEN

    return TOKEN.sub(one, formula)


def _span(
    axis: AxisChanges, span: tuple[int, int], grows: bool, size: int
) -> tuple[int, int] | None:
    """A range that runs to the sheet's edge still does."""
    if not (new := axis.span(*span, grows)):
        return None
    return min(new[0], size - 1), size - 1 if span[1] == size - 1 else min(new[1], size - 1)


def _index(bound: Bound) -> int:
    return bound.at
