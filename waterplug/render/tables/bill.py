"""The bill of pipes, with the length, flow and cost of each connection, and that of treatments."""

from __future__ import annotations

import math
from pathlib import Path

from waterplug.formats.tables.creation import create_book
from waterplug.formats.tables.sheet import Value
from waterplug.io.atomic import write_files
from waterplug.model.arrays import row_numbers
from waterplug.model.costs import Costs, running_of
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.tariff import items_over
from waterplug.render.formatting import flowing, in_currency, per
from waterplug.render.measurements import balances_of

_ENDINGS = (".csv", ".tsv", ".xlsx")

Bill = dict[str, list[Value]]  # columns under their headings, each with its total last


def check_bill_name(path: Path) -> None:
    if path.suffix.lower() not in _ENDINGS:
        raise UsageError(
            f"cannot tell how to save a bill of pipes as {path}: "
            f"its name must end in one of {', '.join(_ENDINGS)}"
        )


def write_bill(network: Network, path: str | Path) -> None:
    """Save the bill of pipes as a .csv, .tsv or .xlsx file, with flows in the network's unit."""
    path = Path(path)
    check_bill_name(path)
    if not network.connections:
        raise UsageError("a bill of pipes needs connections; 'waterplug design' finds some")
    bill = pipe_bill(network) | _scenario_flows(network)
    rows: list[list[Value]] = [list(bill), *map(list, zip(*bill.values(), strict=True))]
    write_files({path: create_book({"Bill of pipes": rows}, path.suffix.lower())})


def pipe_bill(network: Network, only_new: bool = False) -> Bill:
    """A row for each connection. A sum with an unknown length is left empty."""
    units = network.units
    pipes = [pipe for pipe in Costs(network).pipes if not (only_new and pipe["built"])]
    lengths = [pipe["length"] for pipe in pipes]
    flows = [units.from_model(pipe["flow"], "flow") for pipe in pipes]
    capital, running = ([round(p[key], 2) for p in pipes] for key in ("capital", "operating_cost"))

    def summed(values: list[float | None] | list[float]) -> list[Value]:
        total = None if None in values else math.fsum(filter(None, values))
        return [None if value is None else float(f"{value:.12g}") for value in (*values, total)]

    return {
        "From": [*(pipe["from"] for pipe in pipes), "Total"],
        "To": [*(pipe["to"] for pipe in pipes), None],
        "Built": [*("yes" if pipe["built"] else "no" for pipe in pipes), None],
        "Length (m)": summed(lengths),
        _flow_heading(network): [*flows, None],
        in_currency("Capital", network): summed(capital),
        f"Operating cost ({per(network, 'year')})": summed(running),
    }


def _flow_heading(network: Network) -> str:
    return f"{'Largest flow' if network.scenarios else 'Flow'} ({network.units.flow})"


def _scenario_flows(network: Network) -> Bill:
    """A column for each scenario that has flows, in the order of ``pipe_bill``."""
    units, views = network.units, flowing(network) if network.scenarios else {}
    return {
        f"Flow in {name} ({units.flow})": [
            *(units.from_model(view.flows.get(pair, 0.0), "flow") for pair in network.peak_flows),
            None,
        ]
        for name, view in views.items()
    }


def treatment_bill(network: Network, only_new: bool = False) -> Bill:
    """A row for each treatment that runs."""
    units, treatments = network.units, network.of_kind(Kind.TREATMENT)
    balances = balances_of(network).values()
    inflow = {node.name: max(each.inflow[node.name] for each in balances) for node in treatments}
    items = items_over([running_of(share, each) for share, each in network.weighted])
    wanted = {n.name for n in treatments if inflow[n.name] and not (only_new and n.built)}
    rows = {name: row for name, row in row_numbers(network).items() if name in wanted}
    capital, running = (column[list(rows.values())].tolist() for column in items["treatment"])
    return {
        "Treatment": [*rows, "Total"],
        _flow_heading(network): [*(units.from_model(inflow[name], "flow") for name in rows), None],
        in_currency("Capital", network): [*capital, math.fsum(capital)],
        f"Operating cost ({per(network, 'year')})": [*running, math.fsum(running)],
    }
