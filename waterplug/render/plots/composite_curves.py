"""The composite curves of water pinch analysis, in a row for each contaminant.

On the left is the limiting composite curve with the water supply line, and on the right the
material recovery pinch diagram, with its source and demand composites.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from waterplug.model.units import Units
from waterplug.render.formatting import title_of
from waterplug.render.graphics.captions import card, heading
from waterplug.render.graphics.colours import BLUE, GREEN, OCHRE, OUTLINE, RED, WHITE
from waterplug.render.graphics.fonts import SMALL_SIZE
from waterplug.render.graphics.geometry import Point, round_step
from waterplug.render.graphics.shapes import Group, Picture, Stroke, Text, disc, stacked
from waterplug.render.plots.chart import Chart
from waterplug.render.text.target_summary import pinch_text
from waterplug.studies.target.result import CascadeLevel, ContaminantTarget, Target

_WIDTH, _HEIGHT, _GAP = 400.0, 290.0, 20.0
_LINE, _DASH = 2.0, (7.0, 3.0)
# The picture reaches this many times as high as the pinch, so that dirty water cannot dwarf it.
_MOST_ABOVE_PINCH = 10


def bound_text(target: Target) -> str:
    return f"at least {target.limits.units.show(target.freshwater)} of freshwater in all"


def composite_page(target: Target) -> Picture:
    title, units = title_of(target.limits, target.scenario), target.limits.units
    rows = (_row(each, units.of(each.name)) for each in target.contaminants)
    top = heading(title, f"Composite curves of each contaminant alone; {bound_text(target)}")
    return card(stacked([top, *rows], 22), f"{title}: composite curves")


def _row(target: ContaminantTarget, units: Units) -> Picture:
    flows = f"{units.show(target.freshwater)} of freshwater, {units.show(target.wastewater)}"
    words = f"{flows} of wastewater; {pinch_text(target, units)}"
    if target.treatments:
        words += "; treatment counted at its best"
    top = heading(target.name, words, 14)
    levels = [level for level in target.cascade if math.isfinite(level.concentration)]
    if not any(level.concentration for level in levels):
        return top
    panels = [_limiting_composite(target, levels, units)]
    if not any(level.load for level in levels):  # an unbounded flow has no place on a flow axis
        panels.append(_source_and_demand_composites(target, levels, units))
    marks = [Group(each.marks, (n * (_WIDTH + _GAP), 0)) for n, each in enumerate(panels)]
    width = len(panels) * (_WIDTH + _GAP) - _GAP
    return stacked([top, Picture(width, max(each.height for each in panels), marks)], 12)


def _limiting_composite(
    target: ContaminantTarget, levels: list[CascadeLevel], units: Units
) -> Picture:
    """The supply line's load is the composite's, and the surplus besides."""

    def point(load: float, concentration: float) -> Point:
        return units.from_model(load, "load"), units.from_model(concentration, "concentration")

    composite, supply, pinches = [], [], []
    load, flow, last = 0.0, 0.0, 0.0
    for level in levels:
        load += flow * (level.concentration - last) / 1000
        flow, last = flow + level.freshwater, level.concentration
        composite += [point(load - level.surplus - each, last) for each in (level.load, 0.0)]
        supply += [point(load, last)] * bool(flow)
        pinches += [composite[-1]] * (last in target.pinch)
    top = min(
        composite[-1][1], _MOST_ABOVE_PINCH * max((y for _, y in pinches), default=0) or math.inf
    )
    loads = [x for x, _ in _clipped(composite, math.inf, top)]
    # Far beyond the pinch, sources bend the curve back without end.
    least = max(min(loads), -max(loads)) if max(loads) > 0 else min(loads)
    most = max(loads) if max(loads) > 0 else max((x for x, _ in supply), default=0.0)
    chart = _CompositeChart(least, most, top)
    chart.line(composite, OUTLINE, "limiting composite curve")
    chart.line(supply, BLUE, f"water supply line, {units.show(target.freshwater)}", _DASH)
    chart.mark_pinches(pinches)
    across = f"Cumulative load ({units.load})"
    return chart.picture(across, f"Concentration ({units.concentration})")


def _source_and_demand_composites(
    target: ContaminantTarget, levels: list[CascadeLevel], units: Units
) -> Picture:
    def curve(streams: Iterable[tuple[float, float]]) -> list[Point]:
        points = [(0.0, 0.0)]
        for flow, concentration in streams:
            load = units.from_model(flow * concentration / 1000, "load")
            points.append((points[-1][0] + units.from_model(flow, "flow"), points[-1][1] + load))
        return points

    demands = curve((level.demands, level.concentration) for level in levels)
    # Each level gives two pieces: its freshwater, and then its sources.
    sources = curve((flow, e.concentration) for e in levels for flow in (e.freshwater, e.sources))
    pinches = [
        demands[n + (not level.concentration)]
        for n, level in enumerate(levels)
        if level.concentration in target.pinch and target.set_by != "discharge"
    ]
    top = max(demands[-1][1], sources[-1][1])
    top = min(top, 2 * demands[-1][1] or top)
    chart = _CompositeChart(0.0, max(demands[-1][0], sources[-1][0]), top)
    chart.line(demands, OCHRE, "demand composite")
    for n, level in enumerate(levels):
        if level.sources:
            chart.line(sources[2 * n + 1 : 2 * n + 3], GREEN, "source composite")
        if level.freshwater:
            chart.line(sources[2 * n : 2 * n + 2], BLUE, "freshwater", _DASH)
    chart.mark_pinches(pinches)
    return chart.picture(f"Cumulative flow ({units.flow})", f"Cumulative load ({units.load})")


class _CompositeChart(Chart):
    """Lines with a key to each. What lies beyond the axes is cut off."""

    def __init__(self, least: float, most: float, top: float) -> None:
        across, up = _ticks(least, most), _ticks(0.0, top)
        super().__init__((_WIDTH, _HEIGHT), (56.0, 24.0), across, up, axes_at_zero=True)

    def line(
        self, points: Sequence[Point], colour: str, meaning: str, dash: Point | None = None
    ) -> None:
        inside = _clipped(points, self.across[-1], self.up[-1], self.across[0])
        if len(places := list(dict.fromkeys(map(self._rounded, inside)))) > 1:
            self.marks.append(Stroke(places, colour, _LINE, dash=dash))
            self.keys[meaning] = [Stroke([(-12, 0), (12, 0)], colour, _LINE, dash=dash)]

    def mark_pinches(self, pinches: Sequence[Point]) -> None:
        places = list(map(self._rounded, pinches))
        self.marks += [disc(place, 4, RED, WHITE, 1.8) for place in places]
        for x, y in places[:1]:
            # Both curves rise to the right, so there is room above and to the left.
            if x > self.left + 45:
                self.marks.append(Text((x - 7, y - 11), "Pinch", SMALL_SIZE, RED, "end", True))
            else:
                self.keys["pinch"] = [disc((0, 0), 4, RED, WHITE, 1.8)]

    def _rounded(self, point: Point) -> Point:
        x, y = self.place(*point)
        return round(x, 2), round(y, 2)


def _ticks(least: float, most: float) -> list[float]:
    """Unlike a trade-off's, they hold 0 and may reach below it."""
    least, most = min(least, 0.0), max(most, 0.0)
    step = round_step((most - least) / 6 or 1)
    first, last = math.floor(least / step + 1e-6), math.ceil(most / step + 0.1)
    return [number * step for number in range(first, last + 1)]


def _clipped(
    points: Sequence[Point], right: float, top: float, left: float = -math.inf
) -> list[Point]:
    """A line as far as it stays within these edges."""
    kept = [(x, y) for x, y in points[:1] if x <= right and y <= top]
    for (x, y), (next_x, next_y) in pairwise(points) if kept else ():
        edge = min(max(next_x, left), right)
        is_outside = not math.isclose(edge, next_x, rel_tol=1e-6, abs_tol=1e-6)
        share = min(
            (edge - x) / (next_x - x) if is_outside else 1.0,
            (top - y) / (next_y - y) if next_y > top and next_y > y else 1.0,
        )
        kept.append((x + share * (next_x - x), y + share * (next_y - y)))
        if share < 1:
            break
    return kept
