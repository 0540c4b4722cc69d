"""Sums of money in cells, brought to one currency and to the model's tonne, kg and metre."""

from __future__ import annotations

from waterplug import Finding, InputError, Kind, Location
from waterplug import formats as kit

from ..keys import TERMS
from ..table_map import Field
from ..words.cells import truth
from ..words.money_units import (
    Basis,
    currency_around,
    money_unit,
    same_currency,
    unit_text,
)
from .reader import TableReader, amount, length, shown_unit


def money(
    reader: TableReader, sheet: kit.Sheet, cell: kit.Cell, column: Field, bases: tuple[Basis, ...]
) -> float | None:
    def size(unit: str) -> float | None:
        """A bare currency sign is put on any sum, in thousands or by the tonne."""
        parsed = money_unit(unit, bases)
        return parsed.size if parsed and (parsed.currency != unit or unit == column.unit) else None

    unit, place = shown_unit(sheet, cell, column.unit, size) or column.unit, column.place
    if not (parsed := money_unit(unit, bases)):
        hint = f"give it in {unit_text('EUR', bases)}, or in another currency"
        message = f"'{unit}' is no known unit of {column.label}"
        raise InputError(Finding("unit", message, place, hint))
    if "size" in bases and "/h" not in (unit or ""):
        reader.unsized.append(place)
    affixes = currency_around(sheet.text(*cell))
    _hold_to_one_currency(reader, parsed.currency, place)
    _hold_to_one_currency(reader, "".join(affixes), sheet.location(*cell))
    return amount(sheet, *cell, parsed.size, None, *affixes)


def node_cost(
    reader: TableReader, sheet: kit.Sheet, row: int, column: Field, kind: Kind
) -> tuple[tuple[str, ...], object] | None:
    """For a price, a cost, a position or a choice of treatment: its keys and its value, if any."""
    cell, key = (row, column.index), str(column.key)
    if key in ("x", "y"):
        return ("position", key), length(sheet, cell, column.unit, column.place)
    if key in ("price", "cost.per_tonne"):  # each is paid by the tonne
        key = "cost.per_tonne" if kind is Kind.TREATMENT else "price"
    keys = tuple(key.split("."))
    value: object
    if key in ("optional", "built"):
        value = truth(sheet, *cell, column.label)
    elif key == "reject":
        value = sheet.label(*cell)
    elif key == "cost.exponent":
        value = amount(sheet, *cell, 1.0, None)
    else:
        load: tuple[Basis, ...] = ("load",) if key == "load_price" else ("water",)
        value = money(reader, sheet, cell, column, TERMS.get(keys[-1], load))
    kinds = kit.ATTRIBUTES[keys[0]].kinds
    if kind in kinds:
        return keys, value
    if value:
        owners = kit.listed((*kinds, Kind.TREATMENT) if key == "price" else kinds)
        message = f"'{column.label}' is for {owners} nodes, and this one is of the kind {kind}"
        hint = "move it to the right row, or start the header with # to have the column ignored"
        raise sheet.error(*cell, message, hint, "schema")
    return None


def refuse_unsized(reader: TableReader) -> None:
    """A scale cost is of a flow in t/h. Beside flows in another unit, it has to say so."""
    unit = reader.document.data.get("units", {}).get("flow", "t/h")
    if reader.unsized and kit.size_of(unit, "flow") != 1:
        message = f"a scale cost multiplies a flow in t/h, but the flows here are in {unit}"
        hint = "give the cost of equipment of 1 t/h, and write its unit as 'EUR at 1 t/h', say"
        raise InputError(Finding("unit", message, reader.unsized[0], hint))


def _hold_to_one_currency(reader: TableReader, currency: str, place: Location | None) -> None:
    if currency:
        first = reader.document.data.setdefault("economics", {}).setdefault("currency", currency)
        if not same_currency(first, currency):
            message = f"this is in {currency}, and other sums are in {first}"
            raise InputError(Finding("unit", message, place, "give them all in one currency"))
