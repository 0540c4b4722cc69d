"""Reading the neutral table from panels, and editing them to hold another."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, count

from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.composition import Columns, Composition, stream_table
from waterplug.formats.streams.panel import Panel
from waterplug.formats.streams.table import MolarMasses, Stream, StreamTable
from waterplug.formats.tables.editor import BookEditor
from waterplug.formats.tables.sheet import Value
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.notices import notice
from waterplug.model.wording import counted, listed

_UNKNOWN = {"nan", "n/a", "na"}


def read_panels(panels: Sequence[Panel], masses: MolarMasses) -> StreamTable:
    for panel in panels:
        if panel.sheet.fault:
            raise InputError(panel.sheet.fault)
        if not (panel.slots and panel.series):
            message = f"the table has no {'mass flows or mole flows' if panel.slots else 'streams'}"
            place = panel.location(panel.header, panel.label_slot)
            raise InputError(Finding("schema", message, place))
        _notice_unknowns(panel)
    table = stream_table((([*_bare_streams(panel)], _columns(panel)) for panel in panels), masses)
    return table._replace(has_topology=all(panel.ends for panel in panels))


def edit_panels(
    file: InputFile,
    panels: Sequence[Panel],
    masses: MolarMasses,
    old: StreamTable,
    new: Sequence[Stream],
    open_end: str | None,
) -> bytes:
    """The file with the streams of ``new``. Those that have not changed are left as they stand."""
    book = BookEditor(file)
    editors = [
        _PanelEditor(book, panel, Composition(_columns(panel), len(panel.slots), masses), open_end)
        for panel in panels
    ]
    places = [(editor, slot) for editor in editors for slot in editor.panel.slots]
    survivors = {stream.number: stream for stream in new}
    busiest = editors[0]
    for before, (editor, slot) in zip(old.streams, places, strict=True):
        after = survivors.get(before.number)
        if after is None:
            editor.delete(slot)
            continue
        if after.ends != before.ends or not editor.panel.ends:
            editor.write_ends(slot, after)
        if (after.flow, after.components) != (before.flow, before.components):
            editor.write_values(slot, after)
            busiest = editor
    for stream in new:
        if stream.number is None:
            busiest.append(stream)

    if emptied := dict.fromkeys(label for editor in editors for label in editor.emptied):
        changed = sum(editor.rewritten for editor in editors)
        notice(
            f"on {counted(changed, 'changed stream')}, what waterplug cannot compute is left "
            f"empty: {listed(emptied, 5)}"
        )
    if not panels[0].ends:
        notice("the written table has From and To of its own, so it needs no --topology")
    return book.to_bytes()


def _notice_unknowns(panel: Panel) -> None:
    """An empty cell means that a component is absent, but NaN or n/a means that nobody knows."""
    for line, series in panel.series.items():
        for slot in panel.slots if series.component else ():
            if (text := panel.text(line, slot)).casefold() in _UNKNOWN:
                message = f"{series.component} in {panel.name(slot)} is '{text}'"
                notice(
                    f"{message}; a component with no value counts as 0", panel.location(line, slot)
                )
                return


def _bare_streams(panel: Panel) -> Iterator[Stream]:
    for slot in panel.slots:
        name, place = panel.name(slot), panel.location(panel.header, slot)
        if not name:
            raise InputError(Finding("schema", "this stream has no name", place))
        yield Stream(name, *panel.blocks(slot), location=place)


def _twin_slots(panel: Panel, companion: Panel) -> dict[int, int]:
    """For each slot of a panel, the companion's slot of the same name."""
    by_name: dict[str, int] = {}
    for slot in companion.slots:
        if by_name.setdefault(name := companion.name(slot), slot) != slot:
            place = companion.location(companion.header, slot)
            raise InputError(Finding("repeated-name", f"'{name}' is listed twice", place))
    return {slot: by_name[name] for slot in panel.slots if (name := panel.name(slot)) in by_name}


def _columns(panel: Panel) -> Columns:
    def values(holder: Panel, line: int, slots: Sequence[int | None]) -> list[float]:
        return [math.nan if slot is None else holder.number(line, slot) for slot in slots]

    holders: dict[Panel, Sequence[int | None]] = {panel: panel.slots}
    for companion in panel.companions:
        holders[companion] = list(map(_twin_slots(panel, companion).get, panel.slots))
    return [
        (series, partial(values, holder, line, slots))
        for holder, slots in holders.items()
        for line, series in holder.series.items()
    ]


