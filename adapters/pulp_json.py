"""What PuLP's ``toJson`` writes: the whole model, with the value of each variable."""

from __future__ import annotations

import re
from dataclasses import replace

from waterplug import Format, InputFile, ReadContext, hookimpl
from waterplug import formats as kit

_FAILURES = {
    "status": {"-1": "Infeasible", "-2": "Unbounded", "-3": "Undefined"},
    "sol_status": {"0": "No Solution Found", "-1": "No Solution Exists", "-2": "Unbounded"},
}


class PulpJson(kit.SolverTextFormat):
    name = "pulp-json"
    description = "PuLP model and solution in JSON"
    extensions = (".json",)

    def recognise(self, file: InputFile) -> float:
        text = file.text
        return 0.95 * bool('"varValue"' in text and re.search(r'"parameters"\s*:\s*\{', text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        root = kit.read_json(file).state
        stale = ["the status", "the reduced costs and duals"]
        solution = kit.Solution(file.at(), dependents=stale, complete=True)
        for key, failures in _FAILURES.items():
            if (code := root.get("parameters").get(key)).text in failures:
                solution.statuses.append(kit.Status(failures[code.text], code.location))
        solution.variables = list(map(_variable, root.get("variables").items()))
        return [solution]

    def spell(self, file: InputFile, new: kit.Variable) -> str:
        entry = {"name": new.label.replace(" ", "_"), "cat": "Continuous", "lowBound": 0}
        entry |= {"upBound": None, "varValue": new.value, "dj": None}
        return f"{kit.inline_value(entry, True)},{kit.gap_before(file.text, new.slot.entry)}"


def _variable(entry: kit.Tree) -> kit.Variable:
    value = entry.get("varValue")
    variable = kit.variable_in_tree(entry, entry.get("name"), value)
    # PuLP keeps a binary as an integer of at most 1, and a variable that no row uses as null.
    most = kit.parse_number(entry.get("upBound").text)
    is_switch = entry.get("cat").text in ("Integer", "Binary") and most in (0, 1)
    unit = "binary" if is_switch else None
    return replace(variable, value=variable.value if value.text else 0.0, unit=unit)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [PulpJson()]
