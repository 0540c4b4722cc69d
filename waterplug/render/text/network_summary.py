"""What ``show`` prints: the matching matrix, loops, subsets, cost and limits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.io.limits_summary import limits_summary
from waterplug.model.balance import Balance
from waterplug.model.costs import Costs, totals
from waterplug.model.findings import Finding
from waterplug.model.network import BASE, Network, Pair, Scenario
from waterplug.model.scenarios import at_peak
from waterplug.model.topology import inlets, loops, outlets, subsets, target
from waterplug.model.wording import arrow, counted, listed
from waterplug.render.formatting import (
    cost_rows,
    flowing,
    money,
    per,
    title_of,
    totals_of,
    treatment_traits,
    yearly,
)
from waterplug.render.graphics.fonts import printable
from waterplug.render.measurements import faults_of, known_contaminants
from waterplug.render.tables import matrix_formats
from waterplug.render.tables.latex import latex_text
from waterplug.render.tables.matrix import Cell, MatrixTable, key_to_matrix, matching_matrix
from waterplug.render.tables.scenarios import differences, flow_matrix, flows_csv, scenario_columns
from waterplug.render.tables.sections import Section, TableColumn, filled, markdown_text
from waterplug.render.tables.user_costs import user_cost_section
from waterplug.render.text.limits_listing import (
    limit_sections,
    limits_data,
    scenario_section,
    warnings_of,
)
from waterplug.studies.allocation import user_costs

_MOST_LISTED = 10
_OF_A_SCENARIO = ("connections", "freshwater", "throughput", "operating_cost")


def summary_text(network: Network, format: str, width: int, scenario: str | None = None) -> str:
    """As ``text`` for a terminal ``width`` characters wide, ``markdown`` or ``latex``."""
    title, figures = title_of(network, scenario), ", ".join(totals_of(network, scenario))
    matrix, key = main_table(network, scenario, is_terminal=format == "text")
    if format == "latex":
        tables = [_as_matrix(_scenarios(network))] if _is_several(network, scenario) else []
        return f"% {latex_text(f'{title}. {key}')}\n{matrix_formats.as_latex(*tables, matrix)}"
    sections = summary_sections(network, scenario)
    if format == "markdown":
        blocks = [f"## {markdown_text(title)}"]
        if network.connections:
            table = [matrix_formats.as_markdown(matrix), markdown_text(key)] if matrix.body else []
            blocks += [markdown_text(figures), *table]
        return "\n\n".join([*blocks, *(section.as_markdown() for section in sections)])

    blocks = [printable(title)]
    if network.connections:
        blocks[0] += f"\n{filled(figures, width)}"
        blocks += [matrix_formats.as_text(matrix, width), filled(key, width)] if matrix.body else []
    return "\n\n".join([*blocks, *(section.as_text(width) for section in sections)])


def summary_csv(network: Network, scenario: str | None = None) -> bytes:
    if _is_several(network, scenario):
        return flows_csv(network)
    return matrix_formats.as_csv(main_table(network, scenario)[0], network.units.concentration)


def main_table(
    network: Network, scenario: str | None, is_terminal: bool = False
) -> tuple[MatrixTable, str]:
    """The matching matrix, or else the flows in each of several scenarios, and a key to it."""
    if _is_several(network, scenario):
        key = "An empty cell is a dry pipe. --scenario NAME gives a scenario's matching matrix."
        return replace(flow_matrix(network, "->" if is_terminal else "→"), foot=()), key
    view = network.by_scenario[scenario or BASE]
    return matching_matrix(view), key_to_matrix(view, "*" if is_terminal else "Bold")


def _is_several(network: Network, scenario: str | None) -> bool:
    return bool(network.scenarios) and not scenario


def summary_sections(network: Network, scenario: str | None = None) -> list[Section]:
    shown = network.by_scenario[scenario] if scenario else network
    sections = [scenario_section(s, network) for s in network.scenarios if s.name == scenario]
    if shown.scenarios:
        sections.append(_scenarios(network))
    if shown.connections:
        sections += _structure(at_peak(shown))
        if found := [finding.message for _, finding in _faults(network, scenario)]:
            sections.append(
                Section(f"Not feasible: {counted(len(found), 'finding')}", _some(found))
            )
        if network.has_costs and not scenario:  # capital belongs to all scenarios
            sections.append(_cost(network))
        sections += filter(None, [user_cost_section(shown)])
    summary = limits_summary(network)
    if network.has_limits and (summary or scenario or not network.connections):
        sections += limit_sections(shown, summary)
    if warnings := [finding.message for finding in warnings_of(shown)]:
        sections.append(Section(f"Check the limits: {counted(len(warnings), 'warning')}", warnings))
    return sections


def _scenarios(network: Network) -> Section:
    return Section("Scenarios", columns=[*scenario_columns(network), differences(network)])


def _as_matrix(section: Section) -> MatrixTable:
    head = tuple(Cell(column.heading) for column in section.columns)
    return MatrixTable(head, tuple(tuple(map(Cell, row)) for row in section.rows), (), len(head))


def _faults(network: Network, scenario: str | None) -> list[tuple[str | None, Finding]]:
    views = flowing(network).items()
    return faults_of(network, {n: Balance(view) for n, view in views if scenario in (None, n)})


def _some(entries: list[str]) -> list[str]:
    more = len(entries) - _MOST_LISTED + 1
    return [*entries[: _MOST_LISTED - 1], f"and {more} more"] if more > 1 else entries


def _cost(network: Network) -> Section:
    costs, rows = Costs(network), cost_rows(network)
    capital = f"{money(costs.capital)} {network.economics.currency}".strip()
    return Section(
        f"Cost: capital {capital}, and {yearly(costs.operating_cost, network)} to run",
        columns=[
            TableColumn("Item", list(rows), is_text=True),
            TableColumn("Cost", [money(cost) for [cost] in rows.values()], per(network, "year")),
        ],
    )


def _structure(network: Network) -> list[Section]:
    def members(pairs: tuple[Pair, ...]) -> str:
        tails, heads = (listed(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
        return f"{counted(len(pairs), 'connection')} from {tails} to {heads}"

    rings, parts = sorted(loops(network), key=len), subsets(network)
    ends = f"{counted(len(outlets(network)), 'outlet')} + {counted(len(inlets(network)), 'inlet')}"
    usual = f"{counted(target(network), 'connection')} ({ends} - 1)"
    sections = [
        Section(f"Rule of thumb: {usual}, with no loop and one subset"),
        Section(f"Loops: {len(rings)}", _some([", ".join(map(arrow, ring)) for ring in rings])),
        Section(f"Subsets: {len(parts)}", _some(list(map(members, parts)))),
    ]
    built = {pipe.pair for pipe in network.pipes if pipe.built}
    if used := [arrow(pair) for pair in network.flows if pair in built]:
        sections.append(Section(f"Built already: {counted(len(used), 'connection')}", _some(used)))
    if treatments := [
        f"{node.name}: {', '.join(traits)}"
        for node in network.nodes
        if (traits := treatment_traits(node, network.units))
    ]:
        sections.append(Section("Treatments", _some(treatments)))
    return sections


def summary_data(network: Network, scenario: str | None = None) -> dict[str, Any]:
    """What ``--json`` prints, in t/h and ppm. A concentration that has no value is None."""
    shown = network.by_scenario[scenario] if scenario else network
    pipes, held = at_peak(shown), network.units.held(network.contaminants)
    data = {
        **(_scenario_data(network, scenario) if scenario else totals(network)),
        "target": target(pipes),
        "matrix": _flow_data(pipes),
        **_port_data(shown),
        "loops": loops(pipes),
        "subsets": subsets(pipes),
        "findings": [
            {"rule": finding.rule, "node": node, "message": finding.message}
            for node, finding in _faults(network, scenario)
        ],
        "units": {name: held.of(name).concentration for name in known_contaminants(network)},
        "limits": limits_data(shown) if network.has_limits else None,
        "warnings": [{"rule": each.rule, "message": each.message} for each in warnings_of(shown)],
    }
    if shown.has_costs and shown.connections and math.isfinite(Costs(shown).operating_cost):
        data["users"] = [
            {"node": each.node, "flow": each.flow, "operating_cost": each.total, **each.costs}
            for each in user_costs(shown)
        ]
    if shown.scenarios:
        data["scenarios"] = [
            {**_scenario_data(network, name), "matrix": _flow_data(view)}
            for name, view in network.by_scenario.items()
        ]
    return data


def _scenario_data(network: Network, name: str) -> dict[str, Any]:
    """Its totals are None where it has no flows. Capital belongs to no one scenario."""
    view = network.by_scenario[name]
    own = next((each for each in network.scenarios if each.name == name), Scenario(name))
    figures = {key: value for key, value in totals(view).items() if key in _OF_A_SCENARIO}
    return {
        "name": name,
        "share": network.shares[name],
        "stopped": own.stopped,
        "changes": {
            node: {key: dict(v) if isinstance(v, Mapping) else v for key, v in changes.items()}
            for node, changes in own.changes.items()
        },
        **(figures if name not in network.lacking_flows else dict.fromkeys(figures)),
    }


def _flow_data(network: Network) -> list[dict[str, Any]]:
    return [{"from": a, "to": b, "flow": flow} for (a, b), flow in network.flows.items()]


def _port_data(network: Network) -> dict[str, list[Any]]:
    balance, contaminants = Balance(network), known_contaminants(network)

    def port(name: str, flow: float, ppm: Mapping[str, float], limits: Mapping[str, float]) -> Any:
        values = {c: ppm[c] if math.isfinite(ppm[c]) else None for c in contaminants}
        return {"node": name, "flow": flow, "ppm": values, "limit": dict(limits)}

    max_out = {node.name: node.max_out for node in network.nodes}
    return {
        "outlets": [
            port(name, balance.outflow[name], balance.outlet[name], max_out.get(name, {}))
            for name in outlets(network)
        ],
        "inlets": [
            port(name, balance.inflow[name], balance.inlet[name], network.by_name[name].max_in)
            for name in inlets(network)
        ],
    }
