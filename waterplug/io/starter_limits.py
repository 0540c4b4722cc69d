"""A first limits file: the nodes that a file's flows suggest, held to their present state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Any

from waterplug.formats.document import SECTIONS, Document
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.names import NameIndex, reject_among, usual_kind
from waterplug.formats.plain_data import network_data, without_flows
from waterplug.formats.streams.flowsheet import Flowsheet
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.guessed_nodes import GuessedNodes
from waterplug.formats.streams.mapping import StreamMap
from waterplug.formats.streams.reading import MappedTable, to_document
from waterplug.formats.trees.inline import inline_value
from waterplug.io.carried_over import carried_over
from waterplug.io.reading import read_file
from waterplug.model.balance import Balance
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node
from waterplug.model.notices import muted
from waterplug.model.tolerances import INPUT_TOLERANCE

_COMMENTS = {
    "units": "Units of measure for every value here.",
    "contaminants": "Delete any that do not matter, here and below.",
    "freshwater": "Supplies to draw on as needed. One that must all be used belongs under sources.",
    "operations": "Each picks up a fixed load. Add max_flow to let one take more water than now.",
    "sources": "Fixed streams that must all go somewhere.",
    "demands": "Fixed needs. Freshwater that leaves as it came, such as cooling water, is one.",
    "treatments": "Each removes a share, from 0 to 1, of a contaminant. A membrane has a recovery.",
    "discharges": "Where water leaves. One that needs a fixed flow belongs under demands.",
}
_FROM_STREAMS = """\
# The kinds of node are guesses. Every max_in and max_out is the present concentration:
# raise each to what the equipment or the permit allows, or there is little to simplify.
# Unless units says otherwise, flow is in t/h of water, concentration in ppm and load in kg/h."""
_FROM_SAMPLES = """\
# The kinds of node are guesses. Loads and removals are from the samples and the reconciled flows.
# Each node's remark has its present water. There are no limits yet, so nothing stops any water
# from going anywhere. Give each node what it can accept, as in max_in: {COD: 50}.
# Unless units says otherwise, flow is in t/h, concentration in ppm and load in kg/h."""
_FROM_FLOWS = """\
# The kinds of node are guesses, and the file has no water quality: without contaminants,
# loads and limits, nothing stops any water from going anywhere. Fill them in, as in
#   contaminants: [Salt]
#   operations:
#     Washer: {load: {Salt: 2}, max_in: {Salt: 50}, max_out: {Salt: 400}}
# Unless units says otherwise, flow is in t/h, concentration in ppm and load in kg/h."""
_MISFIT = "no operation or treatment does what this block does, so its flows are fixed"


def starter_limits(file: InputFile, format: Format, context: ReadContext) -> str:
    """The text of a limits file. The context's limits, if any, lend what flows cannot tell."""
    misfits: list[str] = []
    unweighed: tuple[str, ...] = ()
    if isinstance(format, StreamFormat):
        table = format.table(file, context)
        with muted():
            document = to_document(table, None, file.at(), format.flatten)
        network, misfits = _from_streams(document)
        unweighed = table.unweighed
    else:
        network = read_file(file, format, replace(context, find_limits=lambda: None))
        if network.has_limits:
            raise UsageError(f"{file.path} has limits of its own")
        network = _with_membranes(network)
    return limits_text(file, network, context, dict.fromkeys(misfits, _MISFIT), unweighed)


def limits_text(
    file: InputFile,
    network: Network,
    context: ReadContext,
    remarks: Mapping[str, str],
    unweighed: tuple[str, ...] = (),
    is_sampled: bool = False,
) -> str:
    """``remarks`` go beside their nodes."""
    if context.limits:
        network = carried_over(network, context.limits)
    data = network_data(replace(without_flows(network), has_limits=True))
    lines = [
        f"# Limits for {inline_value(file.path.name)}, started by 'waterplug init'.",
        (_FROM_SAMPLES if is_sampled else _FROM_STREAMS) if network.contaminants else _FROM_FLOWS,
    ]
    for key, value in data.items():
        lines += ["", f"# {_COMMENTS[key]}"] if key in _COMMENTS else []
        lines += (
            _section(key, value, remarks) if key in SECTIONS else [f"{key}: {inline_value(value)}"]
        )
    if unweighed:
        lines += [
            "",
            "# These components are left out until they have a molar mass in g/mol. Fill that in,",
            "# take off its #, and run init again with -o new.yaml and this file as --limits.",
            f"# molar_masses: {inline_value(dict.fromkeys(unweighed, 0))}",
        ]
    return "\n".join(lines) + "\n"


