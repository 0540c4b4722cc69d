"""What a document goes through before the schema: types, size limits and solver noise."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from waterplug.formats.document import SECTIONS, Document
from waterplug.io.schema import typed
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.notices import notice
from waterplug.model.wording import counted

MAX_NODES = 5000
MAX_CONTAMINANTS = 500
MAX_CONNECTIONS = 200_000
_HEADING = ("name", "units", "contaminants", "molar_masses", "economics", "piping")
_MAY_BE_EMPTY = {*_HEADING, *SECTIONS, "one_of", "pipes", "forbidden", "connections"}
# A flow is solver noise if it is below both: this share of the largest, and this much in its unit.
_NOISE_SHARE, _NOISE_FLOW = 1e-8, 1e-5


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
    rows = document.data.get("connections")
    flows = {
        number: row["flow"]
        for number, row in enumerate(rows if isinstance(rows, list) else [])
        if isinstance(row, dict) and isinstance(row.get("flow"), float)
    }
    floor = min(_NOISE_SHARE * max(flows.values(), default=0), _NOISE_FLOW)
    if noise := [number for number, flow in flows.items() if 0 < abs(flow) <= floor]:
        notice(
            f"dropped {counted(len(noise), 'flow')} as solver noise, such as {flows[noise[0]]:g}",
            document.locate(("connections", noise[0])),
        )
        for number in noise:
            document.data["connections"][number]["flow"] = 0.0
