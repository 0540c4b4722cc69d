"""What a document goes through before the schema: types, size limits and solver noise."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from waterplug.formats.document import SECTIONS, Document
from waterplug.formats.solvers.noise import SMALL_VALUE, WrittenFlow, noise_among
from waterplug.io.schema import typed
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.wording import counted

MAX_NODES = 5000
MAX_CONTAMINANTS = 500
MAX_CONNECTIONS = 200_000
_HEADING = ("name", "units", "contaminants", "molar_masses", "economics", "piping")
_MAY_BE_EMPTY = {*_HEADING, *SECTIONS, "one_of", "pipes", "forbidden", "connections"}
_NEEDING_WATER = ("operations", "sources", "demands")


def screened(document: Document) -> Document:
    """A copy with typed values, no empty sections and no solver noise."""
    items = typed(document.data).items()
    data = {key: value for key, value in items if value is not None or key not in _MAY_BE_EMPTY}
    document = replace(document, data=data)
    refuse_oversize(document, sum(_size(data.get(section)) for section in SECTIONS))
    _drop_noise(document)
    return document


def _size(part: Any) -> int:
    return len(part) if isinstance(part, dict | list) else 0


def refuse_oversize(document: Document, nodes: int) -> None:
    for count, noun, most in (
        (nodes, "node", MAX_NODES),
        (_size(document.data.get("contaminants")), "contaminant", MAX_CONTAMINANTS),
        (_size(document.data.get("connections")), "connection", MAX_CONNECTIONS),
        (_size(document.data.get("pipes")), "pipe", MAX_CONNECTIONS),
    ):
        if count > most:
            message = f"the network has {counted(count, noun)}; the limit is {most:,}"
            raise InputError(Finding("too-large", message, document.locate(())))


def _drop_noise(document: Document) -> None:
    data = document.data
    listed = data.get("connections")
    rows = {
        number: row
        for number, row in enumerate(listed if isinstance(listed, list) else [])
        if isinstance(row, dict) and isinstance(row.get("flow"), float)
    }
    if not any(0 < abs(row["flow"]) <= SMALL_VALUE for row in rows.values()):
        return
    from waterplug.formats.solvers.flows import MappedSolution

    if isinstance(document.state, MappedSolution):  # its reader has judged, knowing the limits
        return
    places = [document.locate(("connections", number)) for number in rows]
    flows = [
        WrittenFlow(str(row.get("from")), str(row.get("to")), row["flow"], row["flow"], place)
        for row, place in zip(rows.values(), places, strict=True)
    ]
    needing = [name for key in _NEEDING_WATER if _size(data.get(key)) for name in data[key]]
    in_order = list(rows.values())
    for position in noise_among(flows, list(map(str, needing)), is_solved=False):
        in_order[position]["flow"] = 0.0
