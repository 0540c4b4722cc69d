"""The tables under one header row: their columns of names, and the kind of node in each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

from waterplug import InputError, Kind
from waterplug import formats as kit

from ...keys import ALWAYS_WRITTEN, HEADERS, OTHER_KINDS, SCENARIO_HEADERS, SHARES
from ...table_map import is_transposed
from ...words.cells import is_blank, says_no_limit
from ...words.headings import heading
from ..kind_words import kind_mentioned, kind_named, kinds_by_tag
from ..scenarios import scenario_key
from ..titles import is_total
from .columns import FLOWS, QUALITIES, Column, ignored
from .headers import is_wordy

_SAMPLE = 30
_MOST_TITLES = 3
_ROUNDING = 0.01
_AMOUNTS = (*FLOWS, "fixed_flow", "limiting_flow")
_SIDES = {"inlet_flow": Kind.DEMAND, "outlet_flow": Kind.SOURCE}


@dataclass(frozen=True)
class LimitsTable:
    """``name`` is the index of the name column, or -1. ``kind`` is for rows that state none.

    A table with both an inlet and an outlet flow in each row is two of these, each ``is_half``.
    A header that ``has_title_row`` starts in the row above.
    """

    sheet: kit.Sheet
    header: int
    rows: range
    columns: list[Column]
    name: int
    kind: Kind | None = None
    is_half: bool = False
    has_title_row: bool = False
    scenario: str | None = None

    @cached_property
    def known(self) -> list[Column]:
        return [column for column in self.columns if column.key not in (None, "name")]

    @cached_property
    def at(self) -> dict[str | None, int]:
        """A column of each key: the base's, or else the first scenario's."""
        return {
            c.key: c.index for c in sorted(self.known, key=lambda c: -c.index if c.scenario else 0)
        }

    @cached_property
    def names(self) -> list[str]:
        return [name for row in self.rows if (name := self.sheet.text(row, self.name))]

    @cached_property
    def subjects(self) -> set[tuple[str, str]]:
        """Each node with each contaminant that the table gives it."""
        named = {column.contaminant or "" for column in self.known} - {""}
        found, name = set(), ""
        for row in self.rows:
            name = self.sheet.text(row, self.name) or name
            own = self.sheet.text(row, self.at.get("contaminant", -1))
            found |= {(name, each) for each in ([own] if own else named or [""]) if name}
        return found

    @cached_property
    def is_exact(self) -> bool:
        """Whether it is as waterplug writes one, and so needs no guess."""
        sheet, written = self.sheet, ["Name", *HEADERS.values(), *SCENARIO_HEADERS.values()]
        labels = [heading(text).label for text in sheet.rows[self.header]]
        always = (HEADERS[key] for key in ALWAYS_WRITTEN)
        if labels[:2] != written[:2] or not {*always} <= {*labels} <= {*written}:
            return False
        figures = [column.index for column in self.known if column.quantity]
        return all(
            bool(sheet.text(row, 0)) == (sheet.text(row, 1) in (*Kind, *OTHER_KINDS))
            and all(not (t := sheet.text(row, n)) or kit.spelled_number(t) for n in figures)
            for row in self.rows
        )

    @cached_property
    def tags(self) -> dict[int, Kind]:
        """The kind of each row that shows one: by which of two flows it has, or by a tag."""
        if self.is_half:
            return {}
        if _SIDES.keys() <= self.at.keys():
            filled = {
                row: [
                    kind
                    for key, kind in _SIDES.items()
                    if not is_blank(self.sheet.text(row, self.at[key]))
                ]
                for row in self.rows
                if not is_total(self.sheet.text(row, self.name))
            }
            is_either = all(len(kinds) < 2 for kinds in filled.values())
            return {row: kinds[0] for row, kinds in filled.items() if kinds and is_either}
        labels = (c.index for c in self.columns if c.key in (None, "name", "kind"))
        for index in () if self.has_loads and "kind" not in self.at else labels:
            texts = {row: self.sheet.text(row, index) for row in self.rows}
            if kinds := kinds_by_tag(texts.values(), numbered=index != self.at.get("kind")):
                return {row: kinds[text] for row, text in texts.items() if text in kinds}
        return {}

    @property
    def is_transposed(self) -> bool:
        return is_transposed(self.sheet)

    @property
    def has_flow(self) -> bool:
        return any(key in self.at for key in _AMOUNTS)

    @property
    def has_quality(self) -> bool:
        return any(key in self.at for key in QUALITIES)

    @property
    def has_loads(self) -> bool:
        """Whether its columns are those of operations."""
        return "load" in self.at or {"max_in", "max_out"} <= self.at.keys()

    def gives_flow(self, row: int) -> bool:
        return any(self.sheet.text(row, self.at.get(key, -1))[:1].isdigit() for key in _AMOUNTS)

    def has_no_flow_limit(self, row: int) -> bool:
        """Whether a row's flow is 'unlimited', say."""
        return any(says_no_limit(self.sheet.text(row, self.at.get(key, -1))) for key in _AMOUNTS)

    def kind_in(self, row: int) -> Kind | None:
        """The kind that a row states."""
        text = self.sheet.text(row, self.at.get("kind", -1))
        if text.casefold() in tuple(Kind):
            return Kind(text.casefold())
        named = kind_named(text.partition("(")[0].strip(), self.gives_flow(row))
        return (
            kind_named(text, self.gives_flow(row)) or named or self.tags.get(row) if text else None
        )

    def error(self, column: Column, message: str, hint: str, rule: str = "schema") -> InputError:
        return self.sheet.error(self.header, column.index, message, hint, rule)


