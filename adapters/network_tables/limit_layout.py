"""Finding the tables of limits in a sheet: their header rows, and their blocks of columns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

from waterplug import InputError, Kind
from waterplug import formats as kit

from .headers import header_rows, heading, squashed, with_units_row
from .limit_columns import KINDS, PER_CONTAMINANT, TELLING, Column, columns_of
from .transpose import transposed

_WIDEST = 3000


@dataclass(frozen=True)
class LimitsTable:
    """``name`` is the index of the name column, or -1. ``kind`` is for rows that state none."""

    sheet: kit.Sheet
    header: int
    rows: range
    columns: list[Column]
    name: int
    kind: Kind | None

    @property
    def known(self) -> list[Column]:
        return [column for column in self.columns if column.key not in (None, "name")]

    @property
    def is_transposed(self) -> bool:
        return self.sheet.in_file(0, 0)[0] is not self.sheet

    def kind_in(self, row: int) -> Kind | None:
        """The kind that a row states."""
        index = next((column.index for column in self.columns if column.key == "kind"), -1)
        return KINDS.get(squashed(self.sheet.text(row, index)))

    def error(self, column: Column, message: str, hint: str, rule: str = "schema") -> InputError:
        return self.sheet.error(self.header, column.index, message, hint, rule)


def find_limits_tables(sheet: kit.Sheet, lenient: bool) -> list[LimitsTable]:
    """Tables of limits may stand side by side or below one another, each with its header.

    ``lenient`` is for a file that is known to hold limits.
    """
    if (other := transposed(sheet)) and not _upright_blocks(sheet, lenient=False):
        return _upright_blocks(other, lenient) or _upright_blocks(sheet, lenient)
    return _upright_blocks(sheet, lenient)


def _upright_blocks(sheet: kit.Sheet, lenient: bool) -> list[LimitsTable]:
    first = next((row for row in header_rows(sheet) if _blocks_at(sheet, row, lenient)), None)
    if first is None:
        return []
    groups = [_blocks_at(sheet, first, lenient)]
    for row in range(first + 1, sheet.height):
        above = groups[-1][0]
        is_taken = row < above.rows.start or above.kind_in(row)
        if not is_taken and (blocks := _blocks_at(sheet, row, lenient=True, further=True)):
            groups.append(blocks)
    ends = [*(group[0].header for group in groups[1:]), sheet.height]
    blocks = [
        replace(block, rows=range(block.rows.start, end))
        for group, end in zip(groups, ends, strict=True)
        for block in group
    ]
    return [block for block in blocks if block.rows] or blocks


def _is_wordy(cells: list[str]) -> bool:
    return any(cells) and not any(cell[:1].isdigit() and kit.spelled_number(cell) for cell in cells)


def _blocks_at(
    sheet: kit.Sheet, row: int, lenient: bool, further: bool = False
) -> list[LimitsTable]:
    texts = sheet.rows[row]
    if not 1 < len(texts) <= _WIDEST or not _is_wordy(texts):
        return []
    if not any(column.key for column in columns_of(texts[:12])):
        return []
    candidates = [_stacked(sheet, row, texts)]
    if row and _is_wordy(above := sheet.rows[row - 1]) and len(above) > 1:
        # With 'Max inlet' above A, B and C, this row alone says too little.
        candidates.append(_stacked(sheet, row, _joined(above, texts)))
    usable = [
        (blocks, sum(column.key in TELLING for block in blocks for column in block.columns))
        for headers, first in candidates
        if (blocks := _blocks(sheet, row, first, columns_of(headers), further))
        and _holds_limits(blocks, lenient)
    ]
    return max(usable, key=lambda pair: (_is_unrepeated(pair[0]), pair[1] > 0))[0] if usable else []


def _stacked(sheet: kit.Sheet, row: int, texts: list[str]) -> tuple[list[str], int]:
    """A header joined with the rows of contaminants and units below it, and the first data row."""
    below = row + 1
    names = (column.index for column in columns_of(texts) if column.key == "name")
    left = next(names, next(n for n, text in enumerate(texts) if text))
    while below <= row + 2 and below < sheet.height and _is_wordy(cells := sheet.rows[below]):
        if joined := with_units_row(sheet, _spread(texts, cells), below):
            texts = joined
        elif sheet.text(below, left) in ("", sheet.text(row, left)) and cells != sheet.rows[row]:
            texts = _joined(texts, cells)
        else:
            break
        below += 1
    return texts, below


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A title over several columns is written only above the first."""
    spread = [*upper, *[""] * (len(lower) - len(upper))]
    for n, text in enumerate(lower):
        if n and text and lower[n - 1] and not spread[n]:
            spread[n] = spread[n - 1]
    return spread


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    spread = _spread(upper, lower)
    padded = [*lower, *[""] * (len(spread) - len(lower))]
    joined = []
    for top, bottom, own in zip(spread, padded, [*upper, *[""] * len(spread)], strict=False):
        key = columns_of([bottom])[0].key
        stands_alone = not own and key not in (None, "bare", *PER_CONTAMINANT)
        if top in ("", bottom) or stands_alone or not bottom:
            joined.append(bottom or top)
        else:
            first, second = heading(top), heading(bottom)
            unit = second.unit or first.unit
            joined.append(f"{first.label} {second.label}" + (f" ({unit})" if unit else ""))
    return joined


