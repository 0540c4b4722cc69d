"""What ``gdxdump format=csv`` writes: one variable to a file, so several may make a network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from waterplug import Edit, Finding, InputError, InputFile, ReadContext, UsageError
from waterplug import formats as kit

_DEFAULTS: dict[str, kit.Value] = {"marginal": 0.0, "lower": 0.0, "upper": "Inf", "scale": 1.0}
_SPECIAL_VALUES = {"eps": 0.0, "inf": None, "+inf": None, "-inf": None, "na": None, "undf": None}
_TITLE_ROWS = 10


class _Dump(NamedTuple):
    """The columns of the indices, and of Val and the fields that come with it."""

    sheet: kit.Sheet
    header: int
    indices: list[int]
    fields: dict[str, int]

    @property
    def width(self) -> int:
        return len(self.sheet.rows[self.header])


class Gdxdump(kit.SolverFormat):
    name = "gdxdump"
    description = "GAMS gdxdump CSV, one variable to a file"
    extensions = (".csv",)
    joins_files = True

    def recognise(self, file: InputFile) -> float:
        if not (table := file.parsed(_find_table)):
            return 0.0
        # With columns of someone's own, it may rather be a table that happens to say Val.
        return 0.95 if table.fields["val"] + len(table.fields) == table.width else 0.3

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        files = (file, *context.more_files)
        solution = kit.Solution(file.at())
        for number, name in enumerate(_names(files, self.flow_names(context))):
            table = _table(files[number])
            if "marginal" in table.fields:
                solution.dependents = ["the marginals"]
            solution.variables += [
                _variable(name, table, number, row)
                for row, cells in enumerate(table.sheet.rows)
                if row > table.header and cells and cells != table.sheet.rows[table.header]
            ]
        return [solution]

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        return self.edit_joined([file], edit)[0]

    def edit_joined(self, files: Sequence[InputFile], edit: Edit) -> list[bytes]:
        changed, added = self.updates(edit)
        editors, tables = list(map(kit.BookEditor, files)), list(map(_table, files))
        for variable in changed:
            number, row = variable.slot
            table = tables[number]
            editors[number][table.sheet].set(row, table.fields["val"], variable.value)
        for variable in added:
            number, sibling = variable.slot
            table = tables[number]
            changes = editors[number][table.sheet]
            row = changes.insert_row(after=sibling)
            for column, index in zip(table.indices, variable.indices, strict=True):
                changes.set(row, column, index)
            for field, column in table.fields.items():
                changes.set(row, column, _DEFAULTS.get(field, variable.value))
        return [editor.to_bytes() for editor in editors]


def _table(file: InputFile) -> _Dump:
    if table := file.parsed(_find_table):
        return table
    message = "this is no gdxdump table: it has no header with a Val column"
    raise InputError(Finding("syntax", message, file.at()))


def _find_table(file: InputFile) -> _Dump | None:
    if "val" not in file.text[:2000].lower():
        return None
    is_scalar = bool(re.match(r'"Val"\s', file.text))
    for sheet in kit.read_book(file, one_column=is_scalar).sheets:
        for row, cells in enumerate(sheet.rows[:_TITLE_ROWS]):
            words = [cell.lower() for cell in cells]
            if "val" in words:
                first = words.index("val")
                fields = {w: n for n, w in enumerate(words) if n > first and w in _DEFAULTS}
                indices = [column for column in range(first) if words[column]]
                return _Dump(sheet, row, indices, {"val": first, **fields})
    return None


def _variable(name: str, table: _Dump, file_number: int, row: int) -> kit.Variable:
    sheet, column = table.sheet, table.fields["val"]
    if len(sheet.rows[row]) > table.width:
        raise sheet.error(row, table.width, "this row has more cells than the header")
    word = sheet.text(row, column).lower()
    value = _SPECIAL_VALUES[word] if word in _SPECIAL_VALUES else sheet.number(row, column)
    indices = tuple(sheet.label(row, n) for n in table.indices)
    return kit.Variable.indexed(name, indices, value, sheet.location(row), (file_number, row))


def _names(files: Sequence[InputFile], asked: list[str]) -> list[str]:
    """The variable in each file. Only the file's name tells, and ``--flow`` may give its end."""
    stems = [file.path.stem for file in files]
    if len({stem.lower() for stem in stems}) < len(stems):
        raise UsageError("two gdxdump files have the same name; name each after its variable")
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
            kit.notice(f"took this file for {unplaced[0]}", files[unnamed[0]].at())
    return [names.get(n, stem) for n, stem in enumerate(stems)]
