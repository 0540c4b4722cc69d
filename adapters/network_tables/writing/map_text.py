"""A map as YAML: a guess for the user to correct, or their own map after an edit of its file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from waterplug import Document, Finding
from waterplug import formats as kit

from ..map_file import corners, index_of, letters
from ..table_map import GRID_KINDS, Field, Table, TableMap
from ..words.headings import heading

_INTRODUCTION = """\
# How waterplug reads {}. Correct what is wrong: only what stands here is read.
# The cells are a table's rows of figures, without their header."""


def map_text(
    name: str, table_map: TableMap, findings: Sequence[Finding], spare: list[Table]
) -> str:
    """``spare`` are blocks of figures that the guess could not make out, or left alone."""
    lines = _INTRODUCTION.format(_one_line(name)).splitlines()
    if findings:
        lines += ["#", "# As it stands, the guess leaves these open:"]
        lines += (f"#   {_one_line(f'{each.location}: {each.message}')}" for each in findings)
    lines += [f"base: {kit.inline_value(table_map.base)}"] * bool(table_map.base)
    lines += [*["exact: true"] * table_map.is_exact, "tables:"]
    for table in table_map.tables:
        lines += _table_lines(table)
    for table in spare:
        lines += (f"{'# ' * bool(table_map.tables)}{line}" for line in _table_lines(table))
    return "\n".join(lines) + "\n"


def _table_lines(table: Table) -> Iterator[str]:
    entries = list(_entries(table))
    yield from (f"  {'-' if n == 0 else ' '} {entry}" for n, entry in enumerate(entries))


def _meaning(each: Field, units_in: str | int | None = None) -> object:
    values = {"key": each.key or "ignore", "contaminant": each.contaminant, "unit": each.unit}
    more = {"units_in": units_in, "scenario": each.scenario}
    more |= {"period": each.period, "meter": each.meter}
    given = {key: value for key, value in (values | more).items() if value}
    return given if len(given) > 1 else given["key"]


def _entries(table: Table) -> Iterator[str]:
    sheet, is_turned = table.sheet.in_file(0, 0)[0], table.is_transposed

    def row(index: int) -> str | int:
        return letters(index - 1) if is_turned else index + 1

    def column(index: int) -> str | int:
        return index + 1 if is_turned else letters(index)

    def cell(row: int, column: int) -> str:
        _, line, place = table.sheet.in_file(row, column)
        return f"{letters(place)}{line + 1}"

    def meaning(each: Field) -> str:
        return kit.inline_value(
            _meaning(each, column(each.units_at) if each.units_at >= 0 else None)
        )

    if sheet.name is not None:
        yield f"sheet: {kit.inline_value(sheet.name)}"
    first, last = (
        (table.rows.start, table.columns.start),
        (table.rows.stop - 1, table.columns.stop - 1),
    )
    # Rows that are added at the foot of a sheet must not go unread.
    is_open = not is_turned and table.rows.stop >= sheet.height
    yield f"cells: {cell(*first)}:{letters(last[1]) if is_open else cell(*last)}"
    if table.kind:
        yield f"kind: {table.kind}"
    if table.scenario:
        yield f"scenario: {kit.inline_value(table.scenario)}"
    if table.kind in GRID_KINDS:
        yield f"names: {cell(table.header, table.left)}  # where the row and column of names meet"
        yield f"senders: {'columns' if table.is_reversed else 'rows'}"
        yield from [f"unit: {kit.inline_value(table.unit)}"] * bool(table.unit)
    for key, (rows, columns) in (("skip", table.skip), ("totals", table.totals)):
        lines = [*(row(n) for n in sorted(rows) if n in table.rows), *map(column, sorted(columns))]
        yield from [f"{key}: {kit.inline_value(lines)}"] * bool(lines)
    yield from ["rows:" if is_turned else "columns:"] * bool(table.fields)
    for each in table.fields:
        yield f"  {column(each.index)}: {meaning(each)}  # {_one_line(each.label)}".rstrip(" #")
    yield from [f"kinds: {kit.inline_value(table.kinds)}"] * bool(table.kinds)
    for key, meanings in (("contaminants", table.contaminants), ("parameters", table.parameters)):
        yield from [f"{key}:"] * bool(meanings)
        yield from (
            f"  {kit.inline_value(text)}: {meaning(each)}" for text, each in meanings.items()
        )


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def moved_map(
    source: Document,
    table_map: TableMap,
    edited: Mapping[Table, Sequence[Field]],
    editor: kit.BookEditor,
) -> list[kit.Splice]:
    """Move a map's places as the rows and columns were. ``edited`` has each table's new columns."""
    splices = []

    def moved(line: str, grows: bool = False) -> str:
        """The last line of the table that was edited takes in those that were added after it."""
        axis, index = (changes.rows if line.isdigit() else changes.columns), index_of(line)
        span = axis.span(0, index, grows) if grows else None
        place = span[1] if span else axis.position(index)
        return str(place + 1) if line.isdigit() else letters(place)

    def move(value: kit.Tree, grows: bool = False) -> None:
        start, colon, end = value.text.partition(":")
        new = re.sub(r"[A-Za-z]+|\d+", lambda line: moved(line[0]), start)
        if grows and start:  # rows that were added to an empty table start where it did
            new = re.sub(r"\d+", str(changes.rows.position(corners(start)[1] - 1) + 2), new)
        new += colon + re.sub(r"[A-Za-z]+|\d+", lambda line: moved(line[0], grows), end)
        if new != value.text.upper():
            splices.append(kit.Splice(*value.span, new))

    for entry, table in zip(source.state.get("tables").items(), table_map.tables, strict=True):
        changes = editor[table.sheet.in_file(0, 0)[0]]
        move(entry.get("cells"), grows=table in edited)
        for each in edited.get(table, ()):
            line, meaning = letters(changes.columns.position(each.index)), _meaning(each)
            first = entry.get("columns").entries()[0][0]
            splices.append(_before(first, kit.inline_value({line: meaning})[1:-1]))
        lines = [entry.get("names"), *entry.get("skip").items(), *entry.get("totals").items()]
        for key, own in (*entry.get("columns").entries(), *entry.get("rows").entries()):
            lines += key, own.get("units_in")
        for value in filter(None, lines):
            move(value)
    return splices


def with_new_tables(source: Document, sheets: dict[str, kit.Rows]) -> list[kit.Splice]:
    """An entry for each new sheet of the layout that waterplug writes."""
    splices = []
    for name, (header, *_) in sheets.items():
        headings = {letters(n): heading(str(text)) for n, text in enumerate(header)}
        keys = {each.key for each in headings.values()}
        entry: dict[str, object] = {"sheet": name, "cells": f"A2:{letters(len(header) - 1)}"}
        entry["kind"] = (
            "connections" if "flow" in keys else "pipes" if "to" in keys else "scenarios"
        )
        entry |= {"scenario": name} if "flow" in keys and name != "Connections" else {}
        entry["columns"] = {n: _meaning(Field(0, h.key, h.unit)) for n, h in headings.items()}
        splices.append(_before(source.state.get("tables").items()[0], kit.inline_value(entry)))
    return splices


def _before(first: kit.Tree, entry: str) -> kit.Splice:
    """A new first item of a list, or first entry of a map."""
    file, start = first.file, first.span[0]
    lead = re.split(r"[\r\n]", file.text[:start])[-1]
    if lead.strip() == "-":
        return kit.Splice(start, start, entry + file.line_end + lead)
    is_inline = lead.strip() or file.text[:start].rstrip()[-1] in "[{"
    return kit.Splice(start, start, entry + (", " if is_inline else file.line_end + lead))
