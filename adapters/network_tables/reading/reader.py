"""What the readers of network tables share: one document, its units, and every finding."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise

from waterplug import Document, Finding, InputError, Kind, Location, Network, ReadContext
from waterplug import formats as kit

from ..table_map import Field, TableMap
from ..words.headings import DASHES, QUANTITIES, is_unit_of
from ..words.money_units import length_scale, metres_in

_MOST_FINDINGS = 100
_HOURS = {"day": 24.0, "year": 8760.0}
_PERIODS = {
    "day": r"(?:/|per )(?:d|day)|[tgkmbl]pd|[km]ld|cmd|mgd",
    "year": r"(?:/|per )(?:a|y|yr|year|annum)|tp[ay]",
}


class TableReader:
    """Gathers a document from tables. Limits go first, so that the names they declare are known."""

    def __init__(self, context: ReadContext, table_map: TableMap) -> None:
        self.context, self.document = context, Document()
        self.is_exact, self.base = table_map.is_exact, table_map.base
        self.base_share: tuple[float, Location] | None = None
        self.knows_scenarios = False  # then no table may bring in another
        self.findings: list[Finding] = []
        self.pipe_numbers: dict[tuple[str, str], int] = {}
        self.unsized: list[Location | None] = []  # the scale costs that name no unit of flow
        self.hours_in: dict[str, float | None] = {"year": None}  # in which the plant runs
        self._own_units: dict[str, str] = {}
        self._sizes: dict[tuple[str, kit.Quantity], float] = {}

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Note an error and carry on, so that one run reports every faulty row."""
        try:
            yield
        except InputError as error:
            self.findings += error.findings
            if len(self.findings) >= _MOST_FINDINGS:
                self.finish()

    def finish(self) -> Document:
        if self.findings:
            raise InputError(*dict.fromkeys(self.findings))
        self._settle_concentration_units()
        return self.document

    def scenario(self, label: str | None, place: Location) -> str | None:
        """The document's spelling of a scenario, or None for the base."""
        if not label or (key := kit.folded(label)) in (kit.BASE, kit.folded(self.base or "")):
            return None
        scenarios = self.document.data.setdefault("scenarios", {})
        name = (
            label
            if label in scenarios
            else next((n for n in scenarios if kit.folded(n) == key), label)
        )
        if name not in scenarios and self.knows_scenarios:
            hint = kit.suggest(label, [*scenarios, kit.BASE])
            raise InputError(Finding("unknown-name", f"unknown scenario '{label}'", place, hint))
        scenarios.setdefault(name, {})
        self.document.locations.setdefault(("scenarios", name), place)
        return name

    def take_calendar_of(self, limits: Network) -> None:
        """Limits that are in yearly amounts themselves spread them over the whole year."""
        if _period_of(limits.units.flow) != "year":
            self.hours_in["year"] = limits.economics.hours

    def unit_of(
        self, sheet: kit.Sheet, row: int, column: Field, typed: str | None = None
    ) -> tuple[str | None, Location | None]:
        """A cell's unit and where that stands: in the cell, in its row, or else in its column."""
        if own := typed or shown_unit(sheet, (row, column.index), column.unit):
            return own, sheet.location(row, column.index)
        own = sheet.label(row, column.units_at)
        # Under a header that names the unit, a Unit column may well mean a plant unit.
        if own and (kit.is_unit(own) or not column.unit):
            return own, sheet.location(row, column.units_at)
        if column.units_at >= 0 and not column.unit:
            raise sheet.error(row, column.units_at, "this row has no unit", rule="unit")
        return column.unit, column.place

    def flow_scale(self, sheet: kit.Sheet, cell: kit.Cell, column: Field) -> float:
        unit, place = self.unit_of(sheet, cell[0], replace(column, index=cell[1]))
        return self.scale(unit, "flow", place)

    def scale(
        self,
        unit: str | None,
        quantity: kit.Quantity,
        location: Location | None,
        contaminant: str = "",
    ) -> float:
        """From a column's unit to the document's, which is the first that any column names.

        Each ``contaminant`` has a first unit of concentration of its own.
        """
        if unit is None:
            return 1.0
        period = _period_of(unit) if quantity != "concentration" else ""
        if (hours := self.hours_in.get(period)) not in (None, _HOURS.get(period)):
            # An amount for a day or a year flows in the hours that the plant runs.
            hourly = "kg/h" if quantity == "load" else "m3/h" if re.search("m[3³]", unit) else "t/h"
            size = kit.factor(unit, quantity, None if is_unit_of(unit, quantity) else location)
            return size * _HOURS[period] / (hours or 1) * self.scale(hourly, quantity, location)
        is_first = quantity not in self.document.data.get("units", ())
        if (unit, quantity) not in self._sizes:
            # The document's own unit gets any notice later, when the network is assembled.
            place = None if is_first and is_unit_of(unit, quantity) else location
            self._sizes[unit, quantity] = kit.factor(unit, quantity, place)
        if quantity != "concentration":
            first = self.document.data.setdefault("units", {}).setdefault(quantity, unit)
        elif not contaminant:
            return 1.0
        else:
            first = self._own_units.setdefault(contaminant, unit)
            if location:
                self.document.locations.setdefault(("units", "contaminants", contaminant), location)
            if _basis(first) != _basis(unit):
                message = f"{contaminant} is in {unit} here, and in {first} elsewhere"
                hint = "neither can be worked out from the other; give it one unit throughout"
                raise InputError(Finding("unit", message, location, hint))
        return self._sizes[unit, quantity] / kit.factor(first, quantity)

    def _settle_concentration_units(self) -> None:
        """The commonest plain unit is the document's, and any other is its contaminant's own."""
        if not self._own_units:
            return
        units = self.document.data.setdefault("units", {})
        plain = Counter(unit for unit in self._own_units.values() if _basis(unit) == "ppm")
        usual = kit.concentration_basis("ppm")
        if plain:
            units["concentration"] = plain.most_common(1)[0][0]
            usual = kit.concentration_basis(units["concentration"])
        limits = None if self.document.has_nodes else self.context.limits
        units["contaminants"] = {
            name: unit
            for name, unit in self._own_units.items()
            if kit.concentration_basis(unit) != usual
            or (limits and name in limits.units.contaminants)
        }

    def kind_of(self, name: str) -> Kind | None:
        return self._kinds.get(kit.folded(name)) or kit.usual_kind(name)

    @cached_property
    def _kinds(self) -> dict[str, Kind]:
        if self.document.has_nodes:
            sections = (
                (self.document.data.get(key, ()), kind) for key, kind in kit.SECTIONS.items()
            )
            kinds = {name: kind for names, kind in sections for name in names}
            rejects = [
                values.get("reject") or f"{name} reject"
                for name, values in self.document.data.get("treatments", {}).items()
                if "recovery" in values
            ]
        else:
            nodes = self.context.limits.nodes if self.context.limits else ()
            kinds = {node.name: node.kind for node in nodes}
            rejects = [node.reject_name for node in nodes if node.reject_name]
        # A reject only sends water, as a source does.
        kinds |= dict.fromkeys(rejects, Kind.SOURCE)
        return {kit.folded(name): kind for name, kind in kinds.items()}


