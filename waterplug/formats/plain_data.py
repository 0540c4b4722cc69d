"""Nodes and networks as plain data in the schema's shape, in a file's own units."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from waterplug.formats.document import SECTIONS
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.network import Connection, Network, Node
from waterplug.model.units import Quantity, Units


def converted(
    values: Mapping[str, Any], convert: Callable[[float, Quantity], float]
) -> dict[str, Any]:
    """A node's keys and values, with every quantity put through ``convert``."""

    def one(value: Any, quantity: Quantity | None) -> Any:
        if isinstance(value, Mapping):
            return {name: one(item, quantity) for name, item in value.items()}
        return convert(value, quantity) if quantity else value

    return {key: one(value, ATTRIBUTES[key].quantity) for key, value in values.items()}


def node_data(node: Node, units: Units) -> dict[str, Any]:
    """A node's keys and values as a network file has them, in ``units``."""
    given = node.given() | ({"streams": list(node.streams)} if node.streams else {})
    return converted({key: given[key] for key in ATTRIBUTES if key in given}, units.from_model)


def connection_data(connection: Connection, units: Units) -> dict[str, Any]:
    flow = units.from_model(connection.flow, "flow")
    locked = {"locked": True} if connection.locked else {}
    return {"from": connection.from_node, "to": connection.to_node, "flow": flow, **locked}


def network_data(network: Network) -> dict[str, Any]:
    """The network as a YAML or JSON file would hold it."""
    units, defaults = network.units, asdict(Units())
    data = {
        "waterplug": 1,
        "name": network.name,
        "units": {key: unit for key, unit in asdict(units).items() if unit != defaults[key]},
        "contaminants": list(network.contaminants),
        "molar_masses": dict(network.molar_masses),
        **{
            section: {node.name: node_data(node, units) for node in network.of_kind(kind)}
            for section, kind in SECTIONS.items()
            if network.has_limits  # guessed nodes must not pass for limits
        },
        "forbidden": [{"from": tail, "to": head} for tail, head in network.forbidden],
        "connections": [connection_data(connection, units) for connection in network.connections],
    }
    return {key: value for key, value in data.items() if value or key == "contaminants"}
