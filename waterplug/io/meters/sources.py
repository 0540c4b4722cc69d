"""Opening a file of readings: its rows, and the limits that go with them."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from waterplug.formats.document import SECTIONS, Document
from waterplug.formats.format import ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.io.assembly import assemble
from waterplug.io.detection import format_named, format_of, meter_tables
from waterplug.io.meters.log import MeterLog
from waterplug.io.meters.rows import log_of
from waterplug.io.reading import TREE_FORMATS, files_behind, format_to_read, read_document
from waterplug.io.schema import schema_findings, typed
from waterplug.io.table_maps import map_file_of, naming_the_map
from waterplug.model.errors import InputError, UnknownFormatError
from waterplug.model.network import Network
from waterplug.model.notices import notice, warn


def read_log(
    file: InputFile,
    context: ReadContext,
    own_limits: bool = True,
    dates: str | None = None,
    values: str | None = None,
) -> MeterLog:
    """``own_limits`` lets the nodes in the file, if it has any, stand before the context's."""
    with naming_the_map(file):
        tables = meter_tables(file)
        if tables and tables.readings_tables(file) and not _is_from_a_simulator(file):
            nodes = tables.limits_beside_readings(file) if own_limits else None
            limits = assemble(nodes)[0] if nodes else context.limits
            context = replace(context, find_limits=lambda: limits)
            return _log(file, tables.readings_document(file, context, dates, values), limits)
    document = _document(file, context)
    rows = Document({"connections": document.data.pop("connections", [])}, document.locations)
    rows.data = typed(rows.data)
    if findings := schema_findings(rows, "readings"):
        raise InputError(*findings)
    for keys in document.flow_lists:
        notice("a scenario's flows are no readings, and are left out", document.locate(keys))
        del document.data["scenarios"][keys[1]]["connections"]
    has_own = own_limits and document.has_nodes and not document.guessed
    limits = assemble(document)[0] if has_own else context.limits
    if not has_own:  # the rest of the file is held to the schema all the same
        assemble(Document(_without(document.data, *SECTIONS, "scenarios"), document.locations))
    rows.data |= {key: document.data[key] for key in ("name", "units") if document.data.get(key)}
    return _log(file, rows, limits)


def _is_from_a_simulator(file: InputFile) -> bool:
    """Its From and To are no meters' ends. A plain list of streams may well be meters."""
    try:
        format = format_of(file)
    except InputError:
        return False
    return isinstance(format, StreamFormat) and format.name != "stream-list"


def _without(data: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in keys}


def _document(file: InputFile, context: ReadContext) -> Document:
    try:
        format = format_to_read(file, None)
    except UnknownFormatError:
        if not (file.data and (name := TREE_FORMATS.get(file.path.suffix.lower()))):
            raise
        format = format_named(name)
    return read_document(file, format, context)


def _log(file: InputFile, rows: Document, limits: Network | None) -> MeterLog:
    rows.locations.setdefault((), file.at())
    rows.data.setdefault("name", (limits and limits.name) or Path(file.path).stem)
    for finding in rows.findings:
        warn(finding)
    files = [file, *filter(None, [map_file_of(file)]), *(files_behind(limits) if limits else ())]
    return replace(log_of(rows, limits), files=tuple(files))
