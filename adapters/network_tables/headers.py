"""Header rows, the titles above them, and the rows that are no data."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from waterplug import formats as kit

QUANTITIES: tuple[kit.Quantity, ...] = ("flow", "concentration", "load")
DASHES = ("-", "–", "—")
_TOTAL = re.compile(r"(?:grand |sub[ -]?)?totals?\b.*|.* totals?:?|sums?:?|[σ∑]", re.IGNORECASE)
_REMARK = re.compile(r"[#*†`]|//|.*: |(?:\S+\s+){3}\S")
_TRUTHS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "✓", "locked"), True),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "", *DASHES), False),
}
_BOUND_IN_UNIT = re.compile(r"(?i)([(\[])(max|min)\.?[ ,]+(?=\S)")
_HEADER_WITHIN = 50
_LONGEST_TITLE = 300


class Heading(NamedTuple):
    label: str
    unit: str | None

    @property
    def key(self) -> str:
        return squashed(self.label)

    def measures(self, quantity: kit.Quantity) -> bool:
        return self.unit is not None and is_unit_of(self.unit, quantity)


def is_unit_of(unit: str, quantity: kit.Quantity) -> bool:
    if quantity == "concentration":
        return kit.concentration_basis(unit) is not None
    return kit.size_of(unit, quantity) is not None


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    return Heading(*kit.split_header(_BOUND_IN_UNIT.sub(r"\2 \1", text), loose=True))


def squashed(label: str) -> str:
    """A label's letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", label).casefold())


def unit_mentioned(texts: Iterable[str], quantity: kit.Quantity) -> str | None:
    """The one unit of ``quantity`` that a title such as 'All flows in kg/s' names.

    The unit of a figure, as in 'The 500 t/d plant', says nothing of the table.
    """
    words = [word.strip(".") for text in texts for word in re.findall(r"[^\s()\[\],:;]+", text)]
    units = {
        size: word
        for before, word in pairwise(["", *words])
        if not before.replace(".", "").isdigit() and (size := kit.size_of(word, quantity))
    }
    return next(iter(units.values())) if len(units) == 1 else None


def truth(sheet: kit.Sheet, row: int, column: int, label: str) -> bool:
    """A cell of yes or no."""
    text = sheet.label(row, column)
    if kit.folded(text) not in _TRUTHS:
        message = f"{label} must be yes, no or empty, not '{text[:60]}'"
        raise sheet.error(row, column, message, rule="schema")
    return _TRUTHS[kit.folded(text)]


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def is_remark(cells: list[str]) -> bool:
    """Whether a row is a comment, a footnote or the rule under a header."""
    filled = [cell for cell in cells if cell]
    if all(len(cell) > 2 and not cell.strip("-=:") for cell in filled):
        return True
    wordy = not any(map(kit.spelled_number, filled))
    return wordy and (
        filled[0].startswith("#") or (len(filled) == 1 and bool(_REMARK.match(filled[0])))
    )


def header_rows(sheet: kit.Sheet) -> Iterable[int]:
    """The rows that may be a header, under whatever titles stand above it."""
    return islice((n for n, row in enumerate(sheet.rows) if len(row) > 1), _HEADER_WITHIN)


def titles_above(sheet: kit.Sheet, header: int) -> list[str]:
    sparse = (row for row in sheet.rows[:header][-20:] if len(row) - row.count("") <= 3)
    return [cell[:_LONGEST_TITLE] for row in sparse for cell in row if cell]


def with_units_row(sheet: kit.Sheet, texts: list[str], row: int) -> list[str] | None:
    """Header texts joined with the units in ``row``, if that is a row of units."""
    units = [cell.strip("()[] ") for cell in sheet.rows[row]] if row < sheet.height else []
    if any(map(kit.spelled_number, units)) or not any(
        kit.is_unit(unit) or unit == "%" for unit in units
    ):
        return None
    if any(not kit.is_unit(unit) and kit.is_unit(heading(unit).unit or "") for unit in units):
        return None  # these are headers too, such as 'TDS, mg/L'
    units += [""] * (len(texts) - len(units))
    return [
        f"{text} ({unit})" if unit and unit not in (*DASHES, text, heading(text).unit) else text
        for text, unit in zip(texts, units, strict=False)
    ]


def refuse_overlong(sheet: kit.Sheet, row: int, header: int) -> None:
    """In text, a stray separator shifts the cells after it, and so makes the row too long."""
    if not sheet.widths or sheet.widths[row] <= (most := sheet.widths[header]):
        return
    cells = sheet.rows[row]
    # Spare empty cells are harmless unless a number may have been split, as in 47,22.
    split_number = any(
        left[-1:].isdigit() and "." not in left and right.isdigit()
        for left, right in pairwise(cells)
    )
    if len(cells) > most or split_number:
        message = f"this row has {sheet.widths[row]} cells, and its header has {most}"
        hint = "a separator inside a number or a note splits it; write 47.22, or quote the cell"
        raise sheet.error(row, most, message, hint)
