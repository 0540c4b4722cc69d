"""The table of settings: the currency, how costs add up to a year, and the cost of piping."""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import takewhile
from typing import Any

from waterplug import Network
from waterplug import formats as kit

from .cost_cells import TERMS, money
from .cost_units import Basis, is_about_money, money_unit, unit_text, with_basis
from .headers import Heading, heading, is_remark, refuse_overlong, squashed
from .limit_cells import is_blank, is_figure
from .reader import TableReader, amount, share

_VALUE = re.compile("(?i)values?")
_OF_SETTINGS = re.compile("(?i)econom|cost|setting|financ")
_LONGEST_UNIT = 12
_MOST_SETTINGS = 20
_PIPE = "(?:pipes?|piping|pipework)"
# By section and key: the label, its spellings, and the units that it may have.
_PLAIN = {
    ("economics", "currency"): ("Currency", "currency", ""),
    ("economics", "hours"): (
        "Operating hours",
        "(?:annual|yearly)?(?:operating|operation|running)?hours(?:peryear|ayear|ofoperation)?"
        "|(?:annual)?operatingtime",
        "(?:h|hrs?|hours)(?:(?:/| per )(?:a|y|yr|year|annum))?",
    ),
    ("economics", "annual_factor"): (
        "Annual factor",
        "(?:annual|annuali[sz]ation|annuity|capitalrecovery|capitalcharge)factor|crf",
        "(?:%|1|%?/?)(?:/(?:a|y|yr|year))?|(?:% )?per year|y|yr|year",
    ),
    ("economics", "interest"): (
        "Interest",
        "interest(?:rate)?|discountrate",
        "%(?:/(?:a|y|yr|year)| per year| p\\.?a\\.?)?",
    ),
    ("economics", "years"): (
        "Years",
        "years|(?:plant|project|equipment)?life(?:time)?",
        "a|y|yrs?|years?",
    ),
    ("piping", "exponent"): ("Pipe cost exponent", f"{_PIPE}(?:cost|scale)?exponent", ""),
}
_PIPE_TERMS = {
    "fixed": ("Pipe fixed cost", f"{_PIPE}(?:fixed|capital)?(?:cost)?|fixed{_PIPE}cost"),
    "scale": ("Pipe scale cost", f"{_PIPE}scale(?:cost)?"),
    "per_tonne": ("Pipe operating cost", f"{_PIPE}(?:operating|running)cost|pumping(?:cost)?"),
}
_LABELS = [each[0] for each in (*_PLAIN.values(), *_PIPE_TERMS.values())]


def economics_rows(network: Network) -> list[list[kit.Value]]:
    """No rows where the network has no settings."""
    data, rows = kit.network_data(network), []
    for (section, key), (label, _, _) in _PLAIN.items():
        if key in data.get(section, ()):
            rows.append([f"{label} (h/year)" if key == "hours" else label, data[section][key]])
    piping = data.get("piping", {})
    length: tuple[Basis, ...]
    for terms, length in ((piping, ()), (piping.get("per_metre", {}), ("length",))):
        for key in (key for key in _PIPE_TERMS if key in terms):
            label = _PIPE_TERMS[key][0] + " per metre" * len(length)
            unit = unit_text(network.economics.currency, (*length, *TERMS[key]))
            rows.append([f"{label} ({unit})" if unit else label, terms[key]])
    return [["Setting", "Value"], *rows] if rows else []


def _keys_of(header: Heading) -> tuple[str, ...] | None:
    """A pipe's cost is by the metre, or by the tonne, if its unit says so."""
    for keys, (_, spellings, _) in _PLAIN.items():
        if re.fullmatch(spellings, header.key):
            return keys
    for key, (_, spellings) in _PIPE_TERMS.items():
        if re.fullmatch(spellings, header.key):
            if header.unit and re.fullmatch(f"{_PIPE}cost", header.key):
                key = "per_tonne" if money_unit(header.unit, ("water",)) else key
            by_length = header.unit and money_unit(header.unit, ("length", *TERMS[key]))
            return ("piping", "per_metre", key) if by_length else ("piping", key)
    return None


def _label_at(sheet: kit.Sheet, row: int, left: int, units_at: int = -1) -> Heading:
    label, unit = heading(sheet.text(row, left))
    own = sheet.text(row, units_at)
    return with_basis(Heading(label, unit or (None if is_blank(own) else own)))


