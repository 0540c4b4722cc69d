"""The content of a flowsheet, before layout: its boxes, pipes, totals and notes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from waterplug.formats.origin import origin_of
from waterplug.model.balance import Balance
from waterplug.model.errors import UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import suggest
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node, Pair
from waterplug.model.wording import counted, listed
from waterplug.render.measurements import (
    Measurement,
    at_inlet,
    at_outlet,
    faults_of,
    known_contaminants,
    number,
)
from waterplug.render.style import CHANGE_COLOURS, RED, Water, line_width


class BoxCell(NamedTuple):
    """A cell of a node's table. ``tone`` is a measurement's state, or ``quiet`` for grey text."""

    text: str
    tone: str = ""


@dataclass(frozen=True)
class Box:
    """A node. ``faults`` are the numbers of the notes about it."""

    name: str
    kind: Kind
    detail: str
    table: tuple[tuple[BoxCell, ...], ...] = ()
    faults: tuple[int, ...] = ()
    faded: bool = False


@dataclass(frozen=True)
class Arrow:
    """A connection. ``change`` is set in a comparison; ``marked`` says why it is highlighted."""

    pair: Pair
    water: Water
    flow: float
    width: float
    label: str
    change: str | None = None
    marked: str = ""
    broken: bool = False

    @property
    def colour(self) -> str:
        if self.broken:
            return RED
        return CHANGE_COLOURS[self.change] if self.change else self.water.colour


@dataclass(frozen=True)
class Diagram:
    """The content of a flowsheet: a box for each node and a pipe for each connection."""

    title: str
    totals: str
    flow_unit: str
    boxes: Mapping[str, Box]
    pipes: Mapping[Pair, Arrow]
    notes: tuple[str, ...]
    has_limits: bool


def title_of(network: Network) -> str:
    origin = origin_of(network)
    return network.name or (
        origin.file.path.stem.removesuffix(".limits") if origin else "Water network"
    )


def wastewater(network: Network) -> float:
    """Water sent to all discharges, in t/h."""
    discharges = {node.name for node in network.of_kind(Kind.DISCHARGE)}
    return sum(flow for (_, head), flow in network.flows.items() if head in discharges)


def totals_of(network: Network) -> list[str]:
    """Without limits, nothing says that what comes in is fresh, or that what goes out is waste."""
    show = network.units.show
    coming, going = ("freshwater", "wastewater") if network.has_limits else ("feeds", "products")
    return [
        counted(len(network.connections), "connection"),
        f"{coming} {show(network.freshwater, digits=5)}",
        f"{going} {show(wastewater(network), digits=5)}",
        f"throughput {show(network.throughput, digits=5)}",
    ]


def largest_flow(*networks: Network) -> float:
    return max((flow for network in networks for flow in network.flows.values()), default=0.0)


def diagram_of(network: Network, concentrations: bool = False, largest: float = 0.0) -> Diagram:
    """``largest`` is the flow of the widest line, for diagrams that must share one scale."""
    balance = Balance(network)
    largest = largest or largest_flow(network)
    found = faults_of(balance)
    notes_on = defaultdict(list)
    for note, (name, _) in enumerate(found, 1):
        notes_on[name].append(note)

    boxes = {
        node.name: Box(
            node.name,
            node.kind,
            _detail(node, balance),
            _table(node, balance) if concentrations else (),
            tuple(notes_on[node.name]),
        )
        for node in network.nodes
    }
    pipes = {}
    for connection in network.connections:
        pair, flow = connection.pair, connection.flow
        banned = pair in network.forbidden
        remark = " forbidden" if banned else " locked" if connection.locked else ""
        water = Water.between(*(network.by_name[name].kind for name in pair))
        label = number(flow, network.units) + remark
        width = line_width(flow, largest)
        pipes[pair] = Arrow(pair, water, flow, width, label, broken=banned)
    totals = " · ".join(totals_of(network))
    notes = tuple(finding.message for _, finding in found)
    return Diagram(
        title_of(network), totals, network.units.flow, boxes, pipes, notes, network.has_limits
    )


def _detail(node: Node, balance: Balance) -> str:
    units = balance.network.units
    detail = units.show(balance.through(node.name))
    if abs(node.water_loss) > INPUT_TOLERANCE * balance.through(node.name):  # not just rounding
        verb = "loses" if node.water_loss > 0 else "gains"
        detail += f", {verb} {number(abs(node.water_loss), units)}"
    return detail


def _table(node: Node, balance: Balance) -> tuple[tuple[BoxCell, ...], ...]:
    units, contaminants = balance.network.units, known_contaminants(balance.network)

    def value(reading: Measurement) -> BoxCell:
        flag = "! " if reading.state == "broken" else ""
        return BoxCell(flag + reading.value_text(units), reading.state)

    columns = [[BoxCell(text, "quiet") for text in (units.concentration, *contaminants)]]
    for heading, present, read, limits in (
        ("in", node.kind.has_inlet, at_inlet, node.max_in),
        ("out", node.kind.has_outlet, at_outlet, node.max_out),
    ):
        readings = [read(balance, node, name) for name in contaminants]
        if present:
            columns.append([BoxCell(heading, "quiet"), *map(value, readings)])
        if present and limits:
            texts = ("max", *(reading.limit_text(units) for reading in readings))
            columns.append([BoxCell(text, "quiet") for text in texts])
    return tuple(zip(*columns, strict=True)) if contaminants else ()


def changes_diagram(old: Network, new: Network, concentrations: bool = False) -> Diagram:
    """Both networks on one diagram. A flow that prints the same in both counts as unchanged."""
    old, units = replace(old, units=new.units), new.units
    largest = largest_flow(old, new)
    before, after = diagram_of(old, largest=largest), diagram_of(new, concentrations, largest)
    gone = {
        name: replace(box, detail="removed", faults=(), faded=True)
        for name, box in before.boxes.items()
        if name not in after.boxes
    }
    pipes = {}
    for pair, pipe in {**before.pipes, **after.pipes}.items():
        was = number(old.flows.get(pair), units)
        if pair not in new.flows:
            pipes[pair] = replace(pipe, change="remove", label=f"{was} removed", broken=False)
        elif pair not in old.flows:
            pipes[pair] = replace(pipe, change="add", label=f"{pipe.label} new")
        elif was != number(pipe.flow, units):
            pipes[pair] = replace(pipe, change="re-rate", label=f"{was} → {pipe.label}")
        else:
            pipes[pair] = replace(pipe, change="keep")
    changes = [pipe.change for pipe in pipes.values()]
    totals = [
        f"{len(old.flows):,} → {counted(len(new.flows), 'connection')}",
        f"{changes.count('remove')} removed, {changes.count('add')} new, "
        f"{changes.count('re-rate')} re-rated",
        f"{'freshwater' if new.has_limits else 'feeds'} "
        f"{number(old.freshwater, units, digits=5)} → {units.show(new.freshwater, digits=5)}",
    ]
    return replace(after, totals=" · ".join(totals), boxes={**after.boxes, **gone}, pipes=pipes)


def before_and_after(old: Network, new: Network, concentrations: bool = False) -> list[Diagram]:
    """A diagram for each, on one scale, with the connections that the other lacks marked."""
    diagrams = []
    for network, other, word in (
        (replace(old, units=new.units), new, "removed"),
        (new, old, "new"),
    ):
        diagram = diagram_of(network, concentrations, largest_flow(old, new))
        pipes = {
            pair: pipe if pair in other.flows else replace(pipe, marked=word)
            for pair, pipe in diagram.pipes.items()
        }
        diagrams.append(replace(diagram, pipes=pipes))
    return diagrams


def focused(diagrams: list[Diagram], names: Collection[str]) -> list[Diagram]:
    """Only the connections of the named nodes, and the nodes at their other ends."""
    known = [name for diagram in diagrams for name in diagram.boxes]
    for name in names:
        if name not in known:
            raise UsageError(f"there is no node '{name}' to focus on; {suggest(name, known)}")
    pairs = {
        pair for diagram in diagrams for pair in diagram.pipes if not set(pair).isdisjoint(names)
    }
    shown = {*names, *(name for pair in pairs for name in pair)}
    return [
        replace(
            diagram,
            title=f"{diagram.title}: around {listed(names)}",
            totals=f"Whole network: {diagram.totals}",
            boxes={
                name: replace(box, faded=box.faded or name not in names)
                for name, box in diagram.boxes.items()
                if name in shown
            },
            pipes={pair: pipe for pair, pipe in diagram.pipes.items() if pair in pairs},
        )
        for diagram in diagrams
    ]
