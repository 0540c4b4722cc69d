"""The node tree that YAML and JSON share, and the plain data that it stands for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import yaml

from waterplug.formats.document import Document, Keys
from waterplug.formats.input_file import InputFile
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location

MAX_DEPTH = 64


class AliasNode(yaml.Node):
    """A ``*name`` in the text. ``value`` is the node that it repeats."""

    id = "alias"


@dataclass(frozen=True)
class Tree:
    """A value in a YAML or JSON file. One that is missing is false, and has no text or parts.

    ``node`` is PyYAML's, with every scalar as its text. An alias has the ``id`` "alias", and the
    node that it repeats as its ``value``.
    """

    file: InputFile
    node: Any

    def __bool__(self) -> bool:
        return self.node is not None

    def get(self, key: str) -> Tree:
        """A map's value for a key in any letter case."""
        found = (value for name, value in self.entries() if name.text.lower() == key.lower())
        return next(found, Tree(self.file, None))

    def entries(self) -> list[tuple[Tree, Tree]]:
        """The keys and values of a map."""
        pairs = self.node.value if isinstance(self.node, yaml.MappingNode) else []
        return [(Tree(self.file, key), Tree(self.file, value)) for key, value in pairs]

    def items(self) -> list[Tree]:
        """The items of a list."""
        nodes = self.node.value if isinstance(self.node, yaml.SequenceNode) else []
        return [Tree(self.file, node) for node in nodes]

    def data(self) -> Any:
        """The value as plain maps, lists and text, with aliases and merge keys followed."""
        return _TreeReader(self.file, {}).plain(self.node)

    @property
    def text(self) -> str:
        return self.node.value if isinstance(self.node, yaml.ScalarNode) else ""

    @property
    def location(self) -> Location:
        return place_of(self.file, self.node.start_mark)

    @property
    def span(self) -> tuple[int, int]:
        """The offsets in the file's text at which the value starts and ends."""
        return self.node.start_mark.index, self.node.end_mark.index


def too_deep(location: Location) -> InputError:
    message = f"maps and lists are nested over the limit of {MAX_DEPTH} levels"
    return InputError(Finding("too-large", message, location))


def place_of(file: InputFile, mark: Any) -> Location:
    return file.at(mark.line + 1, mark.column + 1)


def resolved(node: yaml.Node) -> yaml.Node:
    return node.value if isinstance(node, AliasNode) else node


def document_of(file: InputFile, root: yaml.Node | None) -> Document:
    """The tree's maps and lists, with every scalar as its text. ``state`` is the tree."""
    document = Document(state=Tree(file, root), exact_names=True)
    reader = _TreeReader(file, document.locations)
    data = reader.plain(root) if root else None
    if reader.findings:
        raise InputError(*dict.fromkeys(reader.findings))
    if not isinstance(data, dict):
        raise InputError(Finding("schema", "the file must be a map of keys and values", file.at(1)))
    document.data = data
    return document


class _TreeReader:
    """Follows aliases and merge keys, and notes where each value stood."""

    def __init__(self, file: InputFile, locations: dict[Keys, Location]) -> None:
        self.file, self.locations = file, locations
        self.findings: list[Finding] = []

    def plain(self, node: yaml.Node, keys: Keys = ()) -> Any:
        if keys not in self.locations:
            self.locations[keys] = place_of(self.file, node.start_mark)
        node = resolved(node)
        if isinstance(node, yaml.ScalarNode):
            return None if node.value == "" and not node.style else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.plain(item, (*keys, n)) for n, item in enumerate(node.value)]
        values = {}
        for name, (key, value) in self._entries(node).items():
            self.locations[*keys, name] = place_of(self.file, key.start_mark)
            values[name] = self.plain(value, (*keys, name))
        return values

    def _entries(self, mapping: yaml.Node) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        merged: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in mapping.value:
            name = resolved(key).value
            if not isinstance(name, str):
                self._report("syntax", "a key must be a name, not a map or a list", key)
            elif name in own:
                hint = f"it is also on line {own[name][0].start_mark.line + 1}; keep one"
                self._report("repeated-name", f"'{name}' is given twice", key, hint)
            else:
                own[name] = key, value
        if "<<" in own and not getattr(own["<<"][0], "style", None):
            key, value = own.pop("<<")
            value = resolved(value)
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if isinstance(resolved(source), yaml.MappingNode):
                    merged = self._entries(resolved(source)) | merged
                else:
                    self._report("syntax", "'<<' must be followed by a map, as in <<: *name", key)
        return merged | own

    def _report(self, rule: str, message: str, node: yaml.Node, hint: str | None = None) -> None:
        self.findings.append(Finding(rule, message, place_of(self.file, node.start_mark), hint))
