"""The plain stream table: one row per stream, and one column per component."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from unicodedata import normalize

from waterplug import Format, hookimpl
from waterplug import formats as kit

_TOTAL = re.compile(
    r"(total )?(mass |molar |mole |volume |volumetric )?flow( ?rate)?|total( mass)?"
)
_FRACTION = re.compile(r"(?i)\b(mass|mole)[ _]frac(?:tion)?\b")
_FILLER = re.compile(r"(?i)\s+(mass flow|mole flow|flow( ?rate)?|conc\.?|concentration|load)$")
# What a stream may carry is not what it does carry.
_RATING = re.compile(r"\b(max|min|maximum|minimum|limit|capacity|design|rated|target|allowed)\b")
# Other numbers may follow from the flow, and are emptied when it changes.
_LASTING = re.compile(r"\b(length|distance|diameter|size|elevation|number|no|id|tag|line|year)\b")


class StreamList(kit.PanelFormat):
    name = "stream-list"
    description = "Plain stream table, one row per stream"
    water = "Water"
    is_plain = is_informal = True

    def sureness(self, sheet: kit.Sheet) -> float:
        panel = _table(sheet)
        if not panel or not panel.series or panel.line_named("locked") is not None:
            return 0.0
        components = [series.component for series in panel.series.values() if series.component]
        if not panel.ends:
            return 0.82 if kit.water_among(components) else 0.3
        # A row with neither end may be a longer table's, beside a list of connections.
        ends = ({bool(panel.text(n, slot).strip("-")) for n in panel.ends} for slot in panel.slots)
        has_open_ends = {True, False} in ends
        return 0.9 if components or has_open_ends else 0.3

    def panels(self, sheets: Sequence[kit.Sheet]) -> list[kit.Panel]:
        panel = _table(max(sheets, key=self.sureness)) if sheets else None
        if not panel:
            return []
        known = {panel.header, *(panel.ends or ()), *panel.series}
        others = [line for line in panel.lines if line not in known]
        ratings = [line for line in others if _is_rating(panel, line)]
        changing = (n for n in others if n not in ratings and not _LASTING.search(panel.key(n)))
        numeric = [n for n in changing if any(panel.holds_number(n, slot) for slot in panel.slots)]
        if ratings:
            names = kit.listed(map(panel.label, ratings))
            place = panel.location(panel.header, panel.label_slot)
            kit.notice(f"{names}: not read, since limits belong in the limits file", place)
        panel.lasting = set(others) - set(numeric)
        if numeric:
            kit.notice(
                f"{kit.listed(map(panel.label, numeric))}: not read, since the header has no known "
                "unit of flow or concentration",
                panel.location(numeric[0], panel.label_slot),
            )
        return [panel]

    def new_sheets(self, table: kit.StreamTable, is_workbook: bool) -> Mapping[str, kit.Rows]:
        titles = [f"{name} (t/h)" for name in ("Mass flow", *table.components)]
        columns = [table.flows(name, "t/h") for name in (None, *table.components)]
        rows = zip(table.streams, *columns, strict=True)
        body = (
            [stream.name, stream.from_block, stream.to_block, *flows] for stream, *flows in rows
        )
        return {"Streams": [["Stream", "From", "To", *titles], *body]}


def _table(sheet: kit.Sheet) -> kit.Panel | None:
    if not (panel := kit.row_panel(sheet)):
        return None
    for line in panel.lines:
        if line not in (panel.header, *(panel.ends or ())) and not _is_rating(panel, line):
            _note_series(panel, line)
    _settle_basis(panel)
    return panel


def _is_rating(panel: kit.Panel, line: int) -> bool:
    label, _ = kit.split_header(panel.label(line), loose=True)
    return bool(_RATING.search(kit.folded(label.replace("_", " "))))


def _note_series(panel: kit.Panel, line: int) -> None:
    text = normalize("NFKC", panel.label(line))
    label, unit = kit.split_header(text)
    if quality := _property_in(panel.label(line), panel.unit(line)):
        panel.measure(line, kit.Measure.CONCENTRATION, *quality)
        return
    loose = kit.split_header(text, loose=True)
    if not unit and kit.is_unit(loose[1] or ""):  # as in 'COD mg/L'
        label, unit = loose
    if not unit and panel.unit(line).strip("-()[]"):
        label, unit = panel.label(line), panel.unit(line).strip("()[]")
    unit, name = unit or "", _FILLER.sub("", label)
    if _TOTAL.fullmatch(kit.folded(label.replace("_", " "))):
        panel.measure(line, kit.Measure.of_flow(unit), None, unit)
    elif basis := _FRACTION.search(panel.label(line)):
        name = _FRACTION.sub("", panel.label(line)).strip(" ()[]:")
        measure = (
            kit.Measure.MASS_FRACTION if basis[1].lower() == "mass" else kit.Measure.MOLE_FRACTION
        )
        panel.measure(line, measure, name, "")
    elif kit.size_of(unit, "concentration") and name and kit.folded(name) != "density":
        panel.measure(line, kit.Measure.MASS_FRACTION, name, unit)
    elif name and (
        kit.water_among([name]) or kit.size_of(unit, "load") or "mol/" in unit.lower()[1:6]
    ):
        panel.measure(line, kit.Measure.of_flow(unit), name, unit)


def _property_in(header: str, unit_below: str) -> tuple[str, str] | None:
    """The name and unit of a quality that has no mass, as in ``Hardness (mg/L as CaCO3)``."""
    header = header.replace("（", "(").replace("）", ")")
    label, unit = kit.split_header(header)
    readings = [(label, unit or ""), (header, unit_below.strip("()[]"))]
    gaps = re.finditer(r"[,\s]+", header[:200])
    readings += [(header[: gap.start()], header[gap.end() :]) for gap in gaps]
    for name, unit in readings:
        if name and kit.concentration_basis(unit) and not kit.size_of(unit, "concentration"):
            return _FILLER.sub("", name), unit
    return None


def _settle_basis(panel: kit.Panel) -> None:
    """Without a total mass flow, concentrations are per tonne of water, as in a limits file."""
    series = panel.series
    waters = [line for line, s in series.items() if kit.water_among([s.component or ""])]
    totals = [line for line, s in series.items() if not s.component]
    shares = [
        line for line, s in series.items() if s.measure is kit.Measure.MASS_FRACTION and s.unit
    ]
    if waters:
        is_volume = series[waters[0]].measure is kit.Measure.VOLUME
        basis = waters[0] if not totals and (shares or is_volume) else None
    else:
        is_total = (re.search("total|mass|mol", panel.key(line)) for line in totals)
        basis = totals[0] if totals and not any(is_total) else None
    if basis is not None and series[basis].measure is not kit.Measure.MOLES:
        series[basis] = series[basis]._replace(measure=kit.Measure.VOLUME, component=None)
    if {s.measure for s in series.values() if not s.component} == {kit.Measure.VOLUME}:
        for line in shares:
            series[line] = series[line]._replace(measure=kit.Measure.CONCENTRATION)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [StreamList()]
