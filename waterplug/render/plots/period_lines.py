"""A meter log over its periods: the site's water, and how far the readings disagree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from waterplug.render.graphics.colours import BLUE, GREEN, GREY, OCHRE, RED, WHITE
from waterplug.render.graphics.fonts import SMALL_SIZE, text_width
from waterplug.render.graphics.geometry import round_step
from waterplug.render.graphics.shapes import Picture, Stroke, disc, stacked
from waterplug.render.plots.chart import Chart
from waterplug.studies.reconcile.result import Reconciliation

_SIZE, _MOST_DOTS = (720.0, 210.0), 60
Series = dict[tuple[str, str], Sequence[float | None]]  # by name and colour


def period_plot(found: Reconciliation) -> Picture:
    periods, units = found.periods, found.log.plant.units
    names, accounts = [str(each.name) for each in periods], list(map(found.account, periods))

    def shown(flows: Sequence[float | None]) -> list[float | None]:
        return [flow and units.from_model(flow, "flow") for flow in flows]

    keys = zip(("withdrawal", "discharge", "consumption"), (BLUE, OCHRE, GREEN), strict=True)
    water: Series = {key: shown([each[n] for each in accounts]) for n, key in enumerate(keys)}
    tests = [each.statistic / max(each.degrees, 1) for each in periods]
    marked = [test if each.suspects else None for test, each in zip(tests, periods, strict=True)]
    charts = [
        _chart(names, water, f"The site's water ({units.flow})"),
        _chart(
            names,
            {("about 1 with sound meters", GREY): tests, ("has suspects", RED): marked},
            "χ² per check",
        ),
    ]
    if found.recurring:
        meter = found.recurring[0].meter
        read = [next((e.reading for e in p.estimates if e.meter == meter), None) for p in periods]
        sizes = [
            next((s.size for f in p.suspects for s in f if s.meter == meter), None) for p in periods
        ]
        lines: Series = {
            ("reading", GREY): shown(read),
            ("its excess, where it is suspect", RED): shown(sizes),
        }
        charts.append(_chart(names, lines, f"The first suspect: {meter.name} ({units.flow})"))
    return stacked(charts, 16)


def _chart(names: list[str], series: Series, title: str) -> Picture:
    values = [0.0, *(value for line in series.values() for value in line if value is not None)]
    step = round_step((max(values) - min(values)) / 4 or 1)
    low, high = math.floor(min(values) / step), max(math.ceil(max(values) / step), 1)
    widest = max(text_width(name, SMALL_SIZE) for name in names) + 12
    every = math.ceil(len(names) * widest / (_SIZE[0] - 110))
    across = sorted({*map(float, range(0, len(names), every)), len(names) - 1.0})
    side = max(50, widest / 2)
    chart = Chart(_SIZE, (side, side), across, [n * step for n in range(low, high + 1)], False)
    chart.labels = {n: names[int(n)] * (n % every == 0) for n in across}
    for (name, colour), line in series.items():
        for is_gap, run in groupby(enumerate(line), lambda each: each[1] is None):
            points = [] if is_gap else [chart.place(n, value or 0.0) for n, value in run]
            chart.marks += [Stroke(points, colour, 1.6)] * (len(points) > 1)
            if len(names) <= _MOST_DOTS or len(points) == 1:
                chart.marks += [disc(point, 3, WHITE, colour, 0.6) for point in points]
            if points:
                chart.keys[name] = [
                    Stroke([(-10, 0), (10, 0)], colour, 1.6),
                    disc((0, 0), 3, WHITE, colour),
                ]
    return chart.picture("", title)
