"""YAML as raw text with positions, so that ``NO``, ``010`` and ``1e3`` are never reinterpreted."""

from __future__ import annotations

from typing import Any

import yaml

from waterplug.io.document import Document, Keys
from waterplug.io.files import InputFile
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(file: InputFile) -> Document:
    """The file's maps and lists, with every scalar as its text. ``state`` is the node tree."""
    try:
        root = yaml.compose(file.text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = file.at(mark.line + 1, mark.column + 1) if mark else file.at()
        raise InputError(
            Finding("syntax", getattr(error, "problem", None) or str(error), place)
        ) from None
    document = Document(state=root, exact_names=True)

    def at(node: yaml.Node) -> Location:
        return file.at(node.start_mark.line + 1, node.start_mark.column + 1)

    def plain(node: yaml.Node, keys: Keys) -> Any:
        document.locations.setdefault(keys, at(node))
        if isinstance(node, yaml.SequenceNode):
            return [plain(item, (*keys, n)) for n, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            values = {}
            for key, value in node.value:
                if key.value in values:
                    raise InputError(
                        Finding("repeated-name", f"'{key.value}' is given twice", at(key))
                    )
                document.locations[*keys, key.value] = at(key)
                values[key.value] = plain(value, (*keys, key.value))
            return values
        return None if node.value == "" and not getattr(node, "style", None) else node.value

    data = plain(root, ()) if root else None
    if not isinstance(data, dict):
        raise InputError(Finding("schema", "the file must be a map of keys and values", file.at()))
    document.data = data
    return document
