"""Pareto fronts: a trade-off against connections, and a retrofit's saving against new ones."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from waterplug.model.costs import Costs
from waterplug.model.network import Network
from waterplug.model.wording import counted, figure
from waterplug.render.formatting import annual_cost, change_from, per, title_of
from waterplug.render.graphics.captions import card, heading
from waterplug.render.graphics.colours import BLUE, GREY, OUTLINE, WHITE
from waterplug.render.graphics.fonts import SMALL_SIZE
from waterplug.render.graphics.geometry import Point, round_step
from waterplug.render.graphics.shapes import Group, Picture, Stroke, Text, disc, stacked
from waterplug.render.plots.chart import Chart
from waterplug.render.tables.savings import Saving, savings, share_saved
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.tradeoff import Tradeoff

_SIZE, _SIDES = (640.0, 300.0), (66.0, 52.0)
_LABEL_ROOM, _SHARE_ROOM = 48.0, 36.0
_DASH = 5.0, 3.0
_DOT = disc((0, 0), 4, BLUE, BLUE)


@dataclass(frozen=True)
class TradeoffMeasure:
    """What a trade-off sets against connections, with its ``amount`` in the ``unit`` shown."""

    name: str
    unit: str
    amount: Callable[[Network], float]

    @classmethod
    def of(cls, tradeoff: Tradeoff) -> TradeoffMeasure:
        if tradeoff.settings.get("objective") == "cost":
            return cls("annual cost", per(tradeoff.before, "year"), annual_cost)
        units = tradeoff.before.units
        return cls("freshwater", units.flow, lambda each: units.from_model(each.freshwater, "flow"))

    @property
    def heading(self) -> str:
        return f"{self.name.capitalize()} ({self.unit})"

    def text(self, network: Network) -> str:
        return figure(self.amount(network), 5)

    def change(self, old: Network, new: Network) -> str:
        return change_from(self.amount(old), self.amount(new))


@dataclass(frozen=True)
class SavingMeasure:
    """What a retrofit saves: each row's ``amount``, of the ``whole`` that the plant takes."""

    name: str
    unit: str
    amount: Callable[[Saving], float]
    whole: float
    is_money: bool = False

    @classmethod
    def of(cls, retrofit: Retrofit) -> SavingMeasure:
        before, units = retrofit.before, retrofit.before.units
        if retrofit.settings.get("objective") == "cost":
            whole = Costs(before).operating_cost
            return cls("operating cost", per(before, "year"), lambda row: row.yearly, whole, True)
        whole = units.from_model(before.freshwater, "flow")
        return cls("freshwater", units.flow, lambda row: units.from_model(row.water, "flow"), whole)

    @property
    def heading(self) -> str:
        return f"{self.name.capitalize()} saved ({self.unit})"

    def text(self, row: Saving) -> str:
        return figure(self.amount(row))

    def share(self, row: Saving) -> str:
        return share_saved(self.amount(row), self.whole)


def plot_page(outcome: Tradeoff | Retrofit) -> Picture:
    title = title_of(outcome.before)
    if isinstance(outcome, Retrofit):
        subtitle, chart = "The best found for each number of new connections", saving_plot(outcome)
    else:
        name, chart = TradeoffMeasure.of(outcome).name, tradeoff_plot(outcome)
        subtitle = f"The least {name} found for each number of connections"
    return card(stacked([heading(title, subtitle), chart], 16), f"{title}: {subtitle}")


