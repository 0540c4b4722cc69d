"""HiGHS's solution files, in its raw, sparse and pretty styles."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import parse_number
from waterplug.formats.solvers.format import SolverTextFormat
from waterplug.formats.solvers.text import (
    Line,
    Slot,
    before,
    has_line,
    lines_of,
    named_value,
    number_text,
    syntax_error,
)
from waterplug.formats.solvers.variables import Solution, Status, Variable
from waterplug.hookspecs import hookimpl
from waterplug.io.splicing import Splice
from waterplug.model.errors import UsageError

_COUNT = r"(?i)\s*# Columns (-?\d{1,9})\b"
_TABLE_HEADER = r"Index\s+Status\s+Lower\s+Upper\s+Primal"
_NUMBER = r"\s++(?:[+-]?inf|[+-]?\.?\d\S*+)"
# Index, basis status, two bounds, primal, dual, type and name. An unsolved model has no primal.
_TABLE_ROW = (
    rf"(?i)\s*\d+(?:\s+[a-z]{{2}})?{_NUMBER}{_NUMBER}({_NUMBER})?(?:{_NUMBER})?"
    r"(?:\s+(?:Continuous|Integer|Semi-conts|Semi-int|ImpliedInt))?\s+(\S.*)"
)


class HighsRaw(SolverTextFormat):
    name = "highs-raw"
    description = "HiGHS solution file in the raw or sparse style"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * has_line(file, "# Primal solution values")

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        lines = list(lines_of(file))
        solution = Solution(file.at(), dependents=["the objective value", "the status"])
        for line, following in pairwise(lines):
            heading, text = line.text.strip().lower(), following.text.strip()
            if heading in ("model status", "# primal solution values"):
                solution.statuses.append(Status(text, file.at(following.number)))
            elif heading == "# dual solution values" and text != "None":
                solution.dependents.append("the duals")
            elif heading.startswith("# rows") and "the row values" not in solution.dependents:
                solution.dependents.append("the row values")
            elif text == "Valid":
                solution.dependents.append("the basis")
        if found := _primal_heading(lines):
            at, count = found
            rows = list(takewhile(lambda line: line.text.strip()[0] != "#", lines[at + 1 :]))
            if len(rows) != abs(count):
                message = f"{abs(count)} columns are announced, and {len(rows)} follow"
                raise syntax_error(file, lines[at], message)
            solution.complete = count > 0
            if count < 0:  # the sparse style, whose rows end in the column's number
                rows = [row._replace(text=row.text.rsplit(None, 1)[0]) for row in rows]
            solution.variables = [named_value(file, row) for row in rows]
        return [solution]

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        lines = list(lines_of(file))
        at, count = _primal_heading(lines) or (0, -1)
        if count < 0:
            raise UsageError(
                f"the sparse style needs the column number of {added[0].label}, which only HiGHS "
                "knows; have it write the raw style, or write to a .yaml file"
            )
        start, end = lines[at].start + lines[at].text.index(str(count)), file.decoded.line_end
        return [
            Splice(start, start + len(str(count)), str(count + len(added))),
            *(before(new, f"{new.label} {number_text(new.value)}{end}") for new in added),
        ]


def _primal_heading(lines: list[Line]) -> tuple[int, int] | None:
    """The position and count of the first ``# Columns``. The later ones hold duals and a basis."""
    for at, line in enumerate(lines):
        if found := re.match(_COUNT, line.text):
            return at, int(found[1])
        if line.text.strip().lower() == "# dual solution values":
            break
    return None


class HighsPretty(SolverTextFormat):
    name = "highs-pretty"
    description = "HiGHS solution file in the pretty style"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * has_line(file, _TABLE_HEADER)

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        dependents = ["the objective value", "the status", "the row values", "any duals and basis"]
        solution = Solution(file.at(), dependents=dependents, complete=True)
        for line in lines_of(file):
            key, colon, text = line.text.partition(":")
            if colon and key.strip().lower() == "model status":
                solution.statuses.append(Status(text.strip(), file.at(line.number)))
        for line in _column_rows(file):
            row = re.fullmatch(_TABLE_ROW, line.text)
            if not row:
                raise syntax_error(file, line, "expected an index, two bounds, a value and a name")
            if row[1]:
                slot = Slot(line.start, line.start + row.start(1), line.start + row.end(1))
                at = file.at(line.number, row.start(2) + 1)
                solution.variables.append(Variable.labelled(row[2], parse_number(row[1]), at, slot))
        return [solution]

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        rows = _column_rows(file)
        end = rows[-1].start + len(rows[-1].text)
        texts = (
            f"{file.decoded.line_end}{index:9}{0:20}{'inf':>13} {number_text(new.value):>12}"
            f"{'':15}{new.label}"
            for index, new in enumerate(added, start=len(rows))
        )
        return [Splice(end, end, "".join(texts))]


def _column_rows(file: InputFile) -> list[Line]:
    lines = lines_of(file)
    for line in lines:
        if re.match(_TABLE_HEADER, line.text.strip(), re.IGNORECASE):
            break
    ending = re.compile(r"\s*(Rows$|Model status)", re.IGNORECASE)
    return list(takewhile(lambda line: not ending.match(line.text), lines))


@hookimpl
def waterplug_formats() -> list[Format]:
    return [HighsRaw(), HighsPretty()]
