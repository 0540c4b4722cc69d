"""Pyomo's results file in JSON or YAML, and the variables that ``model.display()`` prints."""

from __future__ import annotations

import re
from dataclasses import replace

from waterplug import Document, Format, InputError, InputFile, ReadContext, hookimpl
from waterplug import formats as kit

_SECTIONS = ("Problem", "Solver", "Solution")
_COLUMNS = r"Key +: Lower +: Value +: Upper +: Fixed"
_STORE_TO = (
    "Pyomo moves the values into the model; call model.solutions.store_to(results) before "
    "results.write(), or solve with load_solutions=False"
)


class PyomoResults(kit.SolverTextFormat):
    name = "pyomo"
    description = "Pyomo results in JSON or YAML"
    extensions = (".json", ".yaml", ".yml")

    def recognise(self, file: InputFile) -> float:
        opening = r'"{}"\s*:\s*\[' if _is_json(file) else r"(?<![^\r\n]){}:\s*[-\[]"
        present = (section for section in _SECTIONS if section in file.text)
        found = sum(bool(re.search(opening.format(section), file.text)) for section in present)
        return 0.95 * (found >= 2)

    def read(self, file: InputFile, context: ReadContext) -> Document:
        try:
            return super().read(file, context)
        except InputError as error:
            if any(solution.variables for solution in self.solutions(file, context)):
                raise
            raise InputError(replace(error.findings[0], hint=_STORE_TO)) from None

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        root = (kit.read_json if _is_json(file) else kit.read_yaml)(file).state
        solvers = root.get("Solver").items()
        verdicts = _statuses(*(each.get("Termination condition") for each in solvers))
        solutions = []
        for item in root.get("Solution").items():
            if item.get("number of solutions displayed"):  # a summary comes first
                continue
            variables = item.get("Variable").entries()
            dependents = ["the objective value and its bounds", "the status"]
            if item.get("Constraint").entries():
                dependents.append("the slacks and duals")
            if any(k.text != "Value" for _, values in variables for k, _ in values.entries()):
                dependents.append("the suffixes of the variables")
            solution = kit.Solution(
                item.location,
                [_variable(key, values) for key, values in variables],
                [*verdicts, *_statuses(item.get("Status"))],
                dependents,
            )
            solutions.append(solution)
        return solutions or [kit.Solution(file.at(), statuses=verdicts)]

    def spell(self, file: InputFile, new: kit.Variable) -> str:
        gap, as_json = kit.gap_before(file.text, new.slot.entry), _is_json(file)
        if as_json or file.text[: new.slot.entry].rstrip().endswith(("{", ",")):
            return kit.inline_value({new.label: {"Value": new.value}}, as_json)[1:-1] + f",{gap}"
        key = new.label if re.fullmatch(r"\w[^:#]*", new.label) else kit.inline_value(new.label)
        return f"{key}:{gap}  Value: {kit.format_number(new.value or 0)}{gap}"


def _statuses(*values: kit.Tree) -> list[kit.Status]:
    return [kit.Status(value.text, value.location) for value in values if value.text]


def _variable(key: kit.Tree, values: kit.Tree) -> kit.Variable:
    if (value := values.get("Value")) or not values.entries():
        return kit.variable_in_tree(key, key, value)
    # A Value of 0 is left out, even where a reduced cost keeps the variable in.
    text, first = key.file.text, values.entries()[0][0].span[0]
    form = '"Value": {},' if text[values.span[0]] == "{" else "Value: {}"
    slot = kit.Slot(key.span[0], first, first, form + kit.gap_before(text, first))
    return kit.Variable.labelled(key.text, 0.0, key.location, slot)


def _is_json(file: InputFile) -> bool:
    return bool(re.search(r'"(?:Problem|Solver|Solution)"\s*:', file.text))


class PyomoDisplay(kit.SolverFormat):
    name = "pyomo-display"
    description = "The text of Pyomo's model.display() or model.pprint()"
    extensions = (".txt",)

    def recognise(self, file: InputFile) -> float:
        return 0.9 * bool(": Stale :" in file.text and re.search(_COLUMNS, file.text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        solutions = [kit.Solution(file.at())]
        headings: list[tuple[int, str]] = []  # those that the line stands under, with their indents
        name, unit, table_indent = "", None, None
        for line in kit.lines_of(file):
            text = line.text.lstrip()
            indent = len(line.text) - len(text)
            if table_indent is not None and indent >= table_indent:
                solutions[-1].variables.append(_displayed(line, name, unit))
                continue
            above = headings[-1][1] if headings else ""
            headings = [heading for heading in headings if heading[0] < indent]
            table_indent = indent if re.match(_COLUMNS, text) else None
            if table_indent is not None:
                name, unit = _full_name([text for _, text in headings]), _unit_in(above)
            elif line.text.startswith("Model ") and solutions[-1].variables:
                solutions.append(kit.Solution(file.at(line.number)))
            headings.append((indent, text))
        return solutions


def _full_name(headings: list[str]) -> str:
    """A variable's name behind those of its blocks, as in arc[a,b].flow."""
    path: list[str] = []
    for text in headings:
        name, colon, rest = text.partition(" : ")
        if text.startswith("Block ") and not colon:  # display() gives a block's whole name
            path = [text.removeprefix("Block ")]
        elif rest.startswith("Active="):  # and so does pprint(), for a member of an indexed one
            path = [name]
        elif colon:
            path.append(name)
    return ".".join(path)


def _unit_in(heading: str) -> str | None:
    found = re.search(r"Size=.*, Units=([^,]+)", heading)
    return found[1] if found and found[1] not in ("None", "dimensionless") else None


def _displayed(line: kit.Line, name: str, unit: str | None) -> kit.Variable:
    key, *cells = (cell.strip() for cell in line.text.rsplit(" : ", 6))
    if len(cells) < 6:
        raise line.error("expected a key and six columns")
    label = name if key == "None" else f"{name}[{key}]"
    value = 0.0 if cells[1] == "None" else kit.parse_number(cells[1])
    variable = kit.Variable.labelled(label, value, line.file.at(line.number))
    return replace(variable, unit="binary" if cells[5] in ("Binary", "Boolean") else unit)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [PyomoResults(), PyomoDisplay()]
