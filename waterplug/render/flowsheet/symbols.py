"""The shapes of nodes and the styles of lines. Nothing is told by colour alone."""

from __future__ import annotations

import math
from enum import Enum

from waterplug.model.kinds import Kind
from waterplug.render.graphics.colours import BLUE, FADED, GREEN, OCHRE, OUTLINE, PURPLE, RED
from waterplug.render.graphics.geometry import Point

# Behind a line. Those that are seen together differ in lightness too.
MARKERS = {"removed": "#ffc4b8", "new": "#fbe65c", "left dry": "#eceff2"}

THINNEST, THICKEST = 1.0, 5.0
STOPPED_DASH = 4.0, 2.5  # of a node's outline
TIP = 11.0  # how far a shape's point, notch or cut corner reaches


class Water(Enum):
    """What a connection carries: its colour, its tint and its line style in DOT."""

    FRESHWATER = BLUE, "#dcedf9", "dashed"
    REUSE = GREEN, "#def2ea", "solid"
    WASTEWATER = OCHRE, "#faeed6", "dotted"

    def __init__(self, colour: str, tint: str, line_style: str) -> None:
        self.colour, self.tint, self.line_style = colour, tint, line_style

    @classmethod
    def between(cls, tail: Kind, head: Kind) -> Water:
        if tail is Kind.FRESHWATER:
            return cls.FRESHWATER
        return cls.WASTEWATER if head is Kind.DISCHARGE else cls.REUSE

    def dash(self, width: float) -> tuple[float, float] | None:
        patterns = {"dashed": (6 + width, 2.5), "dotted": (1.2 + width / 4, 1.8)}
        return patterns.get(self.line_style)


# The outline colour, the fill and the DOT shape of each kind of node.
LOOKS = {
    Kind.FRESHWATER: (BLUE, Water.FRESHWATER.tint, "cds"),
    Kind.SOURCE: (GREEN, Water.REUSE.tint, "parallelogram"),
    Kind.OPERATION: (OUTLINE, "#f3f5f8", "box"),
    Kind.TREATMENT: (OUTLINE, "#e9e4f3", "octagon"),
    Kind.DEMAND: (OUTLINE, "#e4e8ec", "ellipse"),
    Kind.DISCHARGE: (OCHRE, Water.WASTEWATER.tint, "invtrapezium"),
}
CHANGE_COLOURS = {"remove": RED, "add": PURPLE, "re-rate": OUTLINE, "keep": FADED}


def line_width(flow: float, largest: float) -> float:
    """By the square root, as a pipe's bore goes, so that small flows still differ."""
    return THINNEST + (THICKEST - THINNEST) * math.sqrt(flow / largest) if flow > 0 else THINNEST


def outline(kind: Kind, length: float, breadth: float) -> list[Point]:
    """A node's shape about its centre, with water running along x. Inlet sides are straight."""
    x, y, tip = length / 2, breadth / 2, min(TIP, breadth / 3)
    one_side = {
        Kind.FRESHWATER: [(-x, y), (x - tip, y), (x, 0)],
        Kind.SOURCE: [(tip - x, 0), (-x, y), (x - tip, y), (x, 0)],
        Kind.OPERATION: [(-x, y), (x, y)],
        Kind.TREATMENT: [(-x, y - tip), (tip - x, y), (x - tip, y), (x, y - tip)],
        Kind.DEMAND: [(-x, y), *_quarter_ellipse(x - 1.6 * tip, 1.6 * tip, y)],
        Kind.DISCHARGE: [(-x, y), (x, y - 0.8 * tip)],
    }[kind]
    return [*one_side, *((along, -across) for along, across in reversed(one_side) if across)]


def _quarter_ellipse(start: float, length: float, breadth: float) -> list[Point]:
    angles = (step * math.pi / 16 for step in range(8))
    arc = [(start + length * math.sin(angle), breadth * math.cos(angle)) for angle in angles]
    return [*arc, (start + length, 0)]