def tradeoff_plot(tradeoff: Tradeoff) -> Picture:
    before, measure = tradeoff.before, TradeoffMeasure.of(tradeoff)
    networks = [*tradeoff.points, before]
    counts = [float(len(network.peak_flows)) for network in networks]
    amounts = list(map(measure.amount, networks))
    up = _ticks(amounts, max(amounts) / 1000 or 1)
    chart = Chart(_SIZE, _SIDES, _ticks(counts, 1), up, axes_at_zero=False)
    *curve, start = map(chart.place, counts, amounts)
    room = _room(curve)

    chart.marks += Stroke(curve, BLUE, 1.5), _diamond(start)
    chart.keys["a network found"] = [_DOT]
    chart.keys[f"the input: {_summary(before, measure)}"] = [_diamond((0, 0))]
    for number, ((x, y), network) in enumerate(zip(curve, tradeoff.points, strict=True)):
        if room >= _LABEL_ROOM:  # up and to the right is clear, as the curve only falls
            extra = measure.change(before, network)
            chart.marks.append(Text((x + 5, y - 12), extra, SMALL_SIZE, GREY, "start"))
        chart.marks.append(_dot((x, y), room, number, _summary(network, measure)))
    title = f"{measure.name.capitalize()} against connections"
    return chart.picture("Connections", measure.heading, title)


def saving_plot(retrofit: Retrofit) -> Picture:
    rows, measure = savings(retrofit), SavingMeasure.of(retrofit)
    counts, amounts = [float(len(row.pipes)) for row in rows], list(map(measure.amount, rows))
    nets = [row.net for row in rows] if measure.is_money and any(r.capital for r in rows) else []
    step = round_step(max(max(counts) / 12, 1))
    across = [step * number for number in range(max(math.ceil(max(counts) / step), 1) + 1)]
    least_step = abs(measure.whole) / 1000 if 0 < abs(measure.whole) < math.inf else 1
    up = _ticks([0, *amounts, *nets], least_step)
    chart = Chart(_SIZE, _SIDES, across, up, axes_at_zero=False)
    curve = list(map(chart.place, counts, amounts))
    room = _room(curve)

    if nets:
        chart.marks.append(Stroke(list(map(chart.place, counts, nets)), GREY, 1.2, dash=_DASH))
        sample = Stroke([(-13, 0), (13, 0)], GREY, 1.2, dash=_DASH)
        chart.keys = {"the saving": [_DOT], "less a year's share of the capital": [sample]}
    chart.marks.append(Stroke(curve, BLUE, 1.5))
    for number, ((x, y), row) in enumerate(zip(curve, rows, strict=True)):
        if row.pipes and room >= _SHARE_ROOM:  # up and to the left is clear, as the curve rises
            chart.marks.append(Text((x + 3, y - 13), measure.share(row), SMALL_SIZE, GREY, "end"))
        tooltip = f"{counted(len(row.pipes), 'new connection')}, {measure.text(row)} {measure.unit}"
        chart.marks.append(_dot((x, y), room, number, tooltip))
    return chart.picture("New connections", measure.heading, "Saving against new connections")


def _ticks(values: list[float], least_step: float) -> list[float]:
    step = round_step(max((max(values) - min(values)) / 7, least_step))
    first, last = math.floor(min(values) / step - 0.2), math.ceil(max(values) / step + 0.2)
    first = first if min(values) < -step / 100 else max(first, 0)
    return [number * step for number in range(first, last + 1)]


def _room(curve: list[Point]) -> float:
    return min((abs(a[0] - b[0]) for a, b in pairwise(curve)), default=math.inf)


def _dot(centre: Point, room: float, number: int, tooltip: str) -> Group:
    """A point that a report's reader can choose."""
    dot = disc(centre, min(4.0, max(1.8, room / 2.5)), BLUE, BLUE)
    return Group([dot], (0, 0), tooltip, {"data-point": str(number)})


def _summary(network: Network, measure: TradeoffMeasure) -> str:
    count = counted(len(network.peak_flows), "connection")
    return f"{count}, {measure.text(network)} {measure.unit}"


def _diamond(centre: Point) -> Stroke:
    corners = [
        (centre[0] + x, centre[1] + y) for x, y in ((-7.5, 0), (0, -7.5), (7.5, 0), (0, 7.5))
    ]
    return Stroke(corners, OUTLINE, 1.2, WHITE)
