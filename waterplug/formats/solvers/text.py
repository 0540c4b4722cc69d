"""Solver files as lines of text, and changes to single words in them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import format_number, parse_number
from waterplug.formats.solvers.variables import Variable
from waterplug.io.splicing import Splice
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding

_LINE = re.compile(r"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)


class Line(NamedTuple):
    """``start`` is an offset in the file's text. ``text`` has no line end or trailing space."""

    number: int
    start: int
    text: str


class Slot(NamedTuple):
    """Offsets in the file's text: where a variable's entry starts, and the span of its value.

    ``form`` is the text to write there, with ``{}`` for the number.
    """

    entry: int
    start: int
    end: int
    form: str = "{}"


def lines_of(file: InputFile) -> Iterator[Line]:
    """The lines that are not blank. A no-break space, as from a web page, becomes a space."""
    for number, found in enumerate(_LINE.finditer(file.text), start=1):
        if text := found[1].replace("\xa0", " ").rstrip():
            yield Line(number, found.start(), text)


def has_line(file: InputFile, pattern: str) -> bool:
    """Whether a line near the top starts with ``pattern``."""
    top = file.text[:2000].replace("\xa0", " ")
    return bool(re.search(rf"(?:^|[\r\n])[ \t]*(?:{pattern})", top, re.IGNORECASE))


def syntax_error(file: InputFile, line: Line, message: str) -> InputError:
    return InputError(Finding("syntax", message, file.at(line.number)))


def named_value(file: InputFile, line: Line, aligned: bool = False) -> Variable:
    """A line that holds a label and then a value. An ``aligned`` value owns the space before it."""
    *label, word = line.text.rsplit(None, 1)
    value = parse_number(word)
    if not label or (value is None and not _NOT_FINITE.fullmatch(word)):
        found = line.text.strip()[:60]
        raise syntax_error(file, line, f"expected a name and a number such as 12.5, not '{found}'")
    start = len(label[0]) if aligned else len(line.text) - len(word)
    slot = Slot(line.start, line.start + start, line.start + len(line.text))
    return Variable.labelled(label[0].strip(), value, file.at(line.number, 1), slot)


def number_text(value: float | None) -> str:
    return format_number(value or 0.0)


def revalued(text: str, slot: Slot, value: float | None) -> Splice:
    """A new value for a slot. One that takes in the space before it keeps its right edge."""
    new = slot.form.format(number_text(value))
    if text[slot.start].isspace():
        new = f" {new}".rjust(slot.end - slot.start)
    return Splice(slot.start, slot.end, new)


def before(variable: Variable, text: str) -> Splice:
    """Put text ahead of the entry that a variable's slot belongs to."""
    return Splice(variable.slot.entry, variable.slot.entry, text)
