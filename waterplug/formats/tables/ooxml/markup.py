"""An XML tree that is written back character for character, apart from what was changed.

XML libraries rename prefixes and drop declarations that look unused, and Excel refuses the result.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from xml.sax.saxutils import escape

_TOKEN = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<[?!][^>]*>|"
    r"""<(?P<closes>/)?(?P<name>[^\s<>/]+)(?:[^<>"']++|"[^"]*"|'[^']*')*+>""",
    re.DOTALL,
)
_ESCAPED = re.compile(r"<!--.*?-->|<!\[CDATA\[(.*?)\]\]>|&(#?\w+);", re.DOTALL)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_QUOTED = {'"': "&quot;", "\n": "&#10;"}


class Element:
    """An element as it is spelled. ``tag`` is its name without the namespace prefix.

    ``lead`` is what stands between it and the element before, and ``inner`` what stands between
    its last child and its end tag. The content of a sheet's row stays there until it is asked for.
    """

    __slots__ = ("_children", "end", "inner", "lead", "name", "parent", "start", "tag")

    def __init__(self, name: str, start: str = "", lead: str = "") -> None:
        self.name, self.tag = name, name.rpartition(":")[2]
        self.lead, self.start, self.inner, self.end = lead, start or f"<{name}/>", "", ""
        self.parent: Element | None = None
        self._children: list[Element] | None = []

    def __str__(self) -> str:
        content = "".join(map(str, self._children or ())) + self.inner
        if content and self.start.endswith("/>"):
            return f"{self.lead}{self.start[:-2].rstrip()}>{content}</{self.name}>"
        return self.lead + self.start + content + self.end

    @property
    def children(self) -> list[Element]:
        if self._children is None:
            self._children = []
            self._parse(self.inner)
        return self._children

    @children.setter
    def children(self, children: list[Element]) -> None:
        self.children[:] = children
        for child in children:
            child.parent = self

    @property
    def text(self) -> str:
        return _unescaped(self.inner)

    @text.setter
    def text(self, text: str) -> None:
        if text != self.text:
            self.inner = escape(text)

    @property
    def attributes(self) -> dict[str, str]:
        found = _ATTRIBUTE.findall(self.start)
        return {name: _unescaped(double or single) for name, double, single in found}

    @property
    def link(self) -> str:
        """Its ``r:id``, whatever the prefix: the relationship that leads to another part."""
        return next((v for name, v in self.attributes.items() if name.endswith(":id")), "")

    def get(self, attribute: str, default: str = "") -> str:
        found = _finder(attribute).match(self.start)
        return _unescaped(found["value"][1:-1]) if found else default

    def set(self, attribute: str, value: str | int | None) -> None:
        """Give an attribute a value, or remove it with None."""
        start, found = self.start, _finder(attribute).match(self.start)
        if found and value is not None and _unescaped(found["value"][1:-1]) == str(value):
            return
        new = "" if value is None else f' {attribute}="{escape(str(value), _QUOTED)}"'
        last = len(start) - (2 if start.endswith("/>") else 1)
        first, last = found.span("whole") if found else (last, last)
        self.start = start[:first] + new + start[last:]

    def find(self, tag: str) -> Element | None:
        return next((child for child in self.children if child.tag == tag), None)

    def within(self, *tags: str) -> list[Element]:
        """The elements with one of these tags, at any depth, but not among a sheet's cells."""
        return [element for element in self._descendants() if element.tag in tags]

    def may_hold(self, tag: str) -> bool:
        """False only if it has no such element. This leaves a row's content unparsed."""
        return self._children is not None or f"<{tag}" in self.inner or f":{tag}" in self.inner

    def new(self, tag: str, text: str = "", **attributes: str | int) -> Element:
        """An element in the same namespace, which stands nowhere yet."""
        element = Element(self.name.removesuffix(self.tag) + tag)
        element.text = text
        for name, value in attributes.items():
            element.set(name, value)
        return element

    def append(self, child: Element) -> Element:
        self.children.append(child)
        child.parent = self
        return child

    def add(self, tag: str, text: str = "", **attributes: str | int) -> Element:
        return self.append(self.new(tag, text, **attributes))

    def copy(self) -> Element:
        return parse(str(self)).children[0]

    def remove(self, *holders: str) -> None:
        """Take it out, along with each of the ``holders`` around it that this leaves empty."""
        if parent := self.parent:
            parent.children.remove(self)
            self.parent = None
            parent.recount()
            if parent.tag in holders and not parent.children:
                parent.remove(*holders)

    def recount(self) -> None:
        if self.get("count"):
            self.set("count", len(self.children))

    def _descendants(self) -> Iterator[Element]:
        for child in self.children:
            yield child
            if child.tag != "sheetData":
                yield from child._descendants()

    def _parse(self, text: str) -> None:
        path, done, position = [self], 0, 0
        defers_rows = "<!" not in text
        while token := _TOKEN.search(text, position):
            position, name = token.end(), token["name"]
            if name and not token["closes"]:
                element = path[-1].append(Element(name, token[0], text[done : token.start()]))
                if defers_rows and path[-1].tag == "sheetData" and not token[0].endswith("/>"):
                    end = text.index(f"</{name}", position)
                    element.inner, element._children = text[position:end], None
                    position = text.index(">", end) + 1
                    element.end = text[end:position]
                elif not token[0].endswith("/>"):
                    path.append(element)
                done = position
            elif name and (path[-1].name == name or any(each.name == name for each in path)):
                while (element := path.pop()).name != name:
                    pass  # Excel leaves <br> open in the drawings of its notes
                element.inner, element.end, done = text[done : token.start()], token[0], position
        self.inner = text[done:]


def parse(text: str) -> Element:
    """The whole document, as a nameless element whose one child is the root."""
    document = Element("")
    document.start = ""
    document._parse(text)
    return document


@cache
def _finder(attribute: str) -> re.Pattern[str]:
    value = """(?:"[^"]*"|'[^']*')"""
    wanted = rf"(?P<whole>\s+{re.escape(attribute)}\s*=\s*(?P<value>{value}))"
    return re.compile(rf"<\S+(?:\s+[^\s=]+\s*=\s*{value})*?{wanted}")


def _unescaped(text: str) -> str:
    def one(found: re.Match[str]) -> str:
        if not (name := found[2]):
            return found[1] or ""
        if name.startswith("#"):
            return chr(int(name[2:], 16) if name.startswith("#x") else int(name[1:]))
        return _ENTITIES.get(name, found[0])

    return _ESCAPED.sub(one, text) if "&" in text or "<" in text else text
