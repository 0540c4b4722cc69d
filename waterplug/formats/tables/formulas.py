"""Keeping a workbook's formulas, and their saved results, right through an edit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from openpyxl.formula.translate import Translator

from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.references import Area, areas_in, moved, without_references
from waterplug.formats.tables.sheet import Cell, Value
from waterplug.formats.tables.workbook_saving import put
from waterplug.model.notices import notice
from waterplug.model.wording import listed

Place = tuple[str, Cell]

_PLAIN_SUM = re.compile(r"=SUM\([, ]*\)", re.IGNORECASE)
# A word that is no function is a defined name or a table. Those, and a few functions, can
# reach cells that the formula does not spell out.
_REACHES_ANYWHERE = re.compile(r"\b(?!TRUE|FALSE)[^\W\d][\w.]*+(?!\()|INDIRECT|OFFSET")


def settle_formulas(workbook: Any, changes: Mapping[str, SheetChanges]) -> dict[Place, Value]:
    """Point formulas at where their cells will be, and give the results that are still known.

    Call it before anything moves. A formula that cannot stay right becomes its present value.
    """
    cells = {
        (worksheet.title, (cell.row - 1, cell.column - 1)): cell
        for worksheet in workbook.worksheets
        for cell in worksheet._cells.values()
        if cell.data_type == "f" and _survives(changes[worksheet.title], cell)
    }
    texts = {place: _text(cell) for place, cell in cells.items()}
    disturbed, frozen = _trace(texts, changes)
    frozen |= {place for place in texts if _misses_additions(texts[place], place, changes)}
    results: dict[Place, Value] = {}
    unknown = []
    for place, cell in cells.items():
        title, at = place
        if place in frozen:
            put(cell, changes[title].values.get(at, _saved(changes[title], at)))
            continue
        formula = moved(texts[place], title, changes)
        if isinstance(cell.value, str):
            cell.value = formula
        else:
            cell.value.text, cell.value.ref = formula, moved(cell.value.ref, title, changes, False)
        if at in changes[title].totals:
            results[place] = changes[title].values[at]
        elif place not in disturbed:
            results[place] = _saved(changes[title], at)
        elif (total := _sum(texts[place], title, changes, disturbed)) is not None:
            results[place] = total
        else:
            unknown.append(place)
    for places, message in (
        (frozen, "depended on changed cells, and are now plain values"),
        (unknown, "have no result until a spreadsheet program opens the file"),
    ):
        if places:
            names = (f"{place[0]}!{cells[place].coordinate}" for place in sorted(places))
            notice(f"the formulas in {listed(names)} {message}")
    return results


def copied_formula(model: Any, cell: Any) -> str | None:
    """The formula of ``model`` filled down to ``cell``, if it works on its own row alone."""
    if model.data_type != "f" or not isinstance(model.value, str):
        return None
    if "[#This Row]" in model.value:
        return model.value
    if {int(row) for row in re.findall(r"[A-Z](\d+)\b(?!\()", model.value)} != {model.row}:
        return None
    return str(Translator(model.value, model.coordinate).translate_formula(cell.coordinate))


def _text(cell: Any) -> str:
    return cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", None) or ""


def _misses_additions(formula: str, place: Place, changes: Mapping[str, SheetChanges]) -> bool:
    """A total such as =C2+C3 cannot take in new rows, as a range or a table's column does."""
    edit = changes[place[0]]
    has_additions = bool(edit.rows.anchors or edit.columns.anchors)
    return place[1] in edit.totals and has_additions and not re.search(r"[:\[]", formula)


def _survives(changes: SheetChanges, cell: Any) -> bool:
    row, column = at = cell.row - 1, cell.column - 1
    overwritten = at in changes.values and at not in changes.totals
    return not (overwritten or row in changes.rows.deleted or column in changes.columns.deleted)


def _saved(changes: SheetChanges, at: Cell) -> Value:
    sheet = changes.sheet
    return None if at in sheet.unusable else sheet.numbers.get(at, sheet.text(*at))


def _trace(
    texts: Mapping[Place, str], changes: Mapping[str, SheetChanges]
) -> tuple[set[Place], set[Place]]:
    """The formulas whose results may change, and those that must become values instead."""
    areas = {place: list(areas_in(text, place[0])) for place, text in texts.items()}
    disturbed: set[Place] = set()
    frozen: set[Place] = set()
    reached = [
        place
        for place, text in texts.items()
        if _REACHES_ANYWHERE.search(without_references(text))
        or any(
            _touched(area, changes[area.sheet]) for area in areas[place] if area.sheet in changes
        )
    ]
    while reached:
        newly: set[Place] = set()
        for place in reached:
            title, at = place
            broken = moved(texts[place], title, changes).count("#REF!") > texts[place].count(
                "#REF!"
            )
            (frozen if broken or at in changes[title].pinned else newly).add(place)
        disturbed |= newly
        reached = [
            place
            for place in texts.keys() - disturbed - frozen
            if any(a.sheet == title and a.holds(at) for a in areas[place] for title, at in newly)
        ]
    return disturbed, frozen


def _touched(area: Area, changes: SheetChanges) -> bool:
    down, across = area.grows
    return (
        changes.rows.changes_within(*area.rows, down)
        or changes.columns.changes_within(*area.columns, across)
        or any(map(area.holds, changes.values))
    )


def _sum(
    formula: str, title: str, changes: Mapping[str, SheetChanges], disturbed: set[Place]
) -> float | None:
    """The new result of a plain SUM over cells whose values are all known."""
    if '"' in formula or not _PLAIN_SUM.fullmatch(without_references(formula)):
        return None
    before, total = list(areas_in(formula, title)), 0.0
    if any(a.sheet == sheet and a.holds(at) for a in before for sheet, at in disturbed):
        return None
    for area in areas_in(moved(formula, title, changes), title):
        if not (edit := changes.get(area.sheet)):
            return None
        for (row, column), value in {**edit.sheet.numbers, **edit.values}.items():
            gone = row in edit.rows.deleted or column in edit.columns.deleted
            now = edit.rows.position(row), edit.columns.position(column)
            if isinstance(value, int | float) and not gone and area.holds(now):
                total += value
    return total
