"""Finding meter readings: lists of meters, and logs with a row or a column for each period."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise

from waterplug import Finding, InputFile
from waterplug import formats as kit

from ..reading.logs import is_volume
from ..reading.readings import ARROW
from ..table_map import READING_VALUES, Field, Table
from ..words import ENGLISH, key_matching, pattern, vocabulary
from ..words.cells import is_blank
from ..words.dates import is_time
from ..words.headings import Heading, heading, is_unit_of, squashed
from ..words.translation import LANGUAGES, original, plain, units_in_english
from .classify import shown_sheets
from .guess import Guess
from .titles import is_remark, is_total, titles_above, unit_beside, words_of

_NUMBERED, _NOTE = pattern("numbered_period"), pattern("note")
_ABOUT = ("from", "to", "uncertainty")
_MOST_TITLES = 50


@cache
def _role(label: str) -> str | None:
    key = squashed(plain(label))
    own = (key_matching(vocabulary(code)["readings"], key) for code in ("en", *LANGUAGES))
    role = key_matching(ENGLISH["connections"], key) or next(filter(None, own), None)
    return "uncertainty" if label.strip() in ("±", "+/-") else None if role == "locked" else role


def _is_water(unit: str | None) -> bool:
    return bool(unit and (is_volume(unit) or is_unit_of(unit, "flow")))


@cache
def _heading(text: str) -> Heading:
    """A date's slashes and a tag's brackets are no unit."""
    text = text.removesuffix(" 00:00:00")
    label, unit = heading(text)
    if not unit and len(words := text.rsplit(None, 1)) == 2 and len(words[1]) > 1:
        label, unit = words[0].rstrip(","), words[1]
    unit = unit and units_in_english(unit)
    is_known = unit and (unit == "%" or is_volume(unit) or kit.is_unit(unit) or unit in ("h", "d"))
    is_odd = unit and text.endswith(")") and "/" in unit  # for the reader to refuse
    return Heading(label, unit) if is_known or is_odd else Heading(text, None)


def guess_readings(file: InputFile) -> Guess:
    guess = Guess()
    headers = [each for sheet in shown_sheets(file) for each in _headers(sheet)]
    tags = {kit.folded(text) for each in headers for text in each.tags}
    tables = [table for each in headers if (table := each.mapped(tags))]
    logs = [table for table in tables if table.at.keys() & {*READING_VALUES}]
    if (
        len(snapshots := [table for table in logs if not _has_periods(table)]) > 1
        or logs != snapshots
    ):
        if all(is_time(table.sheet.name or "") for table in snapshots):
            for table in snapshots:
                table.fields = [replace(each, period=table.sheet.name) for each in table.fields]
        else:
            named = [t for t in snapshots if "uncertainty" in t.at or t.sheet.name == "Connections"]
            logs = [table for table in logs if table not in snapshots] or named or snapshots
            if len(logs) > 1 and not _has_periods(logs[0]):
                message = f"the sheets {kit.listed(str(t.sheet.name) for t in logs)} all hold flows"
                hint = "choose one with --sheet, or name each for its month"
                guess.faults.append(Finding("repeated-name", message, file.at(), hint))
    is_needed = any(not table.at.keys() & {"from", "to"} for table in logs)
    lists = (t for t in tables if not t.at.keys() & {*READING_VALUES})
    guess.tables = [t for t in lists if is_needed or t.at.keys() & {"uncertainty", "concentration"}]
    guess.tables = guess.tables + logs if logs else []
    for table in guess.tables:
        rows = [*range(table.header, table.rows.start), *table.totals[0]]
        guess.understood |= {table.sheet.location(row, n) for row in rows for n in table.columns}
        if (values := [f for f in table.fields if f.key == "reading"]) and not any(
            each.unit or each.units_at >= 0 for each in values
        ):
            guess.unitless = values[0].place
    return guess


def _has_periods(table: Table) -> bool:
    return "period" in table.at or any(each.period for each in table.fields)


def has_header_of_log(table: Table) -> bool:
    periods = {table.sheet.text(row, table.at.get("period", -1)) for row in table.lines()}
    columns = {each.period for each in table.fields if each.key in READING_VALUES}
    is_bare_list = (
        "from" in table.at and "flow" in table.at and len(periods) > len(table.lines()) / 2
    )
    return "uncertainty" in table.at or len(columns) > 1 or (len(periods) > 1 and not is_bare_list)


def is_whole(table: Table) -> bool:
    """Whether each row has its From, its To and its figure."""
    columns = [each.index for each in table.fields if each.key in ("from", "to", *READING_VALUES)]
    return all(
        len({is_blank(table.sheet.text(row, n)) for n in columns}) < 2 for row in table.lines()
    )


def _headers(english: kit.Sheet) -> Iterator[_ReadingsHeader]:
    """A later table on the same sheet stands under an empty row, and any title."""
    sheet, found, since = original(english), list[_ReadingsHeader](), 0
    for row, cells in enumerate(sheet.rows):
        since = since + 1 if cells else 0
        is_near = since < 4 if found else row < _MOST_TITLES or since < 4
        if is_near and len(cells) > 1 and not (found and row <= found[-1].row + 3):
            header = _ReadingsHeader(sheet, english, row)
            if header.has_ends or header.roles.get("period") or header.is_turned:
                found.append(header)
    for header, end in zip(found, [*(each.row for each in found[1:]), sheet.height], strict=False):
        header.rows = range(header.rows.start, end)
        yield header


class _ReadingsHeader:
    """It ``is_turned`` if From and To head rows, and so each column is a meter."""

    def __init__(self, sheet: kit.Sheet, english: kit.Sheet, row: int) -> None:
        self.sheet, self.row, self.rows = sheet, row, range(row + 1, sheet.height)
        texts, below = (
            sheet.rows[row],
            [t.strip("()[] ") for r in sheet.rows[row + 1 :][:1] for t in r],
        )
        self.headings = list(map(_heading, texts))
        if (
            any(map(_is_water, below))
            and not any(map(kit.spelled_number, below))
            and not (below[0] and len({*below}) > 3)
        ):
            units = [*below, *[""] * len(texts)]
            own = [u if u == "%" or _is_water(u) or kit.is_unit(u) else None for u in units]
            self.headings = [
                Heading(h.label, h.unit or own[n]) for n, h in enumerate(self.headings)
            ]
            self.rows = self.rows[1:]
        self.roles: dict[str | None, list[int]] = {}
        for n, each in enumerate(self.headings):
            role = _role(each.label) or _role(_heading(english.text(row, n)).label)
            is_end = role in ("from", "to") and not each.unit
            role = (
                None
                if ARROW.search(each.label) or (role in ("from", "to") and not is_end)
                else role
            )
            self.roles.setdefault(role, []).append(n)
        for end in ("from", "to"):  # beside From, a Source column is a citation
            self.roles[end] = sorted(
                self.roles.get(end, []), key=lambda n: self.headings[n].key != end
            )[:1]
        self.left = next((n for n, text in enumerate(texts) if text), 0)
        firsts = [_role(english.text(n, self.left)) for n in range(row, row + 3)]
        self.is_turned = ("from", "to") in pairwise(firsts)
        if self.is_turned and firsts[0] == "from":
            self.rows, self.headings = range(row, sheet.height), [Heading("", None)] * sheet.width
        has_both = bool(self.roles["from"] and self.roles["to"])
        self.has_ends = not self.is_turned and (has_both or bool(self.roles.get("meter")))

    @property
    def tags(self) -> list[str]:
        columns = self.roles.get("meter", [])[: len(self.roles["from"])]
        return [self.sheet.text(row, n) for n in columns for row in self.rows]

    def mapped(self, tags: set[str]) -> Table | None:
        sheet, width = self.sheet, max(len(self.headings), self.sheet.width * self.is_turned)
        self.headings += [Heading("", None)] * (width - len(self.headings))
        titles = [*titles_above(sheet, self.row), sheet.name or ""]
        words = [word for title in titles for word in words_of(units_in_english(title))]
        phrases = [*words, *map("".join, pairwise(words))]
        told = {_role(each) for each in phrases} & {"volume", "total"}
        self.key = str(told.pop()) if len(told) == 1 else "reading"
        volumes = {word for word in words if len(word) > 1 and is_volume(word)}
        self.unit = (
            unit_beside(sheet, self.row, "flow") or (len(volumes) == 1 and volumes.pop()) or None
        )
        fields = [
            Field(n, None, label=h.label, place=sheet.location(self.row, n))
            for n, h in enumerate(self.headings)
        ]
        table = Table(sheet, "readings", self.row, self.rows, range(width), fields)
        if self.has_ends:
            self._map_rows(table)
        else:
            self._map_columns(table, tags)
        at = table.at
        names = [at[key] for key in ("period", "from", "to", "meter") if key in at]
        for row in self.rows:
            texts = [text for n in names if not is_blank(text := sheet.text(row, n))]
            has_pair = all(sheet.text(row, at.get(end, -1)) for end in ("from", "to"))
            if is_remark(sheet.rows[row]) or (
                sheet.rows[row] == sheet.rows[self.row] != [] and row != self.row
            ):
                table.skip[0].add(row)
            elif any(
                map(
                    is_total,
                    texts[:1] if has_pair and "period" in at else [] if has_pair else texts,
                )
            ):
                table.totals[0].add(row)
            elif not texts or (row and not sheet.rows[row - 1] and len(sheet.rows[row]) == 1):
                table.skip[0].add(row)
        named = (sheet.text(row, at.get("meter", -1)) for row in table.lines())
        is_placed = (
            "from" in at
            or not self.has_ends
            or any(ARROW.search(t) or kit.folded(t) in tags for t in named)
        )
        return table if is_placed and (self.has_ends or at.keys() & {*READING_VALUES}) else None

    def _value(self, each: Field, key: str | None = None, **more: str) -> Field:
        unit, units = self.headings[each.index].unit, self.roles.get("unit", [-1])[0]
        has_units = any(_is_water(self.sheet.text(row, units)) for row in self.rows[:50])
        unit = unit or (None if has_units else self.unit)
        key = (
            key
            if key in ("volume", "total")
            else self.key
            if key != "flow" or is_volume(unit)
            else key
        )
        key = "flow" if unit and not is_volume(unit) else key
        return replace(each, key=key, unit=unit, units_at=units if has_units else -1, **more)

    def _map_plain(self, table: Table, *keys: str) -> None:
        for key in keys:
            for n in self.roles.get(key, [])[: 3 if key == "period" else 1]:
                unit = self.headings[n].unit if key == "uncertainty" else None
                table.fields[n] = replace(table.fields[n], key=key, unit=unit)

    def _map_rows(self, table: Table) -> None:
        fields, others = table.fields, self.roles.get(None, [])
        self._map_plain(table, "from", "to", "meter", "uncertainty", "period", "hours", "days")
        values = [(n, key) for key in READING_VALUES for n in self.roles.get(key, [])]
        dated = {}
        for n, (label, _) in enumerate(self.headings if "period" not in table.at else ()):
            first, _, rest = label.partition(" ")
            start, _, last = label.rpartition(" ")
            for name, word in ((label, ""), (rest, first), (start, last)):
                is_period = name and (is_time(name) or _NUMBERED.fullmatch(name))
                if is_period and (not word or _role(word) in READING_VALUES) and n not in dated:
                    dated[n] = name, _role(word)
        wet = [
            n for n in others if _is_water(self.headings[n].unit) and not is_total(fields[n].label)
        ]
        if not (dated or values) and len(wet) > 1:
            dated = {n: (fields[n].label, None) for n in wet}
        if len(dated) > bool(values):
            for n, (name, key) in dated.items():
                fields[n] = self._value(fields[n], key, period=name)
        elif values or (len(wet) == 1 and "uncertainty" in table.at):
            n, key = values[0] if values else (wet[0], None)
            fields[n] = self._value(fields[n], key)
        for n in others:
            if self.headings[n].measures("concentration") and (label := fields[n].label):
                name = re.sub(
                    r"(?i)^(?:conc(?:entration)?|sampled?)\.? (?:of )?| conc\w*\.?$", "", label
                )
                unit = self.headings[n].unit
                fields[n] = replace(fields[n], key="concentration", contaminant=name, unit=unit)

    def _map_columns(self, table: Table, tags: set[str]) -> None:
        fields, sheet = table.fields, self.sheet
        if self.is_turned:
            self.roles = {"period": [self.left]}
        self._map_plain(table, "period", "hours", "days")
        for row in self.rows:
            text = sheet.text(row, self.roles["period"][0])
            if text[:1].isalpha() and (key := _role(_heading(text).label)) in _ABOUT:
                table.parameters[text] = Field(-1, key, _heading(text).unit)
        for each in [each for each in fields if not each.key and not _NOTE.match(each.label)]:
            is_meter = ARROW.search(each.label) or kit.folded(each.label) in tags
            if is_meter or (self.is_turned and each.index > self.left):
                fields[each.index] = self._value(each, meter=each.label)
