"""The table of stream, from and to that completes a layout with no topology of its own."""

from __future__ import annotations

from collections import Counter

from waterplug.formats.input_file import InputFile
from waterplug.formats.names import NameIndex
from waterplug.formats.streams.stream_rows import row_panel
from waterplug.formats.streams.table import StreamTable
from waterplug.formats.tables.grid import read_book
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, suggest
from waterplug.model.notices import notice
from waterplug.model.wording import counted, listed

TOPOLOGY_HINT = (
    "a topology is a table with the columns Stream, From and To; "
    "leave From empty for a feed, and To for a product"
)


def with_topology(table: StreamTable, file: InputFile) -> StreamTable:
    book = read_book(file)
    panel = next(filter(None, map(row_panel, book.sheets)), None)
    if not panel or not panel.ends:
        fault = Finding("topology", "this is no topology", file.at(), TOPOLOGY_HINT)
        raise InputError(book.fault or fault)
    counts = Counter(stream.name for stream in table.streams)
    names = NameIndex(counts)
    ends: dict[str, tuple[str | None, str | None]] = {}
    findings = []
    for slot in panel.slots:
        place, given = panel.location(panel.header, slot), panel.name(slot)
        name = names.find(given)
        if name is None:
            message = f"the stream table has no stream '{given}'"
            findings.append(Finding("unknown-name", message, place, suggest(given, counts)))
        elif name in ends or counts[name] > 1:
            where = "here" if name in ends else "in the stream table"
            findings.append(Finding("repeated-name", f"'{name}' is listed twice {where}", place))
        else:
            ends[name] = panel.blocks(slot)
    if findings:
        raise InputError(*findings)
    if absent := [name for name in counts if name not in ends]:
        notice(f"the topology leaves out {counted(len(absent), 'stream')}: {listed(absent)}")
    streams = []
    for stream in table.streams:
        from_block, to_block = ends.get(stream.name, (None, None))
        streams.append(stream._replace(from_block=from_block, to_block=to_block))
    return table._replace(streams=tuple(streams), has_topology=True, is_informal=True)
