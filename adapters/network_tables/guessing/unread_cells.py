"""Accounting for every cell: what the map leaves out is quoted, if it has a figure or a unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice

from waterplug import formats as kit

from ..table_map import GRID_KINDS, Field, Table
from ..words import ENGLISH, pattern
from ..words.cells import figure_in
from ..words.headings import QUANTITIES, heading, squashed
from ..words.translation import original, units_in_english
from .guess import Guess
from .limits.columns import NUMBERING
from .titles import words_of

_ORDINAL, _SCALE = pattern("ordinal"), pattern("scale")
# A digit that starts a word. Those of H2S and T-101 are part of a name.
_FIGURE = re.compile(r"(?<![a-zA-Z\d_.,])(?<![a-zA-Z]-)\d")
_UNCERTAINTY = re.compile(ENGLISH["readings"]["uncertainty"])
_QUOTED, _LONGEST_QUOTE, _MOST_WARNINGS = 3, 100, 20
_HINT = "if it matters, put it in a table; if not, start it with #, or give the file a map"


def warn_of_unread_cells(guess: Guess, sheets: list[kit.Sheet]) -> None:
    for sheet in sheets:
        tables = [table for table in guess.tables if original(table.sheet) is sheet]
        if not (sheet.name or "").startswith("#"):
            _Account(guess, sheet, tables).settle()


class _Account:
    def __init__(self, guess: Guess, sheet: kit.Sheet, tables: list[Table]) -> None:
        self.guess, self.sheet, self.tables = guess, sheet, tables
        stated = [each.unit for table in tables for each in table.fields]
        units = set(filter(None, [*stated, *(table.unit for table in tables)]))
        self.sizes = {(kit.size_of(unit, each), each) for unit in units for each in QUANTITIES}
        self.units = units

    def settle(self) -> None:
        sheet = self.sheet
        if not self.tables:
            lines = (self._quote(row, range(sheet.width)) for row in range(sheet.height))
            if first := next(filter(None, lines), None):
                hint = "if it is not for waterplug, start its name with #, or give the file a map"
                message = f"the sheet '{sheet.name}' is not read; it has {first}"
                self.guess.warn(message, sheet.location(0), hint)
            return
        taken: dict[int, set[int]] = defaultdict(set)
        for table in self.tables:
            self._warn_of_columns(table)
            rows, columns = _place_of(table)
            for row in rows:
                taken[row] |= columns
        quotes = [
            (row, quote)
            for row, cells in enumerate(sheet.rows)
            if (quote := self._quote(row, sorted(set(range(len(cells))) - taken[row])))
        ]
        runs = groupby(enumerate(quotes), lambda each: each[1][0] - each[0])
        for _, run in islice(runs, _MOST_WARNINGS):
            rows_quoted = [each for _, each in run]
            words = kit.listed((quote for _, quote in rows_quoted), _QUOTED)
            verb = "is" if len(rows_quoted) == 1 else "are"
            self.guess.warn(f"{words} {verb} not read", sheet.location(rows_quoted[0][0]), _HINT)

    def _warn_of_columns(self, table: Table) -> None:
        """Those within a table that have no meaning."""
        sheet, labels = table.sheet, {each.index: each for each in table.fields}
        used = {n for each in table.fields if each.key for n in (each.index, each.units_at)}
        for column in sorted(
            table.skip[1] if table.kind in GRID_KINDS else {*table.columns} - used
        ):
            place = sheet.location(table.header, column)
            own = labels.get(column, Field(column, None, label=sheet.text(table.header, column)))
            is_harmless = own.label.startswith("#") or (
                own.label and NUMBERING.fullmatch(squashed(own.label))
            )
            if is_harmless or (own.place or place) in self.guess.told:
                continue
            texts = (sheet.text(row, column) for row in table.lines())
            if found := list(islice(filter(self._matters, texts), _QUOTED)):
                noun = "row" if table.is_transposed else "column"
                name = f"the {noun} '{own.label}'" if own.label else f"this {noun}"
                hint = "if it is not for waterplug, start its header with #, or give the file a map"
                if table.kind == "connections" and heading(
                    sheet.text(table.header, column)
                ).measures("flow"):
                    hint += "; if it is a scenario's, declare that in a table of scenarios"
                if table.kind == "connections" and _UNCERTAINTY.fullmatch(squashed(own.label)):
                    hint = "if the flows are meter readings, 'waterplug reconcile' uses it"
                quoted = kit.listed(_quoted(text) for text in found)
                self.guess.warn(f"{name} is not read; it has {quoted}", own.place or place, hint)

    def _quote(self, row: int, columns: range | list[int]) -> str | None:
        """These cells of a row, unless nothing in them needs to be told."""
        sheet, understood = self.sheet, self.guess.understood
        cells = [
            text
            for column in columns
            if (text := sheet.text(row, column)) and sheet.location(row, column) not in understood
        ]
        if cells and not cells[0].startswith("#") and any(map(self._matters, cells)):
            return _quoted(", ".join(cells))
        return None

    def _matters(self, text: str) -> bool:
        """Whether a text has a figure, or a unit that no table here is in."""
        text = text[: 10 * _LONGEST_QUOTE]
        if text.startswith("#"):
            return False
        if kit.spelled_number(text) or _SCALE.search(text):
            return True
        text = units_in_english(text) if "/" in text else text
        words = [word for word in words_of(_ORDINAL.sub("", text)) if word not in self.units]
        units = [word for word in words if "/" in word or len(word) > 2 if kit.is_unit(word)]
        is_used = all(
            any((kit.size_of(u, q) or 0, q) in self.sizes for q in QUANTITIES) for u in units
        )
        return not is_used or any(_FIGURE.search(word) for word in words)


def _place_of(table: Table) -> tuple[list[int], set[int]]:
    """The rows and the columns of the file's own sheet that a table takes up."""
    lines, columns = [*table.lines(), *table.totals[0]], {*table.columns}
    if table.kind in GRID_KINDS:
        return [table.header, *lines], {table.left, *columns}
    return (
        (sorted(columns), {line - 1 for line in lines}) if table.is_transposed else (lines, columns)
    )


def _quoted(text: str) -> str:
    text = " ".join(text.split())
    return f"'{text[:_LONGEST_QUOTE]}{'...' * (len(text) > _LONGEST_QUOTE)}'"


def blocks_of_figures(sheet: kit.Sheet, guess: Guess) -> Iterator[Table]:
    """Runs of rows with figures that no table covers, for a user to make a map of."""
    tables = (table for table in guess.tables if original(table.sheet) is sheet)
    taken = {row for table in tables for row in _place_of(table)[0]}

    def has_figures(row: int) -> bool:
        return row not in taken and any(
            figure_in(text) is not None and sheet.location(row, n) not in guess.understood
            for n, text in enumerate(sheet.rows[row])
        )

    for is_block, group in groupby(range(sheet.height), has_figures):
        rows = list(group)
        filled = sorted({n for row in rows for n, text in enumerate(sheet.rows[row]) if text})
        if is_block and len(filled) > 1:
            headers = [row for row in range(max(rows[0] - 2, 0), rows[0]) if row not in taken]
            fields = [
                Field(
                    n, None, label=" ".join(filter(None, (sheet.text(row, n) for row in headers)))
                )
                for n in filled
            ]
            span = range(rows[0], rows[-1] + 1), range(filled[0], filled[-1] + 1)
            yield Table(sheet, "'?'", rows[0] - 1, *span, fields)
