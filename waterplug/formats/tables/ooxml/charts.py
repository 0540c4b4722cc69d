"""Charts and pivot tables: their sources follow the cells, and their saved figures stay true."""

from __future__ import annotations

from collections.abc import Mapping

from waterplug.formats.losses import report_loss
from waterplug.formats.tables.ooxml.formulas import Formulas
from waterplug.formats.tables.ooxml.markup import Element
from waterplug.formats.tables.ooxml.names import Names
from waterplug.formats.tables.ooxml.package import WORKBOOK, WorkbookParts
from waterplug.formats.tables.ooxml.ranges import move_source
from waterplug.formats.tables.ooxml.references import (
    Area,
    Changes,
    areas_in,
    breaks,
    moved,
    without_references,
)
from waterplug.formats.tables.ooxml.worksheet import Worksheet
from waterplug.model.notices import notice

_CACHES = ("numCache", "strCache", "dlblRangeCache", "multiLvlStrCache", "lvl")


class Charts:
    """Call its methods once every sheet has been edited."""

    def __init__(
        self,
        package: WorkbookParts,
        sheets: Mapping[str, Worksheet],
        names: Names,
        formulas: Formulas,
    ) -> None:
        self._package, self._sheets, self._names, self._formulas = package, sheets, names, formulas
        self._changes: Changes = {key: s.changes for key, s in sheets.items() if s.is_changed}

    def move_charts(self, part: str, sheet: str) -> None:
        """Those of one worksheet or chart sheet."""
        for drawing in self._package.linked(part, "drawing"):
            for chart in map(self._package.root, self._package.linked(drawing, "chart", "chartEx")):
                for series in chart.within("ser"):
                    self._move_point_formats(series)
                for source in chart.within("f", "sqref"):
                    self._move_source(source, sheet)

    def move_pivot_tables(self) -> None:
        for sheet in self._sheets.values():
            for part in self._package.linked(sheet.part, "pivotTable") if sheet.is_reshaped else ():
                for location in self._package.root(part).within("location"):
                    (old,) = areas_in(location.get("ref"), sheet.key)
                    new = old.moved(sheet.changes, (False, False))
                    if not new or new.size != old.size:
                        report_loss(
                            f"the edit cuts through the pivot table at {sheet.label(old.first)}"
                        )
                    location.set("ref", str(new or old))
        for part in self._package.linked(WORKBOOK, "pivotCacheDefinition"):
            cache = self._package.root(part)
            for source in cache.within("worksheetSource", "rangeSet"):
                title, cells = source.get("sheet"), source.get("ref") or source.get("name")
                label = f"{title}!{cells}" if title else cells
                spelled_out = self._names.spelled_out(cells, title.casefold())
                if not source.link and self._is_altered(spelled_out, title.casefold()):
                    cache.set("refreshOnLoad", 1)
                    notice(f"the pivot table of {label} shows old figures until it is refreshed")
                if not move_source(source, "", self._changes):
                    report_loss(f"a pivot table summed up {label}, which is deleted")

    def _is_altered(self, spelled_out: str, sheet: str = "") -> bool:
        areas = areas_in(spelled_out, sheet)
        return not _is_plain(spelled_out) or any(map(self._formulas.alters, areas))

    def _move_source(self, source: Element, sheet: str) -> None:
        spelled_out = self._names.spelled_out(source.text, "")
        new = moved(spelled_out, "", self._changes)
        if breaks(spelled_out, new):
            report_loss(f"a chart on {sheet} showed {source.text}, which is deleted")
        source.text = moved(source.text, "", self._changes)
        if not source.parent or not self._is_altered(spelled_out):
            return
        areas = areas_in(new, "")
        is_line = all(a.sheet in self._sheets and (a.size == 1 or not all(a.grows)) for a in areas)
        for cache in [child for child in source.parent.children if child.tag in _CACHES]:
            if cache.find("ptCount") and not cache.find("lvl") and is_line and _is_plain(new):
                self._refill(cache, areas)
            else:
                cache.remove()

    def _refill(self, cache: Element, areas: list[Area]) -> None:
        points, size = [], 0
        for area in areas:
            sheet = self._sheets[area.sheet]
            texts = _texts(sheet, area)
            for at, cell in sorted(sheet.cells_in(area), key=lambda pair: pair[0]):
                value, kind = cell.find("v"), cell.get("t", "n")
                saved = value.text if value else ""
                text = saved if kind in ("n", "str") else texts.get(at, "")
                if text and (kind == "n" or cache.tag != "numCache"):
                    points.append(cache.new("pt", idx=size + sum(at) - sum(area.first)))
                    points[-1].add("v", text)
            size += area.size
        cache.children = [
            *cache.within("formatCode"),
            cache.new("ptCount", val=size),
            *points,
            *(child for child in cache.children if child.tag == "extLst"),
        ]

    def _move_point_formats(self, series: Element) -> None:
        """The colour or label of a single point stays with its cell."""
        sources = [f for values in series.within("val", "yVal") for f in values.within("f")]
        areas = areas_in(self._names.spelled_out(sources[0].text, ""), "") if sources else []
        if len(areas) != 1 or not (sheet := self._sheets.get(areas[0].sheet)):
            return
        (row, column), runs_down = areas[0].first, areas[0].grows[0]
        for point in series.within("dPt", "dLbl"):
            if index := point.find("idx"):
                step = int(index.get("val"))
                at = (row + step, column) if runs_down else (row, column + step)
                index.set("val", sum(sheet.position(at)) - sum(sheet.position((row, column))))
                if not sheet.survives(at):
                    point.remove()


def _is_plain(spelled_out: str) -> bool:
    return not without_references(spelled_out).strip("(), ")


def _texts(sheet: Worksheet, area: Area) -> dict[tuple[int, int], str]:
    """The text in an area of the edited sheet."""
    changes, old = sheet.changes, sheet.changes.sheet
    rows = changes.rows.order(old.height)[area.rows[0] : area.rows[1] + 1]
    columns = changes.columns.order(old.width)[area.columns[0] : area.columns[1] + 1]
    cells = ((row, column) for row in rows for column in columns)
    texts = {sheet.position(at): old.text(*at) for at in cells if at not in old.unusable}
    written = changes.values.items()
    return texts | {sheet.position(at): str(v or "") for at, v in written if sheet.survives(at)}