def _blocks(
    sheet: kit.Sheet, row: int, first: int, columns: list[Column], further: bool
) -> list[LimitsTable]:
    names = [column for column in columns if column.key == "name"]
    values = [column.index for column in columns if column.key not in (None, "name", "kind")]
    if not values:
        return []
    rows = range(first, sheet.height)
    sheet_kind = KINDS.get(squashed(sheet.name or ""))
    starts = [column.index for column in names if column.kind]
    spans = list(pairwise([*starts, len(columns)]))
    if len(spans) > 1 and all(any(a < n < b for n in values) for a, b in spans):
        return [LimitsTable(sheet, row, rows, columns[a:b], a, columns[a].kind) for a, b in spans]
    if names:  # 'Process' says more than 'Process no.', and beside it 'Source' is a citation
        name = min(names, key=lambda c: (_rank(c), c.heading.key.endswith(("no", "number", "id"))))
        return [LimitsTable(sheet, row, rows, columns, name.index, name.kind or sheet_kind)]
    unknown = (c.index for c in columns if not (c.key or c.has_our_unit or c.is_note))
    filled = (index for index in unknown if any(sheet.text(n, index) for n in rows[:3]))
    return [] if further else [LimitsTable(sheet, row, rows, columns, next(filled, -1), sheet_kind)]


def _rank(column: Column) -> int:
    if column.kind is Kind.OPERATION or column.heading.key in ("name", "node", "nodename"):
        return 0
    return 1 if column.kind else 2


def _is_unrepeated(blocks: list[LimitsTable]) -> bool:
    meanings = [
        (block.name, column.key, column.contaminant) for block in blocks for column in block.known
    ]
    return len(set(meanings)) == len(meanings)


def _holds_limits(blocks: list[LimitsTable], lenient: bool) -> bool:
    columns = [column for block in blocks for column in block.columns]
    keys = {column.key for column in columns}
    measured = [column for column in columns if column.key and column.has_our_unit]
    named = "name" in keys
    if lenient and named:
        return bool(measured or keys & {*TELLING, "kind", "flow"})
    telling = [
        column
        for column in columns
        if column.key in TELLING
        and (
            column.has_our_unit or column.heading.key.startswith(("limiting", "max", "cin", "cout"))
        )
    ]
    has_concentration = any(column.heading.measures("concentration") for column in measured)
    if len({column.key for column in telling}) > 1 or (telling and "contaminant" in keys):
        return True
    if "kind" in keys:
        kinds = set(map(blocks[0].kind_in, blocks[0].rows[:20])) - {None}
        return bool(kinds) and (bool(measured or keys & {*TELLING}) or len(kinds) > 1)
    if not named:
        return False
    first = blocks[0]
    headings = (first.sheet.text(row, first.name) for row in first.rows[:2])
    of_a_kind = any(block.kind for block in blocks) or any(squashed(h) in KINDS for h in headings)
    return of_a_kind and (
        ("flow" in keys and has_concentration)
        or "removal" in keys
        or (any(column.has_our_unit for column in telling) and len(first.known) > 1)
    )
