"""Water cascade analysis: the least freshwater that leaves no level of concentration short.

With several supplies, discharges or treatments the cascade has several unknowns, so it is solved
as a linear programme with a row for each level. That also lets contaminants share the unknowns.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from waterplug.model.arrays import Floats, sum_by
from waterplug.model.equations import flow_range
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.studies.target.limiting_streams import (
    AdjustableStreams,
    LimitingData,
    LimitingStream,
)
from waterplug.studies.target.programme import LinearProgramme
from waterplug.studies.target.result import CascadeLevel, Constraint, ContaminantTarget

_NOISE = 1e-8


class CascadeProgramme:
    """The cascades of some contaminants, with flows in multiples of ``unit`` t/h.

    ``through`` has the column of each supply's, discharge's and treatment's flow, and ``used`` that
    of whether a treatment that loses water runs.
    """

    def __init__(self, network: Network, contaminants: Iterable[str]) -> None:
        self.lp = lp = LinearProgramme()
        # With no contaminant, the water must still balance.
        self.data = [LimitingData.of(network, name) for name in list(contaminants) or [""]]
        first = self.data[0]
        sizes = [abs(each.flow) for data in self.data for each in data.fixed if each.flow]
        self.unit = float(np.median(sizes)) if sizes else 1.0
        ranges = {each.node.name: flow_range(each.node) for each in first.through}
        optional = {node.name for node in network.nodes if node.optional}
        self.through = {
            name: int(lp.columns(least * (name not in optional) / self.unit, most / self.unit))
            for name, (least, most) in ranges.items()
        }
        self.used = {
            each.node.name: int(lp.columns(float(not each.node.optional), 1.0))
            for each in first.losses
        }
        supplies = network.of_kind(Kind.FRESHWATER)
        self.supplies = np.array([self.through[node.name] for node in supplies], dtype=np.intp)
        for group in network.one_of:
            row = lp.rows(-math.inf, 1.0)
            for name in group:
                lp.add(row, self.through[name], self.unit / (ranges[name][1] or math.inf))
        for data in self.data:
            self._add_levels(data)

    def least_freshwater(self) -> float | None:
        """In t/h; None if the programme has no solution."""
        values = self.lp.minimise(self.supplies)
        if values is None:
            return None
        total = float(values[self.supplies].sum())
        return float(f"{total * self.unit:.11g}") if total > _NOISE else 0.0

    def adjustable(self, data: LimitingData) -> list[tuple[AdjustableStreams, int, float]]:
        """Each with its column, and the multiple of its streams that a value of 1 there means."""
        return [
            *((each, self.through[each.node.name], self.unit) for each in data.through),
            *((each, self.used[each.node.name], 1.0) for each in data.losses),
        ]

    def _add_levels(self, data: LimitingData) -> None:
        adjustable = self.adjustable(data)
        levels = _levels([*data.fixed, *(s for each, *_ in adjustable for s in each.streams)])
        needed = -_capacities(data.fixed, levels) / self.unit
        rows = self.lp.rows(needed, np.where(np.isinf(levels), needed, np.inf))
        for each, column, multiple in adjustable:
            capacities = _capacities(each.streams, levels)
            capacities[0] *= each.can_be_pure
            self.lp.add(rows, column, capacities * multiple / self.unit)


def _levels(streams: Iterable[LimitingStream]) -> Floats:
    return np.unique([0.0, math.inf, *(stream.concentration for stream in streams)])


def _by_level(streams: Sequence[LimitingStream], levels: Floats) -> tuple[Floats, Floats]:
    """The flow and the load at each level."""
    concentrations, flows, loads = np.array(streams, dtype=float).reshape(-1, 3).T
    places = np.asarray(np.searchsorted(levels, concentrations))
    return sum_by(places, flows, len(levels)), sum_by(places, loads, len(levels))


def _capacities(streams: Sequence[LimitingStream], levels: Floats) -> Floats:
    """For each level, the load that the streams can take up below it, as t/h of pure water.

    At 0 that is the pure water itself, and at infinity all of the water.
    """
    flows, loads = _by_level(streams, levels)
    net = np.cumsum(flows)
    surplus = np.cumsum(net[:-2] * np.diff(levels[:-1])) - np.cumsum(loads)[1:-1]
    capacities = np.concatenate([net[:1], surplus / levels[1:-1], net[-1:]])
    return np.where(np.abs(capacities) > 1e-12 * np.abs(flows).sum(), capacities, 0.0)


def contaminant_target(network: Network, name: str) -> ContaminantTarget | None:
    """None if no flows satisfy this contaminant's cascade."""
    programme = CascadeProgramme(network, [name])
    freshwater = programme.least_freshwater()
    if freshwater is None or (values := _most_favourable(programme, freshwater)) is None:
        return None
    data, noise = programme.data[0], 100 * _NOISE * max(programme.unit, freshwater)
    groups: dict[Kind, list[LimitingStream]] = {kind: [] for kind in Kind}
    pure = sum(stream.flow for stream in data.fixed if not stream.concentration)
    for each, column, multiple in programme.adjustable(data):
        if (amount := values[column] * multiple) > noise / 10:
            streams = [stream._replace(flow=stream.flow * amount) for stream in each.streams]
            groups[each.node.kind] += streams
            pure += sum(s.flow for s in streams if each.can_be_pure and not s.concentration)
    supplied, discharged = groups.pop(Kind.FRESHWATER), groups.pop(Kind.DISCHARGE)
    process = [*data.fixed, *(stream for group in groups.values() for stream in group)]
    cascade = _table(supplied, process, discharged, noise)
    wastewater = sum(level.wastewater for level in cascade)

    treatments = [e for e in data.through if e.node.kind is Kind.TREATMENT and e.streams]
    cleanest = min((stream.concentration for stream in supplied), default=math.inf)
    pinch = [
        level.concentration
        for level in cascade
        if cleanest < level.concentration < math.inf and not level.surplus
        if not any(_could_do_more(each, level.concentration) for each in treatments)
    ]
    set_by: Constraint
    if not freshwater:
        pinch, set_by = [], "nothing"
    elif pinch:
        strictest = min((stream.concentration for stream in discharged), default=math.inf)
        set_by = "discharge" if pinch[0] > strictest else "pinch"
    elif wastewater > noise and not cleanest and pure <= noise:
        pinch, set_by = [0.0], "pure-water"
    else:
        set_by = "water-balance"
    names = tuple(each.node.name for each in treatments)
    return ContaminantTarget(name, freshwater, wastewater, tuple(pinch), set_by, names, cascade)


