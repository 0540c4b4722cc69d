"""What an edit adds to the limits: new scenarios, and pipes that are now built."""

from __future__ import annotations

from waterplug import Edit
from waterplug import formats as kit

from ..table_map import Table
from .new_tables import scenario_rows


def add_to_limits(
    editor: kit.BookEditor, tables: list[Table], edit: Edit
) -> tuple[list[Table], dict[str, kit.Rows]]:
    """The tables that took new rows, and new tables for the rows that none has room for."""
    due: dict[str, kit.Rows] = {
        "scenarios": scenario_rows(edit.added_scenarios) or [[]],
        "pipes": [["From", "To", "Built"], *([*pair, "yes"] for pair in edit.built)],
    }
    grown, new = [], dict[str, kit.Rows]()
    for kind, (header, *rows) in due.items():
        keys = [str(label).lower() for label in header]
        table = next((t for t in tables if t.kind == kind and t.at.keys() >= {*keys}), None)
        if rows and table:
            _add_rows(editor[table.sheet], table, [dict(zip(keys, r, strict=False)) for r in rows])
            grown.append(table)
        elif rows:
            new[kind.title()] = [header, *rows]
    return grown, new


def _add_rows(changes: kit.SheetChanges, table: Table, rows: list[dict[str, kit.Value]]) -> None:
    sheet, at = table.sheet, table.at
    filled = [row for row in table.lines() if any(sheet.text(row, n) for n in at.values())]
    ends = [at[key] for key in ("from", "to") if key in at]
    known = {tuple(kit.folded(sheet.text(row, n)) for n in ends): row for row in filled if ends}
    for values in rows:
        pair = tuple(kit.folded(str(values.get(key))) for key in ("from", "to"))
        if (row := known.get(pair)) is not None:
            changes.set(row, at["built"], values["built"])
            continue
        row = changes.insert_row(max(filled, default=table.rows.start - 1))
        for key, value in values.items():
            changes.set(row, at[key], value)
