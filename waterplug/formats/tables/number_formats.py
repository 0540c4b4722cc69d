"""What a cell's number format shows beside the digits."""

from __future__ import annotations

import re
from functools import lru_cache

_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<symbol>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|'
    r"(?P<digits>General|[#0?,.]*[#0?][#0?,.]*(?:E[+-][#0]+)?)|(?P<code>[%;@])|(?P<bare>.)",
    re.IGNORECASE | re.DOTALL,
)
_THOUSANDTHS = {"t": "kg", "kg": "g", "g": "mg", "ML": "m3", "m3": "L", "m³": "L", "kL": "L"}


@lru_cache(maxsize=256)
def shows_percent(number_format: str) -> bool:
    return any(piece["code"] == "%" for piece in _PIECE.finditer(number_format))


@lru_cache(maxsize=256)
def shown_unit(number_format: str) -> str | None:
    """What a format such as ``0.0 "m3/d"`` shows beside the number. It may be no unit."""
    sections: list[list[re.Match[str]]] = [[]]
    for piece in _PIECE.finditer(number_format):
        if piece["code"] == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    units = set(filter(None, map(_unit_of, sections)))
    return units.pop() if len(units) == 1 else None


def _unit_of(section: list[re.Match[str]]) -> str | None:
    digits = next((piece["digits"] for piece in section if piece["digits"]), None)
    if not digits or any(piece["code"] for piece in section):
        return None
    literals = (p["quoted"] or p["escaped"] or p["symbol"] or p["bare"] or "" for p in section)
    unit = " ".join("".join(literals).split()).strip("()[] ")
    # Each comma after the digits shows the number in thousands, so it is held in a smaller unit.
    for _ in range(len(digits) - len(digits.rstrip(","))):
        amount, slash, rest = unit.partition("/")
        unit = _THOUSANDTHS.get(amount, "") + slash + rest
    return None if unit.startswith("/") else unit
