"""Finding scenarios: the table that declares them, and their names in other tables.

Only a name that is declared makes a sheet or a column a scenario's.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from waterplug import formats as kit

from ..table_map import Table
from ..words import ENGLISH, key_matching
from ..words.cells import figure_in, is_blank
from ..words.headings import DASHES, Heading, heading
from ..words.translation import as_typed, original
from .guess import Guess
from .titles import fields_of, is_remark, is_total

_TELLING = re.compile(r"(?i).{0,10}(?:scenario|case|mode|season|share|stopped).{0,8}")
HINT = "if they are scenarios, list their names in a table with the columns Scenario and Share"


def scenario_key(header: Heading) -> str | None:
    return None if header.label[:1] == "#" else key_matching(ENGLISH["scenarios"], header.key)


def find_scenarios(sheet: kit.Sheet) -> list[ScenarioTable]:
    tables = []
    for row in dict.fromkeys(row for row, _ in sheet.labels_like(_TELLING)):
        headings = list(map(heading, sheet.rows[row]))
        at = {key: n for n, each in enumerate(headings) if (key := scenario_key(each))}
        at.pop("rate", None)
        if "scenario" in at and len(at) > 1 and not any(h.measures("flow") for h in headings):
            tables.append(ScenarioTable(sheet, row, range(row + 1, sheet.height), headings, at))
    return tables


@dataclass
class ScenarioTable:
    """A row for each scenario, with its Share, or what is Stopped."""

    sheet: kit.Sheet
    header: int
    rows: range
    headings: list[Heading]
    at: dict[str, int]

    def _is_unread(self, row: int) -> bool:
        """A remark, or the total of the shares. 'Total outage' may well be a scenario."""
        sheet, column = self.sheet, self.at.get("share", -1)
        if not is_total(sheet.text(row, self.at["scenario"])):
            return is_remark(sheet.rows[row])
        *above, own = (
            figure_in(sheet.text(n, column).rstrip("% ")) or 0.0
            for n in range(self.rows.start, row + 1)
        )
        is_whole = own in (1, 100) or (len(above) > 1 and math.isclose(own, sum(above)))
        return is_whole and own > 0

    @property
    def names(self) -> dict[str, bool]:
        """Each name, with whether it stops a node."""
        rows = (row for row in self.rows if not self._is_unread(row))
        return {
            name: self.sheet.text(row, self.at.get("stopped", -1)).casefold()
            not in ("", "none", *DASHES)
            for row in rows
            if (name := as_typed(self.sheet, row, self.at["scenario"]))
        }

    def mapped(self, guess: Guess) -> Table:
        sheet, columns = self.sheet, range(len(self.headings))
        fields = fields_of(sheet, self.header, self.headings, {n: k for k, n in self.at.items()})
        table = Table(original(sheet), "scenarios", self.header, self.rows, columns, fields)
        table.skip[0].update(filter(self._is_unread, self.rows))
        totals = (row for row in table.skip[0] if not is_remark(sheet.rows[row]))
        guess.understood |= {sheet.location(r, n) for r in (self.header, *totals) for n in columns}
        return table


def mention(text: str, names: Iterable[str]) -> tuple[str | None, str]:
    """The longest of the names that a text has as whole words, and the text without it."""
    for name in sorted(names, key=len, reverse=True):
        # Chinese has no spaces between its words.
        words = rf"(?i)(?<![a-z\d]){re.escape(name)}(?![a-z\d])"
        if name.casefold() in text.casefold() and (found := re.search(words, text)):
            rest = f"{text[: found.start()].rstrip(' ,:_-')} {text[found.end() :].lstrip(' ,:_-')}"
            return name, re.sub(r"\(\s*\)|\[\s*\]", "", rest).strip()
    return None, text


def column_scenarios(sheet: kit.Sheet, rows: range, names: Iterable[str]) -> dict[int, str]:
    """The scenario that the header in ``rows`` gives each column.

    The first row is that above the header. There, or in an upper row, a name may span columns.
    """
    found = {}
    for row in (row for row in rows if row >= 0):
        spanning = None
        for column in range(max(len(cells) for cells in sheet.rows[row : rows.stop])):
            if text := as_typed(sheet, row, column):
                name, rest = mention(text, names)
                is_bare = not heading(rest).label
                name = name if is_bare or row != rows[0] else None  # in a title, it is in passing
                spanning = name if is_bare and row != rows[-1] else None
            if own := (name if text else spanning):
                found[column] = own
    return found


def labels_in(sheet: kit.Sheet, rows: Iterable[int], column: int) -> Iterator[str]:
    return (text for row in rows if not is_blank(text := as_typed(sheet, row, column)))


def is_scenario_column(guess: Guess, rows: list[tuple[str, object]]) -> bool:
    """``rows`` has each row's label, and what the row is about.

    A column that only tags the rows of one plant is none: it must name a declared scenario or
    the base beside another, or tell two rows about one thing apart.
    """
    labels = {kit.folded(label) for label, _ in rows}
    is_declared = labels & set(map(kit.folded, guess.scenarios))
    tells_apart = len({(kit.folded(label), about) for label, about in rows}) > len(
        {about for _, about in rows}
    )
    return bool(is_declared or tells_apart or labels - {""} > {kit.BASE})
