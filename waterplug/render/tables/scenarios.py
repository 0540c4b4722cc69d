"""A network's scenarios, and the flows to set in each, for a terminal, a report or a file."""

from __future__ import annotations

from waterplug.formats.tables.creation import create_book
from waterplug.model.costs import Costs
from waterplug.model.network import BASE, Network, Pair, Scenario
from waterplug.model.wording import figure, listed
from waterplug.render.formatting import NO_VALUE, flowing, has_supply, money, number, per, span
from waterplug.render.tables.matrix import Cell, MatrixTable
from waterplug.render.tables.matrix_formats import cell_value
from waterplug.render.tables.sections import TableColumn

_MOST_NAMED = 4


def scenario_figures(network: Network) -> list[tuple[Cell, list[Cell]]]:
    """Under each title, a figure for each scenario. Operating cost is as if it ran all year."""
    units, running = network.units, flowing(network)
    shares = [100 * share for share in network.shares.values()]
    figures = [(Cell("Share", unit="%"), [Cell(figure(share), share) for share in shares])]

    def add(title: Cell, cells: dict[str, Cell]) -> None:
        figures.append((title, [cells.get(name, Cell(NO_VALUE)) for name in network.shares]))

    if not network.peak_flows:
        return figures
    counts = {name: len(view.flows) for name, view in running.items()}
    add(Cell("Connections"), {name: Cell(str(count), count) for name, count in counts.items()})
    if has_supply(network):
        fresh = {name: _flow(view.freshwater, network) for name, view in running.items()}
        add(Cell("Freshwater", unit=units.flow), fresh)
    if network.has_costs:
        costs = {name: Costs(view).operating_cost for name, view in running.items()}
        title = Cell("Operating cost", unit=per(network, "year"))
        add(title, {name: Cell(money(cost), cost) for name, cost in costs.items()})
    return figures


def scenario_columns(network: Network) -> list[TableColumn]:
    """A row for each scenario, with its figures."""
    return [
        TableColumn("Scenario", list(network.shares), is_text=True),
        *(
            TableColumn(title.text, [cell.text for cell in cells], title.unit)
            for title, cells in scenario_figures(network)
        ),
    ]


def differences(network: Network) -> TableColumn:
    """What each scenario stops and changes."""

    def text(scenario: Scenario) -> str:
        parts = (("stops", scenario.stopped), ("changes", scenario.changes))
        return "; ".join(f"{verb} {listed(names, _MOST_NAMED)}" for verb, names in parts if names)

    return TableColumn(f"Against the {BASE}", ["", *map(text, network.scenarios)], is_text=True)


def flow_matrix(network: Network, arrow: str = "→") -> MatrixTable:
    """A row for each connection and a column for each scenario, with its figures at the foot."""
    views, running = network.by_scenario, flowing(network)

    def cell(pair: Pair, name: str) -> Cell:
        flow = views[name].flows.get(pair)
        return _flow(flow, network) if flow else Cell("" if name in running else NO_VALUE)

    head = tuple(map(Cell, [f"Flow ({network.units.flow})", *views]))
    body = (
        (Cell(f" {arrow} ".join(pair)), *(cell(pair, name) for name in views))
        for pair in _in_order(network)
    )
    foot = ((title, *cells) for title, cells in scenario_figures(network))
    return MatrixTable(head, tuple(body), tuple(foot), len(head))


def flows_csv(network: Network) -> bytes:
    """``flow_matrix`` with a column for each end, and what each scenario stops and changes."""
    matrix, changed = flow_matrix(network), differences(network)
    rows: list[list[str | float | None]] = [
        ["From", "To", *(f"{name} ({network.units.flow})" for name in network.shares)]
    ]
    for pair, (_, *cells) in zip(_in_order(network), matrix.body, strict=True):
        rows.append([*pair, *map(cell_value, cells)])
    rows += [[title.in_full, None, *map(cell_value, cells)] for title, *cells in matrix.foot]
    rows.append([changed.title, None, *(text or None for text in changed.cells)])
    return create_book({"Scenarios": rows}, ".csv")


def range_columns(network: Network) -> list[TableColumn]:
    """A row for each connection, with its range of flows and the scenarios that use it."""
    running, pairs = flowing(network), _in_order(network)

    def users(pair: Pair) -> str:
        wet = [name for name, view in running.items() if pair in view.flows]
        dry = [name for name, view in running.items() if pair not in view.flows]
        if len(wet) <= len(dry):
            return listed(wet, _MOST_NAMED)
        return f"all but {listed(dry, _MOST_NAMED)}" if dry else "all"

    flows = ([view.flows.get(pair, 0.0) for view in running.values()] for pair in pairs)
    return [
        TableColumn("From", [tail for tail, _ in pairs], is_text=True),
        TableColumn("To", [head for _, head in pairs], is_text=True),
        TableColumn("Flow", [span(each, network.units, 5) for each in flows], network.units.flow),
        TableColumn("Used in", list(map(users, pairs)), is_text=True),
    ]


def _in_order(network: Network) -> list[Pair]:
    """By their nodes, so that a pipe that only a later scenario uses stands with its like."""
    place = {name: number for number, name in enumerate(network.owners)}
    return sorted(network.peak_flows, key=lambda pair: (place[pair[0]], place[pair[1]]))


def _flow(value: float, network: Network) -> Cell:
    return Cell(number(value, network.units, digits=5), network.units.from_model(value, "flow"))
