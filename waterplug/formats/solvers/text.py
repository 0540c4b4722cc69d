"""Solver files as text: their lines, and where the value of each variable stands."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import format_number, parse_number
from waterplug.formats.solvers.variables import Variable
from waterplug.formats.splice import Splice
from waterplug.formats.trees.tree import Tree
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding

_LINE = re.compile(r"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)
_LONGEST_GAP = 200


class Line(NamedTuple):
    """A line of a file, with no line end or trailing space. ``start`` is an offset in its text."""

    file: InputFile
    number: int
    start: int
    text: str

    def error(self, message: str) -> InputError:
        """A syntax error on this line, for the caller to raise."""
        return InputError(Finding("syntax", message, self.file.at(self.number)))

    def variable(self, aligned: bool = False) -> Variable:
        """The label and value on this line. An ``aligned`` value owns the space before it."""
        *label, word = self.text.rsplit(None, 1)
        value = parse_number(word)
        if not label or (value is None and not _NOT_FINITE.fullmatch(word)):
            found = self.text.strip()[:60]
            raise self.error(f"expected a name and a number such as 12.5, not '{found}'")
        start = len(label[0]) if aligned else len(self.text) - len(word)
        slot = Slot(self.start, self.start + start, self.start + len(self.text))
        return Variable.labelled(label[0].strip(), value, self.file.at(self.number, 1), slot)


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
            yield Line(file, number, found.start(), text)


def has_line(file: InputFile, pattern: str) -> bool:
    """Whether a line near the top starts with ``pattern``."""
    top = file.text[:2000].replace("\xa0", " ")
    return bool(re.search(rf"(?:^|[\r\n])[ \t]*(?:{pattern})", top, re.IGNORECASE))


def variable_in_tree(entry: Tree, label: Tree, value: Tree) -> Variable:
    """The variable of an entry in YAML or JSON, given the parts that hold its label and value."""
    if not label.text or not value:
        message = "this variable lacks its name or its value"
        raise InputError(Finding("syntax", message, entry.location))
    slot = Slot(entry.span[0], *value.span)
    return Variable.labelled(label.text, parse_number(value.text), entry.location, slot)


def gap_before(text: str, offset: int) -> str:
    """The space or line break that leads up to an offset, for a new entry to repeat."""
    gap = re.search(r"(\r\n|\r|\n)?[ \t]*\Z", text[max(0, offset - _LONGEST_GAP) : offset])
    return gap[0] if gap else ""


def revalued(text: str, slot: Slot, value: float | None) -> Splice:
    """A new value for a slot. One that takes in the space before it keeps its right edge."""
    new = slot.form.format(format_number(value or 0.0))
    if text[slot.start].isspace():
        new = f" {new}".rjust(slot.end - slot.start)
    return Splice(slot.start, slot.end, new)
