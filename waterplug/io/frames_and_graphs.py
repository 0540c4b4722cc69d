"""Networks from pandas DataFrames and networkx graphs, held to the same rules as files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waterplug.formats.document import SECTION_OF, Document
from waterplug.formats.format import ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.io.assembly import assemble
from waterplug.io.detection import format_of
from waterplug.io.reading import read_file, read_limits
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, suggest
from waterplug.model.kinds import Kind
from waterplug.model.network import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def from_dataframe(frame: pd.DataFrame, limits: Network | str | Path | None = None) -> Network:
    """A network from a connection list, a matching matrix or a limits table.

    The layouts are those of CSV files; a matrix has its outlets as the index. Flows are in t/h
    unless a header names a unit. ``limits`` gives the nodes, as a network or a limits file.
    """
    nodes = read_limits(limits) if isinstance(limits, str | Path) else limits
    is_labelled = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    file = InputFile("DataFrame", frame.to_csv(index=is_labelled).encode())
    context = ReadContext(lambda: _in_held_units(nodes))
    network = read_file(file, format_of(file), context, own_limits=nodes is None)
    return _shown_like(network, nodes)


def from_networkx(graph: nx.DiGraph[Any], limits: Network | str | Path | None = None) -> Network:
    """A network from a directed graph whose edges have a ``flow`` in t/h.

    Without ``limits``, each node has a ``kind`` and the attributes that ``Network.to_networkx``
    gives it. Other attributes are ignored.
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
        data |= _picked(graph.graph, "piping", "pipes")
        data["units"] = {"contaminants": graph.graph.get("contaminant_units", {})}
        data["forbidden"] = [{"from": a, "to": b} for a, b in graph.graph.get("forbidden", ())]
        for name, values in graph.nodes(data=True):
            if (kind := str(values.get("kind"))) == "reject":
                continue
            if kind not in SECTION_OF:
                message = f"the kind of {name} cannot be '{kind}'"
                raise InputError(Finding("schema", message, hint=suggest(kind, SECTION_OF)))
            data.setdefault(SECTION_OF[Kind(kind)], {})[str(name)] = _picked(values, *ATTRIBUTES)
    network, _ = assemble(Document(data, exact_names=True), _in_held_units(nodes))
    return _shown_like(network, nodes)


def _picked(values: dict[str, Any], *keys: str) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        return list(map(plain, value)) if isinstance(value, tuple | list) else value

    return {key: plain(values[key]) for key in keys if key in values}


def _in_held_units(limits: Network | None) -> Network | None:
    return limits and replace(limits, units=limits.units.held(limits.contaminants))


def _shown_like(network: Network, limits: Network | None) -> Network:
    """It takes the units and the file of its limits, so that ``write`` can edit that file."""
    if limits is None:
        return replace(network, origin=None)
    return replace(network, units=limits.units, origin=limits.origin)
