"""Telling the columns of a connection list from the tables that stand beside it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count, pairwise, takewhile

from waterplug import formats as kit

from ..map_file import letters
from ..reading.connections import NEEDED
from ..table_map import Table
from ..words.cells import figure_in, is_figure, is_sum


class Surroundings:
    """``own`` are the list's columns, and ``beside`` the other cells that are level with it.

    ``rows`` hold its connections. ``taken`` are the cells that other tables are read from, and
    ``formatted`` the rows and columns of each range that the workbook formats as a table.
    """

    def __init__(
        self,
        table: Table,
        rows: list[int],
        taken: Iterable[kit.Cell],
        formatted: Iterable[tuple[range, range]],
    ) -> None:
        self._sheet, self._top, self._rows = table.sheet, table.rows.start, rows
        foot = max([self._top - 1, *self._rows, *table.totals[0]])
        level = range(self._top - 1, foot + 2)
        self._filled = {
            n: [row for row in level if self._is_filled(row, n)] for n in range(self._sheet.width)
        }
        needed = [each.index for each in table.fields if each.key in NEEDED]
        self._lines = {level.start, *table.totals[0]}.union(*(self._filled[n] for n in needed))
        self._taken = {n for row, n in taken if self._top <= row <= foot}
        self._totals, self._framed = table.totals[0], set[int]()
        for lines, columns in formatted:
            if lines.start <= foot and self._top < lines.stop:
                (self._framed if table.at["flow"] in columns else self._taken).update(columns)
        self.read = {n for f in table.fields if f.key for n in (f.index, f.units_at) if n >= 0}
        self.own = {*range(min(needed), max(needed) + 1)}
        for start, step in ((min(needed) - 1, -1), (max(needed) + 1, 1)):
            run = list(takewhile(self._filled.get, count(start, step)))
            inner = max(
                (k + 1 for k, n in enumerate(run) if n in self.read | self._framed), default=0
            )
            self.own |= {*run[:inner], *takewhile(self._keeps_step, run[inner:])}
        # Beyond an empty column, even a header such as Unit or Locked may be another table's.
        self.own |= {n for n in self.read if {*self._rows} <= {*self._filled.get(n, ())}}
        self.beside = [
            (row, n) for n, rows in self._filled.items() if n not in self.own for row in rows
        ]

    def spans(self, first: int, last: int) -> bool:
        """Whether what stands beside the list reaches from the row ``first`` to ``last``."""
        rows = [row for row, _ in self.beside]
        return bool(rows) and min(rows) <= first and last <= max(rows)

    def needs(self, row: int) -> bool:
        """Whether another table has a cell in this row. An empty row may part two that are read."""
        is_read = any(n in self._taken for _, n in self.beside)
        return self.spans(row, row) if is_read else any(own == row for own, _ in self.beside)

    @property
    def label(self) -> str:
        columns = sorted({n for _, n in self.beside})
        return f"column{'s' * (len(columns) > 1)} {kit.listed(map(letters, columns))}"

    def doubtful_cells(self, rows: Iterable[int]) -> list[kit.Cell]:
        """The figures in these rows, with their labels, that might be another table's after all."""
        spare, columns = self.own - self.read - self._framed, set[int]()
        for n in filter(self._has_figures, spare):
            if n - 1 in spare and self._has_labels(n - 1):
                columns |= {n - 1, n}
            elif self._is_short_block(n):
                columns.add(n)
        return [(row, n) for row in rows for n in sorted(columns) if self._sheet.text(row, n)]

    def _keeps_step(self, column: int) -> bool:
        """Whether an adjoining column is the list's, as notes and tags are, however sparse."""
        rows = self._filled[column]
        if column in self._taken or self._is_longer(column):
            return False
        is_headed = rows[0] < self._top
        if not is_headed and self._has_figures(column) and not {*self._rows} <= {*rows}:
            return False
        pairs = (left for left in (column - 1, column) if self.read.isdisjoint((left, left + 1)))
        return not any(self._is_short_table(n) or self._runs_past_total(n) for n in pairs)

    def _is_longer(self, column: int) -> bool:
        """Whether it has a cell where the list has no row, other than its own total."""
        strays = (row for row in self._filled[column] if row not in self._lines)
        return not all(self._is_total(row, column) for row in strays)

    def _runs_past_total(self, left: int) -> bool:
        """Whether a column of labels and one of figures go on where the list has a total."""
        rows = self._totals.intersection(*(self._filled.get(n, ()) for n in (left, left + 1)))
        is_table = self._has_labels(left) and self._has_figures(left + 1)
        return is_table and not all(self._is_total(row, left + 1) for row in rows)

    def _is_short_table(self, left: int) -> bool:
        """Whether a column and the next are a block that is shorter than the list."""
        if not self._is_short_block(left):
            return False
        labels, values = self._filled[left], self._filled.get(left + 1, [])
        is_alike = values == labels and len(values) > 2
        return is_alike or ({*values} <= {*labels} and self._has_figures(left + 1))

    def _is_short_block(self, column: int) -> bool:
        rows = self._filled.get(column, [])
        is_unbroken = bool(rows) and rows[-1] - rows[0] < len(rows)
        return is_unbroken and not {*self._rows} <= {*rows}

    def _is_total(self, row: int, column: int) -> bool:
        total = sum(figure_in(self._sheet.text(n, column)) or 0.0 for n in self._rows)
        return is_sum(self._sheet, (row, column), total)

    def _has_labels(self, column: int) -> bool:
        """Whether each row has a word of its own, or a number that counts up, as years do."""
        labels = [self._sheet.text(row, column) for row in self._rows]
        if all(map(str.isdecimal, labels)):
            return all(figure_in(b) == float(a) + 1 for a, b in pairwise(labels))
        return len({*labels} - {""}) == len(labels) and not self._has_figures(column)

    def _has_figures(self, column: int) -> bool:
        return any(is_figure(self._sheet.text(row, column)) for row in self._rows)

    def _is_filled(self, row: int, column: int) -> bool:
        return bool(self._sheet.text(row, column)) or (row, column) in self._sheet.unusable
