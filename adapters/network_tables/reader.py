"""What the readers of network tables share: one document, its units, and every finding."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from waterplug import Document, Finding, InputError, Kind, Location, ReadContext
from waterplug import formats as kit

from .headers import DASHES

_MOST_FINDINGS = 100


class TableReader:
    """Gathers a document from tables. Limits go first, so that the names they declare are known."""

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

    def scale(self, unit: str | None, quantity: kit.Quantity, location: Location) -> float:
        """From a column's unit to the document's, which is the first that any column names."""
        if unit is None:
            return 1.0
        size = kit.factor(unit, quantity, location)
        first = self.document.data.setdefault("units", {}).setdefault(quantity, unit)
        return size / kit.factor(first, quantity)

    @cached_property
    def contaminants(self) -> kit.NameIndex | None:
        """None where there are no limits."""
        if self.document.has_nodes:
            return kit.NameIndex(self.document.data.get("contaminants", ()))
        return kit.NameIndex(limits.contaminants) if (limits := self.context.limits) else None

    def declares(self, name: str) -> bool:
        return kit.folded(name) in self._kinds

    def kind_of(self, name: str) -> Kind | None:
        return self._kinds.get(kit.folded(name)) or kit.usual_kind(name)

    @cached_property
    def _kinds(self) -> dict[str, Kind]:
        if self.document.has_nodes:
            sections = (
                (self.document.data.get(key, ()), kind) for key, kind in kit.SECTIONS.items()
            )
            return {kit.folded(name): kind for names, kind in sections for name in names}
        limits = self.context.limits
        return {kit.folded(node.name): node.kind for node in limits.nodes} if limits else {}


def amount(sheet: kit.Sheet, row: int, column: int, scale: float, unit: str | None) -> float | None:
    """A cell's number in the document's unit, or None for an empty cell or a dash."""
    if sheet.text(row, column) in DASHES or (value := sheet.number(row, column)) is None:
        return None
    if (row, column) in sheet.percents:
        if not unit or "%" not in unit or not kit.size_of(unit, "concentration"):
            message = f"the cell is shown as a percentage, {100 * value:g}%"
            raise sheet.error(row, column, message, "give it a plain number format")
        scale *= 100
    return value if scale == 1 else kit.tidy(value * scale)
