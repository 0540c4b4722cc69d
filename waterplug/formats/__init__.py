"""The kit for adapters of tables, stream tables and solver results: see docs/format-kit.md.

The names in ``__all__`` are public. The modules under this package are private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from waterplug.formats.document import SECTIONS
    from waterplug.formats.names import NameIndex, folded, usual_kind
    from waterplug.formats.numbers import format_number, parse_number
    from waterplug.formats.plain_data import network_data, node_data
    from waterplug.formats.solvers.format import SolverFormat, SolverTextFormat
    from waterplug.formats.solvers.text import (
        Line,
        Slot,
        gap_before,
        has_line,
        lines_of,
        variable_in_tree,
    )
    from waterplug.formats.solvers.variables import Solution, Status, Variable
    from waterplug.formats.splice import Splice, spliced
    from waterplug.formats.streams.composition import stream_table
    from waterplug.formats.streams.format import PanelFormat, StreamFormat
    from waterplug.formats.streams.measures import Measure, Series
    from waterplug.formats.streams.molar_masses import molar_mass
    from waterplug.formats.streams.panel import Panel
    from waterplug.formats.streams.stream_rows import row_panel
    from waterplug.formats.streams.table import (
        FlatStreams,
        MolarMasses,
        Stream,
        StreamTable,
        UniqueNames,
        water_among,
    )
    from waterplug.formats.tables.archive import open_archive
    from waterplug.formats.tables.changes import SheetChanges
    from waterplug.formats.tables.creation import Rows, create_book
    from waterplug.formats.tables.editor import BookEditor
    from waterplug.formats.tables.grid import Book, read_book
    from waterplug.formats.tables.headers import is_unit, split_header
    from waterplug.formats.tables.sheet import Cell, Sheet, Value
    from waterplug.formats.tables.spelling import spelled_number
    from waterplug.formats.trees.inline import inline_value
    from waterplug.formats.trees.json_reader import read_json
    from waterplug.formats.trees.tree import Tree
    from waterplug.formats.trees.yaml_reader import read_yaml
    from waterplug.model.attributes import ATTRIBUTES
    from waterplug.model.findings import suggest
    from waterplug.model.notices import notice
    from waterplug.model.units import Quantity, concentration_basis, factor, size_of, tidy
    from waterplug.model.wording import listed

__all__ = [
    "ATTRIBUTES", "SECTIONS", "Book", "BookEditor", "Cell", "FlatStreams", "Line", "Measure",
    "MolarMasses", "NameIndex", "Panel", "PanelFormat", "Quantity", "Rows", "Series", "Sheet",
    "SheetChanges", "Slot", "Solution", "SolverFormat", "SolverTextFormat", "Splice", "Status",
    "Stream", "StreamFormat", "StreamTable", "Tree", "UniqueNames", "Value", "Variable",
    "concentration_basis",
    "create_book", "factor", "folded", "format_number", "gap_before", "has_line", "inline_value",
    "is_unit", "lines_of", "listed", "molar_mass", "network_data", "node_data", "notice",
    "open_archive", "parse_number", "read_book", "read_json", "read_yaml", "row_panel", "size_of",
    "spelled_number", "spliced", "split_header", "stream_table", "suggest", "tidy", "usual_kind",
    "variable_in_tree",  "water_among",
]  # fmt: skip

# Each name loads on first use, so that a command pays only for what it needs.
_HOMES = {
    "model.attributes": "ATTRIBUTES",
    "model.findings": "suggest",
    "model.notices": "notice",
    "model.units": "Quantity concentration_basis factor size_of tidy",
    "model.wording": "listed",
    "formats.document": "SECTIONS",
    "formats.names": "NameIndex folded usual_kind",
    "formats.numbers": "format_number parse_number",
    "formats.plain_data": "network_data node_data",
    "formats.splice": "Splice spliced",
    "formats.solvers.format": "SolverFormat SolverTextFormat",
    "formats.solvers.text": ("Line Slot gap_before has_line lines_of variable_in_tree"),
    "formats.solvers.variables": "Solution Status Variable",
    "formats.streams.composition": "stream_table",
    "formats.streams.format": "PanelFormat StreamFormat",
    "formats.streams.measures": "Measure Series",
    "formats.streams.molar_masses": "molar_mass",
    "formats.streams.panel": "Panel",
    "formats.streams.stream_rows": "row_panel",
    "formats.streams.table": "FlatStreams MolarMasses Stream StreamTable UniqueNames water_among",
    "formats.tables.archive": "open_archive",
    "formats.tables.changes": "SheetChanges",
    "formats.tables.creation": "Rows create_book",
    "formats.tables.editor": "BookEditor",
    "formats.tables.grid": "Book read_book",
    "formats.tables.headers": "is_unit split_header",
    "formats.tables.sheet": "Cell Sheet Value",
    "formats.tables.spelling": "spelled_number",
    "formats.trees.inline": "inline_value",
    "formats.trees.json_reader": "read_json",
    "formats.trees.tree": "Tree",
    "formats.trees.yaml_reader": "read_yaml",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # hidden, so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                module = import_module(f"waterplug.{home}")
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'waterplug.formats' has no attribute '{name}'")
