"""Pyomo's results file in JSON or YAML, and the variables that ``model.display()`` prints."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import parse_number
from waterplug.formats.solvers.format import SolverFormat, SolverTextFormat
from waterplug.formats.solvers.text import Slot, before, lines_of, number_text, syntax_error
from waterplug.formats.solvers.variables import Solution, Variable
from waterplug.hookspecs import hookimpl
from waterplug.io.splicing import Splice, start

if TYPE_CHECKING:
    import yaml

_SECTIONS = ("Problem", "Solver", "Solution")
_COLUMNS = r"Key +: Lower +: Value +: Upper +: Fixed"


class PyomoResults(SolverTextFormat):
    name = "pyomo"
    description = "Pyomo results in JSON or YAML"
    extensions = (".json", ".yaml", ".yml")

    def recognise(self, file: InputFile) -> float:
        opening = r'"{}"\s*:\s*\[' if _is_json(file) else r"(?<![^\r\n]){}:\s*[-\[]"
        present = (section for section in _SECTIONS if section in file.text)
        found = sum(bool(re.search(opening.format(section), file.text)) for section in present)
        return 0.95 * (found >= 2)

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        from waterplug.formats.solvers.trees import child, entries, items, place, statuses, text_of
        from waterplug.io.json_text import read_json
        from waterplug.io.yaml_text import read_yaml

        root = (read_json if _is_json(file) else read_yaml)(file).state
        solvers = items(child(root, "Solver"))
        verdicts = statuses(file, *(child(each, "Termination condition") for each in solvers))
        solutions = []
        for item in items(child(root, "Solution")):
            if child(item, "number of solutions displayed"):  # a summary comes first
                continue
            variables = entries(child(item, "Variable"))
            dependents = ["the objective value and its bounds", "the status"]
            if entries(child(item, "Constraint")):
                dependents.append("the slacks and duals")
            if any(text_of(k) != "Value" for _, values in variables for k, _ in entries(values)):
                dependents.append("the suffixes of the variables")
            solution = Solution(
                place(file, item),
                [_variable(file, key, values) for key, values in variables],
                [*verdicts, *statuses(file, child(item, "Status"))],
                dependents,
            )
            solutions.append(solution)
        return solutions or [Solution(file.at(), statuses=verdicts)]

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        from waterplug.formats.solvers.trees import gap_before
        from waterplug.io.tree_text import inline

        def entry(new: Variable) -> str:
            gap, as_json = gap_before(file.text, new.slot.entry), _is_json(file)
            if as_json or file.text[: new.slot.entry].rstrip().endswith(("{", ",")):
                return inline({new.label: {"Value": new.value}}, as_json)[1:-1] + f",{gap}"
            key = new.label if re.fullmatch(r"\w[^:#]*", new.label) else inline(new.label, False)
            return f"{key}:{gap}  Value: {number_text(new.value)}{gap}"

        return [before(new, entry(new)) for new in added]


def _variable(file: InputFile, key: yaml.Node, values: yaml.Node) -> Variable:
    from waterplug.formats.solvers.trees import (
        child,
        entries,
        gap_before,
        place,
        text_of,
        variable_at,
    )

    value = child(values, "Value")
    if value or not entries(values):
        return variable_at(file, key, key, value)
    # A Value of 0 is left out, even where a reduced cost keeps the variable in.
    first = start(entries(values)[0][0])
    in_braces = file.text[start(values)] == "{"
    form = '"Value": {},' if in_braces else "Value: {}"
    slot = Slot(start(key), first, first, form + gap_before(file.text, first))
    return Variable.labelled(text_of(key), 0.0, place(file, key), slot)


def _is_json(file: InputFile) -> bool:
    return bool(re.search(r'"(?:Problem|Solver|Solution)"\s*:', file.text))


class PyomoDisplay(SolverFormat):
    name = "pyomo-display"
    description = "The text of Pyomo's model.display() or model.pprint()"
    extensions = (".txt",)

    def recognise(self, file: InputFile) -> float:
        return 0.9 * bool(": Stale :" in file.text and re.search(_COLUMNS, file.text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        solution = Solution(file.at())
        name, table_indent = "", None
        for line in lines_of(file):
            text = line.text.lstrip()
            indent = len(line.text) - len(text)
            if re.match(_COLUMNS, text):
                table_indent = indent
            elif table_indent is not None and indent >= table_indent:
                key, *cells = text.rsplit(" : ", 6)
                if len(cells) < 6:
                    raise syntax_error(file, line, "expected a key and six columns")
                label = name if key.strip() == "None" else f"{name}[{key.strip()}]"
                value = 0.0 if cells[1].strip() == "None" else parse_number(cells[1])
                solution.variables.append(Variable.labelled(label, value, file.at(line.number)))
            else:
                table_indent = None
                if " : " in text:
                    name = text.partition(" : ")[0]
        return [solution]


@hookimpl
def waterplug_formats() -> list[Format]:
    return [PyomoResults(), PyomoDisplay()]
