"""Finding a table with one connection in each row."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from waterplug import formats as kit

from ..reading.connections import NEEDED
from ..table_map import Field, Table
from ..words import ENGLISH, key_matching
from ..words.cells import figure_in, is_blank, is_sum
from ..words.headings import Heading, heading
from ..words.translation import as_typed, original
from .guess import Guess
from .header_words import wording
from .scenarios import HINT, column_scenarios, is_scenario_column, mention, scenario_key
from .titles import fields_of, header_rows, is_remark, is_total, unit_beside, with_units_row

_FLOW_BY_UNIT = ("", "f", "q", "rate", "amount", "quantity", "value", "water")


def find_list(sheet: kit.Sheet) -> ConnectionList | None:
    """The list in a sheet, even if one of its three columns is misspelt or missing."""
    near_miss = None
    for row in header_rows(sheet):
        texts = sheet.rows[row]
        if not any(_role(heading(text)) in ("from", "to") for text in texts[:30]):
            continue
        joined = with_units_row(sheet, texts, row + 1)
        table = ConnectionList(
            sheet, row, row + 1 + bool(joined), list(map(heading, joined or texts))
        )
        if table.is_complete:
            return table
        near_miss = near_miss or (table if table.is_near_miss else None)
    return near_miss


def _role(column: Heading) -> str | None:
    return key_matching(ENGLISH["connections"], column.key)


@dataclass
class ConnectionList:
    """``at`` has the column of each role, and ``roles`` all those that claim it.

    Where several columns hold ``flows``, that has the scenario of each.
    """

    sheet: kit.Sheet
    header: int
    first_row: int
    headings: list[Heading]
    flows: dict[int, str | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.roles: dict[str, list[int]] = {}
        for column, each in enumerate(self.headings):
            if role := _role(each):
                self.roles.setdefault(role, []).append(column)
        for role, columns in self.roles.items():  # beside From, a Source column is a citation
            literal = [n for n in columns if self.headings[n].key == role]
            self.roles[role] = literal if literal and role in ("from", "to") else columns
        by_unit = [
            column
            for column, each in enumerate(self.headings)
            if each.key in _FLOW_BY_UNIT and each.measures("flow")
        ]
        if {"source", "target", "value"} <= {each.key for each in self.headings}:
            # The links of a Sankey diagram.
            by_unit = by_unit or [n for n, each in enumerate(self.headings) if each.key == "value"]
        if by_unit:
            self.roles.setdefault("flow", by_unit)
        self.at = {role: columns[0] for role, columns in self.roles.items()}

    @property
    def is_complete(self) -> bool:
        """Sources and sinks side by side, each with its flow, are limits instead."""
        if not all(role in self.at for role in NEEDED):
            return False
        first, second = sorted((self.at["from"], self.at["to"]))
        return not first < self.at["flow"] < second < self.roles["flow"][-1]

    @property
    def is_near_miss(self) -> bool:
        missing = [role for role in NEEDED if role not in self.at]
        if len(missing) != 1:
            return False
        keys = [each.key for each in self.headings]
        has_flow_unit = any(each.measures("flow") for each in self.headings)
        rows = range(self.first_row, self.first_row + 20)
        flows = [self.sheet.text(row, self.at.get("flow", -1)) for row in rows]
        if self.at.get("flow") == 0 and any(map(kit.usual_kind, flows)):
            return False  # the corner of a matrix
        if get_close_matches(missing[0], keys, cutoff=0.75):
            return True
        if missing != ["flow"]:
            return has_flow_unit and bool({"from", "to"} & {*keys})
        has_freshwater = any(kit.usual_kind(self.sheet.text(row, self.at["from"])) for row in rows)
        has_amounts = any(key in _FLOW_BY_UNIT[1:] for key in keys)
        return has_flow_unit or kit.BASE in keys or (has_freshwater and has_amounts)

    def mapped(self, guess: Guess) -> Table:
        labels = self._column_of_scenarios(guess)
        wide = self._widened(guess) if guess.scenarios and not labels else None
        return (wide or self)._mapped(guess, labels)

    def _column_of_scenarios(self, guess: Guess) -> dict[int, str]:
        sheet, ends = self.sheet, [self.at.get(key, -1) for key in ("from", "to")]
        for column in (n for n, h in enumerate(self.headings) if scenario_key(h) == "scenario"):
            rows: list[tuple[str, object]] = [
                (as_typed(sheet, row, column), pair)
                for row in range(self.first_row, sheet.height)
                if all(pair := tuple(kit.folded(sheet.text(row, n)) for n in ends))
                and figure_in(sheet.text(row, self.at.get("flow", -1)))
            ]
            if is_scenario_column(guess, rows):
                return {column: "scenario"}
        return {}

    def _widened(self, guess: Guess) -> ConnectionList | None:
        """The list with a column of flows for each scenario, if its header names any."""
        sheet, first, names = self.sheet, self.first_row, [*guess.scenarios, kit.BASE]
        is_named = any(
            mention(text, names)[0] for row in original(sheet).rows[first:][:1] for text in row
        )
        has_ends = all(sheet.text(first, self.at.get(key, -1)) for key in ("from", "to"))
        has_lower = is_named and (
            not has_ends or _role(heading(sheet.text(first, self.at["to"]))) == "to"
        )
        named = column_scenarios(sheet, range(self.header - 1, first + has_lower), names)
        width = max(len(self.headings), *(n + 1 for n in named), 0)
        headings = [*self.headings, *[Heading("", None)] * (width - len(self.headings))]
        flows: dict[int, str | None] = {}
        for n, (label, unit) in enumerate(list(headings)):
            if n in self.at.values() and n not in self.roles.get("flow", ()):
                continue
            bare = heading(mention(f"{label} ({unit})" if unit else label, names)[1])
            unit = bare.unit or self._unit_over(n, first + has_lower)
            is_flow = _role(bare) == "flow" or (n in named and bare.key in _FLOW_BY_UNIT)
            if is_flow and (not unit or Heading("", unit).measures("flow")):
                flows[n], headings[n] = named.get(n), Heading(label or named[n], unit)
        is_titled = len(flows) == 1 and not mention(sheet.text(self.header, min(flows)), names)[0]
        if not any(flows.values()) or (is_titled and not has_lower):
            return None
        # Beside them, a lone column in a unit of flow, such as 'Normal (t/h)', is the base's.
        spare = [n for n, h in enumerate(headings) if n not in flows and h.measures("flow")]
        has_base = {None, kit.BASE, guess.base} & {*flows.values()}
        if (
            not has_base
            and len(spare) == 1
            and not wording(headings[spare[0]].label).roles & {"max", "min"}
            and not key_matching(ENGLISH["pipes"], headings[spare[0]].key)
        ):
            flows[spare[0]] = None
            message = f"'{headings[spare[0]].label}' is read as the base scenario"
            kit.notice(message, sheet.location(self.header, spare[0]))
        wide = ConnectionList(sheet, self.header, first + has_lower, headings, flows)
        plain = [n for n, name in flows.items() if not name]
        wide.roles["flow"], wide.at["flow"] = plain, min(plain or flows)
        return wide

    def _unit_over(self, column: int, end: int) -> str | None:
        """The unit in any row of a column's header, or in a title that spans it."""
        for row in range(max(self.header - 1, 0), end):
            texts = [self.sheet.text(row, n) for n in range(column, -1, -1)]
            title = heading(next(filter(None, texts if row < end - 1 else texts[:1]), ""))
            if title.measures("flow"):
                return title.unit
        return None

    def _mapped(self, guess: Guess, more: dict[int, str]) -> Table:
        sheet, at, rows = self.sheet, self.at, range(self.first_row, self.sheet.height)
        keys = {n: key for key, n in at.items() if key != "unit"} | dict.fromkeys(
            self.flows, "flow"
        )
        fields = fields_of(sheet, self.header, self.headings, keys | more)
        table = Table(original(sheet), "connections", self.header, rows, range(len(fields)), fields)
        headers = range(self.header - bool(self.flows), rows.start)
        guess.understood |= {
            sheet.location(row, n)
            for row in headers
            for n in (table.columns if row >= self.header else self.flows)
        }
        with guess.gathering(is_fatal=True):
            self._check_header()
            self._find_stated(guess, fields)
            flows = [each for each in fields if each.key == "flow"]
            stated = {each.unit for each in flows} - {None}
            usual = unit_beside(sheet, self.header, "flow") if len(stated) != 1 else stated.pop()
            has_units = any(kit.is_unit(sheet.text(row, at.get("unit", -1))) for row in rows)
            for flow in flows:
                unit = flow.unit or usual
                is_filled = not unit and any(sheet.text(row, at.get("unit", -1)) for row in rows)
                units_at = at["unit"] if has_units or is_filled else -1
                scenario = self.flows.get(flow.index)
                fields[flow.index] = replace(flow, unit=unit, units_at=units_at, scenario=scenario)
            self._sort_rows(guess, table)
        return table

    def _sort_rows(self, guess: Guess, table: Table) -> None:
        """Repeated headers and remarks are skipped. A row that lacks an end may be a total."""
        sheet, flows = self.sheet, list[float]()
        headers = [
            [cell.casefold() for cell in cells]
            for cells in sheet.rows[self.header : self.first_row]
        ]
        for row in table.rows:
            cells, (tail, head, flow) = (
                sheet.rows[row],
                (sheet.text(row, self.at[k]) for k in NEEDED),
            )
            is_note = not sheet.rows[row - 1] or row - 1 in table.skip[0]
            is_note &= not flow and figure_in(head) is not None and not guess.declares(head)
            if (not (tail or head) and is_blank(flow)) or is_remark(cells) or is_note:
                table.skip[0].add(row)
            elif [cell.casefold() for cell in cells] in headers:
                table.skip[0].add(row)
                guess.understood |= {sheet.location(row, column) for column in table.columns}
            elif not (tail and head) and self._is_total(guess, row, tail or head, flows):
                table.totals[0].add(row)
            else:
                flows.append(figure_in(flow) or 0.0)
        while table.rows and table.rows[-1] in table.skip[0]:
            table.rows = range(table.rows.start, table.rows.stop - 1)

    def _is_total(self, guess: Guess, row: int, name: str, flows: list[float]) -> bool:
        is_summed = is_sum(self.sheet, (row, self.at["flow"]), math.fsum(flows))
        if name:
            is_node = guess.kind_of(as_typed(self.sheet, row, self.at["from"]) or name) is not None
            return not guess.declares(name) and (
                is_total(name)
                or (is_summed and len(flows) > 1 and not is_node and bool(guess.nodes))
            )
        return is_summed or any(map(is_total, self.sheet.rows[row]))

    def _check_header(self) -> None:
        sheet = self.sheet
        sheet.label(self.header, 0)
        for role in NEEDED:
            if role not in self.at:
                known = self.at.values()
                others = [each.label for n, each in enumerate(self.headings) if n not in known]
                close = get_close_matches(role.title(), others, n=1, cutoff=0.5)
                hint = (
                    f"rename '{close[0]}'" if close else "the columns are From, To and Flow (t/h)"
                )
                if role == "flow" and sum(each.measures("flow") for each in self.headings) > 1:
                    hint = f"head one of its columns of flows Flow; {HINT}, or in the limits file"
                message = f"the table has no {role.title()} column"
                raise sheet.error(self.header, 0, message, hint, "schema")
        for role, columns in self.roles.items():
            if len(columns) > 1 and role != "unit":
                message = (
                    f"columns {columns[0] + 1} and {columns[1] + 1} both give '{role.title()}'"
                )
                hint = f"keep one; {HINT}" if role == "flow" else "keep one"
                raise sheet.error(self.header, columns[1], message, hint, "repeated-name")
        for column, each in enumerate(self.headings):
            if "locked" not in self.at and get_close_matches(each.key, ["locked"], cutoff=0.8):
                message = f"the column '{each.label}' is ignored; did you mean 'Locked'?"
                kit.notice(message, sheet.location(self.header, column))

    def _find_stated(self, guess: Guess, fields: list[Field]) -> None:
        """The columns that state the concentration of a contaminant of the limits."""
        known, stated = kit.NameIndex(guess.contaminants), set()
        for column, each in enumerate(self.headings if guess.nodes else ()):
            bare = re.sub(r"(?i)^conc(entration)?\.? (of )?| conc(entration)?\.?$", "", each.label)
            name = each.measures("concentration") and (known.find(each.label) or known.find(bare))
            if name in stated:
                message = f"two columns give the concentration of {name}"
                raise self.sheet.error(self.header, column, message, "keep one", "repeated-name")
            if name:
                stated.add(name)
                fields[column] = replace(
                    fields[column], key="concentration", contaminant=name, unit=each.unit
                )
