"""SCIP's solution file: a status, the objective value, and each variable that is not zero."""

from __future__ import annotations

import re

from waterplug import Format, InputFile, ReadContext, hookimpl
from waterplug import formats as kit

_HEADER = r"solution status:|objective value:|no solution available"
_LINE_WIDTH = 53


class Scip(kit.SolverTextFormat):
    name = "scip"
    description = "SCIP solution file"
    extensions = (".sol",)

    def recognise(self, file: InputFile) -> float:
        if not kit.has_line(file, _HEADER):
            return 0.0
        # A script may print an objective value too, but SCIP prints nothing ahead of it.
        first = next((line.text for line in kit.lines_of(file) if line.text[0] != "#"), "")
        return 0.9 if re.match(_HEADER, first.strip(), re.IGNORECASE) else 0.4

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        solutions = [kit.Solution(file.at())]
        for line in kit.lines_of(file):
            text, at = line.text.strip(), file.at(line.number)
            if header := re.match(_HEADER, text, re.IGNORECASE):
                if solutions[-1].variables:
                    solutions.append(kit.Solution(at))
                if header[0].lower() == "objective value:":
                    solutions[-1].dependents.append("the objective value")
                else:
                    solutions[-1].dependents.append("the status")
                    solutions[-1].statuses.append(kit.Status(text.rpartition(":")[2].strip(), at))
            elif not text.startswith("#"):
                entry = line._replace(text=line.text.partition("(obj:")[0].rstrip() or line.text)
                solutions[-1].variables.append(entry.variable(aligned=True))
        return solutions

    def spell(self, file: InputFile, new: kit.Variable) -> str:
        # The cost in the objective, which SCIP notes after a value, is unknown and optional.
        value = f" {kit.format_number(new.value or 0)}".rjust(_LINE_WIDTH - len(new.label))
        return new.label.replace(" ", "_") + value + file.line_end


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Scip()]
