"""Which sheets of a file hold connections, and which hold limits."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice

from waterplug import InputFile, Kind, Location
from waterplug import formats as kit

from .connection_list import ConnectionList, find_list
from .kind_words import kind_named
from .limit_blocks import LimitsTable
from .limit_columns import QUALITIES
from .limit_headers import is_wordy
from .limit_layout import find_limits_tables
from .matrix import MatchingMatrix, find_matrix

FlowTable = ConnectionList | MatchingMatrix


@dataclass
class FoundTables:
    """The tables of a file, by what they hold. ``unread`` may be limits, but cannot be read."""

    lists: list[ConnectionList] = field(default_factory=list)
    matrices: list[MatchingMatrix] = field(default_factory=list)
    limits: list[LimitsTable] = field(default_factory=list)
    unread: list[Location] = field(default_factory=list)

    @property
    def flows(self) -> list[FlowTable]:
        return [*self.lists, *self.matrices]


def shown_sheets(file: InputFile) -> list[kit.Sheet]:
    return [sheet for sheet in kit.read_book(file).sheets if not sheet.is_hidden]


def hidden_sheets(file: InputFile) -> str | None:
    """What to tell of a workbook's hidden sheets, if any holds anything."""
    hidden = (sheet for sheet in kit.read_book(file).sheets if sheet.is_hidden and sheet.height)
    names = kit.listed(f"'{sheet.name}'" for sheet in hidden)
    return f"hidden sheets are skipped: {names}" if names else None


def classify(file: InputFile) -> FoundTables:
    found, rest = FoundTables(), []
    named_limits = file.path.stem.lower().endswith(".limits")
    for sheet in shown_sheets(file):
        table = find_list(sheet)
        if table and table.is_complete:
            found.lists.append(table)
        elif blocks := find_limits_tables(
            sheet, named_limits or "limit" in (sheet.name or "").lower()
        ):
            found.limits += blocks
            found.unread += _figures_above(blocks[0])
        elif table:
            found.lists.append(table)
        elif matrix := find_matrix(sheet):
            found.matrices.append(matrix)
        else:
            rest.append(sheet)
    for sheet in rest if found.limits else ():
        _add_likely_limits(found, find_limits_tables(sheet, lenient=True))
    return found


def _add_likely_limits(found: FoundTables, blocks: list[LimitsTable]) -> None:
    """Beside a sheet that surely holds limits, a sheet named Demands does too.

    Demands with no sources, or the reverse, are half a problem: the other half is on this sheet.
    """
    kinds = {block.kind for block in found.limits}
    is_half = kinds in ({Kind.DEMAND}, {Kind.SOURCE})
    for block in blocks:
        has_streams = block.has_flow and block.has_quality
        is_named = block.kind and (has_streams or kind_named(block.sheet.name or ""))
        is_headed = block.kind and any(column.kind for column in block.columns)
        if is_named or is_headed or (is_half and has_streams) or _adds_to(found.limits, block):
            found.limits.append(block)
        elif has_streams:
            found.unread.append(block.sheet.location(block.header))


def _adds_to(tables: list[LimitsTable], block: LimitsTable) -> bool:
    """Whether a table tells more of the same nodes: their quality, say. Results tell it again."""

    def subjects(table: LimitsTable) -> set[str | None]:
        keys = table.at.keys() - {"kind", "contaminant", "unit", "units"}
        return {"quality" if key in QUALITIES else key for key in keys} | (
            {"flow"} if table.has_flow else set()
        )

    names = {name for table in tables for name in table.names}
    is_new = not any(subjects(block) & subjects(table) for table in tables)
    return is_new and any(name in names for name in block.names)


def _figures_above(block: LimitsTable) -> list[Location]:
    """Rows of a name and figures above the first table are one whose header was not understood."""
    sheet = block.sheet
    rows = (
        row
        for row in range(block.header)
        if sum(kit.spelled_number(cell) is not None for cell in sheet.rows[row]) > 1
        and is_wordy(next(([cell] for cell in sheet.rows[row] if not cell.isdigit() and cell), []))
    )
    return [sheet.location(row) for row in islice(rows, 1)]
