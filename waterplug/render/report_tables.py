"""The rows of a report's change list, margins and settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from waterplug.formats.numbers import format_number, parse_number
from waterplug.io.stream_changes import StreamChange, stream_changes
from waterplug.model.balance import Balance
from waterplug.model.changes import Change, changes_between
from waterplug.model.network import Network, Node
from waterplug.model.units import Units, tidy
from waterplug.render.measurements import Measurement, limits_of, number


class ChangeList(NamedTuple):
    """``slight`` counts the re-rated connections left out, whose flows print the same.

    ``streams`` has the same changes by stream name, if the network came from a stream table.
    """

    rows: list[Change]
    slight: int
    streams: list[StreamChange]


def change_list(before: Network, after: Network) -> ChangeList:
    changes = changes_between(before, after)
    rows = [c for c in changes if number(c.before, after.units) != number(c.after, after.units)]
    return ChangeList(rows, len(changes) - len(rows), stream_changes(before, after))


def margin_table(network: Network) -> list[tuple[Node, dict[str, Measurement]]]:
    """Each node that has water and limits, with its margin to each."""
    balance = Balance(network)
    table = []
    for node in network.nodes:
        if margins := {name: m for name, m in limits_of(balance, node) if m.margin is not None}:
            table.append((node, margins))
    return table


def setting_texts(settings: Mapping[str, Any], units: Units) -> dict[str, str]:
    """The settings that have a value, with each bare number given its unit of measure."""
    unit_of = {"extra_freshwater": units.flow, "min_flow": units.flow, "time_limit": "s"}

    def text(name: str, value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        bare = parse_number(str(value))
        if bare is not None and name in ("margin", "tolerance"):
            return f"{format_number(tidy(100 * bare))}%"
        if bare is not None and name in unit_of:
            return f"{format_number(bare)} {unit_of[name]}"
        return str(value)

    return {name: text(name, value) for name, value in settings.items() if value is not None}
