"""Tables of one variable's indices and values, so that several files may make a network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from waterplug import Edit, Finding, InputError, InputFile, Kind, ReadContext, UsageError
from waterplug import formats as kit

_DEFAULTS: dict[str, kit.Value] = {"marginal": 0.0, "lower": 0.0, "upper": "Inf", "scale": 1.0}
_SPECIAL_VALUES = {"eps": 0.0, "inf": None, "+inf": None, "-inf": None, "na": None, "undf": None}
# gdxdump's word, those of GAMS Transfer for a variable and a parameter, and linopy's.
_VALUE_HEADERS = ("val", "level", "value", "solution")
_INDEX_HEADER = r"(?i)([ijk][ijkp]?|uni|dim)(_?\d)?"
_TITLE_ROWS, _SAMPLED_ROWS = 10, 200


class _Records(NamedTuple):
    """The columns of the indices, and of the value ("val") and the fields that come with it."""

    sheet: kit.Sheet
    header: int
    indices: list[int]
    fields: dict[str, int]
    word: str
    unit: str | None

    @property
    def width(self) -> int:
        return len(self.sheet.rows[self.header])


class _RecordsFormat(kit.SolverFormat):
    """The two formats read and edit alike, and differ in what they recognise."""

    extensions = (".csv",)
    joins_files = True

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
        return [
            _edited(file, *([v for v in each if v.slot[0] == number] for each in (changed, added)))
            for number, file in enumerate(files)
        ]


class Gdxdump(_RecordsFormat):
    name = "gdxdump"
    description = "GAMS gdxdump CSV, one variable to a file"

    def recognise(self, file: InputFile) -> float:
        table = file.parsed(_find_table)
        if not table or table.word != "val":
            return 0.0
        # With columns of someone's own, it may rather be a table that happens to say Val.
        return 0.95 if table.fields["val"] + len(table.fields) == table.width else 0.3


class GamsTransfer(_RecordsFormat):
    name = "gams-transfer"
    description = "GAMS Transfer records or any i,j,value table, one variable to a file"

    def recognise(self, file: InputFile) -> float:
        table = file.parsed(_find_table)
        if not table or table.word == "val":
            return 0.0
        headers = map(kit.split_header, table.sheet.rows[table.header][: table.fields["val"]])
        if any(unit and kit.size_of(unit, "flow") for _, unit in headers):
            return 0.0  # an index has no unit, so this is a table of flows
        if table.word == "level" and "marginal" in table.fields:
            return 0.95
        # Below a connection list, which may call its flows Value too, and above a matrix.
        return 0.7 * _is_indexed_by_nodes(table)


def _is_indexed_by_nodes(table: _Records) -> bool:
    """Many a table has a Value column. A model's has indices such as i and j, or FW among them."""
    sheet = table.sheet
    rows = range(table.header + 1, min(sheet.height, _SAMPLED_ROWS))
    cells = {sheet.text(row, column) for row in rows for column in table.indices}
    if table.fields["val"] + 1 != table.width or all(map(kit.spelled_number, cells - {""})):
        return False
    headers = [sheet.text(table.header, column) for column in table.indices]
    if all(re.fullmatch(_INDEX_HEADER, header) for header in headers):
        return True
    has_both_ends = set(map(kit.usual_kind, cells)) >= {Kind.FRESHWATER, Kind.DISCHARGE}
    return len(headers) > 1 and (has_both_ends or "FW" in cells)


def _edited(file: InputFile, changed: list[kit.Variable], added: list[kit.Variable]) -> bytes:
    if not (changed or added):
        return file.data
    table = _table(file)
    if not kit.read_book(file).sheets:  # a scalar has no separator, and so is no table to edit
        values = {variable.location.line: variable.value or 0 for variable in changed}
        splices = (
            kit.Splice(
                line.start, line.start + len(line.text), kit.format_number(values[line.number])
            )
            for line in kit.lines_of(file)
            if line.number in values
        )
        return file.encode(kit.spliced(file.text, splices))
    editor = kit.BookEditor(file)
    changes = editor[table.sheet]
    for variable in changed:
        changes.set(variable.slot[1], table.fields["val"], variable.value)
    for variable in added:
        row = changes.insert_row(after=variable.slot[1])
        for column, index in zip(table.indices, variable.indices, strict=True):
            changes.set(row, column, index)
        for field, column in table.fields.items():
            changes.set(row, column, _DEFAULTS.get(field, variable.value))
    return editor.to_bytes()


def _table(file: InputFile) -> _Records:
    if table := file.parsed(_find_table):
        return table
    message = "this is no table of a variable: it has no header with a Val, level or value column"
    raise InputError(Finding("syntax", message, file.at()))


def _find_table(file: InputFile) -> _Records | None:
    top = file.text[:2000].lower()
    if not any(word in top for word in _VALUE_HEADERS) and not re.search(r"\bi\W+j\W", top):
        return None
    is_scalar = bool(re.match(r'"?(val|level|value)"?[ \t]*[\r\n]', top))
    for sheet in kit.read_book(file, one_column=is_scalar).sheets:
        for row, cells in enumerate(sheet.rows[:_TITLE_ROWS]):
            words = [re.sub(r"\s*[(\[].*", "", cell.lower()) for cell in cells]
            own = words[-1:] if [*filter(None, words)][:-1] == ["i", "j"] else []  # as in i,j,F
            if word := next((word for word in (*_VALUE_HEADERS, *own) if word in words), None):
                first = words.index(word)
                fields = {w: n for n, w in enumerate(words) if n > first and w in _DEFAULTS}
                indices = [n for n in range(first) if words[n] not in ("", "unnamed: 0")]
                body = range(row + 1, sheet.height)
                indices = [n for n in indices if any(sheet.text(below, n) for below in body)]
                unit = cells[first][len(word) :].strip(" ()[]") or None
                return _Records(sheet, row, indices, {"val": first, **fields}, word, unit)
    return None


def _variable(name: str, table: _Records, file_number: int, row: int) -> kit.Variable:
    sheet, column = table.sheet, table.fields["val"]
    if len(sheet.rows[row]) > table.width:
        raise sheet.error(row, table.width, "this row has more cells than the header")
    word = sheet.text(row, column).lower()
    value = _SPECIAL_VALUES[word] if word in _SPECIAL_VALUES else sheet.number(row, column)
    if not word and table.word == "solution":  # linopy's mark of a variable that is masked out
        value = 0.0
    indices = tuple(sheet.label(row, n) for n in table.indices)
    variable = kit.Variable.indexed(name, indices, value, sheet.location(row), (file_number, row))
    return replace(variable, unit=table.unit)


def _names(files: Sequence[InputFile], asked: list[str]) -> list[str]:
    """The variable in each file. Only the file's name tells, and ``--flow`` may give its end."""
    stems = [file.path.stem for file in files]
    if len({stem.lower() for stem in stems}) < len(stems):
        raise UsageError("two of the files have the same name; name each after its variable")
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
