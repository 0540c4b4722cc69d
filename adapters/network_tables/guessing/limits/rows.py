"""From a table of limits to its entries in the map: runs of rows that are read alike."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from waterplug import Kind
from waterplug import formats as kit

from ...keys import BOTH_SIDES, OTHER_KINDS, PER_CONTAMINANT
from ...table_map import Field, Table
from ...words import ENGLISH, cells, key_matching
from ...words.headings import DASHES, heading, is_unit_of, squashed
from ...words.translation import as_typed, original
from ..guess import Guess
from ..header_words import is_unmodelled, may_be_one_name, wording
from ..titles import is_remark, is_total
from .blocks import LimitsTable
from .checks import checked_units, warn_unmodelled
from .columns import FLOWS, Column, columns_of
from .kinds import RowKinds
from .shape import (
    heads_its_parts,
    is_bare_last_row,
    is_named_total,
    is_quantity,
    is_sum_of,
    rows_beyond,
)

# What a node's rows need of their table's entry, such as the key of a column or the kind of a word.
Needs = dict[tuple[str, int | str], str | Field]
# The keys that a loose header has where no cell says more.
_PLAIN_KEYS = dict.fromkeys((*FLOWS, "fixed_flow"), "flow") | {"bare": "concentration"}
_PLAIN_KEYS |= {"cost": "price"}


def map_limits(guess: Guess, block: LimitsTable) -> None:
    beyond = set() if block.is_exact else rows_beyond(block)
    if beyond:  # what stands there must not count against the header
        block = replace(block, rows=range(block.rows.start, _end_of(block, beyond)))
    guess.tables += _RowWalk(guess, block, checked_units(guess, block)).tables(beyond)


def _end_of(block: LimitsTable, beyond: set[int]) -> int:
    own = (row for row in block.rows if row not in beyond)
    return 1 + max(row for row in own if any(block.sheet.text(row, c.index) for c in block.columns))


class _RowWalk:
    def __init__(self, guess: Guess, block: LimitsTable, units: dict[int, str | None]) -> None:
        self.guess, self.block, self.sheet, self.units = guess, block, block.sheet, units
        self.kinds = RowKinds(block, guess.nodes)
        self.nodes: list[tuple[list[int], Needs]] = []
        self.node: tuple[str, Kind | None] | None = None
        self.totals: set[int] = set()
        # What a total may sum: the nodes since the last heading, or those of a kind since a total.
        self.above: list[int] = []
        self.alike: dict[Kind | None, list[int]] = defaultdict(list)

    def tables(self, beyond: set[int]) -> list[Table]:
        faults = len(self.guess.faults)
        for row in (row for row in self.block.rows if row not in beyond):
            with self.guess.gathering():
                self._take(row)
        if self.guess.is_refused:  # a header's faults are the cause
            del self.guess.faults[faults:]
        runs: list[tuple[list[int], Needs]] = []
        for rows, needs in self.nodes:
            if runs and all(runs[-1][1].get(key, value) == value for key, value in needs.items()):
                runs[-1][0].extend(rows)
                runs[-1][1].update(needs)
            else:
                runs.append((rows, needs))
        return [self._table(rows, needs) for rows, needs in runs or [([], Needs())]]

    def _text(self, row: int, key: str) -> str:
        text = self.sheet.label(row, self.block.at.get(key, -1))
        return "" if text in DASHES else text

    def _typed(self, row: int, key: str) -> str:
        return as_typed(self.sheet, row, self.block.at[key])

    def _take(self, row: int) -> None:
        block, sheet = self.block, self.sheet
        name, stated = sheet.label(row, block.name), self._text(row, "kind")
        # A scenario's row may give a single figure for a node, which is no total and no note.
        is_again = bool(block.scenario or "scenario" in block.at) and self.guess.declares(name)
        if not (block.is_exact or is_again) and self._is_no_node(row, name, stated):
            return
        if not (name or stated or any(sheet.text(row, column.index) for column in block.known)):
            return
        name = name and as_typed(sheet, row, block.name)
        if self.node and not name and {block.kind_in(row), self.node[1]} == BOTH_SIDES:
            name = self.node[0]  # a process's outlet, in the row below its inlet
        if name or not self.nodes:
            self.nodes.append(([], {}))
            self.node = name, None
        rows, needs = self.nodes[-1]
        rows.append(row)
        if name and squashed(stated) in OTHER_KINDS:
            needs["kinds", self._typed(row, "kind")] = squashed(stated)
            if squashed(stated) == "reject":
                self.guess.declare(name, Kind.SOURCE)
            return
        if name:
            self.node = name, (kind := self.kinds.of(row, name, stated))
            needs[("kinds", self._typed(row, "kind")) if stated else ("kind", "")] = kind.value
            self.guess.declare(name, kind)
            self.above.append(row)
            self.alike[kind].append(row)
            if (
                kind in (Kind.OPERATION, Kind.DEMAND)
                and not is_again
                and is_bare_last_row(block, row)
            ):
                message = f"'{name}' is read as a node with no limits"
                hint = "if it is one, write a dash for a limit; if it is a note, start it with #"
                self.guess.warn(message, sheet.location(row, block.name), hint)
        elif stated and (own := block.kind_in(row)):
            needs.setdefault(("kinds", self._typed(row, "kind")), own.value)
        if self.node and self.node[1]:
            self._take_cells(row, self.node[0], self.node[1], needs)

    def _is_no_node(self, row: int, name: str, stated: str) -> bool:
        """A heading, a remark, a total, or the empty side of two lists."""
        block, sheet = self.block, self.sheet
        values = [
            sheet.text(row, c.index)
            for c in block.known
            if c.key not in ("kind", "units", "scenario")
        ]
        is_bare = not any(values) and not (name and stated)
        if is_bare and self.kinds.is_heading(row):
            self.node, self.above = None, []
            self.alike.clear()
            return True
        is_nil = all(
            cells.is_blank(v) or (block.is_half and (v == "0" or cells.says_nothing(v)))
            for v in values
        )
        if is_nil and (name in DASHES or block.is_half):
            self.guess.understood |= {sheet.location(row, c.index) for c in block.columns}
            return True
        own = [name, *values] if is_bare else sheet.rows[row]
        if not stated and (is_bare or name) and (is_remark(own) or is_quantity(block, row)):
            return True
        is_setting = key_matching(ENGLISH["settings"], heading(name).key) is not None
        if (is_setting or name.startswith("#")) and is_bare_last_row(block, row):
            return True
        if self._is_total(row, name, stated) or (
            not name and row - 1 in self.totals and not stated
        ):
            self.totals.add(row)
            self.alike.clear()
            self.guess.understood |= {sheet.location(row, c.index) for c in block.columns}
            return True
        return False

    def _is_total(self, row: int, name: str, stated: str) -> bool:
        block = self.block
        is_stated = bool(stated and name) and (
            block.kind_in(row) is not None or squashed(stated) in OTHER_KINDS
        )
        goes_on = not name and any(self._text(row, key) for key in ("contaminant", "parameter"))
        is_sum = not goes_on and self._sums_up(row, is_total(name) or not name)
        if is_sum and name and not is_total(name):
            label, side = as_typed(self.sheet, row, block.name), "above" if self.above else "below"
            hint = "if it is, start its name with #; if it is a node, give its own concentrations"
            message = f"'{label}' sums the rows {side}, so it is taken for their total"
            self.guess.warn(message, self.sheet.location(row, block.name), hint)
        return is_sum or (is_named_total(block, row) and not is_stated)

    def _sums_up(self, row: int, is_so_named: bool) -> bool:
        """Whether it is the sum of all the nodes above, or of the last of one kind."""
        block, below = self.block, row + 1
        goes_on = below in block.rows and block.gives_flow(below) and not is_so_named
        if not self.above:
            return heads_its_parts(block, row)
        if len(self.above) < 2 or (goes_on and block.kind_in(below) is block.kind_in(row)):
            return False
        alike = self.alike[self.node[1] if self.node else None]
        return any(is_sum_of(block, row, rows) for rows in (alike, self.above))

    def _take_cells(self, row: int, node: str, kind: Kind, needs: Needs) -> None:
        block, is_read = self.block, True
        if self._text(row, "value") and self._text(row, "parameter"):
            self._take_parameter(row, kind, needs)
        if text := self._text(row, "contaminant"):
            typed = self._typed(row, "contaminant")
            meant = needs["contaminants", typed] = self._contaminant(row, text, typed)
            if is_read := bool(meant.key):
                self.guess.contaminants[meant.contaminant or typed] = None
        for column in block.known:
            text = self.sheet.text(row, column.index)
            if not cells.is_blank(text) and (
                is_read or column.key not in (*PER_CONTAMINANT, "bare")
            ):
                with self.guess.gathering():
                    if key := self.kinds.key_for(column, kind, row):
                        needs["key", column.index] = key
                        self._note(key, column, kind)
        if self._text(row, "recovery"):
            self.guess.declare(self._text(row, "reject") or f"{node} reject", Kind.SOURCE)

    def _note(self, key: str, column: Column, kind: Kind) -> None:
        self.guess.has_impure_supply |= kind is Kind.FRESHWATER and key == "concentration"
        if key in PER_CONTAMINANT and "contaminant" not in self.block.at:
            self.guess.header_names.add(column.contaminant or "C")
            self.guess.contaminants[column.contaminant or "C"] = None

    def _take_parameter(self, row: int, kind: Kind, needs: Needs) -> None:
        """Where each value has a row, its parameter and unit are as a header to it."""
        text, at = self._text(row, "parameter"), self.block.at
        place = "parameters", self._typed(row, "parameter")
        if not self._is_modelled(row, "parameter"):
            needs[place] = Field(-1, None)
            return
        own = "" if heading(text).unit else self._text(row, "unit")
        unit = "" if heading(text).unit else own or self.units.get(at["value"])
        (column,) = columns_of([f"{text} ({unit})" if unit else text])
        if column.key not in (None, "name", "kind", "contaminant", "unit"):
            key = self.kinds.key_for(replace(column, index=at["value"]), kind, row)
            needs[place] = Field(-1, key, column.heading.unit, column.contaminant)
            self._note(key or "", column, kind)

    def _contaminant(self, row: int, text: str, typed: str) -> Field:
        if not (self.block.is_exact or self._is_modelled(row, "contaminant")):
            return Field(-1, None)
        unit = self._text(row, "unit")
        if not unit and heading(text).measures("concentration"):
            return Field(-1, "contaminant", heading(text).unit, heading(typed).label)
        return Field(-1, "contaminant")

    @cached_property
    def _loaded(self) -> set[str]:
        """The contaminants that have a load. Whatever their names, they are meant to mix."""
        text, at = self.sheet.text, self.block.at
        rows = (row for row in self.block.rows if text(row, at.get("load", -1))[:1].isdigit())
        return {kit.folded(text(row, at["contaminant"])) for row in rows}

    def _is_modelled(self, row: int, key: str) -> bool:
        """Whether to read a row, by the contaminant or the parameter that it names."""
        text, place = self._text(row, key), self.sheet.location(row, self.block.at[key])
        roles, name = wording(heading(text).label)
        has_unit = is_unit_of(self._text(row, "unit"), "concentration")
        if key == "contaminant" and "min" not in roles and has_unit:
            return True
        if text.startswith("#"):
            return False
        if key == "contaminant" and kit.folded(text) in self._loaded:
            return True
        if is_unmodelled(name, heading(text).measures("concentration")):
            warn_unmodelled(self.guess, text, place)
            return False
        if "min" in roles and name and not may_be_one_name(text):
            raise cells.minimum_error(text, place)
        return True

    def _table(self, rows: list[int], needs: Needs) -> Table:
        block, sheet = self.block, self.sheet
        top = sheet.in_file(0, 0)[1] if block.is_transposed else 0
        span = range(rows[0], rows[-1] + 1) if rows else range(block.rows.start, block.rows.start)
        kind = needs.get(("kind", "")) or (None if "kind" in block.at else block.kind)
        table = Table(
            self.guess.view(sheet),
            kind and str(kind),
            block.header,
            span,
            range(top + block.columns[0].index, top + block.columns[-1].index + 1),
            [
                self._field(column, needs, top, kind)
                for column in block.columns
                if column.heading.label or column.index == block.name
            ],
            skip=({*span} - {*rows}, set()),
            scenario=block.scenario,
        )
        for (part, text), meaning in needs.items():
            if part == "kinds" and str(text).casefold() != meaning:
                table.kinds[str(text)] = str(meaning)
            elif isinstance(meaning, Field) and meaning != Field(-1, "contaminant"):
                getattr(table, part)[text] = meaning
        first = block.header - block.has_title_row
        self.guess.understood |= {
            sheet.location(row, column.index)
            for row in range(first, block.rows.start)
            for column in block.columns
        }
        return table

    def _field(self, column: Column, needs: Needs, top: int, kind: object) -> Field:
        key = needs.get(("key", column.index)) or _PLAIN_KEYS.get(column.key or "", column.key)
        if column.key in FLOWS and ("key", column.index) not in needs and kind == Kind.OPERATION:
            key = "flow" if "limiting_flow" in self.block.at else "limiting_flow"
        if column.index == self.block.name or key in ("name", "units"):
            key = "name" if column.index == self.block.name else None
        is_own = original(self.sheet) is self.sheet.in_file(0, 0)[0]
        typed = as_typed(self.sheet, self.block.header, column.index)
        return Field(
            top + column.index,
            key and str(key),
            self.units.get(column.index),
            column.contaminant,
            top + column.units_at if column.units_at >= 0 else -1,
            column.heading.label if is_own else heading(typed).label or column.heading.label,
            self.sheet.location(self.block.header, column.index),
            column.scenario,
        )
