"""A map of a file: which cells are a table, and what each column means.

It is all that the two steps share. ``map_file`` turns it into plain data and back.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from waterplug import Location
from waterplug import formats as kit

FLOW_KINDS = ("connections", "matrix")
# Names run along the top of these, and down their left side.
GRID_KINDS = ("matrix", "distances", "capacities")
READING_VALUES = ("flow", "volume", "total", "reading")
ROUTE_KINDS = ("pipes", "distances", "capacities")


def is_transposed(sheet: kit.Sheet) -> bool:
    return sheet.in_file(0, 0)[0] is not sheet


@dataclass(frozen=True)
class Field:
    """A column and its meaning. ``units_at`` is the column that gives its unit row by row.

    Messages call it ``label``, and point to its ``place``. One with no ``key`` is not read.
    It is the base's, unless it or its table has a ``scenario``. A column of readings may be all of
    one ``period``, or of one ``meter``.
    """

    index: int
    key: str | None
    unit: str | None = None
    contaminant: str | None = None
    units_at: int = -1
    label: str = ""
    place: Location | None = None
    scenario: str | None = None
    period: str | None = None
    meter: str | None = None


@dataclass(eq=False)
class Table:
    """The ``rows`` and ``columns`` of figures, under the row ``header``.

    ``kind`` is a kind of node, or what else it holds; a table of nodes with none has a column of
    kinds. A table with a column for each node, or of settings, has its ``sheet`` transposed.
    ``skip`` and ``totals`` hold rows, and then columns, that are not read; an edit updates totals.
    A grid has its names in the row ``header`` and the column ``left``, and one ``unit``. Its rows
    send, unless it ``is_reversed``.

    ``kinds``, ``contaminants`` and ``parameters`` say what the texts in such columns mean.
    """

    sheet: kit.Sheet
    kind: str | None
    header: int
    rows: range
    columns: range
    fields: list[Field] = field(default_factory=list)
    skip: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))
    totals: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))
    left: int = -1
    unit: str | None = None
    is_reversed: bool = False
    kinds: dict[str, str] = field(default_factory=dict)
    contaminants: dict[str, Field] = field(default_factory=dict)
    parameters: dict[str, Field] = field(default_factory=dict)
    scenario: str | None = None

    @property
    def is_of_nodes(self) -> bool:
        return self.kind not in (*FLOW_KINDS, *ROUTE_KINDS, "settings", "scenarios", "readings")

    @property
    def is_transposed(self) -> bool:
        return is_transposed(self.sheet)

    @property
    def at(self) -> dict[str | None, int]:
        """A column of each key."""
        return {each.key: each.index for each in self.fields if each.key}

    def lines(self, axis: int = 0) -> list[int]:
        """The rows that are read, or for the ``axis`` 1 the columns."""
        unread = self.skip[axis] | self.totals[axis]
        return [line for line in (self.rows, self.columns)[axis] if line not in unread]


@dataclass
class TableMap:
    """One that ``is_exact`` is read as a network file is, with no calendar and no doubts.

    ``base`` is another name for the base scenario.
    """

    tables: list[Table] = field(default_factory=list)
    is_exact: bool = False
    base: str | None = None
