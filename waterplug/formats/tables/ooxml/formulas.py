"""Keeping a workbook's formulas, and their saved results, right through an edit."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.changes import SheetChanges
from waterplug.formats.tables.ooxml.emptying import column_formulas, is_gone, takes_in_strangers
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.names import Names
from waterplug.formats.tables.ooxml.reach import reaches_anywhere
from waterplug.formats.tables.ooxml.references import (
    Area,
    areas_in,
    breaks,
    moved,
    moved_name,
    shifted,
    without_references,
)
from waterplug.formats.tables.ooxml.strings import decoded
from waterplug.formats.tables.ooxml.sums import worked_out
from waterplug.formats.tables.ooxml.worksheet import Worksheet, put, put_result
from waterplug.formats.tables.sheet import Cell
from waterplug.model.notices import notice
from waterplug.model.wording import listed

_BAND = 32  # rows
_SUM_ROUNDS = 4  # a sum may wait for others further down
_TELLS_POSITION = re.compile(r"(?:\bROW|\bCOLUMN|\bCELL|FORMULATEXT)\(", re.IGNORECASE)


@dataclass(eq=False)
class Formula:
    """A formula as it was read. ``spelled_out`` is its text with cells in place of names.

    ``output`` is the cells that hold its results: several, for an array formula.
    """

    sheet: Worksheet
    at: Cell
    cell: Element
    element: Element
    text: str
    spelled_out: str
    output: Area

    @property
    def is_total(self) -> bool:
        return self.at in self.sheet.changes.totals

    @property
    def has_result(self) -> bool:
        """An error counts, but not the 0 that some libraries save for every formula."""
        return self.cell.get("t") == "e" or self.at not in self.sheet.changes.sheet.unusable

    def covers(self, cells: Iterable[Cell]) -> bool:
        return any(map(self.output.holds, cells))


class Formulas:
    """The formulas of a workbook. Call ``settle`` before the cells move, and ``finish`` after."""

    def __init__(self, sheets: Mapping[str, Worksheet], names: Names) -> None:
        self._sheets, self._names = sheets, names
        self._changes = {key: sheet.changes for key, sheet in sheets.items() if sheet.is_changed}
        self._all = [formula for sheet in sheets.values() for formula in self._read(sheet)]
        self._disturbed: list[Formula] = []
        self._frozen: list[Formula] = []
        self._partial: list[Formula] = []
        self._mixed: list[Formula] = []
        self._has_dropped_zeros = False
        self._per_row = {f for sheet in sheets.values() for f in self._spare_row_formulas(sheet)}

    def on(self, sheet: Worksheet) -> list[Formula]:
        return [formula for formula in self._all if formula.sheet is sheet]

    def settle(self) -> None:
        """Point formulas at where their cells will be, and drop the results that may change.

        A formula that cannot stay right becomes its saved result.
        """
        staying = []
        for formula in self._all:
            if not _is_replaced(formula):
                staying.append(formula)
            elif formula.output.size > 1 and any(
                map(formula.sheet.survives, formula.output.cells())
            ):
                self._frozen.append(formula)
        self._trace(staying)
        frozen = set(self._frozen)
        staying = [formula for formula in staying if formula not in frozen]
        self._partial = list(filter(self._leaves_out_additions, staying))
        self._mixed = list(filter(self._takes_in_strangers, staying))
        self._rewrite(staying)
        for formula in self._frozen:
            _freeze(formula)
        # Once any formula has another result, the zeros would pass for results too.
        dummies = [formula for formula in staying if not formula.has_result]
        for formula in (*self._disturbed, *dummies):
            for _, cell in formula.sheet.cells_in(formula.output):
                if cell.find("is") or ((result := cell.find("v")) and result.text):
                    put_result(cell, None)
                    self._has_dropped_zeros |= not formula.has_result

    def alters(self, area: Area) -> bool:
        """Whether any of these cells, by their old places, may show something else."""
        if area.sheet in self._changes and area.is_touched(self._changes[area.sheet]):
            return True
        return any(area.overlaps(formula.output) for formula in self._disturbed)

    def finish(self) -> bool:
        """Save the results that can be told, and say whether any are left to work out."""
        unknown = sorted(self._disturbed, key=lambda formula: formula.at)
        waiting = {f.cell for f in self._all if not (f.has_result or _is_replaced(f))}
        waiting |= {cell for formula in unknown for cell in self._output_cells(formula)}
        for _ in range(_SUM_ROUNDS):
            for formula in unknown:
                if self._save_sum(formula, waiting):
                    waiting.discard(formula.cell)
            unknown = [formula for formula in unknown if formula.cell in waiting]
        if self._partial:
            notice(
                f"the formulas in {_labels(self._partial)} cover only part of the table, and "
                "leave out what is added to it"
            )
        if self._mixed:
            notice(
                f"the formulas in {_labels(self._mixed)} cover only part of the table, and "
                "take in new rows that fill the place of removed ones"
            )
        if self._frozen:
            labels = _labels(self._frozen)
            report_loss(
                f"the formulas in {labels} depended on changed cells, and become plain values"
            )
        if unknown:
            notice(
                f"the formulas in {_labels(unknown)} have no result until a spreadsheet program "
                "opens the file"
            )
        return bool(unknown) or self._has_dropped_zeros

    def _read(self, sheet: Worksheet) -> Iterable[Formula]:
        found = list(sheet.formulas())
        shared = {f.get("si"): (f.text, at) for at, _, f in found if _is_shared(f) and f.text}
        for at, cell, element in found:
            text, output = element.text, Area(sheet.key, (at[0], at[0]), (at[1], at[1]), False)
            if _is_shared(element):
                text = text or shifted(*shared.get(element.get("si"), ("", at)), at)
            elif element.get("ref"):
                (output,) = areas_in(element.get("ref"), sheet.key)
            spelled_out = self._names.spelled_out(text, sheet.key, at)
            if element.get("t") == "dataTable":  # it runs the whole workbook for each of its cells
                spelled_out = f"INDIRECT({element.get('r1')},{element.get('r2')})"
            yield Formula(sheet, at, cell, element, text, spelled_out, output)

    def _spare_row_formulas(self, sheet: Worksheet) -> list[Formula]:
        """A row that is filled again keeps its column's formulas. This gives all of that kind."""
        changes = sheet.changes
        formulas = {formula.at: formula for formula in self.on(sheet)} if changes.emptied else {}
        per_row = column_formulas({at: each.text for at, each in formulas.items()}, sheet.key)
        arrays = [each.output for each in formulas.values() if each.output.rows[1] > each.at[0]]
        refilled = {row for row, n in changes.emptied if changes.values[row, n] is not None}
        for at in changes.emptied:
            stays = (at in per_row and at[0] in refilled) or any(a.holds(at) for a in arrays)
            # The list's own figures must go, whatever gave them.
            if stays and changes.values[at] is None and at not in changes.pinned:
                del changes.values[at]
        return [formulas[at] for at in per_row]

    def _edited_areas(self, formula: Formula) -> list[tuple[Area, SheetChanges]]:
        areas = areas_in(formula.spelled_out, formula.sheet.key)
        return [(area, self._changes[area.sheet]) for area in areas if area.sheet in self._changes]

    def _reads_emptied(self, formula: Formula) -> bool:
        own_row = (formula.at[0],) * 2 if formula in self._per_row else None
        return any(
            area.rows != own_row and is_gone(area, changes)
            for area, changes in self._edited_areas(formula)
        )

    def _takes_in_strangers(self, formula: Formula) -> bool:
        areas = () if formula in self._per_row else self._edited_areas(formula)
        return any(takes_in_strangers(*each) for each in areas)

    def _moved(self, formula: Formula, text: str) -> str:
        host = (formula.at, formula.sheet.position(formula.at))
        return moved(text, formula.sheet.key, self._changes, host)

    def _trace(self, formulas: list[Formula]) -> None:
        """Find the formulas whose results may change, and those that must become values instead."""
        readers = _Readers(formulas)
        reached = [formula for formula in formulas if self._is_always_reached(formula)]
        reached += readers.take([area for area in readers.of if self.alters(area)])
        seen, broken = set(), []
        while reached:
            if (formula := reached.pop()) in seen:
                continue
            seen.add(formula)
            is_broken = breaks(formula.spelled_out, self._moved(formula, formula.spelled_out))
            strays, is_orphan = self._strays(formula), self._reads_emptied(formula)
            if _must_freeze(formula) or ((is_broken or strays or is_orphan) and formula.has_result):
                self._frozen.append(formula)
                continue
            if is_broken:
                broken.append(formula)
            elif strays:
                label = formula.sheet.label(formula.at)
                report_loss(f"a relative name in {label} now leads to other cells")
            elif is_orphan:
                report_loss(f"the formula in {formula.sheet.label(formula.at)} used removed cells")
            self._disturbed.append(formula)
            reached += readers.take(readers.overlapping(formula.output))
        if broken:
            report_loss(f"the formulas in {_labels(broken)} used deleted cells, and show #REF!")

    def _strays(self, formula: Formula) -> bool:
        """Whether a name such as "the cell above" comes to mean other cells than it did."""
        key, now = formula.sheet.key, formula.sheet.position(formula.at)
        return any(
            areas_in(self._moved(formula, shifted(text, (0, 0), formula.at)), key)
            != areas_in(shifted(moved_name(text, self._changes), (0, 0), now), key)
            for text in self._names.relative(formula.text, key)
        )

    def _leaves_out_additions(self, formula: Formula) -> bool:
        """A range that ends in the formula's own row is no subtotal, but a window."""
        return any(
            area.takes_in(changes) != area.grows
            and not (
                area.sheet == formula.sheet.key and area.rows[1] == formula.at[0] and area.grows[0]
            )
            for area, changes in self._edited_areas(formula)
        )

    def _is_always_reached(self, formula: Formula) -> bool:
        text, sheet = formula.spelled_out, formula.sheet
        if formula.is_total or reaches_anywhere(text):
            return True
        if formula.output.size > 1 and formula.output.is_touched(sheet.changes):
            return True
        return bool(_TELLS_POSITION.search(without_references(text))) and (
            sheet.position(formula.at) != formula.at or self._moved(formula, text) != text
        )

    def _rewrite(self, formulas: list[Formula]) -> None:
        groups: dict[tuple[str, str], list[Formula]] = defaultdict(list)
        for formula in formulas:
            element, sheet = formula.element, formula.sheet
            if _is_shared(element):
                groups[sheet.key, element.get("si")].append(formula)
                continue
            element.text = self._moved(formula, formula.text)
            if element.get("ref"):
                element.set("ref", str(_moved_output(formula)))
            for name in ("r1", "r2"):
                if element.get(name):
                    element.set(name, self._moved(formula, element.get(name)))
        for group in groups.values():
            self._rewrite_shared(group)

    def _rewrite_shared(self, group: list[Formula]) -> None:
        """Cells share a formula only as long as each is a copy of the first."""
        first, sheet = group[0], group[0].sheet
        texts = [self._moved(formula, formula.text) for formula in group]
        places = [sheet.position(formula.at) for formula in group]
        copies = (shifted(texts[0], places[0], at) for at in places)
        if first.element.text and all(map(str.__eq__, texts, copies)):
            first.element.text = texts[0]
            for area in areas_in(first.element.get("ref"), sheet.key) if sheet.is_reshaped else ():
                first.element.set("ref", str(area.moved(sheet.changes, (False, False))))
            return
        for formula, text in zip(group, texts, strict=True):
            formula.element.text = text
            for name in ("t", "ref", "si"):
                formula.element.set(name, None)

    def _output_cells(self, formula: Formula) -> list[Element]:
        area = _moved_output(formula)
        return [cell for _, cell in formula.sheet.cells_in(area)] if area else []

    def _save_sum(self, formula: Formula, waiting: set[Element]) -> bool:
        """Save the result of a sum over cells whose values are all known. False for any other."""
        text = self._moved(formula, formula.spelled_out)
        total = worked_out(text, formula.sheet.key, self._sheets, waiting)
        if total is None or formula.output.size > 1:
            return False
        put_result(formula.cell, total.result)
        if formula.is_total and formula not in self._partial:
            stated = float(formula.sheet.changes.values[formula.at] or 0)
            if not math.isclose(total.exact, stated, rel_tol=1e-6):
                put(formula.cell, stated)  # its range misses some of the flows
                self._frozen.append(formula)
        return True


