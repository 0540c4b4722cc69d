"""Changes to one sheet, all given by the rows and columns that it had when it was read."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate

from waterplug.formats.tables.sheet import Cell, Sheet, Value

_FIRST_NEW = 10**9  # beyond any row or column of a file


class AxisChanges:
    """The rows, or the columns, of a sheet. Ask for positions only once all changes are made."""

    def __init__(self) -> None:
        self.deleted: set[int] = set()
        self.anchors: dict[int, int] = {}
        self.starts: dict[int, int] = {}  # by anchor, the first row of the list that it ends
        self._inserted: dict[int, list[int]] = defaultdict(list)

    def insert(self, after: int) -> int:
        new, anchor = _FIRST_NEW + len(self.anchors), self.anchors.get(after, after)
        self.anchors[new] = anchor
        self._inserted[anchor].append(new)
        return new

    def order(self, size: int) -> list[int]:
        """The first ``size`` indices and the new ones, as they stand after the changes."""
        size = max(size, max(self._inserted, default=-1) + 1)
        runs = ([old, *self._inserted.get(old, ())] for old in range(-1, size))
        return [index for run in runs for index in run if index >= 0 and index not in self.deleted]

    def model(self, index: int) -> int:
        """The old row or column whose look this one has."""
        return max(self.anchors.get(index, index), 0)

    def position(self, index: int) -> int:
        """Where an index ends up; for a deleted one, where the next does."""
        if index in self.anchors:
            anchor = self.anchors[index]
            first = self.position(anchor) + (anchor not in self.deleted)
            return first + self._inserted[anchor].index(index)
        changed, shifts = self._shifts
        return index + shifts[bisect_left(changed, index)]

    def span(self, first: int, last: int, grows: bool) -> tuple[int, int] | None:
        """Where a range ends up, if any is left. One that ``grows`` takes in what is appended."""
        appended = 0 if grows else len(self._inserted.get(last, ()))
        start, end = self.position(first), self.position(last + 1) - 1 - appended
        return (start, end) if start <= end else None

    def is_part(self, first: int, last: int) -> bool:
        """Whether a range ends where a list is added to, but leaves out the start of that list."""
        return first > self.starts.get(last, first)

    def changes_within(self, first: int, last: int, grows: bool) -> bool:
        return any(first <= index <= last for index in self.deleted) or any(
            first <= anchor < last + grows for anchor in self._inserted
        )

    @cached_property
    def _shifts(self) -> tuple[list[int], list[int]]:
        changed = sorted({*self.deleted, *self._inserted})
        steps = (len(self._inserted.get(n, ())) - (n in self.deleted) for n in changed)
        return changed, [0, *accumulate(steps)]


class SheetChanges:
    """Changes to a sheet. None shifts an index: a new row or column gets an index of its own."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows, self.columns = AxisChanges(), AxisChanges()
        self.values: dict[Cell, Value] = {}
        self.totals: set[Cell] = set()
        self.pinned: set[Cell] = set()
        self.emptied: set[Cell] = set()
        self.list_rows = range(0)

    def set(self, row: int, column: int, value: Value) -> None:
        """Put text or a number in a cell, or empty it with None."""
        self.values[row, column] = value

    def set_total(self, row: int, column: int, value: float) -> None:
        """Like ``set``, but a formula in the cell stays, with ``value`` as its saved result."""
        self.set(row, column, value)
        self.totals.add((row, column))

    def pin(self, row: int, column: int) -> None:
        """Keep a cell's value: if it is a formula that the changes disturb, its result stays."""
        self.pinned.add((row, column))

    def insert_row(self, after: int) -> int:
        """Add a row that looks like ``after``, below it and any added there before."""
        return self.rows.insert(after)

    def insert_column(self, after: int) -> int:
        return self.columns.insert(after)

    def delete_row(self, row: int) -> None:
        self.rows.deleted.add(row)

    def empty_row(self, row: int, columns: Iterable[int], list_rows: range) -> None:
        """Take a row out of the list in ``list_rows``, and move nothing. ``set`` may fill it again.

        A formula that named its cells fares as if they were deleted.
        """
        self.list_rows = list_rows
        for column in columns:
            self.set(row, column, None)
            self.emptied.add((row, column))
