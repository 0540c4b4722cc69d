"""Headers of several rows: group titles, contaminants and units, joined into one text a column."""

from __future__ import annotations

from waterplug import formats as kit

from ...keys import COSTS, PER_CONTAMINANT
from ...words.cells import is_figure
from ...words.headings import DASHES, heading
from ..header_words import is_common_contaminant, qualifiers, wording
from ..titles import with_units_row
from .columns import columns_of


def is_wordy(cells: list[str]) -> bool:
    return any(cells) and not any(cell[:1].isdigit() and is_figure(cell) for cell in cells)


def stacked(sheet: kit.Sheet, row: int, texts: list[str]) -> tuple[list[str], int]:
    """A header joined with the rows of contaminants and units below it, and the first data row."""
    below = row + 1
    names = (column.index for column in columns_of(texts) if column.key == "name")
    left = next(names, next(n for n, text in enumerate(texts) if text))
    while below <= row + 2 and below < sheet.height and is_wordy(cells := sheet.rows[below]):
        is_lone = len(cells) - cells.count("") == 1 and cells[0] and texts[0]
        if with_units := with_units_row(sheet, _spread(texts, cells), below):
            texts = with_units
        elif sheet.text(below, left) in ("", sheet.text(row, left)) and not is_lone:
            if cells == sheet.rows[row]:
                break
            texts = joined(texts, cells)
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


def joined(upper: list[str], lower: list[str]) -> list[str]:
    spread = _spread(upper, lower)
    padded = [*lower, *[""] * (len(spread) - len(lower))]
    own = [*upper, *[""] * len(spread)]
    return [
        _pair(top, bottom, bool(own[n]), spread[max(n - 1, 0) : n + 2].count(top) > 1)
        for n, (top, bottom) in enumerate(zip(spread, padded, strict=True))
    ]


def _pair(top: str, bottom: str, is_own: bool, is_group: bool) -> str:
    """``is_own`` says that the top text stands in this column, ``is_group`` that it spans more."""
    if top in ("", bottom) or bottom in ("", *DASHES):
        return top or bottom
    first, second = heading(top), heading(bottom)
    if kit.is_unit(unit := bottom.strip("()[] ")):
        return f"{first.label} ({unit})"
    (column,), (roles, name) = columns_of([bottom]), wording(first.label)
    label, is_side = first.label, not first.unit and roles & {"in", "out"} and "max" not in roles
    (above,) = columns_of([top])
    is_contaminant = above.key in PER_CONTAMINANT and not second.unit
    is_contaminant &= column.key in ("x", "y", "price", "cost") or is_common_contaminant(bottom)
    if column.key not in (None, "bare", *PER_CONTAMINANT) and not is_contaminant:
        if is_side and column.quantity:
            label = qualifiers(label)
        elif not is_own or (is_group and (name or column.key == "name")):
            fits = first.measures(column.quantity) if column.quantity else column.key in COSTS
            inherits = fits and first.unit and not second.unit and above.key not in PER_CONTAMINANT
            return f"{bottom} ({first.unit})" if inherits else bottom
    elif is_group and name and wording(second.label).name not in ("", "C"):
        # The lower row names the contaminant.
        label = qualifiers(label) if above.contaminant or not above.key else label
    unit = second.unit or first.unit or ""
    return f"{label} {second.label}".strip() + (f" ({unit})" if unit else "")
