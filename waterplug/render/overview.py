"""What ``show`` prints: the matching matrix, connection target, loops and subsets."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

from waterplug.model.balance import Balance
from waterplug.model.network import Network, Pair
from waterplug.model.result import totals
from waterplug.model.topology import inlets, loops, outlets, subsets, target
from waterplug.model.wording import arrow, counted, listed
from waterplug.render import matrix_text
from waterplug.render.diagram import title_of, totals_of
from waterplug.render.matrix import key_to_matrix, matching_matrix
from waterplug.render.measurements import faults_of, known_contaminants
from waterplug.render.picture import printable

_MOST_LISTED = 10


class Topic(NamedTuple):
    """A sentence of the overview, and the list under it."""

    sentence: str
    entries: list[str]


def overview(network: Network, format: str, width: int) -> str:
    """As ``text`` for a terminal ``width`` characters wide, ``markdown``, ``latex`` or ``html``."""
    matrix, title, figures = matching_matrix(network), title_of(network), totals_of(network)
    if format == "latex":
        heading = printable(f"{title}. {key_to_matrix(network, 'Bold')}")
        return f"% {heading}\n{matrix_text.as_latex(matrix)}"
    if format == "html":
        from waterplug.render.templates import html_page

        return html_page("overview.html", network, figures=figures, topics=_topics(network))
    if format == "markdown":
        text = matrix_text.markdown_text
        blocks = [f"## {text(title)}", text(", ".join(figures)), matrix_text.as_markdown(matrix)]
        blocks.append(text(key_to_matrix(network, "Bold")))
        for sentence, entries in _topics(network):
            blocks += [sentence, "\n".join(f"- {text(entry)}" for entry in entries)]
        return "\n\n".join(filter(None, blocks))

    def wrapped(text: str, indent: str = "") -> str:
        return textwrap.fill(
            printable(text), width, initial_indent=indent, subsequent_indent=2 * indent,
            break_long_words=False, break_on_hyphens=False,
        )  # fmt: skip

    heading = f"{printable(title)}\n{wrapped(', '.join(figures))}"
    blocks = [heading, matrix_text.as_text(matrix, width), wrapped(key_to_matrix(network, "*"))]
    for sentence, entries in _topics(network):
        blocks.append("\n".join([wrapped(sentence), *(wrapped(entry, "  ") for entry in entries)]))
    return "\n\n".join(blocks)


def _topics(network: Network) -> list[Topic]:
    def some(entries: list[str]) -> list[str]:
        more = len(entries) - _MOST_LISTED + 1
        return [*entries[: _MOST_LISTED - 1], f"and {more} more"] if more > 1 else entries

    def members(pairs: tuple[Pair, ...]) -> str:
        tails, heads = (listed(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
        return f"{counted(len(pairs), 'connection')} from {tails} to {heads}"

    rings, parts = sorted(loops(network), key=len), subsets(network)
    ends = f"{counted(len(outlets(network)), 'outlet')} + {counted(len(inlets(network)), 'inlet')}"
    topics = [
        Topic(f"Target: {counted(target(network), 'connection')} ({ends} - 1)", []),
        Topic(f"Loops: {len(rings)}", some([", ".join(map(arrow, ring)) for ring in rings])),
        Topic(f"Subsets: {len(parts)}", some(list(map(members, parts)))),
    ]
    if found := [finding.message for _, finding in faults_of(Balance(network))]:
        topics.append(Topic(f"Not feasible: {counted(len(found), 'finding')}", some(found)))
    return topics


def overview_data(network: Network) -> dict[str, Any]:
    """What ``--json`` prints, in t/h and ppm. A concentration that has no value is None."""
    balance, contaminants = Balance(network), known_contaminants(network)

    def port(name: str, flow: float, ppm: Mapping[str, float], limits: Mapping[str, float]) -> Any:
        values = {c: ppm[c] if math.isfinite(ppm[c]) else None for c in contaminants}
        return {"node": name, "flow": flow, "ppm": values, "limit": dict(limits)}

    nodes = network.by_name
    return {
        **totals(network),
        "target": target(network),
        "matrix": [{"from": a, "to": b, "flow": flow} for (a, b), flow in network.flows.items()],
        "outlets": [
            port(name, balance.outflow[name], balance.outlet[name], nodes[name].max_out)
            for name in outlets(network)
        ],
        "inlets": [
            port(name, balance.inflow[name], balance.inlet[name], nodes[name].max_in)
            for name in inlets(network)
        ],
        "loops": loops(network),
        "subsets": subsets(network),
        "findings": [
            {"rule": finding.rule, "node": node, "message": finding.message}
            for node, finding in faults_of(balance)
        ],
    }
