"""Merged cells. They follow their rows and columns, and come apart where a part is rewritten."""

from __future__ import annotations

from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.references import Area, areas_in
from waterplug.formats.tables.ooxml.worksheet import Worksheet, followers, put


def settle_merged_cells(sheet: Worksheet) -> None:
    """Call it before the cells move. A range's value stays, even if its first cell goes."""
    changes = sheet.changes
    written = [
        sheet.position(at)
        for at, value in changes.values.items()
        if sheet.survives(at) and (value is not None or changes.sheet.text(*at))
    ]
    for merge in sheet.root.within("mergeCell"):
        (old,) = areas_in(merge.get("ref"), sheet.key)
        new = old.moved(changes, (False, False))
        _repeat_on_new_rows(sheet, merge, old, written)
        if not new:
            merge.remove("mergeCells")
            continue
        left = [at for at in old.cells() if sheet.survives(at)]
        read_as_first = [at for at in left if at != old.first and changes.sheet.text(*at)]
        rewritten = [at for at in written if new.holds(at)]
        comes_apart = bool(rewritten) and (bool(read_as_first) or rewritten != [new.first])
        if first := sheet.cell(old.first):
            for at in {*left[:1], *(read_as_first if comes_apart else ())} - {old.first}:
                _copy_value(first, sheet.made(at))
        if comes_apart or new.size == 1 < old.size:
            merge.remove("mergeCells")
        elif new != old:
            merge.set("ref", str(new))


def _repeat_on_new_rows(
    sheet: Worksheet, merge: Element, old: Area, written: list[tuple[int, int]]
) -> None:
    columns, holder = sheet.changes.columns.span(*old.columns, False), merge.parent
    if holder and columns and columns[0] < columns[1] and old.rows[0] == old.rows[1]:
        for row in sorted(followers(sheet.changes.rows).get(old.rows[0], ())):
            new = Area(sheet.key, (row, row), columns)
            if not any(new.holds(at) and at != new.first for at in written):
                holder.add("mergeCell", ref=str(new))
                holder.recount()


def _copy_value(source: Element, cell: Element) -> None:
    put(cell, None)
    cell.children = [child.copy() for child in source.children if child.tag != "f"]
    cell.set("t", source.get("t") or None)
