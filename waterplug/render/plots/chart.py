"""Marks on a pair of axes with round ticks, and the key to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from waterplug.model.wording import digits_to_tell_apart, figure
from waterplug.render.graphics.captions import keys_in_rows
from waterplug.render.graphics.colours import GREY, OUTLINE, RULE
from waterplug.render.graphics.fonts import NAME_SIZE, SMALL_SIZE
from waterplug.render.graphics.geometry import Point
from waterplug.render.graphics.shapes import Mark, Picture, Stroke, Text, stacked

_TOP, _FOOT_MARGIN = 26.0, 38.0


class Chart:
    """``across`` and ``up`` are the ticks, and ``sides`` the margins to the left and the right.

    With ``axes_at_zero`` both axes are ruled through 0, and without it only the foot is.
    """

    def __init__(
        self, size: Point, sides: Point, across: list[float], up: list[float], axes_at_zero: bool
    ) -> None:
        self.width, self.height = size
        self.left, self.right = sides[0], self.width - sides[1]
        self.foot = self.height - _FOOT_MARGIN
        self.across, self.up, self.axes_at_zero = across, up, axes_at_zero
        self.marks: list[Mark] = []
        self.keys: dict[str, Sequence[Mark]] = {}
        self.labels: dict[float, str] = {}  # for ticks across that are no figures

    def place(self, x: float, y: float) -> Point:
        return _scaled(x, self.across, self.left, self.right), _scaled(y, self.up, self.foot, _TOP)

    def picture(self, across_title: str, up_title: str, title: str = "") -> Picture:
        marks = [
            *self._axes(),
            Text((0, 6), up_title, NAME_SIZE, anchor="start", bold=True),
            Text(
                ((self.left + self.right) / 2, self.height - 7), across_title, NAME_SIZE, bold=True
            ),
            *self.marks,
        ]
        keys = [(symbol, meaning) for meaning, symbol in self.keys.items()]
        legend = [keys_in_rows(keys, self.width)] if keys else []
        return replace(stacked([Picture(self.width, self.height, marks), *legend], 4), title=title)

    def _axes(self) -> Iterator[Mark]:
        left, right, foot, at_zero = self.left, self.right, self.foot, self.axes_at_zero
        thin, thick = (0.7, 0.7) if at_zero else (0.6, 0.8)
        digits = digits_to_tell_apart(*self.up[-2:]) + 1
        for tick in self.up:
            _, y = self.place(0, tick)
            yield Stroke([(left, y), (right, y)], OUTLINE if at_zero and not tick else RULE, thin)
            yield Text((left - 7, y), figure(tick, digits), SMALL_SIZE, GREY, "end")
        for tick in self.across:
            x, _ = self.place(tick, 0)
            yield Stroke(
                [(x, _TOP if at_zero and not tick else foot), (x, foot + 4)], OUTLINE, thick
            )
            yield Text((x, foot + 13), self.labels.get(tick, figure(tick)), SMALL_SIZE, GREY)
        if not at_zero:
            yield Stroke([(left, foot), (right, foot)], OUTLINE, thick)


def _scaled(value: float, ticks: list[float], start: float, end: float) -> float:
    return start + (value - ticks[0]) / (ticks[-1] - ticks[0]) * (end - start)
