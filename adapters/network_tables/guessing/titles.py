"""Header rows, the titles and notes round them, and the rows that are no data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice, pairwise

from waterplug import formats as kit

from ..table_map import Field
from ..words import pattern
from ..words.headings import DASHES, Heading, heading
from ..words.money_units import metres_in
from ..words.translation import as_typed, in_english, units_in_english

_TOTAL, _REMARK = pattern("total"), pattern("remark")
_HEADER_WITHIN = 50
_LONGEST_TITLE = 300


def unit_mentioned(texts: Iterable[str], quantity: kit.Quantity) -> str | None:
    """The one unit of ``quantity`` that a title such as 'All flows in kg/s' names.

    The unit of a figure, as in 'The 500 t/d plant', says nothing of the table.
    """
    units = {
        size: word
        for before, word in pairwise(["", *(word for text in texts for word in words_of(text))])
        if not before.replace(".", "").isdigit() and (size := kit.size_of(word, quantity))
    }
    return next(iter(units.values())) if len(units) == 1 else None


def words_of(text: str) -> list[str]:
    """With a unit such as 'cubic metres per day' as one word."""
    text = re.sub(r"(?i)cubic met(?:re|er)s?", "m3", text).replace(" per ", "/")
    return [word.strip(".") for word in re.findall(r"[^\s()\[\],:;（），：；。]+", text)]


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text) or in_english(text) == "total")


def is_remark(cells: list[str]) -> bool:
    """Whether a row is a comment, a footnote or the rule under a header."""
    filled = [cell for cell in cells if cell]
    if all(len(cell) > 2 and not cell.strip("-=:") for cell in filled):
        return True
    wordy = not any(map(kit.spelled_number, filled))
    return wordy and (
        filled[0].startswith("#")
        or (len(filled) == 1 and bool(_REMARK.match(filled[0]) or _ends_in_unit(filled[0])))
    )


def _ends_in_unit(text: str) -> bool:
    """As 'Loads in kg/d' does. The heading 'Sources (t/h)' does not."""
    *before, last = text.split()
    is_ratio = bool(before) and last[0].isalpha() and "/" in last
    return is_ratio and kit.is_unit(units_in_english(last))


def header_rows(sheet: kit.Sheet) -> Iterable[int]:
    """The rows that may be a header, under whatever titles stand above it."""
    return islice((n for n, row in enumerate(sheet.rows) if len(row) > 1), _HEADER_WITHIN)


def titles_above(sheet: kit.Sheet, header: int) -> list[str]:
    sparse = (row for row in sheet.rows[:header][-20:] if len(row) - row.count("") <= 3)
    return [cell[:_LONGEST_TITLE] for row in sparse for cell in row if cell]


def unit_beside(sheet: kit.Sheet, header: int, quantity: kit.Quantity) -> str | None:
    """The unit that a title gives a quantity; or a note, if it says which quantity it means."""
    rows = (*sheet.rows[:header][-20:], *sheet.rows[header:][-20:])
    notes = [max(row)[:_LONGEST_TITLE] for row in rows if len(row) - row.count("") == 1]
    parts = re.split(r"(?i)(?=\b(?:flow|load|concentration))", " ".join(notes))
    own = [part for part in parts if part.casefold().startswith(quantity)]
    if any(part.casefold().startswith(("flow", "load")) for part in parts):
        # kg/d is a flow as well as a load.
        others = [
            text for text in titles_above(sheet, header) if not re.search("(?i)flow|load", text)
        ]
        titles = titles_above(sheet, header) if quantity == "concentration" else others
        return unit_mentioned(own, quantity) or unit_mentioned(titles, quantity)
    return unit_mentioned(titles_above(sheet, header), quantity) or unit_mentioned(own, quantity)


def with_units_row(sheet: kit.Sheet, texts: list[str], row: int) -> list[str] | None:
    """Header texts joined with the units in ``row``, if that is a row of units."""
    units = [cell.strip("()[] ") for cell in sheet.rows[row]] if row < sheet.height else []
    is_lengths = not units[:1] or units[0] in ("", *DASHES)  # elsewhere, M may be a node
    if any(map(kit.spelled_number, units)) or not any(
        kit.is_unit(unit) or unit == "%" or (is_lengths and metres_in(unit)) for unit in units
    ):
        return None
    if any(not kit.is_unit(unit) and kit.is_unit(heading(unit).unit or "") for unit in units):
        return None  # these are headers too, such as 'TDS, mg/L'
    units += [""] * (len(texts) - len(units))
    return [
        f"{text} ({unit})" if unit and unit not in (*DASHES, text, heading(text).unit) else text
        for text, unit in zip(texts, units, strict=False)
    ]


def fields_of(
    sheet: kit.Sheet, header: int, headings: list[Heading], keys: dict[int, str]
) -> list[Field]:
    """A field for every column of a list. Those that are not among the ``keys`` are not read."""
    return [
        Field(
            n,
            keys.get(n),
            each.unit if keys.get(n) in ("flow", "length", "max_flow", "share") else None,
            label=heading(as_typed(sheet, header, n)).label,
            place=sheet.location(header, n),
        )
        for n, each in enumerate(headings)
    ]
