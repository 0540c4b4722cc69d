"""Gurobi's solution files: lines of name and value, and JSON."""

from __future__ import annotations

import json
import re

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.solvers.format import SolverTextFormat
from waterplug.formats.solvers.text import before, has_line, lines_of, named_value, number_text
from waterplug.formats.solvers.variables import Solution, Variable
from waterplug.hookspecs import hookimpl
from waterplug.io.splicing import Splice

_FAILURES = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}
_DEPENDENTS = {
    "RC": "the reduced costs",
    "VBasis": "the basis",
    "Xn": "the solution pool",
    "PoolNX": "the solution pool",
}


class GurobiSol(SolverTextFormat):
    name = "gurobi-sol"
    description = "Gurobi solution file, or any list of names and values"
    extensions = (".sol", ".mst")

    def recognise(self, file: InputFile) -> float:
        if has_line(file, r"# (Solution for model|Objective value =|MIP start)"):
            return 0.9
        usual = file.path.suffix.lower() in self.extensions
        return 0.65 * (usual and has_line(file, r"[^\s#]+[ \t]+[+-]?\.?\d"))

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        solution = Solution(file.at(), complete=has_line(file, "# Objective value"))
        if solution.complete:
            solution.dependents.append("the objective value")
        lines = (line for line in lines_of(file) if not line.text.lstrip().startswith("#"))
        solution.variables = [named_value(file, line) for line in lines]
        return [solution]

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        end = file.decoded.line_end
        return [before(new, f"{new.label} {number_text(new.value)}{end}") for new in added]


class GurobiJson(SolverTextFormat):
    name = "gurobi-json"
    description = "Gurobi solution in JSON"
    extensions = (".json",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * bool(re.search(r'"SolutionInfo"\s*:\s*\{', file.text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        from waterplug.formats.solvers.trees import child, items, statuses, variable_at
        from waterplug.io.json_text import read_json

        root = read_json(file).state
        solution = Solution(file.at(), dependents=["the objective value", "the status"])
        for status in statuses(file, child(child(root, "SolutionInfo"), "Status")):
            solution.statuses.append(status._replace(text=_FAILURES.get(status.text, status.text)))
        variables = items(child(root, "Vars"))
        for entry in variables:
            label = child(entry, "VarName") or next(iter(items(child(entry, "VTag"))), None)
            solution.variables.append(variable_at(file, entry, label, child(entry, "X")))
        for key, words in _DEPENDENTS.items():
            if variables and child(variables[0], key):
                solution.dependents.append(words)
        if child(root, "Constrs"):
            solution.dependents.append("the slacks and duals")
        return [solution]

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        from waterplug.formats.solvers.trees import gap_before

        def entry(new: Variable) -> str:
            gap = gap_before(file.text, new.slot.entry)
            return f'{{ "VarName": {json.dumps(new.label)}, "X": {number_text(new.value)}}},{gap}'

        return [before(new, entry(new)) for new in added]


@hookimpl
def waterplug_formats() -> list[Format]:
    return [GurobiSol(), GurobiJson()]
