"""Keeping a workbook's formulas, and their saved results, right through an edit."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.names import Names
from waterplug.formats.tables.ooxml.references import (
    Area,
    areas_in,
    breaks,
    moved,
    references_in,
    shifted,
    without_references,
)
from waterplug.formats.tables.ooxml.worksheet import Worksheet, followers, put, put_result
from waterplug.formats.tables.sheet import Cell
from waterplug.model.notices import notice
from waterplug.model.wording import listed

_BAND = 32  # rows
_SUM_ROUNDS = 4  # a sum may wait for others further down
_PLAIN_SUM = re.compile(r"SUM\([, ]*\)", re.IGNORECASE)
# A word that is no function is a name that could not be followed. That, a range that ends in a
# function, and a few functions can reach cells that the formula does not spell out.
_REACHES_ANYWHERE = re.compile(
    r"(?<![\w.])(?!(?:TRUE|FALSE)\b|_xlpm\.)[^\W\d][\w.]*+(?!\()|:|INDIRECT|OFFSET", re.IGNORECASE
)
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
        self._rewrite([formula for formula in staying if formula not in frozen])
        for formula in self._frozen:
            _freeze(formula)
        # Once one formula of a sheet has another result, the zeros would pass for results too.
        touched = {f.sheet for f in self._disturbed} | {
            s for s in self._sheets.values() if s.is_changed
        }
        dummies = [f for f in staying if f.sheet in touched and not f.has_result]
        for formula in (*self._disturbed, *dummies):
            for _, cell in formula.sheet.cells_in(formula.output):
                if cell.find("is") or ((result := cell.find("v")) and result.text):
                    put_result(cell, None)

    def fill_down(self, sheet: Worksheet) -> list[Cell]:
        """Give new rows the formulas of the row above that work on their own row alone."""
        new_rows, filled = followers(sheet.changes.rows), []
        for formula in self._all:
            row, column = formula.at
            is_model = formula.sheet is sheet and row in new_rows and _keeps_to_its_row(formula)
            for new in (
                new_rows[row] if is_model and column not in sheet.changes.columns.deleted else ()
            ):
                at = new, sheet.changes.columns.position(column)
                text = moved(formula.text, sheet.key, self._changes, (formula.at, at))
                if not breaks(formula.text, text) and not sheet.made(at).children:
                    sheet.made(at).add("f", text)
                    filled.append(at)
        return filled

    def alters(self, area: Area) -> bool:
        """Whether any of these cells, by their old places, may show something else."""
        if area.sheet in self._changes and area.is_touched(self._changes[area.sheet]):
            return True
        return any(area.overlaps(formula.output) for formula in self._disturbed)

    def finish(self) -> bool:
        """Save the results that can be told, and say whether any are left to work out."""
        totals = [formula for formula in self._disturbed if formula.is_total]
        for formula in totals:
            put_result(formula.cell, _stated_total(formula))
        unknown = sorted((f for f in self._disturbed if not f.is_total), key=lambda f: f.at)
        waiting = {f.cell for f in self._all if not (f.has_result or _is_replaced(f))}
        waiting |= {cell for formula in unknown for cell in self._output_cells(formula)}
        for _ in range(_SUM_ROUNDS):
            for formula in unknown:
                if (total := self._sum(formula, waiting)) is not None:
                    put_result(formula.cell, total)
                    waiting.discard(formula.cell)
            unknown = [formula for formula in unknown if formula.cell in waiting]
        for formula in totals:
            total = self._sum(formula, waiting)
            if total is not None and not math.isclose(total, _stated_total(formula), rel_tol=1e-6):
                put(formula.cell, _stated_total(formula))  # its range misses some of the flows
                self._frozen.append(formula)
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
        return bool(unknown)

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
            if _must_freeze(formula) or (is_broken and formula.has_result):
                self._frozen.append(formula)
                continue
            if is_broken:
                broken.append(formula)
            self._disturbed.append(formula)
            reached += readers.take(readers.overlapping(formula.output))
        if broken:
            report_loss(f"the formulas in {_labels(broken)} used deleted cells, and show #REF!")

    def _is_always_reached(self, formula: Formula) -> bool:
        text, sheet = formula.spelled_out, formula.sheet
        rest = without_references(text)
        if formula.is_total or _REACHES_ANYWHERE.search(rest):
            return True
        if formula.output.size > 1 and formula.output.is_touched(sheet.changes):
            return True
        if any(":" in area.sheet for area in areas_in(text, "")):  # it runs through several sheets
            return True
        return bool(_TELLS_POSITION.search(rest)) and (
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
                element.set("ref", str(formula.output.moved(sheet.changes, (False, False))))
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
        area = formula.output.moved(formula.sheet.changes, (False, False))
        return [cell for _, cell in formula.sheet.cells_in(area)] if area else []

    def _sum(self, formula: Formula, waiting: set[Element]) -> float | None:
        """The new result of a plain SUM over cells whose values are all known."""
        text = formula.spelled_out
        if re.search('["#]', text) or not _PLAIN_SUM.fullmatch(without_references(text)):
            return None
        numbers = []
        for area in areas_in(text := self._moved(formula, text), formula.sheet.key):
            if area.sheet not in self._sheets:
                return None
            for _, cell in self._sheets[area.sheet].cells_in(area):
                kind, value = cell.get("t", "n"), cell.find("v")
                number = value.text if value else ""
                is_unsaved = cell.find("f") and not (number or kind == "str")
                if cell in waiting or is_unsaved or kind in ("e", "d"):
                    return None
                if kind == "n" and number:
                    numbers.append(float(number))
        return None if "#" in text else math.fsum(numbers)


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
            put(cell, result.text if (result := cell.find("v")) else None)


def _keeps_to_its_row(formula: Formula) -> bool:
    key, row = formula.sheet.key, formula.at[0]
    rows = {
        (reference.area(key).sheet, bound.at)
        for reference in references_in(formula.text)
        for bound in reference.rows
        if not bound.is_fixed
    }
    if re.search(r"\[#This Row\]|\[@|\bROW\(\)", formula.text, re.IGNORECASE):
        rows.add((key, row))
    return rows == {(key, row)} and formula.element.get("t") in ("", "normal", "shared")


def _stated_total(formula: Formula) -> float:
    return float(formula.sheet.changes.values[formula.at] or 0)


def _labels(formulas: Iterable[Formula]) -> str:
    in_order = sorted(formulas, key=lambda formula: (formula.sheet.name, formula.at))
    return listed(formula.sheet.label(formula.at) for formula in in_order)
