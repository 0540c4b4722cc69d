"""Checking the header of a limits table. A limit under a misspelt header must not vanish."""

from __future__ import annotations

import re

from waterplug import Kind, Location, Units
from waterplug import formats as kit

from ...keys import COSTS, HEADERS, PER_CONTAMINANT, SHARES, TERMS
from ...reading.reader import refuse_overlong
from ...words import pattern
from ...words.cells import is_figure, minimum_error
from ...words.headings import DASHES, Heading
from ...words.money_units import currency_around, is_about_money, money_unit
from ...words.translation import original
from ..guess import Guess
from ..header_words import is_common_contaminant, is_unmodelled, wording
from ..kind_words import kind_named
from ..scenarios import HINT
from ..titles import is_remark, titles_above, unit_beside, words_of
from .blocks import LimitsTable
from .columns import FLOWS, Column

_SUPPLY = pattern("supply_in_note")
_LEVEL = re.compile(r"(?i)(?<![\w.])([\d.,]+) ?(?:ppm|mg/l)\b|\b(?:ppm|mg/l)[)\]:= ]+([\d.,]+)$")
_OFTEN_WANTED = pattern("wanted")
_COST_HEADERS = [HEADERS[key] for key in (*COSTS, "one_of", "recovery", "rejection")]
_PAIR = re.compile(r"\d\s*[,;]\s*-?\d")
_OWN_UNITS = {
    **dict.fromkeys(SHARES, (None, "fraction", "share", "ratio", "0-1", *DASHES, "%")),
    "molar_mass": (None, "kg/kmol", "g/mol"),
}


def checked_units(guess: Guess, block: LimitsTable) -> dict[int, str | None]:
    """Each column's unit of measure. The header's faults go to the guess."""
    with guess.gathering(is_fatal=True):
        block.sheet.label(block.header, 0)
        if block.name < 0:
            hint = "head it Name or Operation"
            raise block.error(block.columns[0], "the table has no column of names", hint)
        if block.is_transposed:
            _check_transposed(block)
    units: dict[int, str | None] = {}
    kinds_differ = "kind" in block.at or block.tags
    seen: dict[tuple[str | None, ...], Column] = {}
    for column in block.columns:
        with guess.gathering(is_fatal=True):
            if column.key == "units" or block.name < 0:
                continue
            if column.key not in (None, "name"):
                meaning = "flow" if column.key in FLOWS and not kinds_differ else column.key
                units[column.index] = _unit(block, column)
                first = seen.setdefault((meaning, column.contaminant, column.scenario), column)
                _check_known(block, column, first)
            elif column.index != block.name and not column.is_note:
                _check_ignored(guess, block, column)
    return units


def _check_transposed(block: LimitsTable) -> None:
    """A stray separator, or a second row of names, would hand values to the wrong nodes."""
    sheet, (source, top, _) = block.sheet, block.sheet.in_file(0, 0)
    for column in block.known:
        refuse_overlong(source, top + column.index, top)
    names = [sheet.text(row, block.name) for row in block.rows]
    for column in block.columns:
        if block.name < column.index < block.known[-1].index and column.key in (None, "name"):
            cells = [sheet.text(row, column.index) for row in block.rows]
            after_gap = not source.rows[top + column.index - 1]
            if after_gap and any(cells) and cells != names and not column.is_note:
                message = "this row seems to start a table of other nodes"
                hint = "head it Operation or Source, say, or move that table to its own sheet"
                raise block.error(column, message, hint)


def _check_known(block: LimitsTable, column: Column, first: Column) -> None:
    label, unit = column.heading
    if first is not column:
        places = f"columns {first.index + 1} and {column.index + 1}"
        if block.is_transposed:
            lines = (block.sheet.location(block.header, c.index).line for c in (first, column))
            places = "rows {} and {}".format(*lines)
        message = f"{places} both give '{label}'"
        hint = "keep one, and start the other's header with # to have it ignored; "
        hint += HINT
        if column.key != first.key:
            message = f"{places} both give a flow: '{first.heading.label}' and '{label}'"
            hint = "an operation has a Flow and a Water loss; a process with no load may have an "
            hint += "Inlet flow and an Outlet flow"
        raise block.error(column, message, hint, "repeated-name")
    unnamed = column.key in PER_CONTAMINANT and not column.contaminant
    if unnamed and any(other.contaminant for other in block.columns):
        message = f"the column '{label}' names no contaminant, and other columns do"
        raise block.error(column, message, f"write '{label} Salt', say")
    if (units := _OWN_UNITS.get(column.key or "")) and (unit and unit.lower()) not in units:
        hint = f"use {units[-1]}, or no unit"
        raise block.error(column, f"'{unit}' is no unit of {label}", hint, "unit")


