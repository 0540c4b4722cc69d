"""Which sheets of a file hold connections, and which hold limits."""

from __future__ import annotations

from dataclasses import dataclass, field

from waterplug import InputFile
from waterplug import formats as kit

from .connection_list import ConnectionList, find_list
from .limit_layout import LimitsTable, find_limits_tables
from .matrix import MatchingMatrix, find_matrix

FlowTable = ConnectionList | MatchingMatrix


@dataclass
class FoundTables:
    """The tables of a file, by what they hold."""

    lists: list[ConnectionList] = field(default_factory=list)
    matrices: list[MatchingMatrix] = field(default_factory=list)
    limits: list[LimitsTable] = field(default_factory=list)

    @property
    def flows(self) -> list[FlowTable]:
        return [*self.lists, *self.matrices]


def classify(file: InputFile) -> FoundTables:
    found = FoundTables()
    named_limits = file.path.stem.lower().endswith(".limits")
    for sheet in kit.read_book(file).sheets:
        table = find_list(sheet)
        if table and table.is_complete:
            found.lists.append(table)
        elif blocks := find_limits_tables(
            sheet, named_limits or "limit" in (sheet.name or "").lower()
        ):
            found.limits += blocks
        elif table:
            found.lists.append(table)
        elif matrix := find_matrix(sheet):
            found.matrices.append(matrix)
    # Beside a sheet that surely holds limits, a sheet named Demands does too.
    if found.limits and not named_limits:
        taken = {table.sheet for table in found.flows} | {
            block.sheet.in_file(0, 0)[0] for block in found.limits
        }
        for sheet in kit.read_book(file).sheets:
            if sheet not in taken:
                found.limits += [block for block in find_limits_tables(sheet, True) if block.kind]
    return found
