"""The ranges that Excel calls tables, and its object model list objects."""

from __future__ import annotations

from itertools import count

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.package import WORKBOOK, WorkbookParts
from waterplug.formats.tables.ooxml.ranges import move_subjects
from waterplug.formats.tables.ooxml.references import Area, Changes, areas_in, moved
from waterplug.formats.tables.ooxml.strings import decoded, encoded
from waterplug.formats.tables.ooxml.worksheet import Worksheet, number_text, put


def table_areas(package: WorkbookParts, sheet: str) -> list[Area]:
    """The cells of each table on a sheet, with its header."""
    links, entries = package.links(WORKBOOK), package.root(WORKBOOK).within("sheet")
    parts = [links[each.link] for each in entries if each.get("name") == sheet]
    tables = (package.root(table) for part in parts for table in package.linked(part, "table"))
    return [area for table in tables for area in areas_in(table.get("ref"), sheet.casefold())]


def move_tables(package: WorkbookParts, sheet: Worksheet, changes: Changes) -> None:
    """Call it once the cells have moved."""
    for link, part in package.links(sheet.part, "table").items():
        table = package.root(part)
        (old,) = areas_in(table.get("ref"), sheet.key)
        headers = int(table.get("headerRowCount", "1"))
        is_beside = _stands_beside(old, sheet)
        new = old.moved(sheet.changes, (not is_beside, old.grows[1]))
        if not new or (headers and old.rows[0] in sheet.changes.rows.deleted):
            report_loss(f"the table {table.get('displayName')} goes with its deleted cells")
            package.remove(part, sheet.part)
            for entry in sheet.root.within("tablePart"):
                if entry.link == link:
                    entry.remove("tableParts")
            continue
        if is_beside and any(
            old.holds((row, old.columns[0])) for row in sheet.changes.rows.deleted
        ):
            report_loss(f"the table {table.get('displayName')} loses rows with the list beside it")
        # These are written for the first row of data, which may have gone.
        host = (old.rows[0] + headers, old.columns[0]), (new.rows[0] + headers, new.columns[0])
        for formula in table.within("calculatedColumnFormula", "totalsRowFormula"):
            formula.text = moved(formula.text, sheet.key, changes, host)
        if not sheet.is_changed:
            continue
        move_subjects(sheet, table)
        if new.rows[1] < new.rows[0] + headers:  # Excel wants a row of data, if only an empty one
            new = new._replace(rows=(new.rows[0], new.rows[1] + 1))
            for element in table.within("autoFilter"):
                element.set("ref", str(new))
        if new != old:
            table.set("ref", str(new))
        for holder in table.within("tableColumns"):
            _match_header(sheet, holder, old, new, bool(headers))


def _stands_beside(table: Area, sheet: Worksheet) -> bool:
    """Whether the changes are all in other columns than the table's."""
    columns = {column for _, column in sheet.changes.values or sheet.changes.pinned}
    return bool(columns) and not any(table.holds((table.rows[0], n)) for n in columns)


def _match_header(sheet: Worksheet, holder: Element, old: Area, new: Area, is_shown: bool) -> None:
    """Excel refuses a table whose list of columns differs from its header cells."""
    axis, values = sheet.changes.columns, sheet.changes.values
    known = dict(enumerate(holder.children, old.columns[0]))
    numbers = count(max(int(column.get("id")) for column in holder.children) + 1)
    order = axis.order(old.columns[1] + 1)[new.columns[0] : new.columns[1] + 1]
    rewritten = [n for n in order if n not in known or (is_shown and (old.rows[0], n) in values)]
    holder.children = [known.get(n) or holder.new("tableColumn", id=next(numbers)) for n in order]
    holder.recount()
    columns = dict(zip(order, holder.children, strict=True))
    taken = {decoded(columns[n].get("name")).casefold() for n in order if n not in rewritten}
    for index in rewritten:
        value = values.get((old.rows[0], index)) or "Column"
        name = stem = value if isinstance(value, str) else number_text(value)
        suffixes = count(2)
        while name.casefold() in taken:
            name = f"{stem}{next(suffixes)}"
        taken.add(name.casefold())
        columns[index].set("name", encoded(name).replace("\n", "_x000a_"))
        if is_shown:
            put(sheet.made((new.rows[0], axis.position(index))), name)
