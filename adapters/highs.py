"""HiGHS's solution files, in its raw, sparse and pretty styles."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from waterplug import Format, InputFile, ReadContext, UsageError, hookimpl
from waterplug import formats as kit

_COUNT = r"(?i)\s*# Columns (-?\d{1,9})\b"
_TABLE_HEADER = r"Index\s+Status\s+Lower\s+Upper\s+Primal"
_NUMBER = r"\s++(?:[+-]?inf|[+-]?\.?\d\S*+)"
# Index, basis status, two bounds, primal, dual, type and name. An unsolved model has no primal.
_TABLE_ROW = (
    rf"(?i)\s*\d+(?:\s+[a-z]{{2}})?{_NUMBER}{_NUMBER}({_NUMBER})?(?:{_NUMBER})?"
    r"(?:\s+(?:Continuous|Integer|Semi-conts|Semi-int|ImpliedInt))?\s+(\S.*)"
)


class HighsRaw(kit.SolverTextFormat):
    name = "highs-raw"
    description = "HiGHS solution file in the raw or sparse style"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * kit.has_line(file, "# Primal solution values")

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        lines = list(kit.lines_of(file))
        solution = kit.Solution(file.at(), dependents=["the objective value", "the status"])
        for line, following in pairwise(lines):
            heading, text = line.text.strip().lower(), following.text.strip()
            if heading in ("model status", "# primal solution values"):
                solution.statuses.append(kit.Status(text, file.at(following.number)))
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
                raise lines[at].error(message)
            solution.complete = count > 0
            if count < 0:  # the sparse style, whose rows end in the column's number
                rows = [row._replace(text=row.text.rsplit(None, 1)[0]) for row in rows]
            solution.variables = [row.variable() for row in rows]
        return [solution]

    def additions(self, file: InputFile, added: list[kit.Variable]) -> list[kit.Splice]:
        lines = list(kit.lines_of(file))
        at, count = _primal_heading(lines) or (0, -1)
        if count < 0:
            raise UsageError(
                f"the sparse style needs the column number of {added[0].label}, which only HiGHS "
                "knows; have it write the raw style, or write a network file with -o NAME.yaml"
            )
        start = lines[at].start + lines[at].text.index(str(count))
        recount = kit.Splice(start, start + len(str(count)), str(count + len(added)))
        return [recount, *super().additions(file, added)]


def _primal_heading(lines: list[kit.Line]) -> tuple[int, int] | None:
    """The position and count of the first ``# Columns``. The later ones hold duals and a basis."""
    for at, line in enumerate(lines):
        if found := re.match(_COUNT, line.text):
            return at, int(found[1])
        if line.text.strip().lower() == "# dual solution values":
            break
    return None


class HighsPretty(kit.SolverTextFormat):
    name = "highs-pretty"
    description = "HiGHS solution file in the pretty style"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * kit.has_line(file, _TABLE_HEADER)

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        dependents = ["the objective value", "the status", "the row values", "any duals and basis"]
        solution = kit.Solution(file.at(), dependents=dependents, complete=True)
        for line in kit.lines_of(file):
            key, colon, text = line.text.partition(":")
            if colon and key.strip().lower() == "model status":
                solution.statuses.append(kit.Status(text.strip(), file.at(line.number)))
        for line in _column_rows(file):
            row = re.fullmatch(_TABLE_ROW, line.text)
            if not row:
                raise line.error("expected an index, two bounds, a value and a name")
            if row[1]:
                slot = kit.Slot(line.start, line.start + row.start(1), line.start + row.end(1))
                at = file.at(line.number, row.start(2) + 1)
                solution.variables.append(
                    kit.Variable.labelled(row[2], kit.parse_number(row[1]), at, slot)
                )
        return [solution]

    def additions(self, file: InputFile, added: list[kit.Variable]) -> list[kit.Splice]:
        rows = _column_rows(file)
        end = rows[-1].start + len(rows[-1].text)
        texts = (
            f"{file.line_end}{index:9}{0:20}{'inf':>13} {kit.format_number(new.value or 0):>12}"
            f"{'':15}{new.label}"
            for index, new in enumerate(added, start=len(rows))
        )
        return [kit.Splice(end, end, "".join(texts))]


def _column_rows(file: InputFile) -> list[kit.Line]:
    lines = kit.lines_of(file)
    for line in lines:
        if re.match(_TABLE_HEADER, line.text.strip(), re.IGNORECASE):
            break
    ending = re.compile(r"\s*(Rows$|Model status)", re.IGNORECASE)
    return list(takewhile(lambda line: not ending.match(line.text), lines))


@hookimpl
def waterplug_formats() -> list[Format]:
    return [HighsRaw(), HighsPretty()]
