"""What floats over a sheet: pictures, shapes, charts, controls and the notes on cells."""

from __future__ import annotations

import re

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.changes import AxisChanges
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.package import WorkbookParts
from waterplug.formats.tables.ooxml.references import Changes, address, areas_in, breaks, moved
from waterplug.formats.tables.ooxml.worksheet import Worksheet
from waterplug.model.wording import listed

# Where a shape or control names the cells that it shows or sets.
_LINK_ATTRIBUTES = {
    "sp": ("textlink",),
    "cameraTool": ("cellRange",),
    "controlPr": ("linkedCell", "listFillRange"),
    "formControlPr": ("fmlaGroup", "fmlaLink", "fmlaRange", "fmlaTxbx"),
}
_LINK_ELEMENTS = ("FmlaGroup", "FmlaLink", "FmlaPict", "FmlaRange", "FmlaTxbx")


def move_drawings(package: WorkbookParts, sheet: Worksheet, changes: Changes) -> None:
    parts = package.linked(sheet.part, "drawing", "vmlDrawing", "ctrlProp")
    roots = [sheet.root, *map(package.root, parts)]
    for root in roots:
        move_cell_links(root, sheet.name, changes)
    if not (sheet.is_reshaped or sheet.changes.emptied):
        return
    notes = list(map(package.root, package.linked(sheet.part, "comments", "threadedComment")))
    _move_notes(sheet, notes)
    for root in (*roots, *notes):
        for anchor in root.within("twoCellAnchor", "oneCellAnchor", "anchor"):
            _move_anchor(sheet, anchor)
        for data in root.within("ClientData"):
            _move_legacy_shape(sheet, data)


def move_cell_links(root: Element, sheet: str, changes: Changes) -> None:
    def follow(text: str) -> str:
        if breaks(text, new := moved(text, sheet.casefold(), changes)):
            report_loss(f"a shape or control on {sheet} was linked to {text}, which is deleted")
        return new

    for element in (root, *root.within(*_LINK_ATTRIBUTES)):
        for name in _LINK_ATTRIBUTES.get(element.tag, ()):
            if element.get(name):
                element.set(name, follow(element.get(name)))
    for element in root.within(*_LINK_ELEMENTS):
        element.text = follow(element.text)


def _move_notes(sheet: Worksheet, roots: list[Element]) -> None:
    lost = set()
    for note in (note for root in roots for note in root.within("comment", "threadedComment")):
        at = areas_in(note.get("ref"), sheet.key)[0].first
        if sheet.loses(at):
            lost.add(at)
            note.remove()
        elif sheet.position(at) != at:
            note.set("ref", address(sheet.position(at)))
    if lost:
        labels = listed(map(sheet.label, sorted(lost)))
        report_loss(f"the comments on {labels} go with their deleted cells")


def _move_anchor(sheet: Worksheet, anchor: Element) -> None:
    if anchor.get("editAs") == "absolute":
        return
    stretches = anchor.tag == "twoCellAnchor" and anchor.get("editAs") != "oneCell"
    for tag, axis in (("row", sheet.changes.rows), ("col", sheet.changes.columns)):
        corners = (child for child in anchor.children if child.tag in ("from", "to"))
        if edges := [edge for corner in corners for edge in corner.within(tag)]:
            span = _moved_span(axis, int(edges[0].text), int(edges[-1].text), stretches)
            for edge, index in zip(edges, span, strict=False):
                edge.text = str(index)


def _moved_span(axis: AxisChanges, first: int, last: int, stretches: bool) -> tuple[int, int]:
    """An object keeps its size where stretching with the cells would flatten it."""
    start, end = axis.position(first), axis.position(last)
    return start, end if stretches and end > start else start + last - first


def _move_legacy_shape(sheet: Worksheet, data: Element) -> None:
    """A VML shape. That of a note names its cell, and keeps its distance from it."""
    row, column, anchor = data.find("Row"), data.find("Column"), data.find("Anchor")
    # Its left, top, right and bottom edges, each followed by an offset.
    edges = list(map(int, re.findall(r"-?\d+", anchor.text)))[::2] if anchor else []
    if row and column:
        at = int(row.text), int(column.text)
        if sheet.loses(at) and data.parent:
            data.parent.remove()
            return
        now = sheet.position(at)
        row.text, column.text = map(str, now)
        shifts = (now[1] - at[1], now[0] - at[0]) * 2
    elif edges:
        across = sheet.changes.columns.position(edges[0]) - edges[0]
        shifts = (across, sheet.changes.rows.position(edges[1]) - edges[1]) * 2
    if anchor and len(edges) == 4:
        new = (max(edge + shift, 0) for edge, shift in zip(edges, shifts, strict=True))
        anchor.text = re.sub(r"-?\d+(\s*,\s*-?\d+)", lambda m: f"{next(new)}{m[1]}", anchor.text)
