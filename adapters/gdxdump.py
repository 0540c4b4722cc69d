"""What ``gdxdump format=csv`` writes: one variable to a file, so several may make a network."""

from __future__ import annotations

import re
from collections.abc import Sequence

from waterplug.hookspecs import hookimpl
from waterplug.io.files import InputFile
from waterplug.io.format import Edit, Format, ReadContext
from waterplug.io.solvers.format import SolverFormat
from waterplug.io.solvers.variables import Solution, Variable
from waterplug.io.tables.grid import read_book
from waterplug.io.tables.sheet import Sheet, Value
from waterplug.model.errors import InputError, UsageError
from waterplug.model.findings import Finding
from waterplug.model.notices import notice

_FIELDS = ("val", "marginal", "lower", "upper", "scale")
_UNBOUNDED: dict[str, Value] = {"marginal": 0.0, "lower": 0.0, "upper": "Inf", "scale": 1.0}
_SPECIAL_VALUES = {"eps": 0.0, "inf": None, "+inf": None, "-inf": None, "na": None, "undf": None}
_TITLE_ROWS = 10


class Gdxdump(SolverFormat):
    name = "gdxdump"
    description = "GAMS gdxdump CSV, one variable to a file"
    extensions = (".csv",)
    joins_files = True

    def recognise(self, file: InputFile) -> float:
        return 0.95 * bool(_table(file))

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        files = (file, *context.more_files)
        solution = Solution(file.at())
        for number, (each, name) in enumerate(zip(files, _names(files, context), strict=True)):
            table = _table(each)
            if not table:
                message = "this is no gdxdump table: it has no header that ends in Val"
                raise InputError(Finding("syntax", message, each.at()))
            sheet, header, fields = table
            if "marginal" in fields:
                solution.dependents = ["the marginals"]
            solution.variables += [
                _variable(name, sheet, (number, row), fields["val"], max(fields.values()))
                for row in range(header + 1, sheet.height)
                if sheet.rows[row] and sheet.rows[row] != sheet.rows[header]
            ]
        return [solution]

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        return self.edit_joined([file], edit)[0]

    def edit_joined(self, files: Sequence[InputFile], edit: Edit) -> list[bytes]:
        from waterplug.io.solvers.updates import plan_updates
        from waterplug.io.tables.editor import BookEditor

        changed, added = plan_updates(edit)
        contents = []
        for number, file in enumerate(files):
            editor, table = BookEditor(file), _table(file)
            assert table
            sheet, _, fields = table
            for variable in (each for each in changed if each.slot[0] == number):
                editor[sheet].set(variable.slot[1], fields["val"], variable.value)
            for variable in (each for each in added if each.slot[0] == number):
                row = editor[sheet].insert_row(after=variable.slot[1])
                for column, index in enumerate(variable.indices):
                    editor[sheet].set(row, column, index)
                for field, column in fields.items():
                    editor[sheet].set(row, column, _UNBOUNDED.get(field, variable.value))
            contents.append(editor.to_bytes())
        return contents


def _table(file: InputFile) -> tuple[Sheet, int, dict[str, int]] | None:
    """The sheet, its header row, and the columns of Val and of the fields after it."""
    if "val" not in file.text[:2000].lower():
        return None
    for sheet in file.parsed(read_book).sheets or _single_column(file):
        for row, cells in enumerate(sheet.rows[:_TITLE_ROWS]):
            words = [cell.lower() for cell in cells]
            after = words[words.index("val") :] if "val" in words else []
            if after and set(after) <= set(_FIELDS):
                first = words.index("val")
                return sheet, row, {word: first + n for n, word in enumerate(after)}
    return None


def _single_column(file: InputFile) -> tuple[Sheet, ...]:
    """A scalar's file has no separator, and so passes for no table."""
    from waterplug.io.tables.delimited import split_text

    return (split_text(file).sheet,) if re.match(r'"Val"\s', file.text) else ()


def _variable(name: str, sheet: Sheet, slot: tuple[int, int], column: int, last: int) -> Variable:
    row = slot[1]
    if len(sheet.rows[row]) > last + 1:
        raise sheet.error(row, last + 1, "this row has more cells than the header")
    word = sheet.text(row, column).lower()
    value = _SPECIAL_VALUES[word] if word in _SPECIAL_VALUES else sheet.number(row, column)
    indices = tuple(sheet.label(row, n) for n in range(column))
    return Variable.indexed(name, indices, value, sheet.location(row), slot)


def _names(files: Sequence[InputFile], context: ReadContext) -> list[str]:
    """The variable in each file. Only the file's name tells, and ``--flow`` may give its end."""
    from waterplug.io.solvers.routes import parse_flow_options

    stems = [file.path.stem for file in files]
    if len({stem.lower() for stem in stems}) < len(stems):
        raise UsageError("two gdxdump files have the same name; name each after its variable")
    asked = dict.fromkeys(route.name for route in parse_flow_options(context.flow)[0])
    names: dict[int, str] = {}
    for name in sorted(asked, key=len, reverse=True):
        ending = re.compile(rf"(^|[\W_]){re.escape(name)}$", re.IGNORECASE)
        fitting = [n for n, stem in enumerate(stems) if n not in names and ending.search(stem)]
        if exact := [n for n in fitting if len(stems[n]) == len(name)] or fitting:
            if len(exact) > 1:
                raise UsageError(f"--flow {name} fits several files; give a file's whole name")
            names[exact[0]] = name
    unplaced = [name for name in asked if name not in names.values()]
    unnamed = [n for n in range(len(files)) if n not in names]
    if len(unplaced) == 1 and unnamed:
        names[unnamed[0]] = unplaced[0]
        if len(files) > 1:
            notice(f"took this file for {unplaced[0]}", files[unnamed[0]].at())
    return [names.get(n, stem) for n, stem in enumerate(stems)]


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Gdxdump()]
