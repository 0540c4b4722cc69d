"""What a document goes through before the schema: types, size limits and solver noise."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from waterplug.formats.document import SECTIONS, Document, Keys
from waterplug.formats.solvers.noise import SMALL_VALUE, WrittenFlow, noise_among
from waterplug.io.schema import typed
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.scenarios import MOST_SCENARIOS
from waterplug.model.wording import counted

MAX_NODES = 5000
MAX_CONTAMINANTS = 500
MAX_CONNECTIONS = 200_000
_HEADING = ("name", "units", "contaminants", "molar_masses", "economics", "piping")
_MAY_BE_EMPTY = {*_HEADING, *SECTIONS, "one_of", "pipes", "forbidden", "connections", "scenarios"}
_NEEDING_WATER = ("operations", "sources", "demands")


def screened(document: Document) -> Document:
    """A copy with typed values, no empty sections and no solver noise."""
    refuse_oversize(document, sum(_size(document.data.get(section)) for section in SECTIONS))
    data = _filled(typed(document.data), _MAY_BE_EMPTY)
    if isinstance(scenarios := data.get("scenarios"), dict):
        for name, each in scenarios.items():
            if isinstance(each, dict | None):
                scenarios[name] = _filled(each or {}, {"changes", "stopped", "connections"})
    document = replace(document, data=data)
    for keys, listed in document.flow_lists.items():
        _drop_noise(document, keys, listed)
    return document


def _filled(data: dict[str, Any], may_be_empty: set[str]) -> dict[str, Any]:
    return {k: value for k, value in data.items() if value is not None or k not in may_be_empty}


def _size(part: Any) -> int:
    return len(part) if isinstance(part, dict | list) else 0


def refuse_oversize(document: Document, nodes: int) -> None:
    for count, noun, most in (
        (nodes, "node", MAX_NODES),
        (_size(document.data.get("contaminants")), "contaminant", MAX_CONTAMINANTS),
        (_size(document.data.get("scenarios")), "scenario", MOST_SCENARIOS),
        (sum(map(len, document.flow_lists.values())), "connection", MAX_CONNECTIONS),
        (_size(document.data.get("pipes")), "pipe", MAX_CONNECTIONS),
    ):
        if count > most:
            message = f"the network has {counted(count, noun)}; the limit is {most:,}"
            place = document.locate(("scenarios",) if noun == "scenario" else ())
            raise InputError(Finding("too-large", message, place))


def _drop_noise(document: Document, keys: Keys, listed: list[Any]) -> None:
    data = document.data
    rows = {
        number: row
        for number, row in enumerate(listed)
        if isinstance(row, dict) and isinstance(row.get("flow"), float)
    }
    if not any(0 < abs(row["flow"]) <= SMALL_VALUE for row in rows.values()):
        return
    from waterplug.formats.solvers.flows import MappedSolution

    if isinstance(document.state, MappedSolution):  # its reader has judged, knowing the limits
        return
    places = [document.locate((*keys, number)) for number in rows]
    flows = [
        WrittenFlow(str(row.get("from")), str(row.get("to")), row["flow"], row["flow"], place)
        for row, place in zip(rows.values(), places, strict=True)
    ]
    needing = [name for key in _NEEDING_WATER if _size(data.get(key)) for name in data[key]]
    in_order = list(rows.values())
    for position in noise_among(flows, list(map(str, needing)), is_solved=False):
        in_order[position]["flow"] = 0.0