def blocks_under(
    sheet: kit.Sheet, header: int, first: int, columns: list[Column]
) -> list[LimitsTable]:
    """The tables that stand side by side under a header, whose data start in row ``first``."""
    if all(column.key in (None, "name", "kind") for column in columns):
        return []
    parts, blocks = _side_by_side(columns), []
    for part in parts:
        block = LimitsTable(sheet, header, range(first, sheet.height), part, -1)
        block = _without_strangers(_without_derived_load(block))
        cells = _sample(block)
        block = replace(block, columns=_by_content(block, cells))
        span = slice(part[0].index, part[-1].index + 1) if len(parts) > 1 else slice(None)
        told = _kind_in_titles(block, span) or kind_mentioned(sheet.name or "", block.has_flow)
        name = _name_column(block, cells, told or _kind_in_headers(block))
        block = replace(block, name=name.index if name else -1)
        blocks += _halves(block) or [replace(block, kind=_kind(block, name, told))]
    return blocks


def _side_by_side(columns: list[Column]) -> list[list[Column]]:
    """A further table starts with names, and has flows or loads of its own."""
    amounts = (*FLOWS, "limiting_flow", "load", "removal")
    values = [column.index for column in columns if column.key not in (None, "name", "kind")]
    typed = [column for column in columns if column.key == "name" and column.kind]
    heads = {column.heading.key for column in columns[: values[0]] if not column.is_note} - {""}
    starts = [0]
    for before, after in pairwise(values):
        labels = columns[before + 1 : after]
        names = [c for c in labels if c.key == "name" or c.heading.key in heads]
        sides = columns[starts[-1] : before + 1], columns[after:]
        has_amounts = all(any(c.key in amounts for c in side) for side in sides)
        if names and (
            has_amounts or (len(typed) > 1 and typed[0].index < before and names[0].kind)
        ):
            gaps = [c.index + 1 for c in labels if not c.heading.label and c.index < names[0].index]
            numbering = [c.index for c in labels if c.is_numbering]
            starts.append(min([*gaps[-1:], *numbering, names[0].index]))
    return [columns[start:end] for start, end in pairwise([*starts, len(columns)])]


def _sample(block: LimitsTable) -> dict[int, list[str]]:
    """What each column of labels holds in the first rows that have figures."""
    sheet = block.sheet
    first = block.rows[: 2 * _SAMPLE]
    figured = (n for n in first if any(sheet.text(n, c.index)[-1:].isdigit() for c in block.known))
    rows = list(islice(figured, _SAMPLE)) or list(first[:3])
    labels = (column.index for column in block.columns if column.key in (None, "name"))
    return {n: [text for row in rows if (text := sheet.text(row, n))] for n in labels}


