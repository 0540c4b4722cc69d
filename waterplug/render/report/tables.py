"""The rows of a report's change list, costs, margins and settings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from waterplug.formats.numbers import format_number, parse_number
from waterplug.io.stream_changes import StreamChange, stream_changes
from waterplug.model.changes import Change, changes_between
from waterplug.model.costs import Costs, as_built
from waterplug.model.network import Network, Node, Pair
from waterplug.model.scenarios import with_flows_of
from waterplug.model.units import tidy
from waterplug.model.wording import figure
from waterplug.render.formatting import cost_rows, number, per
from waterplug.render.measurements import (
    Measurement,
    balances_of,
    limits_of,
    port_limits_of,
    tightest,
)
from waterplug.render.report.paper_sizes import printed_parts
from waterplug.render.tables.bill import Bill, pipe_bill, treatment_bill
from waterplug.render.tables.matrix import MatrixTable
from waterplug.render.tables.scenarios import (
    differences,
    flow_matrix,
    range_columns,
    scenario_columns,
)
from waterplug.render.tables.sections import Section, TableColumn
from waterplug.render.tables.user_costs import user_cost_section

_MOST_ROWS = 20
_MOST_OPEN_PARTS = 3  # of the table of flows; with more, a reader sees one scenario's at a time


class ChangeList(NamedTuple):
    """``slight`` counts the re-rated connections left out, whose flows print the same.

    ``streams`` has the same changes by stream name, if the network came from a stream table.
    ``keeps_pipes`` says that a connection that goes is left dry, and not taken out.
    """

    rows: list[Change]
    slight: int
    streams: list[StreamChange]
    built: set[Pair]
    keeps_pipes: bool

    @property
    def batches(self) -> Iterator[tuple[str, list[Change]]]:
        """The rows of each action, in tables of like length that can stand side by side."""
        for action, group in groupby(self.rows, lambda change: change.action):
            rows = list(group)
            size = math.ceil(len(rows) / math.ceil(len(rows) / _MOST_ROWS))
            yield from ((action, rows[at : at + size]) for at in range(0, len(rows), size))


class CostRow(NamedTuple):
    """``amounts`` are before and after, or of a design alone."""

    name: str
    unit: str
    amounts: list[float]
    is_total: bool = False


class CostTables(NamedTuple):
    """The breakdown of cost, and the bills of treatments and pipes."""

    rows: list[CostRow]
    treatments: Section | None
    pipes: Section | None


class ScenarioTables(NamedTuple):
    """The scenarios, and their flows in ``parts``. ``ranges`` stands in where those are many."""

    scenarios: Section
    parts: list[MatrixTable]
    ranges: Section | None


def network_tables(before: Network, after: Network, is_retrofit: bool = False) -> dict[str, Any]:
    """The change list, flows, costs and margins. A retrofit keeps its pipes, and bills new ones."""
    changes = changes_between(before, after)
    rows = [c for c in changes if number(c.before, after.units) != number(c.after, after.units)]
    built = {pipe.pair for pipe in after.pipes if pipe.built}
    streams = stream_changes(before, after)
    return {
        "changes": ChangeList(rows, len(changes) - len(rows), streams, built, is_retrofit),
        "costs": _cost_tables(before, after, is_retrofit) if after.has_costs else None,
        "users": user_cost_section(after),
        "margins": _margins(after),
        "flows": _scenario_tables(after) if after.scenarios else None,
    }


def _scenario_tables(network: Network) -> ScenarioTables:
    scenarios = Section("", columns=[*scenario_columns(network), differences(network)])
    parts = printed_parts(flow_matrix(network))
    ranges = Section("", columns=range_columns(network)) if len(parts) > _MOST_OPEN_PARTS else None
    return ScenarioTables(scenarios, parts, ranges)


def _cost_tables(before: Network, after: Network, only_new: bool) -> CostTables:
    if only_new:
        before = as_built(before)
        after = with_flows_of(before, after)
    networks = [before, after] if before.connections else [after]
    costs, unit = list(map(Costs, networks)), per(after, "year")
    *items, total = (CostRow(name, unit, sums) for name, sums in cost_rows(*networks).items())
    rows = [
        *items,
        total._replace(is_total=True),
        CostRow("Operating cost", unit, [each.operating_cost for each in costs]),
        CostRow("Capital", after.economics.currency, [each.capital for each in costs]),
    ]
    which = "new " if only_new else ""
    return CostTables(
        [row for row in rows if row.is_total or any(row.amounts)],
        _bill(f"Bill of {which}treatments", treatment_bill(after, only_new)),
        _bill(f"Bill of {which}pipes", pipe_bill(after, only_new)),
    )


def _bill(title: str, bill: Bill) -> Section | None:
    """Less the columns that say nothing, and None if it adds up to nothing."""
    columns = []
    for heading, cells in bill.items():
        is_whole = isinstance(cells[-1], float) and cells[-1] >= 1000  # like its total
        texts = [
            (f"{cell:,.0f}" if is_whole else figure(cell)) if isinstance(cell, float) else cell
            for cell in cells
        ]
        if any(cells) and not (heading == "Built" and "yes" not in cells):
            is_text = not any(isinstance(cell, float) for cell in cells)
            columns.append(TableColumn(heading, [str(t or "") for t in texts], is_text=is_text))
    _, *totals = (cells[-1] for cells in bill.values())
    return Section(title, columns=columns) if any(totals) else None


def _margins(network: Network) -> list[tuple[Node, dict[str, Measurement]]]:
    """Each node that has water and limits, with its least margin to each in any scenario."""
    balances, table = balances_of(network), []
    for node in network.nodes:
        readings = defaultdict(list)
        for scenario, balance in balances.items():
            for name, reading in limits_of(balance, balance.network.by_name[node.name]):
                if reading.margin is not None:
                    readings[name].append(replace(reading, scenario=scenario))
        margins = {name: tightest(each) for name, each in readings.items()}
        if margins := margins | dict(port_limits_of(network, node)):
            table.append((node, margins))
    return table


def setting_texts(settings: Mapping[str, Any], network: Network) -> dict[str, str]:
    """The settings that have a value, with each bare number given its unit of measure."""
    unit_of = dict.fromkeys(("extra_freshwater", "min_flow", "uncertainty"), network.units.flow)
    unit_of |= {"extra_cost": per(network, "year"), "time_limit": "s"}

    def text(name: str, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list):
            return ", ".join(map(str, value))
        bare = parse_number(str(value))
        if bare is not None and name in ("margin", "tolerance"):
            return f"{format_number(tidy(100 * bare))}%"
        if bare is not None and name in unit_of:
            return f"{format_number(bare)} {unit_of[name]}"
        return str(value)

    return {name: text(name, value) for name, value in settings.items() if value is not None}
