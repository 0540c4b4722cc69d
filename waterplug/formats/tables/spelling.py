"""Numbers as people and spreadsheets spell them: either decimal mark, and thousands grouped."""

from __future__ import annotations

import re
from collections.abc import Iterable

from waterplug.formats.numbers import narrowed, parse_number

# 1,234 and 1.234: the mark may be a decimal mark or may group thousands.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([.,，'’ \u00a0\u202f\u2009])(?:\d{2,3}\2)*\d{3})((?!\2)[.,]\d*)?", re.ASCII
)


def doubtful_mark(text: str) -> str | None:
    """The mark in a number that can be read in two ways. A full-width point never groups."""
    found = "．" not in text and _TWO_WAYS.fullmatch(narrowed(text))
    return found[1] if found else None


def spelled_number(text: str) -> tuple[float, str | None] | None:
    """The value of a number in any usual spelling, and its decimal mark; None for other text."""
    if text[:1].isalpha():
        return None
    is_point = "．" in text
    text = narrowed(text)
    if (value := parse_number(text.replace(",", "."))) is not None:
        return value, next((mark for mark in ".," if mark in text), None)
    if (found := _GROUPED.fullmatch(text)) and not (is_point and found[2] == "."):
        whole, grouping, fraction = found[1], found[2], found[3] or ""
        if grouping == "," or not re.search(rf"\D\d\d{re.escape(grouping)}", whole[1:]):
            value = parse_number(whole.replace(grouping, "") + fraction.replace(",", "."))
            mark = fraction[:1] or {",": ".", "，": ".", ".": ","}.get(grouping)
            return None if value is None else (value, mark)
    return None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks: set[str] = set()
    for text in cells:
        if "," in text or (("." in text or "．" in text) and "." not in marks):
            spelled = None if doubtful_mark(text) else spelled_number(text)
            if spelled and spelled[1]:
                marks.add(spelled[1])
    return marks