class _PanelEditor:
    """Changes one panel, and its companions along with it."""

    def __init__(
        self, book: BookEditor, panel: Panel, composition: Composition, open_end: str | None
    ) -> None:
        self.panel, self._composition, self._open_end = panel, composition, open_end
        changes = self._changes = book[panel.sheet]
        self._line_axis, self._slot_axis = (
            (changes.rows, changes.columns) if panel.across else (changes.columns, changes.rows)
        )
        self._series = dict(panel.series)
        self._slots = list(panel.slots)
        self._ends: Sequence[int] = panel.ends or ()
        self._companions = [
            (_PanelEditor(book, companion, composition, None), _twin_slots(panel, companion))
            for companion in panel.companions
        ]
        self.emptied: list[str] = []
        self.rewritten = 0

    def delete(self, slot: int) -> None:
        self._slots.remove(slot)
        if self.panel.stands_alone:
            self._slot_axis.deleted.add(slot)
        else:
            for line in (self.panel.header, *self.panel.repeated_headers, *self.panel.lines):
                self._set(line, slot, None)
        for companion, twins in self._companions:
            if slot in twins:
                companion.delete(twins[slot])

    def append(self, stream: Stream) -> None:
        slot = self._new_slot(stream)
        self.write_ends(slot, stream)
        self.write_values(slot, stream)

    def write_ends(self, slot: int, stream: Stream) -> None:
        self._ends = self._ends or tuple(map(self._new_end, self.panel.end_labels))
        for line, block in zip(self._ends, stream.ends, strict=True):
            self._set(line, slot, block or self._open_end)

    def write_values(self, slot: int, stream: Stream) -> None:
        self._list_components(stream)
        self._fill(slot, stream)
        self.rewritten += 1
        for companion, twins in self._companions:
            companion._fill(twins[slot] if slot in twins else companion._new_slot(stream), stream)
            self.emptied += companion.emptied

    def _fill(self, slot: int, stream: Stream) -> None:
        panel = self.panel
        kept = {panel.header, *self._ends, *panel.lasting}
        for line in dict.fromkeys([*panel.lines, *self._series]):
            series = self._series.get(line)
            value = self._composition.value(series, stream) if series else None
            if value is not None:
                is_shown_in_percent = panel.cell(line, slot) in panel.sheet.percents
                scale = 100 if series and series.unit.endswith("%") and is_shown_in_percent else 1
                self._set(line, slot, value / scale)
            elif line not in kept and panel.text(line, slot):
                self._set(line, slot, None)
                self.emptied.append(panel.label(line) or "a line with no label")

    def _new_slot(self, stream: Stream) -> int:
        panel = self.panel
        beyond = range(panel.slots[-1] + 1, panel.slot_count)
        if panel.stands_alone or any(panel.text(panel.header, slot) for slot in beyond):
            slot = self._slot_axis.insert(panel.slots[-1])
        else:
            taken = set(self._slots)
            slot = next(n for n in chain(panel.slots, count(beyond.start)) if n not in taken)
        self._slots.append(slot)
        for line in (panel.header, *panel.repeated_headers):
            self._set(line, slot, stream.name)
        return slot

    def _new_end(self, label: str) -> int:
        line = self._line_axis.insert(self.panel.header)
        self._set(line, self.panel.label_slot, label)
        return line

    def _list_components(self, stream: Stream) -> None:
        """Of several panels, each lists only the components of its own streams."""
        listed_here = {series.component for series in self._series.values()}
        for name, mass in stream.components.items():
            if mass and name not in listed_here and name not in self._composition.masses:
                last = max(self.panel.series)
                line = self._line_axis.insert(last)
                self._series[line] = self.panel.series[last]._replace(component=name)
                self._set(line, self.panel.label_slot, name)
                for slot in self._slots:
                    self._set(line, slot, 0.0)

    def _set(self, line: int, slot: int, value: Value) -> None:
        self._changes.set(*self.panel.cell(line, slot), value)
