"""Checking that what is about to be written reads back as the same network."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.names import NameIndex, usual_kind
from waterplug.formats.origin import Origin
from waterplug.formats.plain_data import network_data
from waterplug.io.detection import format_of
from waterplug.io.reading import read_file
from waterplug.model.errors import InputError, PluginError, WaterplugError
from waterplug.model.network import Network, Node, Pair, Scenario
from waterplug.model.notices import muted, notice
from waterplug.model.scenarios import scenario_words
from waterplug.model.wording import arrow, listed


def read_back(
    file: InputFile, format: Format, context: ReadContext, network: Network, limits: Network | None
) -> Origin:
    """Read ``file`` with ``limits``, and raise unless that gives ``network``."""
    context = replace(context, find_limits=lambda: limits)
    try:
        with muted():
            again = read_file(file, format, context)
        problem = _difference(network, again)
    except InputError as error:
        problem = str(error)
    if problem:
        raise PluginError(
            f"nothing was written: in the {format.name} format, {file.path} would not read back "
            f"as the same network: {problem}"
        )
    if (locks_of(network) and not locks_of(again)) or _shut(network) - _shut(again):
        notice(f"the {format.name} format cannot mark connections as locked", file.at())
    if network.pipes and not again.pipes:
        notice(
            f"the {format.name} format has no room for pipes, nor limits to hold them", file.at()
        )
    if not _reads_unaided(file, format, context, network):
        notice(f"to read this file again, add --from {format.name}", file.at())
    assert isinstance(again.origin, Origin)
    return again.origin


def reads_back(
    file: InputFile, format: Format, context: ReadContext, network: Network, limits: Network | None
) -> bool:
    """Whether reading ``file`` with ``limits`` gives ``network``."""
    with muted(), suppress(InputError):
        again = read_file(file, format, replace(context, find_limits=lambda: limits))
        return not _difference(network, again)
    return False


def locks_of(network: Network) -> set[Pair]:
    return {connection.pair for connection in network.connections if connection.locked}


def _shut(network: Network) -> set[Pair]:
    return {connection.pair for connection in network.listed_connections if not connection.flow}


def locks_in(
    file: InputFile, format: Format, context: ReadContext, network: Network
) -> set[Pair] | None:
    """The locks that a draft of ``network`` holds, or None if it cannot be read."""
    limits = replace(network, connections=()) if network.has_limits else None
    with muted(), suppress(InputError):
        return locks_of(read_file(file, format, replace(context, find_limits=lambda: limits)))
    return None


def _reads_unaided(file: InputFile, format: Format, context: ReadContext, network: Network) -> bool:
    try:
        with muted():
            found = format_of(file)
            return found is format or not _difference(network, read_file(file, found, context))
    except WaterplugError:
        return False


def _difference(network: Network, again: Network) -> str | None:
    # With no limits to spell them, nodes take the first spelling that is left in the file.
    names = NameIndex(network.by_name)
    if _scenario_data(network).keys() != _scenario_data(again).keys():
        return "the scenarios would differ; 'waterplug convert --scenario' writes one alone"
    for name, view in network.by_scenario.items():
        ours = view.flows
        theirs = {
            (names.find(tail) or tail, names.find(head) or head): flow
            for (tail, head), flow in again.by_scenario[name].flows.items()
        }
        if wrong := [p for p in {**ours, **theirs} if not _close(ours.get(p), theirs.get(p))]:
            where = f" in {scenario_words(name)}" * bool(network.scenarios)
            return f"the flow of {listed(map(arrow, wrong), 3)} would differ{where}"
    if network.has_limits and not same_limits(network, again):
        return "the limits would differ"
    if not _close(_scenario_data(network), _scenario_data(again)):
        return "the scenarios would differ"
    return None


def _scenario_data(network: Network) -> dict[str, Any]:
    def changes(scenario: Scenario) -> dict[tuple[str, str], Any]:
        items = ((n, k, v) for n, own in scenario.changes.items() for k, v in own.items())
        return {(node, key): value for node, key, value in items if value != {}}

    return {
        each.name: {"share": each.share, "stopped": set(each.stopped), "changes": changes(each)}
        for each in network.scenarios
    }


def same_limits(first: Network, second: Network) -> bool:
    """Whether two networks say the same of their nodes, in whatever words and order."""
    return _close(_limits(first), _limits(second))


def _limits(network: Network) -> dict[str, Any]:
    def without_zeros(node: Node) -> Node:
        return replace(
            node,
            load={k: v for k, v in node.load.items() if v or node.limiting_flow is not None},
            removal={k: v for k, v in node.removal.items() if v},
            rejection={k: v for k, v in node.rejection.items() if v},
            load_price={k: v for k, v in node.load_price.items() if v},
            concentration={k: v for k, v in node.concentration.items() if v},
        )

    def is_implied(node: Node) -> bool:
        return usual_kind(node.name) is node.kind and node == Node(node.name, node.kind)

    nodes = tuple(node for node in map(without_zeros, network.nodes) if not is_implied(node))
    units = network.units.held(network.contaminants)
    plant = replace(network, nodes=nodes, connections=(), scenarios=(), name="", units=units)
    data = network_data(plant)
    return data | {
        "scenarios": _scenario_data(network),
        "forbidden": set(network.forbidden),
        "contaminants": set(network.contaminants),
        "one_of": set(map(frozenset, network.one_of)),
        "pipes": {(pipe["from"], pipe["to"]): pipe for pipe in data.get("pipes", ())},
    }


def _close(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_close(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_close, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-8)
    return bool(first == second)
