"""The workbook export of Aspen HYSYS: flows on one sheet, and compositions on another."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from waterplug.formats.format import Format
from waterplug.formats.names import folded
from waterplug.formats.streams.format import PanelFormat
from waterplug.formats.streams.measures import Measure
from waterplug.formats.streams.panel import Panel, labels_like
from waterplug.formats.streams.table import StreamTable
from waterplug.formats.tables.creation import Rows
from waterplug.formats.tables.sheet import Sheet
from waterplug.hookspecs import hookimpl

_UNIT = r"(?:\s*[(\[](?P<unit>[^()\[\]]*/[^()\[\]]*)[)\]])?"
_TOTAL = re.compile(rf"(?i)(?P<basis>mass|molar)\s+flow{_UNIT}")
_COMPONENT = re.compile(
    r"(?i)(?:master\s+)?comp\s+(?P<basis>mass|molar|mole)\s+(?P<kind>flow|frac)\s*"
    rf"\((?P<name>.+?)\){_UNIT}"
)
_OWN_LABEL = re.compile(r"(?i)vapour\s+(/\s+phase\s+)?fraction|(master\s+)?comp\s+m\w+\s+f.*\).*")


class Hysys(PanelFormat):
    name = "hysys"
    description = "Aspen HYSYS workbook export"
    is_informal = True

    def sureness(self, sheet: Sheet) -> float:
        is_marked = _is_material(sheet) or any(labels_like(sheet, _OWN_LABEL))
        return 0.97 if is_marked and any(_tables(sheet, _TOTAL)) else 0.0

    def panels(self, sheets: Sequence[Sheet]) -> list[Panel]:
        in_order = sorted(sheets, key=_is_material, reverse=True)
        main = next((panel for sheet in in_order for panel in _tables(sheet, _TOTAL)), None)
        if main is None:
            return []
        main.find_ends()
        for panel in (panel for sheet in in_order for panel in _tables(sheet, _COMPONENT)):
            # A table that repeats what is known already is a user's own copy.
            known = {s[:2] for other in (main, *main.companions) for s in other.series.values()}
            if known.isdisjoint(series[:2] for series in panel.series.values()):
                panel.stands_alone &= panel.sheet is not main.sheet
                main.companions.append(panel)
        return [main]

    def new_sheets(self, table: StreamTable, is_workbook: bool) -> Mapping[str, Rows]:
        streams, names = table.streams, table.components
        header: Rows = [[None, "Unit", *(stream.name for stream in streams)], []]
        flows: Rows = [
            ["From", None, *(stream.from_block for stream in streams)],
            ["To", None, *(stream.to_block for stream in streams)],
            ["Mass Flow", "kg/h", *table.flows(None, "kg/h")],
        ]
        shares: Rows = [[f"Comp Mass Frac ({name})", None, *table.shares(name)] for name in names]
        if not is_workbook:
            return {"Material Streams": [*header, *flows, *shares]}
        return {"Material Streams": [*header, *flows], "Compositions": [*header, *shares]}


def _is_material(sheet: Sheet) -> bool:
    return folded(sheet.name or "") == "material streams"


def _tables(sheet: Sheet, anchor: re.Pattern[str]) -> Iterator[Panel]:
    end = 0
    for line, column in labels_like(sheet, anchor):
        panel = Panel(sheet, column)
        # The topmost, since a label that a Russian install has garbled may look empty.
        if (header := next(filter(panel.is_header, range(end, line)), None)) is not None:
            panel.lay_out(header, line)
            _find_series(panel)
            end = max(panel.lines) + 1
            yield panel


def _find_series(panel: Panel) -> None:
    for line in panel.lines:
        label = panel.label(line)
        if found := _COMPONENT.fullmatch(label) or _TOTAL.fullmatch(label):
            parts = found.groupdict()
            by_mass = found["basis"].lower() == "mass"
            measure = Measure.MASS if by_mass else Measure.MOLES
            if parts.get("kind", "").lower() == "frac":
                measure = Measure.MASS_FRACTION if by_mass else Measure.MOLE_FRACTION
            if all(series[:2] != (measure, parts.get("name")) for series in panel.series.values()):
                panel.measure(line, measure, parts.get("name"), found["unit"] or panel.unit(line))


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Hysys()]
