"""The kind of node that a cell, a header, a title or a sheet's name speaks of."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache

from waterplug import Kind

from ..words import ENGLISH

_KIND_OF = {word: Kind(kind) for kind, words in ENGLISH["kinds"].items() for word in words.split()}
# These count only where no other word does: 'Process sinks' are demands.
_WEAK = {"operation": Kind.OPERATION, "process": Kind.OPERATION, "supply": Kind.FRESHWATER}
_EFFLUENTS = {"effluent", "wastewater", "waste"}
_FILLERS = {"water", "using", "unit", "stream", "point", "of", "internal", "i", "j"}
_NAMING = {"name", "number", "no", "id", "tag"}
_KNOWN = {*_KIND_OF, *_WEAK, *_EFFLUENTS, *_FILLERS, *_NAMING}
_ENDING = re.compile(r"(?i).+\W(in|out|inlet|outlet|sink|source|demand)\)?")
_TAG = re.compile(r"(?i)(sk|sr|sink|source|demand|[ds])([ _-]?\d+[a-z]?)?")


def _words(text: str) -> set[str]:
    spaced = re.sub(r"(?i)\b(water|unit|treatment|freshwater)(?=[a-z]{4})", r"\1 ", text)
    spaced = re.sub(r"(?i)(?<=[a-z]{4})(name|number)\b", r" \1", spaced)
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return {
        next((w for w in (word[:-1], word[:-2], word[:-3] + "y") if w in _KNOWN), word)
        if word.endswith("s") and word not in _KNOWN and len(word) > 2
        else word
        for word in words
    }


def kind_mentioned(text: str, has_flow: bool = True) -> Kind | None:
    """The one kind that a title such as 'Table 2. Water sinks' mentions.

    Effluent with a flow is a source, and with none it is where water is discharged.
    """
    if re.match(r"(?i)\W*(data )?sources?:\s*\S", text):  # a citation
        return None
    words = _words(text)
    kinds = {_KIND_OF[word] for word in words & _KIND_OF.keys()}
    if words & _EFFLUENTS and Kind.TREATMENT not in kinds:
        kinds = (kinds - {Kind.DISCHARGE}) | {Kind.SOURCE if has_flow else Kind.DISCHARGE}
    if kinds == {Kind.FRESHWATER, Kind.SOURCE} and not words & (_EFFLUENTS | {"and"}):
        return Kind.FRESHWATER
    if kinds == {Kind.FRESHWATER, Kind.DEMAND}:
        return Kind.DEMAND
    kinds = kinds or {_WEAK[word] for word in words & _WEAK.keys()}
    return kinds.pop() if len(kinds) == 1 else None


@lru_cache(maxsize=4096)
def kind_named(text: str, has_flow: bool = True) -> Kind | None:
    """Like ``kind_mentioned``, for text that says nothing else, such as 'Water user'."""
    if side := {"in": Kind.DEMAND, "out": Kind.SOURCE}.get(text.casefold()):
        return side
    return kind_mentioned(text, has_flow) if len(text) < 60 and _words(text) <= _KNOWN else None


def kinds_by_tag(names: Collection[str], numbered: bool) -> dict[str, Kind]:
    """The kinds that names such as SK1 and SR2 give.

    D1 and S1 count only beside each other, as do 'Washer in' and 'Washer out'.
    """
    matches = filter(None, map(_TAG.fullmatch, names))
    tags = {found[0]: found[1].casefold() for found in matches if found[2] or not numbered}
    letters = {"d": Kind.DEMAND, "s": Kind.SOURCE} if {"d", "s"} <= {*tags.values()} else {}
    kinds = {name: letters.get(tag) or _KIND_OF.get(tag) for name, tag in tags.items()}
    ends = {found[0]: kind_named(found[1]) for found in map(_ENDING.fullmatch, names) if found}
    if not kinds and {*ends.values()} == {Kind.SOURCE, Kind.DEMAND}:
        kinds = ends
    return {name: kind for name, kind in kinds.items() if kind}
