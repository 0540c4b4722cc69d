"""Reading meters: a list of them, or a log with a row or a column for each period."""

from __future__ import annotations

import re
from collections import Counter

from waterplug import Document, Finding, InputError, Location, ReadContext
from waterplug import formats as kit

from ..table_map import READING_VALUES, Field, Table, TableMap
from ..words import pattern
from ..words.cells import is_blank
from .logs import LogEntry, MeterSeries, Spread, rows_of_log
from .reader import TableReader, amount, refuse_overlong, shown_unit

ARROW = re.compile(r"\s*(?:-+>|[→⇒>]| to )\s*")
_GAP = pattern("gap")


def read_readings(
    table_map: TableMap, context: ReadContext, dates: str | None, values: str | None
) -> Document:
    """A document with a row of ``connections`` for each reading, and each period's ``hours``."""
    reader = _ReadingsReader(context, table_map)
    if context.limits:
        reader.take_calendar_of(context.limits)
    tables = [table for table in table_map.tables if table.kind in ("readings", "connections")]
    # A list of meters goes first, so that a log finds its tags.
    for table in sorted(tables, key=lambda each: not each.at.keys() & {"from", "to"}):
        has_ends = table.at.keys() & {"from", "to", "meter"}
        (reader.read_rows if has_ends else reader.read_columns)(table)
    reader.finish()
    rows_of_log(reader, list(reader.series.values()), dates, values)
    return reader.finish()


