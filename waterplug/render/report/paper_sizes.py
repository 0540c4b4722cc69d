"""The size of page that a flowsheet is printed on, and the parts of a table that fit a page."""

from __future__ import annotations

from typing import NamedTuple

from waterplug.render.graphics.fonts import SMALL_SIZE, text_width
from waterplug.render.tables.matrix import MatrixTable

_SIDE_MARGINS, _END_MARGINS = 24, 32  # mm, the second with the page number
_PAGE_WIDTH = 540.0  # points across a printed page; text widths err on the wide side
_POINTS_PER_MM = 72 / 25.4
_LEAST_SCALE = 7 / SMALL_SIZE  # text stays at 7 points or more


class Paper(NamedTuple):
    """A paper size and orientation, in mm."""

    size: str
    width: int
    height: int

    @property
    def name(self) -> str:
        return f"{self.size}-{'landscape' if self.width > self.height else 'portrait'}"

    @property
    def usable_height(self) -> int:
        return self.height - _END_MARGINS

    def scale(self, width: float, height: float) -> float:
        """How much a picture of this many points must shrink to fit."""
        usable_width = self.width - _SIDE_MARGINS
        return _POINTS_PER_MM * min(usable_width / width, self.usable_height / height)


PAPERS = [
    Paper(size, *sides)
    for size, short, long in (
        ("a4", 210, 297),
        ("a3", 297, 420),
        ("a2", 420, 594),
        ("a1", 594, 841),
    )
    for sides in ((short, long), (long, short))
]


def printed_parts(matrix: MatrixTable) -> list[MatrixTable]:
    return matrix.in_parts(_PAGE_WIDTH, lambda cell: 7 + text_width(cell.in_full, 7.2))


def paper_for(width: float, height: float) -> Paper:
    """The smallest on which a picture can be read, or else the one that comes nearest."""
    return max(PAPERS, key=lambda paper: min(paper.scale(width, height), _LEAST_SCALE))