def _by_content(block: LimitsTable, cells: dict[int, list[str]]) -> list[Column]:
    """A column of kinds, or of contaminants' units, is known by its cells whatever its header."""
    columns = {column.index: column for column in block.columns}
    texts = [n for n, own in cells.items() if is_wordy(own) and columns[n].heading.label != "#"]
    for n in tuple(texts):
        column, own = columns[n], cells[n]
        is_units = column.heading.key in ("unit", "units") and any(map(kit.is_unit, own))
        if is_units and (left := columns.get(n - 1)) and left.quantity in ("flow", "load"):
            columns[n - 1] = replace(left, units_at=n)
            columns[n] = replace(column, key="units")
        elif is_units and block.at.keys() & {"contaminant", "parameter"}:
            columns[n] = replace(column, key="unit")
        elif "kind" not in block.at and len(texts) > 1 and not column.heading.label.startswith("#"):
            kinds = [kind_named(text) for text in own if not text[-1].isdigit()]
            is_group = len(set(kinds) - {None}) > 1 and kinds.count(None) <= len(own) / 4
            if (
                is_group
                and not _all_have_loads(block)
                and len(kinds) == len(own)
                and column.heading.key != "name"
            ):
                columns[n] = replace(column, key="kind")
                texts = []
    return list(columns.values())


def _without_derived_load(block: LimitsTable) -> LimitsTable:
    """A source's or a demand's load adds nothing where it is its flow times its concentration."""
    flows = [column for column in block.known if column.key in FLOWS]
    qualities = [column for column in block.known if column.key in QUALITIES]
    loads = [c for c in block.columns if "load" in c.roles and c.heading.measures("load")]
    is_fixed = any(column.kind in (Kind.SOURCE, Kind.DEMAND) for column in block.columns)
    if not is_fixed or not len(flows) == len(qualities) == len(loads) == 1:
        return block

    def figure(row: int, column: Column, quantity: kit.Quantity) -> float:
        spelled = kit.spelled_number(block.sheet.text(row, column.index))
        size = kit.size_of(column.heading.unit or "", quantity)
        return spelled[0] * size if spelled and size else math.nan

    pairs = [
        (figure(row, loads[0], "load"), figure(row, flows[0], "flow") * quality / 1000)
        for row in block.rows
        if not math.isnan(quality := figure(row, qualities[0], "concentration"))
    ]
    if not pairs or not all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs):
        return block
    columns = [ignored(column) if column is loads[0] else column for column in block.columns]
    return replace(block, columns=columns)


def _without_strangers(block: LimitsTable) -> LimitsTable:
    """A Type that is no kind of node, or a UOM that is no unit, is about something else."""
    sheet, rows = block.sheet, block.rows[:_SAMPLE]

    def is_stranger(column: Column) -> bool:
        texts = [text for row in rows if (text := sheet.text(row, column.index))]
        if column.key == "kind" and column.heading.key == "type":
            return bool(texts) and not (block.tags or any(map(block.kind_in, rows)))
        has_units = all(c.heading.unit for c in block.known if c.quantity == "concentration")
        return column.key == "unit" and has_units and not any(map(kit.is_unit, texts))

    columns = [replace(c, key=None) if is_stranger(c) else c for c in block.columns]
    return replace(block, columns=columns)


def _all_have_loads(block: LimitsTable) -> bool:
    """Then all are operations, whatever a column such as Area or Water source says."""
    loads = [column.index for column in block.known if column.key == "load"]
    rows = (row for row in block.rows[:_SAMPLE] if len(block.sheet.rows[row]) > 1)
    has_limits = {"max_in", "max_out"} <= block.at.keys()
    return has_limits and all(
        any(block.sheet.text(row, n)[:1].isdigit() for n in loads) for row in rows
    )


