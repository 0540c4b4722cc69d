"""The matching matrix: outlets for rows, inlets for columns, and concentrations in the margins."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from waterplug.model.balance import Balance
from waterplug.model.changes import Step
from waterplug.model.network import Network
from waterplug.model.scenarios import at_peak
from waterplug.model.topology import inlets, outlets
from waterplug.render.formatting import number
from waterplug.render.measurements import Measurement, at_inlet, at_outlet, known_contaminants

_MOST_STEP_COLUMNS = 8


@dataclass(frozen=True)
class Cell:
    """A matrix entry. ``value`` is ``text`` as a number, and ``order`` its place on a route.

    The title of a contaminant that has a unit of its own has that ``unit``.
    """

    text: str = ""
    value: float | None = None
    state: str = ""
    limit: Cell | None = None
    order: int | None = None
    unit: str = ""

    @property
    def in_full(self) -> str:
        if self.unit:
            return f"{self.text} ({self.unit})"
        return f"{self.text}/{self.limit.text}" if self.limit else self.text


Row = tuple[Cell, ...]


@dataclass(frozen=True)
class MatrixTable:
    """A table whose rows start with their names. Totals begin at ``columns`` and at ``foot``."""

    head: Row
    body: tuple[Row, ...]
    foot: tuple[Row, ...]
    columns: int

    @property
    def rows(self) -> tuple[Row, ...]:
        return self.head, *self.body, *self.foot

    def part(self, columns: Sequence[int]) -> MatrixTable:
        """The names and these columns, without the rows that then say nothing."""

        def cut(rows: Sequence[Row]) -> tuple[Row, ...]:
            parts = ((row[0], *(row[number] for number in columns)) for row in rows)
            return tuple(part for part in parts if any(cell.text for cell in part[1:]))

        head = self.head[0], *(self.head[number] for number in columns)
        flows = sum(number < self.columns for number in columns)
        return MatrixTable(head, cut(self.body), cut(self.foot), 1 + flows)

    def in_parts(self, room: float, width: Callable[[Cell], float]) -> list[MatrixTable]:
        """Parts that each fit in ``room``. The right margin is kept together if it can be."""
        names, *widths = (max(map(width, column)) for column in zip(*self.rows, strict=True))
        groups: list[list[int]] = [[]]
        used = names
        for column, own in enumerate(widths, 1):
            wanted = sum(widths[column - 1 :]) if column == self.columns else own
            if groups[-1] and used + wanted > room:
                groups.append([])
                used = names
            groups[-1].append(column)
            used += own
        return [self.part(group) for group in groups]


def matching_matrix(network: Network) -> MatrixTable:
    """The network's matching matrix, in its own units."""
    balance, units, contaminants = Balance(network), network.units, known_contaminants(network)
    heads = inlets(network)

    def flow(value: float | None) -> Cell:
        if value is None:
            return Cell()
        return Cell(number(value, units, digits=5), units.from_model(value, "flow"))

    def concentration(reading: Measurement) -> Cell:
        value, limit = (
            None if ppm is None else units.of(reading.contaminant).from_model(ppm, "concentration")
            for ppm in (reading.value, reading.limit)
        )
        limit_cell = None if limit is None else Cell(reading.limit_text(units), limit)
        return Cell(reading.value_text(units), value, reading.state, limit_cell)

    def title(contaminant: str, side: str) -> Cell:
        return Cell(f"{contaminant} {side}", unit=units.contaminants.get(contaminant, ""))

    def outlet_row(tail: str) -> Row:
        return (
            Cell(tail),
            *(flow(network.flows.get((tail, head))) for head in heads),
            flow(balance.outflow[tail]),
            *(concentration(at_outlet(balance, tail, name)) for name in contaminants),
        )

    def foot_row(name: Cell, cell: Callable[[str], Cell]) -> Row:
        return name, *map(cell, heads), *[Cell()] * (1 + len(contaminants))

    def inlet_row(name: str) -> Row:
        return foot_row(title(name, "in"), lambda to: concentration(at_inlet(balance, to, name)))

    titles = map(Cell, [f"Flow ({units.flow})", *heads, "Total"])
    return MatrixTable(
        (*titles, *(title(name, "out") for name in contaminants)),
        tuple(map(outlet_row, outlets(network))),
        (
            foot_row(Cell("Total"), lambda head: flow(balance.inflow[head])),
            *map(inlet_row, contaminants),
        ),
        1 + len(heads),
    )


def step_matrix(step: Step) -> MatrixTable | None:
    """A step on the matrix, or on the part of it that the step touches; None if too wide."""
    (before, after, title), units = _step_flows(step), step.after.units
    both = replace(after, connections=before.connections + after.connections)
    tails, heads = outlets(both), inlets(both)
    if max(len(tails), len(heads)) > _MOST_STEP_COLUMNS:
        touched = (*step.route, *step.removed, *step.added)
        tails = [name for name in tails if any(name == tail for tail, _ in touched)]
        heads = [name for name in heads if any(name == head for _, head in touched)]
    if not heads or max(len(tails), len(heads)) > _MOST_STEP_COLUMNS:
        return None
    order = {pair: place for place, pair in enumerate(step.route, 1)}

    def cell(tail: str, head: str) -> Cell:
        old, new = before.flows.get((tail, head)), after.flows.get((tail, head))
        was, now = (number(value or 0, units) for value in (old, new))
        place = order.get((tail, head))
        if was == now:
            return Cell(now if old or place else "", order=place)
        state = "added" if old is None else "removed" if new is None else "re-rated"
        return Cell(f"{was} → {now}", state=state, order=place)

    head = tuple(map(Cell, [f"{title} ({units.flow})", *heads]))
    body = tuple((Cell(tail), *(cell(tail, name) for name in heads)) for tail in tails)
    return MatrixTable(head, body, (), len(head))


def _step_flows(step: Step) -> tuple[Network, Network, str]:
    """Before and after, in the one scenario that it changes or else at their peak; and a title."""
    if not step.after.scenarios:
        return step.before, step.after, "Flow"
    olds, news = step.before.by_scenario, step.after.by_scenario
    changed = [name for name in news if name in olds and olds[name].flows != news[name].flows]
    if len(changed) == 1:
        return olds[changed[0]], news[changed[0]], f"Flow in {changed[0]}"
    return at_peak(step.before), at_peak(step.after), "Largest flow"


def key_to_matrix(network: Network, binding: str) -> str:
    if not network.has_limits:
        return "Water runs from row to column. Concentrations need a limits file."
    units = network.units
    return (
        f"Water runs from row to column. Concentrations are value/limit in {units.concentration}"
        f"{', or in the unit named' if units.contaminants else ''}. "
        f"{binding} marks one at its limit, and ! one over it."
    )
