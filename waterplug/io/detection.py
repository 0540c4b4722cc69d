"""Which format a file is in, and which a new file should be in."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Protocol, runtime_checkable

from waterplug.formats.format import Format
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.grid import read_book
from waterplug.io.table_maps import MappedFormat, MeterTables
from waterplug.model.errors import InputError, PluginError, UnknownFormatError, UsageError
from waterplug.model.findings import Finding, suggest
from waterplug.model.notices import notice
from waterplug.model.wording import listed
from waterplug.registry import blamed_on, installed


@runtime_checkable
class _Explaining(Protocol):
    """A format that can say what a file lacks to be one of its own."""

    def near_miss(self, file: InputFile) -> Finding | None: ...


def format_named(name: str) -> Format:
    formats = installed().formats
    if name.casefold() not in formats and name not in formats:
        raise UsageError(f"no format is named '{name}'; {suggest(name, formats)}")
    return formats.get(name) or formats[name.casefold()]


def format_of(file: InputFile) -> Format:
    """The format that is surest of the content. The extension only breaks a tie."""
    ranks: dict[tuple[float, bool], list[Format]] = {}
    is_told = file.map or file.sheets  # only the formats that go by a map heed these
    for format in installed().formats.values():
        if is_told and not isinstance(format, MappedFormat):
            continue
        try:
            with blamed_on("format", format.name):
                sureness = float(format.recognise(file))
        except PluginError as error:
            notice(str(error), file.at())
            continue
        if sureness > 0:
            usual = file.path.suffix.lower() in format.extensions
            ranks.setdefault((sureness, usual), []).append(format)
    if not ranks:
        raise UnknownFormatError(read_book(file).fault or _unknown_layout(file))
    surest = ranks[max(ranks)]
    if len(surest) > 1:
        message = f"this could be read as {listed(format.name for format in surest)}"
        raise InputError(Finding("unknown-format", message, file.at(), "choose one with --from"))
    return surest[0]


def meter_tables(file: InputFile) -> MeterTables | None:
    """What reads this file as meter readings, if it is a table."""
    formats = (each for each in installed().formats.values() if isinstance(each, MappedFormat))
    return next((each.meter_tables() for each in formats if read_book(file).sheets), None)


def nearest_miss(file: InputFile) -> tuple[str, Finding] | None:
    """The name of a format that the file is nearly in, and what it lacks."""
    for format in installed().formats.values():
        with suppress(PluginError), blamed_on("format", format.name):
            if isinstance(format, _Explaining) and (miss := format.near_miss(file)):
                return format.name, miss
    return None


def _unknown_layout(file: InputFile) -> Finding:
    """Why no format fits, by the one that comes nearest."""
    message = "this is in no layout that waterplug knows" if file.data else "the file is empty"
    if nearest := nearest_miss(file):
        name, miss = nearest
        message += f"; nearest is {name}, but {miss.message}"
        return Finding("unknown-format", message, miss.location or file.at(), miss.hint)
    hint = (
        "a YAML or JSON network starts with 'waterplug: 1', a connection list has From, To and "
        "Flow columns, and a limits table has Name, Kind, Flow (t/h) and Max inlet (ppm), say; "
        "'waterplug plugins' lists the formats"
    )
    return Finding("unknown-format", message, file.at(), hint)


def format_for(path: Path) -> Format:
    """The format that a new file's name asks for: the longest ending that matches."""
    claims = [
        (ending, format)
        for format in installed().formats.values()
        for ending in format.default_for
        if path.name.lower().endswith(ending)
    ]
    if not claims:
        raise UsageError(
            f"the name {path.name} does not say which format to write; "
            "end it in .yaml, .json, .csv or .xlsx, or name the format with --to"
        )
    return max(claims, key=lambda claim: len(claim[0]))[1]