class _Readers:
    """The formulas that read each area. The areas are indexed by bands of rows."""

    def __init__(self, formulas: Iterable[Formula]) -> None:
        self.of: dict[Area, list[Formula]] = defaultdict(list)
        for formula in formulas:
            for area in areas_in(formula.spelled_out, formula.sheet.key):
                self.of[area].append(formula)
        self._bands: dict[tuple[str, int | None], list[Area]] = defaultdict(list)
        for area in self.of:
            for band in bands if len(bands := _bands(area)) < _BAND else [None]:
                self._bands[area.sheet, band].append(area)

    def take(self, areas: Iterable[Area]) -> list[Formula]:
        """The readers of each area are given only once."""
        return [formula for area in areas for formula in self.of.pop(area, ())]

    def overlapping(self, cells: Area) -> Iterable[Area]:
        for band in (None, *_bands(cells)):
            areas = self._bands[cells.sheet, band]
            areas[:] = filter(self.of.__contains__, areas)
            yield from filter(cells.overlaps, areas)


def _bands(area: Area) -> range:
    return range(area.rows[0] // _BAND, area.rows[1] // _BAND + 1)


def _is_shared(element: Element) -> bool:
    return element.get("t") == "shared"


def _is_replaced(formula: Formula) -> bool:
    changes = formula.sheet.changes
    if formula.output.size > 1 and formula.covers(changes.values):
        return True
    overwritten = formula.at in changes.values and not formula.is_total
    return overwritten or not formula.sheet.survives(formula.at)


def _must_freeze(formula: Formula) -> bool:
    """A pinned cell keeps its value. And a total such as =C2+C3 cannot take in new rows."""
    changes = formula.sheet.changes
    if formula.is_total:
        has_additions = bool(changes.rows.anchors or changes.columns.anchors)
        return has_additions and ":" not in formula.spelled_out
    if formula.output.size > 1:
        return formula.covers(changes.pinned)
    return formula.at in changes.pinned and formula.has_result


def _freeze(formula: Formula) -> None:
    formula.element.remove()
    for _, cell in formula.sheet.cells_in(formula.output):
        cell.set("cm", None)
        if cell.get("t") == "str":
            put(cell, decoded(result.text) if (result := cell.find("v")) else None)


def _moved_output(formula: Formula) -> Area | None:
    """An array formula with a result for each row of a list, or column, grows along with it."""
    output, changes = formula.output, formula.sheet.changes
    read = [a for a in areas_in(formula.spelled_out, output.sheet) if a.sheet == output.sheet]
    down, across = output.takes_in(changes) if output.size > 1 else (False, False)
    down &= any(area.rows == output.rows for area in read)
    across &= any(area.columns == output.columns for area in read)
    return output.moved(changes, (down, across))


def _labels(formulas: Iterable[Formula]) -> str:
    in_order = sorted(formulas, key=lambda formula: (formula.sheet.name, formula.at))
    return listed(formula.sheet.label(formula.at) for formula in in_order)
