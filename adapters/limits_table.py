"""The limits table: limiting data as textbooks print it, and the rest of the model."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.creation import create_book
from waterplug.formats.tables.grid import read_book
from waterplug.formats.tables.table_format import TableFormat
from waterplug.hookspecs import hookimpl
from waterplug.model.network import Network


class LimitsTable(TableFormat):
    name = "limits-table"
    description = "Table of nodes and their limits, with no connections"
    default_for = (".limits.csv", ".limits.tsv", ".limits.xlsx")
    holds_connections = False
    expected = "header row with names and limits, such as Operation, Load and Max inlet"

    def recognise(self, file: InputFile) -> float:
        return 0.75 if self.tables_in(file).limits else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        from waterplug.formats.tables.limit_layout import find_blocks

        blocks = self.tables_in(file).limits or [
            block for sheet in file.parsed(read_book).sheets for block in find_blocks(sheet, True)
        ]
        return self.read_tables(file, context, blocks, [])

    def create(self, network: Network, extension: str) -> bytes:
        from waterplug.formats.tables.limit_rows import limit_rows

        return create_book({"Limits": limit_rows(network)}, extension)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [LimitsTable()]
