"""Keeping the totals in a table right when its flows change."""

from __future__ import annotations

import math
from collections.abc import Iterable

from waterplug import InputError
from waterplug import formats as kit


def shown_number(sheet: kit.Sheet, cell: kit.Cell) -> float | None:
    """A total is no data, so whatever it holds is no fault."""
    try:
        return sheet.number(*cell)
    except InputError:
        return None


def is_sum(sheet: kit.Sheet, cell: kit.Cell, total: float) -> bool:
    """Whether a cell shows ``total``, as closely as its digits and rounded parts allow."""
    if (shown := shown_number(sheet, cell)) is None:
        return False
    decimals = len(f"{shown:.15g}".partition(".")[2])
    return math.isclose(shown, total, rel_tol=1e-4, abs_tol=min(0.5 * 10**-decimals, total / 50))


def update_total(
    changes: kit.SheetChanges, cell: kit.Cell, meanings: Iterable[tuple[float, float]]
) -> None:
    """``meanings`` are the sums that the cell may stand for, each before and after the change."""
    sheet = changes.sheet
    for before, after in meanings:
        if is_sum(sheet, cell, before):
            if not math.isclose(before, after, rel_tol=1e-12):
                changes.set_total(*cell, kit.tidy(after))
            return
    if shown_number(sheet, cell) is not None:
        kit.notice(
            "this total is not the sum of the flows, so it is not updated", sheet.location(*cell)
        )