def _unit(block: LimitsTable, column: Column) -> str | None:
    unit = column.heading.unit
    if not unit and column.key in ("price", "cost.per_tonne"):
        words = (
            word for title in titles_above(block.sheet, block.header) for word in words_of(title)
        )
        return next((word for word in words if money_unit(word, TERMS["per_tonne"])), None)
    if not (quantity := column.quantity):
        return unit
    # kg/d is a flow as well as a load, so only columns of the same quantity count.
    alike = (other for other in block.columns if other.quantity == quantity)
    if not unit and not any(other.heading.measures(quantity) for other in alike):
        unit = unit_beside(block.sheet, block.header, quantity)
        if not unit and column.units_at < 0 and _invites_doubt(block, column, quantity):
            usual = getattr(Units(), quantity)
            message = f"the column '{column.heading.label}' names no unit; the default is {usual}"
            kit.notice(message, block.sheet.location(block.header, column.index))
    if unit and not Heading("", unit).measures(quantity):
        kit.factor(
            unit, quantity, block.sheet.location(block.header, column.index)
        )  # it says why not
    return unit


def _invites_doubt(block: LimitsTable, column: Column, quantity: kit.Quantity) -> bool:
    """Beside flows in m3/d, a load with no unit may well be meant as kg/d."""
    unusual = any(
        other.heading.measures(kind)
        and kit.size_of(other.heading.unit or "", kind) not in (1, None)
        for other in block.known
        for kind in [other.quantity]
        if kind
    )
    filled = any(block.sheet.text(row, column.index) for row in block.rows)
    return unusual and filled and quantity != "concentration"


def _check_ignored(guess: Guess, block: LimitsTable, column: Column) -> None:
    sheet, label = block.sheet, column.heading.label
    filled = (row for row in block.rows if sheet.text(row, column.index) not in ("", *DASHES))
    cells = [sheet.text(row, column.index) for row in filled if not is_remark(sheet.rows[row])]
    has_numbers = any(is_figure(cell) or any(currency_around(cell)) for cell in cells)
    place, name = sheet.location(block.header, column.index), wording(label).name
    if is_unmodelled(name):
        return warn_unmodelled(guess, label, place) if cells else None
    is_quality = column.heading.measures("concentration") or is_common_contaminant(name)
    if "min" in column.roles and has_numbers and (is_quality or _OFTEN_WANTED.search(name)):
        raise minimum_error(label, place)
    meant = column.likely_meant if cells and not column.key else None
    if hint := _cost_hint(column, meant, cells, has_numbers):
        hint += "; if it is not for waterplug, start its header with #"
        return guess.warn(f"the column '{label}' is not read", place, hint)
    meant = None if meant in _COST_HEADERS else meant
    if meant and (has_numbers or meant not in [HEADERS.get(c.key or "") for c in block.known]):
        raise block.error(column, f"unknown column '{label}'", f"did you mean '{meant}'?")
    if cells and all(map(kit.is_unit, cells)):
        hint = "put each unit of measure in its header, as in 'Load (kg/h)'"
        raise block.error(column, f"the column '{label}' holds units", hint, "unit")
    if not has_numbers or column.is_numbering or column.key:
        return None
    is_after_names = column.index > block.name
    may_be_quality = block.has_flow and not any(c.key in PER_CONTAMINANT for c in block.known)
    is_like_others = column.has_our_unit and (
        column.has_plain_unit or not any(other.has_plain_unit for other in block.known)
    )
    if is_like_others or (
        is_after_names and (not label or (may_be_quality and not block.has_quality))
    ):
        message = f"unknown column '{label}'" if label else "this column has no header"
        raise block.error(column, message, _header_hint(column))
    if is_quality or column.has_our_unit or (is_after_names and not column.roles & {"min", "max"}):
        guess.ignored.append((label, place))
    if is_quality or column.has_our_unit or "max" in column.roles:
        guess.warn(f"the column '{label}' is not read", place, _header_hint(column))
    return None


