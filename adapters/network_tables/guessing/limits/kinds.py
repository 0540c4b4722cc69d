"""The kind of node in each row of a limits table, and what a loose header means for that kind."""

from __future__ import annotations

from waterplug import Kind
from waterplug import formats as kit

from ...words import pattern
from ...words.cells import is_blank, says_any_flow
from ..kind_words import kind_mentioned, kind_named
from .blocks import LimitsTable
from .columns import FLOWS, Column
from .headers import is_wordy

_SUPPLY = pattern("supply")
_FIXED = (Kind.SOURCE, Kind.DEMAND)


class RowKinds:
    """Follows the headings within a table, such as a row that says only 'Demands'."""

    def __init__(self, block: LimitsTable, known: dict[str, Kind]) -> None:
        self.block, self.sheet, self.known = block, block.sheet, known
        self.section = block.kind
        self._has_heading = self._told_of_flow = False

    def is_heading(self, row: int) -> bool:
        """Whether a row with no values heads the rows below, which then take its kind."""
        block, sheet = self.block, self.sheet
        cells = [text for column in block.columns if (text := sheet.text(row, column.index))]
        if not 0 < len(cells) < 3 or not is_wordy(cells[-1:]):
            return False
        text, name = " ".join(cells), sheet.text(row, block.name)
        leads_rows = row + 1 in block.rows and block.gives_flow(row + 1)
        if kit.usual_kind(name) and not (leads_rows and self.section in (None, *_FIXED)):
            return False
        read = kind_mentioned if leads_rows and "kind" not in block.at else kind_named
        if kind := read(text, block.has_flow and (leads_rows or not block.has_loads)):
            is_vague = kind is Kind.DEMAND and block.has_loads and "user" in text.casefold()
            self.section, self._has_heading = Kind.OPERATION if is_vague else kind, True
        elif leads_rows and self._has_heading and (not name or len(text.split()) > 3):
            message = f"this heading names no kind, so the rows below would be {self.section}s too"
            hint = "write Sources or Demands in it, or start it with # if they are"
            if not text.startswith("#"):
                raise sheet.error(row, block.name, message, hint, "schema")
        return bool(kind)

    def of(self, row: int, name: str, stated: str) -> Kind:
        kind = self._as_given(row, name, stated)
        if kind is Kind.SOURCE and self.block.has_no_flow_limit(row):
            return Kind.FRESHWATER
        is_new = name not in self.known and not self.block.is_exact
        if kind is Kind.SOURCE and is_new and _SUPPLY.fullmatch(self._english(row, name)):
            message = f"{name} is read as a source, which must all go somewhere and is not counted "
            message += (
                "as freshwater; if it is a supply, give it the kind freshwater and a Max flow"
            )
            kit.notice(message, self.sheet.location(row, self.block.name))
        return kind

    def _as_given(self, row: int, name: str, stated: str) -> Kind:
        block, sheet = self.block, self.sheet
        has_amount = block.gives_flow(row) or self._has_load(row)
        english = self._english(row, name)
        supply = (
            None if has_amount or block.is_exact else kit.usual_kind(english) or _as_supply(english)
        )
        if stated:
            if not (kind := block.kind_in(row)):
                hint = kit.suggest(stated, Kind)
                raise sheet.error(row, block.at["kind"], f"unknown kind '{stated}'", hint, "schema")
            if block.at["kind"] < block.name:  # it is written once for a group of rows
                self.section = kind
            return supply if kind is Kind.SOURCE and supply is Kind.FRESHWATER else kind
        if supply is Kind.FRESHWATER or (supply and self.section is not Kind.FRESHWATER):
            return self.known.get(name, supply)
        if self.section is Kind.SOURCE and _as_supply(english):
            return Kind.FRESHWATER
        tagged = None if self._has_heading else block.tags.get(row)
        known = self.known.get(name)
        given = tagged or self.section
        if kind := (given if given not in (None, Kind.OPERATION) else known or given):
            return kind
        if "kind" in block.at:
            raise sheet.error(
                row, block.at["kind"], f"{name} has no kind", kit.suggest("", Kind), "schema"
            )
        if block.has_flow and not block.at.keys() & {"load", "max_out", "limiting_flow"}:
            message = f"nothing says whether {name} is a source or a demand"
            hint = "add a Kind column, or put the title Sources or Demands above each table"
            raise sheet.error(row, block.name, message, hint, "schema")
        return Kind.OPERATION

    def _english(self, row: int, name: str) -> str:
        return self.sheet.text(row, self.block.name) or name

    def _has_load(self, row: int) -> bool:
        loads = (column for column in self.block.known if column.key == "load")
        return any(not is_blank(self.sheet.text(row, column.index)) for column in loads)

    def key_for(self, column: Column, kind: Kind, row: int) -> str | None:
        """What a loosely headed column means for this kind of node; None if its cell is void."""
        key, block = column.key or "", self.block
        is_outside = kind in (Kind.FRESHWATER, Kind.DISCHARGE)
        if (
            is_outside
            and key in (*FLOWS, "limiting_flow")
            and says_any_flow(self.sheet.text(row, column.index))
        ):
            return None
        if key == "max_load" and kind is not Kind.DISCHARGE:
            message = f"'{column.heading.label}' is for a discharge, and this is of the kind {kind}"
            hint = "divide it by the flow to give a Max inlet, or head it Load if it is picked up"
            raise self.sheet.error(row, column.index, message, hint, "schema")
        if key == "cost":
            if not column.heading.unit:
                hint = "head it 'Price (EUR/m3)', 'Operating cost (EUR/m3)' or 'Fixed cost (EUR)'"
                message = f"'{column.heading.label}' may be by the tonne, or be capital"
                raise block.error(column, message, hint)
            return "price"
        if key in ("bare", "concentration") and not (kind.has_inlet and kind.has_outlet):
            return "max_in" if kind.has_inlet and "kind" not in block.at else "concentration"
        # What a supply gives out is its quality, and what a discharge lets out is its limit.
        if not kind.has_inlet and (
            key == "max_out" or (key == "max_in" and "in" not in column.roles)
        ):
            return "concentration"
        if key == "max_out" and kind is Kind.DISCHARGE:
            return "max_in"
        if key == "bare":
            label, unit = column.heading.label, column.heading.unit or "ppm"
            message = f"'{label}' may be the {kind}'s inlet limit or its outlet limit"
            hint = f"head it 'Max inlet {label} ({unit})' or 'Max outlet {label} ({unit})'; for "
            raise block.error(column, message, f"{hint}sources and demands, add a Kind column")
        if key == "fixed_flow" or (key == "limiting_flow" and kind in _FIXED):
            return "flow"
        return self._flow_key(column, kind, row) if key in FLOWS else key

    def _flow_key(self, column: Column, kind: Kind, row: int) -> str:
        block, sheet = self.block, self.sheet
        if kind in (Kind.FRESHWATER, Kind.DISCHARGE):
            if "avail" in column.heading.key:
                return "max_flow"
            other = "source, if it is a process's water" if kind.has_outlet else "source or demand"
            message = f"the flow of a {kind} node is worked out, so it cannot be given"
            hint = (
                f"leave it empty, or put it under Max flow if it is a cap; or make this a {other}"
            )
            raise sheet.error(row, column.index, message, hint, "schema")
        has_both = {"inlet_flow", "outlet_flow"} <= block.at.keys()
        if has_both and kind is not (Kind.DEMAND if column.key == "inlet_flow" else Kind.SOURCE):
            message = f"a {kind} cannot have '{column.heading.label}' here"
            hint = "give each demand and source a row of its own, and an operation a Flow and a "
            raise sheet.error(row, column.index, message, f"{hint}Water loss", "schema")
        is_fixed = "limiting_flow" in block.at or ("kind" in block.at and self._has_load(row))
        if kind is not Kind.OPERATION or is_fixed:
            return "flow"
        if not self._told_of_flow:
            message = (
                "an operation's Flow is read as its limiting flow; a Fixed flow column fixes it"
            )
            kit.notice(message, sheet.location(block.header, column.index))
            self._told_of_flow = True
        return "limiting_flow"


def _as_supply(name: str) -> Kind | None:
    is_fresh = "fresh" in name.casefold() and kind_named(name) is Kind.FRESHWATER
    return Kind.FRESHWATER if is_fresh else None
