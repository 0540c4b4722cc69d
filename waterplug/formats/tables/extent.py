"""Where the edited table lies on its sheet, as far as the changes to it tell."""

from __future__ import annotations

from collections.abc import Collection
from itertools import groupby

from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.sheet import Cell
from waterplug.formats.tables.spelling import spelled_number


def mark_starts(changes: SheetChanges) -> None:
    """Tell each axis where the list starts that its new rows, or columns, are added to."""
    for n, axis in enumerate((changes.rows, changes.columns)):
        for anchor in set(axis.anchors.values()):
            new = {at: v for at, v in changes.values.items() if axis.anchors.get(at[n]) == anchor}
            lines = {at[1 - n] for at in new}
            figures = {at[1 - n] for at, value in new.items() if isinstance(value, int | float)}
            axis.starts[anchor] = _start(changes, n, anchor, lines, figures or lines)[0]


def table_columns(changes: SheetChanges) -> set[int]:
    """The columns of the table. Beyond an empty one, only those that are plainly its own."""
    sheet, used = changes.sheet, _used_columns(changes)
    changed = {*changes.rows.deleted, *(changes.rows.model(row) for row, _ in changes.values)}
    if not (used and changed):
        return used or set(range(sheet.width))
    first = min(changed)
    figures = sorted(column for column in used if spelled_number(sheet.text(first, column)))
    header = _start(changes, 0, first, used, figures[:1] or used)[1]
    rows = sheet.rows[header : max(changed) + 1]
    filled = used | {column for row in rows for column, text in enumerate(row) if text}
    runs = [
        set(run) for is_filled, run in groupby(range(sheet.width), filled.__contains__) if is_filled
    ]
    written = {column for _, column in changes.values}
    main = max(runs, key=lambda run: (not run.isdisjoint(written), len(run & used)), default=set())
    figured = {at[1] for at, value in changes.values.items() if isinstance(value, int | float)}
    last = max(changed | {row for row, column in changes.pinned if column in main})

    def keeps_step(run: set[int]) -> bool:
        """A column that was read is still a side table's if it is shorter or longer."""
        return run <= used and all(
            any(sheet.text(row, n) for n in run) == any(sheet.text(row, n) for n in main)
            for row in range(header + 1, last + 2)
        )

    return main.union(*(run for run in runs if run & figured or keeps_step(run)))


def cells_beside(changes: SheetChanges) -> list[Cell]:
    """The cells in deleted rows that belong to something other than the table."""
    sheet, own = changes.sheet, table_columns(changes)
    cells = ((row, n) for row in sorted(changes.rows.deleted) for n in range(sheet.width))
    return [at for at in cells if sheet.text(*at) and (at[1] not in own or at in changes.pinned)]


def _used_columns(changes: SheetChanges) -> set[int]:
    """The columns that the table is written to, or may have been read from."""
    # A table has no more use for the rows that it deletes, so what is pinned there is another's.
    foreign = {column for row, column in changes.pinned if row in changes.rows.deleted}
    pinned = {column for _, column in changes.pinned}
    return {column for _, column in changes.values} | (pinned - foreign)


def _start(
    changes: SheetChanges, n: int, last: int, lines: Collection[int], figures: Collection[int]
) -> tuple[int, int]:
    """The first row of the list that reaches ``last``, and its header; columns if ``n`` is 1.

    ``lines`` are the list's columns. The header has words in those that hold its ``figures``.
    """
    axis, first = (changes.rows, changes.columns)[n], last

    def cell(index: int, line: int) -> Cell:
        return (line, index) if n else (index, line)

    for index in range(last, -1, -1):
        cells = [cell(index, line) for line in lines]
        texts = [changes.sheet.text(*cell(index, line)) for line in figures]
        words = [text for text in texts if any(map(str.isalpha, text))]
        if index in axis.deleted or any(
            at in changes.pinned or at in changes.emptied for at in cells
        ):
            first = index
        elif not all(map(spelled_number, words)):
            return first, index
        # Where the table pins its cells, a figure that is not pinned is a subtotal or a heading.
        elif not changes.pinned and any(texts):
            first = index
    return first, 0
