"""Tables as pandas prints them, with spaces between their columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from waterplug import Finding, InputFile
from waterplug import formats as kit

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_HEADING = re.compile(r"\s*(?:Unit|Flowsheet) : (?:fs\.)?(.+?)(?:\s+Time:.*)?")
_ELLIPSIS = re.compile(r"(?<!\S)\.\.\.(?!\S)|^\s*\.\.(?!\S)")


class _PrintedTable(NamedTuple):
    """``rows`` start with the header, on the line ``top``, from 0. ``title`` names its report."""

    top: int
    title: str | None
    rows: list[list[str]]


def printed_sheets(file: InputFile, label: re.Pattern[str]) -> list[kit.Sheet]:
    """Every table with a line that starts with ``label`` and ends in numbers."""
    lines = [line.rstrip() for line in file.text.splitlines()]
    tables = list(_tables(lines, label))
    _tell_streams_apart(tables)
    sheets = []
    for top, _, rows in tables:
        numbers = range(top + 1, top + 1 + len(rows))
        sheet = kit.Sheet(str(file.path), None, rows, numbers)
        if cut := next((n for n in numbers if _ELLIPSIS.search(lines[n - 1])), None):
            message = "pandas has left part of this table out, where it shows '...'"
            hint = "print it with to_string(), or save it with to_csv()"
            sheet.fault = Finding("syntax", message, file.at(cut), hint)
        sheets.append(sheet)
    return sheets


def _tables(lines: list[str], label: re.Pattern[str]) -> Iterator[_PrintedTable]:
    end, title = 0, None
    units: dict[str, str] = {}
    for first, line in enumerate(lines):
        if heading := _HEADING.fullmatch(line[:300]):
            title = heading[1]
        if first < end or not label.match(line.lstrip()) or " : " in line:
            continue
        if not (edges := _edges(line.removesuffix("\\"))):
            continue
        if re.search(r"[,;\t|]", _BRACKETED.sub("", line)):
            if not end:  # the file has separators, so it is no printed table
                return
            continue
        # Only the header has nothing where the labels start.
        margin = len(line) - len(line.lstrip()) + 1
        top = next((n for n in range(first, end - 1, -1) if not lines[n][:margin].strip()), None)
        if top is None or not lines[top]:
            continue
        rows = [["", "Units", *_names(lines[top].removesuffix("\\"), edges)]]
        for end in range(top + 1, len(lines) + 1):
            text = lines[end].removesuffix("\\") if end < len(lines) else ""
            left, *values = text.rsplit(maxsplit=len(edges)) or [""]
            if len(values) < len(edges) or not text[:margin].strip() or _HEADING.fullmatch(text):
                break
            name, unit = [*re.split(r"\s{2,}", left.strip(), maxsplit=1), ""][:2]
            rows.append([name, unit or units.get(name, ""), *values])
        # A wide table goes on below a backslash, and only its first part has the units.
        is_wrapped = any(text.endswith("\\") for text in lines[top : top + 2])
        units = {name: unit for name, unit, *_ in rows[1:] if is_wrapped}
        yield _PrintedTable(top, title, rows)
        end, title = max(end, first + 1), title if is_wrapped else None


def _tell_streams_apart(tables: list[_PrintedTable]) -> None:
    """Each unit's report has an Inlet, so such names get the unit's: ``stage1.Inlet``."""
    counts = Counter(name for table in tables for name in set(table.rows[0][2:]))
    titles = kit.UniqueNames(())
    for number, (_, title, (header, *_)) in enumerate(tables, 1):
        if any(counts[name] > 1 for name in header[2:]):
            prefix = titles.like(title or f"table{number}")
            header[2:] = [name and f"{prefix}.{name}" for name in header[2:]]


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
            kit.parse_number(word[0]) is None and word[0] not in ("-", "NaN", "None", "...")
        ):
            break
        edges.insert(0, word.end())
    return edges
