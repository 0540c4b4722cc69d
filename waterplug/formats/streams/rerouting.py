"""The streams and junctions that carry new flows, as near to the old ones as can be."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from waterplug.formats.streams.mapping import StreamMap
from waterplug.formats.streams.mixing import Shares, StreamEnd
from waterplug.formats.streams.table import FROM, TO
from waterplug.model.errors import UsageError
from waterplug.model.kinds import EQUIPMENT
from waterplug.model.network import Node, Pair


class LegEnd(NamedTuple):
    """One end of a leg. ``block`` is what the table says there, or None for an open end.

    ``label`` is the name that the stream must bear, where the limits know a node by that name.
    """

    end: StreamEnd
    block: str | None
    label: str | None = None


@dataclass(eq=False)
class Leg:
    """A stream of the new table, with its t/h of water from each origin.

    ``index`` is the old stream that it is, which carried ``breadth`` connections.
    """

    ports: list[LegEnd]
    water: Shares = field(default_factory=dict)
    index: int | None = None
    breadth: float = math.inf

    @property
    def label(self) -> str | None:
        return self.ports[FROM].label or self.ports[TO].label


# What a new junction is called until it gets its number: a splitter, or a mixer.
NEW_JUNCTIONS = ("SP", "MX")


def rerouted(
    mapped: StreamMap, nodes: Mapping[str, Node], flows: Mapping[Pair, float], is_plain: bool
) -> list[Leg]:
    """``nodes`` are the owners of every end. A new junction has a negative lane.

    In a plain table streams join nodes, so it gets none but to divide a membrane's two outlets.
    """
    router = _Router(mapped, nodes, is_plain)
    ratios = _ratios(mapped, flows)
    router.keep_old_streams(ratios)
    for pair, flow in flows.items():
        if not ratios.get(pair):
            router.connect(pair, flow)
    return router.pruned()


def _ratios(mapped: StreamMap, flows: Mapping[Pair, float]) -> dict[Pair, float]:
    """By how much each old connection is scaled along its old paths; 0 if it must leave them.

    A junction that both gathers and divides sends the same blend to all. Origins whose new flows
    do not fit such a blend are taken out of it.
    """
    ratios = {pair: flows.get(pair, 0.0) / flow for pair, (flow, _) in mapped.connections.items()}
    headers = []
    for junction in mapped.junctions:
        inlets = mapped.at[TO][junction]
        origins = list({name: None for index in inlets for name in mapped.origins(index)})
        if len(origins) > 1 and len(targets := list(mapped.destinations(inlets[0]))) > 1:
            headers.append((origins, targets))
    settled = False
    while not settled:
        settled = True
        for origins, targets in headers:
            rows = {name: [ratios[name, target] for target in targets] for name in origins}
            model = max(rows.values(), key=lambda row: sum(map(bool, row)))
            for name, row in rows.items():
                if not _proportional(row, model):
                    ratios |= {(name, target): 0.0 for target in targets}
                    settled = False
    return ratios


def _proportional(row: list[float], model: list[float]) -> bool:
    scale = sum(row) / (sum(model) or 1.0)
    return all(math.isclose(a, scale * b, rel_tol=1e-9) for a, b in zip(row, model, strict=True))


class _Router:
    def __init__(self, mapped: StreamMap, nodes: Mapping[str, Node], is_plain: bool) -> None:
        self._mapped, self._nodes, self._is_plain = mapped, nodes, is_plain
        self._sheet = mapped.sheet
        self._blocks = {
            outlet.name: block
            for block, name in mapped.equipment.items()
            for outlet in mapped.outlets[name]
        } | mapped.block_nodes
        self._legs: dict[Leg, None] = {}
        self._at: tuple[dict[StreamEnd, list[Leg]], ...] = (defaultdict(list), defaultdict(list))
        self._hubs: dict[tuple[str, int], tuple[LegEnd, list[Leg]]] = {}
        self._drains = {LegEnd(mapped.carriers[index][TO], None) for index in mapped.drains}
        self._new_lanes = count(-1, -1)

    def keep_old_streams(self, ratios: Mapping[Pair, float]) -> None:
        mapped = self._mapped
        for index, ends in mapped.carriers.items():
            origins, targets = mapped.origins(index), mapped.destinations(index)
            water = {
                origin: share * sum(ratios[origin, name] * flow for name, flow in targets.items())
                for origin, share in origins.items()
            }
            ports = [self._old_port(index, side, ends[side]) for side in (FROM, TO)]
            self._add(Leg(ports, water, index, len(origins) * len(targets)))

    def connect(self, pair: Pair, flow: float) -> None:
        hubs = [self._hub(pair[side], side) for side in (FROM, TO)]
        leg = self._add(Leg([port for port, _ in hubs]))
        for passed in (*hubs[FROM][1], leg, *hubs[TO][1]):
            passed.water[pair[FROM]] = passed.water.get(pair[FROM], 0.0) + flow

    def pruned(self) -> list[Leg]:
        """The legs that carry water, without the mixers and splitters that have nothing to do."""
        for leg in list(self._legs):
            if not any(leg.water.values()):
                self._remove(leg)
        for junction in list(self._at[TO]):
            inlets, outlets = self._at[TO][junction], self._at[FROM][junction]
            if len(inlets) == len(outlets) == 1 and self._may_go(junction):
                self._merge(inlets[0], outlets[0])
        return list(self._legs)

    def _old_port(self, index: int, side: int, end: StreamEnd) -> LegEnd:
        stream = self._sheet.streams[index]
        is_label = index in self._mapped.claims[side] and end.name not in self._blocks
        return LegEnd(end, stream.ends[side], stream.name if is_label else None)

    def _add(self, leg: Leg) -> Leg:
        self._legs[leg] = None
        for side in (FROM, TO):
            self._at[side][leg.ports[side].end].append(leg)
        return leg

    def _remove(self, leg: Leg) -> None:
        del self._legs[leg]
        for side in (FROM, TO):
            self._at[side][leg.ports[side].end].remove(leg)

    def _move(self, leg: Leg, side: int, port: LegEnd) -> None:
        self._at[side][leg.ports[side].end].remove(leg)
        leg.ports[side] = port
        self._at[side][port.end].append(leg)

    def _hub(self, name: str, side: int) -> tuple[LegEnd, list[Leg]]:
        """Where a new connection leaves or joins a node, and the legs from there to the node."""
        if (name, side) not in self._hubs:
            end = StreamEnd(name, is_node=True)
            self._hubs[name, side] = self._old_hub(end, side) or self._new_hub(end, side)
        return self._hubs[name, side]

    def _shared_legs(self, end: StreamEnd, side: int) -> list[Leg]:
        """A drain is known by holding only reject, so no other water may join it."""
        return [
            leg for leg in self._at[side][end] if side == FROM or leg.ports[TO] not in self._drains
        ]

    def _old_hub(self, end: StreamEnd, side: int) -> tuple[LegEnd, list[Leg]] | None:
        """The node's own splitter or mixer, which may lie beyond a pump."""
        for leg in self._shared_legs(end, side):
            path = [leg]
            while not (port := path[-1].ports[1 - side]).end.is_node:
                onward = self._at[side][port.end]
                if len(self._at[1 - side][port.end]) > 1 or not onward:
                    break
                if len(onward) > 1:
                    return port, path
                path += onward
        return None

    def _new_hub(self, end: StreamEnd, side: int) -> tuple[LegEnd, list[Leg]]:
        legs, node = self._shared_legs(end, side), self._nodes[end.name]
        block = self._blocks.get(end.name)
        is_claimed = end.name in self._mapped.claims[side].values()
        if (node.kind in EQUIPMENT) or (self._is_plain and not is_claimed):
            block = block or node.name
        is_direct = self._is_plain and (side == TO or node.recovery is None)
        if block and (is_direct or len(legs) > 1):
            return LegEnd(end, block), []
        hub = LegEnd(StreamEnd(NEW_JUNCTIONS[side], lane=next(self._new_lanes)), None)
        if legs:
            stub = self._cut(max(legs, key=lambda leg: sum(leg.water.values())), side, hub)
        else:
            port, index = (LegEnd(end, block), None) if block else self._unused_stream(node, side)
            stub = self._add(Leg([port, hub] if side == FROM else [hub, port], index=index))
        return hub, [stub]

    def _unused_stream(self, node: Node, side: int) -> tuple[LegEnd, int | None]:
        """The feed or product of a node that had no water: one at zero flow, or a new one."""
        end = StreamEnd(node.name, is_node=True)
        for index, name in self._mapped.claims[side].items():
            if name == node.name and not self._sheet.totals[index]:
                return self._old_port(index, side, end), index
        return LegEnd(end, None, (*node.streams, node.name)[0]), None

    def _cut(self, leg: Leg, side: int, hub: LegEnd) -> Leg:
        """Put a hub into a leg, and give back the piece at its ``side``."""
        if all(port.label for port in leg.ports):
            names = " and ".join(port.end.name for port in leg.ports)
            raise UsageError(
                f"the stream {leg.label} stands for both {names}, so the table cannot hold another "
                "connection of theirs; write to a .yaml file"
            )
        piece = self._add(Leg(list(leg.ports), dict(leg.water)))
        near, far = (leg, piece) if leg.ports[side].label else (piece, leg)
        self._move(near, 1 - side, hub)
        self._move(far, side, hub)
        return near

    def _may_go(self, junction: StreamEnd) -> bool:
        """Whether it is a mixer or splitter, and no pump, and no other stream needs it."""
        if junction.is_node or junction.lane < 0:
            return not junction.is_node
        old = [self._mapped.at[side][junction] for side in (FROM, TO)]
        attached = sum(ends.count(junction.name) for ends in self._sheet.ends)
        return 2 < sum(map(len, old)) == attached

    def _merge(self, first: Leg, second: Leg) -> None:
        if first.ports[FROM].label and second.ports[TO].label:
            return
        kept = min(first, second, key=lambda leg: (not leg.label, leg.breadth))
        ports = first.ports[FROM], second.ports[TO]
        self._remove(second if kept is first else first)
        for side in (FROM, TO):
            self._move(kept, side, ports[side])
