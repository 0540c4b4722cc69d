"""A network's scenarios, and the flows in each, as lines for a terminal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from waterplug.model.network import Network
from waterplug.render.graphics.fonts import printable
from waterplug.render.tables.matrix_formats import as_text
from waterplug.render.tables.scenarios import flow_matrix, range_columns, scenario_columns
from waterplug.render.tables.sections import TableColumn, padded
from waterplug.render.text.terminal import WIDTH


def scenario_lines(network: Network) -> list[str]:
    """A row for each scenario: its share, connections in use, freshwater and operating cost."""
    return _lines(scenario_columns(network))


def flow_lines(network: Network) -> list[str]:
    """Each connection's flow in each scenario; or, if that is too wide, its range and its users."""
    lines = as_text(replace(flow_matrix(network, "->"), foot=()), WIDTH).splitlines()
    is_in_parts = "" in lines
    return _lines(range_columns(network)) if is_in_parts else lines


def _lines(columns: Sequence[TableColumn]) -> list[str]:
    texts = (padded([*map(printable, (c.heading, *c.cells))], c.is_text) for c in columns)
    return ["  ".join(row).rstrip() for row in zip(*texts, strict=True)]
