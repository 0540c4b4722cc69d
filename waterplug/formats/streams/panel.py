"""A stream table as it stands in a sheet, whichever way round."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from waterplug.formats.names import folded
from waterplug.formats.streams.measures import Measure, Series
from waterplug.formats.tables.sheet import Cell, Sheet
from waterplug.formats.tables.spelling import spelled_number
from waterplug.model.findings import Location

SUMS = ("total", "totals", "sum")

_MISSING = {"", "-", "--", "<empty>", "missing", "nan", "none", "n/a", "na"}
_NOTES = re.compile(r"(note|remark|comment)s?")
_OPEN_END = re.compile(r"[-–—]*")
_CORNER = re.compile(r"(stream|arc)s?( name| id)?|name|units?|unnamed: 0")


class Panel:
    """Streams side by side. A *line* holds one property of them all, and a *slot* one stream.

    Lines are rows if ``across``, and columns if not. ``label_slot`` holds each line's label, and
    the ``header`` line each stream's name. An adapter fills in the rest: ``lines`` are all that
    belong to the table, ``series`` says what some of them measure, ``ends`` are the From and To
    lines, and ``lasting`` ones stay true when a stream's flow changes. ``companions`` hold more
    lines for the same streams, found by name. Only a panel that ``stands_alone`` may have whole
    rows or columns taken out of its sheet, or put in, for its streams.
    """

    def __init__(self, sheet: Sheet, label_slot: int, across: bool = True) -> None:
        self.sheet, self.label_slot, self.across = sheet, label_slot, across
        self.header = 0
        self.repeated_headers: list[int] = []
        self.unit_slot: int | None = None
        self.slots: list[int] = []
        self.lines: Sequence[int] = ()
        self.series: dict[int, Series] = {}
        self.ends: tuple[int, int] | None = None
        self.end_labels = "From", "To"
        self.lasting: set[int] = set()
        self.companions: list[Panel] = []
        self.stands_alone = True

    @property
    def line_count(self) -> int:
        return self.sheet.height if self.across else self.sheet.width

    @property
    def slot_count(self) -> int:
        return self.sheet.width if self.across else self.sheet.height

    def cell(self, line: int, slot: int) -> Cell:
        return (line, slot) if self.across else (slot, line)

    def text(self, line: int, slot: int) -> str:
        return self.sheet.text(*self.cell(line, slot))

    def location(self, line: int, slot: int) -> Location:
        return self.sheet.location(*self.cell(line, slot))

    def label(self, line: int) -> str:
        return self.text(line, self.label_slot)

    def key(self, line: int) -> str:
        """A line's label, fit for comparing."""
        return folded(self.label(line)).rstrip(" :")

    def unit(self, line: int) -> str:
        return "" if self.unit_slot is None else self.text(line, self.unit_slot)

    def name(self, slot: int) -> str:
        return self.sheet.label(*self.cell(self.header, slot))

    def blocks(self, slot: int) -> tuple[str | None, str | None]:
        """A stream's From and To, with None for an open end."""
        texts = [self.sheet.label(*self.cell(line, slot)) for line in self.ends or ()] or ["", ""]
        first, second = (None if _OPEN_END.fullmatch(text) else text for text in texts)
        return first, second

    def number(self, line: int, slot: int) -> float:
        """The cell's number, or NaN if it is missing."""
        cell = self.cell(line, slot)
        if self.sheet.text(*cell).casefold() in _MISSING and cell not in self.sheet.unusable:
            return math.nan
        is_percent = self.series[line].unit.endswith("%")
        value = self.sheet.number(*cell, "%" if is_percent else "")
        if value is None:
            return math.nan
        return 100 * value if is_percent and cell in self.sheet.percents else value

    def holds_number(self, line: int, slot: int) -> bool:
        return spelled_number(self.text(line, slot)) is not None

    def filled(self, line: int) -> int:
        """How many cells of the line hold anything, beside its label."""
        slots = range(self.label_slot + 1, self.slot_count)
        return sum(bool(self.text(line, slot)) for slot in slots)

    def has_values(self, line: int) -> bool:
        return any(self.text(line, slot) for slot in self.slots)

    def is_sum(self, line: int) -> bool:
        return self.key(line) in SUMS

    def line_named(self, key: str) -> int | None:
        return next((line for line in self.lines if self.key(line) == key), None)

    def header_above(self, line: int) -> int | None:
        """The nearest line above that names streams."""
        return next((n for n in range(line - 1, -1, -1) if self.is_header(n)), None)

    def lay_out(self, header: int, line: int) -> None:
        """Find the lines, the units and the streams, given one ``line`` with a number for most."""
        self.header, slot = header, self.label_slot + 1
        headers = [n for n in range(line + 1, self.line_count) if self.is_header(n)]
        end = next((n for n in headers if not self._repeats_header(n)), self.line_count)
        self.lines = sorted(set(range(header + 1, end)) - set(headers))
        self.repeated_headers = [n for n in headers if n < end]
        self.stands_alone = end == self.line_count
        while slot < self.slot_count and not (self.text(header, slot) or self.text(line, slot)):
            slot += 1
        title, below = folded(self.text(header, slot)), self.text(line, slot)
        is_unit = "/" in below and below.casefold() not in _MISSING
        if title in ("unit", "units") or is_unit or not (title or self.holds_number(line, slot)):
            self.unit_slot, slot = slot, slot + 1
        self.slots = list(self._slots_from(slot, line))

    def is_header(self, line: int) -> bool:
        """Unlike a stray note, a header is about as wide as what follows it."""
        if (key := self.key(line)) and not _CORNER.fullmatch(key):
            return False
        cells = (self.text(line, slot) for slot in range(self.label_slot + 1, self.slot_count))
        names = sum(bool(text.strip("-")) for text in cells)
        widths = filter(None, map(self.filled, range(line + 1, self.line_count)))
        return names > 0 and 0 < next(widths, 0) <= 2 * names

    def _repeats_header(self, line: int) -> bool:
        """Whether the same table goes on below this header, and does not start again."""

        def first_label(header: int) -> str | None:
            return next(filter(None, map(self.key, range(header + 1, self.line_count))), None)

        slots = range(self.label_slot + 1, self.slot_count)
        is_same = all(self.text(line, slot) == self.text(self.header, slot) for slot in slots)
        return is_same and first_label(line) != first_label(self.header)

    def _slots_from(self, first: int, line: int) -> Iterator[int]:
        after_gap = False
        for slot in range(first, self.slot_count):
            name = folded(self.text(self.header, slot))
            if not name:
                after_gap = True
            elif after_gap and _CORNER.fullmatch(name):
                return
            elif name in SUMS or _NOTES.fullmatch(name):
                continue
            elif self.holds_number(line, slot) or not (after_gap or self._is_footnote(slot)):
                after_gap = False
                yield slot

    def _is_footnote(self, slot: int) -> bool:
        return not self.across and not any(self.text(line, slot) for line in self.lines)

    def find_ends(self) -> None:
        start, end = (self.line_named(label.lower()) for label in self.end_labels)
        if start is not None and end is not None:
            self.ends = start, end

    def measure(
        self, line: int, measure: Measure, component: str | None, unit: str, part: str = ""
    ) -> None:
        """Note what a line holds."""
        slot = self.unit_slot if self.unit_slot is not None and self.unit(line) else self.label_slot
        self.series[line] = Series(measure, component, unit, self.location(line, slot), part)
