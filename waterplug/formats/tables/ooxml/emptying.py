"""Rows of a list that are emptied, and perhaps filled again, where they cannot be deleted."""

from __future__ import annotations

from collections import Counter

from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.ooxml.references import Area, reads_other_rows, shifted
from waterplug.formats.tables.sheet import Cell


def column_formulas(texts: dict[Cell, str], sheet: str) -> set[Cell]:
    """The formulas that are copied down a column and read no other row, as ``=C5*24``."""
    forms = {
        at: (at[1], shifted(text, at, (0, at[1])))
        for at, text in texts.items()
        if not reads_other_rows(text, sheet, at[0])
    }
    counts = Counter(forms.values())
    return {at for at, form in forms.items() if counts[form] > 1}


def is_gone(area: Area, changes: SheetChanges) -> bool:
    """Whether all that a reference stood for has left the list."""
    if area.size > len(changes.emptied) or (area.is_range and not _is_part(area, changes)):
        return False
    return changes.emptied.issuperset(area.cells())


def takes_in_strangers(area: Area, changes: SheetChanges) -> bool:
    """Whether a range over part of the list holds a row that is filled again."""
    return (
        area.rows[0] < area.rows[1]
        and _is_part(area, changes)
        and any(area.holds(at) and changes.values.get(at) is not None for at in changes.emptied)
    )


def _is_part(area: Area, changes: SheetChanges) -> bool:
    return area.rows[0] > changes.list_rows.start or area.rows[1] < changes.list_rows.stop - 1
