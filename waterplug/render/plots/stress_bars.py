"""A row for each node, with bars for the freshwater when it stops and for its headroom."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.model.wording import counted
from waterplug.render.formatting import number, title_of
from waterplug.render.graphics.captions import card, heading, keys_in_rows
from waterplug.render.graphics.colours import BLUE, GREEN, GREY, OCHRE, OUTLINE, RED, RULE
from waterplug.render.graphics.fonts import NAME_SIZE, SMALL_SIZE, text_width
from waterplug.render.graphics.geometry import rectangle
from waterplug.render.graphics.shapes import Group, Mark, Picture, Stroke, Text, stacked
from waterplug.render.text.stress_summary import rise_of, verdict_of
from waterplug.studies.stress.result import MOST_RISE, Headroom, Stoppage, Stress

_ROW, _BAR, _LONGEST, _PANEL, _GAP = 20.0, 11.0, 200.0, 290.0, 14.0
_DASH = 3.0, 2.0
# A load with less headroom than this is marked.
_TIGHT = 0.1


def stress_plot(stress: Stress) -> Picture:
    plant, loads = stress.running, {each.node: each for each in stress.loads}
    left = max((text_width(each.node, NAME_SIZE) for each in stress.stops), default=0) + _GAP
    most = max(plant.freshwater, *(each.freshwater or 0 for each in stress.stops), 1e-9)
    width, now = left + 2 * _PANEL, _LONGEST * plant.freshwater / most

    def stoppage(stop: Stoppage) -> Iterator[Mark]:
        if stop.freshwater is None:
            needs = f"; needs {counted(len(stop.needs), 'pipe')}" if stop.needs else ""
            colour = GREY if stop.runs is None else RED
            yield Text((0, 0), verdict_of(stop) + needs, SMALL_SIZE, colour, "start")
            return
        length = _LONGEST * stop.freshwater / most
        yield from _bar(length, GREEN, number(stop.freshwater, plant.units), max(length, now))
        yield _level(now)

    def headroom(load: Headroom) -> Iterator[Mark]:
        length = _LONGEST * (load.headroom or 0) / MOST_RISE
        yield from _bar(
            length, OCHRE if length < _LONGEST * _TIGHT else BLUE, rise_of(load), length
        )

    titles = f"Freshwater when it stops ({plant.units.flow})", "How far its load may rise"
    marks: list[Mark] = [
        Text((left + n * _PANEL, _ROW / 2), title, NAME_SIZE, anchor="start", bold=True)
        for n, title in enumerate(titles)
    ]
    for row, stop in enumerate(stress.stops, 1):
        top, y = row * _ROW, (row + 0.5) * _ROW
        marks.append(Stroke([(0, top), (width, top)], RULE, 0.6))
        marks.append(Text((0, y), stop.node, NAME_SIZE, anchor="start"))
        marks.append(Group(list(stoppage(stop)), (left, y)))
        if stop.node in loads:
            marks.append(Group(list(headroom(loads[stop.node])), (left + _PANEL, y)))
    keys = [
        ([_level(0)], f"with nothing stopped: {plant.units.show(plant.freshwater)}"),
        ([Stroke(rectangle((0, 0), 18, _BAR), OCHRE, 0.5, OCHRE)], f"under {_TIGHT:.0%} to spare"),
    ]
    rows = Picture(width, (len(stress.stops) + 1) * _ROW, marks)
    return stacked([rows, keys_in_rows(keys, width)], 8)


def stress_page(stress: Stress) -> Picture:
    title = title_of(stress.before, stress.scenario)
    subtitle = "Stoppages and headroom, with the flows reset on the same pipes"
    return card(stacked([heading(title, subtitle), stress_plot(stress)], 16), title)


def _bar(length: float, colour: str, label: str, end: float) -> Iterator[Mark]:
    yield Stroke(rectangle((length / 2, 0), length, _BAR), colour, 0.5, colour)
    yield Text((end + 6, 0), label, SMALL_SIZE, anchor="start")


def _level(x: float) -> Stroke:
    return Stroke([(x, -_ROW / 2), (x, _ROW / 2)], OUTLINE, 1.0, dash=_DASH)
