"""The stream table of BioSTEAM, from ``stream_table`` or ``save_report``."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from waterplug import Format, hookimpl
from waterplug import formats as kit

_FLOW = re.compile(r"(?i)flow\s*[(\[].*[)\]]")


class Biosteam(kit.PanelFormat):
    name = "biosteam"
    description = "BioSTEAM stream table"
    water = "Water"
    open_end = "-"

    def sureness(self, sheet: kit.Sheet) -> float:
        return 0.98 if next(_tables(sheet), None) else 0.0

    def panels(self, sheets: Sequence[kit.Sheet]) -> list[kit.Panel]:
        found = [tables for sheet in sheets if (tables := list(_tables(sheet)))]
        if not found:
            return []
        if len(found) > 1:
            place = found[0][0].sheet.location(0)
            kit.notice(f"{len(found)} sheets have stream tables, and only this one is read", place)
        for panel in found[0]:
            panel.stands_alone &= len(found[0]) == 1
        return found[0]

    def new_sheets(self, table: kit.StreamTable, is_workbook: bool) -> Mapping[str, kit.Rows]:
        streams = table.streams
        rows: list[list[kit.Value]] = [
            [None, *(stream.name for stream in streams)],
            ["Source", *(stream.from_block or self.open_end for stream in streams)],
            ["Sink", *(stream.to_block or self.open_end for stream in streams)],
            ["flow (kg/hr)", *table.flows(None, "kg/hr")],
            ["Composition [%]:"],
        ]
        for name in table.components:
            rows.append([name, *table.shares(name, 100)])
        return {"Stream table": rows}


def _tables(sheet: kit.Sheet) -> Iterator[kit.Panel]:
    """A report stacks a table for each area, each with its own components."""
    for line, column in sheet.labels_like(_FLOW):
        panel = kit.Panel(sheet, column)
        if panel.filled(line) and (header := panel.header_above(line)) is not None:
            panel.lay_out(header, line)
            panel.end_labels = "Source", "Sink"
            panel.find_ends()
            if panel.ends or any(panel.key(n).startswith("composition") for n in panel.lines):
                _find_series(panel, line)
                yield panel


def _find_series(panel: kit.Panel, flow_line: int) -> None:
    """The composition is on the flow's own basis, and in percent only if it says so."""
    unit = kit.split_header(panel.label(flow_line))[1] or ""
    in_moles = kit.Measure.of_flow(unit) is kit.Measure.MOLES
    panel.measure(flow_line, kit.Measure.MOLES if in_moles else kit.Measure.MASS, None, unit)
    shares = kit.Measure.MOLE_FRACTION if in_moles else kit.Measure.MASS_FRACTION
    share_unit = None
    for line in panel.lines:
        key = panel.key(line)
        if key.startswith("composition"):
            share_unit = kit.split_header(panel.label(line))[1] or ""
        elif share_unit is not None and key and not panel.is_sum(line) and panel.has_values(line):
            panel.measure(line, shares, panel.label(line), share_unit)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Biosteam()]
