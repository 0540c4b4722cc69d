"""The cells of a limits table that give prices, costs, positions and the choice of treatments."""

from __future__ import annotations

from waterplug import Kind
from waterplug import formats as kit

from .cost_cells import TERMS, money
from .cost_units import Basis, length_scale
from .headers import truth
from .limit_blocks import LimitsTable
from .limit_columns import COST_TERMS, Column
from .reader import TableReader, amount


def cost_in(
    reader: TableReader, block: LimitsTable, row: int, column: Column, kind: Kind
) -> tuple[tuple[str, ...], object] | None:
    """The keys below its node and the value that a cell gives, if it gives any."""
    sheet, cell, key, label = (
        block.sheet,
        (row, column.index),
        column.key or "",
        column.heading.label,
    )
    place = sheet.location(block.header, column.index)
    if key in ("x", "y"):
        return ("position", key), amount(
            sheet, *cell, length_scale(column.heading.unit, place), None
        )
    keys: tuple[str, ...] = ("cost", COST_TERMS[key]) if key in COST_TERMS else (key,)
    if key == "cost" and not column.heading.unit:
        hint = "head it 'Price (EUR/m3)', 'Operating cost (EUR/m3)' or 'Fixed cost (EUR)'"
        raise block.error(column, f"'{label}' may be by the tonne, or be capital", hint)
    if key in ("price", "cost", "operating_cost"):  # each is paid by the tonne
        keys = ("cost", "per_tonne") if kind is Kind.TREATMENT else ("price",)
    value: object
    if key in ("optional", "built"):
        value = truth(sheet, *cell, label)
    elif key == "reject":
        value = sheet.label(*cell)
    elif key == "exponent":
        value = amount(sheet, *cell, 1.0, None)
    else:
        load: tuple[Basis, ...] = ("load",) if key == "load_price" else ("water",)
        value = money(reader, sheet, cell, (column.heading, place), TERMS.get(keys[-1], load))
    kinds = kit.ATTRIBUTES[keys[0]].kinds
    if kind in kinds:
        return keys, value
    if value:
        owners = kit.listed((*kinds, Kind.TREATMENT) if keys == ("price",) else kinds)
        message = f"'{label}' is for {owners} nodes, and this one is of the kind {kind}"
        hint = "move it to the right row, or start the header with # to have the column ignored"
        raise sheet.error(*cell, message, hint, "schema")
    return None
