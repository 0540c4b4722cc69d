"""Changing the cells of a matching matrix."""

from __future__ import annotations

from collections import Counter, defaultdict

from waterplug import Edit, Network
from waterplug import formats as kit

from .matrix import MatchingMatrix, is_filler
from .totals import update_total


def edit_matrix(matrix: MatchingMatrix, changes: kit.SheetChanges, edit: Edit) -> None:
    sheet, connections = matrix.sheet, edit.document.data["connections"]
    before = {
        cell: row["flow"] / matrix.scale
        for cell, row in zip(matrix.cells, connections, strict=True)
    }
    after, filler = dict(before), _filler(matrix)
    for cell in matrix.cells:
        changes.pin(*cell)
    for number in edit.removed:
        changes.set(*matrix.cells[number], filler)
        del after[matrix.cells[number]]
    lines = _Lines(matrix, changes, edit.new, filler)
    new = {matrix.cells[number]: flow for number, flow in edit.rerated.items()}
    new |= {lines.cell((row["from"], row["to"])): row["flow"] for row in edit.added}
    for cell, flow in new.items():
        after[cell] = kit.tidy(flow / matrix.scale)
        changes.set(*cell, after[cell])

    sums = [_sums(flows) for flows in (before, after)]
    for axis, other in ((0, 1), (1, 0)):
        for total in matrix.totals[axis]:
            for index in (*lines.indices[other].values(), *matrix.totals[other]):
                cell = (total, index) if axis == 0 else (index, total)
                key = None if index in matrix.totals[other] else (other, index)
                if not is_filler(sheet.text(*cell)):
                    update_total(changes, cell, [(sums[0][key], sums[1][key])])
                elif key and sums[1][key] and not sums[0][key]:
                    changes.set(*cell, kit.tidy(sums[1][key]))
    if matrix.margins:
        kit.notice(
            "the concentrations in the margins are not updated", sheet.location(*matrix.margins[0])
        )


def _sums(flows: dict[kit.Cell, float]) -> dict[tuple[int, int] | None, float]:
    """By axis and index, and in all under None."""
    sums: dict[tuple[int, int] | None, float] = defaultdict(float)
    for (row, column), flow in flows.items():
        for key in ((0, row), (1, column), None):
            sums[key] += flow
    return sums


def _filler(matrix: MatchingMatrix) -> kit.Value:
    """What this matrix shows for no flow: nothing, a dash or a zero."""
    used, (rows, columns) = set(matrix.cells), matrix.names
    cells = ((row, column) for row in rows for column in columns)
    counts = Counter(matrix.sheet.text(*cell) for cell in cells if cell not in used)
    text = counts.most_common(1)[0][0] if counts else ""
    return (text or None) if is_filler(text) else 0.0


class _Lines:
    """The row and column of each node, added to the matrix where it has none yet."""

    def __init__(
        self, matrix: MatchingMatrix, changes: kit.SheetChanges, network: Network, filler: kit.Value
    ) -> None:
        self.matrix, self.changes, self.filler = matrix, changes, filler
        nodes = kit.NameIndex(network.by_name)
        self.indices = [
            {nodes.find(name) or name: index for index, name in names.items() if name}
            for names in matrix.names
        ]

    def cell(self, pair: tuple[str, str]) -> kit.Cell:
        row, column = pair[::-1] if self.matrix.transposed else pair
        matrix, changes, (rows, columns) = self.matrix, self.changes, self.indices
        if row not in rows:
            rows[row] = changes.insert_row(max(matrix.names[0], default=matrix.header))
            changes.set(rows[row], matrix.left, row)
            for index in columns.values():
                changes.set(rows[row], index, self.filler)
        if column not in columns:
            columns[column] = changes.insert_column(max(matrix.names[1], default=matrix.left))
            changes.set(matrix.header, columns[column], column)
            for index in rows.values():
                changes.set(index, columns[column], self.filler)
        return rows[row], columns[column]
