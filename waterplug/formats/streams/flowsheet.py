"""A stream table as a graph of blocks, with the water and its quality in every stream."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from waterplug.formats.names import folded
from waterplug.formats.streams.table import FROM, REST, StreamTable
from waterplug.model.arrays import Floats
from waterplug.model.recycles import nested_recycles

# Smaller misses are rounding under any tolerance.
ROUNDING = 1e-6
# Less water than this share of the stream, or of the largest stream, is none.
_TRACE, _NOISE = 1e-6, 1e-10
# Concentrations are compared as if they were at least this many ppm.
_FLOOR_PPM = 1e-3


class Flowsheet:
    """Streams are known by their index. ``masses`` has a column for each of the ``solutes``.

    ``inlets`` and ``outlets`` hold, by block, the streams that carry anything. ``aliases`` gives
    the block that another name in the table stands for.
    """

    def __init__(self, table: StreamTable, aliases: Mapping[str, str] | None = None) -> None:
        self.table, self.streams, self.solutes = table, table.streams, table.solutes
        self.totals = [max(stream.flow or 0.0, 0.0) for stream in self.streams]
        noise = _NOISE * max(self.totals, default=0.0)
        water = (0.0 if table.water is None else s.mass(table.water) for s in self.streams)
        self.water = [
            amount if total and amount > max(_TRACE * total, noise) else 0.0
            for amount, total in zip(water, self.totals, strict=True)
        ]
        rows = [[s.components.get(name, 0.0) for name in self.solutes] for s in self.streams]
        self.masses: Floats = np.array(rows).reshape(len(rows), len(self.solutes)).clip(min=0)

        spellings: dict[str, str] = {}

        def block(name: str | None) -> str | None:
            name = aliases.get(name, name) if aliases and name else name
            return spellings.setdefault(folded(name), name) if name and table.is_informal else name

        self.ends = [(block(s.from_block), block(s.to_block)) for s in self.streams]
        self.blocks = list(dict.fromkeys(end for ends in self.ends for end in ends if end))
        self.inlets: dict[str, list[int]] = defaultdict(list)
        self.outlets: dict[str, list[int]] = defaultdict(list)
        for index, (from_block, to_block) in enumerate(self.ends):
            if from_block and self.totals[index] > noise:
                self.outlets[from_block].append(index)
            if to_block and self.totals[index] > noise:
                self.inlets[to_block].append(index)

    def is_aqueous(self, index: int) -> bool:
        """Whether a stream is mostly water."""
        return 2 * self.water[index] >= self.totals[index] > 0

    @property
    def has_aqueous_streams(self) -> bool:
        return any(self.is_aqueous(index) for index, ends in enumerate(self.ends) if any(ends))

    def water_in(self, streams: Iterable[int]) -> float:
        return sum(self.water[index] for index in streams)

    def mass_in(self, streams: Iterable[int]) -> float:
        return sum(self.totals[index] for index in streams)

    def solutes_in(self, streams: Sequence[int]) -> Floats:
        """Each solute's flow in t/h."""
        flows: Floats = self.masses[list(streams)].sum(axis=0)
        return flows

    def quality(self, streams: Sequence[int]) -> Floats:
        """Each solute's concentration in ppm of the water, once these streams are mixed."""
        return 1e6 * self.solutes_in(streams) / (self.water_in(streams) or math.inf)

    def is_terminal(self, block: str) -> bool:
        """Whether a person has typed a feed or a product as a block."""
        return self.table.is_informal and not (self.inlets[block] and self.outlets[block])

    def imbalance(self, block: str) -> float:
        """How far a block's mass in and out differ, as a share of the larger."""
        inlets, outlets = self.inlets[block], self.outlets[block]
        miss = difference(self.mass_in(inlets), self.mass_in(outlets))
        if self.is_terminal(block):
            return 0.0
        if self.table.is_informal and all(map(self.is_aqueous, inlets + outlets)):
            return min(miss, difference(self.water_in(inlets), self.water_in(outlets)))
        return miss

    @cached_property
    def recycles(self) -> list[list[str]]:
        """The blocks of each recycle of water, and then those of the tighter recycles inside it,
        which still circulate without its smallest streams."""
        inner = zip(self.ends, self.water, strict=True)
        streams = [(tail, head, water) for (tail, head), water in inner if tail and head and water]
        return list({frozenset(group): group for group, _ in nested_recycles(streams)}.values())

    def crossing(self, blocks: Collection[str], side: int) -> list[int]:
        """The streams that leave a group of blocks, for ``FROM``, or that enter it."""
        inside, streams = set(blocks), self.outlets if side == FROM else self.inlets
        return [i for b in blocks for i in streams[b] if self.ends[i][1 - side] not in inside]

    def lanes(self, block: str, tolerance: float) -> list[tuple[int, int]]:
        """Each inlet with its outlet, where different streams pass a block without mixing."""
        inlets, outlets = self.inlets[block], list(self.outlets[block])
        if len(inlets) < 2 or len(inlets) != len(outlets):
            return []
        lanes = []
        for inlet in inlets:
            twin = next((out for out in outlets if self._gap(inlet, out) <= tolerance), None)
            if twin is None:
                return []
            outlets.remove(twin)
            lanes.append((inlet, twin))
        mixed = self.quality(inlets)
        is_mixer = all(
            self.is_aqueous(outlet) and worst(self.quality([outlet]), mixed) <= tolerance
            for _, outlet in lanes
        )
        return [] if is_mixer else lanes

    def _gap(self, first: int, second: int) -> float:
        gap = difference(self.totals[first], self.totals[second])
        ppm = 1e6 * self.masses[[first, second]] / self.totals[first]
        return max(gap, worst(ppm[0], ppm[1]))


def lumped(table: StreamTable) -> StreamTable:
    """The table with every stream's whole mass taken for water."""
    streams = tuple(stream._replace(components={}) for stream in table.streams)
    return table._replace(streams=streams, components=(), water=REST, unweighed=())


def difference(first: float, second: float) -> float:
    """As a share of the larger."""
    return abs(first - second) / max(abs(first), abs(second)) if first != second else 0.0


def differences(first: Floats, second: Floats) -> Floats:
    """Between concentrations in ppm, each as a share of the larger."""
    return abs(first - second) / np.maximum(np.maximum(first, second), _FLOOR_PPM)


def worst(first: Floats, second: Floats) -> float:
    return float(differences(first, second).max(initial=0.0))
