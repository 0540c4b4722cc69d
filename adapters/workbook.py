"""The workbook: limits and connections on separate sheets."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.creation import create_book
from waterplug.formats.tables.table_format import TableFormat
from waterplug.hookspecs import hookimpl
from waterplug.model.network import Network


class Workbook(TableFormat):
    name = "workbook"
    description = "Workbook with limits and connections on separate sheets"
    extensions = (".xlsx", ".xls")
    default_for = (".xlsx",)
    expected = "sheet of limits or connections"

    def recognise(self, file: InputFile) -> float:
        found = self.tables_in(file)
        return 0.85 if found.limits and found.flows else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        found = self.tables_in(file)
        return self.read_tables(file, context, found.limits, found.flows)

    def create(self, network: Network, extension: str) -> bytes:
        from waterplug.formats.tables.connection_list import list_rows
        from waterplug.formats.tables.limit_rows import limit_rows

        limits = {"Limits": limit_rows(network)} if network.has_limits else {}
        return create_book({**limits, "Connections": list_rows(network)}, extension)

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from waterplug.formats.tables.connection_list import list_rows
        from waterplug.formats.tables.editor import BookEditor

        if edit.document.state is not None:
            return super().edit(file, edit)
        editor = BookEditor(file)
        editor.new_sheets["Connections"] = list_rows(edit.new)
        return editor.to_bytes()


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Workbook()]
