"""What a sheet says of its cells: formats, drop-downs, links, filters, widths and views."""

from __future__ import annotations

from itertools import groupby

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.changes import AxisChanges
from waterplug.formats.tables.ooxml.emptying import is_gone
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.references import (
    SIZE,
    Area,
    Changes,
    address,
    areas_in,
    breaks,
    moved,
    shifted,
)
from waterplug.formats.tables.ooxml.worksheet import Worksheet, has_moves
from waterplug.formats.tables.sheet import Cell

_RULES = {
    "conditionalFormatting": "conditional format",
    "dataValidation": "drop-down or input rule",
}
# The attribute that says which cells an element is about. Without any of them, it goes.
_SUBJECTS = {
    "autoFilter": "ref",
    "cellWatch": "r",
    "hyperlink": "ref",
    "ignoredError": "sqref",
    "inputCells": "r",
    "protectedRange": "sqref",
    "sortCondition": "ref",
    "sortState": "ref",
}
# Excel refuses these when they are empty.
_HOLDERS = (
    *("cellWatches", "colBreaks", "cols", "conditionalFormattings", "dataValidations", "ext"),
    *("extLst", "hyperlinks", "ignoredErrors", "protectedRanges", "rowBreaks", "scenario"),
    *("scenarios", "sortState", "sparklineGroups"),
)


def move_ranges(sheet: Worksheet, changes: Changes) -> None:
    """Even a sheet that does not change may have rules and links that name one that does."""
    root = sheet.root
    for rule in root.within(*_RULES):
        _move_rule(sheet, rule, changes)
    for group in root.within("sparklineGroup"):
        _move_sparklines(sheet, group, changes)
    for link in root.within("hyperlink"):
        if any(is_gone(area, sheet.changes) for area in areas_in(link.get("ref"), sheet.key)):
            link.remove(*_HOLDERS)
        elif link.get("location") and not link.link:
            link.set("location", moved_link(link.get("location"), sheet.key, changes))
    for source in root.within("dataRef"):
        move_source(source, sheet.key, changes)
    if sheet.is_reshaped:
        move_subjects(sheet, root)
        _move_views(sheet)
        _move_breaks(sheet)
        if has_moves(sheet.changes.columns):
            _move_widths(sheet)
    if sheet.is_changed:
        _move_dimension(sheet)


def move_subjects(sheet: Worksheet, root: Element) -> None:
    """Move the filters, sorts and links of a sheet or of one of its tables."""
    columns = sheet.changes.columns
    for element in root.within(*_SUBJECTS):
        attribute = _SUBJECTS[element.tag]
        if not (old := areas_in(element.get(attribute), sheet.key)):
            continue
        grows = element.tag != "hyperlink"
        new = [a.moved(sheet.changes, a.grows if grows else (False, False)) for a in old]
        if not (left := list(filter(None, new))):
            element.remove(*_HOLDERS)
            continue
        if left != old:
            element.set(attribute, " ".join(map(str, left)))
        for condition in element.within("filterColumn"):
            column = old[0].columns[0] + int(condition.get("colId"))
            condition.set("colId", columns.position(column) - left[0].columns[0])
            if column in columns.deleted:
                condition.remove()


def move_source(source: Element, sheet: str, changes: Changes) -> bool:
    """Move a range that is given as ``sheet`` and ``ref``. False if nothing is left of it."""
    if source.link or not (old := source.get("ref")):  # a link leads to another workbook
        return True
    new = moved(old, source.get("sheet").casefold() or sheet, changes)
    if not breaks(old, new):
        source.set("ref", new)
    return not breaks(old, new)


def moved_link(location: str, sheet: str, changes: Changes) -> str:
    """A link to a deleted cell is left to lead to the cell that takes its place."""
    new = moved(location, sheet, changes)
    if not breaks(location, new):
        return new
    area = areas_in(location, sheet)[0]
    edit = changes[area.sheet]
    now = edit.rows.position(area.rows[0]), edit.columns.position(area.columns[0])
    return "".join(location.rpartition("!")[:2]) + address(now)


def _move_rule(sheet: Worksheet, rule: Element, changes: Changes) -> None:
    """A rule's formulas are written for its first cell, which may be about to go."""
    extended = rule.find("sqref")
    if not (old := areas_in(extended.text if extended else rule.get("sqref"), sheet.key)):
        return
    pairs = [(area, new) for area in old if (new := area.moved(sheet.changes, (True, True)))]
    if not pairs:
        rule.remove(*_HOLDERS)
        return
    if (left := [new for _, new in pairs]) != old:
        if extended:
            extended.text = " ".join(map(str, left))
        else:
            rule.set("sqref", " ".join(map(str, left)))
    first = _first_left(sheet, pairs[0][0])

    def follow(text: str) -> str:
        new = moved(shifted(text, old[0].first, first), sheet.key, changes, (first, left[0].first))
        if breaks(text, new):
            report_loss(f"the {_RULES[rule.tag]} of {sheet.label(first)} used deleted cells")
        return new

    for formula in rule.within("formula", "formula1", "formula2", "f"):
        if not formula.children:
            formula.text = follow(formula.text)
    for threshold in rule.within("cfvo"):
        if threshold.get("val"):
            threshold.set("val", follow(threshold.get("val")))


