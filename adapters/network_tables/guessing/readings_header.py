"""A header of meter readings, and what each of its columns means."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from waterplug import formats as kit

from ..reading.readings import ARROW
from ..table_map import READING_VALUES, Field, Table
from ..words import ENGLISH, key_matching, pattern, vocabulary
from ..words.cells import is_blank
from ..words.dates import is_time
from ..words.headings import Heading, heading, is_unit_of, is_volume, squashed
from ..words.translation import LANGUAGES, plain, units_in_english
from .titles import is_remark, is_total, titles_above, unit_beside, words_of

_NUMBERED, _NOTE = pattern("numbered_period"), pattern("note")
_OF_A_SAMPLE = re.compile(r"(?i)^(?:conc(?:entration)?|sampled?)\.? (?:of )?| conc\w*\.?$")
_ENDS, _NAMES = ("from", "to"), ("period", "from", "to", "meter")


@lru_cache(maxsize=4096)
def _role(label: str) -> str | None:
    if label.strip() in ("±", "+/-"):
        return "uncertainty"
    if label.startswith("#") or ARROW.search(label):
        return None
    words = [ENGLISH["connections"], *(vocabulary(code)["readings"] for code in ("en", *LANGUAGES))]
    return next(filter(None, (key_matching(own, squashed(plain(label))) for own in words)), None)


def _is_water(unit: str | None) -> bool:
    return bool(unit and (is_volume(unit) or is_unit_of(unit, "flow")))


def _is_unit(text: str) -> bool:
    return text == "%" or is_volume(text) or kit.is_unit(text)


@lru_cache(maxsize=4096)
def _heading(text: str) -> Heading:
    """A date's slashes and a tag's brackets are no unit. An unknown rate is, to be refused."""
    text = text.removesuffix(" 00:00:00")
    label, unit = heading(text)
    if not unit and len(words := text.rsplit(None, 1)) == 2 and len(words[1]) > 1:
        label, unit = words[0].rstrip(","), words[1]
        unit = None if ARROW.search(text) and not unit.endswith(("3", "³")) else unit
    unit = unit and units_in_english(unit)
    is_bracketed = unit and text.endswith((")", "]")) and ("/" in unit or _role(label))
    return (
        Heading(label, unit) if unit and (_is_unit(unit) or is_bracketed) else Heading(text, None)
    )


class ReadingsHeader:
    """It ``has_ends`` if each row is a meter. It ``is_turned`` if From and To head two rows."""

    def __init__(self, sheet: kit.Sheet, english: kit.Sheet, row: int) -> None:
        self.sheet, self.row, self.rows = sheet, row, range(row + 1, sheet.height)
        self.left = next((n for n, text in enumerate(sheet.rows[row]) if text), 0)
        firsts = [_role(english.text(n, self.left)) for n in range(row, row + 3)]
        self.is_turned = _ENDS in pairwise(firsts)
        self.headings = self._with_units_row(list(map(_heading, sheet.rows[row])))
        self.roles: dict[str | None, list[int]] = defaultdict(list)
        for n, each in enumerate(self.headings):
            role = _role(each.label) or _role(_heading(english.text(row, n)).label)
            self.roles[None if role in _NAMES and _is_water(each.unit) else role].append(n)
        for end in _ENDS:  # beside From, a Source column is a citation
            self.roles[end].sort(key=lambda n: self.headings[n].key != end)
        if self.is_turned:
            self.roles.clear()
            self.roles["period"] = [self.left]
            self.rows = range(row + (firsts[0] != "from"), sheet.height)
            own = self.headings if firsts[0] != "from" else []
            self.headings = [*own, *[Heading("", None)] * (sheet.width - len(own))]
        self.has_ends = bool(all(self.roles[end] for end in _ENDS) or self.roles["meter"])

    def _with_units_row(self, headings: list[Heading]) -> list[Heading]:
        texts = (self.sheet.text(self.row + 1, n) for n in range(len(headings)))
        units = [units_in_english(text.strip("()[] ")) for text in texts]
        # In a row of data, only a column of units has one.
        own = (u for u, each in zip(units, headings, strict=True) if _role(each.label) != "unit")
        if not any(map(_is_water, own)) or any(map(kit.spelled_number, units)) or self.is_turned:
            return headings
        self.rows = self.rows[1:]
        pairs = zip(headings, units, strict=True)
        return [Heading(h.label, unit) if _is_unit(unit) and not h.unit else h for h, unit in pairs]

    @property
    def tags(self) -> list[str]:
        """Those that it gives a From and a To."""
        columns = self.roles["meter"][:1] if self.roles["from"] else []
        return [self.sheet.text(row, n) for n in columns for row in self.rows]

    def mapped(self, tags: set[str]) -> Table | None:
        """None if nothing says where its meters are."""
        sheet = self.sheet
        fields = [
            Field(n, None, label=each.label, place=sheet.location(self.row, n))
            for n, each in enumerate(self.headings)
        ]
        table = Table(sheet, "readings", self.row, self.rows, range(len(fields)), fields)

        def is_meter(text: str) -> bool:
            return bool(ARROW.search(text)) or kit.folded(text) in tags - {""}

        self._map_keys(table, "period", "hours", "days")
        if self.has_ends:
            self._map_keys(table, "from", "to", "meter", "uncertainty")
            self._map_values(table)
            self._map_samples(table)
            named = (sheet.text(row, table.at.get("meter", -1)) for row in self.rows)
            is_placed = table.at.keys() >= {*_ENDS} or any(map(is_meter, named))
        else:
            self._map_parameters(table)
            for each in [each for each in fields if not (each.key or _NOTE.match(each.label))]:
                if is_meter(each.label) or (self.is_turned and each.index > self.left):
                    fields[each.index] = replace(self._value(each), meter=each.label)
            is_placed = not table.at.keys().isdisjoint(READING_VALUES)
        self._sort_rows(table)
        return table if is_placed else None

    def _map_keys(self, table: Table, *keys: str) -> None:
        for key in keys:
            for n in self.roles[key][: 3 if key == "period" else 1]:
                unit = self.headings[n].unit if key == "uncertainty" else None
                table.fields[n] = replace(table.fields[n], key=key, unit=unit)

    def _map_values(self, table: Table) -> None:
        """A column for each period, or else one for the readings."""
        fields = table.fields
        values = [(n, key) for key in READING_VALUES for n in self.roles[key]]
        wet = [n for n in self.roles[None] if _is_water(self.headings[n].unit)]
        wet = [n for n in wet if not (is_total(fields[n].label) or _NOTE.match(fields[n].label))]
        dated = {n: own for n, each in enumerate(fields) if (own := _period_in(each.label))}
        is_of_streams = kit.water_among([fields[n].label for n in wet])
        if not (dated or values or is_of_streams) and len(wet) > 1:
            dated = {n: (fields[n].label, None) for n in wet}
        if len(dated) > bool(values) and "period" not in table.at:
            for n, (name, key) in dated.items():
                fields[n] = replace(self._value(fields[n], key), period=name)
        elif values or (len(wet) == 1 and "uncertainty" in table.at):
            n, key = values[0] if values else (wet[0], None)
            fields[n] = self._value(fields[n], key)

    def _map_samples(self, table: Table) -> None:
        for n in self.roles[None]:
            label, unit = each = self.headings[n]
            if each.measures("concentration") and label and not label.startswith("#"):
                name = _OF_A_SAMPLE.sub("", label)
                table.fields[n] = replace(
                    table.fields[n], key="concentration", contaminant=name, unit=unit
                )

    def _map_parameters(self, table: Table) -> None:
        for row in self.rows:
            text = self.sheet.text(row, self.roles["period"][0])
            if text[:1].isalpha() and (key := _role(_heading(text).label)) in (
                *_ENDS,
                "uncertainty",
            ):
                table.parameters[text] = Field(-1, key, _heading(text).unit)

    def _value(self, each: Field, key: str | None = None) -> Field:
        """A title may give the unit, and say that these are volumes or running totals."""
        titles = [*titles_above(self.sheet, self.row), self.sheet.name or ""]
        words = [word for title in titles for word in words_of(units_in_english(title))]
        told = set(map(_role, [*words, *map("".join, pairwise(words))])) & {"volume", "total"}
        volumes = {word for word in words if len(word) > 1 and is_volume(word)}
        titled = unit_beside(self.sheet, self.row, "flow") or (
            min(volumes) if len(volumes) == 1 else None
        )
        column = next(iter(self.roles["unit"]), -1)
        has_units = any(_is_water(self.sheet.text(row, column)) for row in self.rows[:50])
        unit = self.headings[each.index].unit or (None if has_units else titled)
        if unit and not is_volume(unit):
            key = "flow"
        elif key not in ("volume", "total") and (unit or key != "flow"):
            key = told.pop() if len(told) == 1 else "reading"
        return replace(each, key=key, unit=unit, units_at=column if has_units else -1)

    def _sort_rows(self, table: Table) -> None:
        sheet, at = self.sheet, table.at
        for row in self.rows:
            cells = sheet.rows[row]
            texts = {key: sheet.text(row, at.get(key, -1)) for key in _NAMES}
            names = {key: text for key, text in texts.items() if not is_blank(text)}
            is_title = len(cells) == 1 and not sheet.rows[row - 1]
            is_header = row != self.row and cells == sheet.rows[self.row]
            # A connection may well lead to a node named Total.
            labels = [texts["period"]] if names.keys() >= {*_ENDS} else names.values()
            if any(map(is_total, labels)):
                table.totals[0].add(row)
            elif not names or is_title or is_header or is_remark(cells):
                table.skip[0].add(row)


def _period_in(label: str) -> tuple[str, str | None] | None:
    """The period that a header such as 'Volume Jan' names, and the key of its other word."""
    (first, _, rest), (start, _, last) = label.partition(" "), label.rpartition(" ")
    for name, word in ((label, ""), (rest, first), (start, last)):
        is_period = name and (is_time(name) or _NUMBERED.fullmatch(name))
        if is_period and (not word or _role(word) in READING_VALUES):
            return name, _role(word)
    return None
