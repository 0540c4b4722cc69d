"""JSON as raw text with positions, in the same node tree as YAML."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from typing import Any

import yaml

from waterplug.formats.document import Document
from waterplug.formats.input_file import InputFile
from waterplug.formats.trees.tree import MAX_DEPTH, document_of, place_of, too_deep
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{}\[\]]|[^\s,:{}\[\]"]+')


def read_json(file: InputFile) -> Document:
    """The file's maps and lists, with every scalar as its text. ``state`` is its ``Tree``."""
    try:
        json.loads(file.text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        hint = None
        if file.text[: error.pos].rstrip().endswith(",") and file.text[error.pos :][:1] in "]}":
            hint = "JSON allows no comma after the last item"
        elif file.text.startswith(("//", "/*", "#"), error.pos):
            hint = "JSON allows no comments; YAML does"
        message = "this is not valid JSON: " + error.msg.removesuffix(" at").lower()
        raise InputError(Finding("syntax", message, file.at_offset(error.pos), hint)) from None
    except RecursionError:
        raise too_deep(file.at()) from None
    return document_of(file, _tree(file))


def _tree(file: InputFile) -> yaml.Node:
    """The nodes of text that is known to be valid."""
    starts = file.line_starts

    def mark(index: int) -> Any:
        line = bisect_right(starts, index) - 1
        return yaml.Mark("", index, line, index - starts[line], None, 0)

    top = yaml.SequenceNode("", [])
    stack: list[yaml.Node] = [top]
    for found in _TOKEN.finditer(file.text):
        token, start, end = found[0], mark(found.start()), mark(found.end())
        if token in "{[":
            kind = yaml.MappingNode if token == "{" else yaml.SequenceNode
            stack[-1].value.append(node := kind("", [], start, end, flow_style=True))
            stack.append(node)
            if len(stack) > MAX_DEPTH + 1:
                raise too_deep(place_of(file, start))
        elif token in "}]":
            closed = stack.pop()
            closed.end_mark = end
            if token == "}":
                closed.value = list(zip(closed.value[::2], closed.value[1::2], strict=True))
        elif token.startswith('"'):
            text = json.loads(token) if "\\" in token else token[1:-1]
            if re.search("[\ud800-\udfff]", text):
                message = "this text holds half of a \\u character"
                raise InputError(Finding("syntax", message, place_of(file, start)))
            stack[-1].value.append(yaml.ScalarNode("", text, start, end, '"'))
        else:
            stack[-1].value.append(
                yaml.ScalarNode("", "" if token == "null" else token, start, end)
            )
    root: yaml.Node = top.value[0]
    return root
