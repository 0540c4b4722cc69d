"""The connection list: From, To and Flow in each row."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.creation import create_book
from waterplug.formats.tables.table_format import TableFormat
from waterplug.hookspecs import hookimpl
from waterplug.model.network import Network


class ConnectionListFormat(TableFormat):
    name = "connection-list"
    description = "Table with From, To and Flow columns"
    default_for = (".csv", ".tsv")
    expected = "header row with From, To and Flow"

    def recognise(self, file: InputFile) -> float:
        # Below the stream tables, which may have the same three columns among others.
        return 0.8 if self.tables_in(file).lists else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        return self.read_tables(file, context, [], self.tables_in(file).lists)

    def create(self, network: Network, extension: str) -> bytes:
        from waterplug.formats.tables.connection_list import list_rows

        return create_book({"Connections": list_rows(network)}, extension)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [ConnectionListFormat()]
