"""A table as pandas prints it: each column aligned on its right edge."""

from __future__ import annotations

import re

from waterplug.io.files import InputFile
from waterplug.io.numbers import parse_number
from waterplug.io.tables.sheet import Sheet, trimmed

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def printed_sheet(file: InputFile, label: re.Pattern[str]) -> Sheet | None:
    """The table around the first line that starts with ``label`` and ends in numbers."""
    lines = [line.rstrip() for line in file.text.splitlines()]
    first = next((n for n, line in enumerate(lines) if label.match(line.lstrip())), None)
    if first is None or re.search(r"[,;\t|]", _BRACKETED.sub("", lines[first])):
        return None
    if not (edges := _edges(lines[first])):
        return None
    above = (
        n for n in range(first, -1, -1) if not _edges(lines[n]) or _is_indented(lines, n, first)
    )
    if (header := next(above, None)) is None:
        return None
    end = next((n for n in range(first, len(lines)) if not _edges(lines[n])), len(lines))

    rows = []
    for line in lines[header:end]:
        start = line.rfind(" ", 0, edges[0]) + 1
        left = re.split(r"\s{2,}", line[:start].strip(), maxsplit=1)
        cells = [line[a:b].strip() for a, b in zip([start, *edges], edges, strict=False)]
        rows.append([*left, ""][:2] + cells)
    # A port's name may hold spaces, so the header is cut at the edges alone.
    units, _, name = lines[header][: edges[0]].strip().rpartition("Units")
    rows[0][:3] = [units, "Units", name.strip()]
    return Sheet(str(file.path), None, list(map(trimmed, rows)), range(header + 1, end + 1))


def _edges(line: str) -> list[int]:
    """Where each of the values at the end of a line stops."""
    edges: list[int] = []
    for word in reversed(list(re.finditer(r"\S+", line))[1:]):
        is_exponent = line[: word.start()].endswith("** ")
        if is_exponent or (parse_number(word[0]) is None and word[0] not in ("-", "NaN", "None")):
            break
        edges.insert(0, word.end())
    return edges


def _is_indented(lines: list[str], number: int, model: int) -> bool:
    """A header of numbered streams looks like values, but has no label."""
    return not lines[number][: len(lines[model]) - len(lines[model].lstrip()) + 1].strip()