def _sizes(unit: str) -> object:
    return kit.is_unit(unit) and [kit.size_of(unit, quantity) for quantity in QUANTITIES]


def shown_unit(
    sheet: kit.Sheet, cell: kit.Cell, headed: str | None, size: Callable[[str], object] = _sizes
) -> str | None:
    """The unit in a cell's number format, if it has a ``size``. It may be left over."""
    if not (own := sheet.shown_units.get(cell)) or not size(own):
        return None
    if headed and size(own) != size(headed):
        message = f"cells under a header in {headed} show {own}, and are read in that"
        kit.notice(f"{message}; if that is wrong, change their number format", sheet.location(0))
    return own


def length(
    sheet: kit.Sheet, cell: kit.Cell, unit: str | None, place: Location | None
) -> float | None:
    """In metres."""
    scale = length_scale(shown_unit(sheet, cell, unit, metres_in) or unit, place)
    return amount(sheet, *cell, scale, None)


@cache
def _period_of(unit: str) -> str:
    return next((name for name, end in _PERIODS.items() if re.search(f"(?i)(?:{end})$", unit)), "")


@cache
def _basis(unit: str) -> str | None:
    return (kit.concentration_basis(unit) or [None])[0]


def amount(
    sheet: kit.Sheet, row: int, column: int, scale: float, unit: str | None, *affixes: str
) -> float | None:
    """A cell's number in the document's unit, or None for an empty cell or a dash.

    ``affixes`` are the suffix and the prefix to pass over.
    """
    if sheet.text(row, column) in DASHES or (value := sheet.number(row, column, *affixes)) is None:
        return None
    if (row, column) in sheet.percents:
        if not unit or "%" not in unit or not kit.size_of(unit, "concentration"):
            message = f"the cell is shown as a percentage, {100 * value:g}%"
            raise sheet.error(row, column, message, "give it a plain number format")
        scale *= 100
    return value if scale == 1 else kit.tidy(value * scale)


def share(sheet: kit.Sheet, cell: kit.Cell, unit: str | None) -> float:
    """A cell's share of 1: from 0.9, from 90%, or from 90 where its ``unit`` is %."""
    value = sheet.number(*cell, suffix="%") or 0.0
    in_percent = cell not in sheet.percents and (unit == "%" or sheet.text(*cell).endswith("%"))
    return kit.tidy(value / 100) if in_percent else value


def refuse_overlong(sheet: kit.Sheet, row: int, header: int) -> None:
    """In text, a stray separator shifts the cells after it, and so makes the row too long."""
    if not sheet.widths or header < 0 or sheet.widths[row] <= (most := sheet.widths[header]):
        return
    cells = sheet.rows[row]
    # Spare empty cells are harmless unless a number may have been split, as in 47,22.
    split_number = any(
        left[-1:].isdigit() and "." not in left and right.isdigit()
        for left, right in pairwise(cells)
    )
    if len(cells) > most or split_number:
        message = f"this row has {sheet.widths[row]} cells, and its header has {most}"
        hint = "a separator inside a number or a note splits it; write 47.22, or quote the cell"
        raise sheet.error(row, most, message, hint)
