"""The workbook export of Aspen HYSYS: flows on one sheet, and compositions on another."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from waterplug import Format, hookimpl
from waterplug import formats as kit

_UNIT = r"(?:\s*[(\[](?P<unit>[^()\[\]]*/[^()\[\]]*)[)\]])?"
_TOTAL = re.compile(rf"(?i)(?P<basis>mass|molar)\s+flow{_UNIT}")
_COMPONENT = re.compile(
    r"(?i)(?:master\s+)?comp\s+(?P<basis>mass|molar|mole)\s+(?P<kind>flow|frac)\s*"
    rf"\((?P<name>.+?)\){_UNIT}"
)
_OWN_LABEL = re.compile(r"(?i)vapour\s+(/\s+phase\s+)?fraction|(master\s+)?comp\s+m\w+\s+f.*\).*")


class Hysys(kit.PanelFormat):
    name = "hysys"
    description = "Aspen HYSYS workbook export"
    is_informal = True

    def sureness(self, sheet: kit.Sheet) -> float:
        is_marked = _is_material(sheet) or any(sheet.labels_like(_OWN_LABEL))
        return 0.97 if is_marked and any(_tables(sheet, _TOTAL)) else 0.0

    def panels(self, sheets: Sequence[kit.Sheet]) -> list[kit.Panel]:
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

    def new_sheets(self, table: kit.StreamTable, is_workbook: bool) -> Mapping[str, kit.Rows]:
        streams, names = table.streams, table.components
        header: kit.Rows = [[None, "Unit", *(stream.name for stream in streams)], []]
        flows: kit.Rows = [
            ["From", None, *(stream.from_block for stream in streams)],
            ["To", None, *(stream.to_block for stream in streams)],
            ["Mass Flow", "kg/h", *table.flows(None, "kg/h")],
        ]
        shares: kit.Rows = [
            [f"Comp Mass Frac ({name})", None, *table.shares(name)] for name in names
        ]
        if not is_workbook:
            return {"Material Streams": [*header, *flows, *shares]}
        return {"Material Streams": [*header, *flows], "Compositions": [*header, *shares]}


def _is_material(sheet: kit.Sheet) -> bool:
    return kit.folded(sheet.name or "") == "material streams"


def _tables(sheet: kit.Sheet, anchor: re.Pattern[str]) -> Iterator[kit.Panel]:
    end = 0
    for line, column in sheet.labels_like(anchor):
        panel = kit.Panel(sheet, column)
        # The topmost, since a label that a Russian install has garbled may look empty.
        if (header := next(filter(panel.is_header, range(end, line)), None)) is not None:
            panel.lay_out(header, line)
            _find_series(panel)
            end = max(panel.lines) + 1
            yield panel


def _find_series(panel: kit.Panel) -> None:
    for line in panel.lines:
        label = panel.label(line)
        if found := _COMPONENT.fullmatch(label) or _TOTAL.fullmatch(label):
            parts = found.groupdict()
            by_mass = found["basis"].lower() == "mass"
            measure = kit.Measure.MASS if by_mass else kit.Measure.MOLES
            if parts.get("kind", "").lower() == "frac":
                measure = kit.Measure.MASS_FRACTION if by_mass else kit.Measure.MOLE_FRACTION
            if all(series[:2] != (measure, parts.get("name")) for series in panel.series.values()):
                panel.measure(line, measure, parts.get("name"), found["unit"] or panel.unit(line))


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Hysys()]
