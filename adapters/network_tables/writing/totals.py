"""Keeping the totals in a table right when its flows change."""

from __future__ import annotations

import math
from collections.abc import Iterable

from waterplug import formats as kit

from ..words.cells import is_sum, shown_number


def update_total(
    changes: kit.SheetChanges, cell: kit.Cell, meanings: Iterable[tuple[float, float]]
) -> int | None:
    """``meanings`` are the sums that the cell may stand for, each before and after the change.

    It gives the index of the first that fits.
    """
    sheet = changes.sheet
    for number, (before, after) in enumerate(meanings):
        if is_sum(sheet, cell, before):
            if not math.isclose(before, after, rel_tol=1e-12):
                changes.set_total(*cell, kit.tidy(after))
            return number
    if shown_number(sheet, cell) is not None:
        kit.notice(
            "this total is not the sum of the flows, so it is not updated", sheet.location(*cell)
        )
    return None