def find_economics(sheet: kit.Sheet) -> list[EconomicsTable]:
    """Labels beside their values: under a header with Value, or else standing apart."""
    for row, column in sheet.labels_like(_VALUE):
        left = next(n for n, text in enumerate(sheet.rows[row]) if text)
        below = takewhile(lambda n: sheet.rows[n], range(row + 1, sheet.height)[:_MOST_SETTINGS])
        if left < column and any(_keys_of(_label_at(sheet, n, left)) for n in below):
            keys = [squashed(text) for text in sheet.rows[row]]
            units_at = next((n for n, key in enumerate(keys) if key in ("unit", "units")), -1)
            rows = range(row + 1, sheet.height)
            return [EconomicsTable(sheet, row, rows, left, column, units_at)]
    is_named = bool(_OF_SETTINGS.search(sheet.name or ""))
    for row, cells in enumerate(sheet.rows):
        if not 1 < len(cells) - cells.count("") < 4:
            continue
        above = sheet.rows[row - 1] if row else []
        left, column, *more = (n for n, text in enumerate(cells) if text)
        if (is_named or len(above) - above.count("") < 2) and _is_setting(sheet, row, left, column):
            units_at = more[0] if more and len(cells[more[0]]) < _LONGEST_UNIT else -1
            return [EconomicsTable(sheet, row, range(row, sheet.height), left, column, units_at)]
    return []


def _is_setting(sheet: kit.Sheet, row: int, left: int, column: int) -> bool:
    """With no header to say so, 'Pumping' may be an operation, and 'Years' may be anything."""
    header, value = _label_at(sheet, row, left), sheet.text(row, column)
    if not (keys := _keys_of(header)) or header.key in ("hours", "years", "life"):
        return False
    if "currency" in keys:
        return money_unit(value, ()) is not None
    return is_figure(value.rstrip("% ")) and (keys[0] == "economics" or is_about_money(header))


@dataclass
class EconomicsTable:
    """Labels are in the column ``left``, values at ``values_at`` and any units at ``units_at``."""

    sheet: kit.Sheet
    header: int
    rows: range
    left: int
    values_at: int
    units_at: int

    def read(self, reader: TableReader) -> None:
        # The stated currency goes first, so that the sums are held to it.
        for row in sorted(
            self.rows, key=lambda n: squashed(self.sheet.text(n, self.left)) != "currency"
        ):
            cells = self.sheet.rows[row]
            if (
                len(cells) - cells.count("") > 1
                and not cells[min(self.left, len(cells) - 1)].startswith("#")
                and not is_remark(cells)
            ):
                with reader.gathering():
                    self._read_row(reader, row)

    def _read_row(self, reader: TableReader, row: int) -> None:
        sheet, place = self.sheet, self.sheet.location(row, self.left)
        header, cell = _label_at(sheet, row, self.left, self.units_at), (row, self.values_at)
        if not (keys := _keys_of(header)):
            if is_about_money(header) or get_close_matches(
                header.label.title(), map(str.title, _LABELS), cutoff=0.75
            ):
                hint = (
                    f"{kit.suggest(header.label, _LABELS)} A node's price goes in its row of limits"
                )
                raise sheet.error(
                    row, self.left, f"unknown setting '{header.label}'", hint, "schema"
                )
            kit.notice(f"the setting '{header.label}' is ignored", place)
            return
        if is_blank(sheet.label(*cell)):
            return
        refuse_overlong(sheet, row, self.header)
        holder: dict[str, Any] = reader.document.data
        for length, key in enumerate(keys[:-1], 1):
            holder = holder.setdefault(key, {})
            reader.document.locations.setdefault(keys[:length], place)
        if keys in reader.document.locations:
            message = f"'{header.label}' is given twice"
            raise sheet.error(row, self.left, message, "keep one", "repeated-name")
        reader.document.locations[keys] = sheet.location(*cell)
        holder[keys[-1]] = self._value(reader, keys, header, cell)

    def _value(
        self, reader: TableReader, keys: tuple[str, ...], header: Heading, cell: kit.Cell
    ) -> str | float | None:
        sheet, unit, key = self.sheet, header.unit, keys[-1]
        if key in TERMS:
            length: tuple[Basis, ...] = ("length",) if "per_metre" in keys else ()
            place = sheet.location(cell[0], self.left)
            return money(reader, sheet, cell, (header, place), (*length, *TERMS[key]))
        if unit and not re.fullmatch(_PLAIN[keys[0], key][2], unit.casefold()):
            message = f"'{unit}' is no unit of {header.label}"
            hint = "give hours in h/year, interest in % or as a share, and the life in years"
            raise sheet.error(cell[0], self.left, message, hint, "unit")
        if key == "currency":
            return sheet.label(*cell)
        if key in ("interest", "annual_factor"):
            return share(sheet, cell, "%" if "%" in (unit or "") else None)
        return amount(sheet, *cell, 1.0, None)
