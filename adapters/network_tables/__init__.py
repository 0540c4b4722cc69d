"""Networks as tables: the connection list, the matching matrix, limits, and the workbook."""

from __future__ import annotations

from types import ModuleType

from waterplug import Document, Edit, Finding, Format, InputFile, Network, ReadContext, hookimpl
from waterplug import formats as kit

_HOLDS = {"connections": "lists", "readings": "lists", "matrix": "matrices"}


class _TableFormat(Format):
    """``holds`` names the tables that it is made of, and ``expected`` describes them to a user.

    The parsers load only once a file turns out to be a table.
    """

    extensions: tuple[str, ...] = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
    holds_scenarios = True
    holds: tuple[str, ...]
    sureness: float
    expected: str

    def recognise(self, file: InputFile) -> float:
        if not kit.read_book(file).sheets:
            return 0
        if file.map:
            tables = (each for each in file.map.data["tables"] if each.get("kind") != "scenarios")
            held = {_HOLDS.get(table.get("kind"), "limits") for table in tables}
            return float(self.holds == (("limits", "flows") if len(held) > 1 else tuple(held)))
        from .guessing.classify import classify

        return self.sureness * all(getattr(file.parsed(classify), kind) for kind in self.holds)

    def near_miss(self, file: InputFile) -> Finding | None:
        from .guessing.near_misses import near_miss

        return near_miss(file, self.holds) if len(self.holds) == 1 else None

    def read(self, file: InputFile, context: ReadContext) -> Document:
        from .book import read_tables

        return read_tables(file, context, self.holds, self.expected)

    def create(self, network: Network, extension: str) -> bytes:
        from .writing.new_tables import new_sheets

        return kit.create_book(new_sheets(network, self.holds, extension), extension)

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        return self.edit_mapped(file, edit)[0]

    def edit_mapped(self, file: InputFile, edit: Edit) -> tuple[bytes, str | None]:
        """Like ``edit``, and with the new text of the file's map if it has one."""
        from .writing.editing import edit_tables

        return edit_tables(file, edit)

    def guessed_map(self, file: InputFile, context: ReadContext) -> str:
        from .book import guessed_map

        return guessed_map(file, context)

    def meter_tables(self) -> ModuleType:
        """What reads a table as meter readings."""
        from . import meters

        return meters


class ConnectionListFormat(_TableFormat):
    name = "connection-list"
    description = "Table with From, To and Flow columns"
    default_for = (".csv", ".tsv")
    # Below the stream tables, which may have the same three columns among others.
    holds, sureness = ("lists",), 0.8
    expected = "header row with From, To and Flow"


class MatchingMatrixFormat(_TableFormat):
    name = "matching-matrix"
    description = "Table of flows from each row's node to each column's"
    holds_scenarios = False
    holds, sureness = ("matrices",), 0.6
    expected = "matrix with 'Flow (t/h)' in its corner and names along its top and left"


class LimitsTableFormat(_TableFormat):
    name = "limits-table"
    description = "Table of nodes and their limits, with no connections"
    default_for = (".limits.csv", ".limits.tsv", ".limits.xlsx")
    holds_connections = False
    holds, sureness = ("limits",), 0.75
    expected = "header row with names and limits, such as Operation, Load and Max inlet"


class WorkbookFormat(_TableFormat):
    name = "workbook"
    description = "Workbook with limits and connections on separate sheets"
    extensions = (".xlsx", ".xls")
    default_for = (".xlsx",)
    holds, sureness = ("limits", "flows"), 0.85
    expected = "sheet of limits or connections"


@hookimpl
def waterplug_formats() -> list[Format]:
    return [ConnectionListFormat(), LimitsTableFormat(), MatchingMatrixFormat(), WorkbookFormat()]