def _cost_hint(
    column: Column, meant: str | None, cells: list[str], has_numbers: bool
) -> str | None:
    """How to head an unknown column that seems to be about costs."""
    if meant in _COST_HEADERS and (has_numbers or {"yes", "no"} & {*map(kit.folded, cells)}):
        return None if column.has_plain_unit else f"did you mean '{meant}'?"
    if has_numbers and is_about_money(column.heading) and not column.has_plain_unit:
        return "money goes under Price, Load price, Fixed cost, Scale cost or Operating cost"
    if column.heading.key in ("position", "coordinates") and any(map(_PAIR.search, cells)):
        return "give it two columns, 'X (m)' and 'Y (m)'"
    return None


def _header_hint(column: Column) -> str:
    """Ignoring a column is the last resort, since it may be the one that matters."""
    label, unit = column.heading
    size = kit.size_of(unit or "", "flow")
    if {"max", "load"} <= column.roles:
        hint = "head a discharge's 'Max load COD (kg/d)', say; for another node, "
        return f"{hint}divide it by the flow to give a Max inlet, then start this header with #"
    if not size:
        unit = unit if column.heading.measures("concentration") else "mg/L"
        name = wording(label).name or "COD"
        heads = [f"Max inlet {name} ({unit})", f"Concentration {name} ({unit})"]
    else:  # water is not measured in g/h, nor contaminants in t/h
        heads = [f"Load ({unit})"] if column.heading.measures("load") and size < 1 / 24 else []
        heads += [f"Flow ({unit})", f"Water loss ({unit})"] if size >= 1e-3 or not heads else []
    choices = " or ".join(f"'{head}'" for head in heads)
    otherwise = "only if it is no limit, start its header with # to have it ignored"
    return f"head it {choices}, say; {otherwise}"


def check_freshwater_notes(guess: Guess, sheets: list[kit.Sheet]) -> None:
    """A title, a note or a sheet may give the freshwater's quality, where the nodes leave it pure.

    That is an error, unless it is of none of the plant's contaminants.
    """
    message = "this gives the freshwater's quality, but only the table's rows are read"
    hint = "add a row named Freshwater with that concentration and no flow; or, if it is pure, "
    read = {original(table.sheet) for table in guess.tables}
    for sheet in sheets if not guess.has_impure_supply else ():
        title = sheet.name or ""
        is_its_own = original(sheet) not in read and (
            _SUPPLY.search(title) or kind_named(title) is Kind.FRESHWATER
        )
        for row, cells in enumerate(sheet.rows if original(sheet) in read or is_its_own else ()):
            text = " ".join(cell for cell in cells if cell)
            if len(cells) - cells.count("") > 3 or text.startswith("#") or title.startswith("#"):
                continue
            named = _SUPPLY.search(text)
            rest = text if is_its_own else text[named.end() :].split(";")[0][:80] if named else ""
            if (found := _LEVEL.search(rest)) and re.search("[1-9]", found[1] or found[2]):
                words, cure = re.findall(r"\w+", text), f"{hint}start this note with #"
                is_ours = any(
                    re.search(rf"(?i)\b{re.escape(k)}\b", text) for k in guess.contaminants
                )
                if is_ours or not any(map(is_common_contaminant, {*words} - {"mg", "ca"})):
                    raise sheet.error(row, 0, message, cure, "schema")
                guess.warn(message, sheet.location(row), cure)


def warn_unmodelled(guess: Guess, label: str, place: Location) -> None:
    message = f"'{label}' is not read, since it does not mix as a concentration does"
    hint = "check it by hand in the result; once you have, a # before its name ends this warning"
    guess.warn(message, place, hint)
