"""YAML as raw text with positions, so that ``NO``, ``010`` and ``1e3`` are never reinterpreted."""

from __future__ import annotations

import re
from typing import Any

import yaml

from waterplug.formats.document import Document
from waterplug.formats.input_file import InputFile
from waterplug.formats.trees.tree import MAX_DEPTH, AliasNode, document_of, place_of, too_deep
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding

MAX_ALIASED_VALUES = 500_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_LINE_END = re.compile(r"\r\n|\r|\n")


def read_yaml(file: InputFile) -> Document:
    """The file's maps and lists, with every scalar as its text. ``state`` is its ``Tree``."""
    if control := yaml.reader.Reader.NON_PRINTABLE.search(file.text):
        message = f"YAML cannot hold the control character U+{ord(control[0]):04X}"
        raise InputError(Finding("syntax", message, file.at_offset(control.start()), "delete it"))
    # Text pasted from a web page is indented with no-break spaces.
    if "\xa0" in (text := file.text):
        text = re.sub("(?m)(?:^|(?<=[:,-]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
    parser = _LOADER(text)
    try:
        return document_of(file, _Composer(file, parser).root())
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # the scanner looks ahead, and may see it first
            raise too_deep(place_of(file, error.problem_mark)) from None
        raise InputError(_syntax_finding(file, error)) from None
    finally:
        parser.dispose()


def _syntax_finding(file: InputFile, error: yaml.MarkedYAMLError) -> Finding:
    mark, opened = error.problem_mark, error.context_mark
    message, hint = error.problem or "this is not valid YAML", None
    line = "".join(_LINE_END.split(file.text)[mark.line :][:1]) if mark else ""
    if "\t" in line[: len(line) - len(line.lstrip())]:
        message, hint = "this line is indented with a tab", "indent with spaces"
    elif line.startswith("```"):
        message, hint = "a Markdown code fence is not YAML", "delete this line"
    elif line.startswith(("<<<<<<<", "=======", ">>>>>>>")) or "\n<<<<<<< " in file.text:
        message, hint = "the file holds a merge conflict", "resolve it and delete the markers"
    elif opened and error.context and "simple key" in error.context:
        mark, hint = opened, "a key ends in a colon and a space, as in 'flow: 12'"
    elif opened and error.context and re.search("flow|quoted", error.context):
        hint = (
            f"is the bracket or quote at line {opened.line + 1}, column {opened.column + 1} closed?"
        )
    elif re.search("block|mapping values", f"{error.context} {message}"):
        hint = "check the indentation and colons of this line and the one above"
    return Finding("syntax", message, place_of(file, mark) if mark else file.at(), hint)


class _Composer:
    """Like ``yaml.compose``, but with limits, and with aliases as nodes of their own."""

    def __init__(self, file: InputFile, parser: Any) -> None:
        self.file, self.next = file, parser.get_event
        self.anchors: dict[str, tuple[yaml.Node, int, int]] = {}  # with its size and height
        self.values = self.aliased = self.deepest = 0

    def root(self) -> yaml.Node | None:
        root = None
        while not isinstance(event := self.next(), yaml.StreamEndEvent):
            if not isinstance(event, yaml.NodeEvent):
                continue
            node = self._node(event, 0)
            if node.value and root:
                raise self._error("syntax", "the file holds a second YAML document", event)
            root = node if node.value else root
        return root

    def _node(self, event: Any, depth: int) -> yaml.Node:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        values_before, deepest_before = self.values, self.deepest
        self.values, self.deepest = self.values + 1, depth
        if isinstance(event, yaml.ScalarEvent):
            marks: Any = event.start_mark, event.end_mark
            node: yaml.Node = yaml.ScalarNode("", event.value, marks[0], marks[1], event.style)
        else:
            node = self._collection(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return node

    def _collection(self, start: Any, depth: int) -> yaml.Node:
        if depth >= MAX_DEPTH:
            raise too_deep(place_of(self.file, start.start_mark))
        items: list[yaml.Node] = []
        first: Any = start.start_mark
        while not isinstance(event := self.next(), yaml.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
        # The parser ends a block at whatever comes next, past comments that are not the block's.
        end: Any = event.end_mark if start.flow_style else items[-1].end_mark
        if isinstance(start, yaml.SequenceStartEvent):
            return yaml.SequenceNode("", items, first, end, start.flow_style)
        pairs = list(zip(items[::2], items[1::2], strict=True))
        return yaml.MappingNode("", pairs, first, end, start.flow_style)

    def _alias(self, event: Any, depth: int) -> yaml.Node:
        if event.anchor not in self.anchors:
            message = f"no anchor &{event.anchor} is complete before this alias"
            raise self._error("syntax", message, event)
        target, size, height = self.anchors[event.anchor]
        self.values, self.aliased = self.values + size, self.aliased + size
        self.deepest = max(self.deepest, depth + height)
        if self.aliased > MAX_ALIASED_VALUES:
            message = f"aliases expand to over the limit of {MAX_ALIASED_VALUES:,} values"
            raise self._error("too-large", message, event)
        if self.deepest > MAX_DEPTH:
            raise too_deep(place_of(self.file, event.start_mark))
        return AliasNode("", target, event.start_mark, event.end_mark)

    def _error(self, rule: str, message: str, event: Any) -> InputError:
        return InputError(Finding(rule, message, place_of(self.file, event.start_mark)))
