"""CSV, TSV and pasted text: finding the separator, and splitting with it."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.sheet import MAX_CELLS, Sheet, trimmed
from waterplug.formats.tables.spelling import spelled_number
from waterplug.model.findings import Finding

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*[\r\n]*', re.IGNORECASE)
_FORMULA_LIKE = re.compile(r"'*[=+\-@].", re.DOTALL)
_INVISIBLE = re.compile("[\0\u200b\u2060\ufeff]")


@dataclass(frozen=True)
class Delimited:
    """A text table. ``records`` holds each row as it was written, line end and all."""

    sheet: Sheet
    separator: str
    preamble: str
    records: list[str]

    def written_cells(self, row: int) -> tuple[list[str], str]:
        """A row's cells as they were written, and its line end."""
        record = self.records[row]
        body = record.rstrip("\r\n")
        if '"' not in body:
            return body.split(self.separator), record[len(body) :]
        mark = re.escape(self.separator)
        cell = rf'(?:^|{mark})((?: *"(?:[^"]|"")*+")?[^{mark}]*)'
        return re.findall(cell, self.separator + body, re.DOTALL)[1:], record[len(body) :]


def guarded(text: str) -> str:
    """Text that no spreadsheet takes for a formula. Reading drops the apostrophe again."""
    return f"'{text}" if _FORMULA_LIKE.match(text) else text


def quoted(text: str, separator: str, always: bool = False) -> str:
    if always or any(mark in text for mark in f'"\r\n{separator}'):
        return '"' + text.replace('"', '""') + '"'
    return text


def split_text(file: InputFile) -> Delimited:
    """The file's text as a table. Text with no separator in it gives rows of one cell."""
    lines = list(io.StringIO(file.text, newline=""))
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    preamble = lines.pop(0) if declared else ""
    separator = declared[1] if declared else _likeliest_separator(lines)
    sheet = Sheet(str(file.path), None, [], separator=separator)
    if len(lines) + file.text.count(separator) > MAX_CELLS:
        message = f"the table is over the limit of {MAX_CELLS:,} cells"
        sheet.fault, lines = Finding("too-large", message, file.at()), lines[:100]

    starts: list[int] = []
    records: list[str] = []
    # An open quote at the very end swallows the extra line, and so gives itself away.
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=True)
    careful = "'" in file.text or bool(_INVISIBLE.search(file.text))
    done, problem = 0, None
    try:
        for cells in reader:
            if done >= len(lines):
                break
            records.append("".join(lines[done : reader.line_num]))
            starts.append(done + 1 + bool(declared))
            sheet.widths.append(len(cells))
            sheet.rows.append(trimmed(list(map(_cleaned if careful else str.strip, cells))))
            if reader.line_num > done + 1 and not _well_quoted(records[-1], separator):
                problem = "a quote opens on this line and is not closed"
                break
            done = reader.line_num
    except csv.Error:
        problem = f"a cell is over the limit of {csv.field_size_limit():,} characters"
    if problem and not sheet.fault:
        hint = 'close the quote; a quote inside a quoted cell is written twice, as in "6"" pipe"'
        sheet.fault = Finding("syntax", problem, file.at(done + 1 + bool(declared)), hint)
    sheet.lines = starts
    return Delimited(sheet, separator, preamble, records)


def _cleaned(cell: str) -> str:
    text = _INVISIBLE.sub("", cell).strip()
    return text[1:] if text.startswith("'") and _FORMULA_LIKE.match(text, 1) else text


def _well_quoted(record: str, separator: str) -> bool:
    mark = re.escape(separator)
    cell = rf'(?: *+"(?:[^"]|"")*+" *+|(?! *")[^{mark}\r\n]*+)'
    return bool(re.fullmatch(rf"{cell}(?:{mark}{cell})*+[\r\n]*", record))


def _likeliest_separator(lines: list[str]) -> str:
    """The one that gives most cells that are numbers, or that hold no other separator."""
    head = [line[:2000] for line in islice(filter(str.strip, lines), 60)]
    present = [mark for mark in _SEPARATORS if any(mark in line for line in head)]

    def clean_cells(separator: str) -> int:
        rows = (next(csv.reader([line], delimiter=separator)) for line in head)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(
            not any(mark in cell for mark in present) or spelled_number(cell) is not None
            for cell in cells
        )

    return max(present, key=clean_cells) if len(present) > 1 else (present or [","])[0]