def _could_do_more(treatment: AdjustableStreams, level: float) -> bool:
    """Whether it has no bound on its flow, and helps at this level."""
    offered = sum(each.flow * max(level - each.concentration, 0) for each in treatment.streams)
    return math.isinf(flow_range(treatment.node)[1]) and offered > _NOISE * level


def _most_favourable(programme: CascadeProgramme, freshwater: float) -> Floats | None:
    """Of the solutions with this freshwater, one that is tight only where it has to be.

    It takes the cleanest supplies and the laxest discharges, and fills treatments that have a size.
    """
    lp, through = programme.lp, programme.data[0].through
    lp.add(lp.rows(0.0, freshwater / programme.unit), programme.supplies, 1.0)
    levels = _levels(stream for each in through for stream in each.streams)

    def cost(each: AdjustableStreams) -> float:
        if each.node.kind is Kind.TREATMENT:
            return 1e-3 if math.isinf(flow_range(each.node)[1]) else -1e-3
        (end,) = each.streams
        rank = float(np.searchsorted(levels, end.concentration))
        return rank if end.flow > 0 else len(levels) - rank

    columns = np.array(list(programme.through.values()), dtype=np.intp)
    return lp.minimise(columns, list(map(cost, through)))


def _table(
    supplied: list[LimitingStream],
    process: list[LimitingStream],
    discharged: list[LimitingStream],
    noise: float,
) -> tuple[CascadeLevel, ...]:
    every = [*supplied, *process, *discharged]
    levels = _levels(every)
    groups = supplied, [s for s in process if s.flow > 0], [s for s in process if s.flow < 0]
    flows = [np.abs(_by_level(group, levels)[0]) for group in (*groups, discharged)]
    change, loads = _by_level(every, levels)
    net, capacities = np.cumsum(change), _capacities(every, levels)
    finite = np.where(np.isinf(levels), 0.0, levels)
    surplus = np.where(capacities > noise, capacities, 0.0) * finite / 1000
    surplus[-1] = surplus[-2]
    rows = np.array([levels, *flows, loads / 1000, np.where(abs(net) > noise, net, 0.0), surplus]).T
    return tuple(
        CascadeLevel(*(float(f"{value:.11g}") for value in row)) for row in rows if row[1:6].any()
    )