class _ReadingsReader(TableReader):
    """``series`` are by From, To, tag and how often those have come before in the same period."""

    def __init__(self, context: ReadContext, table_map: TableMap) -> None:
        super().__init__(context, table_map)
        self.series: dict[tuple[str, str, str, int], MeterSeries] = {}
        self.named: dict[str, set[MeterSeries]] = {}
        self.seen = Counter[tuple[object, ...]]()

    def read_rows(self, table: Table) -> None:
        sheet, at = table.sheet, table.at
        values = [each for each in table.fields if each.key in READING_VALUES]
        for row in table.lines():
            cells = {key: (row, at.get(key, -1)) for key in ("from", "to", "meter")}
            if all(is_blank(sheet.text(row, each.index)) for each in table.fields if each.key):
                continue
            with self.gathering():
                refuse_overlong(sheet, row, table.header)
                label = _period(table, row) or next((f.period for f in values if f.period), "")
                series = self._series(sheet, cells, (table, label))
                spread = self._spread(table, row, at.get("uncertainty", -1))
                if not (values and label):
                    series.spread = spread or series.spread
                for each in values:
                    self._add(series, table, row, each, spread)
                self._add_samples(series, table, row)

    def read_columns(self, table: Table) -> None:
        """Each column is a meter. Some rows give its From, To or uncertainty, and no period."""
        sheet, first = table.sheet, next(f.index for f in table.fields if f.key == "period")
        keys = {row: table.parameters.get(sheet.text(row, first)) for row in table.lines()}
        about = {each.key: row for row, each in keys.items() if each}
        rows = [row for row, each in keys.items() if not each and any(sheet.rows[row])]
        for row in rows:
            with self.gathering():
                refuse_overlong(sheet, row, table.header)
        for each in (each for each in table.fields if each.key in READING_VALUES):
            with self.gathering():
                cells = {key: (about.get(key, -1), each.index) for key in ("from", "to")}
                series = self._series(sheet, cells, (table,), each)
                if (row := about.get("uncertainty", -1)) >= 0:
                    series.spread = self._spread(table, row, each.index, keys[row])
                for row in rows:
                    with self.gathering():
                        self._add(series, table, row, each, None)

    def _series(
        self,
        sheet: kit.Sheet,
        cells: dict[str, kit.Cell],
        within: tuple[object, ...],
        column: Field | None = None,
    ) -> MeterSeries:
        texts = {key: sheet.label(*cell) for key, cell in cells.items()}
        tail, head, tag = (
            "" if is_blank(t := texts.get(k, "")) else t for k in ("from", "to", "meter")
        )
        places = {key: sheet.location(*cell) for key, cell in cells.items() if min(cell) >= 0}
        place = next(iter(places.values()), None) or (column and column.place) or sheet.location(0)
        tag = (column.meter or "") if column else tag
        if not (tail or head):
            if len(found := self.named.get(kit.folded(tag), set())) == 1:
                return next(iter(found))
            if len(ends := ARROW.split(tag)) != 2 or not any(ends):
                raise _unplaced(tag, bool(found), place)
            (tail, head), tag = ends, ""
        key = kit.folded(tail), kit.folded(head), kit.folded(tag)
        self.seen[*within, *key] += 1
        new = MeterSeries(tail, head, tag, {(): place} | {(k,): at for k, at in places.items()})
        series = self.series.setdefault((*key, self.seen[*within, *key]), new)
        if tag:
            self.named.setdefault(kit.folded(tag), set()).add(series)
        return series

    def _add(
        self, series: MeterSeries, table: Table, row: int, each: Field, spread: Spread | None
    ) -> None:
        sheet, cell = table.sheet, (row, each.index)
        label, place = each.period or _period(table, row), sheet.location(*cell)
        is_gap = is_blank(text := sheet.label(*cell)) or _GAP.fullmatch(text)
        if not label and "period" in table.at:
            if is_gap:
                return
            raise sheet.error(row, table.at["period"], "this row has no period", rule="schema")
        if (first := series.entries.get(label)) and first.value is not None:
            hint = f"it is also at {first.place}; keep one"
            raise sheet.error(
                *cell, f"{label} is given twice for this meter", hint, "repeated-name"
            )
        own = shown_unit(sheet, cell, each.unit) or sheet.label(row, each.units_at)
        value = None if is_gap else amount(sheet, *cell, 1.0, None)
        unit, unit_place = (own, place) if own else (each.unit, each.place)
        hours = _hours(table, row)
        series.entries[label] = LogEntry(
            value, str(each.key), unit, unit_place, spread, hours, place
        )

    def _spread(
        self, table: Table, row: int, column: int, own: Field | None = None
    ) -> Spread | None:
        sheet, cell = table.sheet, (row, column)
        if is_blank(text := sheet.label(*cell)):
            return None
        own = own or next(each for each in table.fields if each.index == column)
        prefix = next((each for each in ("±", "+/-", "+-") if text.startswith(each)), "")
        size = 0.0 if text.casefold() == "exact" else sheet.number(*cell, "%", prefix) or 0.0
        unit = "%" if text.endswith("%") or cell in sheet.percents else own.unit
        return Spread(100 * size if cell in sheet.percents else size, unit, sheet.location(*cell))

    def _add_samples(self, series: MeterSeries, table: Table, row: int) -> None:
        for each in table.fields:
            if each.key == "concentration" and each.contaminant:
                scale = self.scale(each.unit, "concentration", each.place, each.contaminant)
                ppm = amount(table.sheet, row, each.index, scale, each.unit, "", "<")
                if ppm is not None and ppm < 0:
                    raise table.sheet.error(row, each.index, "a sample cannot be negative")
                if ppm is not None:
                    series.samples.setdefault(each.contaminant, []).append(ppm)


def _period(table: Table, row: int) -> str:
    """A date and a time, or a year and a month, may have a column each."""
    texts = (table.sheet.label(row, f.index) for f in table.fields if f.key == "period")
    return " ".join(text.removesuffix(" 00:00:00") for text in texts if text)


def _hours(table: Table, row: int) -> float | None:
    for key, scale in (("hours", 1.0), ("days", 24.0)):
        column = table.at.get(key, -1)
        if (hours := amount(table.sheet, row, column, scale, None)) is not None:
            if hours <= 0:
                raise table.sheet.error(row, column, f"a period's {key} must be more than 0")
            return hours
    return None


def _unplaced(tag: str, is_repeated: bool, place: Location) -> InputError:
    message = f"{'several meters are' if is_repeated else 'no listed meter is'} named '{tag}'"
    hint = "list each meter once with its From and To, or name it as in 'Mains -> Tank'"
    message = message if tag else "this reading has neither From nor To"
    return InputError(Finding("unknown-name", message, place, hint))