def _name_column(
    block: LimitsTable, cells: dict[int, list[str]], told: Kind | None
) -> Column | None:
    """'Process' says more than 'Process no.', and a demand's 'Source' is not its name."""

    def rank(column: Column) -> tuple[int, bool]:
        key, is_text = column.heading.key, is_wordy(cells[column.index])
        is_number = key.endswith(("no", "number", "id"))
        if scenario_key(column.heading) == "scenario":
            return 5, False
        if column.key != "name":
            is_label = is_text and not column.is_numbering and column.index < block.known[-1].index
            return (3 if is_label and (not column.is_note or key == "description") else 6), False
        if column.kind is Kind.OPERATION or key in ("name", "node", "nodename"):
            return 0, is_number
        if column.kind and told in (Kind.SOURCE, Kind.DEMAND) and column.kind is not told:
            return 4, is_number
        return (1 if column.kind else 2), is_number

    labels = [
        column
        for column in block.columns
        if column.key == "name"
        or (not column.key and cells[column.index] and not column.has_our_unit)
    ]
    labels = [c for c in labels if rank(c)[0] < 6 or not c.is_note or c.heading.label == "#"]
    return min(labels, key=rank, default=None)


def _titles(block: LimitsTable) -> Iterator[list[str]]:
    """The rows of text just above a header, nearest first."""
    above = (cells for cells in reversed(block.sheet.rows[: block.header][-20:]) if cells)
    for cells in islice(above, _MOST_TITLES):
        if not is_wordy(cells[1:] or ["title"]) or len(cells) - cells.count("") > _MOST_TITLES:
            return
        yield cells


def _kind_in_titles(block: LimitsTable, span: slice) -> Kind | None:
    kinds = (kind_mentioned(" ".join(cells[span]), block.has_flow) for cells in _titles(block))
    return next((kind for kind in kinds if kind and kind is not Kind.OPERATION), None)


def _kind_in_headers(block: LimitsTable) -> Kind | None:
    keys = block.at.keys()
    if block.has_loads:
        return Kind.OPERATION
    if keys & {*SHARES, "outlet"}:
        return Kind.TREATMENT
    if "inlet_flow" in keys:
        return Kind.DEMAND
    if "outlet_flow" in keys:
        return Kind.SOURCE
    sides = {key for key in keys if key in QUALITIES} if "flow" in keys else set()
    return Kind.DEMAND if sides == {"max_in"} else None


def _kind(block: LimitsTable, name: Column | None, told: Kind | None) -> Kind | None:
    named = kind_named(name.heading.label, block.has_flow) if name and name.kind else None
    shown = _kind_in_headers(block)
    if "kind" in block.at:
        return named or kind_named(block.sheet.name or "", block.has_flow)
    if shown is Kind.OPERATION:  # 'Water users' with loads are operations
        return next(
            (k for k in (named, told) if k is Kind.TREATMENT and "load" not in block.at), shown
        )
    if named and named is not Kind.OPERATION:
        return named
    if block.tags:
        return None
    # A title may be the whole study's, so what the headers show stands before it.
    is_clear = shown and (told in (None, Kind.OPERATION) or "flow" not in block.at)
    return shown if is_clear and told is not Kind.FRESHWATER else told or shown or named


def _halves(block: LimitsTable) -> list[LimitsTable]:
    """A process with an inlet flow and an outlet flow is a demand and a source."""
    if not _SIDES.keys() <= block.at.keys() or {"load", "kind"} & block.at.keys() or block.tags:
        return []
    halves: dict[Kind, list[Column]] = {Kind.DEMAND: [], Kind.SOURCE: []}
    side = Kind.DEMAND
    for column in block.columns:
        side = _SIDES.get(column.key or "", side)
        if column.key in ("contaminant", "unit", "x", "y") or column.index == block.name:
            kinds = list(halves)
        elif column.key == "water_loss":  # it is the difference of the two flows
            kinds = []
        else:
            own = {"max_in": Kind.DEMAND, "max_out": Kind.SOURCE, "forbidden": Kind.SOURCE}
            kinds = [own.get(column.key or "", side)]
        for kind in kinds:
            halves[kind].append(column)
    return [replace(block, columns=own, kind=kind, is_half=True) for kind, own in halves.items()]
