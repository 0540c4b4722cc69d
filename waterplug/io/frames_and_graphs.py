"""Networks from pandas DataFrames and networkx graphs, held to the same rules as files."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waterplug.formats.document import SECTION_OF, Document
from waterplug.formats.format import ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.creation import Rows, create_book
from waterplug.formats.tables.grid import read_book
from waterplug.formats.tables.sheet import Value
from waterplug.io.assembly import assemble
from waterplug.io.detection import format_named, format_of
from waterplug.io.reading import read_file, read_limits, validate_if_changed
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, suggest
from waterplug.model.kinds import Kind
from waterplug.model.network import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def from_dataframe(
    frame: pd.DataFrame | Mapping[str, pd.DataFrame], limits: Network | str | Path | None = None
) -> Network:
    """A network from a connection list, a matching matrix or a limits table, or from several
    tables by name, as the sheets of a workbook.

    The layouts are those of CSV files; a matrix has its outlets as the index. Flows are in t/h
    unless a header names a unit. ``limits`` gives the nodes, as a network or a limits file.
    """
    nodes = read_limits(limits) if isinstance(limits, str | Path) else limits
    if isinstance(frame, Mapping):
        content = create_book({name: _rows(each) for name, each in frame.items()}, ".xlsx")
    else:
        content = frame.to_csv(index=is_labelled(frame)).encode()
    file = InputFile("DataFrame", content)
    context = ReadContext(lambda: _in_held_units(nodes))
    network = read_file(file, format_of(file), context, own_limits=nodes is None)
    return _shown_like(network, nodes)


def to_dataframes(network: Network) -> dict[str, pd.DataFrame]:
    """The whole network as the sheets of a workbook, which ``from_dataframe`` reads back.

    They are ``Limits``, ``Economics``, ``Pipes``, ``Scenarios`` and ``Connections``, where it
    has any.
    """
    import pandas as pd

    validate_if_changed(network)
    format = format_named("workbook" if network.peak_flows else "limits-table")
    frames = {}
    for sheet in read_book(InputFile("DataFrame", format.create(network, ".xlsx"))).sheets:
        rows = [
            [sheet.numbers.get((row, n), sheet.text(row, n) or None) for n in range(sheet.width)]
            for row in range(1, sheet.height)
        ]
        frames[str(sheet.name)] = pd.DataFrame(rows, columns=sheet.rows[0])
    return frames


def is_labelled(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or frame.index.dtype.kind not in "iu"


def _rows(frame: pd.DataFrame) -> Rows:
    def cell(value: object) -> Value:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
        return str(value)

    if is_labelled(frame):
        frame = frame.rename_axis(str(frame.index.name or "")).reset_index()
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return [
        [cell(value) if value != "" else None for value in row] for row in ([*frame.columns], *body)
    ]


def from_networkx(graph: nx.DiGraph[Any], limits: Network | str | Path | None = None) -> Network:
    """A network from a directed graph whose edges have a ``flow`` in t/h.

    Without ``limits``, each node has a ``kind`` and the attributes that ``Network.to_networkx``
    gives it. An edge's ``flows`` are by scenario. Other attributes are ignored.
    """
    if not graph.is_directed():
        raise InputError("the graph has no directions; give a DiGraph")
    nodes = read_limits(limits) if isinstance(limits, str | Path) else limits
    data: dict[str, Any] = {
        "connections": [
            {"from": str(tail), "to": str(head), **_picked(values, "flow", "locked")}
            for tail, head, values in graph.edges(data=True)
        ]
    }
    if nodes is None and any("kind" in values for values in graph.nodes.values()):
        data |= _picked(graph.graph, "name", "contaminants", "molar_masses", "one_of", "economics")
        data |= _picked(graph.graph, "piping", "pipes", "scenarios")
        data["units"] = {"contaminants": graph.graph.get("contaminant_units", {})}
        data["forbidden"] = [{"from": a, "to": b} for a, b in graph.graph.get("forbidden", ())]
        for name, values in graph.nodes(data=True):
            if (kind := str(values.get("kind"))) == "reject":
                continue
            if kind not in SECTION_OF:
                message = f"the kind of {name} cannot be '{kind}'"
                raise InputError(Finding("schema", message, hint=suggest(kind, SECTION_OF)))
            data.setdefault(SECTION_OF[Kind(kind)], {})[str(name)] = _picked(values, *ATTRIBUTES)
    for tail, head, values in graph.edges(data=True):
        flows = values.get("flows")
        for name, flow in flows.items() if isinstance(flows, Mapping) else ():
            scenario = data.setdefault("scenarios", {}).setdefault(str(name), {})
            row = {"from": str(tail), "to": str(head), "flow": flow}
            scenario.setdefault("connections", []).append(row)
    network, _ = assemble(Document(data, exact_names=True), _in_held_units(nodes))
    return _shown_like(network, nodes)


def _picked(values: dict[str, Any], *keys: str) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item) for key, item in value.items()}
        return list(map(plain, value)) if isinstance(value, tuple | list) else value

    return {key: plain(values[key]) for key in keys if key in values}


def _in_held_units(limits: Network | None) -> Network | None:
    return limits and replace(limits, units=limits.units.held(limits.contaminants))


def _shown_like(network: Network, limits: Network | None) -> Network:
    """It takes the units and the file of its limits, so that ``write`` can edit that file."""
    if limits is None:
        return replace(network, origin=None)
    return replace(network, units=limits.units, origin=limits.origin)
