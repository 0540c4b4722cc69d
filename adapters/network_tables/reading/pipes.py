"""Reading what is known of routes: a list of pipes, or a matrix of distances or capacities."""

from __future__ import annotations

from typing import Any

from waterplug import Location
from waterplug import formats as kit

from ..table_map import Field, Table
from ..words.cells import truth
from .reader import TableReader, amount, length, refuse_overlong

Figures = dict[tuple[str, str], tuple[float, int, int]]


def read_pipe_list(reader: TableReader, table: Table) -> None:
    sheet, at = table.sheet, table.at
    sized = [each for each in table.fields if each.key in ("length", "max_flow")]
    for row in table.lines():
        if not any(sheet.text(row, column) for column in at.values()):
            continue
        with reader.gathering():
            refuse_overlong(sheet, row, table.header)
            tail, head = sheet.text(row, at["from"]), sheet.text(row, at["to"])
            if not (tail and head):
                place = row, at["to" if tail else "from"]
                raise sheet.error(*place, "a pipe needs From and To", rule="schema")
            sizes = {str(each.key): _size(reader, sheet, (row, each.index), each) for each in sized}
            values: dict[str, Any] = {key: size for key, size in sizes.items() if size is not None}
            if truth(sheet, row, at.get("built", -1), "Built"):
                values["built"] = True
            places = {str(key): sheet.location(row, column) for key, column in at.items()}
            _put(reader, (tail, head), places, values)


def read_pipe_matrix(reader: TableReader, table: Table) -> None:
    """A distance holds both ways unless each has its own, wherever water could go."""
    sheet, key = table.sheet, "length" if table.kind == "distances" else "max_flow"
    meaning = Field(-1, key, table.unit, place=sheet.location(table.header, table.left))
    stated, mirrored = _figures(reader, table, meaning), Figures()
    if key == "length":
        # Zeros may fill the empty half of a triangle.
        stated = {
            (a, b): each
            for (a, b), each in stated.items()
            if each[0] or not stated.get((b, a), each)[0]
        }
        mirrored = {(b, a): each for (a, b), each in stated.items() if (b, a) not in stated}
    elif table.is_reversed:
        stated, mirrored = {}, {(b, a): each for (a, b), each in stated.items()}
    for pair, (value, row, column) in (stated | mirrored).items():
        tail, head = map(reader.kind_of, pair)
        ends = [sheet.location(row, table.left), sheet.location(table.header, column)]
        if pair in mirrored:
            ends.reverse()
        # The network's assembly names an unknown node.
        if tail.has_outlet and head.has_inlet if tail and head else pair in (stated or mirrored):
            places = {"from": ends[0], "to": ends[1], key: sheet.location(row, column)}
            _put(reader, pair, places, {key: value})


def _size(reader: TableReader, sheet: kit.Sheet, cell: kit.Cell, meaning: Field) -> float | None:
    if meaning.key == "length":
        return length(sheet, cell, meaning.unit, meaning.place)
    return amount(sheet, *cell, reader.flow_scale(sheet, cell, meaning), None)


def _figures(reader: TableReader, table: Table, meaning: Field) -> Figures:
    """Each figure of a matrix by its names, with its row and column."""
    sheet, figures, columns = table.sheet, Figures(), table.lines(1)
    noun = "distance" if table.kind == "distances" else "capacity"
    for row in table.lines():
        for column in columns:
            pair = sheet.label(row, table.left), sheet.label(table.header, column)
            with reader.gathering():
                if (value := _size(reader, sheet, (row, column), meaning)) is None:
                    continue
                if not all(pair) or pair in figures:
                    fault = "is given twice" if all(pair) else "lacks a name for its row or column"
                    raise sheet.error(row, column, f"this {noun} {fault}", rule="schema")
                figures[pair] = value, row, column
    return figures


def _put(
    reader: TableReader, pair: tuple[str, str], places: dict[str, Location], values: dict[str, Any]
) -> None:
    """A pipe's length may come from a matrix, and its capacity from a list."""
    pipes, locations = reader.document.data.setdefault("pipes", []), reader.document.locations
    number = reader.pipe_numbers.setdefault((kit.folded(pair[0]), kit.folded(pair[1])), len(pipes))
    known = pipes[number] if number < len(pipes) else {}
    if any(known.get(key, value) != value for key, value in values.items()):
        number = len(pipes)  # the network's assembly says that it is listed twice
    if number == len(pipes):
        pipes.append({"from": pair[0], "to": pair[1]})
    pipes[number] |= values
    locations.setdefault(("pipes", number), places["from"])
    for key, place in places.items():
        locations.setdefault(("pipes", number, key), place)
