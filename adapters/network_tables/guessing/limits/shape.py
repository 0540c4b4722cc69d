"""The rows under a header that are no node, judged by the table's shape and not by their words."""

from __future__ import annotations

import math
import re
from itertools import groupby, takewhile

from waterplug import Kind
from waterplug import formats as kit

from ...words.cells import figure_in, is_blank, is_figure
from ..header_words import wording
from ..kind_words import kind_mentioned
from ..titles import is_total
from .blocks import LimitsTable
from .columns import FLOWS, QUALITIES

_ADDITIVE = (*FLOWS, "limiting_flow", "fixed_flow", "load")
_SUBJECTS = ("contaminant", "parameter")
_ROUNDING = 0.005
_RATIO = re.compile(r"[^\W\d]{2,}/[^\W\d]+|[^\W\d]/[^\W\d]{2,}")  # but not n/a


def rows_beyond(block: LimitsTable) -> set[int]:
    """After an empty row, those that have not the shape of the rows above: notes, and sums by hand.

    A node's row there states a kind, or has a figure in a kind of column that all nodes fill.
    """
    sheet, qualities = block.sheet, [c.index for c in block.known if c.key in QUALITIES]
    amounts = [column.index for column in block.known if column.key in _ADDITIVE]
    own = [column.index for column in block.columns]

    def has_figure(row: int, columns: list[int]) -> bool:
        return any(figure_in(sheet.text(row, column)) is not None for column in columns)

    def fits(row: int) -> bool:
        name = sheet.text(row, block.name)
        if block.kind_in(row) or kit.usual_kind(name) or kind_mentioned(name):
            return True
        if not name:  # it may go on with the node above
            return any(sheet.text(row, block.at.get(key, -1)) for key in _SUBJECTS)
        return has_figure(row, qualities) or not has_figure(row, own)

    runs = groupby(block.rows, lambda row: any(sheet.text(row, column) for column in own))
    first, *others = [list(rows) for is_filled, rows in runs if is_filled] or [[]]
    nodes = [row for row in first if has_figure(row, amounts) and sheet.text(row, block.name)]
    if not (qualities and any(has_figure(row, qualities) for row in nodes)):
        return set()
    return {row for rows in others if not any(map(fits, rows)) for row in rows}


def is_bare_last_row(block: LimitsTable, row: int) -> bool:
    """Whether a row at a table's foot has a figure and no more, where the one above has limits."""
    sheet, qualities = block.sheet, [c.index for c in block.known if c.key in QUALITIES]
    filled = [c for c in block.known if sheet.text(row, c.index)]
    above = any(sheet.text(row - 1, n) for n in qualities)
    below = row + 1 in block.rows and any(sheet.text(row + 1, n) for n in qualities)
    return above and not below and len(filled) == 1 and filled[0].key in _ADDITIVE


def is_quantity(block: LimitsTable, row: int) -> bool:
    """Whether a row is a label, a figure and its unit, as 'Output, 240, t/d' is."""
    filled = [(c, text) for c in block.known if (text := block.sheet.text(row, c.index))]
    if len(filled) != 2 or not (is_figure(filled[0][1]) and filled[1][0].quantity):
        return False
    return kit.is_unit(unit := filled[1][1]) or bool(_RATIO.fullmatch(unit))


def heads_its_parts(block: LimitsTable, row: int) -> bool:
    """Whether a first row has no concentration, and the sum of the rows below it."""
    sheet, qualities = block.sheet, [c.index for c in block.known if c.key in QUALITIES]
    if any(sheet.text(row, n) for n in (*qualities, block.at.get("kind", -1))):
        return False
    rest = range(row + 1, block.rows.stop)
    below = takewhile(lambda line: any(is_figure(sheet.text(line, n)) for n in qualities), rest)
    return is_sum_of(block, row, list(below))


def is_named_total(block: LimitsTable, row: int) -> bool:
    """'Total reflux condenser' is a node if it has limits, where 'Total flow' has none."""
    sheet, name = block.sheet, block.sheet.text(row, block.name)
    if not name:
        labels = (c for c in block.columns if c.key in (None, "name", "kind") and not c.is_note)
        return any(is_total(sheet.text(row, column.index)) for column in labels)
    limits = (column for column in block.known if column.key in QUALITIES)
    has_limits = any(not is_blank(sheet.text(row, column.index)) for column in limits)
    is_sum = not has_limits or all(not wording(word).name for word in name.split()[1:])
    return is_total(name) and is_sum


def is_sum_of(block: LimitsTable, row: int, parts: list[int]) -> bool:
    """Its flows and loads are their sums, and a concentration is empty, a sum, or a mean by flow.

    A node that is as large as the two before it has a concentration of its own, or the same.
    """
    sheet = block.sheet

    def figures(column: int) -> list[float]:
        return [figure_in(sheet.text(each, column)) or 0.0 for each in parts]

    additive = (column.index for column in block.known if column.key in _ADDITIVE)
    shown = {column: figure_in(sheet.text(row, column)) for column in additive}
    sums = {column: total for column, total in shown.items() if total}
    if not sums or not all(_is_sum(sheet, parts, *each) for each in sums.items()):
        return False
    # Two round limits may add up to a third by chance, and no user of water must get lost so.
    may_sum_all = len(parts) > 2 or (block.kind_in(parts[-1]) or block.kind) is Kind.SOURCE
    weights, is_telling = figures(min(sums)), False
    for column in (column.index for column in block.known if column.key in QUALITIES):
        values, own = figures(column), figure_in(sheet.text(row, column))
        mean = sum(a * b for a, b in zip(weights, values, strict=True)) / sum(weights)
        meanings = [sum(values)] * may_sum_all + [mean] * (not block.has_loads)
        if own is not None and not any(math.isclose(own, m, rel_tol=_ROUNDING) for m in meanings):
            return False
        is_telling |= any(values) if own is None else own not in values
    return is_telling


def _is_sum(sheet: kit.Sheet, rows: list[int], column: int, total: float) -> bool:
    """Every row of a long table is tried, so it gives up once the sum is too large."""
    parts, so_far = 0, 0.0
    for row in reversed(rows):
        figure = figure_in(sheet.text(row, column)) or 0.0
        parts, so_far = parts + bool(figure), so_far + figure
        if so_far > 2 * total:
            return False
    return parts > 1 and math.isclose(so_far, total, rel_tol=_ROUNDING)
