"""What the four formats of network tables share. Their workings load only for a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.grid import read_book
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.notices import notice
from waterplug.model.wording import listed

if TYPE_CHECKING:
    from waterplug.formats.tables.connection_list import ConnectionList
    from waterplug.formats.tables.limit_layout import Block
    from waterplug.formats.tables.matrix import Matrix


@dataclass
class Survey:
    lists: list[ConnectionList] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    limits: list[Block] = field(default_factory=list)

    @property
    def flows(self) -> list[ConnectionList | Matrix]:
        return [*self.lists, *self.matrices]


class TableFormat(Format):
    """``expected`` says what a file must have, for when it is forced into this format."""

    extensions: tuple[str, ...] = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
    expected: str

    def tables_in(self, file: InputFile) -> Survey:
        if not file.parsed(read_book).sheets:
            return Survey()
        from waterplug.formats.tables.survey import survey

        return file.parsed(survey)

    def read_tables(
        self,
        file: InputFile,
        context: ReadContext,
        limits: list[Block],
        flows: Sequence[ConnectionList | Matrix],
    ) -> Document:
        """The document's ``state`` is the table that holds the connections, if any does."""
        from waterplug.formats.tables.limit_reading import read_limits_tables
        from waterplug.formats.tables.reader import TableReader

        if not (limits or flows):
            message = f"found no {self.expected}"
            raise InputError(file.parsed(read_book).fault or Finding("schema", message, file.at()))
        reader = TableReader(context)
        if limits:
            read_limits_tables(reader, limits)
        if flows:
            reader.document.state = table = _chosen(file, flows)
            with reader.gathering():
                table.read(reader)
        document = reader.finish()
        if limits and not document.has_nodes:
            raise limits[0].sheet.error(limits[0].header, 0, "the table has no rows", rule="schema")
        return document

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from waterplug.formats.tables.editor import BookEditor
        from waterplug.formats.tables.list_editing import edit_list
        from waterplug.formats.tables.matrix import Matrix
        from waterplug.formats.tables.matrix_editing import edit_matrix

        if (table := edit.document.state) is None:
            return super().edit(file, edit)
        editor = BookEditor(file)
        if isinstance(table, Matrix):
            edit_matrix(table, editor[table.sheet], edit)
        else:
            edit_list(table, editor[table.sheet], edit)
        for block in self.tables_in(file).limits:  # a limit may be worked out from a flow
            for row, column in product(block.rows, block.known):
                sheet, *cell = block.sheet.in_file(row, column.index)
                editor[sheet].pin(*cell)
        for other in self.tables_in(file).flows:
            if other.sheet is not table.sheet:
                notice("the flows on this sheet are not updated", other.sheet.location(0))
        return editor.to_bytes()


def _chosen(file: InputFile, flows: Sequence[ConnectionList | Matrix]) -> ConnectionList | Matrix:
    named = [table for table in flows if (table.sheet.name or "").casefold() == "connections"]
    if len(flows) > 1 and not named:
        message = f"the sheets {listed(str(table.sheet.name) for table in flows)} all hold flows"
        hint = "name the one to read 'Connections'"
        raise InputError(Finding("repeated-name", message, file.at(), hint))
    return (named or flows)[0]
