"""The matching matrix: flows from each row's node to each column's."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.creation import create_book
from waterplug.formats.tables.grid import read_book
from waterplug.formats.tables.table_format import TableFormat
from waterplug.hookspecs import hookimpl
from waterplug.model.network import Network


class MatchingMatrix(TableFormat):
    name = "matching-matrix"
    description = "Table of flows from each row's node to each column's"
    expected = "matrix with 'Flow (t/h)' in its corner and names along its top and left"

    def recognise(self, file: InputFile) -> float:
        return 0.6 if self.tables_in(file).matrices else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        from waterplug.formats.tables.matrix import find_matrix

        matrices = self.tables_in(file).matrices or [
            matrix
            for sheet in file.parsed(read_book).sheets
            if (matrix := find_matrix(sheet, lenient=True))
        ]
        return self.read_tables(file, context, [], matrices)

    def create(self, network: Network, extension: str) -> bytes:
        from waterplug.formats.tables.matrix import matrix_rows

        return create_book({"Connections": matrix_rows(network)}, extension)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [MatchingMatrix()]
