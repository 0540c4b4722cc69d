"""A node as a flowsheet shows it: its flow, its traits and its concentrations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from waterplug.model.balance import Balance
from waterplug.model.kinds import Kind
from waterplug.model.network import Node
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.render.formatting import span, treatment_traits, with_own_unit
from waterplug.render.graphics.geometry import Point
from waterplug.render.measurements import (
    Measurement,
    at_inlet,
    at_outlet,
    known_contaminants,
    tightest,
)

STOPPED = "stopped"


class BoxCell(NamedTuple):
    """A cell of a node's table. ``tone`` is a measurement's state, or ``quiet`` for grey text."""

    text: str
    tone: str = ""


@dataclass(frozen=True)
class Box:
    """A node. ``details`` go under its name, and ``faults`` are the numbers of its notes.

    With scenarios, ``variants`` has for each of its first details the text for all scenarios
    together, and then that for each. There is room for any of them.
    """

    name: str
    kind: Kind
    details: tuple[str, ...]
    table: tuple[tuple[BoxCell, ...], ...] = ()
    faults: tuple[int, ...] = ()
    faded: bool = False
    position: Point | None = None
    marked: str = ""
    variants: tuple[tuple[str, ...], ...] = ()

    @property
    def is_stopped(self) -> bool:
        return self.details[:1] == (STOPPED,)


def flow_details(name: str, balances: Sequence[Balance]) -> list[str]:
    """The range of a node's flow in these scenarios, and that of any water that it loses."""
    units, flows = balances[0].network.units, [each.through(name) for each in balances]
    losses = [each.network.by_name[name].water_loss for each in balances]
    details = [f"{span(flows, units)} {units.flow}"]
    pairs = zip(losses, flows, strict=True)
    if any(abs(loss) > INPUT_TOLERANCE * flow for loss, flow in pairs):  # not just rounding
        verb, sign = ("loses", 1) if max(losses) > 0 else ("gains", -1)
        details.append(f"{verb} {span([sign * loss for loss in losses], units)}")
    return details


def shared_traits(name: str, balances: Sequence[Balance]) -> list[str]:
    """A treatment's traits. One that is not the same in all these scenarios is the base's."""
    networks = (balance.network for balance in balances)
    first, *others = (treatment_traits(each.by_name[name], each.units) for each in networks)
    return [trait if all(trait in each for each in others) else f"base {trait}" for trait in first]


def concentration_table(node: Node, balances: Sequence[Balance]) -> tuple[tuple[BoxCell, ...], ...]:
    """Each concentration is that of the scenario where it is nearest to its limit."""
    units, contaminants = balances[0].network.units, known_contaminants(balances[0].network)

    def value(reading: Measurement) -> BoxCell:
        flag = "! " if reading.state == "broken" else ""
        return BoxCell(flag + reading.value_text(units), reading.state)

    names = (with_own_unit(name, units) for name in contaminants)
    columns = [[BoxCell(text, "quiet") for text in (units.concentration, *names)]]
    for heading, port, read in (
        ("in", node.name if node.kind.has_inlet else None, at_inlet),
        ("out", node.name if node.kind.has_outlet else None, at_outlet),
        ("reject", node.reject_name, at_outlet),
    ):
        if port is None:
            continue
        readings = [tightest(read(each, port, name) for each in balances) for name in contaminants]
        columns.append([BoxCell(heading, "quiet"), *map(value, readings)])
        if any(reading.limit is not None for reading in readings):
            texts = ("max", *(reading.limit_text(units) for reading in readings))
            columns.append([BoxCell(text, "quiet") for text in texts])
    return tuple(zip(*columns, strict=True)) if contaminants else ()
