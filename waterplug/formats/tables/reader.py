"""What the readers of network tables share: one document, its units, and every finding."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from waterplug.formats.document import SECTIONS, Document
from waterplug.formats.format import ReadContext
from waterplug.formats.names import NameIndex, folded, usual_kind
from waterplug.formats.tables.headers import DASHES
from waterplug.formats.tables.sheet import Sheet
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location
from waterplug.model.kinds import Kind
from waterplug.model.units import Quantity, factor, size_of, tidy

_MOST_FINDINGS = 100


class TableReader:
    """Read limits before connections, so that the names they declare are known."""

    def __init__(self, context: ReadContext) -> None:
        self.context, self.document = context, Document()
        self.findings: list[Finding] = []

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
        return self.document

    def scale(self, unit: str | None, quantity: Quantity, location: Location) -> float:
        """From a column's unit to the document's, which is the first that any column names."""
        if unit is None:
            return 1.0
        size = factor(unit, quantity, location)
        first = self.document.data.setdefault("units", {}).setdefault(quantity, unit)
        return size / factor(first, quantity)

    @cached_property
    def contaminants(self) -> NameIndex | None:
        """None where there are no limits."""
        if self.document.has_nodes:
            return NameIndex(self.document.data.get("contaminants", ()))
        return NameIndex(limits.contaminants) if (limits := self.context.limits) else None

    def declares(self, name: str) -> bool:
        return folded(name) in self._kinds

    def kind_of(self, name: str) -> Kind | None:
        return self._kinds.get(folded(name)) or usual_kind(name)

    @cached_property
    def _kinds(self) -> dict[str, Kind]:
        if self.document.has_nodes:
            sections = ((self.document.data.get(key, ()), kind) for key, kind in SECTIONS.items())
            return {folded(name): kind for names, kind in sections for name in names}
        limits = self.context.limits
        return {folded(node.name): node.kind for node in limits.nodes} if limits else {}


def amount(sheet: Sheet, row: int, column: int, scale: float, unit: str | None) -> float | None:
    """A cell's number in the document's unit, or None for an empty cell or a dash."""
    if sheet.text(row, column) in DASHES or (value := sheet.number(row, column)) is None:
        return None
    if (row, column) in sheet.percents:
        if not unit or "%" not in unit or not size_of(unit, "concentration"):
            message = f"the cell is shown as a percentage, {100 * value:g}%"
            raise sheet.error(row, column, message, "give it a plain number format")
        scale *= 100
    return value if scale == 1 else tidy(value * scale)