def _from_streams(document: Document) -> tuple[Network, list[str]]:
    reading: MappedTable = document.state
    sheet = Flowsheet(reading.flat)
    if sheet.has_aqueous_streams:
        guess = GuessedNodes(sheet)
        return _at_present(guess.network, sheet), guess.misfits
    sheet = reading.mapped.sheet
    unsound = {block for block in sheet.blocks if sheet.imbalance(block) > INPUT_TOLERANCE}
    nodes = [replace(n, water_loss=0.0) if n.name in unsound else n for n in reading.mapped.nodes]
    return _at_present(Network((), tuple(nodes)), sheet), []


def _with_membranes(network: Network) -> Network:
    """In a list of connections, ``RO reject`` is the second outlet of ``RO``, and no supply."""
    nodes, balance = dict(network.by_name), Balance(network)
    supplies = NameIndex(node.name for node in network.of_kind(Kind.FRESHWATER))
    for node in network.of_kind(Kind.OPERATION):
        name, usual = node.name, f"{node.name} reject"
        if reject := reject_among(name, supplies):
            del nodes[reject]
            recovery = balance.outflow[name] / (balance.outflow[name] + balance.outflow[reject])
            nodes[name] = Node(
                name,
                Kind.TREATMENT,
                recovery=round(recovery, 10),
                reject=None if reject == usual else reject,
            )
    return replace(network, nodes=tuple(nodes.values()))


def _at_present(guessed: Network, sheet: Flowsheet) -> Network:
    """The guessed nodes, each limited to the concentrations that it has now."""
    nodes = list(map(_rounded, guessed.nodes))
    network = replace(guessed, nodes=tuple(nodes))
    flows = {pair: flow for pair, (flow, _) in StreamMap(sheet, network).connections.items()}
    network = network.with_flows(flows)
    balance = Balance(network)

    supplies = {node.name for node in network.of_kind(Kind.FRESHWATER)}
    only_fresh = {head for _, head in flows} - {h for tail, h in flows if tail not in supplies}
    cleaned = supplies | {node.name for node in nodes if node.recovery is not None}
    only_clean = {head for _, head in flows} - {h for tail, h in flows if tail not in cleaned}
    needs = only_fresh | {name for name in only_clean if usual_kind(name) is not Kind.DISCHARGE}

    def limited(node: Node) -> Node:
        # Water that takes up nothing, as cooling water does, is needed for some other reason.
        # So is a permeate.
        if node.kind is Kind.DISCHARGE and node.name in needs:
            node = replace(node, kind=Kind.DEMAND)
        if node.kind is Kind.DEMAND or (node.kind is Kind.OPERATION and not node.load):
            node = replace(node, flow=_short(balance.inflow[node.name]))
        if node.kind.has_inlet:
            node = replace(node, max_in=_rounded_up(balance.inlet[node.name]))
        if node.kind is Kind.OPERATION:
            node = replace(node, max_out=_rounded_up(balance.outlet[node.name]))
        return node

    return replace(network, nodes=tuple(map(limited, nodes)))


def _rounded(node: Node) -> Node:
    return replace(
        node,
        concentration={name: _short(value) for name, value in node.concentration.items()},
        load={name: _short(value) for name, value in node.load.items()},
        removal={name: round(1 - _short(1 - share), 15) for name, share in node.removal.items()},
        rejection={n: round(1 - _short(1 - share), 15) for n, share in node.rejection.items()},
        recovery=node.recovery and round(node.recovery, 10),
        flow=node.flow and _short(node.flow),
        water_loss=_short(node.water_loss),
    )


def _short(value: float) -> float:
    return float(f"{value:.8g}")


def _rounded_up(values: Mapping[str, float]) -> dict[str, float]:
    up = Context(4, ROUND_CEILING).create_decimal
    return {name: float(up(f"{ppm:.7f}")) for name, ppm in values.items() if math.isfinite(ppm)}


def _section(key: str, nodes: Mapping[str, Any], remarks: Mapping[str, str]) -> Iterator[str]:
    yield f"{key}:"
    for name, values in nodes.items():
        note = f"  # {' '.join(remarks[name].split())}" if remarks.get(name) else ""
        yield f"  {inline_value(name)}:{'' if values else ' {}'}{note}"
        yield from (f"    {field}: {inline_value(value)}" for field, value in values.items())
