"""Maps of tables: finding a file's own, and naming that way out where a guess is refused."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol, runtime_checkable

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.grid import read_book
from waterplug.formats.trees.yaml_reader import read_yaml
from waterplug.io.schema import schema_findings
from waterplug.model.errors import InputError, UsageError
from waterplug.model.wording import quoted_argument

MAP_ENDING = ".map.yaml"


class MeterTables(Protocol):
    """What reads a table as meter readings."""

    def readings_tables(self, file: InputFile) -> Sized: ...
    def needs_reconciling(self, file: InputFile, by_header: bool = False) -> bool: ...
    def limits_beside_readings(self, file: InputFile) -> Document | None: ...
    def readings_document(
        self, file: InputFile, context: ReadContext, dates: str | None, values: str | None
    ) -> Document: ...


@runtime_checkable
class MappedFormat(Protocol):
    """A format that reads by a map."""

    def guessed_map(self, file: InputFile, context: ReadContext) -> str: ...
    def edit_mapped(self, file: InputFile, edit: Edit) -> tuple[bytes, str | None]: ...
    def meter_tables(self) -> MeterTables: ...


def map_name(path: Path) -> Path:
    return path.with_name(path.stem + MAP_ENDING)


def map_beside(file: InputFile) -> Path | None:
    """The map that a table has by its name. Any other file of that name has none."""
    path = map_name(file.path)
    return path if os.path.lexists(path) and read_book(file).sheets else None


def load_input(
    path: str | Path, map: str | Path | None = None, sheet: str | Iterable[str] = ()
) -> InputFile:
    """The file with its chosen sheets, or with its map: the one given, or NAME.map.yaml."""
    file = InputFile.load(path)
    file.sheets = (sheet,) if isinstance(sheet, str) else tuple(sheet)
    source = Path(map) if map else map_beside(file)
    if (map or file.sheets) and not ((book := read_book(file)).sheets or book.fault):
        raise UsageError(f"{path} is no table, so it has no sheets and takes no map")
    if source and file.sheets:
        raise UsageError(f"the map {source} says which sheets to read; leave out --sheet")
    return with_map(file, InputFile.load(source)) if source else file


def with_map(file: InputFile, source: InputFile) -> InputFile:
    source.check_encoding(())
    file.map = document = read_yaml(source)
    document.locations.setdefault((), source.at())
    if findings := schema_findings(document, "map"):
        raise InputError(*findings)
    return file


def map_file_of(file: InputFile) -> InputFile | None:
    return file.map.state.file if file.map else None


@contextmanager
def naming_the_map(file: InputFile) -> Iterator[None]:
    """Any refusal of a table that has no map says how to make one."""
    try:
        yield
    except InputError as error:
        last = error.args[-1]
        is_own = error.findings and last is error.findings[-1] and last.location
        if (
            is_own
            and last.location.file == str(file.path)
            and not file.map
            and read_book(file).sheets
        ):
            names = (quoted_argument(str(each)) for each in (file.path, map_name(file.path)))
            way = "if the table is right as it is, correct the map that '{}' writes"
            way = way.format("waterplug init {} --map {}".format(*names))
            if way not in (last.hint or ""):
                hinted = replace(last, hint="; ".join(filter(None, [last.hint, way])))
                raise type(error)(*error.args[:-1], hinted) from None
        raise
