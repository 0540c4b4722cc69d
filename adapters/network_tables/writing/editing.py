"""Editing the flows of a file, where its map has them."""

from __future__ import annotations

from itertools import product

from waterplug import Edit, InputFile
from waterplug import formats as kit

from ..guessing.classify import classify
from ..words.translation import original
from .list_editing import edit_list
from .map_text import moved_map, with_new_list
from .matrix_editing import edit_matrix
from .new_tables import list_rows
from .side_tables import Surroundings


def edit_tables(file: InputFile, edit: Edit) -> tuple[bytes, str | None]:
    """The new content, and the new text of the user's map if the file has one."""
    (table_map, flows), editor = edit.document.state, kit.BookEditor(file)
    if flows is None:  # a workbook of limits gains a sheet
        editor.new_sheets["Connections"] = rows = list_rows(edit.new)
        text = with_new_list(file.map, rows, edit.new.units.flow) if file.map else None
        return editor.to_bytes(), text
    changes = editor[flows.table.sheet]
    for table in (table for table in table_map.tables if table.is_of_nodes):
        for row, column in product(table.rows, table.fields):  # a limit may come from a flow
            sheet, *cell = table.sheet.in_file(row, column.index)
            if column.key not in (None, "name"):
                editor[sheet].pin(*cell)
    if flows.table.kind == "matrix":
        edit_matrix(flows, changes, edit)
    else:
        around = Surroundings(flows, changes.pinned, editor.formatted_tables(changes.sheet))
        edit_list(flows, changes, edit, around)
    for other in () if file.map else file.parsed(classify).flows:
        if original(other.sheet) is not changes.sheet:
            kit.notice("the flows on this sheet are not updated", other.sheet.location(0))
    text = moved_map(file.map, table_map, flows.table, changes) if file.map else None
    return editor.to_bytes(), text
