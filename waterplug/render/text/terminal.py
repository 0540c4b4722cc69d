"""Titles, flows and wrapped lines, for the summaries."""

from __future__ import annotations

import textwrap

from waterplug.model.network import Network
from waterplug.render.formatting import number

WIDTH = 100
INDENT = "   "


def title_lines(network: Network) -> list[str]:
    return [network.name, ""] if network.name else []


def wrapped(text: str, first_indent: str = "", indent: str = INDENT) -> str:
    """No line ends inside ``A -> B``, or at the hyphen of a name such as T-101."""
    lines = textwrap.fill(
        text.replace(" -> ", "\0->\0"),
        WIDTH,
        initial_indent=first_indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0->\0", " -> ")


def flow_text(value: float, network: Network) -> str:
    return number(value, network.units, digits=6)
