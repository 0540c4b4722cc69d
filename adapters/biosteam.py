"""The stream table of BioSTEAM, from ``stream_table`` or ``save_report``."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from waterplug.formats.format import Format
from waterplug.formats.streams.format import PanelFormat
from waterplug.formats.streams.measures import Measure, flow_measure
from waterplug.formats.streams.panel import SUMS, Panel, labels_like
from waterplug.formats.streams.table import StreamTable
from waterplug.formats.tables.creation import Rows
from waterplug.formats.tables.headers import split_header
from waterplug.formats.tables.sheet import Sheet, Value
from waterplug.hookspecs import hookimpl
from waterplug.model.notices import notice

_FLOW = re.compile(r"(?i)flow\s*[(\[].*[)\]]")


class Biosteam(PanelFormat):
    name = "biosteam"
    description = "BioSTEAM stream table"
    water = "Water"
    open_end = "-"

    def sureness(self, sheet: Sheet) -> float:
        return 0.98 if next(_tables(sheet), None) else 0.0

    def panels(self, sheets: Sequence[Sheet]) -> list[Panel]:
        found = [tables for sheet in sheets if (tables := list(_tables(sheet)))]
        if not found:
            return []
        if len(found) > 1:
            place = found[0][0].sheet.location(0)
            notice(f"{len(found)} sheets have stream tables, and only this one is read", place)
        for panel in found[0]:
            panel.stands_alone &= len(found[0]) == 1
        return found[0]

    def new_sheets(self, table: StreamTable, is_workbook: bool) -> Mapping[str, Rows]:
        streams = table.streams
        rows: list[list[Value]] = [
            [None, *(stream.name for stream in streams)],
            ["Source", *(stream.from_block or self.open_end for stream in streams)],
            ["Sink", *(stream.to_block or self.open_end for stream in streams)],
            ["flow (kg/hr)", *table.flows(None, "kg/hr")],
            ["Composition [%]:"],
        ]
        for name in table.components:
            rows.append([name, *table.shares(name, 100)])
        return {"Stream table": rows}


def _tables(sheet: Sheet) -> Iterator[Panel]:
    """A report stacks a table for each area, each with its own components."""
    for line, column in labels_like(sheet, _FLOW):
        panel = Panel(sheet, column)
        if panel.filled(line) and (header := panel.header_above(line)) is not None:
            panel.lay_out(header, line)
            panel.end_labels = "Source", "Sink"
            panel.find_ends()
            if panel.ends or any(panel.key(n).startswith("composition") for n in panel.lines):
                _find_series(panel, line)
                yield panel


def _find_series(panel: Panel, flow_line: int) -> None:
    """The composition is on the flow's own basis, and in percent only if it says so."""
    unit = split_header(panel.label(flow_line))[1] or ""
    in_moles = flow_measure(unit) is Measure.MOLES
    panel.measure(flow_line, Measure.MOLES if in_moles else Measure.MASS, None, unit)
    shares = Measure.MOLE_FRACTION if in_moles else Measure.MASS_FRACTION
    share_unit = None
    for line in panel.lines:
        key = panel.key(line)
        if key.startswith("composition"):
            share_unit = split_header(panel.label(line))[1] or ""
        elif share_unit is not None and key and key not in SUMS and panel.has_values(line):
            panel.measure(line, shares, panel.label(line), share_unit)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Biosteam()]
