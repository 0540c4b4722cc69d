"""A network as new tables. Its limits have a row for each node and contaminant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from waterplug import Network, Node, UsageError
from waterplug import formats as kit

from ..guessing.header_words import is_unmodelled, wording
from ..keys import (
    ALWAYS_WRITTEN,
    HEADERS,
    PER_CONTAMINANT,
    QUANTITY_OF,
    SCENARIO_HEADERS,
    SETTINGS,
    TERMS,
)
from ..words.headings import heading
from ..words.money_units import Basis, unit_text

_UNITS = {"molar_mass": "g/mol", "x": "m", "y": "m"}
_PRICED: dict[str, tuple[Basis, ...]] = {"price": ("water",), "load_price": ("load",)}


def new_sheets(network: Network, holds: tuple[str, ...], extension: str) -> dict[str, kit.Rows]:
    sheets: dict[str, kit.Rows] = {}
    if holds == ("limits",) or ("limits" in holds and network.has_limits):
        tables = {
            "Limits": limit_rows(network),
            "Economics": economics_rows(network),
            "Pipes": pipe_rows(network),
            "Scenarios": scenario_rows(_scenarios(network)),
        }
        sheets = {name: rows for name, rows in tables.items() if rows}
    if holds != ("limits",):
        return sheets | {
            "Connections": (matrix_rows if "matrices" in holds else list_rows)(network)
        }
    if extension != ".xlsx":  # in text, they stand below one another
        return {"Limits": [row for rows in sheets.values() for row in ([], *rows)][1:]}
    return sheets


def list_rows(network: Network) -> list[list[kit.Value]]:
    units, any_locked = network.units, any(c.locked for c in network.listed_connections)
    is_named = any(each.connections for each in network.scenarios)
    header = [*["Scenario"] * is_named, "From", "To", f"Flow ({units.flow})"]
    rows: list[list[kit.Value]] = [[*header, *["Locked"] * any_locked]]
    for name, view in network.by_scenario.items():
        for c in view.listed_connections:
            flow = units.from_model(c.flow, "flow")
            rows.append([*[name] * is_named, *c.pair, flow, *["yes"] * c.locked])
    return rows


def _scenarios(network: Network) -> dict[str, dict[str, Any]]:
    return dict(kit.network_data(network).get("scenarios", {})) if network.scenarios else {}


def scenario_rows(scenarios: Mapping[str, dict[str, Any]]) -> list[list[kit.Value]]:
    """A row for each node that a scenario stops. No rows where there are no scenarios."""
    rows = [
        [name, each.get("share", 0.0), node]
        for name, each in scenarios.items()
        for node in each.get("stopped", [None])
    ]
    return [["Scenario", "Share", "Stopped"], *rows] if rows else []


def matrix_rows(network: Network) -> list[list[kit.Value]]:
    units, flows = network.units, network.flows
    senders = (node for node in network.nodes if node.kind.has_outlet)
    tails = [name for node in senders for name in (node.name, node.reject_name) if name]
    heads = [node.name for node in network.nodes if node.kind.has_inlet]
    rows: list[list[kit.Value]] = [[f"Flow ({units.flow})", *heads]]
    for tail in tails:
        rates = (flows.get((tail, head)) for head in heads)
        rows.append([tail, *(rate and units.from_model(rate, "flow") for rate in rates)])
    return rows


def pipe_rows(network: Network) -> list[list[kit.Value]]:
    """No rows where the network has no pipes."""
    header = ["From", "To", "Length (m)", f"Max flow ({network.units.flow})", "Built"]
    rows = [
        [
            pipe["from"],
            pipe["to"],
            pipe.get("length"),
            pipe.get("max_flow"),
            *["yes"] * ("built" in pipe),
        ]
        for pipe in kit.network_data(network).get("pipes", ())
    ]
    return [[*header], *rows] if rows else []


def economics_rows(network: Network) -> list[list[kit.Value]]:
    """No rows where the network has no settings."""
    data, rows = kit.network_data(network), list[list[kit.Value]]()
    piping = data.get("piping", {})
    plain = data.get("economics", {}) | {"piping.exponent": piping.get("exponent")}
    for key, label in SETTINGS.items():
        if plain.get(key) is not None:
            rows.append([f"{label} (h/year)" if key == "hours" else label, plain[key]])
    length: tuple[Basis, ...]
    for terms, length in ((piping, ()), (piping.get("per_metre", {}), ("length",))):
        for key in (key for key in TERMS if key in terms):
            label = SETTINGS[f"piping.{key}"] + " per metre" * len(length)
            unit = unit_text(network.economics.currency, (*length, *TERMS[key]))
            rows.append([f"{label} ({unit})" if unit else label, terms[key]])
    return [["Setting", "Value"], *rows] if rows else []


def limit_rows(network: Network) -> list[list[kit.Value]]:
    if not network.has_limits:
        raise UsageError("this network has no limits to write; 'waterplug init' starts some")
    bans = defaultdict(list)
    for tail, head in network.forbidden:
        bans[tail].append(head)
    # Contaminants are declared by being listed, so at least one node must list them.
    listers = {n.name for n in network.nodes if _has_contaminants(n)} or {
        *list(network.by_name)[:1]
    }
    records = [
        record
        for node in network.nodes
        for record in _records(
            network,
            node,
            kit.node_data(node, network.units),
            bans[node.name],
            network.contaminants * (node.name in listers),
        )
    ]
    for scenario, own in _scenarios(network).items():
        for name, changes in own.get("changes", {}).items():
            given = {key: value for key, value in changes.items() if value != {}}
            named = {each for key in given.keys() & PER_CONTAMINANT for each in given[key]}
            listed = tuple(each for each in network.contaminants if each in named)
            node = network.by_name[name]
            records += _records(network, node, given | {"scenario": scenario}, [], listed)
    for name in filter(None, (node.reject_name for node in network.nodes)):
        records += [{"name": name, "kind": "reject", "forbidden": head} for head in bans[name]]
    for name, mass in network.molar_masses.items():
        records.append({"name": name, "kind": "component", "molar_mass": mass})
    if network.name:
        records.append({"name": network.name, "kind": "network"})
    if by_row := any(_needs_own_unit(network, name) for name in network.contaminants):
        for record in filter(lambda record: "contaminant" in record, records):
            record["unit"] = network.units.of(record["contaminant"]).concentration
    used = {key for record in records for key in record}
    order = dict.fromkeys(["kind", *SCENARIO_HEADERS, *HEADERS])
    keys = [key for key in order if key in used or key in ALWAYS_WRITTEN]
    rows = [[record.get(key) for key in ("name", *keys)] for record in records]
    return [["Name", *(_header(network, key, by_row) for key in keys)], *rows]


def _needs_own_unit(network: Network, name: str) -> bool:
    """Without one, a name such as 'TDS (g/L)' or 'pH' would not be read back as it is."""
    is_odd = heading(name).unit or name.startswith("#") or is_unmodelled(wording(name).name)
    return name in network.units.contaminants or bool(is_odd)


def _is_equipment(node: Node) -> bool:
    return node.kind.has_inlet and node.kind.has_outlet


def _has_contaminants(node: Node) -> bool:
    return _is_equipment(node) or any(getattr(node, key) for key in PER_CONTAMINANT)


def _records(
    network: Network,
    node: Node,
    values: dict[str, Any],
    bans: list[str],
    contaminants: tuple[str, ...],
) -> list[dict[str, Any]]:
    if _is_equipment(node) and "flow" in values:
        values["fixed_flow"] = values.pop("flow")
    cost = values.pop("cost", {})
    values |= {f"cost.{term}": value for term, value in cost.items()}
    values |= dict(zip("xy", values.pop("position", ()), strict=False))
    values |= {key: "yes" for key in ("optional", "built") if key in values}
    groups = [str(n) for n, group in enumerate(network.one_of, 1) if node.name in group]
    if groups and "scenario" not in values:
        values["one_of"] = "; ".join(groups)
    downwards = {
        "contaminant": contaminants,
        "streams": values.pop("streams", ()),
        "forbidden": bans,
    }
    records: list[dict[str, Any]] = [{} for _ in range(max(1, *map(len, downwards.values())))]
    records[0] = {"name": node.name, "kind": node.kind.value}
    for key, items in downwards.items():
        for record, item in zip(records, items, strict=False):
            record[key] = item
    for key, value in values.items():
        if key not in PER_CONTAMINANT:
            records[0][key] = value
            continue
        for record, name in zip(records, contaminants, strict=False):
            if name in value or not value:  # a load or removal of nothing must still be stated
                record[key] = value.get(name, 0.0)
    return records


def _header(network: Network, key: str, units_by_row: bool) -> str:
    if key in SCENARIO_HEADERS:
        return SCENARIO_HEADERS[key]
    quantity = QUANTITY_OF.get(key)
    if quantity == "concentration" and units_by_row:
        return HEADERS[key]
    unit = getattr(network.units, quantity) if quantity else _UNITS.get(key)
    if (bases := _PRICED.get(key, TERMS.get(key.removeprefix("cost.")))) is not None:
        unit = unit_text(network.economics.currency, bases)
    return f"{HEADERS[key]} ({unit})" if unit else HEADERS[key]
