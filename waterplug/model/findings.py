"""What waterplug tells a user about a file: where, what, how much, and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

Severity = Literal["error", "warning"]


class Location(NamedTuple):
    """A place in a file. Lines and columns count from 1; in a sheet they are the cell's."""

    file: str
    line: int | None = None
    column: int | None = None
    sheet: str | None = None

    @property
    def cell(self) -> str | None:
        """The spreadsheet name of the place, such as ``B3``."""
        if self.sheet is None or self.line is None:
            return None
        letters, rest = "", self.column or 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"{letters}{self.line}"

    def __str__(self) -> str:
        if self.sheet is not None:
            return f"{self.file}:{self.sheet}" + (f"!{self.cell}" if self.cell else "")
        return ":".join(str(part) for part in self[:3] if part is not None)


@dataclass(frozen=True)
class Finding:
    """One fault or warning. ``miss`` is its relative size, where it has one: 0.02 is 2%."""

    rule: str
    message: str
    location: Location | None = None
    hint: str | None = None
    miss: float | None = None
    severity: Severity = "error"

    def __str__(self) -> str:
        place = f"{self.location}: " if self.location else ""
        hint = f"\n  hint: {self.hint}" if self.hint else ""
        return f"{place}{self.severity} {self.rule}: {self.message}{hint}"


class Fault(NamedTuple):
    """A finding, with the node and the contaminant that it is about."""

    finding: Finding
    node: str
    contaminant: str | None = None


def suggest(word: str, known: Iterable[str]) -> str | None:
    """A hint for a misspelt word: the nearest known one, or else the first few."""
    by_folded = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), by_folded, n=1):
        return f"did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return None
    return "expected one of: " + ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
