"""Limits by scenario: in a column of scenarios, or with a sheet or a column for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from waterplug import Kind
from waterplug import formats as kit

from ...words.headings import heading
from ...words.translation import as_typed, original
from ..guess import Guess
from ..scenarios import column_scenarios, is_scenario_column, labels_in, mention, scenario_key
from .blocks import LimitsTable, blocks_under
from .columns import Column, columns_of


def with_scenarios(guess: Guess, blocks: list[LimitsTable]) -> list[LimitsTable]:
    """It also tells the guess which scenario, if any, stands for the base."""
    blocks = [new for block in blocks for new in _by_row(guess, block) or _by_name(guess, block)]
    cases: dict[tuple[str, object], dict[str, None]] = {}
    for block in blocks:
        for label, name, _ in _rows(block, block.at.get("scenario", -1)) if guess.scenarios else ():
            cases.setdefault((name, None), {})[label or block.scenario or kit.BASE] = None
        for column in block.known if any(c.scenario for c in block.known) else ():
            if column.key != "rate":
                own = cases.setdefault(("", (id(block), column.key, column.contaminant)), {})
                own[column.scenario or kit.BASE] = None
    guess.changed |= {kit.folded(label) for labels in cases.values() for label in labels}
    lacking = [labels for labels in cases.values() if kit.BASE not in map(kit.folded, labels)]
    # A lone node with no base is a slip, where a whole table without one has its first for that.
    if lacking and (len(lacking[0]) > 1 or len(lacking) > len(cases) / 2):
        guess.choose_base(lacking[0], blocks[0].sheet.location(blocks[0].header))
    return blocks


def _rows(block: LimitsTable, column: int) -> Iterator[tuple[str, str, int]]:
    """Each row that starts a node or a scenario, with its label in that column and its node."""
    name = ""
    for row in block.rows:
        label, own = as_typed(block.sheet, row, column), block.sheet.text(row, block.name)
        if (label or own) and (name := own or name):
            yield label, name, row


def _by_row(guess: Guess, block: LimitsTable) -> list[LimitsTable]:
    column = next((c for c in block.columns if scenario_key(c.heading) == "scenario"), None)
    if column is None or column.index == block.name or column.key:
        return []
    subject = block.at.get("contaminant", block.at.get("parameter", -1))
    rows: list[tuple[str, object]] = [
        (label, (name, block.sheet.text(row, subject), block.kind_in(row) is Kind.SOURCE))
        for label, name, row in _rows(block, column.index)
    ]
    if not (block.is_exact or is_scenario_column(guess, rows)):
        return []
    guess.scenarios |= dict.fromkeys(labels_in(block.sheet, block.rows, column.index))
    columns = [replace(c, key="scenario") if c is column else _as_rate(c) for c in block.columns]
    return [replace(block, columns=columns)]


def _as_rate(column: Column) -> Column:
    is_rate = scenario_key(column.heading) == "rate" and column.heading.unit in (None, "%")
    return Column(column.index, column.heading, "rate") if is_rate else column


def _without(header: str, scenario: str) -> str:
    """'Summer (t/h)' is a flow. In a unit as small as kg/h, it may as well be a load."""
    label, unit = heading(rest := mention(header, [scenario])[1])
    is_flow = not label and (kit.size_of(unit or "", "flow") or 0) >= 1 / 24
    return f"Flow {rest}" if is_flow else rest


def _by_name(guess: Guess, block: LimitsTable) -> list[LimitsTable]:
    if not guess.scenarios or block.is_exact:
        return [block]
    names = [*guess.scenarios, kit.BASE]
    title = original(block.sheet).rows[block.header - 1] if block.header else []
    titled, rest = mention(title[0] if len(title) == 1 else "", names)
    if own := (None if rest else titled) or mention(original(block.sheet).name or "", names)[0]:
        return [replace(block, columns=list(map(_as_rate, block.columns)), scenario=own)]
    header = range(block.header - 1, block.rows.start)
    named = column_scenarios(block.sheet, header, names)
    if block.is_half or not named.keys() & {column.index for column in block.columns}:
        return [block]
    texts = [""] * block.columns[0].index + [
        f"{label} ({unit})" if unit else label for label, unit in (c.heading for c in block.columns)
    ]

    def columns() -> list[Column]:
        bare = [_without(t, named[n]) if n in named else t for n, t in enumerate(texts)]
        found = columns_of(bare)[block.columns[0].index :]
        return [
            replace(_as_rate(c), scenario=named[c.index]) if c.index in named else c for c in found
        ]

    # A column with no twin is common to all, whatever stands above it or in its name.
    first = columns()
    twins = Counter((c.key, c.contaminant) for c in first)
    for c in first:
        if c.key != "rate" and (c.key in (None, "name") or twins[c.key, c.contaminant] < 2):
            named.pop(c.index, None)
    again = blocks_under(block.sheet, block.header, block.rows.start, columns())
    return [
        replace(each, rows=block.rows, has_title_row=block.has_title_row) for each in again
    ] or [block]
