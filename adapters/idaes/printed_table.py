"""A table as pandas prints it, with spaces between its columns."""

from __future__ import annotations

import re
from itertools import pairwise

from waterplug import InputFile
from waterplug import formats as kit

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def printed_sheet(file: InputFile, label: re.Pattern[str]) -> kit.Sheet | None:
    """The table around the first line that starts with ``label`` and ends in numbers."""
    lines = [line.rstrip() for line in file.text.splitlines()]
    labelled = (n for n, line in enumerate(lines) if label.match(line.lstrip()))
    first = next((n for n in labelled if _edges(lines[n])), None)
    if first is None or re.search(r"[,;\t|]", _BRACKETED.sub("", lines[first])):
        return None
    edges = _edges(lines[first])
    start = len(lines[first]) - len(lines[first].lstrip())
    # Only the header has nothing where the labels start.
    header = next((n for n in range(first, -1, -1) if not lines[n][: start + 1].strip()), None)
    if header is None:
        return None
    rows = [["", "Units", *_names(lines[header], edges)]]
    for line in lines[header + 1 :]:
        left, *values = line.rsplit(maxsplit=len(edges)) or [""]
        if len(values) < len(edges):
            break
        rows.append([*re.split(r"\s{2,}", left.strip(), maxsplit=1), ""][:2] + values)
    return kit.Sheet(str(file.path), None, rows, range(header + 1, header + 1 + len(rows)))


def _names(header: str, edges: list[int]) -> list[str]:
    """A port's name may hold a space, and a name may be centred or aligned on the right."""
    header = re.sub(r"^\s*Units\b", lambda found: " " * len(found[0]), header)
    for names in (header.split(), re.split(r"\s{2,}", header.strip())):
        if len(names) == len(edges):
            return names
    return [header[start:end].strip() for start, end in pairwise([0, *edges])]


def _edges(line: str) -> list[int]:
    """Where each of the values at the end of a line stops."""
    edges: list[int] = []
    for word in reversed(list(re.finditer(r"\S+", line))[1:]):
        is_exponent = line[: word.start()].endswith("** ")
        if is_exponent or (
            kit.parse_number(word[0]) is None and word[0] not in ("-", "NaN", "None")
        ):
            break
        edges.insert(0, word.end())
    return edges
