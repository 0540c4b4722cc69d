"""The body of a GAMS ``display``: a list of labels and values, or a sparse table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from waterplug import InputFile
from waterplug import formats as kit

_WORD = re.compile(r"\S+")
# A label may hold single spaces, and columns are at least two apart.
_HEADING = re.compile(r"\S+(?: \S+)*")
_SPECIAL = re.compile(r"\.|eps|[+-]inf|na|undf", re.IGNORECASE)
_SLICE = re.compile(r"INDEX 1 = ")
_LABEL_WIDTH = 10  # the default of GAMS's option dispWidth


def is_value(word: str) -> bool:
    return kit.parse_number(word) is not None or bool(_SPECIAL.fullmatch(word))


def gams_value(word: str) -> float | None:
    """A lone dot is zero, and so is EPS."""
    return 0.0 if word.upper() in (".", "EPS") else kit.parse_number(word)


def gams_indices(label: str) -> tuple[str, ...]:
    """Indices are joined by dots, and padded with spaces."""
    return tuple(index.strip() for index in label.split(".")) if label.strip() else ()


def displayed(file: InputFile, name: str, body: Sequence[kit.Line]) -> Iterator[kit.Variable]:
    """The values under one heading. A wide table goes on under a new row of column labels."""
    outer: tuple[str, ...] = ()
    columns: dict[int, str] = {}
    for line in body:
        text = line.text
        if text.strip().startswith("( "):  # ( ALL 0.000 ) or ( EMPTY )
            continue
        if _SLICE.match(text):
            outer = tuple(part.strip() for part in re.split(r"INDEX \d+ = ", text)[1:])
        elif text[0].isspace():
            headings = _HEADING.finditer(re.sub(r"^(\s*)\+\s", r"\1  ", text))
            columns = {found.end(): found[0] for found in headings}
        elif columns:
            yield from _table_row(file, name, line, outer, columns)
        else:
            for item in filter(str.strip, text.split(",")):
                *label, word = item.rsplit(None, 1)
                indices = (*outer, *gams_indices("".join(label)))
                yield kit.Variable.indexed(name, indices, gams_value(word), file.at(line.number))


def _table_row(
    file: InputFile, name: str, line: kit.Line, outer: tuple[str, ...], columns: dict[int, str]
) -> Iterator[kit.Variable]:
    """Blank cells are zero, so a value belongs to the heading whose right edge it shares."""
    first_edge = min(columns)
    cells = [found for found in _WORD.finditer(line.text) if found.end() >= first_edge]
    row = (*outer, *gams_indices(line.text[: cells[0].start()] if cells else line.text))
    # A value that stands under no heading must not pass for part of the label, or for nothing.
    stray = not cells or re.search(r"\s[+-]?\d+\.\d+(\s|$)", line.text[: cells[0].start()])
    if stray or any(cell.end() not in columns for cell in cells):
        yield kit.Variable.indexed(name, (*row, "?"), None, file.at(line.number))
        return
    for cell in cells:
        heading = columns[cell.end()]
        at = file.at(line.number, cell.start() + 1)
        variable = kit.Variable.indexed(
            name, (*row, *gams_indices(heading)), gams_value(cell[0]), at
        )
        yield replace(variable, clipped=len(heading) == _LABEL_WIDTH or heading.endswith("~"))
