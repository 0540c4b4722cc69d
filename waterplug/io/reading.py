"""Reading a network: find its format and its limits, and remember where it came from."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from waterplug.formats.decoding import COMPOUND_FILE, ZIP, looks_garbled
from waterplug.formats.document import Document
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.origin import Origin, Pairs, origin_of
from waterplug.formats.tables.grid import read_book
from waterplug.io.assembly import assemble, validate
from waterplug.io.detection import format_named, format_of, meter_tables, nearest_miss
from waterplug.io.schema import TO_RECONCILE
from waterplug.io.table_maps import MappedFormat, load_input, map_file_of, naming_the_map
from waterplug.model.errors import InputError, PluginError, UnknownFormatError, UsageError
from waterplug.model.findings import Finding, Location
from waterplug.model.network import Network
from waterplug.model.notices import LOGGER, notice
from waterplug.model.wording import listed
from waterplug.registry import blamed_on

LIMITS_ENDINGS = tuple(f".limits.{kind}" for kind in ("yaml", "yml", "json", "csv", "tsv", "xlsx"))

TREE_FORMATS = {".yaml": "yaml", ".yml": "yaml", ".json": "json"}  # by ending
_MOST_ABOUT_A_LOG = 5  # findings; more only say again that it is a log

PathLike = str | Path


def files_behind(network: Network) -> list[InputFile]:
    """Every file that went into a network, its own first."""
    origin = origin_of(network)
    if origin is None:
        return []
    context = origin.context
    limits = None if origin.own_limits else context.limits
    own = filter(
        None, [origin.file, *context.more_files, context.topology, map_file_of(origin.file)]
    )
    return [*own, *(files_behind(limits) if limits else ())]


def validate_if_changed(network: Network) -> None:
    """A network that is still as it was read has been validated already."""
    origin = origin_of(network)
    if not origin or replace(network, origin=None) != origin.network:
        validate(network)


def read(
    path: PathLike,
    *more: PathLike,
    format: str | None = None,
    limits: PathLike | Network | None = None,
    topology: PathLike | None = None,
    flow: str | Iterable[str] = (),
    map: PathLike | None = None,
    sheet: str | Iterable[str] = (),
) -> Network:
    """Read a network from a file in any installed format.

    ``more`` are further files of the same solver result. ``format`` overrides recognition.
    ``limits`` gives the nodes, in place of the file's own or of ``NAME.limits.*`` beside it.
    ``topology`` is a table of stream, from and to, for stream tables without those.
    ``flow`` names the flow variables of a solver's result.
    ``map`` says how to read a table, in place of a guess or of ``NAME.map.yaml`` beside it.
    ``sheet`` picks among the sheets of a workbook that are alternatives.
    """
    file = load_input(path, map, sheet)
    context = context_for(file, more, limits, topology, flow)
    return read_file(file, format_to_read(file, format), context, own_limits=limits is None)


def format_to_read(file: InputFile, name: str | None) -> Format:
    with _pointing_to_reconcile(file), naming_the_map(file):
        format = format_named(name) if name else format_of(file)
    if file.map and not isinstance(format, MappedFormat):
        raise UsageError(f"the {format.name} format takes no map, and {file.path} has one")
    return format


def context_for(
    file: InputFile,
    more: Iterable[PathLike] = (),
    limits: PathLike | Network | None = None,
    topology: PathLike | None = None,
    flow: str | Iterable[str] = (),
) -> ReadContext:
    def find_limits() -> Network | None:
        found = limits or limits_beside(file.path)
        return read_limits(found) if isinstance(found, str | Path) else found

    return ReadContext(
        find_limits,
        InputFile.load(topology) if topology else None,
        (flow,) if isinstance(flow, str) else tuple(flow),
        tuple(map(InputFile.load, more)),
    )


def read_file(
    file: InputFile, format: Format, context: ReadContext, own_limits: bool = True
) -> Network:
    """``own_limits`` lets the nodes in the file, if it has any, stand before the context's."""
    with _each_notice_once(), _pointing_to_reconcile(file), _way_out(file, format):
        document = read_document(file, format, context)
        self_contained = own_limits and document.has_nodes and not document.guessed
        limits = None if self_contained else context.limits
        document, network, pairs = _assembled(document, lambda each: assemble(each, limits))
    origin = Origin(file, format, context, document, network, pairs, self_contained)
    return replace(network, origin=origin)


@contextmanager
def _pointing_to_reconcile(file: InputFile) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        *others, last = error.args
        with suppress(InputError):
            is_new = isinstance(last, Finding) and TO_RECONCILE not in (last.hint or "")
            if is_new and (tables := meter_tables(file)) and tables.needs_reconciling(file):
                last = replace(last, hint="; ".join(filter(None, [TO_RECONCILE, last.hint])))
                if len(others) > _MOST_ABOUT_A_LOG and tables.needs_reconciling(file, True):
                    others = []
        raise type(error)(*others, last) from None


