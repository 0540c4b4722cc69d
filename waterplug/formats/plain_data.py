"""Nodes and networks as plain data in the schema's shape, in a file's own units."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from waterplug.formats.document import SECTIONS
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.economics import Pipe, stated_values
from waterplug.model.network import Connection, Network, Node, Scenario
from waterplug.model.units import Quantity, Units


def converted(
    values: Mapping[str, Any], units: Units, convert: Callable[[Units, float, Quantity], float]
) -> dict[str, Any]:
    """A node's keys and values, with every quantity put through ``convert``."""

    def one(quantity: Quantity | None, value: Any, units: Units) -> Any:
        if isinstance(value, Mapping):
            return {name: one(quantity, item, units.of(name)) for name, item in value.items()}
        if quantity and isinstance(value, Real):
            return convert(units, float(value), quantity)
        return list(value) if isinstance(value, tuple) else value

    quantities = {key: ATTRIBUTES[key].quantity for key in values.keys() & ATTRIBUTES.keys()}
    return {key: one(quantities.get(key), value, units) for key, value in values.items()}


def node_data(node: Node, units: Units) -> dict[str, Any]:
    """A node's keys and values as a network file has them, in ``units``."""
    given = node.given()
    return converted({k: given[k] for k in ATTRIBUTES if k in given}, units, Units.from_model)


def _pipe_data(pipe: Pipe, units: Units) -> dict[str, Any]:
    if pipe.max_flow is None:
        return stated_values(pipe)
    return stated_values(pipe) | {"max_flow": units.from_model(pipe.max_flow, "flow")}


def connection_data(connection: Connection, units: Units) -> dict[str, Any]:
    flow = units.from_model(connection.flow, "flow")
    locked = {"locked": True} if connection.locked else {}
    return {"from": connection.from_node, "to": connection.to_node, "flow": flow, **locked}


def scenario_data(scenario: Scenario, units: Units) -> dict[str, Any]:
    changes = scenario.changes.items()
    data = {
        "share": scenario.share,
        "changes": {node: converted(own, units, Units.from_model) for node, own in changes},
        "stopped": list(scenario.stopped),
        "connections": [connection_data(each, units) for each in scenario.connections],
    }
    return {key: value for key, value in data.items() if value}


def without_flows(network: Network) -> Network:
    scenarios = tuple(replace(each, connections=()) for each in network.scenarios)
    return replace(network, connections=(), scenarios=scenarios)


def network_data(network: Network) -> dict[str, Any]:
    """The network as a YAML or JSON file would hold it."""
    units, defaults = network.units, vars(Units())
    own = {name: unit for name, unit in units.contaminants.items() if name in network.contaminants}
    stated = vars(units) | {"contaminants": own}
    data = {
        "waterplug": 1,
        "name": network.name,
        "units": {key: unit for key, unit in stated.items() if unit != defaults[key]},
        "contaminants": list(network.contaminants),
        "molar_masses": dict(network.molar_masses),
        "economics": stated_values(network.economics),
        "piping": stated_values(network.piping),
        **{
            section: {node.name: node_data(node, units) for node in network.of_kind(kind)}
            for section, kind in SECTIONS.items()
            if network.has_limits  # guessed nodes must not pass for limits
        },
        "one_of": list(map(list, network.one_of)),
        "pipes": [_pipe_data(pipe, units) for pipe in network.pipes],
        "forbidden": [{"from": tail, "to": head} for tail, head in network.forbidden],
        "connections": [connection_data(each, units) for each in network.listed_connections],
        "scenarios": {each.name: scenario_data(each, units) for each in network.scenarios},
    }
    return {key: value for key, value in data.items() if value or key == "contaminants"}
