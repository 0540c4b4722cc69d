"""Adding and removing the items of YAML and JSON lists and maps, as changes to their text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from waterplug import InputFile
from waterplug import formats as kit

_REST_OF_LINE = re.compile(r"[^\r\n]*")
_DASH = re.compile(r"(?<=[\r\n])[ \xa0]*-(?=\s)")
_UP_TO_COMMA = re.compile(r"(?:\s|#[^\r\n]*+)*+,")
_OPENING = re.compile(r"(?:[^\[#]|#[^\r\n]*+)*+\[")


def start(node: Any) -> int:
    return int(node.start_mark.index)


def end(node: Any) -> int:
    return int(node.end_mark.index)


class TreeText:
    """The text of a YAML or JSON file, addressed by the nodes of its tree."""

    def __init__(self, file: InputFile) -> None:
        self.text, self.line_end = file.text, file.line_end

    def of(self, node: Any) -> str:
        return self.text[start(node) : end(node)]

    def indent_of(self, node: Any) -> str:
        """What stands before a node that starts its line; nothing for any other."""
        before = self.text[start(node) - node.start_mark.column : start(node)]
        return "" if before.strip() else before

    def end_of_line(self, index: int) -> int:
        """Where the line of whatever ends at ``index`` ends, before its line break."""
        while self.text[index - 1] in "\r\n":  # a block scalar takes its line breaks with it
            index -= 1
        return self._past(_REST_OF_LINE, index)

    def new_entry(self, mapping: Any, entry: str) -> kit.Splice:
        """Add a key and its value to the end of a map."""
        key, value = mapping.value[-1]
        if mapping.flow_style:
            gap = self.line_end + self.indent_of(key) if self.indent_of(key) else " "
            return kit.Splice(end(value), end(value), f",{gap}{entry}")
        at, column = self.end_of_line(end(mapping)), key.start_mark.column
        gap = self.line_end * (1 if column else 2)
        return kit.Splice(at, at, gap + " " * column + entry)

    def block_items(
        self, key: Any, items: Any, removed: set[int], added: list[str], model: Any
    ) -> Iterator[kit.Splice]:
        """An item goes with the comments on its own lines. Those between items stay."""
        lead, position = "", end(key)
        for number, item in enumerate(items.value):
            dash = _DASH.search(self.text, position)
            assert dash
            if item is model or not lead:
                own = self.text[dash.start() : start(item)]
                column = item.start_mark.column if item is model else 0
                lead = own if item is model and "#" not in own else f"{dash[0]} ".ljust(column)
            position = self.end_of_line(end(item))
            if number in removed:  # with the line break before it, as the file may end in none
                width = 2 if self.text.endswith("\r\n", 0, dash.start()) else 1
                yield kit.Splice(dash.start() - width, position)
        yield kit.Splice(position, position, "".join(self.line_end + lead + row for row in added))
        if len(removed) == len(items.value) and not added:
            colon = self.text.index(":", end(key)) + 1
            anchor = self._past(re.compile(r"(?: +[&!]\S+)*"), colon)
            yield kit.Splice(anchor, anchor, " []")

    def flow_items(self, items: Any, removed: set[int], added: list[str]) -> Iterator[kit.Splice]:
        """The same for a list in brackets, whose commas must stay right."""
        nodes, text = items.value, self.text
        kept = [number for number in range(len(nodes)) if number not in removed]
        commas = [found and found.end() - 1 for n in nodes for found in [self._comma_after(n)]]
        for number in removed:
            yield from self._without(nodes[number], commas[number], number > max(kept, default=-1))
        if kept and not added and not commas[-1] and (comma := commas[kept[-1]]):
            yield kit.Splice(comma, comma + 1)
        if not added:
            return
        last = nodes[-1]
        if kept and not commas[kept[-1]]:
            yield kit.Splice(end(last), end(last), ",")
        at = (commas[-1] or end(last) - 1) + 1
        on_own_line = self._starts_line(last)
        if on_own_line and self._ends_line(at):
            at = self.end_of_line(at)
        opening = self._past(_OPENING, start(items))
        gap = text[(commas[-2] or 0) + 1 : start(last)] if len(nodes) > 1 else " "
        gap = self.line_end + self.indent_of(last) if on_own_line else " " * bool(gap)
        rows = ",".join(gap + row for row in added) + ("," if commas[-1] else "")
        bare = not kept and start(nodes[0]) == opening and not on_own_line
        yield kit.Splice(at, at, rows.lstrip() if bare else rows)

    def _without(self, node: Any, comma: int | None, is_at_end: bool) -> Iterator[kit.Splice]:
        first, last = start(node), end(node)
        if comma and self.text[last:comma].strip(" \t"):  # the comma is on a later line
            yield kit.Splice(comma, comma + 1)
        elif comma:
            last = comma + 1
        if self._starts_line(node) and self._ends_line(last):
            first -= node.start_mark.column
            first -= 2 if self.text.endswith("\r\n", 0, first) else 1
            last = self.end_of_line(last)
        elif (is_at_end or self._ends_line(last)) and not self._starts_line(node):
            while self.text[first - 1] in " \t":
                first -= 1
        else:
            last = self._past(re.compile(r"[ \t]*"), last)
        yield kit.Splice(first, last)

    def _comma_after(self, node: Any) -> re.Match[str] | None:
        return _UP_TO_COMMA.match(self.text, end(node))

    def _starts_line(self, node: Any) -> bool:
        return not node.start_mark.column or bool(self.indent_of(node))

    def _ends_line(self, index: int) -> bool:
        return bool(re.compile(r"[ \t]*[#\r\n]").match(self.text, index))

    def _past(self, pattern: re.Pattern[str], index: int) -> int:
        found = pattern.match(self.text, index)
        return found.end() if found else index