def _way_out(file: InputFile, format: Format) -> AbstractContextManager[None]:
    return naming_the_map(file) if isinstance(format, MappedFormat) else nullcontext()


def _assembled(
    document: Document, build: Callable[[Document], tuple[Network, Pairs]]
) -> tuple[Document, Network, Pairs]:
    """The document or the first of its fallbacks that is sound. Otherwise its own error."""
    try:
        return document, *build(document)
    except InputError as error:
        if document.fallback and (lesser := document.fallback(error.findings)):
            lesser.locations.setdefault((), document.locations[()])
            with suppress(InputError):
                return _assembled(lesser, build)
        raise


@contextmanager
def _each_notice_once() -> Iterator[None]:
    """A fallback reads the same cells again."""
    told: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        count = len(told)
        told.add(record.getMessage())
        return len(told) > count

    LOGGER.addFilter(is_new)
    try:
        yield
    finally:
        LOGGER.removeFilter(is_new)


def read_document(file: InputFile, format: Format, context: ReadContext) -> Document:
    if context.more_files and not format.joins_files:
        raise UsageError(f"{file.path} is in the {format.name} format, which takes only one file")
    file.check_encoding(())
    try:
        with blamed_on("format", format.name):
            document = format.read(file, context)
    except InputError as error:
        # Streams with no From and To look much like sources and demands with no kinds.
        lacks_ends = not context.topology and _lacks_ends(file, format, error)
        if lacks_ends and (nearest := nearest_miss(file)) and nearest[0] == "limits-table":
            notice(
                f"if this is a table of limits, {nearest[1].message}; {nearest[1].hint}", file.at()
            )
        if file.decoded.is_guess and looks_garbled(file.text):
            notice("the file's encoding is not UTF-8, which may be the cause", file.at())
        raise
    if not isinstance(document, Document) or not isinstance(document.data, dict):
        raise PluginError(f"the format '{format.name}' did not give back a Document")
    document.locations.setdefault((), file.at())
    if file.decoded.is_code_page:
        file.check_encoding(_texts(document.data))
    _notice_hidden_rows(file, document)
    return document


def _lacks_ends(file: InputFile, format: Format, error: InputError) -> bool:
    rules = {finding.rule for finding in error.findings}
    if "unit" in rules and format.name == "stream-list":  # it stopped before it looked for them
        rows = (row for sheet in read_book(file).sheets for row in sheet.rows)
        return not any(cell.casefold().startswith("from") for row in rows for cell in row)
    return "topology" in rules


def _notice_hidden_rows(file: InputFile, document: Document) -> None:
    for sheet in read_book(file).sheets if file.data.startswith((ZIP, COMPOUND_FILE)) else ():
        rows = [row for row in sheet.hidden_rows if row < sheet.height and sheet.rows[row]]
        if rows and any(place.sheet == sheet.name for place in document.locations.values()):
            numbers = listed(str(row + 1) for row in rows)
            message = f"hidden rows are read like any others: {numbers}; delete any that are void"
            notice(message, sheet.location(rows[0]))


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for part in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from _texts(part)


def read_limits(path: PathLike) -> Network:
    """The nodes and scenarios of a limits file. If the base has flows, all flows are ignored."""
    file, context = load_input(path), ReadContext()
    try:
        format = format_of(file)
    except UnknownFormatError:
        # Being given as limits says what a plain table is, and what a broken file was meant as.
        suffix = file.path.suffix.lower()
        if not file.data or read_book(file).fault:
            raise
        format = format_named(TREE_FORMATS.get(suffix, "limits-table"))

    def build(document: Document) -> tuple[Network, Pairs]:
        if document.guessed or not document.has_nodes:
            hint = "a limits file lists operations and other nodes; 'waterplug init' starts one"
            raise InputError(Finding("schema", "this holds no limits", file.at(), hint))
        if document.data.pop("connections", None):  # the scenarios' flows go with the base's
            for keys in document.flow_lists:
                del document.data["scenarios"][keys[1]]["connections"]
        return assemble(document)

    with _each_notice_once(), _way_out(file, format):
        document, network, pairs = _assembled(read_document(file, format, context), build)
    return replace(network, origin=Origin(file, format, context, document, network, pairs, True))


def is_limits_name(path: Path) -> bool:
    return path.name.lower().endswith(LIMITS_ENDINGS)


def limits_names(path: Path) -> list[Path]:
    """The names that the limits file of ``path`` may have."""
    return [path.with_name(path.stem + ending) for ending in LIMITS_ENDINGS]


def limits_beside(path: Path) -> Path | None:
    """``NAME.limits.yaml`` or its like, next to ``NAME.*``."""
    found = list(filter(os.path.isfile, limits_names(path)))  # Path.is_file raises on a long name
    if len(found) > 1:
        message = f"it has several limits files: {listed(candidate.name for candidate in found)}"
        hint = "remove all but one, or choose with --limits"
        raise InputError(Finding("repeated-name", message, Location(str(path)), hint))
    return found[0] if found else None
