"""Solver files in YAML or JSON, as trees of text that know where each value stands."""

from __future__ import annotations

import re

import yaml

from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import parse_number
from waterplug.formats.solvers.text import Slot
from waterplug.formats.solvers.variables import Status, Variable
from waterplug.io.splicing import end, start
from waterplug.io.tree import place_of
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location

_LONGEST_GAP = 200


def place(file: InputFile, node: yaml.Node) -> Location:
    return place_of(file, node.start_mark)


def entries(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
    """The keys and values of a map; none for anything else."""
    return node.value if isinstance(node, yaml.MappingNode) else []


def items(node: yaml.Node | None) -> list[yaml.Node]:
    return node.value if isinstance(node, yaml.SequenceNode) else []


def child(node: yaml.Node | None, key: str) -> yaml.Node | None:
    """A map's value for a key in any letter case."""
    found = (value for name, value in entries(node) if text_of(name).lower() == key.lower())
    return next(found, None)


def text_of(node: yaml.Node | None) -> str:
    return node.value if isinstance(node, yaml.ScalarNode) else ""


def statuses(file: InputFile, *nodes: yaml.Node | None) -> list[Status]:
    return [Status(text_of(node), place(file, node)) for node in nodes if node and text_of(node)]


def variable_at(
    file: InputFile, entry: yaml.Node, label: yaml.Node | None, value: yaml.Node | None
) -> Variable:
    if not text_of(label) or not value:
        message = "this variable lacks its name or its value"
        raise InputError(Finding("syntax", message, place(file, entry)))
    slot = Slot(start(entry), start(value), end(value))
    return Variable.labelled(text_of(label), parse_number(text_of(value)), place(file, entry), slot)


def gap_before(text: str, offset: int) -> str:
    """The space or line break that leads up to an offset, for a new entry to repeat."""
    lead = text[max(0, offset - _LONGEST_GAP) : offset]
    gap = re.search(r"(\r\n|\r|\n)?[ \t]*\Z", lead)
    return gap[0] if gap else ""
