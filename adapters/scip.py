"""SCIP's solution file: a status, the objective value, and each variable that is not zero."""

from __future__ import annotations

import re

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.solvers.format import SolverTextFormat
from waterplug.formats.solvers.text import before, has_line, lines_of, named_value, number_text
from waterplug.formats.solvers.variables import Solution, Status, Variable
from waterplug.hookspecs import hookimpl
from waterplug.io.splicing import Splice

_HEADER = r"solution status:|objective value:|no solution available"
_LINE_WIDTH = 53


class Scip(SolverTextFormat):
    name = "scip"
    description = "SCIP solution file"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        return 0.9 * has_line(file, _HEADER)

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        solutions = [Solution(file.at())]
        for line in lines_of(file):
            text, at = line.text.strip(), file.at(line.number)
            if header := re.match(_HEADER, text, re.IGNORECASE):
                if solutions[-1].variables:
                    solutions.append(Solution(at))
                if header[0].lower() == "objective value:":
                    solutions[-1].dependents.append("the objective value")
                else:
                    solutions[-1].dependents.append("the status")
                    solutions[-1].statuses.append(Status(text.rpartition(":")[2].strip(), at))
            elif not text.startswith("#"):
                entry = line._replace(text=line.text.partition("(obj:")[0].rstrip() or line.text)
                solutions[-1].variables.append(named_value(file, entry, aligned=True))
        return solutions

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        def line(variable: Variable) -> str:
            # The cost in the objective, which SCIP notes after a value, is unknown and optional.
            value = f" {number_text(variable.value)}".rjust(_LINE_WIDTH - len(variable.label))
            return variable.label + value + file.decoded.line_end

        return [before(variable, line(variable)) for variable in added]


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Scip()]
