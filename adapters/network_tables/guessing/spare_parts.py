"""Leaving out what cannot be used, so that the rest of a file still opens.

An engineer may keep a column Built or a sheet Economics or Permit for ends of their own.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from waterplug import Finding, Kind, Location

from ..keys import COSTS, COUNTS
from ..words.translation import original
from .classify import CostTable, FoundTables
from .limits.blocks import LimitsTable
from .limits.columns import Column, ignored
from .scenarios import ScenarioTable, mention

_OF_MEMBRANES = ("recovery", "rejection", "outlet")
_NEGATIVE = re.compile(r"[-−]\.?\d")


class _Part(NamedTuple):
    """A ``column`` of a limits table, or else a whole table."""

    table: LimitsTable | CostTable | ScenarioTable
    column: Column | None = None

    @property
    def cells(self) -> list[tuple[int, int]]:
        sheet, rows = self.table.sheet, [self.table.header, *self.table.rows]
        if self.column:
            return [(row, self.column.index) for row in rows]
        return [(row, n) for row in rows for n in range(len(sheet.rows[row]) + 1)]

    @property
    def places(self) -> set[Location]:
        return {self.table.sheet.location(*cell) for cell in self.cells}

    @property
    def has_negative_sum(self) -> bool:
        """That is a fault in a cost, and no column of another purpose."""
        columns = self.table.known if isinstance(self.table, LimitsTable) else ()
        signed = {column.index for column in columns if column.key in ("x", "y")}
        texts = (self.table.sheet.text(*cell) for cell in self.cells if cell[1] not in signed)
        return any(map(_NEGATIVE.match, texts))

    def warning(self, cause: Finding) -> Finding:
        name = f"the column '{self.column.heading.label}'" if self.column else "this table"
        place = self.table.sheet.location(
            self.table.header, self.column.index if self.column else 0
        )
        place = cause.location if cause.location in self.places else place
        end = "start its header with #" if self.column else "hide its sheet, or delete it"
        hint = "; ".join(filter(None, [cause.hint, f"if it is not for waterplug, {end}"]))
        message = f"{name} is not read: {cause.message}"
        return Finding("unread-limit", message, place, hint, severity="warning")


def without_spare_parts(found: FoundTables, faults: Sequence[Finding]) -> FoundTables | None:
    """The tables less the parts that hold a fault, or else less all. None if none may go."""
    if _has_costs_below_limits(found) or any(fault.rule == "missing-length" for fault in faults):
        return None
    parts = list(_parts(found))
    blamed = [
        (part, cause)
        for part in parts
        for places in [part.places]
        if (cause := next((fault for fault in faults if fault.location in places), None))
    ] or [(part, faults[0]) for part in parts]
    if not blamed or any(part.has_negative_sum for part, _ in blamed):
        return None

    def is_kept(table: object, column: Column | None = None) -> bool:
        return not any(part.table is table and part.column is column for part, _ in blamed)

    def kept(block: LimitsTable) -> list[Column]:
        return [c if is_kept(block, c) else ignored(c) for c in block.columns]

    return replace(
        found,
        limits=[replace(block, columns=kept(block)) for block in found.limits if is_kept(block)],
        economics=list(filter(is_kept, found.economics)),
        scenarios=list(filter(is_kept, found.scenarios)),
        pipes=list(filter(is_kept, found.pipes)),
        warnings=[*found.warnings, *(part.warning(cause) for part, cause in blamed)],
    )


def _has_costs_below_limits(found: FoundTables) -> bool:
    """That is waterplug's own layout, so the file's costs are surely meant for it."""
    return any(
        block.sheet is table.sheet and block.header < table.header
        for block in found.limits
        for table in found.costs
    )


def _parts(found: FoundTables) -> Iterator[_Part]:
    yield from map(_Part, found.costs)
    yield from (_Part(table) for table in found.scenarios if _stands_alone(table, found))
    for block in found.limits:
        # A sheet with no nodes, or one of meter readings, beside the sheet of limits.
        is_aside = block.name < 0 or (block in found.likely and not block.has_quality)
        if block.at.keys() <= {*COSTS} or (is_aside and block.sheet is not found.limits[0].sheet):
            yield _Part(block)
            continue
        for column in block.known:
            is_stray = column.key in _OF_MEMBRANES and not _is_of_treatments(block, column)
            is_stray |= column.key == "max_load" and not column.has_plain_unit
            if is_stray or column.key in (*COSTS, *COUNTS, "one_of"):
                yield _Part(block, column)


def _stands_alone(table: ScenarioTable, found: FoundTables) -> bool:
    """Seasons or modes that no other table speaks of may be of sales, of rain or of the office."""
    texts = (
        text
        for sheet in map(original, found.sheets)
        for row, cells in enumerate([*sheet.rows, [sheet.name or ""]])
        if sheet is not original(table.sheet) or row not in table.rows
        for text in cells
    )
    names = table.names
    is_meant = any(names.values()) and "scenario" in table.headings[table.at["scenario"]].key
    return not is_meant and not any(mention(text, names)[0] for text in texts)


def _is_of_treatments(block: LimitsTable, column: Column) -> bool:
    """Whether the column has figures, and only treatments have them."""
    kind, kinds = block.kind or (Kind.OPERATION if "load" in block.at else None), set()
    for row in block.rows:
        kind = block.kind_in(row) or kind
        if block.sheet.text(row, column.index)[:1].isdigit():
            kinds.add(kind or Kind.TREATMENT)
    return kinds == {Kind.TREATMENT}
