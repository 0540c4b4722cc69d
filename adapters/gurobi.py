"""Gurobi's solution files: lines of name and value, and JSON."""

from __future__ import annotations

import json
import re
from itertools import islice

from waterplug import Format, InputFile, ReadContext, hookimpl
from waterplug import formats as kit

_FAILURES = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}
_TOP_LINES = 20
_DEPENDENTS = {
    "RC": "the reduced costs",
    "VBasis": "the basis",
    "Xn": "the solution pool",
    "PoolNX": "the solution pool",
}


class GurobiSol(kit.SolverTextFormat):
    name = "gurobi-sol"
    description = "Gurobi solution or MIP start"
    extensions = (".sol", ".mst")

    def recognise(self, file: InputFile) -> float:
        if kit.has_line(file, r"# (Solution for model|Objective value =|MIP start)"):
            return 0.9
        if file.path.suffix.lower() not in self.extensions:
            return 0.0
        # Many programs end a file in .sol, so its lines must be Gurobi's from the first.
        lines = (line.text.strip() for line in kit.lines_of(file))
        top = islice((text for text in lines if not text.startswith("#")), _TOP_LINES)
        fitting = [bool(re.fullmatch(r"\S*[^\s=:][ \t]+[+-]?\.?\d\S*", text)) for text in top]
        return 0.65 * (2 * sum(fitting) > len(fitting) and fitting[0])

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        solution = kit.Solution(file.at(), complete=kit.has_line(file, "# Objective value"))
        if solution.complete:
            solution.dependents.append("the objective value")
        lines = (line for line in kit.lines_of(file) if not line.text.lstrip().startswith("#"))
        solution.variables = [line.variable() for line in lines]
        return [solution]


class GurobiJson(kit.SolverTextFormat):
    name = "gurobi-json"
    description = "Gurobi solution in JSON"
    extensions = (".json",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * bool(re.search(r'"SolutionInfo"\s*:\s*\{', file.text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        root = kit.read_json(file).state
        solution = kit.Solution(file.at(), dependents=["the objective value", "the status"])
        if (status := root.get("SolutionInfo").get("Status")).text:
            verdict = _FAILURES.get(status.text, status.text)
            solution.statuses.append(kit.Status(verdict, status.location))
        variables = root.get("Vars").items()
        for entry in variables:
            name = entry.get("VarName")
            label = name or next(iter(entry.get("VTag").items()), name)
            solution.variables.append(kit.variable_in_tree(entry, label, entry.get("X")))
        for key, words in _DEPENDENTS.items():
            if variables and variables[0].get(key):
                solution.dependents.append(words)
        if root.get("Constrs"):
            solution.dependents.append("the slacks and duals")
        return [solution]

    def spell(self, file: InputFile, new: kit.Variable) -> str:
        entry = f'"VarName": {json.dumps(new.label)}, "X": {kit.format_number(new.value or 0)}'
        return f"{{ {entry}}},{kit.gap_before(file.text, new.slot.entry)}"


@hookimpl
def waterplug_formats() -> list[Format]:
    return [GurobiSol(), GurobiJson()]
