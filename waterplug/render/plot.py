"""The trade-off between connections and freshwater or annual cost, as a plot."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from waterplug.io.atomic import write_files
from waterplug.model.network import Network
from waterplug.model.result import Tradeoff
from waterplug.model.wording import counted, digits_to_tell_apart, figure, percent
from waterplug.render.diagram import title_of
from waterplug.render.export import PICTURE_FORMATS, encode, format_to_draw
from waterplug.render.money import annual_cost, per
from waterplug.render.page import card, heading, keys_in_rows
from waterplug.render.picture import (
    Group,
    Mark,
    Picture,
    Point,
    Stroke,
    Text,
    disc,
    round_step,
    stacked,
)
from waterplug.render.style import BLUE, GREY, NAME_SIZE, OUTLINE, RULE, SMALL_SIZE, WHITE

_WIDTH, _HEIGHT = 640.0, 300.0
_LEFT, _RIGHT, _TOP, _FOOT = 66.0, _WIDTH - 52, 26.0, _HEIGHT - 38
_LABEL_ROOM = 48.0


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
class _PlotAxis:
    """Round ticks, and where the first and the last lie on the page."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def over(cls, values: list[float], least_step: float, start: float, end: float) -> _PlotAxis:
        step = round_step(max((max(values) - min(values)) / 7, least_step))
        first, last = math.floor(min(values) / step - 0.2), math.ceil(max(values) / step + 0.2)
        return cls([number * step for number in range(max(first, 0), last + 1)], start, end)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + share * (self.end - self.start)


def write_plot(tradeoff: Tradeoff, path: str | Path) -> None:
    """Plot freshwater or annual cost against connections, to a .svg, .png or .pdf file."""
    format = format_to_draw(Path(path), PICTURE_FORMATS)
    write_files({Path(path): encode(plot_page(tradeoff), format)})


def plot_page(tradeoff: Tradeoff) -> Picture:
    title = title_of(tradeoff.before)
    subtitle = f"The least {TradeoffMeasure.of(tradeoff).name} found for each number of connections"
    return card(stacked([heading(title, subtitle), plot(tradeoff)], 16), f"{title}: {subtitle}")


def change_from(old: float, new: float) -> str:
    """``+2.6%``; empty where there is nothing to compare with."""
    if not old or not math.isfinite(new / old):
        return ""
    share = new / old - 1
    return "0%" if abs(share) < 1e-4 else f"{'+' if share > 0 else '−'}{percent(abs(share))}"


def plot(tradeoff: Tradeoff) -> Picture:
    before, measure = tradeoff.before, TradeoffMeasure.of(tradeoff)
    networks = [*tradeoff.points, before]
    counts = [float(len(network.connections)) for network in networks]
    amounts = list(map(measure.amount, networks))
    across = _PlotAxis.over(counts, 1, _LEFT, _RIGHT)
    up = _PlotAxis.over(amounts, max(amounts) / 1000 or 1, _FOOT, _TOP)
    places = [(across.at(x), up.at(y)) for x, y in zip(counts, amounts, strict=True)]
    curve = places[: len(tradeoff.points)]
    room = min((abs(a[0] - b[0]) for a, b in pairwise(curve)), default=_WIDTH)

    marks = [*_axes(across, up, measure.heading), Stroke(curve, BLUE, 1.5), _diamond(places[-1])]
    keys = [
        ([disc((0, 0), 4, BLUE, BLUE)], "a network found"),
        ([_diamond((0, 0))], f"the input: {_summary(before, measure)}"),
    ]
    for number, ((x, y), network) in enumerate(zip(curve, tradeoff.points, strict=True)):
        if room >= _LABEL_ROOM:  # up and to the right is clear, as the curve only falls
            extra = measure.change(before, network)
            marks.append(Text((x + 5, y - 12), extra, SMALL_SIZE, GREY, "start"))
        dot = disc((x, y), min(4.0, max(1.8, room / 2.5)), BLUE, BLUE)
        marks.append(Group([dot], (0, 0), _summary(network, measure), {"data-point": str(number)}))
    chart = stacked([Picture(_WIDTH, _HEIGHT, marks), keys_in_rows(keys, _WIDTH)], 4)
    title = f"{measure.name.capitalize()} against connections"
    return Picture(chart.width, chart.height, chart.marks, title)


def _summary(network: Network, measure: TradeoffMeasure) -> str:
    count = counted(len(network.connections), "connection")
    return f"{count}, {measure.text(network)} {measure.unit}"


def _diamond(centre: Point) -> Stroke:
    corners = [
        (centre[0] + x, centre[1] + y) for x, y in ((-7.5, 0), (0, -7.5), (7.5, 0), (0, 7.5))
    ]
    return Stroke(corners, OUTLINE, 1.2, WHITE)


def _axes(across: _PlotAxis, up: _PlotAxis, heading: str) -> Iterator[Mark]:
    digits = digits_to_tell_apart(*up.ticks[-2:]) + 1
    for tick in up.ticks:
        y = up.at(tick)
        yield Stroke([(_LEFT, y), (_RIGHT, y)], RULE, 0.6)
        yield Text((_LEFT - 7, y), figure(tick, digits), SMALL_SIZE, GREY, "end")
    for tick in across.ticks:
        x = across.at(tick)
        yield Stroke([(x, _FOOT), (x, _FOOT + 4)], OUTLINE, 0.8)
        yield Text((x, _FOOT + 13), figure(tick), SMALL_SIZE, GREY)
    yield Stroke([(_LEFT, _FOOT), (_RIGHT, _FOOT)], OUTLINE, 0.8)
    yield Text((0, 6), heading, NAME_SIZE, anchor="start", bold=True)
    yield Text(((_LEFT + _RIGHT) / 2, _HEIGHT - 7), "Connections", NAME_SIZE, bold=True)
