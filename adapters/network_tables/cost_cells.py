"""Sums of money in cells, brought to one currency and to the model's tonne, kg and metre."""

from __future__ import annotations

from waterplug import Finding, InputError, Location
from waterplug import formats as kit

from .cost_units import Basis, currency_around, money_unit, same_currency, unit_text
from .headers import Heading
from .reader import TableReader, amount

# The terms of a cost, and what each is paid for.
TERMS: dict[str, tuple[Basis, ...]] = {"fixed": (), "scale": ("size",), "per_tonne": ("water",)}


def money(
    reader: TableReader,
    sheet: kit.Sheet,
    cell: kit.Cell,
    header: tuple[Heading, Location],
    bases: tuple[Basis, ...],
) -> float | None:
    """The sum in a cell, whose ``header`` and its place give the unit."""
    (label, unit), place = header
    if not (parsed := money_unit(unit, bases)):
        hint = f"give it in {unit_text('EUR', bases)}, or in another currency"
        raise InputError(Finding("unit", f"'{unit}' is no known unit of {label}", place, hint))
    if "size" in bases and "/h" not in (unit or ""):
        reader.unsized.append(place)
    affixes = currency_around(sheet.text(*cell))
    _hold_to_one_currency(reader, parsed.currency, place)
    _hold_to_one_currency(reader, "".join(affixes), sheet.location(*cell))
    return amount(sheet, *cell, parsed.size, None, *affixes)


def refuse_unsized(reader: TableReader) -> None:
    """A scale cost is of a flow in t/h. Beside flows in another unit, it has to say so."""
    unit = reader.document.data.get("units", {}).get("flow", "t/h")
    if reader.unsized and kit.size_of(unit, "flow") != 1:
        message = f"a scale cost multiplies a flow in t/h, but the flows here are in {unit}"
        hint = "give the cost of equipment of 1 t/h, and write its unit as 'EUR at 1 t/h', say"
        raise InputError(Finding("unit", message, reader.unsized[0], hint))


def _hold_to_one_currency(reader: TableReader, currency: str, place: Location) -> None:
    if currency:
        first = reader.document.data.setdefault("economics", {}).setdefault("currency", currency)
        if not same_currency(first, currency):
            message = f"this is in {currency}, and other sums are in {first}"
            raise InputError(Finding("unit", message, place, "give them all in one currency"))