def _first_left(sheet: Worksheet, area: Area) -> Cell:
    def first(axis: AxisChanges, span: tuple[int, int]) -> int:
        return next((n for n in range(span[0], span[1] + 1) if n not in axis.deleted), span[0])

    return first(sheet.changes.rows, area.rows), first(sheet.changes.columns, area.columns)


def _move_sparklines(sheet: Worksheet, group: Element, changes: Changes) -> None:
    for line in group.within("sparkline"):
        for place in line.within("sqref"):
            at = areas_in(place.text, sheet.key)[0].first
            place.text = address(sheet.position(at))
            if not sheet.survives(at):
                line.remove("sparklines")
    if not group.find("sparklines"):
        group.remove(*_HOLDERS)
        return
    for source in group.within("f"):
        new = moved(source.text, sheet.key, changes)
        if breaks(source.text, new):
            report_loss(f"a sparkline on {sheet.name} showed {source.text}, which is deleted")
            source.remove()
        else:
            source.text = new


def _move_views(sheet: Worksheet) -> None:
    def follow(text: str) -> str:
        areas = []
        for area in areas_in(text, sheet.key):
            row, column = sheet.position(area.first)
            new = area.moved(sheet.changes, (False, False))
            areas.append((area, new or Area(sheet.key, (row, row), (column, column))))
        return text if all(a == b for a, b in areas) else " ".join(str(b) for _, b in areas)

    for view in sheet.root.within("sheetView", "customSheetView", "pane", "selection"):
        for name in ("topLeftCell", "activeCell", "sqref"):
            if view.get(name):
                view.set(name, follow(view.get(name)))
        if view.get("state").startswith("frozen"):
            for name, axis in (("ySplit", sheet.changes.rows), ("xSplit", sheet.changes.columns)):
                if frozen := int(float(view.get(name, "0"))):
                    view.set(name, (axis.span(0, frozen - 1, False) or (0, 0))[1] + 1)


def _move_breaks(sheet: Worksheet) -> None:
    for tag, axis in (("rowBreaks", sheet.changes.rows), ("colBreaks", sheet.changes.columns)):
        for holder in sheet.root.within(tag):
            taken = {0}
            for page_break in holder.within("brk"):
                page_break.set("id", new := axis.position(int(page_break.get("id", "0"))))
                if new in taken:
                    page_break.remove(*_HOLDERS)
                    manual = sum(each.get("man") in ("1", "true") for each in holder.children)
                    holder.set("manualBreakCount", manual)
                taken.add(new)


def _move_widths(sheet: Worksheet) -> None:
    axis = sheet.changes.columns
    for holder in sheet.root.within("cols"):
        looks = {
            column: element
            for element in holder.children
            for column in range(int(element.get("min")) - 1, min(int(element.get("max")), SIZE[1]))
        }
        order = axis.order(max(looks, default=0) + 1)[: SIZE[1]]

        def look(column: int, looks: dict[int, Element] = looks) -> tuple[Element | None, bool]:
            model = looks.get(axis.model(column))
            is_hidden = model is not None and model.get("hidden") in ("1", "true")
            return model, is_hidden and column in axis.anchors

        holder.children, position = [], 0
        for (model, must_show), run in groupby(order, look):
            first, position = position + 1, position + len(list(run))
            if model:
                element = holder.append(model.copy())
                element.set("min", first)
                element.set("max", position)
                if must_show:
                    element.set("hidden", None)
        if not holder.children:
            holder.remove()


def _move_dimension(sheet: Worksheet) -> None:
    for dimension in sheet.root.within("dimension"):
        for old in areas_in(dimension.get("ref"), sheet.key):
            new = old.moved(sheet.changes, (True, True)) or old
            cells = [new.first, (new.rows[1], new.columns[1])]
            cells += map(sheet.position, filter(sheet.survives, sheet.changes.values))
            rows, columns = ((min(each), max(each)) for each in zip(*cells, strict=True))
            if (rows, columns) != (old.rows, old.columns):
                dimension.set("ref", str(Area(sheet.key, rows, columns)))
