"""Reading a file in two steps: a map, which is the user's or a guess, and then the cells by it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from waterplug import Document, Finding, InputError, InputFile, ReadContext
from waterplug import formats as kit

from .guessing.book import guess_map
from .guessing.classify import FoundTables, classify, hidden_sheets, shown_sheets
from .guessing.guess import Guess
from .guessing.readings import guess_readings
from .guessing.spare_parts import without_spare_parts
from .guessing.unread_cells import blocks_of_figures
from .map_file import map_of
from .meters import guess_of_limits, needs_reconciling
from .reading.book import read_by_map
from .words.translation import original
from .writing.map_text import map_text


def read_tables(
    file: InputFile, context: ReadContext, holds: tuple[str, ...], expected: str
) -> Document:
    if file.map:
        return read_by_map(map_of(file, file.map), context)
    if hidden := hidden_sheets(file):
        kit.notice(hidden, file.at())

    def read(found: FoundTables) -> Document:
        def fallback(faults: Sequence[Finding]) -> Document | None:
            fewer = without_spare_parts(found, faults) if "limits" in holds else None
            try:
                return read(fewer) if fewer and fewer.limits else None
            except InputError:
                return None

        try:
            document = _read_by_guess(guess_map(file, found, context, holds, expected), context)
        except InputError as error:
            if lesser := fallback(error.findings):
                return lesser
            raise
        document.fallback = fallback
        return document

    return read(file.parsed(classify))


def _read_by_guess(guess: Guess, context: ReadContext) -> Document:
    """One run reports the faults of both steps, but no row twice."""
    if guess.is_refused:
        raise InputError(*dict.fromkeys(guess.faults))
    try:
        document = read_by_map(guess, context)
    except InputError as error:
        guess.faults += _in_other_rows(error.findings, guess.faults)
    if guess.faults:
        raise InputError(*dict.fromkeys(guess.faults))
    document.findings[:0] = guess.warnings
    document.header_names |= guess.header_names
    return document


def _in_other_rows(findings: Sequence[Finding], known: list[Finding]) -> Sequence[Finding]:
    if not known:
        return findings
    rows = {each.location._replace(column=None) for each in known if each.location}
    return [f for f in findings if f.location and f.location._replace(column=None) not in rows]


def guessed_map(file: InputFile, context: ReadContext) -> str:
    """The guess as the text of a map file, even where it has faults."""
    found = file.parsed(classify)
    holds = ("limits", "flows") if found.limits or found.flows else ("limits",)
    expected = "table that waterplug knows"
    try:
        guess: Guess = read_tables(file, context, holds, expected).state[0]
        _add_uncertainties(guess, file.parsed(guess_readings))
    except InputError as error:
        if needs_reconciling(file, by_header=True):
            log, limits = file.parsed(guess_readings), file.parsed(guess_of_limits)
            both = replace(limits, tables=[*limits.tables, *log.tables])
            return map_text(file.path.name, both, [*log.faults, *limits.faults], [])
        guess = guess_map(file, found, context, holds, expected)
        guess.faults = list(error.findings)
    if guess.faults:  # a column that spoils the guess must not drop out of the map unseen
        places = {fault.location for fault in guess.faults}
        guess.warnings = [each for each in guess.warnings if each.location not in places]
        for table in guess.tables:
            table.fields = [
                replace(f, key="?") if f.place in places and not f.key else f for f in table.fields
            ]
    sheets = map(original, shown_sheets(file))
    spare = [block for sheet in sheets for block in blocks_of_figures(sheet, guess)]
    return map_text(file.path.name, guess, [*guess.faults, *guess.warnings], spare)


def _add_uncertainties(guess: Guess, readings: Guess) -> None:
    """Only ``reconcile`` reads them, and it goes by the same map."""
    own = {f.place: f for table in readings.tables for f in table.fields if f.key == "uncertainty"}
    for table in (table for table in guess.tables if table.kind == "connections"):
        table.fields = [each if each.key else own.get(each.place, each) for each in table.fields]
