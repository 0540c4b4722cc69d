"""Which sheets of a file hold connections, and which hold limits."""

from __future__ import annotations

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.connection_list import find_list
from waterplug.formats.tables.grid import read_book
from waterplug.formats.tables.limit_layout import find_blocks
from waterplug.formats.tables.matrix import find_matrix
from waterplug.formats.tables.table_format import Survey


def survey(file: InputFile) -> Survey:
    found = Survey()
    named_limits = file.path.stem.lower().endswith(".limits")
    for sheet in file.parsed(read_book).sheets:
        table = find_list(sheet)
        if table and table.is_complete:
            found.lists.append(table)
        elif blocks := find_blocks(sheet, named_limits or "limit" in (sheet.name or "").lower()):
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
        for sheet in file.parsed(read_book).sheets:
            if sheet not in taken:
                found.limits += [block for block in find_blocks(sheet, True) if block.kind]
    return found
