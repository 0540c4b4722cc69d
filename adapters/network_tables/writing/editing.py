"""Editing the flows of a file, where its map has them."""

from __future__ import annotations

from itertools import count, product

from waterplug import Edit, InputFile
from waterplug import formats as kit

from ..guessing.classify import classify
from ..reading.connections import FlowCells
from ..words.translation import original
from .additions import add_to_limits
from .list_editing import edit_list
from .map_text import moved_map, with_new_tables
from .matrix_editing import edit_matrix
from .new_tables import list_rows, matrix_rows


def edit_tables(file: InputFile, edit: Edit) -> tuple[bytes, str | None]:
    """The new content, and the new text of the user's map if the file has one."""
    (table_map, flows), editor = edit.document.state, kit.BookEditor(file)
    grown, new = add_to_limits(editor, table_map.tables, edit)
    edits = {kit.BASE: edit, **edit.scenarios}
    if not flows and (edit.added or edit.scenarios):  # a workbook of limits gains a sheet
        new["Connections"] = list_rows(edit.new)
    # A scenario with no flows yet gets a sheet if the others have one, or else joins the list.
    tables = list(dict.fromkeys(each.table for each in flows.values()))
    has_matrix = any(table.kind == "matrix" for table in tables)
    for name in (n for n in edit.scenarios if n not in flows and (has_matrix or len(tables) > 1)):
        new[name] = (matrix_rows if has_matrix and not file.map else list_rows)(edits.pop(name).new)
    for table in (table for table in table_map.tables if table.is_of_nodes and flows):
        for row, column in product(table.rows, table.fields):  # a limit may come from a flow
            sheet, *cell = table.sheet.in_file(row, column.index)
            if column.key not in (None, "name"):
                editor[sheet].pin(*cell)
    fields = {}
    for table in tables:
        own: dict[str, FlowCells] = {n: each for n, each in flows.items() if each.table is table}
        due = {name: each for name, each in edits.items() if name in own or name not in flows}
        if table.kind != "matrix":
            fields[table] = edit_list(table, own, due, editor)
        elif (name := next(iter(own))) in due:
            edit_matrix(own[name], editor[table.sheet], due[name])
            fields[table] = []
    for other in () if file.map else file.parsed(classify).flows:
        if flows and all(original(other.sheet) is not table.sheet for table in tables):
            kit.notice("the flows on this sheet are not updated", other.sheet.location(0))
    _add_tables(editor, kit.read_book(file), new)
    if not file.map:
        return editor.to_bytes(), None
    splices = moved_map(file.map, table_map, {table: [] for table in grown} | fields, editor)
    splices += with_new_tables(file.map, editor.new_sheets)
    return editor.to_bytes(), kit.spliced(file.map.state.file.text, splices)


def _add_tables(editor: kit.BookEditor, book: kit.Book, tables: dict[str, kit.Rows]) -> None:
    """Each gets a sheet. In a text file they stand below the rest."""
    taken = {kit.folded(sheet.name or "") for sheet in book.sheets}
    for title, rows in tables.items():
        if book.is_xlsx:
            names = (f"{title} {n}" if n > 1 else title for n in count(1))
            editor.new_sheets[next(n for n in names if kit.folded(n) not in taken)] = rows
            continue
        changes = editor[book.sheets[0]]
        for cells in ([], *rows):
            row = changes.insert_row(book.sheets[0].height - 1)
            for column, value in enumerate(cells):
                changes.set(row, column, value)
